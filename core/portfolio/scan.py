"""Global search along each variable: it finds what depends little on the other variables."""

from dataclasses import dataclass

import numpy as np

from ..algorithm import Search
from ..arrays import Floats, Ints, Mask
from ..jit import kernel, lean_kernel
from ..population import Population, precedes
from ..run import Run
from ..space import Space
from .attempt import free_variables

LINES = 32
"""Variables scanned in one step."""
GRID, SPLITS = 12, 4
"""Points on a line in the first batch, and in each later one."""
FOCUS = 1.8
"""How strongly refinement prefers gaps beside good points to wide gaps."""
DEEP_ENOUGH = 96
"""The depth at which a sweep is no longer followed by a deeper one."""

POSITION, VIOLATION, VALUE, RANK = range(4)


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
        lines = _Lines(best, run.space, variables, self.depth)
        owners, positions = lines.grids(run)
        for _ in range(1 + (self.depth - GRID) // SPLITS):
            if not len(owners):
                break
            points = best.x.repeat(len(owners), axis=0)
            points[np.arange(len(owners)), variables[owners]] = positions
            owners, positions = lines.refined(owners, positions, (yield points))
        additive = yield from _combine(best, lines)
        if additive and not len(self.waiting) and self.depth < DEEP_ENOUGH:
            self.waiting = run.rng.permutation(free_variables(run.space))
            self.depth *= 2
        return not len(self.waiting)


class _Lines:
    """What is known along some variables through one point.

    New points are named by two arrays: the line that owns each, and its position on that line.
    """

    def __init__(self, point: Population, space: Space, variables: Ints, depth: int) -> None:
        self.variables, self._whole = variables, space.integer[variables]
        options = (space.high - space.low)[space.unordered].max(initial=0)
        room = depth + int(options) + 2  # A grid may be longer than `GRID`.
        self._known = np.zeros((len(variables), room, 4))
        """Each line has a row for each of its points, in order of position."""
        self._known[:, 0, POSITION] = space.rounded(point.x[0])[variables]
        self._known[:, 0, VIOLATION], self._known[:, 0, VALUE] = point.key(0)
        self._counts = np.ones(len(variables), dtype=np.int64)
        self._appeal = np.arange(1.0, room + 1) ** -FOCUS

    def grids(self, run: Run) -> tuple[Ints, Floats]:
        """Return the first points of all lines."""
        grids = [
            sorted({*_grid(run, variable)} - {start})
            for variable, start in zip(self.variables, self._known[:, 0, POSITION], strict=True)
        ]
        return np.arange(len(grids)).repeat([*map(len, grids)]), np.concatenate(grids)

    def refined(self, owners: Ints, positions: Floats, batch: Population) -> tuple[Ints, Floats]:
        """Take in values, and give the middles of the gaps that are wide and beside good points."""
        _insert(self._known, self._counts, owners, positions, batch.f, batch.violation)
        return _splits(self._known, self._counts, self._whole, self._appeal)

    def leaders(self) -> list[tuple[tuple[float, float], float, int]]:
        """Return the key and the position of each line's best point, and the line's variable."""
        rows = self._known[:, :, RANK].argmin(axis=1)  # Unused rows come after the leader's.
        best = self._known[np.arange(len(rows)), rows].tolist()
        return [
            ((row[VIOLATION], row[VALUE]), row[POSITION], variable)
            for row, variable in zip(best, self.variables.tolist(), strict=True)
        ]


def _grid(run: Run, variable: int) -> list[float]:
    """Return both ends and even steps between them from a random offset, or all the options."""
    space, whole = run.space, run.space.integer[variable]
    snapped = np.rint if whole else np.asarray
    low, high = snapped([space.low[variable], space.high[variable]]).tolist()
    if space.unordered[variable] or (whole and high - low <= GRID):
        return np.arange(low, high + 1).tolist()
    shares = (np.arange(GRID - 2) + run.rng.random()) / (GRID - 2)
    return [low, *snapped(np.minimum(low + shares * (high - low), high)).tolist(), high]


def _combine(start: Population, lines: _Lines) -> Search[bool]:
    """Try the two best moves together, the three best, and so on. Say whether they add up."""
    moves = sorted(lines.leaders())
    gains = [(variable, position) for key, position, variable in moves if key < start.key(0)]
    if len(gains) < 2:
        return False
    points = np.tile(start.x, (len(gains), 1))
    for row, (variable, position) in enumerate(gains):
        points[row:, variable] = position
    batch = yield points[1:]
    return len(batch) > 1 and batch.best() == len(batch) - 1


@lean_kernel
def _insert(
    known: Floats, counts: Ints, owners: Ints, positions: Floats, f: Floats, violation: Floats
) -> None:
    """Put each point in its place on its line, and raise the rank of each that it beats.

    Of points that are level, the one at the lower position ranks first.
    """
    for t in range(len(owners)):
        line, count = known[owners[t]], counts[owners[t]]
        place, rank = count, count
        while place > 0 and line[place - 1, POSITION] > positions[t]:
            place -= 1
        for row in range(count):
            other_f, other_violation = line[row, VALUE], line[row, VIOLATION]
            if row < place:
                wins = precedes(f[t], violation[t], other_f, other_violation)
            else:
                wins = not precedes(other_f, other_violation, f[t], violation[t])
            line[row, RANK] += wins
            rank -= wins
        for row in range(count, place, -1):
            for column in (POSITION, VIOLATION, VALUE, RANK):
                line[row, column] = line[row - 1, column]
        line[place, POSITION], line[place, RANK] = positions[t], rank
        line[place, VIOLATION], line[place, VALUE] = violation[t], f[t]
        counts[owners[t]] += 1


@kernel
def _splits(known: Floats, counts: Ints, whole: Mask, appeal: Floats) -> tuple[Ints, Floats]:
    """Return the new middles of each line's most promising gaps.

    A gap's promise is its width times the `appeal` of the better rank at its ends.
    """
    owners, middles = np.empty(SPLITS * len(known), np.int64), np.empty(SPLITS * len(known))
    promise, found = np.empty(known.shape[1]), 0
    for owner in range(len(known)):
        line, gaps = known[owner], counts[owner] - 1
        for gap in range(gaps):
            width = line[gap + 1, POSITION] - line[gap, POSITION] - whole[owner]
            promise[gap] = width * appeal[int(min(line[gap, RANK], line[gap + 1, RANK]))]
        for _ in range(min(SPLITS, gaps)):
            chosen = 0
            for gap in range(gaps):
                chosen = gap if promise[gap] > promise[chosen] else chosen
            promise[chosen] = -np.inf
            low, high = line[chosen, POSITION], line[chosen + 1, POSITION]
            middle = np.rint(low + (high - low) / 2) if whole[owner] else low + (high - low) / 2
            if low < middle < high:
                owners[found], middles[found] = owner, middle
                found += 1
    return owners[:found], middles[:found]
