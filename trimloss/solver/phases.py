"""How each method spends its budget on the solvers."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from ...core.algorithm import Algorithm
from ...core.clock import Deadline
from ..exact import milp
from ..exact.dive import dive
from ..exact.relaxation import Relaxation
from ..model.budget import Budget
from ..model.incumbent import Board
from ..search import direct, evolution

SIMPLIFY_SECONDS, SIMPLIFY_EVALUATIONS = 0.3, 5_000


class Solvers:
    """The solvers of one instance. Each phase is skipped or cut short once the board is settled."""

    def __init__(
        self,
        board: Board,
        algorithm: Algorithm[Any] | None,
        rng: np.random.Generator,
        workers: int,
        lp: Relaxation | None = None,
    ) -> None:
        self.board, self.algorithm, self.rng, self.workers = board, algorithm, rng, workers
        self.lp = lp or Relaxation(board.instance)
        self.evolution = evolution.Evolution(
            board, algorithm or evolution.DEFAULT_ALGORITHM, rng, workers
        )
        self._relaxed = lp is not None

    def on(self, board: Board) -> "Solvers":
        """For an instance that differs only in its limit on patterns, and so has the same LP."""
        return Solvers(board, self.algorithm, self.rng, self.workers, self.lp)

    def run(self, method: str, budget: Budget) -> None:
        """Run the method of that name until the board is settled."""
        methods = {"auto": self._auto, "de": self._de, "direct": self._direct, "exact": self._exact}
        methods[method](self.board.until_settled(budget))

    def simplify(self, budget: Budget) -> None:
        """Where setups are free, look briefly for a plan as cheap with fewer patterns."""
        board = self.board
        if board.instance.setups[-1] or not (board.settled and board.best and board.best.cost):
            return
        seconds = None if budget.repeatable else min(budget.deadline.remaining, SIMPLIFY_SECONDS)
        deadline = Deadline(seconds, within=budget.deadline)
        self.evolution.failures = 0
        brief = Budget(deadline, int(min(budget.left, SIMPLIFY_EVALUATIONS)), budget)
        self.evolution.run(brief, failures=8)

    def _de(self, budget: Budget) -> None:
        self.evolution.glance(budget)
        self._relax(budget.share(0.3))
        self.evolution.run(budget)

    def _direct(self, budget: Budget) -> None:
        self._relax(budget.share(0.3))
        if not budget.exhausted:
            algorithm = self.algorithm or direct.DEFAULT_ALGORITHM
            direct.search_directly(self.board, algorithm, self.rng, budget)

    def _exact(self, budget: Budget) -> None:
        self._relax(budget.share(0.6))
        self._dive(budget.share(0.5), attempts=10)
        if not self._prove(budget):  # a better plan may leave a model that is small enough
            self._combine(budget.share(0.5), "exact")
            if not self._prove(budget):
                self._dive(budget.share(0.8), attempts=10_000)
                self._combine(budget, "exact")

    def _auto(self, budget: Budget) -> None:
        """DE leads where setups matter and the relaxation where they do not."""
        self.evolution.glance(budget)
        if self.board.instance.counts_setups:
            self._relax(budget.share(0.3))
            self._dive(budget.share(0.1), attempts=1)
            self.evolution.run(budget.share(0.4), failures=15)
            self._beside_evolution(budget.share(0.5), partial(self._prove, small=True))
            self.evolution.run(budget.share(0.7))
        else:
            self._relax(budget.share(0.6))
            self._dive(budget.share(0.5), attempts=1)
            self.evolution.run(budget.share(0.1), failures=5)
            self._dive(budget.share(0.5), attempts=20)
        self._beside_evolution(budget, self._last_models)
        self.evolution.run(budget)

    def _relax(self, budget: Budget) -> None:
        if not (budget.deadline.expired or self._relaxed):
            self._relaxed = True
            self.lp.add(self.board.pool)
            self.board.price(self.lp.solve(budget.deadline))

    def _dive(self, budget: Budget, attempts: int) -> None:
        if not budget.deadline.expired:
            dive(self.board, self.lp, budget.deadline, self.rng, attempts)

    def _prove(self, budget: Budget, *, small: bool = False) -> bool:
        """Solve a complete model. Returns False if there is none of a size to be solved."""
        if budget.deadline.expired:
            return True
        if (model := milp.complete_model(self.board, budget, small=small)) is not None:
            milp.solve(self.board, model, budget, "exact", complete=True)
        return model is not None

    def _combine(self, budget: Budget, method: str) -> None:
        """Choose afresh among the patterns of the good plans and the relaxation's columns."""
        if not budget.deadline.expired:
            model = milp.pool_model(self.board, budget, self.board.pool + self.lp.columns)
            milp.solve(self.board, model, budget, method, complete=False)

    def _last_models(self, budget: Budget) -> None:
        self._combine(budget.share(0.3), "de+exact")
        self._prove(budget, small=budget.repeatable)

    def _beside_evolution(self, budget: Budget, models: Callable[[Budget], object]) -> None:
        """Solve models on one core while DE goes on with the others."""
        if self.workers == 1 or budget.repeatable:
            models(budget)
            return
        both = budget.share()
        with ThreadPoolExecutor(1) as thread:
            evolving = thread.submit(self.evolution.run, both, spare=1)
            try:
                models(both)
            finally:
                both.deadline.cancel()
            evolving.result()
