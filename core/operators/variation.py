"""From a population to trials: mutation, then crossover, then bound repair."""

import numpy as np

from ..arrays import Floats, Ints
from ..population import Population
from ..run import Run
from .bounds import BoundRepair, repair_bounds, repair_code
from .crossover import binomial, exponential
from .mutation import cast_roles, combine, pick_others, promote_winners
from .strategies import Strategy

Setting = float | Floats
"""One value for all trials, or one for each."""


def each(setting: Setting, count: int) -> Floats:
    return setting if isinstance(setting, np.ndarray) else np.full(count, float(setting))


def breed(
    run: Run,
    population: Population,
    strategy: Strategy,
    scale: Setting,
    crossover_rate: Setting,
    *,
    bound_repair: BoundRepair = "resample",
    targets: Ints | None = None,
    picks: Ints | None = None,
) -> Floats:
    """A trial for each target row (by default all), from its random `picks` (by default drawn)."""
    if targets is None:
        targets = np.arange(len(population))
    if picks is None:
        picks = pick_others(run, len(population), targets, strategy.randoms)
    f, violation = population.f, population.violation
    if strategy.tournament:
        promote_winners(picks, f, violation)
    donors = np.empty((len(targets), len(strategy.roles)), dtype=np.int64)
    cast_roles(donors, strategy.roles, targets, picks, f, violation, run.draw_key())
    mutants = mutate(population.x, donors, scale)
    return cross(
        run, mutants, population.x, targets, crossover_rate, bound_repair, strategy.exponential
    )


def mutate(parents: Floats, donors: Ints, scale: Setting) -> Floats:
    """A mutant for each row of `donors`: rows of `parents`, laid out as `Strategy.roles` is."""
    mutants = np.empty((len(donors), parents.shape[1]))
    combine(mutants, parents, donors, each(scale, len(donors)))
    return mutants


def cross(
    run: Run,
    mutants: Floats,
    parents: Floats,
    targets: Ints,
    crossover_rate: Setting,
    bound_repair: BoundRepair = "resample",
    is_exponential: bool = False,
) -> Floats:
    """Turn mutants, in place, into trials inside the box for the `targets` rows of `parents`."""
    crossover = exponential if is_exponential else binomial
    crossover(mutants, parents, targets, each(crossover_rate, len(targets)), run.draw_key())
    space, rule = run.space, repair_code(bound_repair)
    repair_bounds(mutants, parents, targets, space.low, space.high, rule, run.draw_key())
    return mutants
