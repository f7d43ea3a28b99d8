"""Following the first steps of a recipe. SciPy loads only if one of them needs it."""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...core.errors import InputError
from ..model.histogram import TAIL
from ..model.stack import Page, Pixels, Stack
from ..recipe import Recipe

STEPS = 2048
"""Prepared levels are rounded so that their range has between this many steps and twice as many.
That is far finer than their noise, and keeps the histogram small enough to be solved exactly."""
LARGEST = 1e30
"""A larger level is a mark for no data, and would overflow the filters' sums."""
LOG_FLOOR = 1e-3
"""Floats that reach 0 or less are raised for the logarithm, to this share of their range."""


class Prepared(NamedTuple):
    stack: Stack
    recipe: Recipe
    """The steps that were taken, with each "auto" replaced by what it chose."""
    steps: tuple[str, ...]
    """What was done to the levels, in words."""


def prepare(stack: Stack, recipe: Recipe) -> Prepared:
    """Return the image as it is to be thresholded."""
    if recipe.level_range is not None:
        stack = _within_range(stack, *recipe.level_range)
    if not recipe.prepares or not stack.size:
        return Prepared(stack, recipe, ())
    even = evened_out(stack, recipe)
    if recipe.smooth != "auto":
        return smoothed(even, recipe.smooth)
    from .smoothing import choose_smoothing

    median, sigma = choose_smoothing(as_floats(even.stack), recipe.classes, not recipe.median)
    if median:  # It belongs before the other steps.
        even = evened_out(stack, replace(recipe, median=median))
    return smoothed(
        even, sigma if recipe.smooth_scale is None else round(sigma * recipe.smooth_scale, 2)
    )


def evened_out(stack: Stack, recipe: Recipe) -> Prepared:
    """Take the steps that come before the Gaussian: the median, logarithm and background."""
    from . import filters
    from .background import by_box, without
    from .shading import fit_shading
    from .splines import one_blas_thread

    levels, steps = as_floats(stack), []
    if recipe.median:
        levels = filters.median(levels, recipe.median).held()
        steps.append(f"a median of radius {recipe.median}")
    if recipe.log:
        levels, lift = _logarithm(levels, is_whole=stack.dtype.kind != "f")
        steps.append(f"ln(level + {lift:g})" if lift else "ln(level)")
    if radius := recipe.background:
        find = fit_shading if radius == "auto" else partial(by_box, radius=radius)
        with one_blas_thread():
            found = [find(volume) for volume in levels.volumes()]
        if any(found):
            levels = without(levels, found).held()
            how = "a fitted surface" if radius == "auto" else f"a box of radius {radius:g}"
            steps.append(f"the background evened out by {how}")
        else:
            recipe = replace(recipe, background=0)
    return Prepared(levels if steps else stack, recipe, tuple(steps))


def smoothed(even: Prepared, sigma: float) -> Prepared:
    """Take the last steps: the Gaussian, and the rounding of any levels that were changed."""
    from .filters import gaussian

    stack, recipe, steps = even
    if sigma:
        stack, steps = gaussian(as_floats(stack), sigma), (*steps, f"a Gaussian of sigma {sigma:g}")
    return Prepared(
        _rounded(stack) if steps else stack, replace(recipe, smooth=sigma, smooth_scale=None), steps
    )


def as_floats(stack: Stack) -> Stack:
    """Return the stack as floats, with NaN for each pixel that is left out."""

    def page(at: int) -> Page:
        levels = stack.page(at).floats()
        if stack.dtype.kind == "f" and (largest := np.fmax.reduce(np.abs(levels), None)) > LARGEST:
            raise InputError(
                f"a level of size {largest:g} cannot be filtered; --range leaves it out"
            )
        return Page(levels)

    return stack.derived(page, np.result_type(stack.dtype, np.float32))


def _within_range(stack: Stack, low: float, high: float) -> Stack:
    def page(at: int) -> Page:
        whole = stack.page(at)
        with np.errstate(over="ignore"):  # A limit may lie beyond the type of the levels.
            return whole.within((low <= whole.levels) & (whole.levels <= high))

    return stack.derived(page)


def _logarithm(stack: Stack, is_whole: bool) -> tuple[Stack, float]:
    """Return the logarithms, and what was added to the levels so that all have one."""

    def extremes(at: int) -> tuple[float, float]:
        levels = stack.page(at).levels
        return np.fmin.reduce(levels, None).item(), np.fmax.reduce(levels, None).item()

    lows, highs = np.array(list(stack.map(extremes))).T
    low, high = np.fmin.reduce(lows).item(), np.fmax.reduce(highs).item()
    if is_whole:
        lift = 1 - min(low, 0)
    elif low > 0:
        lift = 0
    else:
        lift = (LOG_FLOOR * (high - low) or 1) - low
    return stack.derived(lambda at: Page(np.log(stack.page(at).levels + lift))), lift


def _rounded(stack: Stack) -> Stack:
    """Round to a power of two, which floats hold exactly."""
    stack = stack.held()
    sample = np.concatenate([_sample(stack.page(at).levels) for at in stack.spread(5)])
    spread = sample.size and (np.ptp(np.quantile(sample, [TAIL, 1 - TAIL])) or np.ptp(sample))
    if not spread:
        return stack
    step = 2.0 ** math.floor(math.log2(spread / STEPS))

    def page(at: int) -> Page:
        return Page(np.rint(stack.page(at).levels / step) * step + 0.0)  # No zero is negative.

    return stack.derived(page).held()


def _sample(levels: Pixels) -> Pixels:
    sparse = levels[:: len(levels) // 256 + 1, :: levels.shape[1] // 256 + 1]
    return sparse[~np.isnan(sparse)].astype(float)
