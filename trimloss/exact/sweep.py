"""Proofs where setups count: for each number of patterns, a sweep through all shapes.

A sweep looks for a plan with that many patterns below some ceiling. If it ends without one, the
ceiling is a bound for that number. The number with the lowest bound is always swept next, so the
bound on the whole cost rises step by step, and holds whenever the time runs out.
"""

import math
import threading
from queue import Empty, SimpleQueue
from typing import NamedTuple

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
SLICE = 15_000_000
"""The work between two looks at the clock, which takes about 20 ms."""
WAIT_SECONDS = 0.005
"""How long a thread waits for a branch before it looks at the clock again."""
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
        self._lock = threading.Lock()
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

    def run(self, budget: Budget, slices: float = math.inf, threads: int = 1) -> None:
        """Sweep until the time is up, that many slices are done, or nothing more can be proved.

        So many `threads` may call this at once, and then share each sweep.
        """
        incumbent = self._incumbent
        while slices > 0 and not budget.deadline.expired and self.can_raise_bound:
            slices -= 1
            with self._lock:
                if incumbent.settled:
                    return
                weakest, sweep = incumbent.weakest_counts(), self._sweep
                if sweep is None or sweep.done or sweep.slots not in weakest:
                    slots = int(weakest[0])
                    sweep = self._sweep = Sweep(incumbent, slots, _next_ceiling(incumbent, slots))
            sweep.advance(threads)


class Branch(NamedTuple):
    """The boxes that one thread works on, with its own tables."""

    covers: Covers
    filling: Filling
    stack: Stack


class Sweep:
    """A search for the plans of `slots` patterns whose reels and surplus are below a ceiling."""

    def __init__(self, incumbent: Incumbent, slots: int, ceiling: float) -> None:
        self._incumbent, self.slots, instance = incumbent, slots, incumbent.instance
        self._ceiling = round_up(ceiling, instance.material_grain)
        self._reels = fewest_reels(instance, float(incumbent.materials[slots]))
        self._stocks = np.array(sorted(instance.reels, key=lambda stock: instance.room[stock]))
        self._weight, capacity = _weights(incumbent, self._stocks)
        self._facts = Facts.of(instance, self._stocks, capacity, slots)
        self._lock, self._idle, self._open = threading.Lock(), SimpleQueue[Branch](), 0
        self._branch_out(_all_shapes(instance, slots, len(self._stocks)))

    @property
    def done(self) -> bool:
        """Whether the ceiling is proved."""
        return self._open == 0

    def advance(self, threads: int = 1) -> None:
        """Do one slice of work on a branch. It is split if there are fewer than `threads`."""
        try:
            branch = self._idle.get(timeout=WAIT_SECONDS)
        except Empty:
            return
        paused = self._explore(branch)
        with self._lock:
            if paused:
                if self._open < threads and branch.stack.height[0] > 1:
                    self._branch_out(branch.stack.split())
                self._idle.put(branch)
                return
            if self._open == 1:
                self._incumbent.adopt(np.array([self._ceiling]), self.slots)
            self._open -= 1

    def _branch_out(self, stack: Stack) -> None:
        instance = self._incumbent.instance
        overshoot = int((instance.most - instance.least)[instance.least > 0].max(initial=0))
        covers = Covers.blank(self._weight, overshoot, REACH, self.slots)
        self._open += 1
        self._idle.put(Branch(covers, Filling.blank(self._facts, covers), stack))

    def _explore(self, branch: Branch) -> bool:
        """Offer the plans that one slice finds, and return whether boxes are left."""
        incumbent, instance = self._incumbent, self._incumbent.instance
        pause, grain = int(branch.covers.work[0]) + SLICE, instance.material_grain
        self._lower(round_up(incumbent.cost * (1 - NOISE) - instance.setups[self.slots], grain))
        while True:
            aim = Aim(_just_below(self._ceiling, grain), self._reels)
            if (outcome := explore(self._facts, *branch, aim, pause)) != FOUND:
                return outcome == PAUSED
            shape, counts = branch.stack.boxes[branch.stack.height[0] - 1], branch.filling.counts
            cutting = Cutting(self._stocks[shape[FIRST_STOCK]], counts, shape[SHORTEST])
            cutting = cutting[counts.sum(axis=1) > 0]
            if not instance.admits(cutting):
                raise RuntimeError("the sweep made a plan that breaks a rule")
            incumbent.offer(cutting, "exact")
            self._lower(instance.material(cutting))

    def _lower(self, ceiling: float) -> None:
        with self._lock:
            self._ceiling = min(self._ceiling, ceiling)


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
