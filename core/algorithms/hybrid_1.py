"""DE with a local search from each new member (Holoubi, 2018, figure 6)."""

from dataclasses import dataclass

from ..algorithm import Search
from ..run import Run
from .hybrid import Hybrid, HybridState


@dataclass(frozen=True, kw_only=True)
class Hybrid1(Hybrid):
    """Each generation of DE is followed by a local search from every member.

    Args:
        population_size: The number of members.
        scale: F, the weight of a difference in a mutation, from 0 to 2.
        crossover_rate: CR, the chance that a trial's value comes from the mutant.
        local_method: "SLSQP", "L-BFGS-B", or "pattern", which needs no gradient. "auto" takes SLSQP
            up to 100 variables (300 under constraints), and L-BFGS-B above.
        local_evals_per_variable: The most evaluations of one local search, for each variable.

    Raises:
        InputError: A setting is out of its range, or names an unknown choice.
    """

    use = "It suits smooth problems with many basins, if many local searches are affordable."

    def step(self, run: Run, state: HybridState) -> Search[None]:
        yield from self._evolve(run, state)
        yield from self._polish(run, state, range(self.population_size))
