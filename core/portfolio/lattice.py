"""A search that spreads along the floor of a valley, in a small space of whole numbers.

Where a valley is narrower than the grid and runs askew to it, as when a ratio of teeth must meet
a target, the values of its points are all but random. The best one has to be met by trying many.
A step of one variable leaves the valley, but the difference of two near points in it leads from a
third to a fourth. This is DE's mutation with a scale of 1, and with near neighbours as donors.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from ..algorithm import Search
from ..arrays import Floats
from ..domain.memory import grid_size
from ..operators.initialization import uniform_points
from ..population import Population
from ..run import Run
from ..space import Space
from .attempt import free_variables, whole_batches

MOST_POINTS, FEWEST_VALUES = 10**10, 5
"""The space may have this many points. Its variables need about this many values for a valley."""
FIRST_SAMPLE, BATCH = 160, 50
FLOOR_SHARE, SMALLEST_FLOOR = 0.1, 40
"""The floor is this share of the points so far, and at least so many. As it grows it floods its
rim, so the search goes on where DE's population would have come to rest."""
NEIGHBOURS = 10
"""The donors are among this many points of the floor that are nearest to the base."""
TRIES = 4
"""How many trials are made for each one that is wanted, since many have been seen before."""
NUDGED = 0.1
"""The share of the trials in which one variable moves by one more, which brings new directions."""


def has_lattice(space: Space) -> bool:
    """Whether the space is one that `Lattice` serves."""
    size, count = grid_size(space), len(free_variables(space))
    if size is None or space.has_choices or count < 2:
        return False
    return FEWEST_VALUES**count <= size <= MOST_POINTS


@dataclass
class Lattice:
    """One such search. It ends with its allowance, or when it can name no new point."""

    allowance: int
    known: Population | None = None
    """The points that may yet be part of the floor, best first."""
    seen: Floats | None = None
    """The `_fingerprints` of all that it has tried."""

    def advance(self, run: Run, best: Population) -> Search[bool]:
        space = run.space
        if self.known is None or self.seen is None:
            self.known, self.seen = best, _fingerprints(space.rounded(best.x))
            trials, wanted = space.rounded(uniform_points(run, FIRST_SAMPLE)), FIRST_SAMPLE
        else:
            size, wanted = max(int(FLOOR_SHARE * len(self.seen)), SMALLEST_FLOOR), BATCH
            trials = _trials(run, space.rounded(self.known.x[:size]), whole_batches(run, BATCH))
        prints, rows = np.unique(_fingerprints(trials), return_index=True)
        rows = np.sort(rows[~np.isin(prints, self.seen)])[: whole_batches(run, wanted)]
        if not len(rows):
            return True
        self.seen = np.concatenate([self.seen, _fingerprints(trials[rows])])
        batch = yield trials[rows]
        largest = max(int(FLOOR_SHARE * self.allowance), SMALLEST_FLOOR)
        self.known = (batch + self.known).fittest(largest)
        return len(self.seen) >= self.allowance


def _trials(run: Run, floor: Floats, count: int) -> Floats:
    """Return `TRIES` trials for each of `count` random bases, less those outside the box."""
    space, rng, spread = run.space, run.rng, floor.std(axis=0) + 1
    bases = floor[rng.integers(len(floor), size=count)]
    reach = min(NEIGHBOURS, len(floor) - 1)
    nearest = np.argpartition(cdist(bases / spread, floor / spread), reach)
    plus, minus = nearest[np.arange(count), rng.integers(reach + 1, size=(2, TRIES, count))]
    trials = (bases + floor[plus] - floor[minus]).reshape(-1, space.dimension)
    nudged = np.flatnonzero(rng.random(len(trials)) < NUDGED)
    variables = rng.choice(free_variables(space), len(nudged))
    trials[nudged, variables] += rng.choice([-1, 1], len(nudged))
    trials[:, ~space.integer] = space.low[~space.integer]  # These are fixed, and must stay exact.
    return trials[((space.low <= trials) & (trials <= space.high)).all(axis=1)]


def _fingerprints(points: Floats) -> Floats:
    """Return a number for each point. No whole multiples of these weights cancel each other."""
    return (points * np.cos(1 + np.arange(points.shape[1]))).sum(axis=1)
