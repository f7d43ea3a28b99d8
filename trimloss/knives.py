"""Knife positions, and the order of patterns and of pieces that moves few knives.

A knife stands at the far side of each piece. One that already stands where the next pattern
needs it is not moved. So the moves of a plan are all its knives, less those that neighbouring
patterns share.
"""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from . import due_dates
from .result import Pattern, Plan
from .values import MAX_DECIMALS

_EFFORT, _EFFORT_A_PAIR = 250_000, 6_000
"""The most steps of search for a plan, and for each pair of its patterns. They are counts and not
times, so that the result can be repeated."""
_NEATENING_SHARE = 0.25
"""The steps for tidying the order of pieces, as a share of those for saving moves."""
_STEPS_A_TRY = 8
"""What trying any change counts for, beside the work of laying a pattern out."""
_REVERSAL_CHANCE, _RELOCATION_CHANCE = 0.6, 0.5
"""How often a change reverses a stretch, and how often any other takes a pattern elsewhere."""
_SHORT_PLAN = 8
"""In a plan with more patterns than this, a loss is accepted less often in proportion."""
_PIECES_A_STEP = 32
"""Handling a layout counts for one more step for every so many pieces in it."""
_PRUNING = 4
"""A layout is tried if its work at worst is within this many times the steps that are left."""
_TIE = 1e-4
"""The weight of what only breaks ties, against that of one shared knife."""
_BEAM = 24
"""Partial layouts kept for each length. Enough to be exact for up to six pieces."""
_WARMTH = 0.15
"""The chance, in a short plan, that a move may lose a shared knife to get out of a rut."""
_LINKS = 12
"""How many other patterns with the same width a pattern is compared with."""


def knife_positions(plan: Plan, pattern: Pattern) -> list[Decimal]:
    """Return where the knives of a pattern stand, measured from the near edge of the reel.

    Args:
        plan: The plan, whose rules give the kerf and the least trim. If there is a least trim, the
            first knife cuts off half of it at the near edge.
        pattern: One of the plan's patterns.
    """
    rules = plan.problem.rules
    edge = rules.min_trim / 2
    ends = accumulate(width + rules.kerf for width in pattern.cuts)
    return [edge] * bool(edge) + [edge + end - rules.kerf for end in ends]


def knife_moves(plan: Plan) -> list[int]:
    """Return the number of knives to set for each pattern. The first sets all of its own.

    Args:
        plan: A plan whose patterns are in running order.
    """
    settings = [set(knife_positions(plan, pattern)) for pattern in plan.patterns]
    return [len(now - before) for before, now in pairwise([set(), *settings])]


def sequence(plan: Plan, effort: float = 1.0, *, urgencies: Sequence[float] | None = None) -> Plan:
    """Put a plan's patterns in running order, and their pieces in knife order.

    Orders that are due earlier are finished first. Within that, a path through the graph of
    patterns with common pieces is improved by local search.

    Args:
        plan: The patterns, in any order.
        effort: Scales the search, which takes a fraction of a second at 1.
        urgencies: A rank for each pattern, in place of those that the due dates give. Lower ranks
            run first, and patterns of rank minus infinity stay just as they are.

    Returns:
        A plan with the same patterns and the same cost.
    """
    if len(plan.patterns) < 2:
        return plan
    ranks = due_dates.urgencies(plan) if urgencies is None else urgencies
    kerf = plan.problem.rules.kerf
    pitch = {width: int((width + kerf).scaleb(MAX_DECIMALS)) for width in plan.pieces}
    width_of = {step: width for width, step in pitch.items()}
    pieces = [[pitch[width] for width in pattern.cuts] for pattern in plan.patterns]
    by_rank = sorted(range(len(pieces)), key=ranks.__getitem__)
    held = [_Layout.of(index, pieces[index]) for index in by_rank if ranks[index] == -math.inf]
    free, last = by_rank[len(held) :], held[-1] if held else _NOTHING
    stages = [list(stage) for _, stage in groupby(free, key=ranks.__getitem__)]
    path = [stage[at] for stage in stages for at in _path([pieces[index] for index in stage])]
    given = [last, *(_Layout.of(index, pieces[index]) for index in free)]
    line = [*max(_line_up(last, path, pieces), given, key=_shared), _NOTHING]
    work = int(effort * min(_EFFORT, _EFFORT_A_PAIR * len(free) ** 2))
    line = _neaten(_improve(line, list(map(len, stages)), work), int(work * _NEATENING_SHARE))
    patterns = [
        replace(plan.patterns[layout.pattern], cuts=tuple(width_of[step] for step in layout.steps))
        for layout in (*held, *line[1:-1])
    ]
    return replace(plan, patterns=tuple(patterns))


