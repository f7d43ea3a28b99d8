"""DE as SciPy sets it up: a dithered scale, a space-filling start, and the best in row 0."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import unknown
from ..operators.bounds import RESAMPLE, repair_bounds
from ..operators.generation import Updating
from ..operators.initialization import uniform_points
from ..operators.selection import select
from ..operators.strategies import Strategy, strategy_named
from ..operators.variation import breed
from ..population import Population
from ..run import Run
from .immediate import evolve_immediately
from .problem import Problem

SAMPLERS = {"latinhypercube": "LatinHypercube", "sobol": "Sobol", "halton": "Halton", "random": ""}


@dataclass(frozen=True, kw_only=True)
class Dithered:
    """It calls the problem itself: SciPy's interface has no budget, checkpoint or ask and tell."""

    strategy: str | Callable[..., Any]
    popsize: int
    scale: tuple[float, float]
    crossover_rate: float
    init: Any
    updating: Updating

    def generations(self, run: Run, problem: Problem) -> Iterator[Population]:
        """The population at the start and after each generation, without end."""
        points = self._first_points(run)
        points[: len(run.x0)] = run.x0
        population = problem.evaluate(points)
        while True:
            _promote_best(population)
            yield population
            if callable(self.strategy):
                self._custom_generation(run, problem, population, self.strategy)
            else:
                self._generation(run, problem, population, strategy_named(self.strategy))

    def _generation(
        self, run: Run, problem: Problem, population: Population, strategy: Strategy
    ) -> None:
        scale, rate = run.rng.uniform(*self.scale), self.crossover_rate
        if self.updating == "immediate":
            evolve_immediately(run, problem, population, strategy, np.array([scale, rate]))
        else:
            select(run, population, problem.evaluate(breed(run, population, strategy, scale, rate)))

    def _first_points(self, run: Run) -> Floats:
        space = run.space
        if not isinstance(self.init, str):
            points = np.array(self.init, dtype=float, order="C")
            if points.ndim != 2 or len(points) < 5 or points.shape[1] != space.dimension:
                raise ValueError(f"init must have shape (S, {space.dimension}), with S at least 5")
            return space.clip(points)
        if self.init not in SAMPLERS:
            raise unknown("init", self.init, SAMPLERS)
        size = max(5, self.popsize * max(1, int(np.count_nonzero(space.low < space.high))))
        if self.init == "random":
            return uniform_points(run, size)
        if self.init == "sobol":
            size = 1 << (size - 1).bit_length()
        from scipy.stats import qmc

        sampler = getattr(qmc, SAMPLERS[self.init])(space.dimension, rng=run.draw_key())
        shares = np.ascontiguousarray(sampler.random(size))
        return space.clip(space.low + shares * (space.high - space.low))

    def _custom_generation(
        self, run: Run, problem: Problem, population: Population, strategy: Callable[..., Any]
    ) -> None:
        rows, space = np.arange(len(population)), run.space
        for targets in rows.reshape((1, -1) if self.updating == "deferred" else (-1, 1)):
            members = space.rounded(population.x)
            trials = [strategy(row, members, rng=run.rng) for row in targets.tolist()]
            if any(np.shape(trial) != (space.dimension,) for trial in trials):
                raise RuntimeError(f"strategy must give a trial of shape ({space.dimension},)")
            points = np.array(trials, dtype=float)
            key = run.draw_key()
            repair_bounds(points, population.x, targets, space.low, space.high, RESAMPLE, key)
            select(run, population, problem.evaluate(points), targets)
            _promote_best(population)


def _promote_best(population: Population) -> None:
    if best := population.best():
        population[[0, best]] = population[[best, 0]]
