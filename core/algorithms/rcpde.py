"""Random controlled pool differential evolution (Abbas, chapter 6)."""

from dataclasses import dataclass

import numpy as np

from ..algorithm import Algorithm, Search, State
from ..arrays import Floats, Ints
from ..errors import require_count
from ..operators.bounds import BoundRepair, repair_code
from ..operators.initialization import first_points
from ..operators.selection import select
from ..operators.strategies import strategy_named
from ..operators.variation import breed, cross
from ..population import Population
from ..run import Run
from .tsde import tournament_mutants

# Section 6.2.1. Its "rand to best/1" is V10, as in eq. 5.3: V9, which bears that name in table 4.2,
# is slower than table 6.1 allows in 30 dimensions.
STRATEGIES = ("rand/1", "rand/2", "current-to-rand/1", "rand-repeated-to-best/1", "tsde")
SETTINGS = np.array([(1.0, 0.1), (0.8, 0.2), (0.7, 0.5), (0.5, 0.9)])
"""Pairs of a scale and a crossover rate (section 6.2.2)."""


@dataclass
class RCPDEState(State):
    strategy: Ints
    """Each member's place in `STRATEGIES`."""
    setting: Ints
    """Each member's place in `SETTINGS`."""


@dataclass(frozen=True, kw_only=True)
class RCPDE(Algorithm[RCPDEState]):
    """Each member keeps its strategy and setting while they win, and draws both anew if not.

    Args:
        population_size: The number of members. By default there are three for each variable
            (section 6.5), and at least 30.
        bound_repair: What becomes of a value outside the bounds: "resample", "clip", "reflect" or
            "midpoint".

    Raises:
        InputError: A setting is out of its range, or names an unknown choice.
    """

    use = "It mixes exploring and greedy strategies, for a problem of unknown kind."

    population_size: int | None = None
    bound_repair: BoundRepair = "resample"

    def __post_init__(self) -> None:
        if self.population_size is not None:
            require_count("population_size", self.population_size, 6)
        repair_code(self.bound_repair)

    def start(self, run: Run) -> Search[RCPDEState]:
        size = self.population_size or max(3 * run.space.dimension, 30)
        population = yield first_points(run, size)
        return RCPDEState(population, *_draw_from_pools(run, size))

    def step(self, run: Run, state: RCPDEState) -> Search[None]:
        trials = np.empty_like(state.population.x)
        for place, name in enumerate(STRATEGIES):
            targets = np.flatnonzero(state.strategy == place)
            trials[targets] = self._breed(run, state.population, name, targets, state.setting)
        lost = ~select(run, state.population, (yield trials))
        state.strategy[lost], state.setting[lost] = _draw_from_pools(run, int(lost.sum()))

    def _breed(
        self, run: Run, population: Population, name: str, targets: Ints, setting: Ints
    ) -> Floats:
        scale, rate = SETTINGS[setting[targets]].T.copy()
        if name == "tsde":
            mutants = tournament_mutants(run, population, targets, scale)
            return cross(run, mutants, population.x, targets, rate, self.bound_repair)
        if name == "current-to-rand/1":  # the pool lists it without a crossover
            rate = 1.0
        strategy = strategy_named(f"{name}/bin")
        return breed(
            run, population, strategy, scale, rate, bound_repair=self.bound_repair, targets=targets
        )


def _draw_from_pools(run: Run, count: int) -> tuple[Ints, Ints]:
    draw = run.rng.integers
    return draw(len(STRATEGIES), size=count), draw(len(SETTINGS), size=count)
