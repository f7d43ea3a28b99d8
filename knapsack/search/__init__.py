"""Selections by differential evolution."""
