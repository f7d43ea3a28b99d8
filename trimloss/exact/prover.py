"""Proofs where setups count: raising the bound for one number of patterns after another.

An attempt looks for a plan with that many patterns below some ceiling. If it ends without one, the
ceiling is a bound for that number. The number with the lowest bound is always tried next, so the
bound on the whole cost rises step by step, and holds whenever the time runs out.
"""

import math
import threading
from collections import deque
from collections.abc import Sequence

from ..model.bounds import fewest_reels
from ..model.budget import Budget
from ..model.incumbent import Incumbent
from ..model.instance import TOLERANCE
from .attempt import Attempt
from .sweep import Sweep, suits_sweeps
from .tree import Tree, suits_trees

MAX_SWEPT, MAX_BRANCHED = 12, 16
"""With more patterns, a sweep or a tree would not end in any time."""
BRANCHED_FROM = 6
"""A sweep takes about ten times longer with each pattern. From so many on, a tree takes turns
with it, and the first to end counts."""
MANY_SHAPES, TREE_TURNS = 200_000, 9
"""With more shapes the tree is nearly always the quicker, and gets so many turns to the sweep's."""
LEAST_STEP, STEP_OF_GAP = 0.25, 0.25
"""A ceiling is this many reels, and this much of the gap, above the bound. An attempt takes many
times longer with each reel, so small steps waste little and raise the bound early. A tree starts
from a close bound, so its steps are at most one reel."""


class Prover:
    """The attempts on one instance. They can be taken up again after other work."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent, instance = incumbent, incumbent.instance
        self._turns = deque[Attempt]()
        """The attempts at the present step, each as often as it has a turn."""
        self._lock = threading.Lock()
        counts = instance.counts_setups and len(instance.reels) > 0
        self._sweeps = counts and suits_sweeps(instance)
        self._trees = counts and suits_trees(instance)

    @property
    def can_raise_bound(self) -> bool:
        """Whether all numbers of patterns that hold the bound down are few enough to be tried."""
        incumbent = self._incumbent
        return not incumbent.settled and bool(self._kinds(int(incumbent.weakest_counts()[-1])))

    def run(self, budget: Budget, slices: float = math.inf, threads: int = 1) -> None:
        """Go on until the time is up, that many slices are done, or nothing more can be proved.

        So many `threads` may call this at once, and then share each attempt.
        """
        while slices > 0 and not budget.deadline.expired:
            slices -= 1
            with self._lock:
                attempt = self._next_attempt()
            if attempt is None:
                return
            attempt.advance(budget.deadline, threads)

    def _next_attempt(self) -> Attempt | None:
        incumbent, turns = self._incumbent, self._turns
        if any(attempt.lost for attempt in turns):
            self._trees = False
        weakest = incumbent.weakest_counts()
        if not self.can_raise_bound:
            return None
        slots = turns[0].slots if turns and turns[0].slots in weakest else int(weakest[0])
        kinds = self._kinds(slots)
        going = {type(each) for each in turns if each.slots == slots and not each.done}
        if going != set(kinds):
            ceiling = _next_ceiling(incumbent, slots, close=Tree in kinds)
            attempts = {kind: kind(incumbent, slots, ceiling) for kind in set(kinds)}
            self._turns = turns = deque(attempts[kind] for kind in kinds)
        turns.rotate()
        return turns[-1] if turns else None

    def _kinds(self, slots: int) -> Sequence[type[Attempt]]:
        """The kind of attempt for each turn. Without a plan, a tree would rule out little."""
        incumbent, instance = self._incumbent, self._incumbent.instance
        swept = self._sweeps and slots <= MAX_SWEPT
        branched = self._trees and slots <= MAX_BRANCHED and incumbent.best is not None
        if not branched or (swept and slots < BRANCHED_FROM):
            return [Sweep] * swept
        reels = fewest_reels(instance, float(incumbent.materials[slots]))
        shapes = math.comb(reels, slots - 1) * len(instance.reels) ** slots // math.factorial(slots)
        return [Tree] * (1 if shapes <= MANY_SHAPES else TREE_TURNS) + [Sweep] * swept


def _next_ceiling(incumbent: Incumbent, slots: int, *, close: bool) -> float:
    instance, bound = incumbent.instance, float(incumbent.materials[slots])
    gap = incumbent.cost - float(instance.setups[slots]) - bound
    reel = float(instance.price.max())
    step = min(STEP_OF_GAP * gap, reel or gap) if close else STEP_OF_GAP * gap
    return bound + max(step, LEAST_STEP * reel, instance.material_grain, TOLERANCE * bound)
