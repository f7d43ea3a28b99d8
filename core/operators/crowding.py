"""Thinning a front by crowding distance (Deb et al., 2002; Ali, 2011, section 4.2.4)."""

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..jit import kernel

NONE = -1
"""The neighbour beyond a front's end."""


def least_crowded(f: Floats, count: int, *, one_by_one: bool) -> Mask:
    """Choose the `count` rows whose neighbours are furthest apart, summed over the objectives.

    `one_by_one` measures again after each removal (Kukkonen and Deb, 2006). Without that, all
    of a cluster can go at once and leave a hole.
    """
    halves = f / 2  # so that no difference overflows
    span = np.ptp(halves, axis=0)
    scaled = np.ascontiguousarray(halves[:, span > 0] / span[span > 0])
    order = np.argsort(scaled, axis=0, kind="stable")
    lower, upper = (np.full(scaled.shape, NONE, dtype=np.int64) for _ in range(2))
    np.put_along_axis(lower, order[1:], order[:-1], axis=0)
    np.put_along_axis(upper, order[:-1], order[1:], axis=0)
    kept = np.ones(len(f), dtype=np.bool_)
    _drop_crowded(kept, np.empty(len(f)), scaled, lower, upper, len(f) - count, one_by_one)
    return kept


@kernel
def _drop_crowded(
    kept: Mask, distance: Floats, f: Floats, lower: Ints, upper: Ints, drops: int, one_by_one: bool
) -> None:
    """Drop the most crowded row, `drops` times.

    `lower` and `upper` are a doubly linked list for each objective: they give a row's neighbours
    in it. To measure again, a dropped row is unlinked, and only its neighbours' distances change.
    """
    for row in range(len(f)):
        distance[row] = _distance(f, lower, upper, row)
    for _ in range(drops):
        worst, least = NONE, np.inf
        for row in range(len(f)):
            if distance[row] <= least and kept[row]:
                worst, least = row, distance[row]
        kept[worst], distance[worst] = False, np.inf
        for k in range(f.shape[1] if one_by_one else 0):
            low, high = lower[worst, k], upper[worst, k]
            if low != NONE:
                upper[low, k] = high
                distance[low] = _distance(f, lower, upper, low)
            if high != NONE:
                lower[high, k] = low
                distance[high] = _distance(f, lower, upper, high)


@kernel
def _distance(f: Floats, lower: Ints, upper: Ints, row: int) -> float:
    total = 0.0
    for k in range(f.shape[1]):
        if lower[row, k] == NONE or upper[row, k] == NONE:
            return np.inf
        total += f[upper[row, k], k] - f[lower[row, k], k]
    return total