class _Layout(NamedTuple):
    """A pattern's pieces in one order, each as its width and a kerf in whole units."""

    pattern: int
    steps: tuple[int, ...]
    knives: frozenset[int]

    @classmethod
    def of(cls, pattern: int, steps: Sequence[int]) -> "_Layout":
        return cls(pattern, tuple(steps), frozenset(accumulate(steps)))


_NOTHING = _Layout.of(-1, ())
_Level = dict[tuple[int, ...], tuple[float, int, tuple[int, ...]]]
"""By the pieces that are left: the best merit, the position reached and the pieces placed."""


def _shared(layouts: Sequence[_Layout]) -> int:
    return sum(len(first.knives & second.knives) for first, second in pairwise(layouts))


def _path(pieces: list[list[int]]) -> list[int]:
    """Join the patterns with the most pieces in common first, never into a fork or a ring."""
    import networkx as nx

    counts = [Counter(steps) for steps in pieces]
    users: defaultdict[int, list[int]] = defaultdict(list)
    common: Counter[tuple[int, int]] = Counter()
    for index, own in enumerate(counts):
        for step, count in own.items():
            for other in users[step][-_LINKS:]:
                common[other, index] += min(count, counts[other][step])
            users[step].append(index)
    paths, joined = nx.empty_graph(len(pieces)), nx.utils.UnionFind()
    for (first, second), _ in common.most_common():
        if len(paths[first]) < 2 and len(paths[second]) < 2 and joined[first] != joined[second]:
            paths.add_edge(first, second)
            joined.union(first, second)
    ends = {joined[node]: node for node in reversed(range(len(pieces))) if len(paths[node]) < 2}
    return [node for end in sorted(ends.values()) for node in nx.dfs_preorder_nodes(paths, end)]


def _line_up(first: _Layout, order: list[int], pieces: list[list[int]]) -> list[_Layout]:
    """Keep what can be kept of the previous layout, then put first what stays the longest."""
    stays: list[dict[tuple[int, int], int]] = [{}]
    for index in reversed(order):
        copies = ((step, n) for step, count in Counter(pieces[index]).items() for n in range(count))
        stays.append({copy: stays[-1].get(copy, 0) + 1 for copy in copies})
    layouts = [first]
    for index, stay in zip(order, reversed(stays), strict=False):
        left, kept = Counter(pieces[index]), []
        for step in layouts[-1].steps:
            if not left[step]:
                break
            left[step] -= 1
            kept.append(step)
        taken = Counter(kept)
        rest = sorted((-stay[step, n], step) for step, n in stay if n >= taken[step])
        layouts.append(_Layout.of(index, kept + [step for _, step in rest]))
    return layouts


