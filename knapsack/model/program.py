"""An integer program in machine numbers, and the bound that any prices prove for it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ...core.arrays import Floats, Ints
from ...core.jit import lean_kernel

Sparse = Any
"""A `csr_array`. Type checkers misread its shape and its operators."""

EPSILON = 2.0**-52
"""Twice the relative error of one operation on floats."""
ROUND_UP = 1 + 8 * EPSILON
"""A factor that outweighs the rounding of the few operations that led to a positive number."""


class FloatRows(NamedTuple):
    """A program's numbers as floats, which hold them exactly. The links follow the dense rows."""

    values: Floats
    dense: Floats
    starts: Ints
    columns: Ints
    entries: Floats
    limits: Floats
    sizes: Floats
    """For each row, the sum of the magnitudes of its limit and of its terms at their largest."""
    value_size: float


@dataclass(frozen=True)
class Program:
    """Maximise ``values @ x`` over whole numbers from 0 to `upper`.

    The dense rows are ``x @ weights <= capacities``, and the sparse ones, which link items to
    each other, are ``links @ x <= link_limits``. The magnitudes of the terms of any row add up
    to less than 2**53, so floats hold every sum exactly.
    """

    values: Ints
    upper: Ints
    weights: Ints
    capacities: Ints
    links: Sparse
    link_limits: Ints

    @cached_property
    def floats(self) -> FloatRows:
        links, limits = self.links, np.concatenate([self.capacities, self.link_limits])
        dense, upper = np.array(self.weights.T, dtype=float, order="C"), self.upper.astype(float)
        return FloatRows(
            self.values.astype(float),
            dense,
            links.indptr.astype(np.int64),
            links.indices.astype(np.int64),
            links.data.astype(float),
            limits.astype(float),
            np.abs(limits) + np.concatenate([np.abs(dense) @ upper, abs(links) @ upper]),
            float(np.abs(self.values) @ upper),
        )

    def admits(self, x: Ints) -> bool:
        """Whether a point keeps every limit, in whole numbers."""
        return bool(
            ((x >= 0) & (x <= self.upper)).all()
            and (x @ self.weights <= self.capacities).all()
            and (self.links @ x <= self.link_limits).all()
        )

    def within(self, low: Ints, high: Ints) -> "Part":
        """Return the part between two corners, without the rows that cannot be broken there."""
        columns = np.flatnonzero(low < high)
        upper, weights, links = (high - low)[columns], self.weights[columns], self.links[:, columns]
        capacities = self.capacities - low @ self.weights
        limits = self.link_limits - self.links @ low
        dense = upper @ np.maximum(weights, 0) > capacities
        sparse = np.flatnonzero(links.multiply(links > 0) @ upper > limits)
        program = Program(
            self.values[columns],
            upper,
            weights[:, dense],
            capacities[dense],
            csr_array(links[sparse]),
            limits[sparse],
        )
        return Part(program, columns, low, int(self.values @ low))


@dataclass(frozen=True)
class Part:
    """A program over some columns of a larger one, counted from the corner `low`."""

    program: Program
    columns: Ints
    low: Ints
    offset: int
    """The total value of `low`."""

    def expand(self, x: Ints) -> Ints:
        """Return a point of the part as a point of the larger program."""
        point = self.low.copy()
        point[self.columns] += x
        return point


@lean_kernel
def safe_bound(
    margins: Floats, rows: FloatRows, prices: Floats, low: Ints, high: Ints, value_factor: float
) -> float:
    """Return a number that no feasible point between two corners exceeds, and fill `margins`.

    For any prices y >= 0, a feasible x has c x <= y b + (c - y A) x, which is largest at a
    corner. So the prices need not be accurate. What this sum can lose to rounding is added, as
    Neumaier and Shcherbina (2004) propose: no term passes through more operations than there
    are columns and twice the rows, and `size` is the sum of the terms' magnitudes.

    With `value_factor` 0 instead of 1, a result below 0 proves that no point is feasible.
    """
    for j in range(len(margins)):
        margins[j] = value_factor * rows.values[j]
    bound, size = 0.0, value_factor * rows.value_size
    operations = len(margins) + 4
    for r in range(len(prices)):
        price, link = prices[r], r - len(rows.dense)
        if not price > 0:
            continue
        bound += price * rows.limits[r]
        size += price * rows.sizes[r]
        operations += 2
        if link < 0:
            for j in range(len(margins)):
                margins[j] -= price * rows.dense[r, j]
        else:
            for at in range(rows.starts[link], rows.starts[link + 1]):
                margins[rows.columns[at]] -= price * rows.entries[at]
    for j in range(len(margins)):
        bound += margins[j] * (high[j] if margins[j] > 0 else low[j])
    return bound + operations * EPSILON * size


@lean_kernel
def narrow(low: Ints, high: Ints, margins: Floats, room: float) -> None:
    """Shrink a box to the points that lie at most `room` below the bound that `margins` gave.

    Each step away from a column's better end costs its margin.
    """
    for j in range(len(margins)):
        cost = abs(margins[j])
        if cost * (high[j] - low[j]) > room:
            steps = min(int(room / cost * ROUND_UP), high[j] - low[j])
            if margins[j] > 0:
                low[j] = high[j] - steps
            else:
                high[j] = low[j] + steps
