"""Ruling out a whole box of shapes, by letting each item cover its quantity alone.

A *box* gives each slot a range of run lengths and a range of stocks. Every item has a weight,
and no layout weighs more than its stock's capacity. A piece across a slot of n runs is a *place*.
If each place is charged n + toll times its item's weight, a slot can take in at most n + toll
times its capacity. Each item must buy places until they cover its quantity, and the cheapest way
to do that is read from one table. Where the items together must pay more than the slots can take
in, no shape in the box has a plan.

This is the Lagrangian relaxation of the slots' capacities. It holds for any tolls of at least 0,
and a few subgradient steps look for tolls that do it.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.jit import subroutine

SHORTEST, LONGEST, FIRST_STOCK, LAST_STOCK = range(4)
"""The rows of a box, which has a column for each slot, longest run first."""
ROUNDING = 1e-9
"""A sum must pass its limit by this fraction. Its floating-point error is far less."""
STRIDE, AIM, MOMENTUM = 1.5, 0.05, 0.5
"""Polyak's step, lengthened by `STRIDE`, aims `AIM` capacities past the point of ruling out. It
keeps some of the last direction (Camerini, Fratta and Maffioli), which saves a third of the boxes.
"""


class Covers(NamedTuple):
    """The table of cheapest covers, and the room to work it out in."""

    weight: Floats
    overshoot: int
    """No item accepts more pieces than this beyond the least that it needs."""
    reach: int
    """The largest quantity in the table. A larger one pays the cheapest rate of any slot."""
    capacity: Floats
    """For each slot, the most that a layout on any of its stocks weighs."""
    excess: Floats
    """``excess[j, x]``: the least surplus and tolls on x pieces, in the slots from j on."""
    window: Floats
    load: Floats
    direction: Floats
    best_tolls: Floats
    work: Ints
    """Its one entry counts the steps taken, by which a search is paused."""

    @classmethod
    def blank(cls, weight: Floats, overshoot: int, reach: int, slots: int) -> "Covers":
        excess = np.zeros((slots + 1, reach + 1))
        excess[slots, 1:] = math.inf
        capacity, load, direction, best_tolls = np.zeros((4, slots))
        window, work = np.zeros(reach + 1), np.zeros(1, np.int64)
        return cls(
            weight, overshoot, reach, capacity, excess, window, load, direction, best_tolls, work
        )


@subroutine
def rules_out(
    covers: Covers,
    box: Ints,
    start: int,
    need: Ints,
    volume: float,
    tolls: Floats,
    steps: int,
    reach: int,
) -> bool:
    """Whether the slots from `start` on cannot cut `need`, if their reels weigh at most `volume`.

    Quantities up to `reach` are looked up. The search starts from `tolls`, and leaves there the
    ones that came nearest.
    """
    slots, top, nearest = len(tolls), largest(need, reach), math.inf
    for slot in range(start, slots):
        covers.best_tolls[slot], covers.direction[slot] = tolls[slot], 0.0
    for step in range(steps):
        tabulate(covers, box, start, tolls, top)
        income, due, rate = volume, 0.0, cheapest_rate(box, start, tolls)
        for slot in range(start, slots):
            income += covers.capacity[slot] * tolls[slot]
        for item in range(len(need)):
            added = covers.excess[start, need[item]] if need[item] <= top else rate * need[item]
            due += covers.weight[item] * (need[item] + added)
        if due > income * (1 + ROUNDING):
            return True
        if income - due < nearest:
            nearest = income - due
            for slot in range(start, slots):
                covers.best_tolls[slot] = tolls[slot]
        if step + 1 < steps:
            _load_slots(covers, box, start, need, tolls, top)
            _move_tolls(covers, start, income - due, tolls)
    for slot in range(start, slots):
        tolls[slot] = covers.best_tolls[slot]
    return False


@subroutine
def largest(need: Ints, reach: int) -> int:
    """The largest of the quantities that are at most `reach`."""
    top = 0
    for item in range(len(need)):
        if top < need[item] <= reach:
            top = need[item]
    return top


@subroutine
def cheapest_rate(box: Ints, start: int, tolls: Floats) -> float:
    """The least toll for each piece in the slots from `start` on, or infinity if there is none."""
    rate = math.inf
    for slot in range(start, len(tolls)):
        rate = min(rate, tolls[slot] / box[LONGEST, slot])
    return rate


@subroutine
def tabulate(covers: Covers, box: Ints, start: int, tolls: Floats, top: int) -> None:
    """Fill `covers.excess` for the slots from `start` on, and for quantities up to `top`.

    A place may cover any number of pieces in its slot's range. So x pieces cost the toll and the
    least entry in a window that slides along the same row. Block by block, that is the lesser of
    a suffix of one block and a prefix of the next (van Herk; Gil and Werman). Unsigned indices
    spare the test for negative ones.
    """
    window, index = covers.window, np.uint64
    for slot in range(len(tolls) - 1, start - 1, -1):
        low, high, toll = box[SHORTEST, slot], box[LONGEST, slot], tolls[slot]
        here, later = covers.excess[slot], covers.excess[slot + 1]
        for x in range(1, min(high, top) + 1):
            alone = toll + max(low - x, 0) if low - x <= covers.overshoot else math.inf
            here[index(x)] = min(later[index(x)], alone)
        if low == high:
            for x in range(high + 1, top + 1):
                here[index(x)] = min(later[index(x)], toll + here[index(x - high)])
            continue
        for block in range(high + 1, top + 1, high - low + 1):
            suffix = prefix = math.inf
            for offset in range(high - low, -1, -1):
                suffix = min(suffix, here[index(block - high + offset)])
                window[index(offset)] = suffix
            for x in range(block, min(block + high - low, top) + 1):
                prefix = min(prefix, here[index(x - low)])
                here[index(x)] = min(later[index(x)], toll + min(prefix, window[index(x - block)]))
    covers.work[0] += (top + 4 * len(covers.weight)) * (len(tolls) - start)


@subroutine
def _load_slots(covers: Covers, box: Ints, start: int, need: Ints, tolls: Floats, top: int) -> None:
    """Trace each item's cheapest cover back through the table, and weigh what each slot gets."""
    excess, load, cheapest = covers.excess, covers.load, start
    for slot in range(start, len(tolls)):
        load[slot] = 0.0
        if tolls[slot] * box[LONGEST, cheapest] < tolls[cheapest] * box[LONGEST, slot]:
            cheapest = slot
    for item in range(len(need)):
        left, slot = int(need[item]), start
        if left > top:
            load[cheapest] += covers.weight[item] * left / box[LONGEST, cheapest]
            continue
        while left > 0:
            if excess[slot, left] == excess[slot + 1, left]:
                slot += 1
                continue
            load[slot] += covers.weight[item]
            rest = max(left - box[LONGEST, slot], 0)
            for other in range(rest + 1, left - box[SHORTEST, slot] + 1 if rest else 0):
                if excess[slot, other] < excess[slot, rest]:
                    rest = other
            left = rest


@subroutine
def _move_tolls(covers: Covers, start: int, distance: float, tolls: Floats) -> None:
    """Raise the tolls of overloaded slots, and lower the others."""
    direction, norm = covers.direction, 0.0
    for slot in range(start, len(tolls)):
        pull = covers.load[slot] - covers.capacity[slot] + MOMENTUM * direction[slot]
        direction[slot] = pull if pull > 0 or tolls[slot] > 0 else 0.0
        norm += direction[slot] * direction[slot]
    if norm > ROUNDING * covers.capacity[start] * covers.capacity[start]:
        length = STRIDE * (distance + AIM * covers.capacity[start]) / norm
        for slot in range(start, len(tolls)):
            tolls[slot] = max(tolls[slot] + length * direction[slot], 0.0)
