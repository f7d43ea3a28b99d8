"""Going through all shapes with one number of slots, by halving boxes until each is ruled out.

A box that is down to one shape, and is still not ruled out, goes to `filling`.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.jit import kernel, ordinary, subroutine
from .covers import FIRST_STOCK, LAST_STOCK, LONGEST, SHORTEST, Covers, rules_out, tabulate
from .filling import EXHAUSTED, PAUSED, Facts, Filling, fill

ZERO = ordinary(0)
STEPS = ordinary(8)
"""The subgradient steps for a box. More rule out a few more boxes, and save no time."""
BOX_REACH = 200
"""Larger quantities are looked up only for a single shape. In a range they fit nearly anyhow."""
STOCK_WEIGHT, LOT_WEIGHT = 2.0, 0.01
"""The range that spreads most is halved. Stocks spread by their rooms, and a little if alike."""


class Stack(NamedTuple):
    """The boxes that are still open, and the tolls that each starts from."""

    height: Ints
    """Its one entry is the number of boxes."""
    boxes: Ints
    tolls: Floats

    def split(self) -> "Stack":
        """Move the bottom box, which is the largest, to a stack of its own."""
        other = Stack(np.ones(1, np.int64), self.boxes.copy(), self.tolls.copy())
        self.boxes[:-1], self.tolls[:-1] = other.boxes[1:], other.tolls[1:]
        self.height[0] -= 1
        return other


class Aim(NamedTuple):
    """Which plans are looked for."""

    money: float
    """The most that reels and surplus may cost."""
    reels: int
    """The fewest reels."""


@kernel
def explore(
    facts: Facts, covers: Covers, filling: Filling, stack: Stack, aim: Aim, pause: int
) -> int:
    """Go on until `filling.counts` is a plan, no box is left, or the work reaches `pause`.

    The shape of a plan stays on top of the stack, to be searched again with less money.
    """
    height = stack.height
    while height[0] > 0:
        if covers.work[0] >= pause:
            return PAUSED
        box, tolls = stack.boxes[height[0] - 1], stack.tolls[height[0] - 1]
        if filling.cursor[0] < 0:
            if not _stays_open(facts, covers, filling, box, tolls, aim):
                height[0] -= 1
                continue
            if _halve(facts, stack):
                continue
        money = aim.money
        for slot in range(len(tolls)):
            filling.tolls[0, slot] = tolls[slot]
            money -= facts.price[box[FIRST_STOCK, slot]] * box[SHORTEST, slot]
        outcome = fill(facts, covers, filling, box, money, pause)
        if outcome != EXHAUSTED:
            return outcome
        height[0] -= 1
    return EXHAUSTED


@subroutine
def _stays_open(
    facts: Facts, covers: Covers, filling: Filling, box: Ints, tolls: Floats, aim: Aim
) -> bool:
    """Narrow the box, and return False if it is ruled out."""
    covers.work[0] += len(tolls) * (len(tolls) + len(facts.room))
    for _ in range(2):
        if not _narrow(facts, box, aim):
            return False
    single = _widest_range(facts, box)[0] < 0
    if single and not _narrow(facts, box, aim):  # for one shape, this checks every rule on it
        return False
    reach, money = covers.reach if single else min(covers.reach, BOX_REACH), aim.money
    if facts.strict:
        money -= _least_surplus_cost(facts, covers, filling, box, reach)
    volume = _most_volume(facts, covers, box, money)
    return not rules_out(covers, box, ZERO, facts.least, volume, tolls, STEPS, reach)


@subroutine
def _narrow(facts: Facts, box: Ints, aim: Aim) -> bool:
    """Cut the ranges to what the order of runs, the money, the reels and the lots allow.

    Returns False if one is empty. A slot runs no longer than each slot before it, so its longest
    run is paid for in all of those; and likewise its shortest counts for all slots after it.
    """
    low, high, slots = box[SHORTEST], box[LONGEST], box.shape[1]
    for slot in range(slots - 2, -1, -1):
        # Of two runs of one length, the narrower stock comes first.
        swapped = box[FIRST_STOCK, slot] > box[LAST_STOCK, slot + 1]
        low[slot] = max(low[slot], low[slot + 1] + swapped)
    spent = 0.0
    for slot in range(slots):
        spent += _lowest_price(facts, box, slot) * low[slot]
    spare, prices, before = aim.money - spent, 0.0, 0
    if spare < 0:
        return False
    for slot in range(slots):
        price = _lowest_price(facts, box, slot)
        prices, spent = prices + price, spent - price * low[slot]
        longest = min(high[slot], high[max(slot - 1, 0)], _reels_left(facts, box, slot))
        if price * (longest - low[slot]) > spare:
            longest = low[slot] + int(spare / price)
        if prices * longest > aim.money - spent:
            longest = int((aim.money - spent) / prices)
        high[slot] = longest
    total = 0
    for slot in range(slots):
        total += high[slot]
    for slot in range(slots):
        shared = -((before - aim.reels) // (slots - slot))
        low[slot] = max(low[slot], high[slot] - (total - aim.reels), shared)
        before += high[slot]
        if low[slot] > high[slot]:
            return False
    return True


@subroutine
def _lowest_price(facts: Facts, box: Ints, slot: int) -> float:
    price = math.inf
    for stock in range(box[FIRST_STOCK, slot], box[LAST_STOCK, slot] + 1):
        price = min(price, facts.price[stock])
    return price


@subroutine
def _reels_left(facts: Facts, box: Ints, slot: int) -> int:
    """The most reels that any of the slot's stocks has, beside the slots that must take its lot."""
    most = 0
    for stock in range(box[FIRST_STOCK, slot], box[LAST_STOCK, slot] + 1):
        left = facts.available[stock]
        for other in range(box.shape[1]):
            first = box[FIRST_STOCK, other]
            if other != slot and first == box[LAST_STOCK, other]:
                left -= box[SHORTEST, other] * (facts.lot[first] == facts.lot[stock])
        most = max(most, left)
    return most


