"""Global search along each variable: it finds what depends little on the other variables."""

from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from ..algorithm import Search
from ..arrays import Floats, Ints
from ..jit import kernel
from ..population import Population
from ..run import Run
from .attempt import free_variables

LINES = 32
"""Variables scanned in one step."""
GRID, SPLITS = 12, 4
"""Points on a line in the first batch, and in each later one."""
FOCUS = 1.8
"""How strongly refinement prefers gaps beside good points to wide gaps."""
DEEP_ENOUGH = 96
"""The depth at which a sweep is no longer followed by a deeper one."""


@dataclass
class Scan:
    """A sweep over the lines through the best point, many lines to a batch.

    Where the gains on separate lines add up, a sweep of twice the depth follows at once.
    """

    waiting: Ints
    """The variables that are still to be scanned."""
    depth: int
    """Points on each line."""

    def advance(self, run: Run, best: Population) -> Search[bool]:
        variables, self.waiting = self.waiting[:LINES], self.waiting[LINES:].copy()
        lines = [_Line(run, best, variable) for variable in variables]
        positions = [line.grid() for line in lines]
        for _ in range(1 + (self.depth - GRID) // SPLITS):
            counts = [len(places) for places in positions]
            if not any(counts):
                break
            points = np.tile(best.x, (sum(counts), 1))
            points[np.arange(len(points)), np.repeat(variables, counts)] = np.concatenate(positions)
            batch = yield points
            table = np.column_stack([batch.f, batch.violation])
            keys = [table[start:end] for start, end in pairwise(accumulate(counts, initial=0))]
            positions = [
                line.refined(*told) for line, *told in zip(lines, positions, keys, strict=True)
            ]
        additive = yield from _combine(best, lines)
        if additive and not len(self.waiting) and self.depth < DEEP_ENOUGH:
            self.waiting = run.rng.permutation(free_variables(run.space))
            self.depth *= 2
        return not len(self.waiting)


class _Line:
    """What is known along one variable, in order of position."""

    def __init__(self, run: Run, point: Population, variable: int) -> None:
        space = run.space
        self.variable, self._rng, self._whole = variable, run.rng, space.integer[variable]
        self._unordered = space.unordered[variable]
        self._ends = self._snapped(np.array([space.low[variable], space.high[variable]]))
        self._positions = self._snapped(point.x[:, variable])
        self._keys = np.column_stack([point.f, point.violation])  # as `lexsort` reads them

    def grid(self) -> Floats:
        """Both ends, and even steps between them from a random offset; or all the options."""
        low, high = self._ends
        if self._unordered or (self._whole and high - low <= GRID):
            return self._unseen(np.arange(low, high + 1))
        shares = (np.arange(GRID - 2) + self._rng.random()) / (GRID - 2)
        return self._unseen(np.r_[low, np.minimum(low + shares * (high - low), high), high])

    def refined(self, positions: Floats, keys: Floats) -> Floats:
        """Take in values, and give the middles of the gaps that are wide and beside good points."""
        positions = np.concatenate([self._positions, positions])
        order = positions.argsort()
        self._positions, self._keys = (
            positions[order],
            np.concatenate([self._keys, keys]).take(order, 0),
        )
        return _splits(self._positions, np.lexsort(self._keys.T), bool(self._whole))

    def best(self) -> tuple[tuple[float, float], float]:
        """The key and the position of the best point."""
        row = np.lexsort(self._keys.T)[0]
        return (self._keys[row, 1], self._keys[row, 0]), self._positions.item(row)

    def _snapped(self, positions: Floats) -> Floats:
        return np.rint(positions) if self._whole else positions

    def _unseen(self, positions: Floats) -> Floats:
        return np.array(sorted({*self._snapped(positions).tolist()} - {*self._positions.tolist()}))


def _combine(start: Population, lines: list[_Line]) -> Search[bool]:
    """Try the two best moves together, the three best, and so on. Says whether they add up."""
    moves = sorted((*line.best(), line.variable) for line in lines)
    gains = [(variable, position) for key, position, variable in moves if key < start.key(0)]
    if len(gains) < 2:
        return False
    points = np.tile(start.x, (len(gains), 1))
    for row, (variable, position) in enumerate(gains):
        points[row:, variable] = position
    batch = yield points[1:]
    return len(batch) > 1 and batch.best() == len(batch) - 1


@kernel
def _splits(positions: Floats, ranking: Ints, whole: bool) -> Floats:
    """The new middles of the most promising gaps between sorted positions, in order."""
    ranks, promise = np.empty(len(ranking)), np.empty(len(ranking) - 1)
    for rank, row in enumerate(ranking):
        ranks[row] = rank
    for gap in range(len(promise)):
        width = positions[gap + 1] - positions[gap] - whole
        promise[gap] = width / (1 + min(ranks[gap], ranks[gap + 1])) ** FOCUS
    for _ in range(min(SPLITS, len(promise))):
        promise[promise.argmax()] = -np.inf
    middles, count = np.empty(SPLITS), 0
    for gap in range(len(promise)):
        middle = positions[gap] + (positions[gap + 1] - positions[gap]) / 2
        middle = np.rint(middle) if whole else middle
        if promise[gap] == -np.inf and positions[gap] < middle < positions[gap + 1]:
            middles[count] = middle
            count += 1
    return middles[:count]
