"""From any trial to a good selection that fits: a greedy repair, then a short tabu walk.

The walk swaps one item for another and may overfill resources, at a price. It weighs all swaps
within a window at once, in coarse 16-bit numbers. Those only steer: a selection is kept after
a check in whole numbers.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Floats, Ints, Mask
from ...core.jit import kernel
from ...core.operators.streams import below
from .simd import FULL, LANES, barred, least, load, minus, plus, spread, store

Coarse = NDArray[np.uint16]

LARGEST = FULL // 4
"""The largest coarse value or weight, so that a few can be added."""
BLANKS = 3
"""Empty places on each side of the window. A swap with one adds or drops an item."""
STEPS = 30
PRICE, IS_BLANK, TENURE, COST = range(4)


class Tables(NamedTuple):
    """The items of a core, a row each, and a last row of zeros for the blank."""

    values: Ints
    weights: Ints
    capacities: Ints
    coarse_values: Coarse
    coarse_weights: Coarse
    """Each weight times the price of overfilling its resource, rounded down."""
    value_scale: float
    weight_scales: Floats
    thresholds: Floats
    """A gene above its threshold chooses the item."""
    orders: Ints
    """Rankings of the items, the most promising first."""


class Window(NamedTuple):
    """The items that a walk may swap: chosen ones in rows, and the others in lanes."""

    rows: Ints
    lanes: Ints
    tenures: Ints
    """For how many more steps each row must stay."""
    weights: Coarse
    """For each resource, the coarse weights of the lanes."""
    notes: Coarse
    """The lanes' PRICE (`LARGEST` less the value), IS_BLANK, TENURE and COST."""
    needs: Coarse
    """For each resource, how much a row must free for each lane to fit."""
    excess: Coarse
    """For each row and lane, the price of what their swap would overfill."""
    gains: Ints
    """For each row, the most coarse value that a swap without excess gains."""


@kernel
def repair_trials(trials: Floats, keys: Ints, tables: Tables) -> None:
    """Rewrite each trial as the zeros and ones of the best selection found from it."""
    count, values, weights = trials.shape[1], tables.values, tables.weights
    chosen, best = np.zeros(count + 1, dtype=np.bool_), np.zeros(count + 1, dtype=np.bool_)
    slack, spare = tables.capacities.copy(), tables.capacities.copy()
    window = _new_window(len(slack))
    for t in range(len(trials)):
        order = tables.orders[below(keys[t], 0, len(tables.orders))]
        for item in range(count):
            best[item] = chosen[item] = trials[t, item] > tables.thresholds[item]
        for r in range(len(slack)):
            slack[r] = tables.capacities[r]
        for item in range(count):
            if chosen[item]:
                for r in range(len(slack)):
                    slack[r] -= weights[item, r]
        for r in range(len(slack)):
            spare[r] = slack[r]
        drop_and_add(best, spare, weights, order)
        behind = 0
        for item in range(count):
            behind += (int(best[item]) - int(chosen[item])) * values[item]
        _open(window, tables, chosen, order)
        _walk(window, tables, chosen, slack, best, behind, keys[t])
        for item in range(count):
            trials[t, item] = best[item]


@kernel
def drop_and_add(chosen: Mask, slack: Ints, weights: Ints, order: Ints) -> None:
    """Drop items from the end of `order` until all fits, then add from its start what fits."""
    for place in range(len(order) - 1, -1, -1):
        item = order[place]
        if chosen[item]:
            overfull = False
            for r in range(len(slack)):
                overfull |= slack[r] < 0
            if not overfull:
                break
            chosen[item] = False
            for r in range(len(slack)):
                slack[r] += weights[item, r]
    for item in order:
        if not chosen[item]:
            fits = True
            for r in range(len(slack)):
                fits &= weights[item, r] <= slack[r]
            if fits:
                chosen[item] = True
                for r in range(len(slack)):
                    slack[r] -= weights[item, r]


@kernel
def _new_window(resources: int) -> Window:
    return Window(
        np.empty(LANES, dtype=np.int64),
        np.empty(LANES, dtype=np.int64),
        np.empty(LANES, dtype=np.int64),
        np.empty((resources, LANES), dtype=np.uint16),
        np.empty((4, LANES), dtype=np.uint16),
        np.empty((resources, LANES), dtype=np.uint16),
        np.empty((LANES, LANES), dtype=np.uint16),
        np.empty(LANES, dtype=np.int64),
    )


