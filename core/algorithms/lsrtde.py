"""Success-rate adaptation with two shrinking populations (Stanovov and Semenkin, 2024)."""

import math
from dataclasses import dataclass

import numpy as np

from ..algorithm import Algorithm, Search, State
from ..arrays import Floats, Ints
from ..errors import require_count
from ..jit import kernel
from ..operators.initialization import first_points
from ..operators.pbest import LAST_SIZE, gains, lehmer_mean, shrunk_size, success_weights
from ..operators.streams import random_index, uniform
from ..operators.variation import cross, mutate
from ..population import Population
from ..run import Run

SCALE_DEVIATION, RATE_DEVIATION = 0.02, 0.05
PRESSURE = 3
"""From best to worst, a member's chance to be the donor r1 falls by e to this power."""


@dataclass
class LSRTDEState(State):
    """Its population holds the best points so far, best first."""

    newest: Population
    """The latest trials that succeeded, in a ring."""
    first_size: int
    rates: Floats
    """The memory: a mean of the crossover rates that succeeded, for each of a few generations."""
    slot: int = 0
    oldest: int = 0
    """The row of `newest` that the next success overwrites."""
    success_rate: float = 0.5


@dataclass(frozen=True, kw_only=True)
class LSRTDE(Algorithm[LSRTDEState]):
    """Trials start from recent successes. The more succeed, the longer and greedier their steps.

    Args:
        population_size: The number of members at the start. The default is 20 a variable, but at
            most 2,000 and at most a twentieth of the budget.
        memory_size: How many means of successful crossover rates are remembered.

    Raises:
        InputError: A setting is out of its range.
    """

    use = "It won CEC 2024, and suits hard problems whose variables interact, on a large budget."

    population_size: int | None = None
    memory_size: int = 5

    def __post_init__(self) -> None:
        if self.population_size is not None:
            require_count("population_size", self.population_size, LAST_SIZE)
        require_count("memory_size", self.memory_size)

    def start(self, run: Run) -> Search[LSRTDEState]:
        usual = int(min(20 * run.space.dimension, 2000, run.max_evals / 20))
        size = self.population_size or max(usual, LAST_SIZE)
        return self.state_of((yield first_points(run, size)))

    def step(self, run: Run, state: LSRTDEState) -> Search[None]:
        yield from self.evolve(run, state)
        self.shrink(state, run.progress)

    def state_of(self, population: Population) -> LSRTDEState:
        """Return the first state of a search that the caller starts itself.

        Args:
            population: The first members, which have been evaluated.
        """
        best = population.fittest(len(population))
        return LSRTDEState(best, best.copy(), len(best), np.ones(self.memory_size))

    def evolve(self, run: Run, state: LSRTDEState) -> Search[None]:
        """Take a generation without shrinking the population.

        Args:
            run, state: As for `step`.

        Returns:
            A generator that yields the trials.
        """
        newest, size = state.newest, len(state.newest)
        deviates = run.rng.standard_normal((2, size))
        scale = 0.4 + 0.25 * math.tanh(5 * state.success_rate) + SCALE_DEVIATION * deviates[0]
        rate = state.rates[(self.memory_size * run.rng.random(size)).astype(np.int64)]
        rate += RATE_DEVIATION * deviates[1]
        elite = max(2, int(0.7 * size * math.exp(-7 * state.success_rate)))
        donors = np.empty((size, 6), dtype=np.int64)
        _cast(donors, newest.ranking(), elite, run.draw_key())
        targets = donors[:, 0].copy()
        mutants = mutate(np.concatenate([newest.x, state.population.x]), donors, scale)
        trials = yield cross(run, mutants, newest.x, targets, rate)

        parents = newest[targets]
        gained = gains(parents, trials)
        won = (gained >= 0).nonzero()[0]
        state.success_rate = len(won) / size
        if len(won):
            crossed = (trials.x != parents.x).sum(axis=1)[won] / run.space.dimension
            self._remember(state, crossed, gained[won])
            self._admit(run, state, trials[won])

    def shrink(self, state: LSRTDEState, progress: float) -> None:
        """Drop the worst of both populations, down to the size that is due.

        Args:
            state: The state to change.
            progress: The share of the budget that is spent, from 0 to 1.
        """
        size = shrunk_size(state.first_size, progress)
        if size < len(state.newest):
            state.population = state.population.fittest(size)
            state.newest = state.newest[np.sort(state.newest.ranking()[:size])]

    def _remember(self, state: LSRTDEState, crossed: Floats, gained: Floats) -> None:
        """The memory learns the share of values that did change, not the rate that was drawn."""
        weights = success_weights(gained)
        learnt = lehmer_mean(crossed, weights) if weights @ crossed else 1.0
        state.rates[state.slot] = (state.rates[state.slot] + learnt) / 2
        state.slot = (state.slot + 1) % self.memory_size

    def _admit(self, run: Run, state: LSRTDEState, winners: Population) -> None:
        size = len(state.newest)
        both = state.population + winners
        if run.unique:
            firsts = np.sort(np.unique(both.x, axis=0, return_index=True)[1])
            winners = both[firsts[firsts >= size]]
            both = state.population + winners
        state.newest[np.arange(state.oldest, state.oldest + len(winners)) % size] = winners
        state.oldest = (state.oldest + len(winners)) % size
        state.population = both.fittest(size)


@kernel
def _cast(donors: Ints, ranking: Ints, elite: int, key: int) -> None:
    """Choose the donors of ``target + F(pbest - target) + F(r1 - r2)``, as `combine` reads them.

    The target is any of the newest, and r1 one of them by its `ranking`. `pbest` and r2 are of the
    best population, whose rows follow those of the newest.
    """
    size = len(donors)
    for t in range(size):
        target = random_index(key, 4 * t, size)
        pbest = random_index(key, 4 * t + 1, elite)
        share = -math.log1p(uniform(key, 4 * t + 2) * math.expm1(-PRESSURE)) / PRESSURE
        r2 = random_index(key, 4 * t + 3, size - 1)
        r2 += r2 >= pbest
        donors[t, 0] = donors[t, 1] = donors[t, 3] = target
        donors[t, 2], donors[t, 5] = size + pbest, size + r2
        donors[t, 4] = ranking[min(int(share * size), size - 1)]
