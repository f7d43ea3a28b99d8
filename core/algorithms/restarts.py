"""Restarts around any algorithm."""

from dataclasses import dataclass
from typing import Any

from ..algorithm import Algorithm, Search, State
from ..errors import require_count
from ..run import Run


@dataclass
class RestartState(State):
    inner: State
    best: tuple[float, float]
    """The best key since the last restart."""
    stalled: int = 0


@dataclass(frozen=True, kw_only=True)
class Restarts(Algorithm[RestartState]):
    """Starts another algorithm afresh whenever it has stalled.

    Args:
        algorithm: The algorithm to run, as an object such as `DE()`.
        patience: How many generations without a better member bring a restart.

    Raises:
        InputError: A setting is out of its range.
    """

    algorithm: Algorithm[Any]
    patience: int = 100

    def __post_init__(self) -> None:
        require_count("patience", self.patience)

    def start(self, run: Run) -> Search[RestartState]:
        inner = yield from self.algorithm.start(run)
        return RestartState(inner.population, inner, _best_key(inner))

    def step(self, run: Run, state: RestartState) -> Search[None]:
        restart = state.stalled >= self.patience
        if restart:
            state.inner = yield from self.algorithm.start(run)
        else:
            yield from self.algorithm.step(run, state.inner)
        state.population = state.inner.population
        best = _best_key(state.inner)
        if restart or best < state.best:
            state.best, state.stalled = best, 0
        else:
            state.stalled += 1


def _best_key(state: State) -> tuple[float, float]:
    return state.population.key(state.population.best())
