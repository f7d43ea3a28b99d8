"""DE with both local searches (Holoubi, 2018, figure 8)."""

from dataclasses import dataclass

from ..algorithm import Search
from ..run import Run
from .hybrid import Hybrid, HybridState


@dataclass(frozen=True, kw_only=True)
class Hybrid3(Hybrid):
    """A local search runs from the best member before a generation, and from all after it.

    Args:
        population_size, scale, crossover_rate: As for `Hybrid1`.
        local_method, local_evals_per_variable: As for `Hybrid1`.

    Raises:
        InputError: A setting is out of its range, or names an unknown choice.
    """

    use = "It gives hybrid-2's quick first answer, and then searches other basins."

    def step(self, run: Run, state: HybridState) -> Search[None]:
        yield from self._polish(run, state, [state.population.best()])
        yield from self._evolve(run, state)
        yield from self._polish(run, state, range(self.population_size))
