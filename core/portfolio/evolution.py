"""Differential evolution: for many peaks, whole numbers and awkward feasible regions."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..algorithm import Search, through
from ..algorithms.lshade import LSHADEState
from ..algorithms.lsrtde import LSRTDEState
from ..arrays import Floats
from ..operators.initialization import uniform_points
from ..operators.local_search import local_search
from ..population import Population, scored
from ..run import Run
from .attempt import settled
from .descent import LONGEST_STEP
from .quick_lshade import QuickLSHADE

MEMBERS, MOST_VARIABLES = 0.18, 30
"""The population is this times the root of the allowance times the variables (at most these). That
is L-SHADE's 18 members a variable at 10,000 evaluations a variable, and fewer on less."""
FEWEST_MEMBERS, MOST_MEMBERS = 12, 600
RELAXED = 0.6
"""The share of an episode during which equalities are met more loosely than the run asks."""


ENGINE = QuickLSHADE()


@dataclass
class Evolution:
    """One episode of L-SHADE or L-SRTDE on an allowance of its own.

    Random points never meet an equality. So each one's tolerance starts where a fifth of the
    first population meets it, and falls to the run's (after Takahama and Sakai's epsilon level).
    """

    allowance: int
    seeds: Floats
    """Points for the first population."""
    spent: int = 0
    state: LSHADEState | LSRTDEState | None = None
    slack: Floats | None = None
    """What is added to each equality's tolerance at the start."""
    engine: Any = ENGINE
    """Either algorithm, which goes with its own kind of `state`."""

    def advance(self, run: Run, best: Population) -> Search[bool]:
        if self.state is None:
            yield from self._start(run)
            return False
        state = self.state
        self.spent += len(state.population)
        progress = self.spent / self.allowance
        if best.h.size:
            state.population = self._relaxed(run, state.population)
            yield from through(
                self.engine.evolve(run, state), lambda batch: self._relaxed(run, batch)
            )
        else:
            yield from self.engine.evolve(run, state)
        self.engine.shrink(state, progress)
        population = state.population
        strict = not best.h.size or progress >= RELAXED
        if progress < 1 and not (strict and settled(population, population.ranking(), best)):
            return False
        if best.h.size:  # what DE leaves of an equality, SQP removes in a few steps
            yield from local_search(run, population.fittest(1), min(self.spent / 10, LONGEST_STEP))
        return True

    def _start(self, run: Run) -> Search[None]:
        size = MEMBERS * math.sqrt(min(run.space.dimension, MOST_VARIABLES) * self.allowance)
        points = uniform_points(run, round(min(max(size, FEWEST_MEMBERS), MOST_MEMBERS)))
        seeds = self.seeds[: len(points) // 2]
        points[: len(seeds)] = seeds
        population = yield points
        self.state, self.spent = self.engine.state_of(population), len(points)
        misses = np.sort(np.abs(population.h), axis=0)[len(points) // 5]
        self.slack = np.where(np.isfinite(misses), misses, 0.0)

    def _relaxed(self, run: Run, points: Population) -> Population:
        assert self.slack is not None
        slack = self.slack * max(1 - self.spent / (RELAXED * self.allowance), 0) ** 5
        misses = np.maximum(np.abs(points.h) - slack, 0)
        violation = scored(points.x, points.f, points.g, misses, run.equality_tolerance).violation
        violation[points.f == np.inf] = np.inf
        return Population(points.x, points.f, violation, points.g, points.h)
