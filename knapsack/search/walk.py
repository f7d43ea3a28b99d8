"""A short tabu walk from a trial, which keeps the best selection that fits on its way.

The walk swaps one item for another and may overfill resources, at a price. It weighs all swaps
within a window at once, in coarse 16-bit numbers. Those only steer: a selection is kept after
a check in whole numbers. A swap that would leave two moved items in a clash is never made.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Ints, Mask
from ...core.jit import lean_kernel
from ...core.operators.streams import random_index
from .simd import FULL, LANES, barred, least, lesser, load, minus, plus, spread, store
from .tables import LARGEST, Choice, Coarse, Tables, note_toggle

BLANKS = 3
"""Empty places on each side of the window. A swap with one adds or drops an item."""
STEPS = 30
"""A longer walk gains less than a new trial from DE does in the same time."""
SHORTFALL, IS_BLANK, TENURE, COST, BLOCKED = range(5)


class Window(NamedTuple):
    """The items that a walk may swap: chosen ones in rows, and the others in lanes."""

    rows: Ints
    lanes: Ints
    tenures: Ints
    """For how many more steps each row must stay."""
    weights: Coarse
    """For each resource, the coarse weights of the lanes."""
    notes: Coarse
    """The lanes' SHORTFALL (`LARGEST` less the value), IS_BLANK, TENURE, COST and BLOCKED."""
    needs: Coarse
    """For each resource, how much a row must free for each lane to fit."""
    excess: Coarse
    """For each row and lane, the price of what their swap would overfill."""
    costs: Coarse
    """For each row and lane, what their swap loses, excess included, plus `LARGEST`."""
    relations: Coarse
    """For each row and lane, the entry of `Tables.relations`."""


def new_window(resources: int) -> Window:
    return Window(
        np.empty(LANES, dtype=np.int64),
        np.empty(LANES, dtype=np.int64),
        np.empty(LANES, dtype=np.int64),
        np.empty((resources, LANES), dtype=np.uint16),
        np.empty((5, LANES), dtype=np.uint16),
        np.empty((resources, LANES), dtype=np.uint16),
        np.empty((LANES, LANES), dtype=np.uint16),
        np.empty((LANES, LANES), dtype=np.uint16),
        np.empty((LANES, LANES), dtype=np.uint16),
    )


@lean_kernel
def open_window(window: Window, tables: Tables, choice: Choice, order: Ints) -> None:
    """Fill the window with the worst items that are chosen and the best that are not."""
    chosen, _, blocked = choice
    blank, rows, lanes = len(order), 0, 0
    for place in range(LANES):
        window.rows[place] = window.lanes[place] = blank
        window.tenures[place] = window.notes[TENURE, place] = 0
    for place in range(len(order)):
        good, poor = order[place], order[-1 - place]
        if lanes < LANES - BLANKS and not chosen[good] and blocked[good] <= 1:
            window.lanes[lanes] = good
            lanes += 1
        if rows < LANES - BLANKS and chosen[poor] and blocked[poor] <= 1:
            window.rows[rows] = poor
            rows += 1
    for lane in range(LANES):
        _seat(window, tables, lane, window.lanes[lane])
    for row in range(LANES if tables.has_clashes else 0):
        _relate_row(window, tables, row)


@lean_kernel
def _seat(window: Window, tables: Tables, lane: int, item: int) -> None:
    window.lanes[lane] = item
    window.notes[SHORTFALL, lane] = LARGEST - tables.coarse_values[item]
    window.notes[IS_BLANK, lane] = FULL * (item == len(tables.thresholds))
    for r in range(len(window.weights)):
        window.weights[r, lane] = tables.coarse_weights[item, r]


@lean_kernel
def _relate_row(window: Window, tables: Tables, row: int) -> None:
    relations = tables.relations[window.rows[row]]
    for lane in range(LANES):
        window.relations[row, lane] = relations[np.uint64(window.lanes[lane])]


@lean_kernel
def _relate_lane(window: Window, tables: Tables, lane: int) -> None:
    relations = tables.relations[window.lanes[lane]]
    for row in range(LANES):
        window.relations[row, lane] = relations[np.uint64(window.rows[row])]


