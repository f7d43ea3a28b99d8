"""What the decoding kernels share: the genes, the terms of the instance, and the score."""

import math
from typing import NamedTuple

from ...core.arrays import Floats, Ints
from ...core.jit import kernel
from ..model.instance import Instance

# A vector opens with the genes that serve the whole plan. All genes lie in [0, 1].
REELS = 0  # from the fewest that the duals allow to the most that the budget does
NOISE = 1  # how far the items' own genes move their values
GUIDANCE = 2  # how far values are drawn from sizes to duals
THRIFT = 3  # the price of taking a place in a later slot at all
STRICTNESS = 4  # the aversion to surplus, where it costs or is limited
TILT = 5  # the preference for wide items
SHARED = 6
"""Then come a gene for each item, and the slots' shares of the reels, stocks and scarcities."""

MOST_NOISE, MOST_TILT = 0.3, 0.1
"""How far those genes can move a value, as a fraction. They act squared, so mostly far less."""
MOST_GUIDANCE = 0.95
"""Short of 1, so that an item whose dual value is 0 is still worth cutting."""


class Terms(NamedTuple):
    """What the kernels know of an instance, and the range of shapes to try."""

    size: Ints
    guide: Floats
    """Each item's dual value, in units of size."""
    least: Ints
    quantity: Ints
    most: Ints
    across: Ints
    surplus_cost: Floats
    room: Ints
    floor: Ints
    price: Floats
    available: Ints
    run_limits: Ints
    setups: Floats
    max_pieces: int
    min_runs: int
    min_reels: int
    most_reels: int
    slots: int
    budget: float
    """The most that the reels of a shape may cost."""
    strict: bool
    """Surplus costs something, or is limited."""

    @classmethod
    def of(
        cls,
        instance: Instance,
        items: Ints,
        guide: Floats,
        slots: int = 0,
        budget: float = math.inf,
    ) -> "Terms":
        return cls(
            size=instance.size[items],
            guide=guide[items],
            least=instance.least[items],
            quantity=instance.quantity[items],
            most=instance.most[items],
            across=instance.across[items],
            surplus_cost=instance.surplus_cost[items],
            room=instance.room,
            floor=instance.floor,
            price=instance.price,
            available=instance.count,
            run_limits=instance.run_limits,
            setups=instance.setups,
            max_pieces=instance.max_pieces,
            min_runs=instance.min_runs,
            min_reels=instance.min_reels,
            most_reels=instance.most_reels,
            slots=slots,
            budget=float(budget),
            strict=bool(instance.surplus_cost.any() or instance.limited[items].any()),
        )


@kernel
def item_values(genes: Floats, terms: Terms, value: Floats) -> None:
    """An item is worth its size, drawn towards its dual value and moved a little by its gene."""
    noise = MOST_NOISE * genes[NOISE] * genes[NOISE]
    for item in range(len(value)):
        size = terms.size[item]
        guided = size + MOST_GUIDANCE * genes[GUIDANCE] * (terms.guide[item] - size)
        tilt = MOST_TILT * genes[TILT] * genes[TILT] * size / terms.size[0]
        value[item] = guided * (1 + tilt + noise * (genes[SHARED + item] - 0.5))


@kernel
def score_plan(
    terms: Terms, stock: Ints, counts: Ints, runs: Ints, made: Ints, score: Floats
) -> None:
    """Drop the runs that a complete plan can spare, and write what `Decoder.evaluate` returns."""
    missing, reels, widest = 0.0, 0, 1
    for kind in range(len(terms.room)):
        widest = max(widest, terms.room[kind])
    for item in range(len(made)):
        missing += max(terms.least[item] - made[item], 0) * (terms.size[item] / widest)
    for slot in range(len(runs)):
        reels += runs[slot]
    missing += max(terms.min_reels - reels, 0)
    cost, patterns, emptiest = 0.0, 0, 1.0
    for slot in range(len(runs) - 1, -1, -1):
        if runs[slot] == 0:
            continue
        spare, used = min(runs[slot], reels - terms.min_reels) * (missing == 0), 0
        for item in range(len(made)):
            used += counts[slot, item] * terms.size[item]
            if spare and counts[slot, item]:
                spare = min(spare, (made[item] - terms.least[item]) // counts[slot, item])
        if spare:
            spare = spare if spare == runs[slot] else min(spare, runs[slot] - terms.min_runs)
            runs[slot] -= spare
            reels -= spare
            for item in range(len(made)):
                made[item] -= spare * counts[slot, item]
        if runs[slot]:
            cost += runs[slot] * terms.price[stock[slot]]
            patterns += 1
            emptiest = min(emptiest, used / terms.room[stock[slot]])
    for item in range(len(made)):
        cost += terms.surplus_cost[item] * max(made[item] - terms.quantity[item], 0)
    score[0], score[1], score[2] = cost + terms.setups[patterns], missing, emptiest
