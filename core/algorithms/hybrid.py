"""What the three hybrids of DE and local search share (Holoubi, 2018, chapter 3)."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from ..algorithm import Algorithm, Search, State
from ..arrays import Mask
from ..errors import require_between, require_count, unknown
from ..operators.generation import evolve
from ..operators.initialization import first_points
from ..operators.local_search import local_search
from ..operators.pattern_search import pattern_search
from ..operators.strategies import strategy_named
from ..run import Run

LocalMethod = Literal["auto", "SLSQP", "L-BFGS-B", "pattern"]


@dataclass
class HybridState(State):
    polished: Mask
    """The members that a local search has left where they are. It would only repeat itself."""


@dataclass(frozen=True, kw_only=True)
class Hybrid(Algorithm[HybridState]):
    """DE/rand/1/bin and a local search, all of whose evaluations count.

    The thesis names no settings. The population is small because its budgets are, and the limit on
    one local search is the default of MATLAB's fmincon.
    """

    population_size: int = 20
    scale: float = 0.8
    crossover_rate: float = 0.9
    local_method: LocalMethod = "auto"
    local_evals_per_variable: int = 100

    def __post_init__(self) -> None:
        require_count("population_size", self.population_size, 4)
        require_between("scale", self.scale, 0, 2)
        require_between("crossover_rate", self.crossover_rate, 0, 1)
        require_count("local_evals_per_variable", self.local_evals_per_variable)
        if self.local_method not in get_args(LocalMethod):
            raise unknown("local method", self.local_method, get_args(LocalMethod))

    def start(self, run: Run) -> Search[HybridState]:
        population = yield first_points(run, self.population_size)
        return HybridState(population, np.zeros(self.population_size, dtype=np.bool_))

    def _evolve(self, run: Run, state: HybridState) -> Search[None]:
        strategy = strategy_named("rand/1/bin")
        won = yield from evolve(run, state.population, strategy, self.scale, self.crossover_rate)
        state.polished[won] = False

    def _polish(self, run: Run, state: HybridState, rows: Iterable[int]) -> Search[None]:
        """Move each of these members to the end of a local search from it."""
        allowance = self.local_evals_per_variable * run.space.dimension
        for row in (row for row in rows if not state.polished[row]):
            start = state.population[[row]]
            if self.local_method == "pattern":
                end = yield from pattern_search(run, start, allowance)
            else:
                method = None if self.local_method == "auto" else self.local_method
                end = yield from local_search(run, start, allowance, method)
            state.polished[row] = end.key(0) == start.key(0)
            state.population[[row]] = end
