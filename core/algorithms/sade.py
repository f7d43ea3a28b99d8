"""Differential evolution with strategy adaptation (Qin, Huang and Suganthan, 2009)."""

from dataclasses import dataclass

import numpy as np

from ..algorithm import Algorithm, Search, State
from ..arrays import Floats, Ints, Mask
from ..errors import require_count
from ..operators.ensemble import ROTATION_INVARIANT, breed_from_pool, deal, least_population
from ..operators.initialization import first_points
from ..operators.selection import select
from ..run import Run

LEAST_WEIGHT = 0.01
"""Added to each success rate, so that no strategy dies out."""


@dataclass
class SaDEState(State):
    weights: Floats
    """How often each strategy is to be used."""
    rate_centres: Floats
    """The centre of each strategy's crossover rates."""
    choices: Ints
    rates: Floats
    wins: Mask
    """Like `choices` and `rates`: a row for each recent generation, a column for each trial."""
    generation: int = 0

    def learn(self) -> None:
        """Weigh each strategy by its success rate, and centre it on its median winning rate."""
        for index in range(len(self.weights)):
            tried = self.choices == index
            winning = np.sort(self.rates[tried & self.wins])
            count = len(winning)
            self.weights[index] = count / max(np.count_nonzero(tried), 1) + LEAST_WEIGHT
            if count:
                self.rate_centres[index] = (winning[(count - 1) // 2] + winning[count // 2]) / 2


@dataclass(frozen=True, kw_only=True)
class SaDE(Algorithm[SaDEState]):
    """The strategies and crossover rates that won in recent generations are used more.

    Args:
        population_size: The number of members.
        learning_period: The number of generations whose wins and losses are remembered.
        strategies: The pool of strategies, each named as for `DE`. It may also hold
            "current-to-rand/1", which has no crossover.

    Raises:
        InputError: A setting is out of its range, or names an unknown choice.
    """

    use = "It learns which of four strategies suits. It is steady, but seldom the fastest."

    population_size: int = 50
    learning_period: int = 50
    strategies: tuple[str, ...] = (
        "rand/1/bin",
        "current-to-best/2/bin",  # the paper calls it rand-to-best/2
        "rand/2/bin",
        ROTATION_INVARIANT,
    )

    def __post_init__(self) -> None:
        require_count("population_size", self.population_size, least_population(self.strategies))
        require_count("learning_period", self.learning_period)

    def start(self, run: Run) -> Search[SaDEState]:
        kinds, memory = len(self.strategies), (self.learning_period, self.population_size)
        return SaDEState(
            (yield first_points(run, self.population_size)),
            weights=np.ones(kinds),
            rate_centres=np.full(kinds, 0.5),
            choices=np.zeros(memory, dtype=np.int64),
            rates=np.zeros(memory),
            wins=np.zeros(memory, dtype=np.bool_),
        )

    def step(self, run: Run, state: SaDEState) -> Search[None]:
        if state.generation >= self.learning_period:
            state.learn()
        choice = deal(run.rng, state.weights, self.population_size)
        scale = run.rng.normal(0.5, 0.3, self.population_size)
        rate = _rates_around(run.rng, state.rate_centres[choice])
        trials = yield breed_from_pool(run, state.population, self.strategies, choice, scale, rate)
        row = state.generation % self.learning_period
        state.choices[row], state.rates[row] = choice, rate
        state.wins[row] = select(run, state.population, trials)
        state.generation += 1


def _rates_around(rng: np.random.Generator, centres: Floats) -> Floats:
    """Draw each rate from Normal(centre, 0.1), again and again until it lies in [0, 1]."""
    rates, again = centres.copy(), np.arange(len(centres))
    while len(again):
        rates[again] = centres[again] + 0.1 * rng.standard_normal(len(again))
        again = (abs(rates - 0.5) > 0.5).nonzero()[0]
    return rates
