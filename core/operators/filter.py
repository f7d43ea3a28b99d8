"""The filter: points that trade objective against violation (Kajee-Bagdadi, chapter 4)."""

import numpy as np

from ..arrays import Floats, Ints
from ..population import Population
from ..run import Run
from .mutation import pick_others
from .variation import cross, mutate


def unfiltered(points: Population) -> Population:
    """Return the points that no other matches or beats in both objective and violation (eq. 4.2).

    They come in order of violation, so the incumbents lead: the best feasible point, if there
    is one, and then the least infeasible.
    """
    order = points.ranking()
    least_so_far = np.minimum.accumulate(points.f[order])
    return points[order[np.append(True, least_so_far[1:] < least_so_far[:-1])]]


def within(filter_points: Population, limit: float) -> Population:
    """Drop the points of a filter whose violation reaches `limit`, which is G_max in eq. 4.2.

    The first point always stays, so that there is a base to breed from.
    """
    return filter_points[: max(int(filter_points.violation.searchsorted(limit)), 1)]


def breed_from_filter(
    run: Run, x: Floats, bases: Floats, targets: Ints, scale: float, crossover_rate: float
) -> Floats:
    """Breed a trial for each target row from a random base and a random difference (eq. 6.2)."""
    picks = pick_others(run, len(x), targets, 2)
    base = len(x) + np.arange(len(targets))
    parents = np.concatenate([x, bases[run.rng.integers(len(bases), size=len(targets))]])
    mutants = mutate(parents, np.column_stack([base, base, picks]), scale)
    return cross(run, mutants, x, targets, crossover_rate)
