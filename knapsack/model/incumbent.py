"""The best selection and the best bound so far, shared by all that search."""

import math
import threading
from collections.abc import Callable

from ...core.arrays import Mask
from ...core.clock import Deadline
from ..result import Progress
from .instance import Instance


class Incumbent:
    """Values and bounds are in the instance's units. A proof ends `deadline`."""

    def __init__(
        self, instance: Instance, deadline: Deadline, report: Callable[[Progress], object] | None
    ) -> None:
        self.instance = instance
        self.deadline = deadline.share()
        self.chosen: Mask | None = None
        self.value = -1
        self.method: str | None = None
        self.bound = int(instance.values.sum())
        self.bound_source = "presolve"
        self.evaluations = 0
        self.history: list[Progress] = []
        self._clock = deadline
        self._report = report
        self._lock = threading.Lock()

    @property
    def proved(self) -> bool:
        return self.value >= self.bound

    def offer(self, chosen: Mask, method: str) -> None:
        """Take a selection that fits, if it is better. A tie stays with who found it first."""
        value = int(self.instance.values[chosen].sum())
        with self._lock:
            if value > self.value:
                self.chosen, self.value, self.method = chosen, value, method
                self._note()

    def tighten(self, bound: float, source: str) -> None:
        """Take a bound on all selections that are better than the best one."""
        with self._lock:
            if bound < self.bound:
                self.bound, self.bound_source = math.floor(max(bound, self.value)), source
                self._note()

    def _note(self) -> None:
        if self.proved:
            self.deadline.cancel()
        if self.chosen is not None:
            value, bound = map(self.instance.worth, (self.value, max(self.bound, self.value)))
            self.history.append(Progress(self._clock.elapsed, self.evaluations, value, bound))
            if self._report is not None:
                self._report(self.history[-1])
