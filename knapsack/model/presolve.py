"""What follows from the rules before any search. All of it is worked out in exact whole numbers."""

from dataclasses import dataclass
from decimal import MAX_PREC, Decimal, localcontext
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog

from ...core.arrays import Ints, Mask
from ...core.errors import InputError
from ..amounts import Number
from ..problem import Problem
from ..rules import ItemCount, Minimum
from .links import Infeasible, Links, OpenLinks

Wholes = NDArray[Any]
"""Machine integers, or Python's where a sum could overflow those."""

MAX_COPIES = 10**9
"""The most copies of one item that may fit. It keeps every total within the range of floats."""
ENDLESS = 10**500
"""This stands for no limit. It is beyond the ratio of any two amounts."""
MOST_PASSES = 8
"""Limits can tighten each other by one copy a pass, so the passes are not run to their end."""


class Row(NamedTuple):
    """The rule ``amounts @ counts <= limit``."""

    amounts: Wholes
    limit: int
    resource: int | None = None
    """The resource whose capacity this is, if it is one."""
    places: int = 0
    """The decimal point was moved by this many places to make the numbers whole."""


@dataclass(frozen=True)
class Presolved:
    """The least and greatest count of each item, and the rules that these do not settle."""

    low: Ints
    high: Ints
    rows: list[Row]
    links: OpenLinks


def presolve(problem: Problem, values: Wholes, *, spare: int) -> Presolved:
    """Settle what can be settled, or raise `Infeasible`.

    Args:
        problem: The problem as given.
        values: Its values, as whole numbers.
        spare: How many selections are wanted besides the best. Without any, an item that can
            only help is taken and one that can only harm is left.
    """
    rows, links = _rows(problem), Links(problem)
    low = np.zeros(len(values), dtype=np.int64)
    high = np.array([ENDLESS if most is None else most for most in problem.quantities], object)
    low[list(problem.required)], high[list(problem.excluded)] = 1, 0
    links.propagate(low, high)
    if high.max(initial=0) > MAX_COPIES:
        _limit_copies(problem, values, rows, low, high, spare)
    high = high.astype(np.int64)
    rows = [row._replace(amounts=widened(row.amounts, high)) for row in rows]
    for _ in range(MOST_PASSES):
        before = (high - low).sum()
        for row in rows:
            _tighten(row, low, high)
        links.propagate(low, high)
        rows = [row for row in rows if _can_break(row, low, high)]
        if not spare:
            _settle_dominated(values, rows, links.still_open(low, high), low, high)
        if (high - low).sum() == before:
            break
    for row in rows:
        _slack(row, low, high)
    rows = [row for row in rows if _can_break(row, low, high)]
    return Presolved(low, high, rows, links.still_open(low, high))


def as_wholes(numbers: NDArray[np.object_], limit: Number = 0) -> Row:
    """Move the decimal point of some numbers and their limit until all are whole."""
    flat = numbers.tolist()
    distinct = {*flat, limit}
    decimals = (number for number in distinct if isinstance(number, Decimal))
    places = max([0, *(-int(number.as_tuple().exponent) for number in decimals)])
    with localcontext(prec=MAX_PREC):
        whole = {number: int(number * 10**places) for number in distinct}
    fits = max(map(abs, whole.values())) * len(flat) < 2**62
    amounts = np.fromiter(map(whole.__getitem__, flat), np.int64 if fits else object, len(flat))
    return Row(amounts, whole[limit], places=places)


def widened(amounts: Wholes, high: Ints) -> Wholes:
    """Return the amounts as Python's ints if their total over all copies needs them."""
    fits = int(np.abs(amounts).max(initial=0)) * int(high.sum()) < 2**62
    return amounts if fits else amounts.astype(object)


def _rows(problem: Problem) -> list[Row]:
    rows = [
        as_wholes(problem.weights[r], capacity)._replace(resource=r)
        for r, capacity in enumerate(problem.capacities)
        if capacity is not None
    ]
    for minimum in problem.rules_of(Minimum):
        row = as_wholes(problem.weights[minimum.resource], minimum.amount)
        rows.append(Row(-row.amounts, -row.limit))
    for count in problem.rules_of(ItemCount):
        sign = 1 if count.at_most else -1
        rows.append(Row(np.full(len(problem.items), sign), sign * count.number))
    return rows


