"""Success-history adaptation with a shrinking population (Tanabe and Fukunaga, 2014)."""

import math
from dataclasses import dataclass

import numpy as np

from ..algorithm import Algorithm, Search, State
from ..arrays import Floats
from ..errors import require_between, require_count
from ..operators.initialization import first_points
from ..operators.pbest import (
    LAST_SIZE,
    archived,
    breed_to_pbest,
    draw_rates,
    draw_scales,
    gains,
    lehmer_mean,
    shrunk_size,
    success_weights,
)
from ..operators.selection import select
from ..population import Population
from ..run import Run

TERMINAL = -math.inf
"""A remembered crossover rate that stays for good, and around which every draw is 0."""


@dataclass
class LSHADEState(State):
    first_size: int
    archive: Floats
    scales: Floats
    """The memory: a mean of the settings that succeeded, for each of the last few generations."""
    rates: Floats
    slot: int = 0


@dataclass(frozen=True, kw_only=True)
class LSHADE(Algorithm[LSHADEState]):
    """JADE with a memory of several means, and a population that shrinks as the budget goes.

    Args:
        population_size: The number of members at the start. The default is 18 a variable, but at
            most 1,800 and at most a twentieth of the budget.
        memory_size: How many means of successful settings are remembered (the paper's H).
        elite_share: The share of the best members that trials head for (its p).
        archive_ratio: How many beaten parents are kept for each member.

    Raises:
        InputError: A setting is out of its range.
    """

    use = "It is strong on hard problems with many peaks, if the budget is large and known."

    population_size: int | None = None
    memory_size: int = 6
    elite_share: float = 0.11
    archive_ratio: float = 2.6

    def __post_init__(self) -> None:
        if self.population_size is not None:
            require_count("population_size", self.population_size, LAST_SIZE)
        require_count("memory_size", self.memory_size)
        require_between("elite_share", self.elite_share, 0, 1)
        require_between("archive_ratio", self.archive_ratio, 0, 100)

    def start(self, run: Run) -> Search[LSHADEState]:
        usual = int(min(18 * run.space.dimension, 1800, run.max_evals / 20))
        size = self.population_size or max(usual, LAST_SIZE)
        return self.state_of((yield first_points(run, size)))

    def step(self, run: Run, state: LSHADEState) -> Search[None]:
        yield from self.evolve(run, state)
        self.shrink(state, run.progress)

    def state_of(self, population: Population) -> LSHADEState:
        """Return the first state of a search that the caller starts itself.

        Args:
            population: The first members, which have been evaluated.
        """
        scales, rates = (np.full(self.memory_size, 0.5) for _ in range(2))
        return LSHADEState(population, len(population), population.x[:0].copy(), scales, rates)

    def evolve(self, run: Run, state: LSHADEState) -> Search[None]:
        """Take a generation without shrinking the population.

        Args:
            run, state: As for `step`.

        Returns:
            A generator that yields the trials.
        """
        elite = max(2, round(self.elite_share * len(state.population)))
        points, scale, rate = self._breed(run, state, elite)
        trials = yield points
        self._learn(run, state, trials, scale, rate)
        select(run, state.population, trials)

    def shrink(self, state: LSHADEState, progress: float) -> None:
        """Drop the worst members, down to the size that is due.

        Args:
            state: The state to change.
            progress: The share of the budget that is spent, from 0 to 1.
        """
        size = shrunk_size(state.first_size, progress)
        if size < len(state.population):
            state.population = state.population.fittest(size)

    def _breed(self, run: Run, state: LSHADEState, elite: int) -> tuple[Floats, Floats, Floats]:
        """Return trials, and their scales and rates, each drawn around a random slot's means."""
        size = len(state.population)
        slots = run.rng.integers(self.memory_size, size=size)
        scale = draw_scales(run.rng, state.scales[slots], size)
        rate = draw_rates(run.rng, state.rates[slots], size)
        return breed_to_pbest(run, state.population, state.archive, elite, scale, rate), scale, rate

    def _learn(
        self, run: Run, state: LSHADEState, trials: Population, scale: Floats, rate: Floats
    ) -> None:
        """Put the beaten parents in the archive, and the settings that beat them in the memory."""
        population = state.population
        gained = gains(population, trials)
        better = (gained > 0).nonzero()[0]
        if len(better):
            capacity = round(self.archive_ratio * len(population))
            state.archive = archived(run.rng, state.archive, population.x.take(better, 0), capacity)
            self._remember(state, scale[better], rate[better], gained[better])

    def _remember(self, state: LSHADEState, scale: Floats, rate: Floats, gained: Floats) -> None:
        weights, slot = success_weights(gained), state.slot
        state.scales[slot] = lehmer_mean(scale, weights)
        ended = state.rates[slot] == TERMINAL or not weights.dot(rate)
        state.rates[slot] = TERMINAL if ended else lehmer_mean(rate, weights)
        state.slot = (slot + 1) % self.memory_size
