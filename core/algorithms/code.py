"""Composite differential evolution (Wang, Cai and Zhang, 2011)."""

from dataclasses import dataclass

import numpy as np

from ..algorithm import Algorithm, Search, State
from ..errors import require_count
from ..operators.ensemble import ROTATION_INVARIANT, breed_from_pool, least_population
from ..operators.initialization import first_points
from ..operators.selection import select
from ..run import Run

SCALES, RATES = np.array([(1.0, 0.1), (1.0, 0.9), (0.8, 0.2)]).T


@dataclass(frozen=True, kw_only=True)
class CoDE(Algorithm[State]):
    """Each member gets a trial from every strategy, each with one of three fixed settings.

    Args:
        population_size: The number of members.
        strategies: The pool of strategies, each named as for `DE`. It may also hold
            "current-to-rand/1", which has no crossover.

    Raises:
        InputError: A setting is out of its range, or names an unknown choice.
    """

    use = "It is slow and thorough on many-peaked problems, and has nothing to tune."

    population_size: int = 30
    strategies: tuple[str, ...] = ("rand/1/bin", "rand/2/bin", ROTATION_INVARIANT)

    def __post_init__(self) -> None:
        require_count("population_size", self.population_size, least_population(self.strategies))

    def start(self, run: Run) -> Search[State]:
        return State((yield first_points(run, self.population_size)))

    def step(self, run: Run, state: State) -> Search[None]:
        count = len(self.strategies) * self.population_size
        choice, targets = np.divmod(np.arange(count), self.population_size)
        setting = run.rng.integers(len(SCALES), size=count)
        scale, rate = SCALES[setting], RATES[setting]
        trials = yield breed_from_pool(
            run, state.population, self.strategies, choice, scale, rate, "reflect"
        )
        select(run, state.population, trials, targets)  # in turn, so a member's best trial stays
