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
from ..model.incumbent import Incumbent
from ..search import direct, evolution

SIMPLIFY_SECONDS, SIMPLIFY_EVALUATIONS, SIMPLIFY_FAILURES = 0.3, 5_000, 8
"""The most that goes into fewer patterns at the same cost. The user waits for it after a proof."""


class Share:
    """The fraction of what is left of the budget that a phase may take. Most end far sooner."""

    RELAXATION_AS_GUIDE = 0.3
    """Where DE leads, rough duals guide it nearly as well as exact ones."""
    RELAXATION_AS_LEAD = 0.6
    """Where the dive leads, it needs the relaxation solved to the end."""
    DIVE = 0.5
    """A dive that meets the bound ends the search, so it gets half of the time."""
    DIVE_FOR_COLUMNS = 0.1
    """Where setups count, a dive gives only a first plan and columns."""
    LAST_DIVES = 0.8
    """With no model small enough, only dives are left; the rest is for combining their columns."""
    FIRST_ROUNDS = 0.4
    """DE goes first where setups count, since a good plan makes every proof smaller."""
    ROUNDS_BETWEEN_DIVES = 0.1
    """DE sometimes closes at once what a first dive has missed."""
    SMALL_MODEL = 0.5
    MAIN_ROUNDS = 0.7
    POOL_BEFORE_PROOF = 0.3
    """A model over the pool proves nothing, so the complete model gets the larger part."""
    POOL_WITHOUT_DE = 0.5


FIRST_FAILURES, FAILURES_BETWEEN_DIVES = 15, 5
"""So many rounds in a row without a better plan end those phases of DE early."""
EXACT_DIVES, AUTO_DIVES, ENDLESS_DIVES = 10, 20, 10_000
"""The attempts of the dive before a model is tried, and where no model can be."""


class Solvers:
    """The solvers of one instance. Each phase is cut short once the incumbent is settled."""

    def __init__(
        self,
        incumbent: Incumbent,
        algorithm: Algorithm[Any] | None,
        rng: np.random.Generator,
        workers: int,
        lp: Relaxation | None = None,
    ) -> None:
        self.incumbent, self.algorithm, self.rng, self.workers = incumbent, algorithm, rng, workers
        self.lp = lp or Relaxation(incumbent.instance)
        self.evolution = evolution.Evolution(
            incumbent, algorithm or evolution.DEFAULT_ALGORITHM, rng, workers
        )
        self._relaxed = lp is not None

    def on(self, incumbent: Incumbent) -> "Solvers":
        """For an instance that differs only in its limit on patterns, and so has the same LP."""
        return Solvers(incumbent, self.algorithm, self.rng, self.workers, self.lp)

    def run(self, method: str, budget: Budget) -> None:
        """Run the method of that name until the incumbent is settled."""
        methods = {"auto": self._auto, "de": self._de, "direct": self._direct, "exact": self._exact}
        methods[method](self.incumbent.until_settled(budget))

    def simplify(self, budget: Budget) -> None:
        """Where setups are free, look briefly for a plan as cheap with fewer patterns."""
        incumbent = self.incumbent
        if incumbent.instance.setups[-1] or not (
            incumbent.settled and incumbent.best and incumbent.best.cost
        ):
            return
        seconds = None if budget.repeatable else min(budget.deadline.remaining, SIMPLIFY_SECONDS)
        deadline = Deadline(seconds, within=budget.deadline)
        self.evolution.failures = 0
        brief = Budget(deadline, int(min(budget.left, SIMPLIFY_EVALUATIONS)), budget)
        self.evolution.run(brief, failures=SIMPLIFY_FAILURES)

    def _de(self, budget: Budget) -> None:
        self.evolution.glance(budget)
        self._relax(budget.share(Share.RELAXATION_AS_GUIDE))
        self.evolution.run(budget)

    def _direct(self, budget: Budget) -> None:
        self._relax(budget.share(Share.RELAXATION_AS_GUIDE))
        if not budget.exhausted:
            algorithm = self.algorithm or direct.DEFAULT_ALGORITHM
            direct.search_directly(self.incumbent, algorithm, self.rng, budget)

    def _exact(self, budget: Budget) -> None:
        self._relax(budget.share(Share.RELAXATION_AS_LEAD))
        self._dive(budget.share(Share.DIVE), attempts=EXACT_DIVES)
        if not self._prove(budget):  # a better plan may leave a model that is small enough
            self._combine(budget.share(Share.POOL_WITHOUT_DE), "exact")
            if not self._prove(budget):
                self._dive(budget.share(Share.LAST_DIVES), attempts=ENDLESS_DIVES)
                self._combine(budget, "exact")

    def _auto(self, budget: Budget) -> None:
        """DE leads where setups matter and the relaxation where they do not."""
        self.evolution.glance(budget)
        if self.incumbent.instance.counts_setups:
            self._relax(budget.share(Share.RELAXATION_AS_GUIDE))
            self._dive(budget.share(Share.DIVE_FOR_COLUMNS), attempts=1)
            self.evolution.run(budget.share(Share.FIRST_ROUNDS), failures=FIRST_FAILURES)
            self._beside_evolution(
                budget.share(Share.SMALL_MODEL), partial(self._prove, small=True)
            )
            self.evolution.run(budget.share(Share.MAIN_ROUNDS))
        else:
            self._relax(budget.share(Share.RELAXATION_AS_LEAD))
            self._dive(budget.share(Share.DIVE), attempts=1)
            self.evolution.run(
                budget.share(Share.ROUNDS_BETWEEN_DIVES), failures=FAILURES_BETWEEN_DIVES
            )
            self._dive(budget.share(Share.DIVE), attempts=AUTO_DIVES)
        self._beside_evolution(budget, self._last_models)
        self.evolution.run(budget)

    def _relax(self, budget: Budget) -> None:
        if not (budget.deadline.expired or self._relaxed):
            self._relaxed = True
            self.lp.add(self.incumbent.pool)
            self.incumbent.price(self.lp.solve(budget.deadline))

    def _dive(self, budget: Budget, attempts: int) -> None:
        if not budget.deadline.expired:
            dive(self.incumbent, self.lp, budget.deadline, self.rng, attempts)

    def _prove(self, budget: Budget, *, small: bool = False) -> bool:
        """Solve a complete model. Returns False if there is none of a size to be solved."""
        if budget.deadline.expired:
            return True
        if (model := milp.complete_model(self.incumbent, budget, small=small)) is not None:
            milp.solve(self.incumbent, model, budget, "exact", complete=True)
        return model is not None

    def _combine(self, budget: Budget, method: str) -> None:
        """Choose afresh among the patterns of the good plans and the relaxation's columns."""
        if not budget.deadline.expired:
            model = milp.pool_model(self.incumbent, budget, self.incumbent.pool + self.lp.columns)
            milp.solve(self.incumbent, model, budget, method, complete=False)

    def _last_models(self, budget: Budget) -> None:
        self._combine(budget.share(Share.POOL_BEFORE_PROOF), "de+exact")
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