def _improve(line: list[_Layout], stages: list[int], effort: int) -> list[_Layout]:
    """Move one pattern and lay it out anew, or reverse a stretch. Mostly, refuse what is worse.

    The two ends of the line stay. Between them lie stages of these sizes, which no pattern leaves.
    """
    rng = random.Random(0)
    ends = list(accumulate(stages, initial=1))
    stage_at = {at: span for span in pairwise(ends) for at in range(*span)}
    best, lead = line.copy(), 0
    while effort > 0:
        at = rng.randrange(1, len(line) - 1)
        to = rng.randrange(*stage_at[at])
        slack = -1 if rng.random() < _WARMTH * min(1, _SHORT_PLAN / len(line)) else 0
        effort -= _STEPS_A_TRY
        if rng.random() < _REVERSAL_CHANCE:
            low, high = sorted((at, to))
            before = _shared(line[low - 1 : low + 1]) + _shared(line[high : high + 2])
            after = _shared([line[low - 1], line[high]]) + _shared([line[low], line[high + 1]])
            gain = after - before
            if gain >= 0:
                line[low : high + 1] = line[high : low - 1 : -1]
                lead += gain
        else:
            to = to if rng.random() < _RELOCATION_CHANCE else at
            gain, work = _move(line, at, to, slack, effort, rng)
            lead, effort = lead + gain, effort - work
        if lead > 0:
            best, lead = line.copy(), 0
    return best


def _move(
    line: list[_Layout], at: int, to: int, slack: int, effort: int, rng: random.Random
) -> tuple[int, int]:
    """Move a pattern if that gains at least `slack` shared knives. Gives the gain and the work."""
    moved = line[at]
    if not _affordable(moved, effort):
        return 0, len(moved.steps)
    before = _shared(line[at - 1 : at + 2])
    del line[at]
    left, right = line[to - 1], line[to]
    fitted, work = _fit(moved, left, right, lambda *_: rng.random())
    gain = _shared(line[at - 1 : at + 1]) + _shared([left, fitted, right])
    gain -= before + _shared([left, right])
    if gain < slack:
        line.insert(at, moved)
        return 0, work
    line.insert(to, fitted)
    return gain, work


def _neaten(line: list[_Layout], effort: int) -> list[_Layout]:
    """Where it costs no knife move, put equal pieces side by side, and the wider ones first."""

    def neatness(placed: tuple[int, ...], step: int) -> float:
        return (placed[-1:] == (step,)) + (not placed or placed[-1] >= step) / 10

    for at in range(1, len(line) - 1):
        if _affordable(line[at], effort):
            fitted, work = _fit(line[at], line[at - 1], line[at + 1], neatness)
            effort -= work
            if _shared([line[at - 1], fitted, line[at + 1]]) >= _shared(line[at - 1 : at + 2]):
                line[at] = fitted
    return line


def _affordable(layout: _Layout, effort: int) -> bool:
    pieces, kinds = len(layout.steps), len(set(layout.steps))
    states = min(_BEAM, pieces ** (kinds - 1))
    return pieces * kinds * states * (1 + pieces // _PIECES_A_STEP) <= _PRUNING * effort


def _fit(
    layout: _Layout, left: _Layout, right: _Layout, favour: Callable[[tuple[int, ...], int], float]
) -> tuple[_Layout, int]:
    """The order of pieces that meets the most knives of two neighbours, and the work it took.

    Where the next knife stands depends only on which pieces are placed, so this is dynamic
    programming over the pieces that are left. `favour(placed, next)` breaks ties.
    """
    level: _Level = {tuple(sorted(layout.steps)): (0.0, 0, ())}
    work = 0
    for _ in layout.steps:
        following: _Level = {}
        for rest, (score, position, placed) in level.items():
            for step in set(rest):
                knife, at = position + step, rest.index(step)
                met = (knife in left.knives) + (knife in right.knives)
                merit = score + met + favour(placed, step) * _TIE
                others = rest[:at] + rest[at + 1 :]
                if others not in following or merit > following[others][0]:
                    following[others] = merit, knife, (*placed, step)
                work += 1 + len(layout.steps) // _PIECES_A_STEP
        level = dict(sorted(following.items(), key=lambda item: -item[1][0])[:_BEAM])
    return _Layout.of(layout.pattern, level[()][2]), work
