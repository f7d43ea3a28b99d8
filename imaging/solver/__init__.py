"""Segmenting one image, by combining the search and the exact solver."""
