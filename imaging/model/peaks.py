"""Counting the peaks of a histogram."""

from dataclasses import replace

import numpy as np

from ...core.arrays import Floats
from .histogram import Histogram
from .mixture import Profile

BLURS = (1.5, 3, 6)
"""The histogram is blurred by each of these numbers of cells, to find narrow and wide peaks."""
VALLEY = 0.7
"""Between two peaks the histogram falls below this share of the lower one."""
ERRORS = 4
"""It also falls by so many standard errors of the counts, so that chance makes no peak."""
LEAST_SHARE = 0.002
"""A peak stands above its valley with at least this share of the pixels."""
CLIPPED_SHARE = 0.05
"""A first or last level with less than this share is taken for the clipped tail of a peak."""


def count_peaks(histogram: Histogram) -> int:
    """Return the number of peaks that a valley clearly parts from each other."""
    is_counted = (histogram.counts == np.rint(histogram.counts)).all()
    pixels = histogram.counts.sum() if is_counted else np.inf
    shares = Profile.of(_unclipped(histogram)).shares
    return max(_peaks_through(blur, shares, pixels) for blur in BLURS)


def _unclipped(histogram: Histogram) -> Histogram:
    """Flatten the spike that saturation leaves at either end."""
    counts, gaps = histogram.counts.copy(), np.diff(histogram.means)
    for end, neighbour in ((0, 1), (-1, -2)):
        adjoins = gaps[end] <= max(2 * np.median(gaps), histogram.span / 100)
        if adjoins and counts[end] < CLIPPED_SHARE * counts.sum():
            counts[end] = min(counts[end], counts[neighbour])
    return replace(histogram, counts=counts)


def _peaks_through(blur: float, shares: Floats, pixels: float) -> int:
    kernel = np.exp(-0.5 * (np.arange(-4 * blur, 4 * blur + 1) / blur) ** 2)
    kernel /= kernel.sum()
    heights = np.pad(np.convolve(shares, kernel), 1)
    tops = np.flatnonzero((heights[1:-1] > heights[:-2]) & (heights[1:-1] >= heights[2:])) + 1
    count = 0
    for top in tops.tolist():
        height = heights[top]
        sides = heights[top - 1 :: -1], heights[top + 1 :]
        higher = sides[0] >= height, sides[1] > height  # Of two equal tops, the first counts.
        valley = max(
            side[: above.argmax() + 1].min() if above.any() else 0
            for side, above in zip(sides, higher, strict=True)
        )
        share = height + sum((side[: (side <= valley).argmax()] - valley).sum() for side in sides)
        error = np.sqrt((height + valley) * (kernel @ kernel) / pixels)
        is_deep = valley < VALLEY * height and height - valley > ERRORS * error
        count += bool(is_deep and share - valley >= LEAST_SHARE)
    return count
