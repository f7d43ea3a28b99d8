"""Time and evaluations, handed down from a job to its phases."""

import math
import threading

from ...core.clock import Deadline


class Budget:
    """With a number of evaluations, nothing but the job's deadline depends on the clock."""

    def __init__(
        self, deadline: Deadline, evaluations: int | None = None, within: "Budget | None" = None
    ) -> None:
        self.deadline = deadline
        self.evaluations = evaluations
        self.spent = 0
        self._within = within
        self._lock = threading.Lock()

    @property
    def repeatable(self) -> bool:
        return self.evaluations is not None

    @property
    def left(self) -> float:
        """The evaluations that may still be spent."""
        return math.inf if self.evaluations is None else self.evaluations - self.spent

    @property
    def exhausted(self) -> bool:
        return self.deadline.expired or not self.left

    def share(self, fraction: float = 1.0) -> "Budget":
        """A budget for one phase, with a fraction of what is left."""
        if self.repeatable:
            return Budget(self.deadline.share(), math.ceil(self.left * fraction), self)
        return Budget(self.deadline.share(fraction), None, self)

    def spend(self, evaluations: int) -> None:
        with self._lock:
            self.spent += evaluations
        if self._within is not None:
            self._within.spend(evaluations)
