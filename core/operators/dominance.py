"""Comparing points of several objectives. As in Deb's rules, a smaller violation comes first."""

import moocore
import numpy as np

from ..arrays import Floats, Ints
from ..jit import kernel
from ..population import Population
from .crowding import least_crowded


@kernel
def dominates(f: Floats, violation: float, other_f: Floats, other_violation: float) -> bool:
    """Say whether a point violates less, or as much and is better in one way and worse in none."""
    if violation != other_violation:
        return violation < other_violation
    better = False
    for k in range(len(f)):
        if f[k] > other_f[k]:
            return False
        better |= f[k] < other_f[k]
    return better


@kernel
def promote_dominant(picks: Ints, f: Floats, violation: Floats) -> None:
    """Move to the front of each row of picks one that no other in the row dominates."""
    for t in range(len(picks)):
        for k in range(1, picks.shape[1]):
            rival, holder = int(picks[t, k]), int(picks[t, 0])
            if dominates(f[rival], violation[rival], f[holder], violation[holder]):
                picks[t, 0], picks[t, k] = rival, holder


@kernel
def replace_dominated(
    targets: Ints,
    x: Floats,
    f: Floats,
    violation: Floats,
    trial_x: Floats,
    trial_f: Floats,
    trial_violation: Floats,
) -> None:
    """Put each trial that dominates its target in the target's place."""
    for t in range(len(targets)):
        row = int(targets[t])
        if dominates(trial_f[t], trial_violation[t], f[row], violation[row]):
            violation[row] = trial_violation[t]
            for k in range(f.shape[1]):
                f[row, k] = trial_f[t, k]
            for j in range(x.shape[1]):
                x[row, j] = trial_x[t, j]


def undominated(points: Population) -> Population:
    """Return the points that no other dominates, one for each set of values, and none with NaN."""
    least = points.violation.min(initial=np.finfo(float).max)
    rows = np.flatnonzero(points.violation == least)
    return points[rows[moocore.is_nondominated(points.f[rows])] if len(rows) > 1 else rows]


def survivors(points: Population, count: int) -> Population:
    """Choose `count` points as NSGA-II does: whole fronts, then the least crowded of the next.

    If too few are feasible, the smallest violations make up the number.
    """
    feasible = np.flatnonzero(points.violation == 0)
    if len(feasible) <= count:
        return points[np.argsort(points.violation, kind="stable")[:count]]
    front = moocore.pareto_rank(points.f[feasible])
    last = np.partition(front, count - 1)[count - 1]
    safe, contested = feasible[front < last], feasible[front == last]
    kept = least_crowded(points.f[contested], count - len(safe), one_by_one=False)
    return points[np.concatenate([safe, contested[kept]])]
