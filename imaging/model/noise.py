"""Estimating an image's noise, with NumPy alone."""

import numpy as np

from .stack import Pixels

NORMAL_MEDIAN = 0.6745
"""The median size of a standard normal number."""


def typical_size(deviations: Pixels) -> float:
    """Estimate the standard deviation of numbers around 0, whatever NaN and outliers they hold."""
    sizes = np.abs(deviations[np.isfinite(deviations)])
    return float(np.median(sizes)) / NORMAL_MEDIAN if sizes.size else 0.0


def noise_of(levels: Pixels) -> float:
    """Estimate the standard deviation of the noise in floats, whose last two axes are a page.

    Second differences down and across remove ramps and straight edges, and multiply independent
    noise by 6 (Immerkær, 1996). Their median ignores the edges that remain.
    """
    return typical_size(np.diff(np.diff(levels, 2, axis=-1), 2, axis=-2)) / 6


def block_means(levels: Pixels, sides: tuple[int, ...]) -> Pixels:
    """Average floats over blocks with these sides. A block that holds only NaN gives NaN."""
    known = ~np.isnan(levels)
    sums, counts = np.where(known, levels, 0), known.astype(levels.dtype)
    for axis, side in enumerate(sides):
        starts = np.arange(0, levels.shape[axis], side)
        sums, counts = np.add.reduceat(sums, starts, axis), np.add.reduceat(counts, starts, axis)
    with np.errstate(invalid="ignore"):
        return sums / counts
