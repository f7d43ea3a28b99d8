"""Going through all shapes with one number of slots, for a plan below a ceiling."""

from queue import Empty, Queue
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.clock import Deadline
from ..model.bounds import fewest_reels
from ..model.incumbent import Incumbent
from ..model.instance import Cutting, Instance
from ..model.layouts import best_layout
from .attempt import WAIT_SECONDS, Attempt
from .boxes import Aim, Stack, explore
from .covers import FIRST_STOCK, LAST_STOCK, LONGEST, SHORTEST, Covers
from .filling import FOUND, Facts, Filling

MAX_ITEMS, MAX_OPTIONS = 60, 5_000
"""With more widths or numbers of pieces across, a sweep would not end in any time."""
REACH = 2_048
"""The largest quantity for which the cheapest covers are tabulated."""
SLICE = 15_000_000
"""The work between two looks at the clock, which takes about 20 ms."""
SIZE_WEIGHT = 0.01
"""The part of an item's weight that comes from its size, so that none weighs nothing."""
CAPACITY_NODES = 200_000
"""The most nodes of the search for the heaviest layout. It gives a bound even if cut short."""


def suits_sweeps(instance: Instance) -> bool:
    """Return whether the instance is small enough, and its sums of sizes are exact as floats."""
    return bool(
        len(instance.size) <= MAX_ITEMS
        and (instance.across + 1).sum() <= MAX_OPTIONS
        and int(instance.room.max()) * len(instance.size) < 2**52
    )


class Branch(NamedTuple):
    """The boxes that one thread works on, with its own tables."""

    stocks: Ints
    """The usable stocks, by room."""
    facts: Facts
    covers: Covers
    filling: Filling
    stack: Stack

    @classmethod
    def of(cls, instance: Instance, piece: Floats, slots: int) -> "Branch":
        """Return a branch with all shapes of so many slots, given a value for each piece."""
        stocks = np.array(sorted(instance.reels, key=lambda stock: instance.room[stock]))
        weight, capacity = _weights(instance, piece, stocks)
        facts = Facts.of(instance, stocks, capacity, slots)
        overshoot = int((instance.most - instance.least)[instance.least > 0].max(initial=0))
        covers = Covers.blank(weight, overshoot, min(int(instance.least.max()), REACH), slots)
        stack = _all_shapes(instance, slots, len(stocks))
        return cls(stocks, facts, covers, Filling.blank(facts, covers), stack)

    @property
    def is_open(self) -> bool:
        """Whether any box is left."""
        return bool(self.stack.height[0])

    def split(self) -> "Branch":
        """Move the largest box to a new branch, and return that."""
        old = self.covers
        covers = Covers.blank(old.weight, old.overshoot, old.reach, len(old.load))
        filling = Filling.blank(self.facts, covers)
        return Branch(self.stocks, self.facts, covers, filling, self.stack.split())

    def search(self, aim: Aim) -> Cutting | None:
        """Do up to one slice of work. Return a plan if one is found; its box then stays open."""
        pause = int(self.covers.work[0]) + SLICE
        if explore(self.facts, self.covers, self.filling, self.stack, aim, pause) != FOUND:
            return None
        shape, counts = self.stack.boxes[self.stack.height[0] - 1], self.filling.counts
        cutting = Cutting(self.stocks[shape[FIRST_STOCK]], counts, shape[SHORTEST])
        return cutting[counts.sum(axis=1) > 0]


class Sweep(Attempt):
    """A search through all shapes of `slots` patterns."""

    def __init__(self, incumbent: Incumbent, slots: int, ceiling: float) -> None:
        super().__init__(incumbent, slots, ceiling)
        self._reels = fewest_reels(incumbent.instance, float(incumbent.materials[slots]))
        self._idle, self._open = Queue[Branch](), 1
        self._idle.put(Branch.of(incumbent.instance, incumbent.duals.piece, slots))

    def advance(self, deadline: Deadline, threads: int = 1) -> None:
        """Do one slice of work on a branch. It is split if there are fewer than `threads`."""
        try:
            branch = self._idle.get(timeout=WAIT_SECONDS)
        except Empty:
            return
        self._follow_incumbent()
        if (found := branch.search(Aim(self._money, self._reels))) is not None:
            self._offer(found)
        with self._lock:
            if branch.is_open:
                if self._open < threads and branch.stack.height[0] > 1:
                    self._open += 1
                    self._idle.put(branch.split())
                self._idle.put(branch)
                return
            self._open -= 1
            if self._open == 0:
                self._conclude()


def _weights(instance: Instance, piece: Floats, stocks: Ints) -> tuple[Floats, Floats]:
    """A weight for each item, near its dual value, and the capacity of each stock.

    They are scaled so that the capacity of no unlimited stock exceeds its price.
    """
    piece = np.maximum(piece, 0)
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
