"""Decoding a vector into a plan of a given number of patterns.

The genes first fix the *shape* of a plan: the stock and the run length of each of its slots. The
slots are then filled, longest run first, each by a knapsack. Since the later run lengths are
known, a piece is valued by what it saves them: the width that they would need to cover the rest
of its order, surplus included. Three pieces that finish an order, or leave a multiple of a later
run, are so worth more than four that leave an awkward remainder.
"""

import math

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.jit import kernel
from ..model.layouts import Reel
from .genes import (
    REELS,
    SHARED,
    STRICTNESS,
    THRIFT,
    Terms,
    item_values,
    score_plan,
)

TABLE = 512
"""The longest look-ahead table. Larger quantities are counted in steps."""
CHOICES = 24
"""The most numbers of pieces that are tried for one item in one slot."""
LISTED = 256
"""The most choices that one slot picks from."""
NODES = 100
"""The most nodes of one knapsack search. A better layout pays less than another evaluation."""
NODES_TO_FIRST = 2_000
"""The most nodes while no layout has been found, as happens under a largest trim."""
REELS_REACH = 1.5
"""The gene for reels reaches the budget at 1 / 1.5, so a third of the vectors spend all of it."""
REELS_SLACK = 0.001
"""A number of reels is rounded up, unless it is this close above a whole number."""
SCARCITY = 0.1
"""The most that a slot's gene adds to the price of a place in it, as a fraction."""
SURPLUS_PRICE = 2.0
"""The look-ahead's highest price for a surplus piece, where surplus costs or is limited."""
UNCUT = 1.6
"""The look-ahead's price for a piece that no slot cuts, where one that is cut costs about 1."""


