"""Points whose values are known, so that none is paid for twice."""

import math
from collections.abc import Iterator
from hashlib import blake2b

import numpy as np

from ..algorithm import Search
from ..arrays import Floats
from ..population import Population
from ..run import Run
from ..space import Space
from .coding import Repair

KEY_BYTES = 16
MOST_REMEMBERED = 2_000_000
"""They take about 300 MB. Points after them may be evaluated again."""
NEW_SHARE = 0.25
"""The least share of a batch that is new, so that a converged search still makes headway."""
WIDEST_REACH = 6
"""A stand-in for a repeat is sought up to so many variables, and 2 to this power steps, away."""
SWEEP_BATCH = 64
SWEEP_PATIENCE = 10_000
"""A repair that turns so many unseen points into seen ones is taken to have no others left."""


def grid_size(space: Space) -> int | None:
    """Return the number of points in a space, or None if a variable is continuous."""
    if not space.integer.any() or (~space.integer & (space.low < space.high)).any():
        return None
    return math.prod(_counts(space))


class Memory:
    """The values of points, by a digest of each point.

    It starts with the evaluations of an earlier log, if there is one. It takes in the run's own
    only if it `learns`, which it does in a space of whole numbers.
    """

    def __init__(self, run: Run, *, learns: bool) -> None:
        self._run = run
        self._size = grid_size(run.space) if learns else None
        self._keys: list[bytes] = []
        self._places: dict[bytes, int] = {}
        self._table = np.empty((0, 0))
        """A row for each key: the violation, then the objectives, inequalities and equalities."""
        self.swept = 0
        """The grid's points before this one, in its natural order, lead to nothing new."""

    def __len__(self) -> int:
        return len(self._keys)

    @property
    def used_up(self) -> bool:
        """Whether the space holds no point that could still be evaluated."""
        return self._size is not None and max(len(self), self.swept) >= self._size

    def add(self, points: Population, *, valued: bool = True) -> None:
        """Remember points. Those that are not `valued` failed before any shape was known."""
        count, keys = len(self), self._keys_of(points.x)
        if valued:
            values = np.column_stack([points.violation, points.f, points.g, points.h])
            if count + len(keys) > len(self._table):
                table = np.full((2 * (count + len(keys)), values.shape[1]), np.inf)
                if len(self._table):
                    table[:count] = self._table[:count]
                self._table = table
            self._table[count : count + len(keys)] = values
        self._places.update(zip(keys, range(count, count + len(keys)), strict=True))
        self._keys += keys

    def first(self, count: int) -> tuple[np.ndarray, Floats]:
        """Return the keys and the values of the first points, to be saved."""
        return np.frombuffer(b"".join(self._keys[:count]), np.uint8), self._table[:count]

    def restore(self, keys: np.ndarray, table: Floats) -> None:
        """Hold what `first` gave, and nothing else."""
        self._keys = [key.tobytes() for key in keys.reshape(-1, KEY_BYTES)]
        self._places = {key: place for place, key in enumerate(self._keys)}
        self._table = table.copy()

    def around(self, search: Search[None], repair: Repair | None) -> Search[None]:
        """Pass on only the new points of `search`, and answer the others from memory."""
        run, batch = self._run, None
        while True:
            try:
                points = search.send(batch)  # pyright: ignore[reportArgumentType]
            except StopIteration:
                return
            if run.stop is not None:
                return
            if run.noisy and self._size is not None:
                batch = yield points
                continue
            batch = yield from self._answered(np.array(points, dtype=float, order="C"), repair)
            if batch is None:
                return

    def _answered(self, points: Floats, repair: Repair | None) -> Search[Population | None]:
        run, keys = self._run, self._keys_of(points)
        new: dict[bytes, int] = {}
        for row, key in enumerate(keys):
            if key not in self._places:
                new.setdefault(key, row)
        learns = self._size is not None and len(self) < MOST_REMEMBERED
        if learns:
            self._add_stand_ins(points, keys, new, repair)
            if not new:
                run.stop = "converged"
                return None
        elif not new and run.nit:  # A search that stays among known points would never end.
            return (yield points)
        fresh = None if not new else (yield points[list(new.values())])
        if learns and fresh is not None:
            self.add(fresh)
            if len(self) >= (self._size or 0):
                run.stop = run.stop or "converged"
        return fresh if len(new) == len(points) else self._recalled(points, keys, new, fresh)

    def _recalled(
        self, points: Floats, keys: list[bytes], new: dict[bytes, int], fresh: Population | None
    ) -> Population:
        """Put a batch together from its `fresh` points and from memory."""
        blank = self._run.blank
        assert blank is not None
        values = self._table[[self._places.get(key, 0) for key in keys]]
        edges = np.cumsum([1, math.prod(blank.f.shape[1:]), blank.g.shape[1]])
        violation, f, g, h = (part.copy() for part in np.split(values, edges, axis=1))
        batch = Population(points, f.reshape(-1, *blank.f.shape[1:]), violation[:, 0], g, h)
        if fresh is not None:
            order = {key: place for place, key in enumerate(new)}
            rows = [row for row, key in enumerate(keys) if key in order]
            batch[rows] = fresh[[order[keys[row]] for row in rows]]
        return batch

    def _add_stand_ins(
        self, points: Floats, keys: list[bytes], new: dict[bytes, int], repair: Repair | None
    ) -> None:
        """Put unseen points in the place of repeats, until enough of the batch is new."""
        run = self._run
        wanted = min(max(math.ceil(NEW_SHARE * len(points)), run.batch_size), len(points))
        if len(new) >= wanted:
            return
        repeats = run.rng.permutation(sorted(set(range(len(points))) - set(new.values())))
        rows = repeats[: wanted - len(new)].tolist()
        for candidates in self._candidates(points, rows):
            if repair is not None:
                candidates = np.ascontiguousarray(repair(candidates, run.rng), dtype=float)
            for row, candidate, key in zip(
                rows[:], candidates, self._keys_of(candidates), strict=False
            ):
                if key not in self._places and key not in new:
                    points[row], keys[row], new[key] = candidate, key, row
                    rows.remove(row)
            if not rows:
                return

    def _candidates(self, points: Floats, rows: list[int]) -> Iterator[Floats]:
        """Yield a try for each of `rows`, a list that shrinks: near, far, and then in order."""
        run, space = self._run, self._run.space
        assert self._size is not None
        if len(self) >= self._size:
            return
        for reach in range(1, WIDEST_REACH + 1):
            yield _neighbours(run, points[rows], reach)
        yield space.clip(run.rng.uniform(space.low, space.high, (len(rows), space.dimension)))
        last = min(self._size, self.swept + len(self) + SWEEP_PATIENCE)
        while self.swept < last:
            indices = range(self.swept, min(self.swept + SWEEP_BATCH, last))
            grid = _grid_points(space, indices)
            unseen = [at for at, key in enumerate(self._keys_of(grid)) if key not in self._places]
            unseen = unseen[: len(rows)]
            self.swept = indices[unseen[-1] if unseen else -1] + 1
            if unseen:
                yield grid[unseen]

    def _keys_of(self, points: Floats) -> list[bytes]:
        rounded = np.ascontiguousarray(self._run.space.rounded(points))
        rows = rounded.view(f"V{rounded.shape[1] * rounded.itemsize}").ravel().tolist()
        return [blake2b(row, digest_size=KEY_BYTES).digest() for row in rows]


