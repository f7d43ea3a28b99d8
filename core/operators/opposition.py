"""Opposition-based jumps (Rahnamayan et al., 2008). `initialization` has the opposite start."""

import numpy as np

from ..algorithm import Search
from ..arrays import Floats
from ..population import Population
from ..run import Run
from .mutation import pick_others
from .selection import select


def opposites(run: Run, points: Floats, population: Population) -> Floats:
    """Return the points mirrored in the smallest box that holds the population."""
    return run.space.clip(population.x.min(axis=0) + population.x.max(axis=0) - points)


def generation_jump(run: Run, population: Population) -> Search[Population]:
    """Evaluate the members' opposites, and return the better half of all."""
    mirrored = yield opposites(run, population.x, population)
    return (population + mirrored).fittest(len(population))


def best_jump(run: Run, population: Population, scale: float) -> Search[None]:
    """Let a neighbour of the best member, and its opposite, take its place (Paldrak, eq. 21)."""
    best, x = np.array([population.best()]), population.x
    a, b = pick_others(run, len(population), best, 2).T
    neighbour = run.space.clip(x[best] + scale * (x[a] - x[b]))
    trials = yield np.vstack([neighbour, opposites(run, neighbour, population)])
    select(run, population, trials, best.repeat(2))
