"""The best selections and the best bound so far, shared by all that search."""

import math
import threading
from bisect import insort
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core.arrays import Ints
from ...core.clock import Deadline
from ..result import Progress
from .instance import Instance


class Entry(NamedTuple):
    """A point that keeps every rule, with its exact value and the method that found it."""

    x: Ints
    steps: int
    method: str


class Incumbent:
    """A shortlist of the best different selections, and a bound on any that could still enter it.

    Every point that deserves a place has a total value, in the program's units, from `threshold`
    to `bound`. Once no number lies between them the search is over, and `deadline` is cancelled.
    """

    def __init__(
        self,
        instance: Instance,
        deadline: Deadline,
        places: int = 1,
        report: Callable[[Progress], object] | None = None,
    ) -> None:
        program = instance.program
        self.instance = instance
        self.deadline = deadline.share()
        self.places = places
        self.entries: list[Entry] = []
        self.threshold = int(np.minimum(program.values, 0) @ program.upper)
        self.bound = int(np.maximum(program.values, 0) @ program.upper)
        self.bound_source = "presolve"
        self.evaluations = 0
        self.history: list[Progress] = []
        self._clock = deadline
        self._report = report
        self._lock = threading.RLock()

    @property
    def proved(self) -> bool:
        """Whether the shortlist is final. If it is empty then, no selection keeps the rules."""
        return self.bound < self.threshold

    def is_unbeaten(self, entry: Entry) -> bool:
        """Whether it is proved that no selection outside the shortlist is worth more."""
        return self.proved or entry.steps >= self.bound * self.instance.divisor

    @property
    def ceiling(self) -> int:
        """No selection at all is worth more than this many steps."""
        if self.entries and self.is_unbeaten(self.entries[0]):
            return self.entries[0].steps
        return self.bound * self.instance.divisor

    def offer(self, x: Ints, method: str) -> None:
        """List a point if it keeps the rules and deserves a place. A tie stays with the first."""
        instance = self.instance
        if instance.program.values @ x < self.threshold or not instance.program.admits(x):
            return
        entry = Entry(x, instance.steps(x), method)
        with self._lock:
            if not self._deserves_place(entry) or not instance.fits(x):
                return
            entries = self.entries.copy()  # Other threads read the list without the lock.
            insort(entries, entry, key=lambda each: -each.steps)
            self.entries = entries[: self.places]
            if len(self.entries) == self.places:
                self.threshold = self.entries[-1].steps // instance.divisor + 1
            self._note(is_news=self.entries[0] is entry)

    def tighten(self, bound: float, source: str) -> None:
        """Take a bound on the total value of every point that deserves a place."""
        with self._lock:
            if bound < self.bound and not self.proved:
                self.bound = math.floor(max(bound, self.threshold - 1))
                self.bound_source = source
                self._note(is_news=bool(self.entries))

    def _deserves_place(self, entry: Entry) -> bool:
        if len(self.entries) == self.places and entry.steps <= self.entries[-1].steps:
            return False
        return not any(e.steps == entry.steps and (e.x == entry.x).all() for e in self.entries)

    def _note(self, *, is_news: bool) -> None:
        if self.proved:
            self.deadline.cancel()
        if is_news:
            value, bound = map(self.instance.worth, (self.entries[0].steps, self.ceiling))
            self.history.append(Progress(self._clock.elapsed, self.evaluations, value, bound))
            if self._report is not None:
                self._report(self.history[-1])