def _counts(space: Space) -> list[int]:
    first, last = space.rounded(space.low).tolist(), space.rounded(space.high).tolist()
    return [int(high) - int(low) + 1 for low, high in zip(first, last, strict=True)]


def _grid_points(space: Space, indices: range) -> Floats:
    """Return the points whose places in the grid, counted as on an odometer, are `indices`."""
    rest, digits = np.array(indices), []
    for count in _counts(space):
        count = min(count, indices.stop)  # This keeps a vast range within NumPy's integers.
        digits.append(rest % count)
        rest = rest // count
    return space.rounded(space.low) + np.column_stack(digits)


def _neighbours(run: Run, points: Floats, reach: int) -> Floats:
    """Move `reach` variables of each point by a few steps. A choice gets any of its options."""
    space, rng, rows = run.space, run.rng, np.arange(len(points))
    free = np.flatnonzero(space.high - space.low > 1.5)  # A fixed integer's box is 1 wide.
    moved = space.rounded(points)
    for columns in rng.choice(free, (reach, len(points))) if len(free) else ():
        steps = rng.integers(1, 2**reach, len(points)) * rng.choice([-1, 1], len(points))
        anywhere = rng.uniform(space.low[columns], space.high[columns])
        stepped = moved[rows, columns] + steps
        stray = (stepped < space.low[columns]) | (stepped > space.high[columns])
        stepped = np.where(stray, stepped - 2 * steps, stepped)
        moved[rows, columns] = np.where(space.unordered[columns], anywhere, stepped)
    return space.rounded(space.clip(moved))
