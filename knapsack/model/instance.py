"""What the solvers see: the items that are still open, in machine integers."""

import math
from dataclasses import dataclass
from decimal import MAX_PREC, Decimal, localcontext
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Ints, Mask
from ..problem import Number, Problem

MOST = 2**52
"""The largest total. Below it, floats hold every sum exactly."""


@dataclass(frozen=True)
class Instance:
    """Every item has a positive value and fits alone, and every resource can run out.

    Numbers with too many digits for `MOST` are rounded up and their capacities down, so a
    selection that fits here always fits the problem.
    """

    values: Ints
    weights: Ints
    """A row for each item."""
    capacities: Ints
    loose_capacities: Ints
    """What bounds must use: they admit every selection that fits the problem."""
    positions: Ints
    """Of the items, in the problem."""
    taken: Ints
    """The problem's items that are chosen in any case."""
    taken_value: Number
    unit: Decimal
    """What one unit of `values` is worth."""

    @classmethod
    def of(cls, problem: Problem) -> Self:
        """Reduce a problem whose required items fit."""
        required = np.array(sorted(problem.required), dtype=np.int64)
        values, places = _whole(problem.values)
        is_open = values > 0
        is_open[required] = is_open[list(problem.excluded)] = False
        rows = []
        for weights, capacity in zip(problem.weights, problem.capacities, strict=True):
            row, _ = _whole(np.append(weights, np.array([capacity], dtype=object)))
            left = int(row[-1] - row[required].sum())
            is_open &= row[:-1] <= left
            rows.append((row[:-1], left))
        rows = [(row, left) for row, left in rows if row[is_open].sum() > left]
        is_free = is_open.copy()
        for row, _ in rows:
            is_free &= row == 0
        positions = np.flatnonzero(is_open & ~is_free)
        taken = np.union1d(required, np.flatnonzero(is_free))

        weights = np.empty((len(positions), len(rows)), dtype=np.int64)
        capacities, loose = np.empty((2, len(rows)), dtype=np.int64)
        for r, (row, left) in enumerate(rows):
            weights[:, r], divisor, is_rounded = _narrowed(row[positions])
            capacities[r] = left // divisor
            loose[r] = capacities[r] + is_rounded * len(positions)
        narrow, divisor, _ = _narrowed(values[positions])
        with localcontext(prec=MAX_PREC):
            taken_value = sum(problem.values[taken].tolist())
            unit = Decimal(divisor).scaleb(-places)
        return cls(narrow, weights, capacities, loose, positions, taken, taken_value, unit)

    def selection(self, chosen: Mask) -> list[int]:
        """The positions in the problem of all that is chosen."""
        return np.union1d(self.taken, self.positions[chosen]).tolist()

    def worth(self, value: int) -> Decimal:
        """A total of `values` as the problem counts it."""
        with localcontext(prec=MAX_PREC):
            return self.taken_value + value * self.unit


def _whole(numbers: NDArray[np.object_]) -> tuple[NDArray[Any], int]:
    """The numbers times 10 to the power `places`, as Python's ints if their sum needs them."""
    flat = numbers.tolist()
    distinct = set(flat)
    decimals = (number for number in distinct if isinstance(number, Decimal))
    places = max((-int(number.as_tuple().exponent) for number in decimals), default=0)
    with localcontext(prec=MAX_PREC):
        whole = {number: int(number * 10**places) for number in distinct}
    fits = max(map(abs, whole.values()), default=0) * len(flat) < 2**63
    return np.fromiter(map(whole.__getitem__, flat), np.int64 if fits else object), places


def _narrowed(numbers: NDArray[Any]) -> tuple[Ints, int, bool]:
    """The numbers over a divisor that brings their sum to `MOST`, and whether they lost digits."""
    divisor = math.gcd(*numbers.tolist()) or 1
    excess = int(numbers.sum()) // divisor // MOST
    divisor *= 10 ** len(str(excess)) if excess else 1
    return (-(-numbers // divisor)).astype(np.int64), divisor, bool(excess)
