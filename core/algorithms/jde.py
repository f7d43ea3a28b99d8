"""Self-adaptive differential evolution (Brest et al., 2006)."""

from dataclasses import dataclass

import numpy as np

from ..algorithm import Algorithm, Search, State
from ..errors import require_between, require_count
from ..operators.bounds import BoundRepair, repair_code
from ..operators.control import SelfAdaptation
from ..operators.handlers import Handler, HandlerLike, handler_named
from ..operators.initialization import first_points
from ..operators.strategies import strategy_named
from ..operators.variation import breed
from ..run import Run


@dataclass
class JDEState(State):
    settings: SelfAdaptation
    handler: Handler


@dataclass(frozen=True, kw_only=True)
class JDE(Algorithm[JDEState]):
    """Each member carries a scale and a crossover rate, which survive when its trial does.

    Args:
        strategy, population_size, bound_repair: As for `DE`.
        renewal: The chance that a member's scale, or its crossover rate, is drawn anew.
        handler: How points are compared under constraints, as a name or an object.

    Raises:
        InputError: A setting is out of its range, or names an unknown choice.
    """

    use = "It needs no tuning, and is good on many peaks if the variables interact little."

    strategy: str = "rand/1/bin"
    population_size: int = 100
    renewal: float = 0.1
    bound_repair: BoundRepair = "resample"
    handler: HandlerLike = "feasibility"

    def __post_init__(self) -> None:
        least = (strategy_named(self.strategy).randoms + 1) * handler_named(
            self.handler
        ).populations
        require_count("population_size", self.population_size, least)
        require_between("renewal", self.renewal, 0, 1)
        repair_code(self.bound_repair)

    def start(self, run: Run) -> Search[JDEState]:
        population = yield first_points(run, self.population_size)
        handler = handler_named(self.handler).calibrated(population)
        return JDEState(population, SelfAdaptation.start(self.population_size), handler)

    def step(self, run: Run, state: JDEState) -> Search[None]:
        proposal = state.settings.propose(run.rng, self.renewal)
        strategy, size = strategy_named(self.strategy), len(state.population)
        trials = yield breed(
            run,
            state.population,
            strategy,
            proposal.scale,
            proposal.crossover_rate,
            bound_repair=self.bound_repair,
            picks=state.handler.mates(run, size, np.arange(size), strategy.randoms),
        )
        state.settings.adopt(proposal, state.handler.select(run, state.population, trials))
