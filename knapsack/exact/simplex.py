"""A dual simplex method on a dense tableau, for the many small LPs of a branch and bound.

It only proposes prices and points. `safe_bound` turns the prices into proofs, so rounding here
can slow a proof down but cannot make it wrong.

Every column has two finite bounds. So any basis is dual feasible once each nonbasic column
stands at the bound that its reduced cost favours, and one tableau serves all nodes in turn.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.jit import lean_kernel
from ..model.program import Program

TOLERANCE = 1e-9
"""Smaller violations count as none, and smaller entries are no pivots."""
NONE = -1


class Tableau(NamedTuple):
    """The variables are the n columns, and then a slack for each of the m rows.

    `table` has m + 1 rows and n + 1 columns. Row i says that ``basic[i] + table[i, :n] @ nonbasic
    = table[i, n]``. The last row says the same of the objective, so it holds the reduced costs
    with their signs turned.
    """

    table: Floats
    basic: Ints
    nonbasic: Ints
    basic_values: Floats
    """The last one is the objective's."""
    nonbasic_values: Floats
    directions: Floats
    """Which way each nonbasic variable can move: 1 up, -1 down, or 0 if it is fixed."""
    first_table: Floats
    """The table in which all slacks are basic."""
    scales: Floats
    """What each row, and last the objective, was divided by."""


def new_tableau(program: Program) -> Tableau:
    rows = program.floats
    entries = np.vstack([rows.dense, program.links.toarray(), -rows.values])
    scales = np.abs(entries).max(axis=1, initial=1)
    table = np.column_stack([entries, np.append(rows.limits, 0)]) / scales[:, None]
    table, (m, n) = np.ascontiguousarray(table), (len(rows.limits), len(rows.values))
    places = np.arange(n, n + m), np.arange(n)
    return Tableau(table.copy(), *places, np.zeros(m + 1), np.zeros(n), np.zeros(n), table, scales)


@lean_kernel
def reset(tableau: Tableau) -> None:
    """Go back to the first basis, which rids the table of the errors that pivots have left."""
    n = len(tableau.nonbasic)
    for i in range(len(tableau.table)):
        for k in range(n + 1):
            tableau.table[i, k] = tableau.first_table[i, k]
    for k in range(n):
        tableau.nonbasic[k] = k
    for i in range(len(tableau.basic)):
        tableau.basic[i] = n + i


@lean_kernel
def optimise(tableau: Tableau, low: Ints, high: Ints, cutoff: float) -> tuple[int, int, float]:
    """Pivot until the LP between two corners is solved, or its value has fallen below `cutoff`.

    Returns the number of pivots. If a row cannot be met, it also returns that row and the way in
    which its basic variable would have to move; otherwise `NONE` and 0.
    """
    m, n = len(tableau.basic), len(low)
    _place(tableau, low, high)
    most = 2 * (m + n) + 20  # Past this it is taken to cycle. Its prices still give a bound.
    for pivots in range(most):
        row, shortfall = NONE, 0.0
        for i in range(m):
            at, value = tableau.basic[i], tableau.basic_values[i]
            wanted = min(max(value, low[at]), high[at]) if at < n else max(value, 0.0)
            if abs(wanted - value) > max(abs(shortfall), TOLERANCE):
                row, shortfall = i, wanted - value
        if row == NONE or tableau.basic_values[m] * tableau.scales[m] < cutoff:
            return pivots, NONE, 0.0
        way = 1.0 if shortfall > 0 else -1.0
        column, _ = ratio_test(tableau, row, way)
        if column == NONE:
            return pivots, row, way
        leaving = tableau.basic[row]
        _pivot(tableau, row, column, shortfall)
        tableau.directions[column] = 0 if leaving < n and low[leaving] == high[leaving] else way
    return most, NONE, 0.0


@lean_kernel
def ratio_test(tableau: Tableau, row: int, way: float) -> tuple[int, float]:
    """Return the column that moves a row's basic variable one way most cheaply, and that cost."""
    table, m = tableau.table, len(tableau.basic)
    best, best_cost, best_effect = NONE, 1.0, 0.0
    for k in range(len(tableau.nonbasic)):
        effect = -way * tableau.directions[k] * table[row, k]
        cost = abs(table[m, k]) + TOLERANCE**1.5  # Among equal costs, the larger pivot wins.
        if (effect > TOLERANCE) & (cost * best_effect < best_cost * effect):
            best, best_cost, best_effect = k, cost, effect
    return best, best_cost / best_effect if best_effect else np.inf


@lean_kernel
def read_prices(prices: Floats, tableau: Tableau, row: int, way: float) -> None:
    """Fill in which multiples of the program's rows add up to a row of the table, times `way`.

    For the last row these are the LP's prices. For a row that cannot be met they prove that.
    """
    m, n = len(tableau.basic), len(tableau.nonbasic)
    factor = way * (tableau.scales[m] if row == m else 1.0)
    for r in range(m):
        prices[r] = 0.0
    for k in range(n):
        r = tableau.nonbasic[k] - n
        if r >= 0:
            prices[r] = factor * tableau.table[row, k] / tableau.scales[r]
    if row < m and tableau.basic[row] >= n:
        r = tableau.basic[row] - n
        prices[r] = factor / tableau.scales[r]


@lean_kernel
def _place(tableau: Tableau, low: Ints, high: Ints) -> None:
    """Put each nonbasic variable at its better bound, and work out the basic ones."""
    table, m, n = tableau.table, len(tableau.basic), len(low)
    for i in range(m + 1):
        tableau.basic_values[i] = table[i, n]
    for k in range(n):
        at, value, direction = tableau.nonbasic[k], 0.0, 1.0
        if at < n:
            is_high = table[m, k] < 0 or (table[m, k] == 0 and tableau.directions[k] < 0)
            value = float(high[at] if is_high else low[at])
            direction = 0.0 if low[at] == high[at] else -1.0 if is_high else 1.0
        tableau.nonbasic_values[k], tableau.directions[k] = value, direction
        if value:
            for i in range(m + 1):
                tableau.basic_values[i] -= table[i, k] * value


@lean_kernel
def _pivot(tableau: Tableau, row: int, column: int, shortfall: float) -> None:
    """Move the column's variable until the row's has made up its shortfall, and exchange them."""
    table, values = tableau.table, tableau.basic_values
    pivot = table[row, column]
    step = -shortfall / pivot
    entering, leaving = tableau.nonbasic_values[column] + step, values[row] + shortfall
    table[row, column] = 1.0
    for k in range(table.shape[1]):
        table[row, k] *= 1 / pivot
    for i in range(len(table)):
        factor = table[i, column]
        if i != row and factor != 0:
            values[i] -= factor * step
            table[i, column] = 0.0
            for k in range(table.shape[1]):
                table[i, k] -= factor * table[row, k]
    values[row], tableau.nonbasic_values[column] = entering, leaving
    tableau.basic[row], tableau.nonbasic[column] = tableau.nonbasic[column], tableau.basic[row]
