"""Differential evolution with a mixed mutation strategy (Ali, 2011, section 2.3)."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from ..algorithm import Algorithm, Search, State
from ..arrays import Floats
from ..errors import require_between, require_count, unknown
from ..operators.initialization import first_points
from ..operators.interpolation import interpolate
from ..operators.mutation import pick_others
from ..operators.selection import select
from ..operators.variation import cross, mutate
from ..run import Run

Parabola = Literal["true", "printed"]


@dataclass
class MSDEState(State):
    leaning: Floats
    """Each member's weight on the parabola, lambda(s2); the rest is on rand/1."""


@dataclass(frozen=True, kw_only=True)
class MSDE(Algorithm[MSDEState]):
    """Each member mutates by rand/1 or by a parabola, whichever has lately served it better.

    Args:
        population_size: The number of members.
        scale: F, the weight of a difference in a mutation, from 0 to 2.
        crossover_rate: CR, the chance that a trial's value comes from the mutant.
        learning_rate: How far one trial moves a member's weights on the two mutations, from 0 to 1.
        parabola: "true", or "printed" for equation 2.3 with its misprint, which favours optima at
            the origin.

    Raises:
        InputError: A setting is out of its range, or names an unknown choice.
    """

    use = "It is very fast if the variables hardly interact, but poor under constraints."

    population_size: int = 100
    scale: float = 0.5
    crossover_rate: float = 0.33
    learning_rate: float = 0.33
    parabola: Parabola = "true"

    def __post_init__(self) -> None:
        require_count("population_size", self.population_size, 4)
        require_between("scale", self.scale, 0, 2)
        require_between("crossover_rate", self.crossover_rate, 0, 1)
        require_between("learning_rate", self.learning_rate, 0, 1)
        if self.parabola not in get_args(Parabola):
            raise unknown("parabola", self.parabola, get_args(Parabola))

    def start(self, run: Run) -> Search[MSDEState]:
        population = yield first_points(run, self.population_size)
        return MSDEState(population, np.full(self.population_size, 0.5))

    def step(self, run: Run, state: MSDEState) -> Search[None]:
        population, rows = state.population, np.arange(self.population_size)
        x, f, best = population.x, population.f, population.best()
        picks = pick_others(run, len(rows), rows, 3)
        mutants = mutate(x, picks.take((0, 0, 1, 2), axis=1), self.scale)  # s1, eq. 1.2
        curved = state.leaning >= 0.5  # step 4
        triples = np.where(picks == best, picks[:, :1], picks)
        triples[:, 0] = best  # step 6: the best member and two others
        interpolate(mutants, rows[curved], x, f, triples, self.parabola == "printed")  # s2
        trials = yield cross(run, mutants, x, rows, self.crossover_rate)
        won = select(run, population, trials)
        state.leaning += self.learning_rate * ((curved == won) - state.leaning)  # eq. 2.4
