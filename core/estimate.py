"""An honest answer from a noisy objective.

The best value seen is the luckiest one, and its point is seldom the best. So a few finalists are
evaluated again and again, and the winner's value is the mean of fresh evaluations, which had no
part in choosing it.
"""

import math
from dataclasses import dataclass

import numpy as np

from .algorithm import Search
from .arrays import Floats
from .population import Population, scored
from .run import Run

SHARE, FEWEST, MOST = 0.08, 10, 2000
"""An estimate takes this share of the evaluations, but at least and at most these many."""
LEAST_REPEATS = 3
"""Evaluations of each finalist. If they cannot be had, there are fewer finalists."""
SIGNIFICANT = 2
"""The standard errors by which another finalist must beat the first."""
FIRST_INTERIM = 50
"""Evaluations a variable before the first estimate of a run that may end at any time."""


@dataclass
class Estimate:
    """The evaluations of the one point that is held to be best."""

    repeats: Population
    made_at: int
    last: bool
    """The rest of the budget goes to evaluating this point."""

    @property
    def error(self) -> float:
        """The standard error of the mean."""
        return _standard_error(self.repeats)


def reserve(evaluations: float) -> int:
    """Return how many of these evaluations an estimate takes."""
    return int(min(max(SHARE * evaluations, FEWEST), MOST, evaluations / 4))


def is_last(run: Run, stride: int) -> bool:
    """Whether a further step of `stride` evaluations would leave too little for an estimate."""
    if run.stop == "converged" or run.max_evals - run.nfev < reserve(run.max_evals) + stride / 2:
        return True
    return run.max_evals == math.inf and run.progress > 1 - SHARE


def is_interim_due(run: Run, latest: Estimate | None) -> bool:
    """Whether the run has doubled in length since the latest estimate."""
    return run.nfev >= (2 * latest.made_at if latest else FIRST_INTERIM * run.space.dimension)


def estimated(run: Run, finalists: Floats, *, last: bool) -> Search[Estimate]:
    """Choose among points, of which the first is the favourite, and begin to measure the winner."""
    effort = int(min(reserve(run.nfev / (1 - SHARE)), run.max_evals - run.nfev))
    finalists = finalists[: max(effort // 2 // LEAST_REPEATS, 1)]
    winner = finalists[:1]
    if len(finalists) > 1:
        count = effort // 2 // len(finalists)
        race = yield finalists.repeat(count, axis=0)
        entries = [race[start : start + count] for start in range(0, len(race), count)]
        winner, effort = _winner(run, entries).x[:1], effort - len(race)
    return Estimate((yield winner.repeat(max(effort, 1), axis=0)), run.nfev, last)


def measure_further(run: Run, estimate: Estimate) -> Search[None]:
    count = min(max(len(estimate.repeats) // 4, run.batch_size), run.max_evals - run.nfev)
    batch = yield estimate.repeats.x[:1].repeat(int(count), axis=0)
    estimate.repeats += batch


def averaged(run: Run, repeats: Population) -> Population:
    """Return one point with the means of its evaluations, less those that failed."""
    sound = _sound(repeats)
    if not len(sound):
        return repeats[:1]
    with np.errstate(over="ignore", invalid="ignore"):
        f, g, h = (column.mean(axis=0, keepdims=True) for column in (sound.f, sound.g, sound.h))
        return scored(sound.x[:1], f, g, h, run.equality_tolerance)


def _winner(run: Run, entries: list[Population]) -> Population:
    keys = [averaged(run, entry).key(0) for entry in entries]
    violation, value = min(keys)
    best = entries[keys.index((violation, value))]
    doubt = SIGNIFICANT * math.hypot(_standard_error(entries[0]), _standard_error(best))
    return entries[0] if keys[0] <= (violation, value + doubt) else best


def _sound(repeats: Population) -> Population:
    """Return the evaluations that gave a number, and that no `repair` moved from the first."""
    return repeats[np.isfinite(repeats.f) & (repeats.x == repeats.x[0]).all(axis=1)]


def _standard_error(repeats: Population) -> float:
    values = _sound(repeats).f
    with np.errstate(over="ignore", invalid="ignore"):
        return float(values.std(ddof=1)) / math.sqrt(len(values)) if len(values) > 1 else math.inf
