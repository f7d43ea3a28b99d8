"""Breeding with a pool of strategies, a different one for each trial."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from ..population import Population
from ..run import Run
from .bounds import BoundRepair
from .mutation import pick_others
from .strategies import strategy_named
from .variation import breed, cross

ROTATION_INVARIANT = "current-to-rand/1"
"""``current + K(r1 - current) + F(r2 - r3)`` with K uniform in [0, 1], and no crossover."""


def least_population(pool: Sequence[str]) -> int:
    """Check the strategies' names, and return the fewest members that all can work with."""
    if not (isinstance(pool, tuple | list) and pool):
        raise InputError(f"strategies must be a list of one or more names, not {pool!r}")
    return 1 + max(3 if s == ROTATION_INVARIANT else strategy_named(s).randoms for s in pool)


def breed_from_pool(
    run: Run,
    population: Population,
    pool: Sequence[str],
    choice: Ints,
    scale: Floats,
    crossover_rate: Floats,
    bound_repair: BoundRepair = "resample",
) -> Floats:
    """Breed trial t by strategy ``pool[choice[t]]``. The members take turns as targets."""
    trials = np.empty((len(choice), run.space.dimension))
    for index, name in enumerate(pool):
        rows = (choice == index).nonzero()[0]
        targets = rows % len(population)
        if name == ROTATION_INVARIANT:
            trials[rows] = _current_to_rand(run, population.x, targets, scale[rows], bound_repair)
        else:
            trials[rows] = breed(
                run,
                population,
                strategy_named(name),
                scale[rows],
                crossover_rate[rows],
                bound_repair=bound_repair,
                targets=targets,
            )
    return trials


def _current_to_rand(
    run: Run, x: Floats, targets: Ints, scale: Floats, bound_repair: BoundRepair
) -> Floats:
    current, (r1, r2, r3) = x[targets], x[pick_others(run, len(x), targets, 3).T]
    pull = run.rng.random((len(targets), 1))
    mutants = current + pull * (r1 - current) + scale[:, None] * (r2 - r3)
    return cross(run, mutants, x, targets, 1.0, bound_repair)


def deal(rng: np.random.Generator, weights: Floats, count: int) -> Ints:
    """Draw `count` indices, each at its fair share, by stochastic universal sampling."""
    edges = weights.cumsum()
    pointers = (rng.permutation(count) + rng.random()) * (edges[-1] / count)
    return edges[:-1].searchsorted(pointers, side="right")
