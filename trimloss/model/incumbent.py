"""What the searches of one instance share: the best plan and the best bound."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.clock import Deadline
from .bounds import by_patterns, sharpened
from .budget import Budget
from .duals import Duals
from .instance import NOISE, Cutting, Instance, cheaper
from .tidy import trimmed

KEPT_PATTERNS = 1_000
"""The most patterns that are kept from the plans offered."""


@dataclass(frozen=True)
class Found:
    cutting: Cutting
    cost: float
    method: str


class Incumbent:
    """The best plan and the best bound so far.

    Any thread may offer a plan or prove a bound. `on_change` hears of each improvement.
    """

    def __init__(
        self, instance: Instance, on_change: Callable[["Incumbent"], object] | None = None
    ) -> None:
        self.instance = instance
        self.best: Found | None = None
        self.duals = Duals.by_size(instance)
        self.materials = sharpened(instance, by_patterns(instance, self.duals.bound))
        """For 0, 1, 2 and more patterns, a bound on the cost of reels and surplus."""
        self.bound = float((self.materials + instance.setups).min())
        self.pool = Cutting.blank(0, len(instance.size))
        """The patterns of the latest good plans."""
        self.starts = self.pool
        """Patterns that a relaxation favours, from which DE may start a plan."""
        self.on_change = on_change
        self._lock = threading.RLock()
        self._waiting: list[Deadline] = []
        self.offer(self.pool, "exact")  # where all orders may be left out

    @property
    def cost(self) -> float:
        return math.inf if self.best is None else self.best.cost

    @property
    def settled(self) -> bool:
        """The best plan is proved optimal, or it is proved that there is none."""
        return not cheaper(self.bound, self.cost)

    def until_settled(self, budget: Budget) -> Budget:
        """`budget`, cut short once nothing is left to find."""
        share = budget.share()
        with self._lock:
            self._waiting.append(share.deadline)
            if self.settled:
                share.deadline.cancel()
        return share

    def offer(self, cutting: Cutting, method: str) -> bool:
        """Take a plan that is allowed and no worse. Returns whether it is better.

        Of two plans of one cost, the one with fewer patterns is better.
        """
        if not self.instance.admits(cutting):
            return False
        cutting = trimmed(self.instance, cutting)
        cost = self.instance.cost(cutting)
        with self._lock:
            self.pool = (cutting + self.pool)[:KEPT_PATTERNS]
            best = self.best
            if best is None or cheaper(cost, best.cost):
                better = True
            elif cheaper(best.cost, cost) or len(cutting) > len(best.cutting):
                return False
            else:
                better = len(cutting) < len(best.cutting)
            if better or method != "exact":  # DE may move on to a plan that is just as good
                self.best = Found(cutting, cost, method)
            if better:
                self._changed()
            return better

    def price(self, duals: Duals) -> None:
        """Take duals that prove more than the present ones."""
        with self._lock:
            if duals.bound > self.duals.bound:
                self.duals = duals
                self.prove_each(by_patterns(self.instance, duals.bound))

    def prove(self, bound: float) -> None:
        """Take a bound on the whole cost."""
        self.prove_each(bound * (1 - NOISE) - self.instance.setups)

    def prove_each(self, materials: Floats) -> None:
        """Take bounds on reels and surplus for 0, 1, 2 and more patterns."""
        self.adopt(sharpened(self.instance, materials))

    def adopt(self, materials: Floats, first: int = 0) -> None:
        """Take such bounds as they are, for the numbers of patterns from `first` on."""
        with self._lock:
            raised = self.materials.copy()
            part = raised[first : first + len(materials)]
            np.fmax(part, materials[: len(part)], out=part)
            self.materials = raised
            if (bound := float((raised + self.instance.setups).min())) > self.bound:
                self.bound = bound
                self._changed()

    def weakest_counts(self) -> Ints:
        """The numbers of patterns whose bounds are the lowest, fewest first."""
        totals = self.materials + self.instance.setups
        return np.flatnonzero(totals <= totals.min() * (1 + NOISE))

    def _changed(self) -> None:
        if self.settled:
            for deadline in self._waiting:
                deadline.cancel()
        if self.on_change is not None:
            self.on_change(self)
