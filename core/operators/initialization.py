"""First populations."""

import numpy as np

from ..algorithm import Search
from ..arrays import Floats
from ..population import Population
from ..run import Run


def uniform_points(run: Run, count: int) -> Floats:
    space = run.space
    return space.clip(run.rng.uniform(space.low, space.high, (count, space.dimension)))


def central_point(run: Run, share: float) -> Floats:
    """A random point, as one row, of a box around the middle that has this share of each width."""
    space = run.space
    shares = 0.5 + share * (run.rng.random((1, space.dimension)) - 0.5)
    return space.clip(space.low + shares * (space.high - space.low))


def first_points(run: Run, count: int) -> Floats:
    """Uniform points, led by the user's `x0` unless this is a restart."""
    points = uniform_points(run, count)
    if run.nfev == 0:
        given = run.x0[:count]
        points[: len(given)] = given
    return points


def opposition_start(run: Run, count: int) -> Search[Population]:
    """The better half of some points and their opposites (Ali, eq. 2.7)."""
    points = first_points(run, count)
    opposites = run.space.clip(run.space.low + run.space.high - points)
    both = yield np.vstack([points, opposites])
    return both.fittest(count)
