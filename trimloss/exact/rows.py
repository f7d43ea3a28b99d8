"""The rows of the run-length relaxation, and what a pattern adds to each.

A column is a layout together with its run length. Towards an order of d pieces it counts only the
q = min(pieces that it makes, d) that are needed, so a long run does not serve a small order at a
fraction of a setup. Rounding cuts say that k-ths of an order do not add up for free: since the q
sum to at least d, the floor(k q / d) + 1 of the columns with q > 0 sum to more than k.

Every row asks for at least its amount, so an upper limit has its signs changed. Each item has
`KINDS` rows. After those come a row for each lot, and then `REELS`, `LEAD` and `PATTERNS`.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.jit import lean_kernel, subroutine
from ..model.instance import Instance
from .master import SHORTFALL_COST
from .simplex import Tableau, add_column, dual, optimise

PARTS, FEWEST_PARTS, MOST_CUTS = 7, 2, 200
"""The cuts go up to sevenths of an order. With many widths they stop sooner, but reach halves."""
NEEDED, MOST, SURPLUS, KINDS = 0, PARTS + 1, PARTS + 2, PARTS + 3
"""The rows of an item: the pieces needed, the cuts, the most, and the pieces that cost nothing."""
REELS, LEAD, PATTERNS = -3, -2, -1
"""The last rows: the fewest reels, a pattern that has the longest run, and the most patterns."""


class Rest(NamedTuple):
    """What the kernels know of an instance, or of what is left of one."""

    size: Ints
    across: Ints
    least: Ints
    most: Ints
    room: Ints
    floor: Ints
    price: Floats
    available: Ints
    lot: Ints
    max_pieces: int
    min_runs: int
    longest: int
    pads: bool

    @classmethod
    def of(cls, instance: Instance) -> "Rest":
        items = instance.size, instance.across, instance.least, instance.most
        stocks = instance.room, instance.floor, instance.price, instance.count, instance.lot
        longest = min(instance.longest_run, instance.max_runs)
        return cls(*items, *stocks, instance.max_pieces, instance.min_runs, longest, instance.pads)


class Rows(NamedTuple):
    """The amount of each row, and the highest dual value that it may have."""

    amounts: Floats
    highest: Floats
    """It is 0 for a row that says nothing new, and that is so left out."""

    @classmethod
    def of(cls, instance: Instance, patterns: int, *, led: bool) -> "Rows":
        """Return the rows for at most so many patterns. If `led`, one has the longest run."""
        items, least = len(instance.size), instance.least[:, None]
        amounts, highest = np.zeros((2, items * KINDS + len(instance.lot) - REELS))
        own, own_highest = (each[: items * KINDS].reshape(-1, KINDS) for each in (amounts, highest))
        parts, penalty = np.arange(MOST), SHORTFALL_COST * instance.unit
        useful = (parts < least) & (parts <= max(MOST_CUTS // items, FEWEST_PARTS))
        own[:, :MOST], own_highest[:, :MOST] = parts + 1, penalty * useful
        own[:, NEEDED], own[:, MOST] = instance.least, -instance.most * instance.limited
        own[:, SURPLUS], own_highest[:, SURPLUS] = -instance.quantity, instance.surplus_cost
        own_highest[:, MOST] = penalty * instance.limited
        lots, scarce = (
            items * KINDS + instance.lot,
            instance.count < patterns * instance.longest_run,
        )
        amounts[lots], highest[lots] = -instance.count * scarce, penalty * scarce
        amounts[REELS:] = instance.min_reels, 1, -patterns
        highest[REELS:] = penalty * (instance.min_reels > 0), penalty * led, penalty
        return cls(amounts, highest)


class Program(NamedTuple):
    """The LP over some patterns. Its tableau has only the rows that matter, each scaled to 1."""

    tableau: Tableau
    rows: Ints
    scales: Floats
    unit: float
    patterns: Ints
    """For each column of the tableau, its pieces of each item, its stock and its runs."""
    entries: Floats
    """The room to work out one column in."""

    @classmethod
    def of(cls, instance: Instance, rows: Rows, more: int) -> "Program":
        """Return a program with no patterns, and room for as many as it has rows and `more`."""
        kept = np.flatnonzero(rows.highest)
        scales = 1 / np.maximum(np.abs(rows.amounts[kept]), 1)
        penalties = rows.highest[kept] / (scales * instance.unit)
        tableau = Tableau.of(rows.amounts[kept] * scales, penalties, len(kept) + more)
        patterns = np.zeros((len(tableau.costs), len(instance.size) + 2), np.int64)
        return cls(tableau, kept, scales, instance.unit, patterns, np.zeros(len(kept)))


@subroutine
def entry(rest: Rest, item: int, kind: int, made: int) -> int:
    """Return what a pattern that makes some pieces of an item adds to one of the item's rows."""
    if kind >= MOST:
        return -made
    counted = min(made, rest.least[item])
    return kind * counted // rest.least[item] + 1 if kind and counted else counted


@subroutine
def most_across(rest: Rest, item: int, runs: int) -> int:
    """Return the most pieces of an item that a pattern of so many runs needs to hold."""
    most = min(rest.across[item], rest.most[item] // runs)
    return most if rest.pads else min(most, (rest.least[item] + runs - 1) // runs)


@lean_kernel
def extend(rest: Rest, program: Program, patterns: Ints, pivots: int, duals: Floats) -> int:
    """Add patterns, pivot at most so often, and write the duals. Return the number of pivots.

    The patterns may come from another instance, and are cut down to this one.
    """
    items = len(rest.size)
    for pattern in patterns:
        stock, used = pattern[items], 0
        runs = pattern[-1] = min(pattern[-1], rest.longest, rest.available[stock])
        for item in range(items if runs >= rest.min_runs else 0):
            if pattern[item]:
                pattern[item] = min(pattern[item], most_across(rest, item, runs))
                used += pattern[item] * rest.size[item]
        if used >= max(rest.floor[stock], 1):
            _add(rest, program, pattern, len(duals))
    done = optimise(program.tableau, pivots)
    for at in range(len(program.rows)):
        duals[program.rows[at]] = dual(program.tableau, at) * program.scales[at] * program.unit
    return done


@subroutine
def _add(rest: Rest, program: Program, pattern: Ints, rows: int) -> None:
    items, stock, runs = len(rest.size), pattern[-2], pattern[-1]
    for at in range(len(program.rows)):
        row = program.rows[at]
        item, kind = divmod(row, KINDS)
        if item < items:
            added = entry(rest, item, kind, pattern[item] * runs) if pattern[item] else 0
        elif row < rows + REELS:
            added = -runs * (row - items * KINDS == rest.lot[stock])
        elif row == rows + REELS:
            added = runs
        else:
            added = int(runs == rest.longest) if row == rows + LEAD else -1
        program.entries[at] = added * program.scales[at]
    place = add_column(program.tableau, rest.price[stock] * runs / program.unit, program.entries)
    for at in range(len(pattern) if place >= 0 else 0):
        program.patterns[place, at] = pattern[at]
