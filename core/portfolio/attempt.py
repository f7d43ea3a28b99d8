"""What the attempts of the portfolio have in common."""

from typing import Protocol

import numpy as np

from ..algorithm import Search
from ..arrays import Floats, Ints
from ..jit import lean_kernel
from ..population import Population
from ..run import Run
from ..space import Space

HOPELESS = 1e-3
"""An attempt is given up once its points differ by this share of what it lags behind the best."""
DISTINCT = 1e-3
"""Points are different answers if some variable differs by more than this share of its range."""
MOST = 0.75
"""The share of a population that must be level with its leader; the rest may be stragglers."""


class Attempt(Protocol):
    """One turn of a method. It is a dataclass of plain values, like any state."""

    def advance(self, run: Run, best: Population) -> Search[bool]:
        """Take a step, and say whether it was the last. `best` is the run's best point."""
        ...


def free_variables(space: Space) -> Ints:
    """The variables that have more than one value."""
    return np.flatnonzero(space.rounded(space.low) < space.rounded(space.high))


def ordered_variables(space: Space) -> Ints:
    """The free variables whose values are numbers, and not the codes of options."""
    free = free_variables(space)
    return free[~space.unordered[free]]


def whole_batches(run: Run, size: int) -> int:
    """The number of points nearest to `size` that leaves no worker idle."""
    return max(round(size / run.batch_size), 1) * run.batch_size


def apart(space: Space, one: Population, other: Population) -> bool:
    """Whether two points are different answers, and not the same one to different digits."""
    distance = np.abs(space.rounded(one.x) - space.rounded(other.x))
    return bool((distance > DISTINCT * (space.high - space.low)).any())


def settled(points: Population, ranking: Ints, best: Population) -> bool:
    """Whether most of the points are level with their leader, or too nearly so to pass `best`."""
    return _settled(points.f, points.violation, ranking, best.f, best.violation)


@lean_kernel
def _settled(
    f: Floats, violation: Floats, ranking: Ints, best_f: Floats, best_violation: Floats
) -> bool:
    leader, follower = ranking[0], ranking[int(MOST * len(ranking))]
    level = violation[leader] == violation[follower]
    values, best = (f, best_f[0]) if level else (violation, best_violation[0])
    first, later = values[leader], values[follower]
    if np.isinf(first):
        return bool(first == later or first < 0)
    return bool(later - first <= max(4 * np.spacing(abs(first)), HOPELESS * (first - best)))
