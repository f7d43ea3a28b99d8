"""Thresholds and Gaussian curves by differential evolution."""
