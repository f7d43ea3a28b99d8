"""A first plan under tight rules, by a beam search over a list of patterns.

With little trim, a least run and no overrun, nearly every partial plan leaves pieces that no
pattern can finish, and neither the decoders nor the relaxation see that until the last patterns.
`beliefs` estimates how many ways to finish are left, and the beam keeps the partial plans with the
most. It is drawn with noise and starts again wider, since a beam tends to share one early mistake.
"""

from dataclasses import replace
from itertools import pairwise, product
from operator import mul

import numpy as np

from ...core.arrays import Floats, Ints, Mask
from ...core.clock import Deadline
from ..model.bounds import fewest_reels
from ..model.incumbent import Incumbent
from ..model.instance import Cutting, Instance
from ..model.layouts import Reel, all_layouts
from .beliefs import weigh
from .dive import set_up
from .relaxation import Relaxation
from .tallies import CHILDREN, Level, Style, Tallies, Workspace

FIRST_WORK, GROWTH, WIDENINGS = 10_000, 1.4, 16
"""The work for each length of partial plan, and how it grows with the attempts. A plan costs one
unit for each pattern that fits its parent, so the beam is widest where plans are cheap to judge."""
CELLS_A_UNIT = 3
"""So many messages cost as much as a pattern. Counting them also limits the memory."""
WORK_A_CALL = 50_000
"""The work between two looks at the clock, which takes about 5 ms."""
NOISE = 0.4
"""The scale of the noise on the scores, which makes the attempts differ."""
STYLES = (
    Style(odd_first=True, heaviest=True),
    Style(odd_first=True, heaviest=False),
    Style(odd_first=False, heaviest=False),
)
"""The attempts take these in turn. The last suits orders that have next to no other plan."""
REEL_COUNTS = 3
"""The beam starts from the fewest reels that the trim allows, and from the next few numbers."""
MAX_ITEMS, MAX_QUANTITY, MAX_PATTERNS = 60, 200, 20_000
"""Larger orders are not tried. Of more patterns, each attempt draws a sample."""
LEAST_RUNS = 1_500
"""So many patterns of the least run show a beam well enough what it should leave to them."""
SAMPLES = 20
"""A sample of layouts is put together from about so many lists, each on some of the items."""
KEPT_OF_SAMPLED = 6
"""One in so many of the patterns that a beam takes from a sample is fixed."""
BULK_FROM, RESERVE = 60, (1, 3)
"""Where a quantity is larger, the relaxation's long runs are fixed first, each less a reserve of
so many least runs."""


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
        incumbent.offer(_finish(instance, fixed, attempt, rng, deadline), "exact")


