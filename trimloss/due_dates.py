"""Which patterns must run first, so that earlier orders are finished first."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import combinations

from .result import Plan

_MOST_CHOICES = 10
"""With up to this many patterns that might or might not run early, every subset is tried."""
_MOST_TIES = 8
"""How many equally quick ways to finish the earlier orders are kept for the later ones."""

Pieces = Counter[Decimal]


def urgencies(plan: Plan, kept: int = 0) -> list[float]:
    """For each pattern, the rank of the earliest due date that it is run for.

    The orders that are due first get the fewest reels that finish them, then the next, and so on.
    The first `kept` patterns rank before all others, and those that no dated order needs after.
    """
    needs: defaultdict[float, Pieces] = defaultdict(Counter)
    for order, made, spare in zip(plan.problem.orders, plan.produced, plan.surplus, strict=True):
        if order.due_rank < math.inf:
            needs[order.due_rank][order.width] += made - spare
    runs = [pattern.runs for pattern in plan.patterns]
    yields = [
        Counter({width: count * each.runs for width, count in Counter(each.cuts).items()})
        for each in plan.patterns
    ]
    ways = [dict.fromkeys(range(kept), -math.inf)]
    needed: Pieces = Counter()
    for rank in sorted(needs):
        needed += needs[rank]
        longer = {
            frozenset([*way, *more]): way | dict.fromkeys(more, rank)
            for way in ways
            for more in _covers(needed - _total(yields, way), yields, runs, way)
        }
        reels = {key: sum(runs[at] for at in key) for key in longer}
        fewest = min(reels.values())
        ways = [way for key, way in longer.items() if reels[key] == fewest][:_MOST_TIES]
    return [ways[0].get(at, math.inf) for at in range(len(runs))]


def _covers(
    short: Pieces, yields: list[Pieces], runs: list[int], taken: Iterable[int]
) -> list[list[int]]:
    """The sets of further patterns that make up what is short in the fewest reels."""
    rest = sorted(set(range(len(runs))).difference(taken))
    useful = [at for at in rest if not short.keys().isdisjoint(yields[at])]
    total = _total(yields, useful)
    spare = {width: total[width] - count for width, count in short.items()}

    def can_wait(patterns: Sequence[int]) -> bool:
        lost = yields[patterns[0]] if len(patterns) == 1 else _total(yields, patterns)
        return all(count <= spare.get(width, count) for width, count in lost.items())

    choices = [at for at in useful if can_wait([at])]
    if len(choices) > _MOST_CHOICES:
        waiting: list[int] = []
        for at in sorted(choices, key=lambda at: (yields[at] & short).total() / runs[at]):
            if can_wait([at]):
                waiting.append(at)
                spare.update({w: spare[w] - count for w, count in yields[at].items() if w in spare})
        return [sorted(set(useful).difference(waiting))]
    subsets = [each for size in range(len(choices) + 1) for each in combinations(choices, size)]
    saved = {each: sum(runs[at] for at in each) for each in subsets if can_wait(each)}
    most = max(saved.values())
    return [sorted(set(useful).difference(each)) for each in saved if saved[each] == most]


def _total(yields: list[Pieces], patterns: Iterable[int]) -> Pieces:
    total: Pieces = Counter()
    for at in patterns:
        total.update(yields[at])
    return total
