"""Pattern search, which needs no derivatives (Kajee-Bagdadi, chapter 5 and section 6.3.1)."""

import math
from collections.abc import Callable
from itertools import combinations, product

import numpy as np

from ..algorithm import Search
from ..arrays import Floats
from ..population import Population
from ..run import Run

Judge = Callable[[Population], Population]
"""It gives the view of some points by which they are compared, as `penalties.judged_by` does."""

ELITE_SHARE = 0.1
SAMPLE = 5
STEP_SHARE = 0.1
FINEST_MESH = 1e-10


def poll(
    run: Run, centre: Population, steps: Floats, judge: Judge | None = None
) -> Search[Population | None]:
    """Find the first better point a step up or down an axis from `centre`, if any (eq. 5.3).

    A step ends at the bounds, and one that would change nothing is not evaluated.
    """
    space, x = run.space, centre.x[0]
    steps = np.where(space.integer, np.maximum(steps, 1.0), steps)
    ends = space.clip(x + np.outer((1, -1), steps))
    moves = space.rounded(ends) != space.rounded(x)
    for side, axis in product(range(2), range(len(x))):
        if moves[side, axis]:
            point = centre.x.copy()
            point[0, axis] = ends[side, axis]
            trial = yield point
            if _beats(trial, centre, judge):
                return trial
    return None


def _beats(trial: Population, centre: Population, judge: Judge | None) -> bool:
    if judge is not None and trial.violation[0] and centre.violation[0]:
        return judge(centre + trial).best() == 1
    return trial.key(0) < centre.key(0)  # with a feasible point in the pair, all judges agree


def pattern_search(run: Run, start: Population, max_evals: float) -> Search[Population]:
    """Poll from one point, halving the mesh after each failure, until it is fine (algorithm 3).

    The mesh starts at a tenth of the box. No poll starts that `max_evals` might not pay for.
    """
    centre, mesh, width = start, STEP_SHARE, run.space.high - run.space.low
    last_start = run.nfev + max_evals - 2 * len(width)
    while mesh >= FINEST_MESH and run.nfev <= last_start:
        better = yield from poll(run, centre, mesh * width)
        centre, mesh = (centre, mesh / 2) if better is None else (better, mesh)
    return centre


def partial_pattern_search(run: Run, population: Population, judge: Judge) -> Search[None]:
    """Poll once around a good member, with a step that shrinks as the good members gather.

    This is algorithm 7, PPS. A better point takes the member's place.
    """
    elite = judge(population).ranking()[: max(SAMPLE, round(ELITE_SHARE * len(population)))]
    sample = run.rng.permutation(elite)[:SAMPLE]
    distances = [math.dist(a, b) for a, b in combinations(population.x[sample].tolist(), 2)]
    steps = np.full(run.space.dimension, STEP_SHARE * sum(distances) / len(distances))
    better = yield from poll(run, population[sample[:1]], steps, judge)
    if better is not None:
        population[sample[:1]] = better
