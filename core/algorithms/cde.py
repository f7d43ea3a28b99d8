"""Differential evolution with Cauchy mutation (Ali, 2011, section 2.2)."""

import math
from dataclasses import dataclass

import numpy as np

from ..algorithm import Algorithm, Search, State
from ..arrays import Ints
from ..errors import require_between, require_count
from ..operators.cauchy import breed_cauchy
from ..operators.initialization import first_points
from ..operators.selection import select
from ..operators.strategies import strategy_named
from ..operators.variation import breed
from ..run import Run


@dataclass
class CDEState(State):
    failures: Ints
    """How many of each member's trials have lost in a row."""


@dataclass(frozen=True, kw_only=True)
class CDE(Algorithm[CDEState]):
    """DE in which a member that has failed `max_failures` times tries a jump to near the best.

    Args:
        population_size: The number of members.
        scale: F, the weight of a difference in a mutation, from 0 to 2.
        crossover_rate: CR, the chance that a trial's value comes from the mutant.
        max_failures: How many trials in a row a member loses before it jumps (the thesis's MFC).
        cauchy_width: The half-width of a jump's Cauchy distribution, in the variables' own units.

    Raises:
        InputError: A setting is out of its range.
    """

    use = "It gives stuck members a way out, by jumps that suit variables of about unit size."

    population_size: int = 100
    scale: float = 0.5
    crossover_rate: float = 0.5
    max_failures: int = 5
    cauchy_width: float = 0.1

    def __post_init__(self) -> None:
        require_count("population_size", self.population_size, 4)
        require_between("scale", self.scale, 0, 2)
        require_between("crossover_rate", self.crossover_rate, 0, 1)
        require_count("max_failures", self.max_failures)
        require_between("cauchy_width", self.cauchy_width, 0, math.inf)

    def start(self, run: Run) -> Search[CDEState]:
        population = yield first_points(run, self.population_size)
        return CDEState(population, np.zeros(self.population_size, dtype=np.int64))

    def step(self, run: Run, state: CDEState) -> Search[None]:
        population = state.population
        stuck = np.flatnonzero(state.failures >= self.max_failures)
        points = breed(
            run, population, strategy_named("rand/1/bin"), self.scale, self.crossover_rate
        )
        points[stuck] = breed_cauchy(run, population, stuck, self.cauchy_width)
        won = select(run, population, (yield points))
        state.failures = np.where(won, 0, state.failures + 1)
        state.failures[stuck] = 0  # won or lost, or the member would never try DE again