@lean_kernel
def walk(window: Window, tables: Tables, choice: Choice, best: Mask, behind: int, key: int) -> None:
    """Walk from `choice`, whose value is `behind` that of `best`, and improve `best`.

    Each step makes the swap that loses least, overfilling included. The two items then stay
    where they are for a step or two, so that the walk does not turn straight back.
    """
    (chosen, slack, blocked), notes = choice, window.notes
    for step in range(STEPS):
        cost, gain = _weigh_swaps(window, tables, slack, blocked)
        if gain + 1 > behind * tables.value_scale:
            behind = _harvest(window, tables, chosen, slack, best, behind)
        if cost == FULL:
            break
        row = lane = 0
        while notes[COST, lane] != cost:
            lane += 1
        while window.costs[row, lane] != cost:
            row += 1

        dropped, added = window.rows[row], window.lanes[lane]
        chosen[dropped], chosen[added] = False, True
        behind -= int(tables.values[added] - tables.values[dropped])
        for r in range(len(slack)):
            slack[r] += tables.weights[dropped, r] - tables.weights[added, r]
        window.rows[row] = added
        _seat(window, tables, lane, dropped)
        if tables.has_clashes:
            note_toggle(blocked, tables.clashes, dropped, bool(tables.inside[dropped]))
            note_toggle(blocked, tables.clashes, added, not tables.inside[added])
            _relate_row(window, tables, row)
            _relate_lane(window, tables, lane)
        store(notes, TENURE, minus(load(notes, TENURE), spread(1)))
        window.tenures[row] = 1 + random_index(key, 2 * step + 1, 2)
        notes[TENURE, lane] = 1 + random_index(key, 2 * step + 2, 2)


@lean_kernel
def _weigh_swaps(window: Window, tables: Tables, slack: Ints, blocked: Coarse) -> tuple[int, int]:
    """Fill `excess` and `costs`. Returns the least cost, and the most gained without excess.

    A swap overfills a resource by the lane's weight less the slack and the row's weight.
    Subtraction stops at 0, so one operation gives that excess for a row and all lanes.
    """
    needs, notes, blank = window.needs, window.notes, len(tables.thresholds)
    for r in range(len(slack)):
        amount = int(min(abs(slack[r]) * tables.weight_scales[r], FULL - 1))
        if slack[r] >= 0:  # + 1, so that rounding never hides a swap that fits
            store(needs, r, minus(load(window.weights, r), spread(amount + 1)))
        else:
            store(needs, r, plus(load(window.weights, r), spread(amount)))
    for lane in range(LANES if tables.has_clashes else 0):
        notes[BLOCKED, lane] = blocked[np.uint64(window.lanes[lane])]
    shortfalls, resting = load(notes, SHORTFALL), barred(load(notes, TENURE))
    cheapest = cheapest_fitting = spread(FULL)
    for row in range(LANES):
        item = np.uint64(window.rows[row])
        excess = load(notes, IS_BLANK) if window.rows[row] == blank else spread(0)
        if tables.has_clashes:
            blocks = plus(
                plus(load(notes, BLOCKED), spread(blocked[item])), load(window.relations, row)
            )
            excess = plus(excess, barred(minus(blocks, spread(1))))
        for r in range(len(slack)):
            excess = plus(excess, minus(load(needs, r), spread(tables.coarse_weights[item, r])))
        store(window.excess, row, excess)
        losses = plus(shortfalls, spread(tables.coarse_values[item]))
        cheapest_fitting = lesser(cheapest_fitting, plus(losses, barred(excess)))
        costs = plus(plus(losses, excess), plus(resting, spread(FULL * (window.tenures[row] > 0))))
        store(window.costs, row, costs)
        cheapest = lesser(cheapest, costs)
        window.tenures[row] -= 1
    store(notes, COST, cheapest)
    return int(least(cheapest)), LARGEST - int(least(cheapest_fitting))


@lean_kernel
def _harvest(
    window: Window, tables: Tables, chosen: Mask, slack: Ints, best: Mask, behind: int
) -> int:
    """Keep the best swap that truly fits, if it beats `best`. Returns the new `behind`."""
    values, weights = tables.values, tables.weights
    for row in range(LANES):
        shortfall = least(plus(load(window.notes, SHORTFALL), barred(load(window.excess, row))))
        gain = LARGEST - np.int64(shortfall) - np.int64(tables.coarse_values[window.rows[row]])
        if gain + 1 <= behind * tables.value_scale:
            continue
        for lane in range(LANES):
            dropped, added = window.rows[row], window.lanes[lane]
            if window.excess[row, lane] or values[added] - values[dropped] <= behind:
                continue
            fits = True
            for r in range(len(slack)):
                fits &= weights[added, r] - weights[dropped, r] <= slack[r]
            if fits:
                behind = int(values[added] - values[dropped])
                for item in range(len(best)):
                    best[item] = chosen[item]
                best[dropped], best[added] = False, True
    return behind
