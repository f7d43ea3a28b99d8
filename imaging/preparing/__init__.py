"""Smoothing an image and evening out its background, before it is thresholded."""
