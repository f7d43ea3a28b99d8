"""The true optimum, by dynamic programming over the cuts.

The best way to end class k at a bin is the best way to end class k - 1 at an earlier bin, plus
the gain between them. Trying every pair takes too long on 16-bit data, so each criterion has its
own way to leave out pairs that provably cannot win.

Only NumPy is used: loading a compiled kernel would take longer than solving an 8-bit image.
"""

from collections.abc import Callable
from itertools import cycle, pairwise

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.clock import Deadline
from .model.criteria import Criterion, Entropy, Otsu

Gain = Callable[[Ints, Ints], Floats]

FEW = 256
"""So many candidates for each cut are tried in all pairs in no time."""
TILE = 1 << 14
"""Pairs tried at once: few enough to stay in the processor's cache."""
ROUNDING = 1e-6
"""A range is dropped only if its bound falls short by this, which is far more than rounding."""
SHORT_RANGE = 2
"""Once the ranges are this short on average, trying all their places costs less than a bound."""


class OutOfTime(Exception):
    """The deadline came before the proof."""


def optimal_cuts(criterion: Criterion, classes: int, deadline: Deadline) -> Ints:
    """The best cuts. A problem as small as an 8-bit image is solved whatever the deadline."""
    if criterion.bins <= FEW:
        deadline = Deadline()
    if isinstance(criterion, Otsu):
        return _divide_and_conquer(criterion, classes, deadline)
    if isinstance(criterion, Entropy) and criterion.bins > FEW and classes > 2:
        return _coarse_to_fine(criterion, classes, deadline)
    return _best_among(criterion, [np.arange(1, criterion.bins)] * (classes - 1), deadline)


