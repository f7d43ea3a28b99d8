"""Classic differential evolution (Storn and Price, 1997)."""

from dataclasses import dataclass
from typing import get_args

from ..algorithm import Algorithm, Search, State
from ..errors import require_between, require_count, unknown
from ..operators.bounds import BoundRepair, repair_code
from ..operators.generation import Updating, evolve
from ..operators.initialization import first_points
from ..operators.strategies import strategy_named
from ..run import Run


@dataclass(frozen=True, kw_only=True)
class DE(Algorithm[State]):
    """One strategy with a fixed scale factor and crossover rate.

    Args:
        strategy: A mutation and a crossover, such as "rand/1/bin" or SciPy's "best1bin".
        population_size: The number of members.
        scale: The factor F of each difference, from 0 to 2.
        crossover_rate: The chance CR that a trial takes a value from its mutant.
        bound_repair: How a value outside the bounds is brought back. "resample" draws it anew,
            "clip" puts it on the bound, "reflect" mirrors it there, and "midpoint" goes half way
            from the parent to the bound.
        updating: "deferred" replaces members after each generation, and "immediate" lets each
            trial see the winners before it.

    Raises:
        InputError: A setting is out of its range, or names an unknown choice.
    """

    use = "It is the baseline, with which you can try a strategy and settings of your own."

    strategy: str = "rand/1/bin"
    population_size: int = 100
    scale: float = 0.5
    crossover_rate: float = 0.9
    bound_repair: BoundRepair = "resample"
    updating: Updating = "deferred"

    def __post_init__(self) -> None:
        least = strategy_named(self.strategy).randoms + 1
        require_count("population_size", self.population_size, least)
        require_between("scale", self.scale, 0, 2)
        require_between("crossover_rate", self.crossover_rate, 0, 1)
        repair_code(self.bound_repair)
        if self.updating not in get_args(Updating):
            raise unknown("updating", self.updating, get_args(Updating))

    def start(self, run: Run) -> Search[State]:
        return State((yield first_points(run, self.population_size)))

    def step(self, run: Run, state: State) -> Search[None]:
        yield from evolve(
            run,
            state.population,
            strategy_named(self.strategy),
            self.scale,
            self.crossover_rate,
            bound_repair=self.bound_repair,
            updating=self.updating,
        )
