"""Differential evolution for constrained problems (Kajee-Bagdadi, 2007, algorithm 5)."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

from ..algorithm import Algorithm, Search, State
from ..arrays import Floats
from ..errors import require_between, require_count, unknown
from ..operators.initialization import first_points
from ..operators.penalties import judged_by, parameter_free, superiority_of_feasible
from ..operators.selection import select
from ..operators.strategies import strategy_named
from ..operators.variation import breed
from ..population import Population
from ..run import Run

Penalty = Literal["pfp", "sfp"]


@dataclass(frozen=True, kw_only=True)
class DEC(Algorithm[State]):
    """DE on a penalised fitness, with a new scale, of either sign, for each generation.

    Args:
        strategy: The mutation and crossover, named as for `DE`.
        population_size: The number of members.
        crossover_rate: CR, the chance that a trial's value comes from the mutant.
        penalty: "pfp" scores an infeasible point by its violation alone. "sfp" scores it by its
            objective plus `penalty_coefficient` times its violation.
        penalty_coefficient: The thesis's R, which only "sfp" reads.

    Raises:
        InputError: A setting is out of its range, or names an unknown choice.
    """

    use = "It suits small constrained problems on a short budget, but try several seeds."

    strategy: str = "best/1/bin"
    population_size: int = 101
    crossover_rate: float = 0.9
    penalty: Penalty = "pfp"
    penalty_coefficient: float = 10_000.0

    def __post_init__(self) -> None:
        least = strategy_named(self.strategy).randoms + 1
        require_count("population_size", self.population_size, least)
        require_between("crossover_rate", self.crossover_rate, 0, 1)
        require_between("penalty_coefficient", self.penalty_coefficient, 0, 1e300)
        if self.penalty not in get_args(Penalty):
            raise unknown("penalty", self.penalty, get_args(Penalty))

    def start(self, run: Run) -> Search[State]:
        return State((yield first_points(run, self.population_size)))

    def step(self, run: Run, state: State) -> Search[None]:
        members = self._judged(state.population)
        trials = yield self._breed(run, members, self._draw_scale(run))
        self._accept(run, state.population, members, trials)

    def _draw_scale(self, run: Run) -> float:
        """Draw a scale that is uniform on [-1, -0.4] and [0.4, 1]."""
        draw = run.rng.uniform(-0.6, 0.6)
        return draw + math.copysign(0.4, draw)

    def _judged(self, points: Population) -> Population:
        if self.penalty == "sfp":
            return judged_by(points, superiority_of_feasible(points, self.penalty_coefficient))
        return judged_by(points, parameter_free(points))

    def _breed(self, run: Run, members: Population, scale: float) -> Floats:
        return breed(run, members, strategy_named(self.strategy), scale, self.crossover_rate)

    def _accept(
        self, run: Run, population: Population, members: Population, trials: Population
    ) -> None:
        """Select by equation 6.1. Members and trials each get a fitness among their own kind."""
        won = select(run, members, self._judged(trials))
        population[won] = trials[won]
