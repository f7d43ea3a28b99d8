"""Differential evolution in rounds, each one run of the engine. Each thread has its own."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...core.algorithm import Algorithm
from ...core.algorithms.de import DE
from ...core.arrays import Floats
from ...core.clock import Deadline
from ...core.optimizer import Optimizer
from ..model.budget import Budget
from ..model.incumbent import Incumbent
from ..model.instance import Cutting, cheaper
from .decoder import Decoder, greedy
from .rounds import Round, bounded, next_round, opening, slot_range

DEFAULT_ALGORITHM = DE(population_size=20, scale=0.45, crossover_rate=0.9)
LEAST_PATIENCE, PART_PATIENCE, WHOLE_PATIENCE = 60, 200, 600
"""Evaluations without progress that end a run. It starts at the least and grows with failures."""
PATIENCE_A_FAILURE = 30
LONGEST_RUN = 30
"""A run that keeps making progress ends after this many times its patience."""
GLANCE_SECONDS, GLANCE_EVALUATIONS = 0.2, 1_000
"""What is spent past the time limit on a first plan, if the greedy one breaks a rule."""
KEPT_OF_NEAR_MISS = 0.25
"""The fraction of a near miss's slots, longest first, that stays while the rest is searched."""
TAIL_SLOTS = 5
"""The fewest slots that a near miss is searched again for."""
WORK_A_CALL, WORK_A_RUN = 200_000, 5_000_000
"""The decoder's most work between two looks at the clock, and in one run of the engine."""
MISSING_COST = 2.0
"""What a reel's worth of missing pieces is expected to cost, in reels."""


class Trial(NamedTuple):
    missing: float
    fitness: float
    """0 while pieces are missing."""
    estimate: float
    """The cost, with an allowance for missing pieces."""
    genes: Floats


@dataclass
class Evolution:
    """A search that can be taken up again after other work."""

    incumbent: Incumbent
    algorithm: Algorithm[Any]
    rng: np.random.Generator
    workers: int
    failures: int = 0
    """Rounds since the last improvement."""

    def glance(self, budget: Budget) -> None:
        """Search for a moment whatever the clock says, so that there is likely to be a plan."""
        if budget.left and self.incumbent.best is None:
            self._search(opening(self.incumbent), self.rng, Budget(Deadline(), 1, budget))
        if budget.left and self.incumbent.best is None and budget.deadline.expired:
            moment = Budget(
                Deadline(GLANCE_SECONDS), int(min(budget.left, GLANCE_EVALUATIONS)), budget
            )
            self._search(opening(self.incumbent, slot_range(self.incumbent)[-1]), self.rng, moment)

    def run(self, budget: Budget, failures: float = math.inf, spare: int = 0) -> None:
        """Search until the budget is spent or so many rounds in a row fail.

        `spare` workers are left for other work.
        """
        budget = budget.share()

        def work(rng: np.random.Generator) -> None:
            descending = not self.failures  # whole plans, for as long as each improves
            try:
                while not budget.exhausted and self.failures < failures:
                    improved = self._search(
                        next_round(self.incumbent, rng, descending), rng, budget
                    )
                    descending &= improved
                    self.failures = 0 if improved else self.failures + 1
            except BaseException:
                budget.deadline.cancel()
                raise

        streams = self.rng.spawn(0 if budget.repeatable else self.workers - spare - 1)
        with ThreadPoolExecutor(self.workers) as threads:
            others = [threads.submit(work, rng) for rng in streams]
            work(self.rng)
            for other in others:
                other.result()

    def _search(self, task: Round | None, rng: np.random.Generator, budget: Budget) -> bool:
        """Returns whether the incumbent's plan improved.

        The longest runs of a near miss are kept and the rest is searched again, while that helps.
        """
        nearest = math.inf
        while task is not None and not budget.exhausted:
            decoder = task.decoder(self.incumbent)
            best, promising = self._evolve(task, decoder, rng, budget)
            cutting = decoder.cutting(best.genes)
            improved = not best.missing and self.incumbent.offer(task.kept + cutting, task.method)
            if promising.missing and promising.estimate < self.incumbent.cost and budget.left:
                improved |= self._complete(
                    task.kept + decoder.cutting(promising.genes), task, budget
                )
            head = min(len(cutting), math.ceil(task.slots * KEPT_OF_NEAR_MISS))
            if improved or not 0 < best.missing <= nearest or task.slots - head < TAIL_SLOTS:
                return improved
            nearest, kept = best.missing, task.kept + cutting[:head]
            task = bounded(self.incumbent, kept, task.slots - head, task.goal, task.method)
        return False

    def _complete(self, partial: Cutting, task: Round, budget: Budget) -> bool:
        instance = self.incumbent.instance
        budget.spend(1)
        rest = greedy(instance.after(partial), self.incumbent.duals.guide(instance))
        return self.incumbent.offer(partial + rest, task.method)

    def _evolve(
        self, task: Round, decoder: Decoder, rng: np.random.Generator, budget: Budget
    ) -> tuple[Trial, Trial]:
        """The best vector of one run by Deb's rules, and the best by its estimate."""
        incumbent, instance = self.incumbent, self.incumbent.instance
        most = PART_PATIENCE if len(task.kept) else WHOLE_PATIENCE
        patience = min(LEAST_PATIENCE + PATIENCE_A_FAILURE * self.failures, most)
        optimizer = Optimizer(
            [(0, 1)] * decoder.genes,
            self.algorithm,
            max_evals=int(min(budget.left, LONGEST_RUN * patience, WORK_A_RUN // decoder.work + 1)),
            seed=rng,
            x0=decoder.seeds(rng),
            repair=decoder.sort_slots,
            picklable=False,
        )
        before, paid, waited = incumbent.cost, instance.cost(task.kept), 0
        best = promising = Trial(math.inf, math.inf, math.inf, np.zeros(decoder.genes))
        while not optimizer.done and waited < patience:
            points = optimizer.ask(WORK_A_CALL // decoder.work + 1)
            cost, missing, emptiest = decoder.evaluate(points)
            cost += paid
            fitness = cost + emptiest * instance.grain / 2  # nearer to saving a reel
            optimizer.tell(fitness, missing)
            budget.spend(len(points))
            waited += len(points)
            estimate = cost + MISSING_COST * instance.price.max() * missing
            ranks = np.where(missing, 0, fitness)
            first, likeliest = (
                Trial(missing.item(row), ranks.item(row), estimate.item(row), points[row])
                for row in (int(np.lexsort((fitness, missing))[0]), int(estimate.argmin()))
            )
            if (first.missing, first.fitness) < (best.missing, best.fitness):
                best, waited = first, 0
            if likeliest.estimate < promising.estimate:
                promising = likeliest
            if budget.deadline.expired or not (best.missing or cheaper(task.bound, best.estimate)):
                break
            if cheaper(incumbent.cost, before) or not (
                best.missing or cheaper(task.goal, best.estimate)
            ):
                patience = LEAST_PATIENCE  # another thread, or this one, has met the goal
        return best, promising