@kernel
def _open(window: Window, tables: Tables, chosen: Mask, order: Ints) -> None:
    """Fill the window with the worst items that are chosen and the best that are not."""
    blank, rows, lanes = len(order), 0, 0
    for place in range(LANES):
        window.rows[place] = window.lanes[place] = blank
        window.tenures[place] = window.notes[TENURE, place] = 0
    for place in range(len(order)):
        good, poor = order[place], order[-1 - place]
        if lanes < LANES - BLANKS and not chosen[good]:
            window.lanes[lanes] = good
            lanes += 1
        if rows < LANES - BLANKS and chosen[poor]:
            window.rows[rows] = poor
            rows += 1
    for lane in range(LANES):
        _seat(window, tables, lane, window.lanes[lane])


@kernel
def _seat(window: Window, tables: Tables, lane: int, item: int) -> None:
    window.lanes[lane] = item
    window.notes[PRICE, lane] = LARGEST - tables.coarse_values[item]
    window.notes[IS_BLANK, lane] = FULL * (item == len(tables.thresholds))
    for r in range(len(window.weights)):
        window.weights[r, lane] = tables.coarse_weights[item, r]


@kernel
def _walk(
    window: Window, tables: Tables, chosen: Mask, slack: Ints, best: Mask, behind: int, key: int
) -> None:
    """Walk from `chosen`, whose value is `behind` that of `best`, and improve `best`."""
    notes = window.notes
    for step in range(STEPS):
        row, gain = _weigh_swaps(window, tables, slack)
        if gain + 1 > behind * tables.value_scale:
            behind = _harvest(window, tables, chosen, slack, best, behind)
        if row < 0:
            break
        prices = plus(load(notes, PRICE), barred(load(notes, TENURE)))
        costs = plus(load(window.excess, row), prices)
        store(notes, COST, costs)
        lane = 0
        while notes[COST, lane] != least(costs):
            lane += 1

        dropped, added = window.rows[row], window.lanes[lane]
        chosen[dropped], chosen[added] = False, True
        behind -= int(tables.values[added] - tables.values[dropped])
        for r in range(len(slack)):
            slack[r] += tables.weights[dropped, r] - tables.weights[added, r]
        window.rows[row] = added
        _seat(window, tables, lane, dropped)
        store(notes, TENURE, minus(load(notes, TENURE), spread(1)))
        window.tenures[row] = 1 + below(key, 2 * step + 1, 2)
        notes[TENURE, lane] = 1 + below(key, 2 * step + 2, 2)


@kernel
def _weigh_swaps(window: Window, tables: Tables, slack: Ints) -> tuple[int, int]:
    """Fill `excess` and `gains`. Gives the row of the best swap allowed, and the largest gain."""
    needs, notes, blank = window.needs, window.notes, len(tables.thresholds)
    for r in range(len(slack)):
        amount = int(min(abs(slack[r]) * tables.weight_scales[r], FULL - 1))
        if slack[r] >= 0:  # + 1, so that rounding never hides a swap that fits
            store(needs, r, minus(load(window.weights, r), spread(amount + 1)))
        else:
            store(needs, r, plus(load(window.weights, r), spread(amount)))
    prices = load(notes, PRICE)
    allowed = plus(prices, barred(load(notes, TENURE)))
    best_row, best_cost, best_gain = -1, FULL, -FULL
    for row in range(LANES):
        item = np.uint64(window.rows[row])
        excess = load(notes, IS_BLANK) if window.rows[row] == blank else spread(0)
        for r in range(len(slack)):
            excess = plus(excess, minus(load(needs, r), spread(tables.coarse_weights[item, r])))
        store(window.excess, row, excess)
        loss = np.int64(tables.coarse_values[item])
        window.gains[row] = LARGEST - np.int64(least(plus(prices, barred(excess)))) - loss
        best_gain = max(best_gain, window.gains[row])
        cost = np.int64(least(plus(excess, allowed))) + loss + FULL * (window.tenures[row] > 0)
        window.tenures[row] -= 1
        if cost < best_cost:
            best_row, best_cost = row, cost
    return best_row, best_gain


@kernel
def _harvest(
    window: Window, tables: Tables, chosen: Mask, slack: Ints, best: Mask, behind: int
) -> int:
    """Keep the best swap that truly fits, if it beats `best`. Gives the new `behind`."""
    values, weights = tables.values, tables.weights
    for row in range(LANES):
        if window.gains[row] + 1 <= behind * tables.value_scale:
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
