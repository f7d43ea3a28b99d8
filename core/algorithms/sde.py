"""Synergetic differential evolution (Ali, 2011, section 2.4)."""

from dataclasses import dataclass

from ..algorithm import Search, State
from ..operators.generation import Updating
from ..operators.initialization import opposition_start
from ..run import Run
from .de import DE


@dataclass(frozen=True, kw_only=True)
class SDE(DE):
    """DE with an opposition-based start, a tournament for the base, and a single population.

    Args:
        strategy: As for `DE`. The default, "tournament/1/bin", takes the best of three as the base.
        population_size, scale, crossover_rate, bound_repair: As for `DE`.
        updating: As for `DE`. The default, "immediate", makes a winning trial a parent at once.

    Raises:
        InputError: A setting is out of its range, or names an unknown choice.
    """

    use = "It is about twice as fast as de on smooth problems, with no more to tune."

    strategy: str = "tournament/1/bin"  # eq. 2.8
    updating: Updating = "immediate"

    def start(self, run: Run) -> Search[State]:
        return State((yield from opposition_start(run, self.population_size)))
