"""Finding layouts for one shape, or proving that it has none.

The slots are filled longest run first. Each item has a few *options* in a slot, which are numbers
of pieces across. An option spends something of each of several allowances, and a layout is a
choice of options that overdraws none. The allowances hold the rules on one reel, and what the
later slots can still take in under the tolls of `covers`.

Only one of several plans that are as good is looked for: the one whose layouts, read slot by slot
and widest item first, hold the most. In it no layout has room for another piece that does no harm,
and of two like slots the first holds no less.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints, Mask
from ...core.jit import subroutine
from ..model.instance import Instance
from .covers import (
    FIRST_STOCK,
    ROUNDING,
    SHORTEST,
    Covers,
    cheapest_rate,
    largest,
    rules_out,
    tabulate,
)

ROOM, FLOOR, PIECES, SURPLUS, LATER, ALL_SLOTS = range(ALLOWANCES := 6)
"""The allowances: the width from above and below, the pieces, the money for surplus, and what the
later slots can take in, first without this slot and then with it."""
FOUND, EXHAUSTED, PAUSED = range(3)
STEPS = 4
"""The subgradient steps after each layout. The tolls of the slot before are a good start."""
WORK_AN_OPTION = 8
"""Trying an option takes about as long as so many entries of the table."""


class Facts(NamedTuple):
    """What the kernels know of an instance. Its usable stocks are sorted by room."""

    size: Ints
    least: Ints
    quantity: Ints
    most: Ints
    across: Ints
    surplus_cost: Floats
    harmless: Mask
    """The items of which more pieces break no rule and cost nothing."""
    room: Ints
    floor: Ints
    """It is above 0 wherever a rule can call for pieces that no order needs."""
    price: Floats
    available: Ints
    lot: Ints
    capacity: Floats
    max_pieces: int
    strict: bool
    """Whether any surplus costs something, or is limited."""
    no_tolls: Floats

    @classmethod
    def of(cls, instance: Instance, stocks: Ints, capacity: Floats, slots: int) -> "Facts":
        return cls(
            size=instance.size,
            least=instance.least,
            quantity=instance.quantity,
            most=instance.most,
            across=instance.across,
            surplus_cost=instance.surplus_cost,
            harmless=instance.harmless,
            room=instance.room[stocks],
            floor=np.maximum(instance.floor[stocks], instance.min_reels > 0),
            price=instance.price[stocks],
            available=np.minimum(instance.count[stocks], slots * instance.longest_run),
            lot=instance.lot[stocks],
            capacity=capacity,
            max_pieces=instance.max_pieces,
            strict=not instance.harmless.all(),
            no_tolls=np.zeros(slots),
        )


class Filling(NamedTuple):
    """A search that can be paused. The first index of each array is the slot."""

    cursor: Ints
    """The slot and the item whose next option is to be tried. The slot is -1 between shapes."""
    counts: Ints
    made: Ints
    """The pieces that the slots before this one cut."""
    need: Ints
    tolls: Floats
    surplus: Floats
    """The table of `Covers` with no tolls, which is the least surplus of any cover."""
    first: Ints
    """Where each item's options begin."""
    chosen: Ints
    pieces: Ints
    spends: Floats
    """What an option spends of each allowance, beyond the least of the item's options."""
    left: Floats
    """What the items before each one leave of each allowance."""

    @classmethod
    def blank(cls, facts: Facts, covers: Covers) -> "Filling":
        slots = len(covers.load)
        items, options = len(facts.size), int((facts.across + 1).sum())
        counts, made, need, chosen = np.zeros((4, slots, items), np.int64)
        need[0] = facts.least
        return cls(
            cursor=np.array([-1, 0]),
            counts=counts,
            made=made,
            need=need,
            tolls=np.zeros((slots, slots)),
            surplus=covers.excess.copy(),
            first=np.zeros((slots, items + 1), np.int64),
            chosen=chosen,
            pieces=np.zeros((slots, options), np.int64),
            spends=np.zeros((slots, options, ALLOWANCES)),
            left=np.zeros((slots, items + 1, ALLOWANCES)),
        )


@subroutine
def fill(
    facts: Facts, covers: Covers, filling: Filling, shape: Ints, money: float, pause: int
) -> int:
    """Go on until `filling.counts` is a plan, no layout is left, or the work reaches `pause`.

    `money` is the most that surplus may cost. A new shape needs its ``filling.tolls[0]``.
    """
    first, chosen, spends, left = filling.first, filling.chosen, filling.spends, filling.left
    slot, item, items = filling.cursor[0], filling.cursor[1], len(facts.size)
    opening = slot < 0
    while covers.work[0] < pause or opening:
        if opening and _list_options(facts, covers, filling, shape, slot + 1, money):
            slot, item = slot + 1, 0
            chosen[slot, 0] = -1
        opening = False
        if slot < 0:
            break
        covers.work[0] += WORK_AN_OPTION
        chosen[slot, item] += 1
        option, fits = chosen[slot, item], True
        if option == first[slot, item + 1]:
            slot, item = (slot, item - 1) if item else (slot - 1, items - 1)
            continue
        for kind in range(ALLOWANCES):
            left[slot, item + 1, kind] = left[slot, item, kind] - spends[slot, option, kind]
            fits &= left[slot, item + 1, kind] >= 0
        if fits and item + 1 < items:
            item += 1
            chosen[slot, item] = first[slot, item] - 1
        elif fits and _take_layout(facts, filling, shape, slot):
            if slot + 1 == len(chosen):
                filling.cursor[0] = -1
                return FOUND
            opening = _leaves_hope(facts, covers, filling, shape, slot)
    filling.cursor[0], filling.cursor[1] = slot, item
    return EXHAUSTED if slot < 0 else PAUSED


