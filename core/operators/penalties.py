"""Penalties that put every infeasible point behind every feasible one (Kajee-Bagdadi, 3.1)."""

import numpy as np

from ..arrays import Floats
from ..population import Population


def superiority_of_feasible(points: Population, coefficient: float) -> Floats:
    """Return SFP's fitness: objective plus weighted violation, lifted past every feasible point."""
    feasible = points.violation == 0
    with np.errstate(over="ignore", invalid="ignore"):
        fitness = points.f + coefficient * points.violation  # eq. 3.7
        if feasible.any() and not feasible.all():
            lift = _worst_feasible(points) - fitness[~feasible].min()  # eq. 3.9
            fitness[~feasible] += lift if 0 < lift < np.inf else 0.0
    return np.where(np.isnan(fitness), np.inf, fitness)


def parameter_free(points: Population) -> Floats:
    """Return PFP's fitness, in which a violation is added to the worst feasible objective."""
    return np.where(points.violation == 0, points.f, points.violation + _worst_feasible(points))


def _worst_feasible(points: Population) -> float:
    """Return the largest finite objective of a feasible point, or 0 if there is none."""
    values = points.f[(points.violation == 0) & np.isfinite(points.f)]
    return float(values.max()) if len(values) else 0.0


def judged_by(points: Population, fitness: Floats) -> Population:
    """Return a view in which feasible beats infeasible, and `fitness` decides the rest.

    Operators take it like any population. It shares all but `f` and `violation` with `points`.
    """
    grade = np.where(np.isinf(points.violation), np.inf, np.sign(points.violation))
    return Population(points.x, fitness, grade, points.g, points.h)
