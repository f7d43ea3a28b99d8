"""Evaluated points, and Deb's feasibility rules for comparing them."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .arrays import Floats, Ints, Mask
from .jit import kernel, lean_kernel

Rows = Ints | Mask | slice | list[int]
FEW = 64
"""So many points are ranked sooner by comparing every pair than by NumPy's sorting."""


@dataclass(slots=True)
class Population:
    """Points and what their evaluation gave, one a row.

    A point whose objective or constraints were NaN has `f` or `violation` infinite, as
    `scored` says, so no comparison ever meets a NaN.
    """

    x: Floats
    f: Floats
    violation: Floats
    """The sum of all constraint violations; 0 for a feasible point."""
    g: Floats
    """A column for each inequality, met where it is at most 0."""
    h: Floats
    """A column for each equality, met where it is within the run's tolerance of 0."""

    def __len__(self) -> int:
        return len(self.x)

    def __getitem__(self, rows: Rows) -> "Population":
        if isinstance(rows, np.ndarray) and rows.dtype.kind == "i":
            # `take` is several times faster than indexing.
            x, g, h = self.x.take(rows, 0), self.g.take(rows, 0), self.h.take(rows, 0)
            return Population(x, self.f[rows], self.violation[rows], g, h)
        return Population(
            self.x[rows], self.f[rows], self.violation[rows], self.g[rows], self.h[rows]
        )

    def __setitem__(self, rows: Rows, other: "Population") -> None:
        self.x[rows], self.f[rows], self.violation[rows] = other.x, other.f, other.violation
        if self.g.size or self.h.size:
            self.g[rows], self.h[rows] = other.g, other.h

    def __add__(self, other: "Population") -> "Population":
        return Population(*map(np.concatenate, zip(self._columns(), other._columns(), strict=True)))

    def copy(self) -> "Population":
        return Population(
            self.x.copy(), self.f.copy(), self.violation.copy(), self.g.copy(), self.h.copy()
        )

    def best(self) -> int:
        """Return the row of the best point."""
        return 0 if len(self.f) == 1 else best_row(self.f, self.violation)

    def ranking(self) -> Ints:
        """Return the rows from best to worst."""
        if len(self.f) <= FEW:
            return _ranking(self.f, self.violation)
        if np.count_nonzero(self.violation):
            return np.lexsort((self.f, self.violation))
        rows = self.f.argsort()  # It is several times quicker, but may put ties in any order.
        return self.f.argsort(kind="stable") if _has_ties(self.f, rows) else rows

    def fittest(self, count: int) -> "Population":
        return self[self.ranking()[:count]]

    def key(self, row: int) -> tuple[float, float]:
        """Return what a point is compared by. A smaller key is a better point."""
        return self.violation.item(row), self.f.item(row)

    def _columns(self) -> tuple[Floats, ...]:
        return self.x, self.f, self.violation, self.g, self.h


def scored(x: Floats, f: Floats, g: Floats, h: Floats, equality_tolerance: float) -> Population:
    """Return evaluated points as a population. A NaN makes its point infinitely infeasible."""
    violation = np.empty(len(x))
    _sum_violations(violation, f.reshape(len(x), -1), g, h, equality_tolerance)
    return Population(x, f, violation, g, h)


def unconstrained(x: Floats, f: Floats) -> Population:
    """Do as `scored` does, and sooner, for points with one value each and no constraints."""
    violation, none = np.empty(len(f)), _no_columns(len(f))
    _mark_nan(violation, f)
    return Population(x, f, violation, none, none)


@lru_cache(maxsize=256)
def _no_columns(rows: int) -> Floats:
    return np.empty((rows, 0))


@lean_kernel
def _mark_nan(violation: Floats, f: Floats) -> None:
    for row in range(len(f)):
        violation[row] = 0.0
        if np.isnan(f[row]):
            f[row] = violation[row] = np.inf


@kernel
def _sum_violations(violation: Floats, f: Floats, g: Floats, h: Floats, tolerance: float) -> None:
    for row in range(len(violation)):
        total = 0.0
        for k in range(g.shape[1]):
            total += np.maximum(g[row, k], 0.0)
        for k in range(h.shape[1]):
            total += np.maximum(abs(h[row, k]) - tolerance, 0.0)
        for k in range(f.shape[1]):
            if np.isnan(f[row, k]):
                f[row, k] = total = np.inf
        violation[row] = np.inf if np.isnan(total) else total


@kernel
def precedes(f: float, violation: float, other_f: float, other_violation: float) -> bool:
    """Deb's rules: the smaller violation wins, and at equal violation the smaller objective."""
    return violation < other_violation or (violation == other_violation and f < other_f)


@kernel
def _ranking(f: Floats, violation: Floats) -> Ints:
    """Put each row after all that beat it, and after the earlier rows that are level with it."""
    rows = np.full(len(f), -1)
    for row in range(len(f)):
        place, value, missed = 0, f[row], violation[row]
        for other in range(len(f)):  # It has no branches, unlike `precedes`, so it vectorises.
            level = violation[other] == missed
            place += (violation[other] < missed) | (level & (f[other] < value))
        while rows[place] >= 0:
            place += 1
        rows[place] = row
    return rows


@lean_kernel
def _has_ties(f: Floats, rows: Ints) -> bool:
    ties = 0
    for place in range(1, len(rows)):
        ties += f[rows[place - 1]] == f[rows[place]]
    return ties > 0


@lean_kernel
def best_row(f: Floats, violation: Floats) -> int:
    best = 0
    for row in range(1, len(f)):
        if precedes(f[row], violation[row], f[best], violation[best]):
            best = row
    return best
