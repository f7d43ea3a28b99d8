"""Gaussian and median filters on stacks of floats, in which NaN marks a pixel that is left out.

Such a pixel stays NaN and lends nothing to its neighbours. Sizes are in pixels along the shortest
side of a voxel, and the image is mirrored at its edges, as in `scipy.ndimage`.
"""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from ..model.stack import Page, Pixels, Stack, remembering

Kept = TypeVar("Kept")

REACH = 4
"""A Gaussian is cut off at so many standard deviations, as SciPy's is."""
MEDIAN_BATCH = 1 << 21
"""The neighbourhoods that are sorted at once hold about so many levels."""


def blurred(levels: Pixels, sigmas: float | list[float]) -> Pixels:
    """Apply a Gaussian filter to an array."""
    missing = np.isnan(levels)
    if not missing.any():
        return ndimage.gaussian_filter(levels, sigmas)
    sums = ndimage.gaussian_filter(np.where(missing, 0, levels), sigmas)
    weights = ndimage.gaussian_filter((~missing).astype(levels.dtype), sigmas)
    return sums / np.where(missing, np.nan, weights)


def gaussian(stack: Stack, sigma: float) -> Stack:
    """Apply a Gaussian filter: first across the slices, then within the page that results."""
    deep, *flat = along_axes(stack, sigma)
    radius = int(REACH * deep + 0.5)
    if not radius:
        return stack.derived(lambda at: Page(blurred(stack.page(at).levels, flat)))
    kernel = np.exp(-0.5 * (np.arange(-radius, radius + 1) / deep) ** 2)
    kernel = (kernel / kernel.sum()).astype(stack.dtype)

    def filled(at: int) -> Page:
        levels = stack.page(at).levels
        missing = np.isnan(levels)
        return Page(np.where(missing, 0, levels), ~missing) if missing.any() else Page(levels)

    def filtered(slices: list[Pixels]) -> Pixels:
        total, term = np.zeros((2, *stack.shape[-2:]), stack.dtype)
        for weight, levels in zip(kernel, slices, strict=True):
            total += np.multiply(levels, weight, out=term)
        return ndimage.gaussian_filter(total, flat)

    def page(at: int) -> Page:
        slices = neighbours(at)
        levels = filtered([each.levels for each in slices])
        if any(each.mask is not None for each in slices):
            known = [np.True_ if each.mask is None else each.mask for each in slices]
            levels /= np.where(known[radius], filtered(known), np.nan)  # pyright: ignore
        return Page(levels)

    neighbours = _neighbours(stack, radius, filled)
    return stack.derived(page)


def median(stack: Stack, radius: int) -> Stack:
    """Take the median of a box that reaches `radius` pixels from its middle."""
    deep, down, across = (int(each + 0.5) for each in along_axes(stack, radius))
    box = (2 * deep + 1, 2 * down + 1, 2 * across + 1)
    neighbours = _neighbours(stack, deep, lambda at: stack.page(at).levels)

    def page(at: int) -> Page:
        slices = np.array(neighbours(at))
        padded = np.pad(slices, ((0, 0), (down, down), (across, across)), mode="symmetric")
        boxes, has_gaps = sliding_window_view(padded, box)[0], np.isnan(slices).any()
        levels = np.empty(stack.shape[-2:], stack.dtype)
        rows = MEDIAN_BATCH // boxes[0].size + 1
        for top in range(0, len(levels), rows):
            part = boxes[top : top + rows]
            ordered = np.sort(part.reshape(*part.shape[:2], -1))  # NaN goes last.
            known = ordered.shape[-1] - (np.isnan(ordered).sum(-1) if has_gaps else 0)
            middle = np.broadcast_to(known // 2, part.shape[:2])[..., None]
            levels[top : top + rows] = np.take_along_axis(ordered, middle, -1)[..., 0]
        levels[np.isnan(slices[deep])] = np.nan
        return Page(levels)

    return stack.derived(page)


def along_axes(stack: Stack, length: float) -> list[float]:
    """Return a length in slices, rows and columns."""
    lengths = [length / side for side in stack.pixel.proportions(stack.depth > 1)]
    return lengths if stack.depth > 1 else [0, *lengths]


def _neighbours(
    stack: Stack, radius: int, read: Callable[[int], Kept]
) -> Callable[[int], list[Kept]]:
    """Return a function that gives the slices around a page. Pages in order are read only once."""
    remembered = remembering(read, 2 * (radius + stack.threads) + 1 if radius else 1)
    mirrored = np.pad(np.arange(stack.depth), radius, mode="symmetric").tolist()

    def around(at: int) -> list[Kept]:
        place = at % stack.depth
        return [remembered(at - place + each) for each in mirrored[place : place + 2 * radius + 1]]

    return around