@subroutine
def _take_layout(facts: Facts, filling: Filling, shape: Ints, slot: int) -> bool:
    """Write the chosen options to `counts`. Returns False if another layout is as good."""
    counts, runs, stock = filling.counts, shape[SHORTEST, slot], shape[FIRST_STOCK, slot]
    left = filling.left[slot, len(facts.size)]
    tied = slot > 0 and runs == shape[SHORTEST, slot - 1] and stock == shape[FIRST_STOCK, slot - 1]
    for item in range(len(facts.size)):
        pieces = counts[slot, item] = filling.pieces[slot, filling.chosen[slot, item]]
        if tied and pieces > counts[slot - 1, item]:
            return False
        tied = tied and pieces == counts[slot - 1, item]
        if (
            facts.harmless[item]
            and facts.size[item] <= left[ROOM]
            and left[PIECES] > 0
            and pieces < facts.across[item]
            and (facts.floor[stock] > 0 or pieces * runs < filling.need[slot, item])
        ):
            return False
    return True


@subroutine
def _leaves_hope(facts: Facts, covers: Covers, filling: Filling, shape: Ints, slot: int) -> bool:
    """Hand what the slot's layout leaves to the next slot, unless tolls rule that out."""
    made, need, tolls, volume = filling.made, filling.need, filling.tolls, 0.0
    for item in range(len(facts.size)):
        made[slot + 1, item] = made[slot, item] + filling.counts[slot, item] * shape[SHORTEST, slot]
        need[slot + 1, item] = max(facts.least[item] - made[slot + 1, item], 0)
    for later in range(slot + 1, len(tolls)):
        tolls[slot + 1, later] = tolls[slot, later]
        volume += covers.capacity[later] * shape[SHORTEST, later]
    steps = STEPS if slot + 2 < len(tolls) else 0  # the last slot has no choice to rule out
    return not rules_out(
        covers, shape, slot + 1, need[slot + 1], volume, tolls[slot + 1], steps, covers.reach
    )


@subroutine
def _list_options(
    facts: Facts, covers: Covers, filling: Filling, shape: Ints, slot: int, money: float
) -> bool:
    """Set the slot's allowances and options, most pieces first. False if an item has none."""
    runs, stock, tolls = shape[SHORTEST, slot], shape[FIRST_STOCK, slot], filling.tolls[slot]
    need, made, spends = filling.need[slot], filling.made[slot], filling.spends[slot]
    top, rate = largest(need, covers.reach), cheapest_rate(shape, slot + 1, tolls)
    tabulate(covers, shape, slot + 1, tolls, top)
    charge, income = runs + tolls[slot], 0.0
    for later in range(slot + 1, len(tolls)):
        income += covers.capacity[later] * (shape[SHORTEST, later] + tolls[later])
    left = filling.left[slot, 0]
    left[ROOM], left[FLOOR], left[PIECES] = facts.room[stock], -facts.floor[stock], facts.max_pieces
    left[SURPLUS], left[LATER] = money, income * (1 + ROUNDING)
    left[ALL_SLOTS] = (income + covers.capacity[slot] * charge) * (1 + ROUNDING)

    option = 0
    for item in range(len(need)):
        filling.first[slot, item] = option
        most = min(facts.across[item], (facts.most[item] - made[item]) // runs)
        if facts.floor[stock] == 0:
            most = min(most, (need[item] + runs - 1) // runs)
        for pieces in range(most, -1, -1):
            rest = max(need[item] - pieces * runs, 0)
            added = covers.excess[slot + 1, rest] if rest <= top else rate * rest
            in_all = made[item] + pieces * runs + rest
            in_all += filling.surplus[slot + 1, rest] if rest <= top else 0.0
            if added == math.inf or in_all > facts.most[item]:
                continue
            filling.pieces[slot, option] = spends[option, PIECES] = pieces
            spends[option, ROOM] = pieces * facts.size[item]
            spends[option, FLOOR] = -pieces * facts.size[item]
            surplus = max(in_all - facts.quantity[item], 0.0)
            spends[option, SURPLUS] = facts.surplus_cost[item] * surplus
            spends[option, LATER] = covers.weight[item] * (rest + added)
            spends[option, ALL_SLOTS] = covers.weight[item] * (rest + added + pieces * charge)
            option += 1
    filling.first[slot, len(need)] = option
    covers.work[0] += 4 * WORK_AN_OPTION * option
    while _pay_in_advance(filling.first[slot], spends, left):
        if not _drop_overdrawn(filling.first[slot], filling.pieces[slot], spends, left):
            return True
    return False


@subroutine
def _pay_in_advance(first: Ints, spends: Floats, left: Floats) -> bool:
    """Take each item's least spending off the allowances. Returns False if it has no option."""
    for item in range(len(first) - 1):
        if first[item] == first[item + 1]:
            return False
        for kind in range(ALLOWANCES):
            least = math.inf
            for option in range(first[item], first[item + 1]):
                least = min(least, spends[option, kind])
            for option in range(first[item], first[item + 1]):
                spends[option, kind] -= least
            left[kind] -= least
    return True


@subroutine
def _drop_overdrawn(first: Ints, pieces: Ints, spends: Floats, left: Floats) -> bool:
    """Drop the options that overdraw an allowance by themselves. Returns whether there were any."""
    items, kept = len(first) - 1, 0
    for item in range(items):
        begin, first[item] = first[item], kept
        for option in range(begin, first[item + 1]):
            fits = True
            for kind in range(ALLOWANCES):
                spends[kept, kind] = spends[option, kind]
                fits &= spends[kept, kind] <= left[kind]
            pieces[kept] = pieces[option]
            kept += fits
    before, first[items] = first[items], kept
    return kept < before
