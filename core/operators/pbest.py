"""The parts of JADE and its heirs: current-to-pbest mutation, and learning from successes."""

import math

import numpy as np

from ..arrays import Floats, Ints
from ..jit import kernel, lean_kernel
from ..population import Population
from ..run import Run
from .streams import random_index
from .variation import Setting, breed_from, each

LAST_SIZE = 4


def breed_to_pbest(
    run: Run,
    population: Population,
    archive: Floats,
    elite: int,
    scale: Setting,
    crossover_rate: Setting,
) -> Floats:
    """A trial for each member by current-to-pbest/1/bin, with stray values sent half way back.

    The mutant is ``current + F(pbest - current) + F(r1 - r2)``. `pbest` is one of the `elite`
    best members, and `r2` may be a row of the archive. The population has at least 3 members.
    """
    parents, size = np.concatenate([population.x, archive]), len(population.x)
    donors = np.empty((size, 6), np.int64)
    cast_pbest(donors, population.ranking()[:elite], len(parents), run.draw_key())
    return breed_from(run, parents, donors, scale, crossover_rate, "midpoint")


@lean_kernel
def cast_pbest(donors: Ints, elite: Ints, parent_count: int, key: int) -> None:
    """Fill each row with current, current, pbest, current, r1, r2, as `combine` reads them.

    r1 and r2 are drawn from ranges that are one and two short, and then step over the rows that
    are taken, so that no draw is rejected.
    """
    for current in range(len(donors)):
        r1 = random_index(key, 3 * current, len(donors) - 1)
        r1 += r1 >= current
        r2 = random_index(key, 3 * current + 1, parent_count - 2)
        r2 += r2 >= min(current, r1)
        r2 += r2 >= max(current, r1)
        donors[current, 0] = donors[current, 1] = donors[current, 3] = current
        donors[current, 2] = elite[random_index(key, 3 * current + 2, len(elite))]
        donors[current, 4], donors[current, 5] = r1, r2


def archived(rng: np.random.Generator, archive: Floats, beaten: Floats, capacity: int) -> Floats:
    """The archive with the beaten parents in it, less random rows if that exceeds `capacity`."""
    archive = np.concatenate([archive, beaten])
    if len(archive) > capacity:
        archive = archive.take(rng.permutation(len(archive))[:capacity], 0)
    return archive


def gains(parents: Population, trials: Population) -> Floats:
    """How much each trial gains: in violation, or where that is level, in the objective."""
    return _gains(parents.f, parents.violation, trials.f, trials.violation)


@kernel
def _gains(f: Floats, violation: Floats, trial_f: Floats, trial_violation: Floats) -> Floats:
    gained = np.zeros(len(f))
    for t in range(len(f)):
        if violation[t] != trial_violation[t]:
            gained[t] = violation[t] - trial_violation[t]
        elif f[t] != trial_f[t]:  # infinite values that tie gain 0, and not NaN
            gained[t] = f[t] - trial_f[t]
    return gained


@kernel
def success_weights(gained: Floats) -> Floats:
    """Weights in proportion to the gains, or equal ones if a gain is infinite or all are 0."""
    most, weights = 0.0, np.empty(len(gained))
    for gain in gained:
        most = max(most, gain)
    for t in range(len(gained)):
        weights[t] = gained[t] / most if 0 < most < math.inf else 1.0
    return weights


def shrunk_size(first_size: int, progress: float) -> int:
    """The size of a population that shrinks in a straight line to `LAST_SIZE`."""
    return round(first_size + min(progress, 1) * (LAST_SIZE - first_size))


def draw_scales(rng: np.random.Generator, centre: Setting, count: int) -> Floats:
    """Cauchy(centre, 0.1), given that it is positive, and cut off at 1."""
    at_zero = np.arctan(-10 * centre)
    angles = np.pi / 2 - rng.random(count) * (np.pi / 2 - at_zero)
    return _around(each(centre, count), np.tan(angles))


def draw_rates(rng: np.random.Generator, centre: Setting, count: int) -> Floats:
    """Normal(centre, 0.1), cut off at 0 and 1."""
    return _around(each(centre, count), rng.standard_normal(count))


@kernel
def _around(centres: Floats, deviates: Floats) -> Floats:
    for t in range(len(deviates)):
        deviates[t] = min(max(centres[t] + 0.1 * deviates[t], 0.0), 1.0)
    return deviates


def lehmer_mean(values: Floats, weights: Setting = 1.0) -> float:
    """The sum of squares over the sum, which leans to the larger values. Not all may be 0."""
    weighted = weights * values
    return float(weighted.dot(values) / np.add.reduce(weighted))
