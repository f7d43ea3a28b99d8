"""Differential evolution in rounds, each one run of the engine. Each thread plays its own."""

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
from ..model.incumbent import Board
from ..model.instance import Cutting, below
from .decoder import Decoder, greedy
from .rounds import Round, bounded, next_round, opening, slot_range

DEFAULT_ALGORITHM = DE(population_size=20, scale=0.45, crossover_rate=0.9)
LEAST_PATIENCE, PART_PATIENCE, WHOLE_PATIENCE = 60, 200, 600
"""Evaluations without progress that end a run. It starts at the least and grows with failures."""
TAIL_SLOTS = 5
"""The fewest slots that a near miss is searched again for."""
WORK_A_CALL, WORK_A_RUN = 200_000, 5_000_000
"""Of the decoder between two looks at the clock, and in one run of the engine."""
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

    board: Board
    algorithm: Algorithm[Any]
    rng: np.random.Generator
    workers: int
    failures: int = 0
    """Rounds since the last improvement."""

    def glance(self, budget: Budget) -> None:
        """Search for a moment whatever the clock says, so that there is likely to be a plan."""
        if budget.left and self.board.best is None:
            self._play(opening(self.board), self.rng, Budget(Deadline(), 1, budget))
        if budget.left and self.board.best is None and budget.deadline.expired:
            moment = Budget(Deadline(0.2), int(min(budget.left, 1_000)), budget)
            self._play(opening(self.board, slot_range(self.board)[-1]), self.rng, moment)

    def run(self, budget: Budget, failures: float = math.inf, spare: int = 0) -> None:
        """Search until the budget is spent or so many rounds in a row fail.

        `spare` workers are left for other work.
        """
        budget = budget.share()

        def work(rng: np.random.Generator) -> None:
            descending = not self.failures  # whole plans, for as long as each improves
            try:
                while not budget.exhausted and self.failures < failures:
                    improved = self._play(next_round(self.board, rng, descending), rng, budget)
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

    def _play(self, game: Round | None, rng: np.random.Generator, budget: Budget) -> bool:
        """Returns whether the board's plan improved.

        The longest runs of a near miss are kept and the rest is searched again, while that helps.
        """
        nearest = math.inf
        while game is not None and not budget.exhausted:
            decoder = game.decoder(self.board)
            best, promising = self._evolve(game, decoder, rng, budget)
            cutting = decoder.cutting(best.genes)
            improved = not best.missing and self.board.offer(game.kept + cutting, game.method)
            if promising.missing and promising.estimate < self.board.cost and budget.left:
                improved |= self._complete(
                    game.kept + decoder.cutting(promising.genes), game, budget
                )
            head = min(len(cutting), math.ceil(game.slots / 4))
            if improved or not 0 < best.missing <= nearest or game.slots - head < TAIL_SLOTS:
                return improved
            nearest, kept = best.missing, game.kept + cutting[:head]
            game = bounded(self.board, kept, game.slots - head, game.goal, game.method)
        return False

    def _complete(self, partial: Cutting, game: Round, budget: Budget) -> bool:
        instance = self.board.instance
        budget.spend(1)
        rest = greedy(instance.after(partial), self.board.duals.guide(instance))
        return self.board.offer(partial + rest, game.method)

    def _evolve(
        self, game: Round, decoder: Decoder, rng: np.random.Generator, budget: Budget
    ) -> tuple[Trial, Trial]:
        """The best vector of one run by Deb's rules, and the best by its estimate."""
        board, instance = self.board, self.board.instance
        most = PART_PATIENCE if len(game.kept) else WHOLE_PATIENCE
        patience = min(LEAST_PATIENCE + 30 * self.failures, most)
        optimizer = Optimizer(
            [(0, 1)] * decoder.genes,
            self.algorithm,
            max_evals=int(min(budget.left, 30 * patience, WORK_A_RUN // decoder.work + 1)),
            seed=rng,
            x0=decoder.seeds(rng),
            repair=decoder.sort_slots,
        )
        before, paid, waited = board.cost, instance.cost(game.kept), 0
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
            if budget.deadline.expired or not (best.missing or below(game.bound, best.estimate)):
                break
            if below(board.cost, before) or not (best.missing or below(game.goal, best.estimate)):
                patience = LEAST_PATIENCE  # another thread, or this one, has met the goal
        return best, promising
