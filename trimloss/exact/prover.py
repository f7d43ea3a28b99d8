"""Proofs where setups count: raising the bound for one number of patterns after another.

An attempt looks for a plan with that many patterns below some ceiling. If it ends without one, the
ceiling is a bound for that number. The number with the lowest bound is always tried next, so the
bound on the whole cost rises step by step, and holds whenever the time runs out.
"""

import math
import threading

from ..model.budget import Budget
from ..model.incumbent import Incumbent
from ..model.instance import TOLERANCE
from .attempt import Attempt
from .sweep import Sweep, suits_sweeps
from .tree import Tree, suits_trees

MAX_SWEPT, MAX_BRANCHED = 12, 16
"""With more patterns, a sweep or a tree would not end in any time."""
BRANCHED_FROM = 6
"""A sweep takes about ten times longer with each pattern. From so many on, a tree is quicker."""
LEAST_STEP, STEP_OF_GAP = 0.25, 0.25
"""A ceiling is this many reels, and this much of the gap, above the bound. An attempt takes many
times longer with each reel, so small steps waste little and raise the bound early. A tree starts
from a close bound, so its steps are at most one reel."""


class Prover:
    """The attempts on one instance. They can be taken up again after other work."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent, instance = incumbent, incumbent.instance
        self._attempt: Attempt | None = None
        self._lock = threading.Lock()
        counts = instance.counts_setups and len(instance.reels) > 0
        self._sweeps = counts and suits_sweeps(instance)
        self._trees = counts and suits_trees(instance)

    @property
    def can_raise_bound(self) -> bool:
        """Whether all numbers of patterns that hold the bound down are few enough to be tried."""
        incumbent = self._incumbent
        return not incumbent.settled and self._kind(int(incumbent.weakest_counts()[-1])) is not None

    def run(self, budget: Budget, slices: float = math.inf, threads: int = 1) -> None:
        """Go on until the time is up, that many slices are done, or nothing more can be proved.

        So many `threads` may call this at once, and then share each attempt.
        """
        while slices > 0 and not budget.deadline.expired:
            slices -= 1
            with self._lock:
                attempt = self._attempt = self._next_attempt()
            if attempt is None:
                return
            attempt.advance(budget.deadline, threads)

    def _next_attempt(self) -> Attempt | None:
        incumbent, attempt = self._incumbent, self._attempt
        if attempt is not None and attempt.lost:
            self._trees = False
        if not self.can_raise_bound:
            return None
        weakest = incumbent.weakest_counts()
        slots = attempt.slots if attempt and attempt.slots in weakest else int(weakest[0])
        kind = self._kind(slots)
        if attempt and not attempt.done and attempt.slots == slots and type(attempt) is kind:
            return attempt
        return kind and kind(incumbent, slots, _next_ceiling(incumbent, slots, kind))

    def _kind(self, slots: int) -> type[Attempt] | None:
        """A tree needs a plan, since without a ceiling its bounds rule out little."""
        swept = self._sweeps and slots <= MAX_SWEPT
        branched = self._trees and slots <= MAX_BRANCHED and self._incumbent.best is not None
        if branched and (slots >= BRANCHED_FROM or not swept):
            return Tree
        return Sweep if swept else None


def _next_ceiling(incumbent: Incumbent, slots: int, kind: type[Attempt]) -> float:
    instance, bound = incumbent.instance, float(incumbent.materials[slots])
    gap = incumbent.cost - float(instance.setups[slots]) - bound
    reel = float(instance.price.max())
    step = min(STEP_OF_GAP * gap, reel or gap) if kind is Tree else STEP_OF_GAP * gap
    return bound + max(step, LEAST_STEP * reel, instance.material_grain, TOLERANCE * bound)
