"""From a histogram to an answer, by the exact solver, by DE, or by both."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING, Literal

import numpy as np

from ...core.arrays import Ints, Mask
from ...core.clock import Deadline
from ...core.errors import InputError
from .. import scores
from ..exact import OutOfTime, optimal_cuts, rough_cuts
from ..model.counting import Pixels, count_levels
from ..model.criteria import CRITERIA
from ..model.histogram import Histogram, Levels
from ..model.mixture import Curve, Profile, boundary, cuts_at
from ..result import GreyClass, Segmentation
from ..settings import Settings
from .class_count import choose_classes

if TYPE_CHECKING:
    from ..search.thresholds import Effort


@dataclass
class _Answer:
    method: Literal["exact", "de"]
    cuts: Ints
    thresholds: Levels
    score: float
    bound: float | None = None
    proved: bool = False
    evaluations: int = 0
    curves: tuple[Curve, ...] = ()
    notes: list[str] = field(default_factory=list)


def solve_pixels(
    pixels: Pixels, mask: Mask | None, settings: Settings, deadline: Deadline, workers: int = 1
) -> Segmentation:
    histogram = count_levels(pixels, mask, settings.max_levels, workers)
    return solve(histogram, settings, deadline, pixels.size - int(histogram.counts.sum()))


def solve(
    histogram: Histogram, settings: Settings, deadline: Deadline, left_out: int = 0
) -> Segmentation:
    histogram = histogram.rebinned(min(settings.bins or settings.max_levels, settings.max_levels))
    _require_levels(histogram, 2 if settings.classes == "auto" else settings.classes)
    count = choose_classes(histogram) if settings.classes == "auto" else int(settings.classes)
    if settings.criterion == "gaussian":
        answer = _by_fit(histogram, count, settings, deadline)
    elif settings.method == "de":
        answer = _by_search(histogram, count, settings, deadline)
    else:
        answer = _by_exact(histogram, count, settings, deadline)

    classes, binned = histogram.merged(answer.cuts), histogram.binned
    columns = classes.lows, classes.highs, classes.counts / classes.counts.sum(), classes.means
    return Segmentation(
        status="optimal" if answer.proved and not binned else "feasible",
        method=answer.method,
        criterion=settings.criterion,
        thresholds=answer.thresholds,
        score=answer.score,
        bound=answer.bound,
        uniformity=scores.uniformity(classes),
        psnr=scores.psnr(classes),
        classes=tuple(map(GreyClass, *(column.tolist() for column in columns))),
        curves=answer.curves,
        evaluations=answer.evaluations,
        binned=binned,
        left_out=left_out,
        notes=(*_cautions(histogram, settings, answer), *answer.notes),
        histogram=histogram,
    )


def _by_exact(histogram: Histogram, count: int, settings: Settings, deadline: Deadline) -> _Answer:
    criterion, score = CRITERIA[settings.criterion](histogram), scores.SCORES[settings.criterion]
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

    criterion, score = CRITERIA[settings.criterion](histogram), scores.SCORES[settings.criterion]
    effort = _effort(settings, deadline.share(0.5 if settings.validate else 1))
    cuts, spent = search_cuts(criterion, count, effort)
    answer = _Answer("de", cuts, histogram.lows[cuts], score(histogram, cuts), evaluations=spent)
    if settings.validate:
        exact = _by_exact(histogram, count, settings, deadline)
        if exact.proved:
            found, best = criterion.total(np.array([cuts, exact.cuts]))
            answer.proved = bool(found >= best - 1e-13 * abs(best))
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


def _require_levels(histogram: Histogram, count: int) -> None:
    if len(histogram) < count:
        what = "occupied bins" if histogram.binned else "distinct grey levels"
        raise InputError(
            f"{count} classes need {count} {what}, but the image has only {len(histogram)}"
        )


def _cautions(histogram: Histogram, settings: Settings, answer: _Answer) -> list[str]:
    notes = []
    if histogram.binned:
        notes.append(
            f"The levels were merged into {len(histogram):,} bins. "
            "A threshold inside a bin may score better, so the result is not called optimal."
        )
    alone = np.count_nonzero(histogram.counts == 1)
    if settings.criterion == "entropy" and alone > max(histogram.counts.sum() / 2, 256):
        notes.append(
            "Most pixels have a level of their own, so entropy makes classes of about equal size. "
            "Fewer bins (--bins 256) give it a histogram with a shape."
        )
    if settings.algorithm is not None and answer.method == "exact":
        notes.append("The algorithm was not used; --method de searches with it.")
    return notes
