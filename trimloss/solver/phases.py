"""How each method spends its budget on the solvers."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ...core.algorithm import Algorithm
from ...core.clock import Deadline
from ..exact import milp
from ..exact.beam import search_beams, suits_beams
from ..exact.dive import dive
from ..exact.prover import Prover
from ..exact.relaxation import Relaxation
from ..exact.run_lengths import is_affordable, raise_bounds
from ..model.bounds import fewest_reels
from ..model.budget import Budget
from ..model.incumbent import Incumbent
from ..search import direct, evolution
from . import shares
from .shares import Share


@dataclass
class SharedRelaxation:
    """The plain relaxation of an instance, which serves under any limit on patterns."""

    lp: Relaxation
    solved: bool = False


class Solvers:
    """The solvers of one instance. Each phase is cut short once the incumbent is settled."""

    def __init__(
        self,
        incumbent: Incumbent,
        algorithm: Algorithm[Any] | None,
        rng: np.random.Generator,
        workers: int,
        plain: SharedRelaxation | None = None,
    ) -> None:
        self.incumbent, self.algorithm, self.rng, self.workers = incumbent, algorithm, rng, workers
        self.plain = plain or SharedRelaxation(Relaxation(incumbent.instance))
        self.prover = Prover(incumbent)
        self.evolution = evolution.Evolution(
            incumbent, algorithm or evolution.DEFAULT_ALGORITHM, rng, workers
        )

    def on(self, incumbent: Incumbent) -> "Solvers":
        """The solvers of an instance that differs only in a lower limit on patterns."""
        return Solvers(incumbent, self.algorithm, self.rng, self.workers, self.plain)

    def run(self, method: str, budget: Budget) -> None:
        """Run the method of that name until the incumbent is settled."""
        methods = {"auto": self._auto, "de": self._de, "direct": self._direct, "exact": self._exact}
        methods[method](self.incumbent.until_settled(budget))

    def simplify(self, budget: Budget) -> None:
        """Where setups are free, look briefly for a plan as cheap with fewer patterns."""
        incumbent, deadline = self.incumbent, budget.deadline
        if incumbent.instance.setups[-1] or not (incumbent.settled and 0 < incumbent.cost < np.inf):
            return
        seconds = None if budget.repeatable else min(deadline.remaining, shares.SIMPLIFY_SECONDS)
        evaluations = int(min(budget.left, shares.SIMPLIFY_EVALUATIONS))
        self.evolution.failures = 0
        brief = Budget(Deadline(seconds, within=deadline), evaluations, budget)
        self.evolution.run(brief, shares.SIMPLIFY_FAILURES)

    def _de(self, budget: Budget) -> None:
        self.evolution.glance(budget)
        self._relax(budget.share(Share.RELAXATION_AS_GUIDE))
        if self.incumbent.instance.counts_setups:
            self.evolution.run(budget.share(Share.FIRST_ROUNDS), shares.FEW_FAILURES)
            self._beside_evolution(budget.share(Share.RUN_LENGTHS), self._relax_run_lengths)
        self.evolution.run(budget)

    def _direct(self, budget: Budget) -> None:
        self._relax(budget.share(Share.RELAXATION_AS_GUIDE))
        if not budget.exhausted:
            algorithm = self.algorithm or direct.DEFAULT_ALGORITHM
            direct.search_directly(self.incumbent, algorithm, self.rng, budget)

    def _exact(self, budget: Budget) -> None:
        self._relax(budget.share(Share.RELAXATION_AS_LEAD))
        self._dive(budget.share(Share.DIVE), shares.EXACT_DIVES)
        if self.incumbent.instance.counts_setups:
            self._relax_run_lengths(budget.share(Share.RUN_LENGTHS))
            self._narrow_beams(budget.share(Share.FIRST_BEAMS))
            if self._has_long_runs:
                self._prove(budget.share(Share.SMALL_MODEL))
            self._attempt_on_all_cores(budget.share(self._with_plan(Share.ATTEMPTS)))
            if suits_beams(self.incumbent):
                self._prove(budget.share(Share.WITHOUT_PLAN), small=True)
                self._wide_beams(budget.share(Share.WIDE_BEAMS))
        if not self._prove(budget):  # a better plan may leave a model that is small enough
            self._combine(budget.share(Share.POOL_WITHOUT_DE), "exact")
            if not self._prove(budget):
                self._dive(budget.share(Share.LAST_DIVES), shares.ENDLESS)
                self._combine(budget, "exact")

    def _auto(self, budget: Budget) -> None:
        """DE leads where setups matter and the relaxation where they do not."""
        self.evolution.glance(budget)
        if self.incumbent.instance.counts_setups:
            self._auto_with_setups(budget)
        else:
            self._relax(budget.share(Share.RELAXATION_AS_LEAD))
            self._dive(budget.share(Share.DIVE), attempts=1)
            self.evolution.run(budget.share(Share.FIRST_ROUNDS), shares.FEW_FAILURES)
            self._dive(budget.share(Share.DIVE), shares.AUTO_DIVES)
            self._narrow_beams(budget.share(Share.FIRST_BEAMS))
        self._beside_evolution(budget, self._last_models, alone=1.0)
        self.evolution.run(budget)

    def _auto_with_setups(self, budget: Budget) -> None:
        self._relax(budget.share(Share.RELAXATION_AS_GUIDE))
        self._dive(budget.share(Share.DIVE_FOR_COLUMNS), attempts=1)
        self._early_rounds(budget, shares.FEW_FAILURES)
        self._beside_evolution(
            budget.share(self._with_plan(Share.RUN_LENGTHS)),
            partial(self._relax_run_lengths, starts=True),
        )
        self._narrow_beams(budget.share(Share.FIRST_BEAMS))
        self._early_rounds(budget, shares.MORE_FAILURES)
        small = partial(self._prove, small=True)
        if self._has_long_runs:
            self._beside_evolution(budget.share(Share.SMALL_MODEL), small)
        self._attempt_in_turns(budget.share(self._with_plan(Share.ATTEMPTS)))
        if self.incumbent.best is None or not self.prover.can_raise_bound:
            self._beside_evolution(budget.share(self._with_plan(Share.SMALL_MODEL)), small)
            self._wide_beams(budget.share(Share.WIDE_BEAMS))
            self.evolution.run(budget.share(Share.MAIN_ROUNDS))

    @property
    def _has_long_runs(self) -> bool:
        return (
            self.prover.can_raise_bound
            and fewest_reels(self.incumbent.instance) > shares.MANY_REELS
        )

    def _early_rounds(self, budget: Budget, failures: int) -> None:
        share = Share.ROUNDS_WITHOUT_PLAN if suits_beams(self.incumbent) else Share.FIRST_ROUNDS
        self.evolution.run(budget.share(share), failures)

    def _with_plan(self, share: float) -> float:
        return Share.WITHOUT_PLAN if suits_beams(self.incumbent) else share

    def _relax(self, budget: Budget) -> None:
        if not (budget.deadline.expired or self.plain.solved):
            self.plain.solved = True
            self.plain.lp.add(self.incumbent.pool)
            self.incumbent.price(self.plain.lp.solve(budget.deadline))

    def _relax_run_lengths(self, budget: Budget, *, starts: bool = False) -> None:
        if not budget.deadline.expired and is_affordable(self.incumbent.instance):
            favoured = raise_bounds(self.incumbent, budget.deadline)
            if starts:
                self.incumbent.starts += favoured

    def _dive(self, budget: Budget, attempts: int) -> None:
        if not budget.deadline.expired:
            dive(self.incumbent, self.plain.lp, budget.deadline, self.rng, attempts)

    def _narrow_beams(self, budget: Budget) -> None:
        self._beams(budget, range(shares.NARROW_BEAMS))

    def _wide_beams(self, budget: Budget) -> None:
        more = int(min(budget.left / shares.EVALUATIONS_A_BEAM + 1, shares.ENDLESS))
        self._beams(budget, range(shares.NARROW_BEAMS, shares.NARROW_BEAMS + more))

    def _beams(self, budget: Budget, attempts: range) -> None:
        if not suits_beams(self.incumbent):
            return
        self._on_all_cores(
            budget, lambda each, rng: search_beams(self.incumbent, each.deadline, rng, attempts)
        )

    def _attempt(self, budget: Budget, threads: int = 1) -> None:
        slices = shares.LEAST_SLICES + budget.left / shares.EVALUATIONS_A_SLICE
        self.prover.run(budget, slices, threads)

    def _attempt_on_all_cores(self, budget: Budget) -> None:
        threads = 1 if budget.repeatable else self.workers
        self._on_all_cores(budget, lambda each, _: self._attempt(each, threads))

    def _attempt_in_turns(self, budget: Budget) -> None:
        """Attempt a proof beside DE, and in later turns on all cores if a proof is near."""
        incumbent, dearest = self.incumbent, self.incumbent.instance.price.max()
        for turn, near in enumerate(shares.NEAR_PROOF):
            share = 1 / (len(shares.NEAR_PROOF) - turn)
            if not self.prover.can_raise_bound or budget.deadline.expired:
                return
            if incumbent.cost - incumbent.bound <= near * dearest:
                self._attempt_on_all_cores(budget.share(share))
                continue
            this_turn = budget.share(share)
            self._beside_evolution(this_turn, self._attempt)
            self.evolution.run(this_turn)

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
            layouts = self.incumbent.pool + self.plain.lp.columns
            model = milp.pool_model(self.incumbent, budget, layouts)
            milp.solve(self.incumbent, model, budget, method, complete=False)

    def _last_models(self, budget: Budget) -> None:
        self._combine(budget.share(Share.POOL_BEFORE_PROOF), "de+exact")
        if (
            self.incumbent.best is not None
            and self.prover.can_raise_bound
            and not budget.repeatable
        ):
            self._attempt(budget)
        self._prove(budget, small=budget.repeatable)

    def _beside_evolution(
        self, budget: Budget, phase: Callable[[Budget], object], alone: float = Share.TAKEN_FROM_DE
    ) -> None:
        """Run a phase on one core while DE has the others. With no other, it gets `alone`."""
        if self.workers == 1 or budget.repeatable:
            phase(budget.share(alone))
            return
        both = budget.share()
        with ThreadPoolExecutor(1) as thread:
            evolving = thread.submit(self.evolution.run, both, spare=1)
            try:
                phase(both)
            finally:
                both.deadline.cancel()
            evolving.result()

    def _on_all_cores(
        self, budget: Budget, phase: Callable[[Budget, np.random.Generator], object]
    ) -> None:
        """Run a phase on each core, until the first of them ends."""
        together = budget.share()

        def run(rng: np.random.Generator) -> None:
            try:
                phase(together, rng)
            finally:
                together.deadline.cancel()

        with ThreadPoolExecutor(self.workers) as threads:
            list(threads.map(run, self.rng.spawn(1 if budget.repeatable else self.workers)))
