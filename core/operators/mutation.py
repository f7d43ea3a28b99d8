"""Mutation: choose donors from the population, and combine them."""

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from ..jit import kernel
from ..population import best_row, precedes
from ..run import Run
from .strategies import BEST, BETTER, CURRENT
from .streams import random_index


def pick_others(run: Run, size: int, targets: Ints, count: int) -> Ints:
    """For each target, `count` distinct rows of a population of `size`, none of them its own."""
    picks = blank_picks(size, targets, count)
    fill_picks(picks, size, targets, run.draw_key())
    return picks


def blank_picks(size: int, targets: Ints, count: int) -> Ints:
    """Return an array for `fill_picks`, which would never end on too small a population."""
    if count >= size:
        raise InputError(f"this mutation needs a population of at least {count + 1}, not {size}")
    return np.empty((len(targets), count), np.int64)


@kernel
def fill_picks(picks: Ints, size: int, targets: Ints, key: int) -> None:
    """Draw by rejection: a pick that is not fresh is overwritten by the next one."""
    position = 0
    for t in range(len(targets)):
        filled = 0
        while filled < picks.shape[1]:
            pick = random_index(key, position, size)
            position += 1
            fresh = pick != targets[t]
            for k in range(filled):
                fresh &= pick != picks[t, k]
            picks[t, filled] = pick
            filled += fresh


@kernel
def promote_winners(picks: Ints, f: Floats, violation: Floats) -> None:
    """Move the best of each row of picks to its front."""
    for t in range(len(picks)):
        winner = 0
        for k in range(1, picks.shape[1]):
            rival, holder = int(picks[t, k]), int(picks[t, winner])
            if precedes(f[rival], violation[rival], f[holder], violation[holder]):
                winner = k
        picks[t, 0], picks[t, winner] = picks[t, winner], picks[t, 0]


@kernel
def cast_roles(
    donors: Ints, roles: Ints, targets: Ints, picks: Ints, f: Floats, violation: Floats, key: int
) -> None:
    """Fill `donors` with the row that plays each role of a strategy, for each target."""
    best = -1
    for k in range(len(roles)):
        if roles[k] == BEST and best < 0:
            best = best_row(f, violation)
        for t in range(len(targets)):
            if roles[k] == CURRENT:
                donors[t, k] = targets[t]
            elif roles[k] == BEST:
                donors[t, k] = best
            elif roles[k] == BETTER:  # one position a target: the same member each time
                donors[t, k] = _better_than(targets[t], f, violation, key, t)
            else:
                donors[t, k] = picks[t, roles[k]]


@kernel
def _better_than(target: int, f: Floats, violation: Floats, key: int, position: int) -> int:
    """A random member that beats the target, or the target if none does.

    The k-th such member replaces the choice with chance 1/k, so one pass chooses evenly.
    """
    chosen, seen = target, 0
    for row in range(len(f)):
        if precedes(f[row], violation[row], f[target], violation[target]):
            seen += 1
            if random_index(key, position * len(f) + row, seen) == 0:
                chosen = row
    return chosen


@kernel
def combine(mutants: Floats, parents: Floats, donors: Ints, scale: Floats) -> None:
    """Fill `mutants`: the midpoint of the first two donors, plus each later pair's difference."""
    for t in range(len(mutants)):
        first, second = np.uint64(donors[t, 0]), np.uint64(donors[t, 1])
        plus, minus, weight = np.uint64(donors[t, 2]), np.uint64(donors[t, 3]), scale[t]
        for j in range(mutants.shape[1]):  # Most strategies need only this one pass.
            base = 0.5 * (parents[first, j] + parents[second, j])
            mutants[t, j] = base + weight * (parents[plus, j] - parents[minus, j])
        for k in range(4, donors.shape[1], 2):
            plus, minus = np.uint64(donors[t, k]), np.uint64(donors[t, k + 1])
            for j in range(mutants.shape[1]):
                mutants[t, j] += weight * (parents[plus, j] - parents[minus, j])
