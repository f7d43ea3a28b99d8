"""DEC with a partial pattern search (Kajee-Bagdadi, 2007, algorithm 8)."""

from dataclasses import dataclass

from ..algorithm import Search, State
from ..errors import require_count
from ..operators.pattern_search import partial_pattern_search
from ..run import Run
from .dec import DEC


@dataclass(frozen=True, kw_only=True)
class PSDEC(DEC):
    """Every `poll_period` generations, a good member tries a short step along each axis.

    Args:
        strategy, population_size, crossover_rate, penalty, penalty_coefficient: As for `DEC`.
        poll_period: The number of generations from one poll to the next.

    Raises:
        InputError: A setting is out of its range, or names an unknown choice.
    """

    use = "It adds a little local search to dec, for constrained problems of more variables."

    poll_period: int = 10

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("poll_period", self.poll_period)

    def step(self, run: Run, state: State) -> Search[None]:
        yield from super().step(run, state)
        if run.nit % self.poll_period == 0:
            yield from partial_pattern_search(run, state.population, self._judged)
