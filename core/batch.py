"""The points that an algorithm waits for, and those of them that have come back."""

from collections.abc import Sequence

import numpy as np

from .arrays import Floats, Ints
from .population import Population

STRAY = -1
"""The row of a point that was evaluated, but that the algorithm is no longer asking for."""


class Batch:
    """A batch that comes back in parts, in any order."""

    def __init__(self, points: Floats) -> None:
        self.points = points
        self.missing = len(points)
        self._open = ~np.zeros(len(points), dtype=bool)
        self._parts: list[tuple[Ints, Population]] = []

    def open_rows(self) -> Ints:
        return self._open.nonzero()[0]

    def awaits(self, rows: Ints, x: Floats) -> bool:
        """Whether these rows are still open, and hold these points."""
        inside = bool(((rows >= 0) & (rows < len(self.points))).all())
        return inside and self._open[rows].all().item() and np.array_equal(self.points[rows], x)

    def add(self, rows: Ints, part: Population) -> None:
        self._parts.append((rows, part))
        self._open[rows] = False
        self.missing -= len(rows)

    def evaluated(self, blank: Population) -> Population:
        """Return the points that have come back, in the order in which they were asked for."""
        rows, parts = zip(*self._parts, strict=True)
        whole, order = joined(parts, blank), np.concatenate(rows).tolist()
        return whole if order == sorted(order) else whole[np.argsort(order)]


def valueless(x: Floats, blank: Population | None = None) -> Population:
    """Return points that have no value, with the columns of `blank` if that is known."""
    f, g, h = ((), (0,), (0,)) if blank is None else shape_of(blank)
    count = len(x)
    constraints = (np.full((count, *shape), np.nan) for shape in (g, h))
    return Population(x, np.full((count, *f), np.inf), np.full(count, np.inf), *constraints)


def shape_of(points: Population) -> tuple[tuple[int, ...], ...]:
    """Return the shapes of one point's objectives, inequalities and equalities."""
    return points.f.shape[1:], points.g.shape[1:], points.h.shape[1:]


def is_valueless(points: Population) -> bool:
    """Whether points tell nothing, not even how many values the problem has."""
    return shape_of(points) == ((), (0,), (0,)) and bool((points.violation == np.inf).all())


def joined(parts: Sequence[Population], blank: Population | None) -> Population:
    """Concatenate populations, of which the valueless ones may lack the columns of `blank`."""
    shape = shape_of(parts[0] if blank is None else blank)
    whole = [part if shape_of(part) == shape else valueless(part.x, blank) for part in parts]
    return Population(*map(np.concatenate, zip(*map(Population._columns, whole), strict=True)))
