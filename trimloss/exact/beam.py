"""A first plan under tight rules, by a beam search over a list of patterns.

With little trim, a least run and no overrun, nearly every partial plan leaves pieces that no
pattern can finish, and neither the decoders nor the relaxation see that until the last patterns.
`beliefs` estimates how many ways to finish are left, and the beam keeps the partial plans with the
most. It is drawn with noise and starts again wider, since a beam tends to share one early mistake.
"""

from dataclasses import replace
from operator import mul
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.clock import Deadline
from ..model.bounds import fewest_reels
from ..model.incumbent import Incumbent
from ..model.instance import Cutting, Instance
from ..model.layouts import Reel, all_layouts
from .beliefs import Tallies, weigh
from .dive import set_up
from .relaxation import Relaxation

FIRST_WIDTH, GROWTH, WIDENINGS = 8, 1.3, 12
"""The partial plans that a beam keeps. Beyond about 200, another attempt is worth more."""
CHILDREN = 32
"""The most patterns that are tried next on one partial plan."""
FIRST_ROUNDS, ROUNDS = 40, 6
"""The rounds of messages for the empty plan, and for one that starts from those of its parent."""
REEL_COUNTS = 3
"""The beam starts from the fewest reels that the trim allows, and from the next few numbers."""
PLANS_A_CALL = 16
"""So many partial plans are judged between two looks at the clock."""
MAX_ITEMS, MAX_QUANTITY, MAX_LAYOUTS, MAX_PATTERNS = 60, 200, 10_000, 12_000
"""Larger orders are not tried. Of more layouts or patterns, each attempt draws a sample."""
SAMPLES = 20
"""A sample of layouts is put together from about so many lists, each on some of the items."""
KEPT_OF_SAMPLED = 6
"""One in so many of the patterns that a beam takes from a sample is fixed."""
BULK_FROM, RESERVE = 60, (1, 3)
"""Where a quantity is larger, the relaxation's long runs are fixed first, each less a reserve of
so many least runs."""


class Style(NamedTuple):
    """How one attempt searches."""

    width: int
    odd_first: bool
    """Whether the least runs are left to the end. Some orders need that, and some the opposite."""

    @classmethod
    def of(cls, attempt: int) -> "Style":
        return cls(int(FIRST_WIDTH * GROWTH ** min(attempt, WIDENINGS)), attempt % 2 == 0)


def suits_beams(incumbent: Incumbent) -> bool:
    """Whether there is no plan yet, and the order is of a kind and size that beams may solve."""
    instance = incumbent.instance
    open_question = incumbent.best is None and not incumbent.settled
    return bool(open_question and instance.limited.any() and len(instance.size) <= MAX_ITEMS)


def search_beams(
    incumbent: Incumbent, deadline: Deadline, rng: np.random.Generator, attempts: range
) -> None:
    """Make those attempts until there is a plan. Later ones have wider beams."""
    instance = incumbent.instance
    for attempt in attempts:
        if deadline.expired or not suits_beams(incumbent):
            return
        fixed = Cutting.blank(0, len(instance.size))
        if instance.least.max() > BULK_FROM:
            reels = fewest_reels(instance, incumbent.materials.min()) + attempt // 2 % 2
            fixed = _bulk(replace(instance, min_reels=reels), rng, deadline)
        incumbent.offer(_finish(instance, fixed, Style.of(attempt), rng, deadline), "exact")


