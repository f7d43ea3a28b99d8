"""What the solvers see: the items that are still open, as a program in machine integers."""

import math
from dataclasses import dataclass
from decimal import MAX_PREC, Decimal, localcontext
from fractions import Fraction
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse import csr_array, vstack

from ...core.arrays import Floats, Ints
from ..problem import Problem
from .presolve import Presolved, Row, Wholes, as_wholes, presolve, widened
from .program import Program, Sparse

LARGEST_TOTAL = 2**52
"""Rows are divided until their terms add up to this. Rounding up then stays below 2**53."""


@dataclass(frozen=True)
class Instance:
    """A column counts the copies of an item beyond those that every selection takes.

    An item with copies that is linked to others has two columns. The links see the first copy,
    and the further copies need that one. A group from which exactly one item is taken is a
    group of at most one, together with a last dense row that counts the owed groups filled.

    Numbers with too many digits are rounded so that the program is a relaxation: it admits every
    selection that keeps the rules, and gives none less than it is worth.
    """

    problem: Problem
    program: Program
    tight_capacities: Ints
    """A selection within these surely keeps the rules. They differ only after rounding."""
    rounded_rows: list[Row]
    """The rows that lost digits, as they were. They are over all the items."""
    is_rounded: bool
    prerequisites: Ints
    """Each row holds a column and the column that it needs, which has one copy."""
    groups: Sparse
    """Each row marks columns with one copy, of which at most one is taken."""
    owed: int
    """How many groups must yet be filled."""
    positions: Ints
    """The item of each column."""
    base: Ints
    """How many copies of each item are taken in any case."""
    exact_values: Wholes
    """The values of all the items, in steps of `step`."""
    step: Decimal
    divisor: int
    """One unit of the program's values is this many steps."""
    price_units: list[tuple[int, int, float]]
    """For each capacity: its row, its resource, and what turns the row's price into its own."""

    @classmethod
    def of(cls, problem: Problem, *, spare: int = 0) -> Self:
        """Reduce a problem, or raise `Infeasible`. `spare` is explained at `presolve`."""
        values = as_wholes(problem.values)
        found = presolve(problem, values.amounts, spare=spare)
        positions, upper, prerequisites, groups, owed = _columns(found)
        exact_values = widened(values.amounts, found.high)
        gains, rows = _narrowed(exact_values[positions], upper), []
        weights = np.empty((len(positions), len(found.rows) + bool(owed.shape[0])), dtype=np.int64)
        tight, loose = np.empty((2, weights.shape[1]), dtype=np.int64)
        for r, row in enumerate(found.rows):
            rows.append(narrowed := _narrowed(row.amounts[positions], upper))
            weights[:, r] = narrowed.amounts
            tight[r] = (row.limit - int(row.amounts @ found.low)) // narrowed.divisor
            loose[r] = tight[r] + narrowed.error
        if owed.shape[0]:
            weights[:, -1], tight[-1], loose[-1] = -owed.sum(axis=0), *[-owed.shape[0]] * 2
        unit = Fraction(gains.divisor, 10**values.places)
        return cls(
            problem,
            Program(gains.amounts, upper, weights, loose, *_links(prerequisites, groups, upper)),
            tight,
            [row for row, narrowed in zip(found.rows, rows, strict=True) if narrowed.error],
            any(each.error for each in (gains, *rows)),
            prerequisites,
            groups,
            owed.shape[0],
            positions,
            found.low,
            exact_values,
            Decimal(f"1e-{values.places}"),
            gains.divisor,
            [
                (r, row.resource, float(unit * 10**row.places / rows[r].divisor))
                for r, row in enumerate(found.rows)
                if row.resource is not None
            ],
        )

    @property
    def is_linked(self) -> bool:
        return len(self.program.link_limits) > 0

    def selection(self, x: Ints) -> tuple[list[int], list[int]]:
        """Return the positions in the problem of all that a point takes, and their counts."""
        counts = self._counts(x)
        selected = np.flatnonzero(counts)
        return selected.tolist(), counts[selected].tolist()

    def fits(self, x: Ints) -> bool:
        """Whether a point that the program admits is within the exact capacities too."""
        if (x @ self.program.weights <= self.tight_capacities).all():
            return True
        counts = self._counts(x)
        return all(int(row.amounts @ counts) <= row.limit for row in self.rounded_rows)

    def steps(self, x: Ints) -> int:
        """Return exactly what a point adds to the value of `base`, in steps."""
        return int(self.exact_values[self.positions] @ x)

    def worth(self, steps: int) -> Decimal:
        """Return the value, as the problem counts it, that lies so many steps above `base`."""
        with localcontext(prec=MAX_PREC):
            return (int(self.exact_values @ self.base) + steps) * self.step

    def resource_prices(self, prices: Floats) -> list[float]:
        """Return the rows' prices as the value of one more unit of each resource."""
        per_resource = [0.0] * len(self.problem.resources)
        for row, resource, unit in self.price_units:
            per_resource[resource] = float(prices[row]) * unit
        return per_resource

    def _counts(self, x: Ints) -> Ints:
        counts = self.base.copy()
        np.add.at(counts, self.positions, x)
        return counts


class _Narrowed(NamedTuple):
    amounts: Ints
    divisor: int
    error: int
    """No total is overstated by more than this."""


def _narrowed(amounts: Wholes, upper: Ints) -> _Narrowed:
    """Divide the amounts, rounding up, so that their terms add up to `LARGEST_TOTAL` at most."""
    divisor = math.gcd(*amounts.tolist()) or 1
    excess = int(np.abs(amounts) @ upper) // divisor // LARGEST_TOTAL
    divisor *= 10 ** len(str(excess)) if excess else 1
    error = int(upper[amounts % divisor != 0].sum()) if excess else 0
    return _Narrowed((-(-amounts // divisor)).astype(np.int64), divisor, error)


def _columns(found: Presolved) -> tuple[Ints, Ints, Ints, Sparse, Sparse]:
    """Return each column's item and greatest count, and the open links in terms of columns."""
    pairs, groups, owed = found.links
    items = np.flatnonzero(found.low < found.high)
    upper, column = (found.high - found.low)[items], np.full(len(found.low), -1)
    column[items] = np.arange(len(items))
    linked = np.union1d(pairs, [item for group in groups for item in group]).astype(np.int64)
    split = column[linked][upper[column[linked]] > 1]
    further = len(items) + np.arange(len(split))
    upper = np.concatenate([upper, upper[split] - 1])
    upper[split] = 1

    def marks(sets: list[list[int]]) -> Sparse:
        members = column[[item for each in sets for item in each]]
        starts = np.cumsum([0, *map(len, sets)])
        return csr_array((np.ones_like(members), members, starts), (len(sets), len(upper)))

    prerequisites = np.concatenate([column[pairs], np.column_stack([further, split])])
    return np.concatenate([items, items[split]]), upper, prerequisites, marks(groups), marks(owed)


def _links(prerequisites: Ints, groups: Sparse, upper: Ints) -> tuple[Sparse, Ints]:
    """A column with u copies that needs another has x - u y <= 0; a group's sum is at most 1."""
    count = len(prerequisites)
    entries = np.column_stack([np.ones(count, dtype=np.int64), -upper[prerequisites[:, 0]]])
    starts = 2 * np.arange(count + 1)
    needs = csr_array((entries.ravel(), prerequisites.flatten(), starts), (count, len(upper)))
    return csr_array(vstack([needs, groups])), np.repeat([0, 1], [count, groups.shape[0]])
