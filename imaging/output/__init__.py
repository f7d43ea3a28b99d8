"""Segmentations as images and plots."""
