"""One step of a proof: that no plan with some number of patterns is below a ceiling."""

import math
import threading
from abc import ABC, abstractmethod

import numpy as np

from ...core.clock import Deadline
from ..model.incumbent import Incumbent
from ..model.instance import NOISE, TOLERANCE, Cutting, round_up

WAIT_SECONDS = 0.005
"""How long a thread waits for work before it looks at the clock again."""


class Attempt(ABC):
    """A search for plans of `slots` patterns whose reels and surplus cost less than a ceiling.

    Each plan that it finds lowers the ceiling. Once none is left, the ceiling is a bound.
    """

    def __init__(self, incumbent: Incumbent, slots: int, ceiling: float) -> None:
        self._incumbent, self.slots = incumbent, slots
        self._ceiling = round_up(ceiling, incumbent.instance.material_grain)
        self._lock = threading.Lock()
        self.done = False
        self.lost = False
        """Whether it is done because it gave up, and so proved nothing."""

    @abstractmethod
    def advance(self, deadline: Deadline, threads: int = 1) -> None:
        """Do one slice of work. So many `threads` may call this at once."""

    @property
    def _money(self) -> float:
        """The last cost below the ceiling, raised by far more than a sum of prices can be off."""
        ceiling, grain = self._ceiling, self._incumbent.instance.material_grain
        if math.isinf(ceiling):
            return ceiling
        return ceiling - max(grain, ceiling * TOLERANCE / 4) + ceiling * NOISE

    def _follow_incumbent(self) -> None:
        """Look for no plan that is not cheaper than the best."""
        instance = self._incumbent.instance
        material = self._incumbent.cost * (1 - NOISE) - instance.setups[self.slots]
        self._lower(round_up(material, instance.material_grain))

    def _offer(self, cutting: Cutting) -> None:
        instance = self._incumbent.instance
        if not instance.admits(cutting):
            raise RuntimeError("an exact search made a plan that breaks a rule")
        self._incumbent.offer(cutting, "exact")
        self._lower(instance.material(cutting))

    def _lower(self, ceiling: float) -> None:
        with self._lock:
            self._ceiling = min(self._ceiling, ceiling)

    def _conclude(self) -> None:
        self._incumbent.adopt(np.array([self._ceiling]), self.slots)
        self.done = True