@kernel
def decode_shapes(
    points: Floats, terms: Terms, stock: Ints, counts: Ints, runs: Ints, scores: Floats
) -> None:
    """Score the plan of each point. The last one's stays in `stock`, `counts` and `runs`."""
    items = len(terms.size)
    largest = 1
    for item in range(items):
        largest = max(largest, terms.least[item])
    step = -(-largest // TABLE)
    ahead = np.zeros((terms.slots, -(-largest // step) + 1), np.float64)
    value, made = np.zeros(items, np.float64), np.zeros(items, np.int64)
    choices = np.zeros((LISTED + 1, 3), np.int64)
    gains = np.zeros((LISTED + 1, 2), np.float64)
    path, taken = np.zeros(items, np.int64), np.zeros(items, np.int64)
    for row in range(len(points)):
        genes = points[row]
        item_values(genes, terms, value)
        _shape(genes, terms, stock, runs)
        _look_ahead(genes, terms, runs, step, ahead)
        for item in range(items):
            made[item] = 0
        for slot in range(terms.slots):
            length, kind = int(runs[slot]), int(stock[slot])
            aversion = genes[STRICTNESS] * terms.room[kind] / max(terms.price[kind], 1e-9)
            listed = _list_choices(
                terms, value, made, length, kind, ahead[slot], step, aversion, choices, gains
            )
            reel = Reel(terms.room[kind], terms.floor[kind], terms.max_pieces)
            if not _fill(choices, gains, listed, reel, path, taken, counts[slot]):
                runs[slot] = 0
            for item in range(items):
                made[item] += counts[slot, item] * runs[slot]
        score_plan(terms, stock, counts, runs, made, scores[row])


@kernel
def _shape(genes: Floats, terms: Terms, stock: Ints, runs: Ints) -> None:
    """Choose the stocks and the number of reels, and deal the reels out by the squared shares."""
    slots, first, kinds = terms.slots, SHARED + len(terms.size), len(terms.room)
    total = room = price = volume = 0.0
    for slot in range(slots):
        stock[slot] = min(int(genes[first + slots + slot] * kinds), kinds - 1)
        share = genes[first + slot] * genes[first + slot] + 1e-9
        total += share
        room += share * terms.room[stock[slot]]
        price += share * terms.price[stock[slot]]
    for item in range(len(terms.size)):
        volume += terms.guide[item] * terms.least[item]
    high = min(
        terms.budget * total / max(price, 1e-300) + 1e-6, terms.most_reels + slots * terms.min_runs
    )
    low = min(max(volume * total / max(room, 1e-9), terms.min_reels, 1.0), high)
    drawn = low * math.exp(math.log(high / low) * REELS_REACH * genes[REELS])
    reels = min(int(drawn + 1 - REELS_SLACK), int(high))

    spare, dealt, passed, so_far = max(reels - slots * terms.min_runs, 0), 0, 0, 0.0
    for slot in range(slots):
        so_far += genes[first + slot] * genes[first + slot] + 1e-9
        extra = int(spare * so_far / total + 0.5) - dealt
        dealt += extra
        wanted, available = terms.min_runs + extra + passed, terms.available[stock[slot]]
        for earlier in range(slot):
            available -= runs[earlier] * (stock[earlier] == stock[slot])
        runs[slot] = min(wanted, terms.run_limits[slot], available) * (available >= terms.min_runs)
        passed = wanted - runs[slot]


@kernel
def _look_ahead(genes: Floats, terms: Terms, runs: Ints, step: int, ahead: Floats) -> None:
    """``ahead[j, x]``: the least that the slots after j would pay to cut x steps of an item.

    A place in a slot costs its run length, and a little more since short runs are scarce.
    """
    slots, length = ahead.shape
    scarcity = SHARED + len(terms.size) + 2 * slots
    excess = SURPLUS_PRICE * genes[STRICTNESS] * terms.strict * step
    for need in range(length):
        ahead[slots - 1, need] = UNCUT * need * step
    for slot in range(slots - 1, 0, -1):
        later, here = ahead[slot], ahead[slot - 1]
        stride = max((runs[slot] + step // 2) // step, 1)
        place = stride * step * (1 + SCARCITY * genes[scarcity + slot]) + genes[THRIFT] * step
        if runs[slot] == 0:
            place = math.inf
        for need in range(1, min(stride, length)):
            here[need] = min(later[need], place + excess * (stride - need))
        for need in range(stride, length):
            here[need] = min(later[need], place + here[need - stride])


@kernel
def _list_choices(
    terms: Terms,
    value: Floats,
    made: Ints,
    runs: int,
    stock: int,
    ahead: Floats,
    step: int,
    aversion: float,
    choices: Ints,
    gains: Floats,
) -> int:
    """List the choices for one slot, best rate first, and return how many there are.

    A choice is a number of pieces of one item. Its gain is what the later slots no longer have
    to pay for the item, read from `ahead` before and after these pieces, less the cost of their
    surplus. The gain is not in proportion to the pieces, which is why each number is a choice of
    its own. Row r of `choices` holds (item, pieces, size), and row r of `gains` holds (gain, gain
    per size). Each is inserted in its place, and those past `LISTED` drop off the end.
    """
    if runs == 0:
        return 0
    listed, pads = 0, terms.floor[stock] > 0 or terms.min_reels > 0
    for item in range(len(value)):
        need, spare = max(terms.least[item] - made[item], 0), terms.most[item] - made[item]
        if need == 0 and not pads:
            continue
        most = terms.across[item] if pads else min(terms.across[item], (need + runs - 1) // runs)
        if most * runs > spare:
            most = spare // runs
        wanted = max(terms.quantity[item] - made[item], 0)
        before = ahead[need if step == 1 else (need + step - 1) // step]
        for pieces in range(most, 0, -1 if most <= CHOICES else -most // CHOICES):
            left = max(need - pieces * runs, 0)
            gain = value[item] * (before - ahead[left if step == 1 else (left + step - 1) // step])
            gain -= aversion * terms.surplus_cost[item] * max(pieces * runs - wanted, 0)
            size = pieces * terms.size[item]
            rate, at = gain / size, listed
            while at and gains[at - 1, 1] < rate:
                for column in range(3):
                    choices[at, column] = choices[at - 1, column]
                gains[at, 0], gains[at, 1] = gains[at - 1, 0], gains[at - 1, 1]
                at -= 1
            choices[at, 0], choices[at, 1], choices[at, 2] = item, pieces, size
            gains[at, 0], gains[at, 1] = gain, rate
            listed = min(listed + 1, LISTED)
    return listed


@kernel
def _fill(
    choices: Ints, gains: Floats, listed: int, reel: Reel, path: Ints, taken: Ints, counts: Ints
) -> bool:
    """Put the best set of choices, one at most for each item, in `counts`; False if none fits.

    This is a multiple-choice knapsack, searched depth first. Each turn of the loop either takes
    the next choice that fits (`sign` is 1) or gives up the last one taken (`sign` is -1). The
    choices fall in rate, so the room that is left gains at most the rate of the next one, and a
    branch ends when that cannot beat the best. Once the nodes are spent nothing more is taken,
    and the search unwinds, which leaves `taken` at zero for the next call.
    """
    narrowest = reel.room + 1
    for choice in range(listed):
        narrowest = min(narrowest, choices[choice, 2])
    for item in range(len(counts)):
        counts[item] = 0
    room, pieces, gain, best = reel.room, reel.pieces, 0.0, -math.inf
    depth = choice = nodes = 0
    while True:
        if (
            room < narrowest
            or pieces == 0
            or nodes > (NODES if best > -math.inf else NODES_TO_FIRST)
        ):
            choice = listed
        while choice < listed and (
            choices[choice, 2] > room or choices[choice, 1] > pieces or taken[choices[choice, 0]]
        ):
            choice += 1
        if choice < listed and gain + room * max(gains[choice, 1], 0.0) > best:
            path[depth], sign = choice, 1
            nodes += 1
        elif depth == 0:
            return best > -math.inf
        else:
            choice, sign = path[depth - 1], -1
        depth += sign
        taken[choices[choice, 0]] += sign * choices[choice, 1]
        pieces -= sign * choices[choice, 1]
        room -= sign * choices[choice, 2]
        gain += sign * gains[choice, 0]
        choice += 1
        if sign > 0 and gain > best and reel.room - room >= reel.floor:
            best = gain + 1e-9
            for item in range(len(counts)):
                counts[item] = taken[item]