def _finish(
    instance: Instance, fixed: Cutting, style: Style, rng: np.random.Generator, deadline: Deadline
) -> Cutting:
    """Add as many patterns as a beam can. The result may well be no plan.

    A sample holds too few patterns to finish with. So only the first that a beam takes from it
    are fixed, and the patterns for what they leave are listed anew.
    """
    while (rest := instance.after(fixed)).least.any() and rest.least.max() <= MAX_QUANTITY:
        patterns, sampled = _patterns(rest, rng, deadline)
        if not len(patterns):
            break
        taken = _beam(
            rest, patterns, style._replace(width=FIRST_WIDTH) if sampled else style, rng, deadline
        )
        if not (sampled and len(taken)) or instance.admits(fixed + taken):
            return fixed + taken
        fixed += taken[: -(-len(taken) // KEPT_OF_SAMPLED)]
    return fixed


def _beam(
    rest: Instance, patterns: Cutting, style: Style, rng: np.random.Generator, deadline: Deadline
) -> Cutting:
    """Patterns that finish the plan, or else those that got furthest."""
    adds, least, most = _tallied(rest, patterns)
    spent, trims = _trims(rest, patterns)
    tallies = Tallies.of(adds, most - least, rest.min_runs if style.odd_first else 1, spent)
    rooms, messages = np.tile(most, (len(trims), 1)), tallies.first_messages(len(trims))
    taken, hashing = np.zeros((len(trims), 0), np.int64), rng.integers(2**48, size=len(most))
    while len(rooms):
        children = np.zeros((len(rooms), CHILDREN), np.int64)
        scores, rounds = np.full(children.shape, -np.inf), ROUNDS if taken.size else FIRST_ROUNDS
        for start in range(0, len(rooms), PLANS_A_CALL):
            if deadline.expired:
                return patterns[:0]
            at = slice(start, start + PLANS_A_CALL)
            weigh(tallies, rooms[at], trims[at], messages[at], rounds, children[at], scores[at])
        drawn = np.argsort(-scores - rng.gumbel(size=scores.shape), axis=None)[: 2 * style.width]
        parent, child = np.divmod(drawn[scores.flat[drawn] > -np.inf], CHILDREN)
        if not len(parent):
            return patterns[taken[0]]
        rows = children[parent, child]
        rooms, trims = rooms[parent] - adds[rows], trims[parent] - spent[rows]
        taken = np.column_stack([taken[parent], rows])
        if (finished := (rooms <= tallies.spare).all(axis=1)).any():
            return patterns[taken[finished.argmax()]]
        kept = np.sort(np.unique(rooms @ hashing, return_index=True)[1])[: style.width]
        rooms, trims, taken = rooms[kept], trims[kept], taken[kept]
        messages = messages[parent[kept]]
    return patterns[:0]


def _bulk(instance: Instance, rng: np.random.Generator, deadline: Deadline) -> Cutting:
    """The relaxation's long runs, less a reserve.

    The least reels of `instance` are those of the whole plan, so these take their part of its trim.
    """
    lp = Relaxation(instance)
    lp.solve(deadline)
    runs = (lp.runs - rng.uniform(*RESERVE, len(lp.runs)) * instance.min_runs).astype(np.int64)
    return set_up(instance, lp.columns, runs)


def _most_pieces(rest: Instance) -> Ints:
    """The most pieces of each item that are tried. A wider range would only add surplus."""
    return np.minimum(rest.most, 2 * rest.least + 4 * rest.min_runs)


def _trims(rest: Instance, patterns: Cutting) -> tuple[Floats, Floats]:
    """The trim of each pattern's runs, and what that of a whole plan can be.

    That is known where one stock is cut to exact quantities, since the reels are a whole number.
    Elsewhere all are 0.
    """
    reel, *others = rest.reels.values()
    if others or not reel.floor or (rest.most != rest.least).any():
        return np.zeros(len(patterns)), np.zeros(1)
    width = sum(map(mul, rest.least.tolist(), rest.size.tolist()))
    reels = range(-(-width // reel.room), width // reel.floor + 1)[:REEL_COUNTS]
    spent = ((reel.room - patterns.counts @ rest.size) * patterns.runs).astype(np.float64)
    return spent, np.array([count * reel.room - width for count in reels], float)


def _tallied(rest: Instance, patterns: Cutting) -> tuple[Ints, Ints, Ints]:
    """What each pattern adds to each tally that matters, and the range of each."""
    items = (rest.least > 0) | rest.limited
    lots = np.unique(rest.lot, return_index=True)[1]
    reels = (rest.lot[patterns.stock, None] == rest.lot[lots]) * patterns.runs[:, None]
    others = np.column_stack([reels, np.ones_like(patterns.runs)])
    limits = np.append(rest.count[lots], rest.max_patterns)
    binding = limits < min(rest.most_reels, 2 * MAX_QUANTITY)
    return (
        np.column_stack([(patterns.counts * patterns.runs[:, None])[:, items], others[:, binding]]),
        np.append(rest.least[items], 0 * limits[binding]),
        np.append(_most_pieces(rest)[items], limits[binding]),
    )


def _patterns(rest: Instance, rng: np.random.Generator, deadline: Deadline) -> tuple[Cutting, bool]:
    """The patterns that leave what further runs can cut, and whether they are only a sample."""
    patterns, most = Cutting.blank(0, len(rest.size)), _most_pieces(rest)
    limit = np.minimum(rest.across, most // rest.min_runs)
    sampled = False
    for stock, reel in rest.reels.items():
        wanted = MAX_LAYOUTS // len(rest.reels)
        if (layouts := _listed(rest.size, limit, reel, wanted)) is None:
            layouts, sampled = _sample(rest.size, limit, reel, wanted, rng, deadline), True
        for runs in range(rest.min_runs, min(rest.longest_run, rest.max_runs) + 1):
            layouts = layouts[(layouts * runs <= most).all(axis=1)]
            short = layouts * runs < rest.least
            fitting = layouts[~(short & (most - layouts * runs < rest.min_runs)).any(axis=1)]
            patterns += Cutting(np.full(len(fitting), stock), fitting, np.full(len(fitting), runs))
    return patterns[rng.permutation(len(patterns))[:MAX_PATTERNS]], sampled or len(
        patterns
    ) > MAX_PATTERNS


def _listed(size: Ints, limit: Ints, reel: Reel, most: int) -> Ints | None:
    return all_layouts(size, size.astype(float), limit, reel, 0.0, limit < 0, most)


def _sample(
    size: Ints, limit: Ints, reel: Reel, most: int, rng: np.random.Generator, deadline: Deadline
) -> Ints:
    """About `most` layouts, from lists under randomly lowered limits."""
    sample, chance = np.zeros((0, len(size)), np.int64), 0.5
    for _ in range(5 * SAMPLES):
        if len(sample) >= most or deadline.expired:
            break
        some = _listed(size, rng.binomial(limit, chance), reel, 2 * most // SAMPLES)
        chance = chance * 0.9 if some is None else min(chance * 1.05, 1)
        sample = sample if some is None else np.vstack([sample, some])
    return np.unique(sample, axis=0)
