"""A generation with immediate updating, in which each trial sees all the winners before it.

A strategy that reads the best member cannot breed ahead, so trials go out one at a time. What
counts then is the work between two calls of the objective: here it is one call of a kernel.
"""

import numpy as np

from ..arrays import Floats, Ints
from ..jit import kernel
from ..operators.bounds import RESAMPLE
from ..operators.mutation import pick_others
from ..operators.strategies import Strategy
from ..operators.variation import fill_trials
from ..population import Population
from ..run import Run
from .problem import Problem


def evolve_immediately(
    run: Run, problem: Problem, population: Population, strategy: Strategy, settings: Floats
) -> None:
    """Give each member one trial. `settings` holds the scale and the crossover rate.

    The members' values and violations are kept up to date, and their constraint columns are not.
    """
    x, f, violation, size = population.x, population.f, population.violation, len(population)
    picks = pick_others(run, size, np.arange(size), strategy.randoms)
    box, trial = np.array([run.space.low, run.space.high]), np.empty(x.shape[1])
    recipe = (strategy.roles, strategy.tournament, strategy.exponential, settings, box)
    arguments = (
        trial,
        x,
        f,
        violation,
        picks,
        *recipe,
        run.rng.bit_generator.random_raw((size, 3)),
    )
    for row, held in enumerate(zip(violation.tolist(), f.tolist(), strict=True)):
        _breed_one(row, *arguments)
        if (offered := problem.key(trial)) <= held:
            x[row], (violation[row], f[row]) = trial, offered


@kernel
def _breed_one(
    row: int,
    trial: Floats,
    x: Floats,
    f: Floats,
    violation: Floats,
    picks: Ints,
    roles: Ints,
    tournament: bool,
    is_exponential: bool,
    settings: Floats,
    box: Floats,
    bits: np.ndarray,
) -> None:
    """Fill `trial` as `breed` would for this one row."""
    trials, target, own = trial.reshape((1, -1)), np.full(1, row), picks[row : row + 1]
    members, recipe = (x, f, violation), (roles, tournament, is_exponential)
    limits = (settings[:1], settings[1:], box[0], box[1], RESAMPLE)
    donors = np.empty((1, len(roles)), np.int64)
    fill_trials(trials, donors, *members, target, own, *recipe, *limits, bits[row])
