"""The default search: DE over the core, in rounds with a growing population."""

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial
from itertools import count

import numpy as np
from scipy.optimize import OptimizeResult

from ...core import DE, minimize
from ...core.arrays import Floats
from ...core.registry import AlgorithmLike
from ..model.incumbent import Incumbent
from ..model.relaxation import Relaxation
from .core_items import Core
from .repair import Tables, repair_trials

FIRST_SIZE, LAST_SIZE = 25, 3200
PATIENCE = 12
"""A round ends after this many evaluations for each member without a gain."""
BATCH_WORK = 300_000_000
"""The most members times core items times resources, so that a batch never outlasts a limit."""
WIDEST = 4
LEAST_SHARE = 16
"""Fewer trials than this are not worth handing to a thread."""


@dataclass
class Evolution:
    """Threads share out the trials of one population, so their number changes no result."""

    incumbent: Incumbent
    relaxation: Relaxation
    algorithm: AlgorithmLike | None
    rng: np.random.Generator
    max_evals: int | None
    pool: Executor
    threads: int
    repeats: int = field(default=0, init=False)
    """How many rounds in a row have ended on the value that was already the best."""

    def rounds(self) -> Iterator[None]:
        """Search until the budget is spent, and pause after each round."""
        incumbent = self.incumbent
        for number in count():
            before = incumbent.value
            width = min(1 + self.repeats / 2, WIDEST)
            core = Core.of(incumbent.instance, self.relaxation, width, self.rng)
            largest = max(BATCH_WORK // core.tables.weights.size, FIRST_SIZE)
            value = self._round(core, min(FIRST_SIZE << min(number, 20), LAST_SIZE, largest))
            self.repeats = self.repeats + 1 if value == before else 0
            yield
            if incumbent.deadline.expired or incumbent.evaluations == self.max_evals:
                return

    def _round(self, core: Core, size: int) -> int:
        """One run of DE from a fresh population. Gives the value that it reached."""
        incumbent, costs = self.incumbent, -core.tables.values[:-1].astype(float)
        spent, least, last_gain, value = incumbent.evaluations, np.inf, 0, 0

        def follow(result: OptimizeResult) -> bool:
            nonlocal least, last_gain, value
            incumbent.evaluations = spent + result.nfev
            if result.fun < least:
                least, last_gain, chosen = result.fun, result.nfev, core.chosen(result.x)
                value = int(incumbent.instance.values[chosen].sum())
                incumbent.offer(chosen, "de")
            return incumbent.proved or result.nfev - last_gain >= PATIENCE * size

        result = minimize(
            lambda points: np.einsum("ij,j->i", points, costs),
            [(0, 1)] * len(costs),
            self.algorithm
            or DE(population_size=size, scale=0.3, crossover_rate=0.5, bound_repair="clip"),
            vectorized=True,
            repair=partial(self._repair, core.tables),
            unique=True,
            seed=self.rng,
            max_evals=None if self.max_evals is None else self.max_evals - spent,
            time_limit=incumbent.deadline,
            callback=follow,
        )
        follow(result)
        if result.stop == "interrupted":
            incumbent.deadline.cancel()
        return value

    def _repair(self, tables: Tables, points: Floats, rng: np.random.Generator) -> Floats:
        points, keys = np.array(points, order="C"), rng.integers(2**62, size=len(points))
        parts = max(min(self.threads, len(points) // LEAST_SHARE), 1)
        mine, *others = zip(np.array_split(points, parts), np.array_split(keys, parts), strict=True)
        tasks = [self.pool.submit(repair_trials, *part, tables) for part in others]
        repair_trials(*mine, tables)
        for task in tasks:
            task.result()
        return points
