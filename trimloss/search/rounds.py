"""What to search next.

A round frees some or all patterns of the best plan and picks a number of slots for what they
cut. That fixes what the slots' reels may cost if the plan is to improve.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Ints
from ..model.bounds import fewest_patterns
from ..model.incumbent import Found, Incumbent
from ..model.instance import Cutting, cheaper, round_up
from .decoder import Decoder

WHOLE_CHANCE = 0.7
"""The chance that a round frees a whole plan. It falls beyond `WHOLE_PATTERNS` patterns."""
WHOLE_PATTERNS = 40
PART_PATTERNS = 12
"""The most patterns that any other round frees."""
SIDESTEP_CHANCE = 0.3
"""The chance that a round is content with another plan of the same cost."""
START_CHANCE, MOST_STARTS = 0.1, 3
"""The chance that a round starts anew from a few patterns that a relaxation favours."""
DRAWS = 20
"""After so many rounds that the bounds rule out, any plan is searched for."""
DESCENT, LEAP = (0.4, 0.7), (0.5, 0.95)
"""The fraction of the freed patterns that come back, in a descent and in a leap."""
LEAP_FROM, LEAP_ALWAYS = 3, 23
"""The chance of a leap grows from 0 to 1 between these numbers of freed patterns."""
STEPS = (-2, -1, -1, -1, 0, 0, 1, 2)
"""The changes in the number of patterns that other rounds draw from."""


@dataclass(frozen=True)
class Round:
    """Add `slots` patterns to `kept`, or with 0 any number, for a cost of at most `goal` in all."""

    kept: Cutting
    slots: int
    goal: float
    bound: float
    """No plan of this form costs less."""
    method: str = "de"

    def decoder(self, incumbent: Incumbent) -> Decoder:
        instance = incumbent.instance
        rest = instance.after(self.kept)
        budget = self.goal - instance.cost(self.kept) - rest.setups[self.slots]
        return Decoder(rest, incumbent.duals.guide(instance), self.slots, budget)


def opening(incumbent: Incumbent, slots: int = 0) -> Round:
    """A round that takes any plan."""
    return Round(Cutting.blank(0, len(incumbent.instance.size)), slots, math.inf, incumbent.bound)


def slot_range(incumbent: Incumbent) -> range:
    """The numbers of slots worth trying for a first plan."""
    instance = incumbent.instance
    fewest = max(fewest_patterns(instance), 1)
    most = min(instance.max_patterns, 2 * fewest + len(instance.size))
    return range(min(fewest, most), most + 1)


def next_round(incumbent: Incumbent, rng: np.random.Generator, descend: bool) -> Round:
    """A round drawn at random. With `descend` it plans everything anew in far fewer patterns."""
    instance, best = incumbent.instance, incumbent.best
    if best is None:
        slots = slot_range(incumbent)
        return opening(incumbent, int(rng.choice([0, slots[-1], rng.choice(slots)])))
    descend &= instance.counts_setups or incumbent.settled
    for _ in range(DRAWS):
        if len(incumbent.starts) and not descend and rng.random() < START_CHANCE:
            drawn = _from_starts(incumbent, best, rng)
        else:
            drawn = _draw(incumbent, best, rng, descend)
        if drawn is not None:
            return drawn
    return opening(incumbent)


def bounded(
    incumbent: Incumbent, kept: Cutting, slots: int, goal: float, method: str
) -> Round | None:
    """The round, unless the bounds show that it cannot succeed."""
    instance = incumbent.instance
    rest = instance.after(kept)
    if slots and not fewest_patterns(rest) <= slots <= rest.max_patterns:
        return None
    material = round_up(incumbent.duals.on(rest), instance.material_grain)
    bound = instance.cost(kept) + material + rest.setups[slots]
    if slots:
        patterns = len(kept) + slots
        bound = max(bound, incumbent.materials[: patterns + 1].min() + instance.setups[patterns])
    return None if cheaper(goal, bound) else Round(kept, slots, goal, bound, method)


def _draw(
    incumbent: Incumbent, best: Found, rng: np.random.Generator, descend: bool
) -> Round | None:
    instance, patterns = incumbent.instance, len(best.cutting)
    chance = WHOLE_CHANCE * min(WHOLE_PATTERNS / patterns, 1) ** 2
    whole = descend or patterns <= 2 or rng.random() < chance
    freed = patterns if whole else int(rng.integers(2, min(patterns, PART_PATTERNS + 1)))
    kept = best.cutting[_rows_to_keep(incumbent, best.cutting, patterns - freed, rng)]
    goal = best.cost
    if not incumbent.settled and rng.random() > SIDESTEP_CHANCE:
        goal -= max(instance.grain, 1e-6 * goal)
    if incumbent.settled:  # all that is left to gain is fewer patterns
        slots = max(min(_slots(freed, rng, descend), freed - 1), 1)
    elif instance.setups[-1]:
        slots = _slots(freed, rng, descend)
    elif instance.counts_setups or rng.random() < 0.5:
        slots = min(freed + int(rng.integers(4)), instance.max_patterns - len(kept))
    else:
        slots = 0
    return bounded(
        incumbent, kept, slots, goal, "de" if whole or best.method == "de" else "de+exact"
    )


def _from_starts(incumbent: Incumbent, best: Found, rng: np.random.Generator) -> Round | None:
    """Keep a few favoured patterns, most likely those with long runs, if they go together."""
    instance, starts = incumbent.instance, incumbent.starts
    order = np.argsort(rng.exponential(1 / starts.runs))
    kept = starts[order[: rng.integers(1, MOST_STARTS + 1)]]
    slots = min(len(best.cutting) + int(rng.choice(STEPS)), instance.max_patterns) - len(kept)
    if (
        slots < 1
        or np.any(kept.produced > instance.most)
        or np.any(instance.reels_by_stock(kept) > instance.count)
        or np.any(np.sort(kept.runs)[::-1] > instance.run_limits[: len(kept)])
    ):
        return None
    return bounded(incumbent, kept, slots, best.cost - instance.grain, "de+exact")


def _slots(freed: int, rng: np.random.Generator, descend: bool) -> int:
    """Mostly one fewer than were freed; where those are many, often far fewer."""
    if descend:
        return math.ceil(freed * rng.uniform(*DESCENT))
    if rng.random() < (freed - LEAP_FROM) / (LEAP_ALWAYS - LEAP_FROM):
        return math.ceil(freed * rng.uniform(*LEAP))
    return max(freed + int(rng.choice(STEPS)), 1)


def _rows_to_keep(
    incumbent: Incumbent, cutting: Cutting, count: int, rng: np.random.Generator
) -> Ints:
    """Patterns are more likely freed if they waste much, run briefly, or share items."""
    duals = incumbent.duals
    loss = (duals.par[cutting.stock] - cutting.counts @ duals.piece).clip(0) * cutting.runs
    weight = 1 + loss / (loss.mean() or 1)
    if rng.random() < 0.5:
        weight /= cutting.runs
    first = rng.choice(len(cutting), p=weight / weight.sum())
    weight[cutting.counts[:, cutting.counts[first] > 0].any(axis=1)] *= 1 + len(cutting) / 8
    return np.sort(np.argsort(-rng.exponential(1 / weight))[:count])
