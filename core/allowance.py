"""Time limits that hold by the wall clock, and in other processes too.

A `Deadline` does not count the loading of compiled code, so that no phase of a search loses its
share to it, and it knows nothing of the time that a worker takes to start. An `Allowance` counts
both. It makes deadlines that end when it does.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from .clock import CLOCK, WALL, Deadline

SURE_SHARE = 1 / 6
"""A search gets this share of its time limit however late it starts, so that it has an answer."""


class Cutoff:
    """The moment that is `seconds` from now. Only compilation postpones it.

    It travels to another process as a time of day, on which a cluster's machines agree.
    """

    def __init__(self, seconds: float = math.inf) -> None:
        self._at = WALL.now() + seconds

    @property
    def remaining(self) -> float:
        """The seconds that are left."""
        return max(self._at - WALL.now(), 0.0)

    def __getstate__(self) -> dict[str, float]:
        return {"time_of_day": time.time() + self._at - WALL.now()}

    def __setstate__(self, state: dict[str, float]) -> None:
        self._at = time.monotonic() + state["time_of_day"] - time.time()


@dataclass(frozen=True)
class Allowance:
    """The time for a search that may start later, or elsewhere.

    Attributes:
        cutoff: When it must be over.
        least: The seconds that it gets even after the cutoff.
        share: Its share of the time between its start and the cutoff.
    """

    cutoff: Cutoff
    least: float
    share: float = 1.0

    @staticmethod
    def of(seconds: float, *, spent: float = 0.0) -> "Allowance":
        """Return the allowance of a time limit, of which `spent` seconds go to other work."""
        return Allowance(Cutoff(seconds - spent), SURE_SHARE * seconds)

    def less(self, seconds: float) -> "Allowance":
        """Return what is left of this if `seconds` are kept for work after the search."""
        return replace(self, cutoff=Cutoff(self.cutoff.remaining - seconds))

    def divided(self, count: int, lanes: int) -> list["Allowance"]:
        """Share this among tasks that run in order, `lanes` at a time. Each passes on its rest."""
        rounds = math.ceil(count / lanes)
        return [
            replace(self, least=self.least / rounds, share=1 / (rounds - task // lanes))
            for task in range(count)
        ]

    def start(self) -> Deadline:
        """Return the deadline of a search that starts now."""
        if math.isinf(self.least):
            return Deadline()
        sure_until = CLOCK.now() + self.least
        return _Capped(
            max(self.cutoff.remaining * self.share, self.least),
            lambda: max(self.cutoff.remaining, sure_until - CLOCK.now()),
        )


class _Capped(Deadline):
    """A deadline that never has more left than `cap` says, and neither have its shares."""

    def __init__(
        self, seconds: float, cap: Callable[[], float], within: Deadline | None = None
    ) -> None:
        super().__init__(seconds, within=within)
        self._cap = cap

    @property
    def elapsed(self) -> float:
        return max(super().elapsed, self.seconds - self._cap())

    def share(self, fraction: float = 1.0) -> Deadline:
        return _Capped(self.remaining * fraction, self._cap, self)
