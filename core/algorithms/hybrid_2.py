"""DE with a local search from the best member (Holoubi, 2018, figure 7)."""

from dataclasses import dataclass

from ..algorithm import Search
from ..run import Run
from .hybrid import Hybrid, HybridState


@dataclass(frozen=True, kw_only=True)
class Hybrid2(Hybrid):
    """Each generation of DE is preceded by a local search from the best member.

    Args:
        population_size, scale, crossover_rate: As for `Hybrid1`.
        local_method, local_evals_per_variable: As for `Hybrid1`.

    Raises:
        InputError: A setting is out of its range, or names an unknown choice.
    """

    use = "It suits smooth, costly objectives with some hundred evaluations for each variable."

    def step(self, run: Run, state: HybridState) -> Search[None]:
        yield from self._polish(run, state, [state.population.best()])
        yield from self._evolve(run, state)
