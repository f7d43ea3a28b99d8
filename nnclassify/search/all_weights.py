"""Finding all weights at once by differential evolution. No gradient is used here."""

import math
from bisect import bisect_right
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import OptimizeResult

from ...core.algorithm import Algorithm
from ...core.arrays import Floats
from ...core.clock import Deadline
from ..problem import Problem, for_blocks
from .engine import evolve

LARGEST_WEIGHT = 30.0
"""The search's bound. Inputs have variance 1, so a unit with such a weight is already a step."""
SMALLEST_SAMPLE = 4_000
"""With fewer rows, the first stage would fit its sample and not the table."""
SAMPLE_GROWTH = 4
"""Each stage has this many times the rows of the one before, which halves the sampling noise."""
RESTART_SPREAD = 0.05
"""How far a later stage's population lies from the best weights, against the first population."""
FIRST_WORK, LATER_WORK = 3e11, 1e11
"""What a stage may cost by default, in evaluations times rows times the cost of a row."""
ROW_OVERHEAD = 500
"""A row costs its network's weights plus this, for the activations and the loss."""
EVALS_A_WEIGHT, USUAL_EVALS, FEWEST_EVALS = 80, 25_000, 2_000
"""The first stage wants the larger of the first two. However dear they are, it gets the third."""
SHORT_TABLE = 2_500
"""A longer table supports a finer fit, so its first stage wants more evaluations in proportion."""
PATIENCE_A_WEIGHT, LEAST_PATIENCE = 10, 4_000
"""The evaluations over which a stall is measured."""
USUAL_POPULATION = 100
"""The starting points for an algorithm that does not state the size of its population."""
LEAST_GAIN = 0.5
"""With no `max_evals`, a stage ends when the loss of all rows together has stalled at this."""

Progress = Callable[[float, float], object]
"""Gets the share of the work that is done, and the loss."""


@dataclass
class Phase:
    """A stretch of training with one method on one set of rows."""

    method: str
    rows: int
    """The number of distinct rows that the phase trained on."""
    curve: list[tuple[int, float]] = field(default_factory=list)
    """The phase's evaluations so far and its least loss, after each generation or gradient."""

    @property
    def evaluations(self) -> int:
        return self.curve[-1][0] if self.curve else 0

    def gain(self, evaluations: int) -> float:
        """How far the loss fell in that many last evaluations; infinite if there were fewer."""
        before = bisect_right(self.curve, (self.evaluations - evaluations, math.inf))
        return self.curve[before - 1][1] - self.curve[-1][1] if before else math.inf


class Stage(NamedTuple):
    rows: int
    evaluations: int

    @property
    def work(self) -> int:
        return self.rows * self.evaluations


def plan_stages(rows: int, weights: int, max_evals: int | None) -> list[Stage]:
    """Most of the way is found as well on a sample, so the stages have more and more rows."""
    sizes = [rows]
    while sizes[0] // SAMPLE_GROWTH >= SMALLEST_SAMPLE:
        sizes.insert(0, sizes[0] // SAMPLE_GROWTH)
    wanted = max(USUAL_EVALS, EVALS_A_WEIGHT * weights) * max(1, sizes[0] / SHORT_TABLE)
    budgets = [max(min(wanted, FIRST_WORK / (sizes[0] * (weights + ROW_OVERHEAD))), FEWEST_EVALS)]
    budgets += [LATER_WORK / (size * (weights + ROW_OVERHEAD)) for size in sizes[1:]]
    ends = np.cumsum(budgets, dtype=float)
    if max_evals is not None:
        ends *= max_evals / ends[-1]
    counts = np.diff(np.rint(ends), prepend=0)
    return [Stage(size, int(count)) for size, count in zip(sizes, counts, strict=True) if count]


@dataclass
class AllWeights:
    """DE in stages, each of which starts round the best weights of the one before."""

    algorithm: Algorithm[Any]
    rng: np.random.Generator
    max_evals: int | None = None
    threads: int = 1
    progress: Progress | None = None
    phases: list[Phase] = field(default_factory=list)

    def run(self, problem: Problem, deadline: Deadline) -> Floats:
        """The best weights that are found."""
        stages = plan_stages(problem.rows, problem.network.size, self.max_evals)
        work = np.cumsum([0, *(stage.work for stage in stages)])
        done = (work / work[-1]).tolist()
        members = getattr(self.algorithm, "population_size", None) or USUAL_POPULATION
        seeds = problem.network.random_weights(self.rng, members)
        for stage, (start, end) in zip(stages, pairwise(done), strict=True):
            part = problem if stage.rows == problem.rows else problem.sample(stage.rows, self.rng)
            time = deadline.share((end - start) / (1 - start))
            result = self._evolve(part, seeds, stage.evaluations, time, start, end)
            seeds = result.x + RESTART_SPREAD * problem.network.random_weights(self.rng, members)
            seeds[0] = result.x
            if deadline.expired:
                break
        return seeds[0]

    def _evolve(
        self, problem: Problem, seeds: Floats, budget: int, time: Deadline, start: float, end: float
    ) -> OptimizeResult:
        """One stage, which takes the progress from `start` to `end`."""
        phase = Phase("de", problem.rows)
        self.phases.append(phase)
        patience = max(LEAST_PATIENCE, PATIENCE_A_WEIGHT * problem.network.size)
        least_gain = LEAST_GAIN / max(problem.total, problem.rows)

        def note(result: OptimizeResult) -> bool:
            if result.nfev > phase.evaluations:
                phase.curve.append((result.nfev, result.fun))
            if self.progress is not None:
                self.progress(start + (end - start) * result.nfev / budget, result.fun)
            return self.max_evals is None and phase.gain(patience) < least_gain

        with ThreadPoolExecutor(self.threads) as pool:
            map_blocks = for_blocks(pool.map if self.threads > 1 else map, problem.blocks)
            result = evolve(
                lambda population: problem.losses(population.astype(np.float32), map_blocks),
                [(-LARGEST_WEIGHT, LARGEST_WEIGHT)] * problem.network.size,
                self.algorithm,
                seeds.clip(-LARGEST_WEIGHT, LARGEST_WEIGHT),
                budget,
                time,
                self.rng,
                note,
            )
        note(result)
        return result
