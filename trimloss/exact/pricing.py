"""The most valuable pattern of each run length, where pieces are not valued in proportion.

An item's worth depends on how many pieces all runs of the pattern make of it. So each number of
pieces across is a choice of its own, and a layout is a multiple-choice knapsack.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.jit import kernel, subroutine
from ..model.instance import Instance
from ..model.layouts import Reel


class Effort(NamedTuple):
    """How hard a layout is searched for. Whatever the effort, its value is bounded."""

    cells: int
    """The most cells across the table of bounds. A wider reel is measured in coarser steps."""
    nodes: int


class Worth(NamedTuple):
    """What the pieces of each item are worth to one pattern that makes q of them in all."""

    size: Ints
    across: Ints
    least: Ints
    most: Ints
    min_runs: int
    pads: bool
    each: Floats
    """The worth of every piece."""
    needed: Floats
    """The further worth of each piece up to `least`."""
    parts: Floats
    """Column k - 1 holds the worth of each k-th part of `least` that q begins or completes."""

    @classmethod
    def of(cls, instance: Instance, each: Floats, needed: Floats, parts: Floats) -> "Worth":
        limits = instance.across, instance.least, instance.most, instance.min_runs, instance.pads
        return cls(instance.size, *limits, each, needed, parts)


@kernel
def best_patterns(
    worth: Worth,
    reel: Reel,
    effort: Effort,
    runs: Ints,
    thresholds: Floats,
    layouts: Ints,
    bounds: Floats,
) -> None:
    """For each run length, find the best layout that is worth more than its threshold.

    Its row of `layouts` stays empty if there is none. `bounds` gets a value that none exceeds.
    """
    items, step = len(worth.size), reel.room // effort.cells + 1
    most_across = 0
    for item in range(items):
        most_across = max(most_across, worth.across[item])
    gains, choices = np.zeros((items, most_across + 1), np.float64), np.zeros(items, np.int64)
    table = np.zeros((items + 1, reel.room // step + 1), np.float64)
    # Each size is rounded down to whole steps, which leaves up to one more cell for each piece.
    spare = (reel.room - reel.floor) // step + (reel.pieces + 1) * (step > 1)
    for left in range(spare + 1, table.shape[1]):
        table[items, left] = -math.inf
    for row in range(len(runs)):
        _value_choices(worth, runs[row], gains, choices)
        _tabulate(worth.size, step, gains, choices, table)
        bounds[row] = _descend(
            worth.size,
            step,
            gains,
            choices,
            table,
            reel,
            effort.nodes,
            thresholds[row],
            layouts[row],
        )


@subroutine
def _value_choices(worth: Worth, runs: int, gains: Floats, choices: Ints) -> None:
    """Set ``gains[item, pieces]`` for each number of pieces up to ``choices[item]``."""
    for item in range(len(choices)):
        least, most = worth.least[item], worth.most[item]
        useful = most // runs if worth.pads else min(most // runs, (least + runs - 1) // runs)
        choices[item] = min(worth.across[item], useful)
        for pieces in range(1, choices[item] + 1):
            made = pieces * runs
            counted = min(made, least)
            gain = worth.each[item] * made + worth.needed[item] * counted
            for column in range(worth.parts.shape[1] if least else 0):
                gain += worth.parts[item, column] * ((column + 1) * counted // least + 1)
            stranded = made < least and most - made < worth.min_runs  # no run can add the rest
            gains[item, pieces] = -math.inf if stranded else gain


@subroutine
def _tabulate(size: Ints, step: int, gains: Floats, choices: Ints, table: Floats) -> None:
    """``table[i, x]``: the most that the items from i on can be worth in x steps of room."""
    cells = table.shape[1]
    for item in range(len(size) - 1, -1, -1):
        here, later = table[item], table[item + 1]
        for left in range(cells):
            here[left] = later[left]
        for pieces in range(1, choices[item] + 1):
            gain, shifted = gains[item, pieces], here[pieces * (size[item] // step) :]
            for left in range(len(shifted)):
                shifted[left] = max(shifted[left], later[left] + gain)


@kernel
def _descend(
    size: Ints,
    step: int,
    gains: Floats,
    choices: Ints,
    table: Floats,
    reel: Reel,
    nodes: int,
    threshold: float,
    layout: Ints,
) -> float:
    """Search depth first with the true sizes, where the table allows more than the best so far."""
    items = len(size)
    counts, value = np.zeros(items, np.int64), np.zeros(items + 1, np.float64)
    room, cells, pieces = reel.room, reel.room // step, reel.pieces
    item, change = 0, min(choices[0], room // size[0], pieces)
    ceiling, best = table[0, cells], threshold
    while item >= 0 and nodes > 0 and best < ceiling:
        nodes -= 1
        counts[item] += change
        room, pieces = room - change * size[item], pieces - change
        cells -= change * (size[item] // step)
        value[item + 1] = value[item] + gains[item, counts[item]]
        if value[item + 1] + table[item + 1, cells] > best:
            if item + 1 < items:
                item += 1
                change = min(choices[item], room // size[item], pieces)
                continue
            if reel.room - room >= max(reel.floor, 1):
                best = value[items]
                for each in range(items):
                    layout[each] = counts[each]
        while item >= 0 and counts[item] == 0:
            item -= 1
        change = -1
    return best if item < 0 else max(best, ceiling)
