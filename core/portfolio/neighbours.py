"""Changes to one or two whole variables, after each of which the real ones are fitted again.

In a mixed design the real variables sit on constraints that depend on the whole ones. So a
better choice of the whole ones looks worse, or infeasible, until the real ones have followed.
"""

from dataclasses import dataclass

import numpy as np

from ..algorithm import Search
from ..arrays import Floats, Ints
from ..operators.differences import smooth_variables
from ..operators.precision import Precision
from ..population import Population
from ..run import Run
from ..space import Space
from .attempt import free_variables
from .descent import descend

MOST_FITTED, MOST_PLAIN = 16, 200
"""Moves that are tried from one point: if real variables have to follow, and if there are none."""
GRADIENTS = 12
"""What the real variables get to follow one move. They start near their answer."""


@dataclass
class Neighbours:
    """A best-first search over the whole variables: it moves from the best point not yet left.

    So it climbs out of a local minimum by the lowest pass, and follows the edge of a constraint.
    """

    frontier: Population
    """The points that are yet to be moved from, best first."""
    patience: int
    """How many of them may bring nothing better before the attempt ends."""
    departures: int
    """How many may be moved from in all. A long descent is made sooner by other methods."""
    seen: Floats
    """The values of the whole variables that have been tried, one point a row."""
    record: tuple[float, float]
    precision: Precision | None = None
    waiting: Floats | None = None
    """The neighbours that are still to be tried."""
    stalled: int = 0

    def advance(self, run: Run, best: Population) -> Search[bool]:
        count = len(smooth_variables(run.space))
        while self.waiting is None or not len(self.waiting):
            if self.stalled >= self.patience or self.departures <= 0 or not len(self.frontier):
                return True
            self.waiting = self._unseen_neighbours(run, MOST_FITTED if count else MOST_PLAIN)
            self.frontier, self.stalled = self.frontier[1:], self.stalled + 1
            self.departures -= 1
        points, self.waiting = np.split(self.waiting, [1 if count else len(self.waiting)])
        self.seen = np.vstack([self.seen, points[:, whole_variables(run.space)]])
        found = yield points.copy()
        if count:
            allowance = GRADIENTS * (count + 2)
            found = yield from descend(run, found, allowance, self.precision)
        self.frontier = (self.frontier + found).fittest(self.patience)
        if self.frontier.key(0) < self.record:
            self.record, self.stalled, self.waiting = self.frontier.key(0), 0, None
        return False

    def _unseen_neighbours(self, run: Run, most: int) -> Floats:
        """Moves of one variable and then of two, each kind in random order."""
        x, whole = run.space.rounded(self.frontier.x[0]), whole_variables(run.space)
        variables, values = _changes(run.space, x)
        singles = run.rng.permutation(len(values))[:most].repeat(2).reshape(-1, 2)
        moves = np.vstack([singles, run.rng.integers(len(values), size=(2 * most, 2))])
        points = np.tile(x, (len(moves), 1))
        np.put_along_axis(points, variables[moves], values[moves], axis=1)
        seen, fresh = {row.tobytes() for row in self.seen}, []
        for row, point in enumerate(points[:, whole]):
            if point.tobytes() not in seen:
                seen.add(point.tobytes())
                fresh.append(row)
        return points[fresh[:most]]


def whole_variables(space: Space) -> Ints:
    free = free_variables(space)
    return free[space.integer[free]]


def _changes(space: Space, x: Floats) -> tuple[Ints, Floats]:
    """Variables and their new values: one more or less, or for a choice any other option."""
    whole, reach = whole_variables(space), np.where(space.unordered, np.inf, 1)
    low = np.maximum(space.rounded(space.low), x - reach)[whole]
    high = np.minimum(space.rounded(space.high), x + reach)[whole]
    counts = (high - low + 1).astype(np.int64)
    variables = whole.repeat(counts)
    values = (low - counts.cumsum() + counts).repeat(counts) + np.arange(counts.sum())
    moved = values != x[variables]
    return variables[moved], values[moved]
