"""From a population to trials: mutation, then crossover, then bound repair."""

from functools import lru_cache

import numpy as np

from ..arrays import Floats, Ints
from ..jit import kernel, lean_kernel
from ..population import Population
from ..run import Run
from .bounds import BoundRepair, repair_bounds, repair_code
from .crossover import binomial, exponential
from .mutation import blank_picks, cast_roles, combine, fill_picks, promote_winners
from .strategies import Strategy

Setting = float | Floats
"""One value for all trials, or one for each."""
NOVELTY = 0.2
"""How many of a trial's choices are drawn from all options, so that none dies out for good."""
KEYS = 3
"""The random streams of a generation: one each for the donors, the crossover and the repair."""


def each(setting: Setting, count: int) -> Floats:
    """The setting for each of `count` trials. The array may be shared: do not change it."""
    return setting if isinstance(setting, np.ndarray) else _repeated(setting, count)


@lru_cache(maxsize=8)
def _repeated(setting: float, count: int) -> Floats:
    return np.full(count, float(setting))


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
    words = KEYS + (picks is None)
    if picks is None:
        picks = blank_picks(len(population.x), targets, strategy.randoms)
    count, space = len(targets), run.space
    trials = np.empty((count, population.x.shape[1]))
    # One kernel does it all, since calling a kernel takes about as long as each part does.
    fill_trials(
        trials,
        np.empty((count, len(strategy.roles)), np.int64),
        population.x,
        population.f,
        population.violation,
        targets,
        picks,
        strategy.roles,
        strategy.tournament,
        strategy.exponential,
        each(scale, count),
        each(crossover_rate, count),
        space.low,
        space.high,
        repair_code(bound_repair),
        run.rng.bit_generator.random_raw(words),
    )
    return with_options(run, trials, population.x, targets)


@lean_kernel
def fill_trials(
    trials: Floats,
    donors: Ints,
    x: Floats,
    f: Floats,
    violation: Floats,
    targets: Ints,
    picks: Ints,
    roles: Ints,
    tournament: bool,
    is_exponential: bool,
    scale: Floats,
    rate: Floats,
    low: Floats,
    high: Floats,
    rule: int,
    bits: np.ndarray,
) -> None:
    """Do the work of `breed` on plain arrays. It fills `donors` on the way.

    The words of `bits` become keys as in `draw_key`. If there is one more than `KEYS`, the first
    draws the picks.
    """
    donor_key, crossover_key, repair_key = _key(bits[-3]), _key(bits[-2]), _key(bits[-1])
    if len(bits) > KEYS:
        fill_picks(picks, len(x), targets, _key(bits[0]))
    if tournament:
        promote_winners(picks, f, violation)
    cast_roles(donors, roles, targets, picks, f, violation, donor_key)
    limits = low, high, rule
    vary(
        trials, x, donors, targets, is_exponential, scale, rate, *limits, crossover_key, repair_key
    )


@lean_kernel
def vary(
    trials: Floats,
    x: Floats,
    donors: Ints,
    targets: Ints,
    is_exponential: bool,
    scale: Floats,
    rate: Floats,
    low: Floats,
    high: Floats,
    rule: int,
    crossover_key: int,
    repair_key: int,
) -> None:
    """Fill `trials` from the rows of `x` that `donors` names: mutate, cross and repair."""
    combine(trials, x, donors, scale)
    if is_exponential:
        exponential(trials, x, targets, rate, crossover_key)
    else:
        binomial(trials, x, targets, rate, crossover_key)
    repair_bounds(trials, x, targets, low, high, rule, repair_key)


@kernel
def _key(word: np.uint64) -> int:
    return int(np.int64(word >> np.uint64(1)))


def breed_from(
    run: Run,
    parents: Floats,
    donors: Ints,
    scale: Setting,
    crossover_rate: Setting,
    bound_repair: BoundRepair = "resample",
) -> Floats:
    """Do `mutate` and a binomial `cross` in one call. Each trial's target is its first donor."""
    count, space = len(donors), run.space
    trials, targets = np.empty((count, parents.shape[1])), donors[:, 0].copy()
    settings = each(scale, count), each(crossover_rate, count)
    limits = space.low, space.high, repair_code(bound_repair)
    vary(
        trials, parents, donors, targets, False, *settings, *limits, run.draw_key(), run.draw_key()
    )
    return with_options(run, trials, parents, targets)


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
    return with_options(run, mutants, parents, targets)


def with_options(run: Run, trials: Floats, parents: Floats, targets: Ints) -> Floats:
    """Mend the choices, since differences between the codes of options mean nothing.

    Where a trial left its target's code it takes a random parent's, and now and then any option.
    """
    space = run.space
    if space.has_choices:
        columns = np.flatnonzero(space.unordered)
        held = parents[np.ix_(targets, columns)]
        donated = parents[run.rng.integers(len(parents), size=held.shape), columns]
        codes = np.where(trials[:, columns] == held, held, donated)
        drawn = run.rng.uniform(space.low[columns], space.high[columns], held.shape)
        trials[:, columns] = np.where(
            run.rng.random(held.shape) < NOVELTY / len(columns), drawn, codes
        )
    return trials
