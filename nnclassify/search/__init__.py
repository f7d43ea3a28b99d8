"""Weights by differential evolution."""
