"""Multi-objective synergetic differential evolution (Ali, 2011, algorithm 4.1)."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..algorithm import Algorithm, Search, State
from ..errors import require_between, require_count
from ..operators.bounds import BoundRepair, repair_code
from ..operators.dominance import promote_dominant, replace_dominated, survivors
from ..operators.generation import independent_batches
from ..operators.initialization import first_points
from ..operators.mutation import pick_others
from ..operators.variation import cross, mutate
from ..run import Run


@dataclass(frozen=True, kw_only=True)
class MOSDE(Algorithm[State]):
    """SDE that compares by dominance, and ends each generation as NSGA-II does.

    Args:
        population_size: The number of members.
        scale: F, the weight of a difference in a mutation, from 0 to 2.
        crossover_rate: CR, the chance that a trial's value comes from the mutant.
        bound_repair: As for `DE`. The thesis says "resample", but that cannot settle on a bound,
            where fronts often lie.

    Raises:
        InputError: A setting is out of its range, or names an unknown choice.
    """

    use = "It finds the best trade-offs between several objectives, through pareto()."
    several_objectives = True

    population_size: int = 100
    scale: float = 0.5
    crossover_rate: float = 0.3
    bound_repair: BoundRepair = "clip"

    def __post_init__(self) -> None:
        require_count("population_size", self.population_size, 4)
        require_between("scale", self.scale, 0, 2)
        require_between("crossover_rate", self.crossover_rate, 0, 1)
        repair_code(self.bound_repair)

    def start(self, run: Run) -> Search[State]:
        points = first_points(run, self.population_size)
        opposites = run.space.clip(run.space.low + run.space.high - points)
        return State(survivors((yield np.vstack([points, opposites])), self.population_size))

    def step(self, run: Run, state: State) -> Search[None]:
        everyone = state.population.copy()  # the current and auxiliary populations together
        x, f, violation = state.population.x, state.population.f, state.population.violation
        rows = np.arange(self.population_size)
        all_picks = pick_others(run, len(rows), rows, 3)
        for start, end in pairwise(independent_batches(all_picks)):
            targets, picks = rows[start:end], all_picks[start:end]
            promote_dominant(picks, f, violation)  # step 4
            mutants = mutate(x, picks.take((0, 0, 1, 2), axis=1), self.scale)  # eq. 2.8
            trials = yield cross(run, mutants, x, targets, self.crossover_rate, self.bound_repair)
            replace_dominated(targets, x, f, violation, trials.x, trials.f, trials.violation)
            everyone += trials
        state.population = survivors(everyone, self.population_size)  # step 9
