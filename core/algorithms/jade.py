"""Adaptive differential evolution with an optional archive (Zhang and Sanderson, 2009)."""

from dataclasses import dataclass

import numpy as np

from ..algorithm import Algorithm, Search, State
from ..arrays import Floats
from ..errors import InputError, require_between, require_count
from ..operators.initialization import first_points
from ..operators.pbest import (
    archived,
    breed_to_pbest,
    draw_rates,
    draw_scales,
    gains,
    lehmer_mean,
)
from ..operators.selection import select
from ..run import Run


@dataclass
class JADEState(State):
    archive: Floats
    mean_scale: float = 0.5
    mean_rate: float = 0.5


@dataclass(frozen=True, kw_only=True)
class JADE(Algorithm[JADEState]):
    """Trials head for the best few members, with settings drawn around those that succeeded.

    Args:
        population_size: The number of members.
        elite_share: The share of the members that count as the best few (the paper's p).
        learning_rate: How far one generation moves the mean scale and crossover rate (its c).
        archive: Whether members that were replaced go on serving in differences.

    Raises:
        InputError: A setting is out of its range.
    """

    use = "It is fast on smooth problems, even rotated ones, and needs no tuning."

    population_size: int = 100
    elite_share: float = 0.05
    learning_rate: float = 0.1
    archive: bool = True

    def __post_init__(self) -> None:
        require_count("population_size", self.population_size, 3)
        require_between("elite_share", self.elite_share, 0, 1)
        require_between("learning_rate", self.learning_rate, 0, 1)
        if self.archive not in (True, False):
            raise InputError(f"archive must be True or False, not {self.archive!r}")

    def start(self, run: Run) -> Search[JADEState]:
        population = yield first_points(run, self.population_size)
        return JADEState(population, np.empty((0, run.space.dimension)))

    def step(self, run: Run, state: JADEState) -> Search[None]:
        population, size = state.population, self.population_size
        scale = draw_scales(run.rng, state.mean_scale, size)
        rate = draw_rates(run.rng, state.mean_rate, size)
        elite = max(1, round(self.elite_share * size))
        trials = yield breed_to_pbest(run, population, state.archive, elite, scale, rate)
        better = gains(population, trials) > 0
        if better.any():
            if self.archive:
                state.archive = archived(run.rng, state.archive, population.x[better], size)
            state.mean_scale += self.learning_rate * (lehmer_mean(scale[better]) - state.mean_scale)
            state.mean_rate += self.learning_rate * (float(rate[better].mean()) - state.mean_rate)
        select(run, population, trials)
