"""Knife positions, and the order of patterns and of pieces that moves few knives.

A knife stands at the far side of each piece. One that already stands where the next pattern
needs it is not moved. So the moves of a plan are all its knives, less those that neighbouring
patterns share.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import accumulate, pairwise
from typing import NamedTuple

from .result import Pattern, Plan
from .values import MAX_DECIMALS

_EFFORT = 250_000
"""Steps of search for one plan. A count and not a time, so that the result is repeatable."""
_BEAM = 24
"""Partial layouts kept for each length. Enough to be exact for up to six pieces."""
_WARMTH = 0.15
"""The chance, in a short plan, that a move may lose a shared knife to get out of a rut."""
_LINKS = 12
"""How many other patterns with the same width a pattern is compared with."""


def knife_positions(plan: Plan, pattern: Pattern) -> list[Decimal]:
    """From the near edge of the reel. With a least trim, half of it is cut off there first."""
    rules = plan.problem.rules
    edge = rules.min_trim / 2
    ends = accumulate(width + rules.kerf for width in pattern.cuts)
    return [edge] * bool(edge) + [edge + end - rules.kerf for end in ends]


def knife_moves(plan: Plan) -> list[int]:
    """For each pattern, the knives that must be set. The first sets all of its own."""
    settings = [set(knife_positions(plan, pattern)) for pattern in plan.patterns]
    return [len(now - before) for before, now in pairwise([set(), *settings])]


def sequence(plan: Plan, effort: float = 1.0) -> Plan:
    """The same plan, with patterns in running order and pieces in knife order.

    A path through the graph of patterns with common pieces is improved by local search.
    `effort` scales the search, which takes a fraction of a second at 1.
    """
    if len(plan.patterns) < 2:
        return plan
    kerf = plan.problem.rules.kerf
    pitch = {width: int((width + kerf).scaleb(MAX_DECIMALS)) for width in plan.pieces}
    width_of = {step: width for width, step in pitch.items()}
    pieces = [[pitch[width] for width in pattern.cuts] for pattern in plan.patterns]
    given = [_Layout.of(index, steps) for index, steps in enumerate(pieces)]
    start = max(_line_up(_path(pieces), pieces), given, key=_shared)
    work = int(effort * min(_EFFORT, 6000 * len(pieces) ** 2))
    patterns = [
        replace(plan.patterns[layout.pattern], cuts=tuple(width_of[step] for step in layout.steps))
        for layout in _neaten(_improve(start, work), work // 4)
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


def _line_up(order: list[int], pieces: list[list[int]]) -> list[_Layout]:
    """Keep what can be kept of the previous layout, then put first what stays the longest."""
    stays: list[dict[tuple[int, int], int]] = [{}]
    for index in reversed(order):
        copies = ((step, n) for step, count in Counter(pieces[index]).items() for n in range(count))
        stays.append({copy: stays[-1].get(copy, 0) + 1 for copy in copies})
    layouts = [_NOTHING]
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
    return layouts[1:]


def _improve(layouts: list[_Layout], effort: int) -> list[_Layout]:
    """Move one pattern and lay it out anew, or reverse a stretch. Mostly, refuse what is worse."""
    rng = random.Random(0)
    line = [_NOTHING, *layouts, _NOTHING]
    best, lead = layouts, 0
    while effort > 0:
        at, to = rng.randrange(1, len(line) - 1), rng.randrange(1, len(line) - 1)
        slack = -1 if rng.random() < _WARMTH * min(1, 8 / len(line)) else 0
        effort -= 8
        if rng.random() < 0.6:
            low, high = sorted((at, to))
            before = _shared(line[low - 1 : low + 1]) + _shared(line[high : high + 2])
            after = _shared([line[low - 1], line[high]]) + _shared([line[low], line[high + 1]])
            gain = after - before
            if gain >= 0:
                line[low : high + 1] = line[high : low - 1 : -1]
                lead += gain
        else:
            gain, work = _move(line, at, to if rng.random() < 0.5 else at, slack, effort, rng)
            lead, effort = lead + gain, effort - work
        if lead > 0:
            best, lead = line[1:-1], 0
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


def _neaten(layouts: list[_Layout], effort: int) -> list[_Layout]:
    """Where it costs no knife move, put equal pieces side by side, and the wider ones first."""

    def neatness(placed: tuple[int, ...], step: int) -> float:
        return (placed[-1:] == (step,)) + (not placed or placed[-1] >= step) / 10

    line = [_NOTHING, *layouts, _NOTHING]
    for at in range(1, len(line) - 1):
        if _affordable(line[at], effort):
            fitted, work = _fit(line[at], line[at - 1], line[at + 1], neatness)
            effort -= work
            if _shared([line[at - 1], fitted, line[at + 1]]) >= _shared(line[at - 1 : at + 2]):
                line[at] = fitted
    return line[1:-1]


def _affordable(layout: _Layout, effort: int) -> bool:
    pieces, kinds = len(layout.steps), len(set(layout.steps))
    return pieces * kinds * min(_BEAM, pieces ** (kinds - 1)) * (1 + pieces // 32) <= 4 * effort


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
                merit = score + met + favour(placed, step) / 1e4
                others = rest[:at] + rest[at + 1 :]
                if others not in following or merit > following[others][0]:
                    following[others] = merit, knife, (*placed, step)
                work += 1 + len(layout.steps) // 32
        level = dict(sorted(following.items(), key=lambda item: -item[1][0])[:_BEAM])
    return _Layout.of(layout.pattern, level[()][2]), work
