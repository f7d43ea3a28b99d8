"""The most profitable pattern of each stock and run length, or all that reach some profit.

A pattern's *profit* is what it adds to the rows at their dual values, less the price of its reels.
The rows `LEAD` and `PATTERNS` are left out of it. An item's worth depends on how many pieces all
runs make of it. So each number of pieces across is a choice of its own, and a layout is a
multiple-choice knapsack.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.jit import kernel, subroutine
from .rows import KINDS, REELS, Rest, entry, most_across


class Effort(NamedTuple):
    """How hard a layout is searched for. Whatever the effort, its profit is bounded."""

    cells: int
    """The most cells across the table of bounds. A wider reel is measured in coarser steps."""
    nodes: int


class Knapsack(NamedTuple):
    """The choices for one stock and run length, and the room to search them in."""

    choices: Ints
    """The most pieces of each item."""
    gains: Floats
    """``gains[item, pieces]``: what those pieces are worth."""
    table: Floats
    """``table[i, x]``: the most that the items from i on can be worth in x steps of room."""
    counts: Ints
    values: Floats
    """What the pieces of the items before each one are worth."""


@kernel
def search_patterns(
    rest: Rest, duals: Floats, effort: Effort, patterns: Ints, profits: Floats, listed: Ints
) -> int:
    """For the stock and the runs that end each row of `patterns`, look above its row of `profits`.

    The best layout is written to the row, which stays empty if there is none, and the profit is
    raised to one that no layout exceeds.

    If `listed` has rows, it instead gets all the layouts above the profit of one pattern. Their
    number is returned, or -1 if the rows or the nodes run out.
    """
    items, widest, found = len(rest.size), 0, 0
    for item in range(items):
        widest = max(widest, rest.across[item])
    sack = Knapsack(
        np.zeros(items, np.int64),
        np.zeros((items, widest + 1), np.float64),
        np.empty((items + 1, effort.cells), np.float64),
        np.zeros(items, np.int64),
        np.zeros(items + 1, np.float64),
    )
    for row in range(len(patterns)):
        stock, runs = patterns[row, -2], patterns[row, -1]
        cost = runs * (rest.price[stock] - duals[REELS] + duals[items * KINDS + rest.lot[stock]])
        step = int(rest.room[stock]) // effort.cells + 1
        _value_choices(rest, duals, runs, sack)
        _tabulate(rest, stock, step, sack)
        worth, found = _descend(
            rest, stock, step, sack, effort.nodes, profits[row] + cost, patterns[row], listed
        )
        profits[row] = worth - cost if worth > profits[row] + cost else profits[row]
    return found


@subroutine
def _value_choices(rest: Rest, duals: Floats, runs: int, sack: Knapsack) -> None:
    for item in range(len(rest.size)):
        sack.choices[item] = most_across(rest, item, runs)
        for pieces in range(1, sack.choices[item] + 1):
            made, gain = pieces * runs, 0.0
            for kind in range(KINDS):
                if duals[item * KINDS + kind]:
                    gain += duals[item * KINDS + kind] * entry(rest, item, kind, made)
            # No further run can add what is missing.
            stranded = made < rest.least[item] and rest.most[item] - made < rest.min_runs
            sack.gains[item, pieces] = -math.inf if stranded else gain


@subroutine
def _tabulate(rest: Rest, stock: int, step: int, sack: Knapsack) -> None:
    """Each size is rounded down to whole steps, which leaves up to one more cell for each piece."""
    items, cells, table = len(rest.size), rest.room[stock] // step + 1, sack.table
    spare = (rest.room[stock] - rest.floor[stock]) // step + (rest.max_pieces + 1) * (step > 1)
    for left in range(cells):
        table[items, left] = 0.0 if left <= spare else -math.inf
    for item in range(items - 1, -1, -1):
        here, later = table[item, :cells], table[item + 1]
        for left in range(cells):
            here[left] = later[left]
        for pieces in range(1, sack.choices[item] + 1):
            gain, shifted = sack.gains[item, pieces], here[pieces * (rest.size[item] // step) :]
            for left in range(len(shifted)):
                shifted[left] = max(shifted[left], later[left] + gain)


@subroutine
def _descend(
    rest: Rest,
    stock: int,
    step: int,
    sack: Knapsack,
    nodes: int,
    best: float,
    layout: Ints,
    listed: Ints,
) -> tuple[float, int]:
    """Search depth first with the true sizes, where the table allows a worth above `best`.

    Returns a worth that no layout exceeds, and the number of layouts that were listed.
    """
    size, items, counts, values = rest.size, len(rest.size), sack.counts, sack.values
    room, cells, pieces = rest.room[stock], rest.room[stock] // step, rest.max_pieces
    for item in range(items):
        counts[item] = 0
    item, change = 0, min(sack.choices[0], room // size[0], pieces)
    ceiling, found = sack.table[0, cells], 0
    while item >= 0 and best < ceiling:
        if nodes == 0:
            return ceiling, -1
        nodes -= 1
        counts[item] += change
        room, pieces = room - change * size[item], pieces - change
        cells -= change * (size[item] // step)
        values[item + 1] = values[item] + sack.gains[item, counts[item]]
        if values[item + 1] + sack.table[item + 1, cells] > best:
            if item + 1 < items:
                item += 1
                change = min(sack.choices[item], room // size[item], pieces)
                continue
            if rest.room[stock] - room >= max(rest.floor[stock], 1):
                if len(listed) == 0:
                    best = values[items]
                elif found < len(listed):
                    layout, found = listed[found], found + 1
                else:
                    return ceiling, -1
                for each in range(items):
                    layout[each] = counts[each]
        while item >= 0 and counts[item] == 0:
            item -= 1
        change = -1
    return best, found
