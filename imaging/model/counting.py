"""From pixels to a histogram, a block at a time, so that little memory is needed."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image

from ...core.arrays import Ints, Mask
from ...core.errors import InputError
from ...core.parallel import worker_count
from .histogram import Binning, Histogram

Pixels = NDArray[Any]

BLOCK = 1 << 20
BINS = 1 << 16
"""How many bins an image gets if it has too many levels."""


def as_pixels(image: ArrayLike, mask: ArrayLike | None = None) -> tuple[Pixels, Mask | None]:
    """A user's image as real numbers, and the mask of its wanted pixels in the same shape."""
    pixels = np.asarray(image)
    if pixels.dtype.kind not in "buif":
        raise InputError(f"an image must hold real numbers, not {pixels.dtype}")
    if pixels.dtype.kind == "b":
        pixels = pixels.astype(np.uint8)
    if mask is not None:
        mask = np.asarray(mask, dtype=bool)
        if mask.shape != pixels.shape[-mask.ndim :]:
            raise InputError(f"the mask has shape {mask.shape}, but the image {pixels.shape}")
        mask = np.broadcast_to(mask, pixels.shape)
    if np.ma.isMaskedArray(image):
        shown = ~np.ma.getmaskarray(image)
        mask = shown if mask is None else mask & shown
    return pixels, mask


def count_levels(pixels: Pixels, mask: Mask | None, most: int, workers: int = 1) -> Histogram:
    """The histogram of the finite pixels inside `mask`; binned if it has over `most` levels."""
    blocks = _Blocks(pixels.reshape(-1), None if mask is None else mask.reshape(-1), workers)
    if pixels.dtype.kind != "f" and pixels.itemsize <= 2:
        histogram = _count_short(blocks)
    else:
        histogram = _count_distinct(blocks, most)
    if histogram is None or not len(histogram):
        raise InputError("no pixel is left to threshold: all are masked, transparent or NaN")
    return histogram


@dataclass(frozen=True)
class _Blocks:
    pixels: Pixels
    mask: Mask | None
    workers: int

    def map(self, function: Callable[[Pixels], Any]) -> Iterator[Any]:
        """`function` of each block's wanted pixels. Threads run only one block each ahead."""
        starts = range(0, len(self.pixels), BLOCK)
        if len(starts) <= 1 or (threads := worker_count(self.workers)) == 1:
            yield from (function(self._block(start)) for start in starts)
            return
        with ThreadPoolExecutor(threads) as pool:
            for first in range(0, len(starts), threads):
                yield from pool.map(function, map(self._block, starts[first : first + threads]))

    def _block(self, start: int) -> Pixels:
        block = self.pixels[start : start + BLOCK]
        if self.mask is not None:
            block = block[self.mask[start : start + BLOCK]]
        return block[np.isfinite(block)] if block.dtype.kind == "f" else block


def _count_short(blocks: _Blocks) -> Histogram:
    """8 and 16 bits: a counter for every possible level."""
    limits = np.iinfo(blocks.pixels.dtype)

    def tally(block: Pixels) -> Ints:
        if block.dtype == np.uint8:  # Pillow counts bytes several times as fast as NumPy
            return np.array(Image.fromarray(block[None]).histogram())
        return np.bincount(
            np.subtract(block, limits.min, dtype=np.intp), minlength=1 << limits.bits
        )

    counts = sum(blocks.map(tally), np.zeros(1 << limits.bits, dtype=np.int64))
    occupied = np.flatnonzero(counts)
    return Histogram.of_levels(occupied + limits.min, counts[occupied], (limits.min, limits.max))


def _count_distinct(blocks: _Blocks, most: int) -> Histogram | None:
    total = None
    for part in filter(None, blocks.map(_distinct)):
        total = part if total is None else (both := total + part).grouped(both.lows)
        if len(total) > most:
            return _count_binned(blocks)
    return total


def _count_binned(blocks: _Blocks) -> Histogram:
    def outline(block: Pixels) -> Pixels:
        """A thousand or so of the block's levels, with its least and greatest."""
        levels = np.unique(block)
        return np.concatenate([levels[:: len(levels) // 1000 + 1], levels[-1:]])

    binning = Binning.over(_distinct(np.concatenate([*blocks.map(outline)])), BINS)

    def in_bins(histogram: Histogram) -> Histogram:
        return histogram.grouped(binning.index(histogram.lows))

    parts = map(in_bins, filter(None, blocks.map(_distinct)))
    return reduce(lambda total, part: in_bins(total + part), parts)


def _distinct(block: Pixels) -> Histogram:
    least = 0 if block.dtype.kind == "u" else -math.inf
    return Histogram.of_levels(*np.unique(block, return_counts=True), (least, math.inf))
