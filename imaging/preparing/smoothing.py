"""The rule behind ``smooth="auto"``.

Too little smoothing leaves noise that flips pixels, and too much moves the outlines. Either way
the classes change when the smoothing is raised a little. So the best width is the one at which they
change least. That needs no model of the noise, and holds for noise that is itself blurred.
"""

from dataclasses import replace
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...core.clock import Deadline
from ..exact import optimal_cuts
from ..model.counting import count_levels
from ..model.criteria import Otsu
from ..model.noise import block_means, noise_of
from ..model.peaks import count_peaks
from ..model.stack import LEFT_OUT, Labels, Pixels, Stack
from ..recipe import Classes
from . import filters

SIGMAS = (0, 0.42, 0.5, 0.6, 0.72, 0.87, 1.05, 1.25, 1.5, 1.8, 2.2, 2.6, 3.2, 3.8, 4.6, 5.5)
"""The widths that are tried. Each is a fifth more than the last."""
SETTLED = 0.002
"""No wider filter is tried once the changes are this share of the pixels outside the main class."""
FLAT_WINDOW, DEEP_WINDOW = (1, 512, 512), (48, 96, 96)
"""The trials run on a part of the image with at most so many slices, rows and columns."""
TRIAL_LEVELS = 1023
"""The trials count so many levels, which is enough to place a threshold."""
SEAM = 0.005
"""The median is preferred if it keeps this share of the pixels out of the middle classes."""
SPECKS = 0.002
SPECK_HEIGHT = 4.5
"""A median is needed if that share of the pixels stand out alone, by so many times the noise."""


class Smoothing(NamedTuple):
    median: int
    sigma: float


def choose_smoothing(stack: Stack, classes: Classes, may_add_median: bool) -> Smoothing:
    """Choose the filters for a stack of floats."""
    window = _busiest_window(stack)
    needs_median = may_add_median and _has_specks(window.load().levels)
    if needs_median:
        window = filters.median(window, 1).held()
    sigma, labels = _steadiest(window, 2 if classes == "auto" else classes)
    if classes == "auto":
        classes = _peaks(filters.gaussian(window, sigma).load().levels) if sigma else 2
        sigma, labels = _steadiest(window, classes) if classes > 2 else (sigma, labels)
    if may_add_median and not needs_median and sigma and classes > 2:
        # Where the darkest class meets the brightest, a Gaussian paints a seam of those between.
        other, other_labels = _steadiest(filters.median(window, 1).held(), classes)
        seams = [((each > 0) & (each < classes - 1)).mean() for each in (labels, other_labels)]
        if seams[0] - seams[1] > SEAM:
            return Smoothing(1, other)
    return Smoothing(int(needs_median), sigma)


def _steadiest(window: Stack, classes: int) -> tuple[float, Labels]:
    """Return the width whose classes differ least from those of the next, and those classes."""
    labels = _classify(window.load().levels, classes)
    best, fewest = (0.0, labels), np.inf
    for sigma, wider in pairwise(SIGMAS):
        sigmas = filters.along_axes(window, wider)
        following = _classify(filters.blurred(window.load().levels, sigmas), classes)
        changes = np.count_nonzero(labels != following)
        if changes < fewest:
            best, fewest = (sigma, labels), changes
        sizes = np.bincount(labels.ravel(), minlength=classes)[:classes]
        if changes <= SETTLED * (sizes.sum() - sizes.max()):
            break
        labels = following
    return best


def _coarsened(levels: Pixels) -> Stack:
    known = ~np.isnan(levels)
    low, high = levels.min(where=known, initial=np.inf), levels.max(where=known, initial=-np.inf)
    steps = np.where(known, levels - low, 0) * (TRIAL_LEVELS / (high - low) if high > low else 0)
    return Stack.of(np.rint(steps).astype(np.uint16), known if known.any() else None)


def _peaks(levels: Pixels) -> int:
    histogram = count_levels(_coarsened(levels), TRIAL_LEVELS + 1)
    return count_peaks(histogram) if len(histogram) > 2 else 2


def _classify(levels: Pixels, classes: int) -> Labels:
    coarse = _coarsened(levels)
    histogram, labels = count_levels(coarse, TRIAL_LEVELS + 1), np.zeros(levels.shape, np.uint8)
    if len(histogram) > 1:
        cuts = optimal_cuts(Otsu(histogram), min(classes, len(histogram)), Deadline())
        for threshold in histogram.lows[cuts].tolist():
            labels += coarse.load().levels >= threshold
    labels[np.isnan(levels)] = LEFT_OUT
    return labels


def _has_specks(levels: Pixels) -> bool:
    """Whether many lone pixels are far brighter or darker than nearly all their neighbours."""
    page = levels[len(levels) // 2]
    second_least, second_most = (ndimage.rank_filter(page, rank, 3) for rank in (1, -2))
    lone = np.maximum(page - second_most, second_least - page)
    known = page[~np.isnan(page)]
    if not known.size:
        return False
    height = max(SPECK_HEIGHT * noise_of(page), np.ptp(known) / 5)
    return bool(np.count_nonzero(lone > height) > SPECKS * known.size)


def _busiest_window(stack: Stack) -> Stack:
    """Cut out the part in which the local means vary most, since that is where the classes meet."""
    depth, rows, columns = DEEP_WINDOW if stack.depth > 1 else FLAT_WINDOW
    grain = 8  # Means over so many pixels each way show the objects and hide the noise.

    def activity(place: tuple[int, int, int]) -> float:
        index, top, left = place
        means = coarse[index][top // grain :, left // grain :][: rows // grain, : columns // grain]
        means = means[~np.isnan(means)]
        return float(means.size * means.var(dtype=float)) if means.size else -1

    def starts(length: int, side: int) -> list[int]:
        return np.linspace(0, max(length - side, 0), -(-length // side), dtype=int).tolist()

    coarse = {at: block_means(stack.page(at).levels, (grain, grain)) for at in stack.spread(5)}
    places = product(coarse, starts(stack.shape[-2], rows), starts(stack.shape[-1], columns))
    index, top, left = max(places, key=activity)
    depth, place = min(depth, stack.depth), index % stack.depth
    first = index - place + min(max(place - depth // 2, 0), stack.depth - depth)
    part = slice(top, top + rows), slice(left, left + columns)
    pages = [stack.page(at).levels[part].copy() for at in range(first, first + depth)]
    return replace(Stack.of(np.array(pages)), pixel=stack.pixel)
