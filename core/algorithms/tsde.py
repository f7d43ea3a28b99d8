"""Tournament-selection differential evolution (Abbas, chapter 5)."""

from dataclasses import dataclass

import numpy as np

from ..algorithm import Algorithm, Search, State
from ..arrays import Floats, Ints
from ..errors import require_between, require_count, unknown
from ..operators.bounds import BoundRepair, repair_code
from ..operators.initialization import first_points
from ..operators.mutation import pick_others, promote_winners
from ..operators.selection import select
from ..operators.strategies import CROSSOVERS
from ..operators.variation import Setting, cross, mutate
from ..population import Population
from ..run import Run


@dataclass(frozen=True, kw_only=True)
class TSDE(Algorithm[State]):
    """Each mutant is a random base, moved towards the winners of two small tournaments.

    Args:
        population_size: The number of members.
        scale: F, the weight of a difference in a mutation, from 0 to 2.
        crossover_rate: CR, the chance that a trial's value comes from the mutant.
        tournament_size: The number of random members in each tournament.
        crossover: "bin" gives the thesis's V41, and "exp" its V42.
        bound_repair: What becomes of a value outside the bounds: "resample", "clip", "reflect" or
            "midpoint".

    Raises:
        InputError: A setting is out of its range, or names an unknown choice.
    """

    use = "It is quick on smooth problems, and less greedy than following the one best member."

    population_size: int = 30
    scale: float = 0.7
    crossover_rate: float = 0.5
    tournament_size: int = 3
    crossover: str = "bin"
    bound_repair: BoundRepair = "resample"

    def __post_init__(self) -> None:
        require_count("tournament_size", self.tournament_size)
        require_count("population_size", self.population_size, max(self.tournament_size, 2) + 1)
        require_between("scale", self.scale, 0, 2)
        require_between("crossover_rate", self.crossover_rate, 0, 1)
        if self.crossover not in CROSSOVERS:
            raise unknown("crossover", self.crossover, CROSSOVERS)
        repair_code(self.bound_repair)

    def start(self, run: Run) -> Search[State]:
        return State((yield first_points(run, self.population_size)))

    def step(self, run: Run, state: State) -> Search[None]:
        population, rows = state.population, np.arange(self.population_size)
        mutants = tournament_mutants(run, population, rows, self.scale, self.tournament_size)
        rate, exponential = self.crossover_rate, self.crossover == "exp"
        trials = yield cross(run, mutants, population.x, rows, rate, self.bound_repair, exponential)
        select(run, population, trials)


def tournament_mutants(
    run: Run, population: Population, targets: Ints, scale: Setting, tournament_size: int = 3
) -> Floats:
    """Return ``r1 + F(best1 - r1) + F(best2 - r2)`` for each target (eq. 5.1).

    Each target holds its own two tournaments. Figure 5.3 can be read as holding two for a whole
    generation, but that would pull every mutant towards the same two members.
    """

    def winners() -> Ints:
        entrants = pick_others(run, len(population), targets, tournament_size)
        promote_winners(entrants, population.f, population.violation)
        return entrants[:, 0]

    r1, r2 = pick_others(run, len(population), targets, 2).T
    return mutate(population.x, np.column_stack([r1, r1, winners(), r1, winners(), r2]), scale)
