"""DE with an ensemble of parameters and mutation strategies (Mallipeddi et al., 2011)."""

from dataclasses import dataclass

import numpy as np

from ..algorithm import Algorithm, Search, State
from ..arrays import Floats, Ints
from ..errors import require_count
from ..operators.ensemble import ROTATION_INVARIANT, breed_from_pool, deal, least_population
from ..operators.initialization import first_points
from ..operators.selection import select
from ..run import Run

SCALES = np.linspace(0.4, 0.9, 6)
RATES = np.linspace(0.1, 0.9, 9)


@dataclass
class EPSDEState(State):
    wins: Floats
    """How often each combination has won: a table by strategy, scale and crossover rate."""
    combinations: Ints
    """Each member's place in that table, flattened."""


@dataclass(frozen=True, kw_only=True)
class EPSDE(Algorithm[EPSDEState]):
    """Each member keeps a strategy, a scale and a crossover rate for as long as they win.

    Args:
        population_size: The number of members.
        strategies: The pool of strategies, each named as for `DE`. It may also hold
            "current-to-rand/1", which has no crossover.

    Raises:
        InputError: A setting is out of its range, or names an unknown choice.
    """

    use = "It tries many strategies and settings at once, and is quick on small problems."

    population_size: int = 50
    strategies: tuple[str, ...] = ("best/2/bin", "rand/1/bin", ROTATION_INVARIANT)

    def __post_init__(self) -> None:
        require_count("population_size", self.population_size, least_population(self.strategies))

    def start(self, run: Run) -> Search[EPSDEState]:
        population = yield first_points(run, self.population_size)
        wins = np.zeros((len(self.strategies), len(SCALES), len(RATES)))
        return EPSDEState(population, wins, run.rng.integers(wins.size, size=len(population)))

    def step(self, run: Run, state: EPSDEState) -> Search[None]:
        choice, scale, rate = np.unravel_index(state.combinations, state.wins.shape)
        trials = yield breed_from_pool(
            run, state.population, self.strategies, choice, SCALES[scale], RATES[rate]
        )
        won = select(run, state.population, trials)
        wins = state.wins.reshape(-1)
        wins += np.bincount(state.combinations[won], minlength=len(wins))
        # A loser gets any combination or a past winner, with equal chance.
        weights = 1 / len(wins) + wins / max(wins.sum(), 1)
        state.combinations[~won] = deal(run.rng, weights, len(won))[~won]