def rough_cuts(criterion: Criterion, classes: int) -> Ints:
    """Good cuts at once, with no proof: the best of those on a coarse grid."""
    grid = np.arange(1, criterion.bins, max(criterion.bins // FEW, 1))
    return _best_among(criterion, [grid] * (classes - 1), Deadline())


def _divide_and_conquer(criterion: Otsu, classes: int, deadline: Deadline) -> Ints:
    """Scatter obeys the quadrangle inequality: a class that ends later never starts earlier."""
    bins = criterion.bins
    size = bins - classes + 1  # class k can end at bin k + 1 + (0 to size - 1)
    places = np.arange(size)
    best = criterion.gain(np.zeros(1, dtype=np.int64), places + 1)
    choices = []
    for k in range(1, classes - 1):
        _stop_if_late(deadline)
        best, choice = _monotone_step(criterion.gain, best, k)
        choices.append(choice)
    path = [np.argmax(best + criterion.gain(places + classes - 1, np.array([bins])))]
    for choice in reversed(choices):
        path.append(choice[path[-1]])
    return np.array(path[::-1]) + np.arange(1, classes)


def _monotone_step(gain: Gain, before: Floats, k: int) -> tuple[Floats, Ints]:
    """For each place e, the place s <= e with the most ``before[s] + gain(k + s, k + 1 + e)``.

    The best s never falls as e rises. So each pass solves the places at multiples of `stride`, and
    tries for each only the starts between the choices of its two solved neighbours. The candidates
    of all those places are laid end to end in `starts`, so that a pass is a few array operations:
    `offsets` says where each place's candidates begin, and `reduceat` takes the best of each run.
    """
    size = len(before)
    best, choice = np.empty(size), np.zeros(size + 1, dtype=np.int64)
    choice[size] = size - 1
    radix = 16 if size <= FEW else 2  # few passes, or few pairs
    stride = 1
    while stride < size:
        stride *= radix
    while True:
        solved, stride = stride, max(stride // radix, 1)
        ends = np.arange(0, size, stride)
        left = ends - ends % solved
        ends, left = ends[ends != left], left[ends != left]
        if not len(ends):
            break
        first = choice[left]
        last = np.minimum(choice[np.minimum(left + solved, size)], ends)
        lengths = np.maximum(last - first, 0) + 1
        offsets = lengths.cumsum() - lengths
        starts = np.arange(offsets[-1] + lengths[-1]) + (first - offsets).repeat(lengths)
        totals = before[starts] + gain(starts + k, (ends + k + 1).repeat(lengths))
        best[ends] = tops = np.maximum.reduceat(totals, offsets)
        winners = np.flatnonzero(totals == tops.repeat(lengths))
        choice[ends] = starts[winners[winners.searchsorted(offsets)]]
    best[0] = before[0]  # one bin a class: nothing to choose, and no scatter
    return best, choice


def _coarse_to_fine(criterion: Entropy, classes: int, deadline: Deadline) -> Ints:
    """Branch and bound on ranges of places for each cut; a range is a row (first, last).

    A range is kept, and split, only if the bound on all solutions through it reaches the best
    solution known. Splits go by turns at the middle bin and at the middle pixel. The latter finds
    the spikes, which make a bound loose as long as their side of the cut is open.
    """
    turns = cycle([False, True])
    ranges = np.array([[1, criterion.bins - 1]])
    while len(ranges) < FEW // 2:
        ranges = _split(criterion, ranges, next(turns))
    candidates = [ranges] * (classes - 1)
    known = -np.inf
    while np.diff(np.concatenate(candidates)).mean() > SHORT_RANGE:
        cuts = _best_among(criterion, [ranges[:, 0] for ranges in candidates], deadline)
        known = max(known, criterion.total(cuts[None])[0])
        ceilings, by_pixels = _ceilings(criterion, candidates, deadline), next(turns)
        candidates = [
            _split(criterion, ranges[ceiling >= known - ROUNDING], by_pixels)
            for ranges, ceiling in zip(candidates, ceilings, strict=True)
        ]
    places = [np.concatenate([np.arange(a, b + 1) for a, b in ranges]) for ranges in candidates]
    return _best_among(criterion, places, deadline)


def _split(criterion: Entropy, ranges: Ints, by_pixels: bool) -> Ints:
    first, last = ranges.T
    middle = criterion.median_bin(first, last) if by_pixels else (first + last) // 2
    middle = np.maximum(middle, first)
    halves = np.column_stack([first, middle, middle + 1, last]).reshape(-1, 2)
    return halves[halves[:, 0] <= halves[:, 1]]


def _ceilings(criterion: Entropy, candidates: list[Ints], deadline: Deadline) -> list[Floats]:
    """For each cut and each of its ranges, a bound on any solution with the cut in that range."""

    def forward(starts: Ints, ends: Ints) -> Floats:
        return criterion.ceiling(starts[..., 0], starts[..., 1], ends[..., 0], ends[..., 1])

    def backward(ends: Ints, starts: Ints) -> Floats:
        return forward(-starts[..., ::-1], -ends[..., ::-1])

    layers = [np.array([[0, 0]]), *candidates, np.full((1, 2), criterion.bins)]
    mirrored = [-np.flip(ranges) for ranges in reversed(layers)]
    ahead, _ = _sweep(layers[:-1], forward, deadline)
    behind, _ = _sweep(mirrored[:-1], backward, deadline)
    return [one + other[::-1] for one, other in zip(ahead, reversed(behind), strict=True)]


def _best_among(criterion: Criterion, candidates: list[Ints], deadline: Deadline) -> Ints:
    """The best solution that takes each cut from its own candidates."""
    layers = [np.reshape(places, (-1, 1)) for places in (0, *candidates, criterion.bins)]
    _, choices = _sweep(layers, lambda a, b: criterion.gain(a[..., 0], b[..., 0]), deadline)
    cuts, place = [], 0
    for places, choice in zip(reversed(candidates), reversed(choices), strict=False):
        place = choice[place]
        cuts.append(places[place])
    return np.array(cuts[::-1])


@np.errstate(divide="ignore", invalid="ignore", over="ignore")  # of pairs in the wrong order
def _sweep(layers: list[Ints], gain: Gain, deadline: Deadline) -> tuple[list[Floats], list[Ints]]:
    """For each node after the first layer: the longest path to it, and the node before it.

    A layer's rows are places or ranges in rising order. A step must be able to go upwards, so a
    target can be reached only from its first `reach` sources. Targets are taken a tile at a time.
    All of a tile reach the sources before `near` and none those from `far`, so only the strip
    between the two needs masking.
    """
    lengths, choices = [np.zeros(1)], []
    for sources, targets in pairwise(layers):
        length, choice = np.empty(len(targets)), np.empty(len(targets), dtype=np.int64)
        reach = sources[:, 0].searchsorted(targets[:, -1])
        rows = TILE // len(sources) + 1
        for row in range(0, len(targets), rows):
            _stop_if_late(deadline)
            tile = slice(row, row + rows)
            near, far = reach[row], max(reach[tile][-1], 1)
            totals = gain(sources[:far], targets[tile, None])
            totals += lengths[-1][:far]
            totals[:, near:][np.arange(near, far) >= reach[tile, None]] = -np.inf
            choice[tile] = totals.argmax(axis=1)
            length[tile] = totals[np.arange(len(totals)), choice[tile]]
        lengths.append(length)
        choices.append(choice)
    return lengths[1:], choices


def _stop_if_late(deadline: Deadline) -> None:
    if deadline.expired:
        raise OutOfTime
