"""Proofs where setups count: for each number of patterns, a sweep through all shapes.

A sweep looks for a plan with that many patterns below some ceiling. If it ends without one, the
ceiling is a bound for that number. The number with the lowest bound is always swept next, so the
bound on the whole cost rises step by step, and holds whenever the time runs out.
"""

import math

import numpy as np

from ...core.arrays import Floats, Ints
from ..model.bounds import fewest_reels
from ..model.budget import Budget
from ..model.incumbent import Incumbent
from ..model.instance import NOISE, TOLERANCE, Cutting, Instance, round_up
from ..model.layouts import best_layout
from .boxes import Aim, Stack, explore
from .covers import FIRST_STOCK, LAST_STOCK, LONGEST, SHORTEST, Covers
from .filling import FOUND, PAUSED, Facts, Filling

MAX_SLOTS, MAX_ITEMS, MAX_OPTIONS = 12, 60, 5_000
"""With more patterns, widths or numbers of pieces across, a sweep would not end in any time."""
REACH = 2_048
"""The largest quantity for which the cheapest covers are tabulated."""
SLICE = 5_000_000
"""The work between two looks at the clock, which takes about 10 ms."""
LEAST_STEP, STEP_OF_GAP = 0.25, 0.25
"""A ceiling is this many reels, and this much of the gap, above the bound. A sweep takes many times
longer with each reel, so small steps waste little and raise the bound early."""
SIZE_WEIGHT = 0.01
"""The part of an item's weight that comes from its size, so that none weighs nothing."""
CAPACITY_NODES = 200_000
"""The most nodes of the search for the heaviest layout. It gives a bound even if cut short."""


class Sweeps:
    """The sweeps of one instance. They can be taken up again after other work."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent = incumbent
        self._sweep: Sweep | None = None
        instance = incumbent.instance
        self._suitable = (
            instance.counts_setups
            and len(instance.reels) > 0
            and len(instance.size) <= MAX_ITEMS
            and (instance.across + 1).sum() <= MAX_OPTIONS
            and int(instance.room.max()) * len(instance.size) < 2**52  # sums are exact as floats
        )

    @property
    def can_raise_bound(self) -> bool:
        """Whether all numbers of patterns that hold the bound down are few enough to be swept."""
        weakest = self._incumbent.weakest_counts()
        return bool(self._suitable and not self._incumbent.settled and weakest[-1] <= MAX_SLOTS)

    def run(self, budget: Budget, slices: float = math.inf) -> None:
        """Sweep until the time is up, that many slices are done, or nothing more can be proved."""
        incumbent = self._incumbent
        while slices > 0 and not budget.deadline.expired and self.can_raise_bound:
            slices -= 1
            weakest = incumbent.weakest_counts()
            if self._sweep is None or self._sweep.slots not in weakest:
                slots = int(weakest[0])
                self._sweep = Sweep(incumbent, slots, _next_ceiling(incumbent, slots))
            if self._sweep.advance():
                self._sweep = None


class Sweep:
    """A search for the plans of `slots` patterns whose reels and surplus are below a ceiling."""

    def __init__(self, incumbent: Incumbent, slots: int, ceiling: float) -> None:
        self._incumbent, self.slots, instance = incumbent, slots, incumbent.instance
        self._ceiling = round_up(ceiling, instance.material_grain)
        self._reels = fewest_reels(instance, float(incumbent.materials[slots]))
        self._stocks = np.array(sorted(instance.reels, key=lambda stock: instance.room[stock]))
        weight, capacity = _weights(incumbent, self._stocks)
        self._facts = Facts.of(instance, self._stocks, capacity, slots)
        overshoot = int((instance.most - instance.least)[instance.least > 0].max(initial=0))
        self._covers = Covers.blank(weight, overshoot, REACH, slots)
        self._filling = Filling.blank(self._facts, self._covers)
        self._stack = _all_shapes(instance, slots, len(self._stocks))

    def advance(self) -> bool:
        """Do one slice of work. Returns True once the ceiling is proved."""
        incumbent, instance = self._incumbent, self._incumbent.instance
        pause = int(self._covers.work[0]) + SLICE
        while True:
            to_beat = incumbent.cost * (1 - NOISE) - instance.setups[self.slots]
            self._ceiling = min(self._ceiling, round_up(to_beat, instance.material_grain))
            aim = Aim(_just_below(self._ceiling, instance.material_grain), self._reels)
            outcome = explore(self._facts, self._covers, self._filling, self._stack, aim, pause)
            if outcome != FOUND:
                break
            self._offer()
        if outcome != PAUSED:
            incumbent.adopt(np.array([self._ceiling]), self.slots)
        return outcome != PAUSED

    def _offer(self) -> None:
        shape, counts = self._stack.boxes[self._stack.height[0] - 1], self._filling.counts
        cutting = Cutting(self._stocks[shape[FIRST_STOCK]], counts, shape[SHORTEST])
        cutting = cutting[counts.sum(axis=1) > 0]
        if not self._incumbent.instance.admits(cutting):
            raise RuntimeError("the sweep made a plan that breaks a rule")
        self._incumbent.offer(cutting, "exact")
        self._ceiling = min(self._ceiling, self._incumbent.instance.material(cutting))


def _next_ceiling(incumbent: Incumbent, slots: int) -> float:
    instance, bound = incumbent.instance, float(incumbent.materials[slots])
    gap = incumbent.cost - float(instance.setups[slots]) - bound
    least = max(
        LEAST_STEP * float(instance.price.max()), instance.material_grain, TOLERANCE * bound
    )
    return bound + max(STEP_OF_GAP * gap, least)


def _just_below(ceiling: float, grain: float) -> float:
    """The last cost below the ceiling, raised by far more than a sum of prices can be off."""
    if math.isinf(ceiling):
        return ceiling
    return ceiling - max(grain, ceiling * TOLERANCE / 4) + ceiling * NOISE


def _weights(incumbent: Incumbent, stocks: Ints) -> tuple[Floats, Floats]:
    """A weight for each item, near its dual value, and the capacity of each stock.

    They are scaled so that the capacity of no unlimited stock exceeds its price.
    """
    instance = incumbent.instance
    piece = np.maximum(incumbent.duals.piece, 0)
    rate = (piece / instance.size).max() or 1 / instance.room.max()
    weight = piece + SIZE_WEIGHT * rate * instance.size
    heaviest = [
        best_layout(instance.size, weight, instance.across, instance.reels[stock], CAPACITY_NODES)
        for stock in stocks
    ]
    capacity, price = np.maximum([best.bound for best in heaviest], 0), instance.price[stocks]
    plenty = (instance.count[stocks] >= instance.most_reels) & (price > 0) & (capacity > 0)
    scale = (price[plenty] / capacity[plenty]).min() if plenty.any() else 1.0
    return weight * scale, capacity * scale


def _all_shapes(instance: Instance, slots: int, stocks: int) -> Stack:
    """A stack that holds one box of all shapes, and has room for all its halvings."""
    halvings = slots * (2 * instance.longest_run.bit_length() + stocks.bit_length() + 2)
    boxes = np.zeros((halvings + 2, 4, slots), np.int64)
    boxes[0, SHORTEST] = instance.min_runs
    boxes[0, LONGEST] = np.minimum(instance.run_limits[:slots], instance.longest_run)
    boxes[0, LAST_STOCK] = stocks - 1
    return Stack(np.ones(1, np.int64), boxes, np.zeros((len(boxes), slots)))
