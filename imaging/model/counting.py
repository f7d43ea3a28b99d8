"""From pixels to a histogram, a block at a time, so that little memory is needed."""

import math
from collections.abc import Callable, Iterator
from functools import reduce
from itertools import chain

import numpy as np
from PIL import Image

from ...core.arrays import Ints
from ...core.errors import InputError
from ...core.parallel import worker_count
from .histogram import Binning, Histogram
from .stack import Outcome, Page, Pixels, Stack, in_order

BLOCK = 1 << 20
"""So many pixels are worked on at once."""
BINS = 1 << 16
"""How many bins an image gets if it has too many levels."""


def count_levels(stack: Stack, most: int) -> Histogram:
    """Count the pixels that are not left out. They are binned if they have over `most` levels."""
    if stack.dtype.kind != "f" and stack.dtype.itemsize <= 2:
        histogram = _count_short(stack)
    else:
        histogram = _count_distinct(stack, most)
    if histogram is None or not len(histogram):
        raise InputError(
            "no pixel is left to threshold: all are masked, transparent, out of range or NaN"
        )
    return histogram


def _of_blocks(stack: Stack, function: Callable[[Pixels], Outcome]) -> Iterator[Outcome]:
    """Yield `function` of the pixels that count in each block."""

    def of_page(page: Page, workers: int) -> Iterator[Outcome]:
        levels, mask = page.levels.reshape(-1), None if page.mask is None else page.mask.reshape(-1)

        def of_block(start: int) -> Outcome:
            block = levels[start : start + BLOCK]
            if mask is not None:
                block = block[mask[start : start + BLOCK]]
            return function(block[np.isfinite(block)] if block.dtype.kind == "f" else block)

        starts = range(0, len(levels), BLOCK)
        return in_order(of_block, starts, worker_count(workers) if len(starts) > 1 else 1)

    if stack.whole is not None or len(stack) == 1:
        return of_page(stack.load(), stack.workers)
    return chain.from_iterable(stack.map(lambda at: list(of_page(stack.page(at), 1))))


def _count_short(stack: Stack) -> Histogram:
    """Count 8 or 16 bits, with a counter for every possible level."""
    limits = np.iinfo(stack.dtype)

    def tally(block: Pixels) -> Ints:
        if block.dtype == np.uint8:  # Pillow counts bytes several times as fast as NumPy
            return np.array(Image.fromarray(block[None]).histogram())
        return np.bincount(
            np.subtract(block, limits.min, dtype=np.intp), minlength=1 << limits.bits
        )

    counts = sum(_of_blocks(stack, tally), np.zeros(1 << limits.bits, dtype=np.int64))
    occupied = np.flatnonzero(counts)
    return Histogram.of_levels(occupied + limits.min, counts[occupied], (limits.min, limits.max))


def _count_distinct(stack: Stack, most: int) -> Histogram | None:
    total = None
    for part in filter(None, _of_blocks(stack, _distinct)):
        total = part if total is None else (both := total + part).grouped(both.lows)
        if len(total) > most:
            return _count_binned(stack)
    return total


def _count_binned(stack: Stack) -> Histogram:
    def outline(block: Pixels) -> Pixels:
        """A thousand or so of the block's levels, with its least and greatest."""
        levels = np.unique(block)
        return np.concatenate([levels[:: len(levels) // 1000 + 1], levels[-1:]])

    binning = Binning.over(_distinct(np.concatenate([*_of_blocks(stack, outline)])), BINS)

    def in_bins(histogram: Histogram) -> Histogram:
        return histogram.grouped(binning.index(histogram.lows))

    parts = map(in_bins, filter(None, _of_blocks(stack, _distinct)))
    return reduce(lambda total, part: in_bins(total + part), parts)


def _distinct(block: Pixels) -> Histogram:
    least = 0 if block.dtype.kind == "u" else -math.inf
    return Histogram.of_levels(*np.unique(block, return_counts=True), (least, math.inf))
