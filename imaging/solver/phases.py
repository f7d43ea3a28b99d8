"""From a histogram to an answer, by the exact solver, by DE, or by both."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Ints, Mask
from ...core.clock import Deadline
from ...core.errors import InputError
from .. import scores
from ..exact import OutOfTime, optimal_cuts, rough_cuts
from ..model.criteria import CRITERIA
from ..model.histogram import Histogram, Levels
from ..model.mixture import Curve, Profile, boundary, cuts_at
from ..result import GreyClass, Segmentation
from ..settings import Settings
from .class_count import choose_classes

if TYPE_CHECKING:
    from ..search.thresholds import Effort

TIE = 1e-13
"""Totals that differ by less than this share are equal but for rounding."""


@dataclass
class _Answer:
    method: Literal["exact", "de", "given", "none"]
    cuts: Ints
    thresholds: Levels
    score: float
    bound: float | None = None
    proved: bool = False
    evaluations: int = 0
    curves: tuple[Curve, ...] = ()
    notes: list[str] = field(default_factory=list)


def solve(histogram: Histogram, settings: Settings, deadline: Deadline) -> Segmentation:
    """Threshold a histogram. Sizes are in pixels, and none is left out."""
    histogram = histogram.rebinned(min(settings.bins or settings.max_levels, settings.max_levels))
    answer = _answer(histogram, settings, deadline)
    occupied = histogram.merged(_inner(histogram, answer.cuts))
    classes, pixels = _classes(occupied, np.diff(answer.cuts, prepend=0, append=len(histogram)) > 0)
    return Segmentation(
        status="optimal" if answer.proved and not histogram.binned else "feasible",
        method=answer.method,
        criterion=settings.recipe.criterion,
        thresholds=answer.thresholds,
        score=answer.score,
        bound=answer.bound,
        uniformity=scores.uniformity(occupied),
        psnr=scores.psnr(occupied),
        classes=classes,
        curves=answer.curves,
        evaluations=answer.evaluations,
        binned=histogram.binned,
        left_out=0,
        notes=(*_cautions(histogram, settings, answer), *answer.notes),
        histogram=histogram,
        pixels=pixels,
        sizes=pixels,
        recipe=settings.recipe,
    )


def _answer(histogram: Histogram, settings: Settings, deadline: Deadline) -> _Answer:
    recipe = settings.recipe
    if recipe.thresholds is not None:
        return _as_given(histogram, np.array(recipe.thresholds), settings)
    count = 2 if recipe.classes == "auto" else int(recipe.classes)
    if len(histogram) < count:
        return _a_class_a_level(histogram, count, settings)
    if recipe.classes == "auto":
        count = choose_classes(histogram)
    if recipe.criterion == "gaussian":
        answer = _by_fit(histogram, count, settings, deadline)
    elif settings.method == "de":
        answer = _by_search(histogram, count, settings, deadline)
    else:
        answer = _by_exact(histogram, count, settings, deadline)
    if not any(recipe.offsets or ()):
        return answer
    means = histogram.merged(answer.cuts).means
    moved = _as_given(histogram, offset(answer.thresholds, means, recipe.offsets or ()), settings)
    origin = " ".join(map(str, answer.thresholds.tolist()))
    moved.notes = [*answer.notes, f"The recipe's offsets moved the thresholds from {origin}."]
    return replace(moved, evaluations=answer.evaluations, curves=answer.curves)


def offset(thresholds: Levels, means: ArrayLike, offsets: Sequence[float]) -> Levels:
    """Move each threshold by a share of the distance between the `means` of its two classes."""
    moved = np.sort(thresholds + np.multiply(offsets, np.diff(means)))
    return np.ceil(moved).astype(np.int64) if thresholds.dtype.kind == "i" else moved


def _as_given(histogram: Histogram, thresholds: Levels, settings: Settings) -> _Answer:
    cuts = histogram.lows.searchsorted(thresholds)
    score = scores.SCORES.get(settings.recipe.criterion)
    value = score(histogram, _inner(histogram, cuts)) if score else math.nan
    return _Answer("given", cuts, thresholds, value)


def _a_class_a_level(histogram: Histogram, count: int, settings: Settings) -> _Answer:
    """Answer for an image that has fewer levels than the `count` classes that were asked for."""
    levels = len(histogram)
    if not settings.allow_fewer or histogram.binned:
        what = "occupied bins" if histogram.binned else "distinct grey levels"
        raise InputError(f"{count} classes need {count} {what}, but the image has only {levels}")
    if levels == 1:
        note = f"The image has one level, {histogram.lows[0]:g}, so there is no threshold."
    else:
        note = f"The image has only {levels} levels, so each is a class."
    return replace(_as_given(histogram, histogram.lows[1:], settings), method="none", notes=[note])


def _inner(histogram: Histogram, cuts: Ints) -> Ints:
    """Return the cuts without those that would only make an empty class."""
    return cuts[(np.diff(cuts, prepend=0) > 0) & (cuts < len(histogram))]


def _classes(
    occupied: Histogram, is_occupied: Mask
) -> tuple[tuple[GreyClass, ...], tuple[Any, ...]]:
    """Return the classes and their pixels, from the histogram that has a bin for each full one."""
    counts = occupied.counts
    columns = occupied.lows, occupied.highs, counts / counts.sum(), occupied.means
    full = map(GreyClass, *(column.tolist() for column in columns))
    empty = GreyClass(math.nan, math.nan, 0.0, math.nan)
    pixels = np.zeros(len(is_occupied))
    pixels[is_occupied] = counts
    return (
        tuple(next(full) if each else empty for each in is_occupied),
        tuple(int(each) if each.is_integer() else each for each in pixels.tolist()),
    )


def _by_exact(histogram: Histogram, count: int, settings: Settings, deadline: Deadline) -> _Answer:
    name = settings.recipe.criterion
    criterion, score = CRITERIA[name](histogram), scores.SCORES[name]
    try:
        cuts = optimal_cuts(criterion, count, deadline)
    except OutOfTime:
        cuts = rough_cuts(criterion, count)
        note = "The exact solver was stopped early; these thresholds are the best on a coarse grid."
        return _Answer("exact", cuts, histogram.lows[cuts], score(histogram, cuts), notes=[note])
    best = score(histogram, cuts)
    return _Answer("exact", cuts, histogram.lows[cuts], best, bound=best, proved=True)


def _by_search(histogram: Histogram, count: int, settings: Settings, deadline: Deadline) -> _Answer:
    from ..search.thresholds import search_cuts

    name = settings.recipe.criterion
    criterion, score = CRITERIA[name](histogram), scores.SCORES[name]
    effort = _effort(settings, deadline.share(0.5 if settings.validate else 1))
    cuts, spent = search_cuts(criterion, count, effort)
    answer = _Answer("de", cuts, histogram.lows[cuts], score(histogram, cuts), evaluations=spent)
    if settings.validate:
        exact = _by_exact(histogram, count, settings, deadline)
        if exact.proved:
            found, best = criterion.total(np.array([cuts, exact.cuts]))
            answer.proved = bool(found >= best - TIE * abs(best))
            answer.bound = answer.score if answer.proved else exact.score
        else:
            answer.notes.append("The exact solver was stopped early, so the gap is not known.")
    return answer


def _by_fit(histogram: Histogram, count: int, settings: Settings, deadline: Deadline) -> _Answer:
    from ..search.mixture_fit import fit_curves

    profile = Profile.of(histogram)
    curves, spent = fit_curves(profile, count, _effort(settings, deadline))
    boundaries, crossed = zip(*(boundary(*pair) for pair in pairwise(curves)), strict=True)
    cuts, thresholds = cuts_at(histogram, np.array(boundaries))
    notes = [
        f"Curves {k} and {k + 1} do not cross between their means, so their threshold is at the "
        "mean of the one that lies beneath. Fewer classes may suit this image."
        for k in range(count - 1)
        if not crossed[k]
    ]
    if (np.abs(thresholds - boundaries) > profile.width).any():
        notes.append("A threshold was moved from where the curves put it, to leave no class empty.")
    error = profile.error(curves)
    return _Answer("de", cuts, thresholds, error, evaluations=spent, curves=curves, notes=notes)


def _effort(settings: Settings, deadline: Deadline) -> "Effort":
    from ..search.thresholds import Effort

    return Effort(settings.algorithm, settings.max_evals, settings.seed, deadline)


def _cautions(histogram: Histogram, settings: Settings, answer: _Answer) -> list[str]:
    notes = []
    if histogram.binned and answer.method != "given":
        notes.append(
            f"The levels were merged into {len(histogram):,} bins. "
            "A threshold inside a bin may score better, so the result is not called optimal."
        )
    alone = np.count_nonzero(histogram.counts == 1)
    if settings.recipe.criterion == "entropy" and alone > max(histogram.counts.sum() / 2, 256):
        notes.append(
            "Most pixels have a level of their own, so entropy makes classes of about equal size. "
            "Fewer bins (--bins 256) give it a histogram with a shape."
        )
    if settings.algorithm is not None and answer.method == "exact":
        notes.append("The algorithm was not used; --method de searches with it.")
    return notes
