"""Decoding a vector into one most valuable layout after another, in any number of patterns."""

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.jit import kernel
from ..model.layouts import Reel, walk
from .genes import Terms, item_values, score_plan

NODES, NODES_WITH_FLOOR = 300, 2_000
"""The most nodes of one knapsack search. Under a largest trim, any layout is harder to find."""


@kernel
def decode_greedily(
    points: Floats, terms: Terms, stock: Ints, counts: Ints, runs: Ints, scores: Floats
) -> None:
    """Score the plan of each point. The last one's stays in `stock`, `counts` and `runs`."""
    items = len(terms.size)
    value, made = np.zeros(items, np.float64), np.zeros(items, np.int64)
    order, left = np.zeros(items, np.int64), np.zeros(len(terms.room), np.int64)
    for row in range(len(points)):
        item_values(points[row], terms, value)
        for item in range(items):
            at, rate = item, value[item] / terms.size[item]
            while at and value[order[at - 1]] / terms.size[order[at - 1]] < rate:
                order[at] = order[at - 1]
                at -= 1
            order[at], made[item] = item, 0
        for kind in range(len(left)):
            left[kind] = terms.available[kind]
        length = 1
        for slot in range(len(runs)):
            if length:
                kind, length = _next_pattern(terms, value, order, made, left, counts[slot])
                length = min(length, terms.run_limits[slot])
                stock[slot] = kind
                left[kind] -= length
                for item in range(items):
                    made[item] += counts[slot, item] * length
            runs[slot] = length
        score_plan(terms, stock, counts, runs, made, scores[row])


@kernel
def _next_pattern(
    terms: Terms, value: Floats, order: Ints, made: Ints, left: Ints, counts: Ints
) -> tuple[int, int]:
    """Put the best layout for its price in `counts`. Returns its stock and how long it can run.

    A pattern runs at least `min_runs` times, which gives two limits on an item's pieces across:
    `needed` is enough to finish its order, and `allowed` is what its customer still accepts.

    The first pass solves a knapsack on each stock within `needed`, and takes the layout with the
    most value for its price. If none reaches its floor, only surplus can meet the largest trim.
    The second pass then sets one piece of the widest needed item aside, so that the pattern makes
    progress, and pads the rest of the reel within `allowed`. Padding counts for nothing when the
    stocks are compared. A length of 0 means that nothing is needed, or that nothing fits.
    """
    items = len(value)
    needed, allowed = np.zeros(items, np.int64), np.zeros(items, np.int64)
    found, unused = np.zeros((1, items), np.int64), np.zeros(items, np.bool_)
    lead = -1
    for item in range(items - 1, -1, -1):
        allowed[item] = min(terms.across[item], (terms.most[item] - made[item]) // terms.min_runs)
        needed[item] = max(
            min(allowed[item], -((made[item] - terms.least[item]) // terms.min_runs)), 0
        )
        lead = item if needed[item] else lead
    if lead < 0:
        return 0, 0
    chosen, best = -1, 0.0
    allowed[lead] -= 1
    for padded in range(2):
        for kind in range(len(left) if chosen < 0 else 0):
            used, limit = padded * terms.size[lead], allowed if padded else needed
            if left[kind] < terms.min_runs or used > terms.room[kind]:
                continue
            reel = Reel(
                terms.room[kind] - used, terms.floor[kind] - used, terms.max_pieces - padded
            )
            nodes = NODES_WITH_FLOOR if reel.floor > 0 else NODES
            rows, _ = walk(terms.size, value, limit, order, reel, 0.0, nodes, unused, found)
            worth = padded * value[lead] * (rows or reel.floor <= 0)
            for item in range(items):
                found[0, item] *= rows
                worth += min(found[0, item], needed[item]) * value[item]
            found[0, lead] += padded
            if worth / (terms.price[kind] + 1e-9) > best:
                chosen, best = kind, worth / (terms.price[kind] + 1e-9)
                for item in range(items):
                    counts[item] = found[0, item]
    if chosen < 0:
        return 0, 0
    return chosen, _run_length(terms, counts, made, left[chosen])


@kernel
def _run_length(terms: Terms, counts: Ints, made: Ints, runs: int) -> int:
    """Until one more run would exceed what some item needs."""
    for item in range(len(counts)):
        if counts[item]:
            limit = terms.least[item] if made[item] < terms.least[item] else terms.most[item]
            runs = min(runs, (limit - made[item]) // counts[item])
    return max(runs, terms.min_runs)
