"""The primal simplex method on a dense tableau, for small LPs that grow by columns.

The tree solves thousands of LPs with about a hundred rows, each in less time than it takes to hand
one to HiGHS. No bound rests on their accuracy, so the tableau is never factorised afresh.

Every row asks for at least some amount, and may fall short at a penalty. The first columns of the
tableau belong to the rows. Each stands for the row's excess or for its shortfall, by its sign.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.jit import subroutine

GAINING = 1e-7
"""A column enters only if its reduced cost is this far below 0."""
LEAST_PIVOT, OVERSTEP = 1e-8, 1e-10
"""The smallest pivot, and how far a step may pass a limit in order to get a larger one."""
JITTER = 1e-8
"""The rows' amounts are moved apart by up to this much, so that degenerate steps do not cycle."""
GOLDEN = 0.618
"""The multiples of this spread evenly between 0 and 1."""


class Tableau(NamedTuple):
    """The columns in terms of the basis. Entries and costs should be near 1."""

    columns: Floats
    costs: Floats
    """The reduced cost of each column, which is exactly 0 in the basis."""
    lengths: Floats
    """An estimate of each column's squared length (Harris's Devex weights)."""
    used: Ints
    """Its one entry is the number of columns."""
    basis: Ints
    values: Floats
    signs: Floats
    penalties: Floats

    @classmethod
    def of(cls, amounts: Floats, penalties: Floats, more: int) -> "Tableau":
        """Return the tableau of some rows, with room for `more` columns, at least one a row."""
        count = len(amounts)
        basis, columns = np.arange(count), np.empty((count + more, count))
        columns[:count] = np.eye(count)
        values = np.abs(amounts) + JITTER * (np.arange(count, dtype=np.float64) * GOLDEN % 1)
        costs, lengths, used = np.zeros(len(columns)), np.ones(len(columns)), np.array([count])
        signs = np.where(amounts > 0, 1.0, -1.0)
        return cls(columns, costs, lengths, used, basis, values, signs, penalties)


@subroutine
def dual(tableau: Tableau, row: int) -> float:
    """Return the row's dual value."""
    cost = tableau.costs[row]
    return tableau.penalties[row] - cost if tableau.signs[row] > 0 else cost


@subroutine
def add_column(tableau: Tableau, cost: float, entries: Floats) -> int:
    """Add a column, and return its place. If there is no room, it takes that of the dearest."""
    place, rows, length = tableau.used[0], len(entries), 1.0
    if place < len(tableau.costs):
        tableau.used[0] += 1
    else:
        place = rows
        for other in range(rows, len(tableau.costs)):
            place = other if tableau.costs[other] > tableau.costs[place] else place
        if tableau.costs[place] <= 0:
            return -1
    column = tableau.columns[place]
    for row in range(rows):
        column[row] = 0.0
    for row in range(rows):
        if entries[row]:
            cost -= entries[row] * dual(tableau, row)
            _subtract(column, -entries[row] * tableau.signs[row], tableau.columns[row])
    for row in range(rows):
        length += column[row] * column[row]
    tableau.costs[place], tableau.lengths[place] = cost, length
    return place


@subroutine
def optimise(tableau: Tableau, most: int) -> int:
    """Pivot until no column gains, or `most` times. Return the number of pivots."""
    for done in range(most):
        entering = _entering(tableau)
        if entering < 0:
            return done
        column, leaving, shortest = tableau.columns[entering], -1, math.inf
        for row in range(len(column)):
            if (
                column[row] > LEAST_PIVOT
                and tableau.values[row] + OVERSTEP < shortest * column[row]
            ):
                leaving, shortest = row, (tableau.values[row] + OVERSTEP) / column[row]
        if leaving < 0:  # No cost is negative, so only rounding can make a column seem unlimited.
            tableau.costs[entering] = 0.0
        else:
            _pivot(tableau, entering, leaving)
    return most


@subroutine
def _entering(tableau: Tableau) -> int:
    """The column that gains the most for its length, or -1. A row's may change its sign first."""
    costs, chosen, steepest = tableau.costs, -1, 0.0
    for row in range(len(tableau.signs)):
        if costs[row] > tableau.penalties[row] + GAINING:
            costs[row], tableau.signs[row] = (
                tableau.penalties[row] - costs[row],
                -tableau.signs[row],
            )
            _subtract(tableau.columns[row], 2.0, tableau.columns[row])
    for place in range(tableau.used[0]):
        cost = costs[place]
        if cost < -GAINING and cost * cost > steepest * tableau.lengths[place]:
            chosen, steepest = place, cost * cost / tableau.lengths[place]
    return chosen


@subroutine
def _pivot(tableau: Tableau, entering: int, leaving: int) -> None:
    column, values = tableau.columns[entering], tableau.values
    inverse, gain, length = 1 / column[leaving], tableau.costs[entering], 1.0
    step = values[leaving] * inverse
    for row in range(len(column)):
        values[row] = max(values[row] - step * column[row], 0.0)
        length += column[row] * column[row]
    values[leaving] = step
    for place in range(tableau.used[0]):
        factor = tableau.columns[place, leaving] * inverse
        if factor and place != entering:
            _subtract(tableau.columns[place], factor, column)
            tableau.columns[place, leaving] = factor
            tableau.costs[place] -= factor * gain
            tableau.lengths[place] = max(tableau.lengths[place], factor * factor * length)
    for row in range(len(column)):
        column[row] = row == leaving
    tableau.costs[entering], tableau.lengths[entering] = 0.0, 1.0
    tableau.basis[leaving] = entering


@subroutine
def _subtract(column: Floats, factor: float, other: Floats) -> None:
    for row in range(len(column)):
        column[row] -= factor * other[row]