@subroutine
def _least_surplus_cost(
    facts: Facts, covers: Covers, filling: Filling, box: Ints, reach: int
) -> float:
    """What surplus must cost, or infinity if some item must get more than it accepts.

    The table of the least surplus is left in `filling`.
    """
    top, cost = ZERO, 0.0
    for item in range(len(facts.least)):
        top = min(max(top, facts.least[item]), reach)
    tabulate(covers, box, ZERO, facts.no_tolls, top)
    for slot in range(box.shape[1]):
        for x in range(top + 1):
            filling.surplus[slot, x] = covers.excess[slot, x]
    for item in range(len(facts.least)):
        least = facts.least[item]
        made = least + (covers.excess[0, least] if least <= top else 0.0)
        if made > facts.most[item]:
            return math.inf
        cost += facts.surplus_cost[item] * max(made - facts.quantity[item], 0.0)
    return cost


@subroutine
def _most_volume(facts: Facts, covers: Covers, box: Ints, money: float) -> float:
    """The most that all reels can weigh. It also sets the capacity of each slot.

    The reels weigh what they cost, and what their capacities exceed their prices by. That profit
    is limited both by the slots' runs and by the counts of the stocks.
    """
    by_runs = profit = profit_in_stock = 0.0
    for stock in range(len(facts.room)):
        profit_in_stock += facts.available[stock] * max(
            facts.capacity[stock] - facts.price[stock], 0
        )
    for slot in range(box.shape[1]):
        capacity, margin = 0.0, -math.inf
        for stock in range(box[FIRST_STOCK, slot], box[LAST_STOCK, slot] + 1):
            capacity = max(capacity, facts.capacity[stock])
            margin = max(margin, facts.capacity[stock] - facts.price[stock])
        covers.capacity[slot] = capacity
        by_runs += capacity * box[LONGEST, slot]
        profit += margin * box[LONGEST if margin > 0 else SHORTEST, slot]
    return min(by_runs, money + min(profit, profit_in_stock))


@subroutine
def _widest_range(facts: Facts, box: Ints) -> tuple[int, int]:
    """The slot and the upper row of the range that spreads most, or -1 if the box is one shape."""
    widest, found = 0.0, (-1, -1)
    for slot in range(box.shape[1]):
        spread = (box[LONGEST, slot] - box[SHORTEST, slot]) / box[SHORTEST, slot]
        if spread > widest:
            widest, found = spread, (slot, LONGEST)
        first, last = box[FIRST_STOCK, slot], box[LAST_STOCK, slot]
        spread = STOCK_WEIGHT * (1 - facts.room[first] / max(facts.room[last], 1)) + LOT_WEIGHT
        if first < last and spread > widest:
            widest, found = spread, (slot, LAST_STOCK)
    return found


@subroutine
def _halve(facts: Facts, stack: Stack) -> bool:
    """Put the two halves of the top box in its place. Returns False if it is one shape."""
    top = stack.height[0] - 1
    box, other = stack.boxes[top], stack.boxes[top + 1]
    slot, upper = _widest_range(facts, box)
    if slot < 0:
        return False
    for each in range(box.shape[1]):
        stack.tolls[top + 1, each] = stack.tolls[top, each]
        for row in range(len(box)):
            other[row, each] = box[row, each]
    low, high = box[upper - 1, slot], box[upper, slot]
    middle = int(math.sqrt(low * (high + 1.0))) if upper == LONGEST else (low + high) // 2
    box[upper, slot] = min(middle, high - 1)
    other[upper - 1, slot] = box[upper, slot] + 1
    stack.height[0] += 1
    return True
