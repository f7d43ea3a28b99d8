"""What the searches of one instance share: the best plan and the best bound."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass

from ...core.clock import Deadline
from .bounds import lower_bound
from .budget import Budget
from .duals import Duals
from .instance import Cutting, Instance, cheaper, round_up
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
        self.bound = lower_bound(instance, self.duals.bound)
        self.pool = Cutting.blank(0, len(instance.size))
        """The patterns of the latest good plans."""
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
                self.prove(lower_bound(self.instance, duals.bound))

    def prove(self, bound: float) -> None:
        with self._lock:
            if (bound := round_up(bound, self.instance.grain)) > self.bound:
                self.bound = bound
                self._changed()

    def _changed(self) -> None:
        if self.settled:
            for deadline in self._waiting:
                deadline.cancel()
        if self.on_change is not None:
            self.on_change(self)