def _finish(
    instance: Instance, fixed: Cutting, attempt: int, rng: np.random.Generator, deadline: Deadline
) -> Cutting:
    """Add as many patterns as a beam can. The result may well be no plan.

    A sample holds too few patterns to finish with. So only the first that a beam takes from it
    are fixed, and the patterns for what they leave are listed anew. Where the least runs are left
    to the end, a small sample of them will do until nothing else is left.
    """
    style, work = STYLES[attempt % len(STYLES)], FIRST_WORK * GROWTH ** min(attempt, WIDENINGS)
    while (rest := instance.after(fixed)).least.any() and rest.least.max() <= MAX_QUANTITY:
        odd = style.odd_first and not _is_even(rest, rest.most, rest.most - rest.least)
        patterns, sampled = _patterns(rest, LEAST_RUNS if odd else MAX_PATTERNS, rng, deadline)
        if not len(patterns):
            break
        until_even = odd and rest.min_runs in sampled
        taken, reached = _beam(rest, patterns, style, work, until_even, rng, deadline)
        if not reached:
            if not (sampled - {rest.min_runs} if odd else sampled) or not len(taken):
                break
            taken = taken[: -(-len(taken) // KEPT_OF_SAMPLED)]
        fixed += taken
    return fixed


def _is_even(rest: Instance, rooms: Ints, spare: Ints) -> Mask:
    """For each row of rooms, whether least runs alone can add amounts that end in the ranges."""
    return np.asarray((rooms % rest.min_runs <= spare).all(axis=-1))


def _beam(
    rest: Instance,
    patterns: Cutting,
    style: Style,
    work: float,
    until_even: bool,
    rng: np.random.Generator,
    deadline: Deadline,
) -> tuple[Cutting, bool]:
    """The patterns that got furthest, and whether they finish the plan, or leave it even."""
    adds, rooms, spare = _tallied(rest, patterns)
    spent, trims = np.zeros(len(patterns)), np.zeros(1)
    if (known := _reels_and_trims(rest)) is not None:
        reels, trims = known
        spent = (rest.room[patterns.stock] - patterns.counts @ rest.size) * (1.0 * patterns.runs)
        adds, spare = np.column_stack([adds, patterns.runs]), np.append(spare, 0)
        rooms = np.column_stack([rooms.repeat(len(reels), axis=0), reels])
    if not len(rooms):
        return patterns[:0], False
    tallies = Tallies.of(adds, spare, patterns.runs, spent, rest.min_runs, style)
    space, above = Workspace.blank(tallies, int(rooms.max())), Level.before_all(tallies)
    level = above.below(np.zeros(len(rooms), np.int64), rooms, trims)
    taken, hashing = np.zeros((len(rooms), 0), np.int64), rng.integers(2**48, size=len(spare))
    overhead, keys = tallies.first_cell[-1] // CELLS_A_UNIT + 1, adds @ hashing
    while True:
        calls = np.cumsum(above.alive[level.parents] + overhead) // WORK_A_CALL
        for first, end in pairwise([0, *(np.flatnonzero(np.diff(calls)) + 1).tolist(), len(calls)]):
            if deadline.expired:
                return patterns[:0], False
            weigh(tallies, space, above, level, first, end)
        parents, rows = _drawn(level, int(2 * work / overhead) + 1, rng)
        if not len(parents):
            return patterns[taken[0]], False
        new = np.unique((level.rooms @ hashing)[parents] - keys[rows], return_index=True)[1]
        new.sort()
        new = new[: np.searchsorted(np.cumsum(level.alive[parents[new]] + overhead), work) + 1]
        parents, rows = parents[new], rows[new]
        rooms, taken = level.rooms[parents] - adds[rows], np.column_stack([taken[parents], rows])
        reached = _is_even(rest, rooms, spare) if until_even else (rooms <= spare).all(axis=1)
        if reached.any():
            return patterns[taken[reached.argmax()]], True
        above, level = level, level.below(parents, rooms, level.trims[parents] - spent[rows])


def _drawn(level: Level, most: int, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """The parents and the last patterns of the best children under some noise, best first."""
    drawn = np.flatnonzero(level.scores > -np.inf)
    ranks = -level.scores.flat[drawn] - rng.gumbel(0, NOISE, len(drawn))
    best = np.argpartition(ranks, most)[:most] if len(drawn) > most else np.arange(len(drawn))
    drawn = drawn[best[np.argsort(ranks[best])]]
    return drawn // CHILDREN, level.children.flat[drawn]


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


def _reels_and_trims(rest: Instance) -> tuple[Ints, Floats] | None:
    """The numbers of reels to try, and the trim of a whole plan with each.

    They are known only where one stock is cut to exact quantities.
    """
    reel, *others = rest.reels.values()
    if others or not reel.floor or (rest.most != rest.least).any():
        return None
    width = sum(map(mul, rest.least.tolist(), rest.size.tolist()))
    reels = range(-(-width // reel.room), width // reel.floor + 1)[:REEL_COUNTS]
    return np.array(reels, np.int64), np.array([n * reel.room - width for n in reels], float)


def _tallied(rest: Instance, patterns: Cutting) -> tuple[Ints, Ints, Ints]:
    """What each pattern adds to the tallies that matter, a row of their mosts, and their spares."""
    items = (rest.least > 0) | rest.limited
    lots = np.unique(rest.lot, return_index=True)[1]
    reels = (rest.lot[patterns.stock, None] == rest.lot[lots]) * patterns.runs[:, None]
    others = np.column_stack([reels, np.ones_like(patterns.runs)])
    limits = np.append(rest.count[lots], rest.max_patterns)
    binding, most = limits < min(rest.most_reels, 2 * MAX_QUANTITY), _most_pieces(rest)
    return (
        np.column_stack([(patterns.counts * patterns.runs[:, None])[:, items], others[:, binding]]),
        np.append(most[items], limits[binding])[None],
        np.append((most - rest.least)[items], limits[binding]),
    )


def _patterns(
    rest: Instance, least_runs: int, rng: np.random.Generator, deadline: Deadline
) -> tuple[Cutting, set[int]]:
    """The patterns that leave what further runs can cut, and the runs that have only a sample.

    At most `least_runs` of them have the least run.
    """
    longest = min(rest.longest_run, rest.max_runs)
    if rest.max_patterns * rest.min_runs >= rest.most_reels:  # A longer run can be split in two.
        longest = min(longest, 2 * rest.min_runs - 1)
    kinds = list(product(range(longest, rest.min_runs - 1, -1), rest.reels))
    patterns, most, sampled = Cutting.blank(0, len(rest.size)), _most_pieces(rest)[:, None], set()
    pieces, items = np.arange(rest.across.max() + 1), np.arange(len(rest.size))
    for done, (runs, stock) in enumerate(kinds):  # Long runs have few, and leave room for others.
        if deadline.expired:
            break
        made = pieces * runs
        usable = (made <= most) & ((made >= rest.least[:, None]) | (most - made >= rest.min_runs))
        limit = np.minimum((usable * pieces).max(axis=1), rest.across)
        reel, wanted = rest.reels[stock], (MAX_PATTERNS - len(patterns)) // (len(kinds) - done)
        if runs == rest.min_runs:
            wanted = min(wanted, least_runs // len(rest.reels))
        if (layouts := _listed(rest.size, limit, reel, 2 * wanted)) is None:
            layouts = _sample(rest.size, limit, reel, wanted, rng, deadline)
            sampled.add(runs)
        layouts = layouts[usable[items, layouts].all(axis=1)]
        if len(layouts) > wanted:
            sampled.add(runs)
        layouts = rng.permutation(layouts)[:wanted]
        patterns += Cutting(np.full(len(layouts), stock), layouts, np.full(len(layouts), runs))
    return patterns, sampled


def _listed(size: Ints, limit: Ints, reel: Reel, most: int) -> Ints | None:
    return all_layouts(
        size, size.astype(float), limit, reel, max(reel.floor, 1) - 0.5, limit < 0, most
    )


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
    return sample[np.unique(sample @ rng.integers(2**48, size=len(size)), return_index=True)[1]]