def _slack(row: Row, low: Wholes, high: Wholes) -> int:
    """Return what is left of a row's limit when it is used least."""
    slack = row.limit - int(row.amounts @ np.where(row.amounts > 0, low, high))
    if slack < 0:
        raise Infeasible
    return slack


def _can_break(row: Row, low: Ints, high: Ints) -> bool:
    return int(row.amounts @ np.where(row.amounts > 0, high, low)) > row.limit


def _tighten(row: Row, low: Ints, high: Ints) -> None:
    """No item can move further from its lightest count than the row's slack pays for."""
    slack, sizes = _slack(row, low, high), np.abs(row.amounts)
    at = np.flatnonzero(sizes * (high - low) > slack)
    if len(at):
        steps, uses = (slack // sizes[at]).astype(np.int64), row.amounts[at] > 0
        high[at[uses]] = low[at[uses]] + steps[uses]
        low[at[~uses]] = high[at[~uses]] - steps[~uses]


def _settle_dominated(
    values: Wholes, rows: list[Row], links: OpenLinks, low: Ints, high: Ints
) -> None:
    prerequisites, groups, owed = links
    helps, harms = np.asarray(values > 0, dtype=bool), np.asarray(values <= 0, dtype=bool)
    for row in rows:
        helps |= row.amounts < 0
        harms |= row.amounts > 0
    harms[prerequisites[:, 0]] = helps[prerequisites[:, 1]] = True
    harms[[item for group in groups for item in group]] = True
    helps[[item for group in owed for item in group]] = True
    high[~helps] = low[~helps]
    low[~harms] = high[~harms]


def _limit_copies(
    problem: Problem, values: Wholes, rows: list[Row], low: Ints, high: Wholes, spare: int
) -> None:
    """Bring every `high` down to `MAX_COPIES` without losing a wanted selection, or refuse."""
    rows = [Row(row.amounts.astype(object), row.limit) for row in rows]
    for blended in (False, True):
        if blended:
            rows += _blend(rows, high > MAX_COPIES)
        for _ in range(MOST_PASSES):
            # Copies of no value are wanted only until the rows that they help are sure to hold.
            wanted = np.where(values > 0, high, 1 + spare)
            for row in rows:
                slack, uses, adds = _slack(row, low, high), row.amounts > 0, row.amounts < 0
                high[uses] = np.minimum(high[uses], low[uses] + slack // row.amounts[uses])
                excess = row.amounts[uses] @ high[uses] - row.limit
                wanted[adds] = np.maximum(wanted[adds], 1 + spare + excess // -row.amounts[adds])
            np.minimum(high, wanted, out=high)
            if high.max() <= MAX_COPIES:
                return
    name = problem.items[int(np.argmax(np.where(values > 0, high, high > MAX_COPIES)))]
    raise InputError(
        f"nothing limits {name!r} to the {MAX_COPIES:,} copies that are allowed; give it a quantity"
    )


def _blend(rows: list[Row], endless: Mask) -> list[Row]:
    """Return a sum of multiples of the rows that all the endless items use, if there is one.

    Where one item frees what another uses, no single row limits either.
    """
    if not rows:
        return []
    amounts = np.array([row.amounts[endless] for row in rows])
    sizes = np.maximum(np.abs(amounts).max(axis=1), 1)
    shares = (amounts / sizes[:, None]).astype(float).T
    lp = linprog(np.ones(len(rows)), -shares, -np.ones(len(shares)))
    if not lp.success:
        return []
    factors = np.array([int(max(share, 0) * 2**40) for share in lp.x]) * (
        sizes.max() * 2**20 // sizes
    )
    limit = factors @ np.array([row.limit for row in rows], dtype=object)
    return [Row(factors @ np.array([row.amounts for row in rows]), limit)]
