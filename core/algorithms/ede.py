"""Ensemble differential evolution (Paldrak, 2016, figure 2.3)."""

from dataclasses import dataclass

from ..algorithm import Algorithm, Search, State
from ..arrays import Ints
from ..errors import require_count
from ..operators.control import SelfAdaptation
from ..operators.ensemble import breed_from_pool, least_population
from ..operators.initialization import first_points
from ..operators.selection import select
from ..run import Run


@dataclass
class EDEState(State):
    choice: Ints
    """Each member's place in the pool of strategies."""
    settings: SelfAdaptation


@dataclass(frozen=True, kw_only=True)
class EDE(Algorithm[EDEState]):
    """jDE in which each member keeps its strategy while it wins, and draws another if not.

    Args:
        population_size: The number of members.
        strategies: The pool of strategies, each named as for `DE`. It may also hold
            "current-to-rand/1", which has no crossover.

    Raises:
        InputError: A setting is out of its range, or names an unknown choice.
    """

    use = "It is jde made quicker by greedy strategies, and is the parent of ede-vns."

    population_size: int = 100
    strategies: tuple[str, ...] = ("rand/1/bin", "rand/2/bin", "best/1/bin", "best/2/bin")

    def __post_init__(self) -> None:
        require_count("population_size", self.population_size, least_population(self.strategies))

    def start(self, run: Run) -> Search[EDEState]:
        size = self.population_size
        return EDEState(
            (yield first_points(run, size)),
            run.rng.integers(len(self.strategies), size=size),
            SelfAdaptation.start(size, scale=0.9, crossover_rate=0.5),
        )

    def step(self, run: Run, state: EDEState) -> Search[None]:
        population, proposal = state.population, state.settings.propose(run.rng)
        trials = yield breed_from_pool(
            run, population, self.strategies, state.choice, proposal.scale, proposal.crossover_rate
        )
        won = select(run, population, trials)
        state.settings.adopt(proposal, won)
        state.choice[~won] = run.rng.integers(len(self.strategies), size=len(won) - won.sum())
