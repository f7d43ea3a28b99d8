"""What `plan` and `tradeoff` share: their settings, and the way from an incumbent to a result."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ...core.algorithm import Algorithm
from ...core.controls import DEFAULT_SECONDS, Controls
from ...core.errors import InputError
from ...core.registry import resolve
from ..checker import check
from ..model.bounds import fewest_patterns
from ..model.budget import Budget
from ..model.incumbent import Incumbent
from ..model.instance import Instance, cheaper
from ..model.tidy import finished
from ..problem import MAX_PATTERNS, Problem
from ..result import Result
from .infeasibility import blamed_rules, evident_reason
from .phases import Solvers

PROGRESS_SHARE = 0.05
"""Reports are skipped once they have taken this fraction of the time so far plus a second."""
EVIDENT_SHARE = 0.2
"""The fraction of the time that may go into looking for an evident reason why there is no plan."""
BLAME_SHARE, BLAME_EVALUATIONS = 0.3, 2_000
"""What is spent on finding a plan without one rule, to tell whether that rule is to blame."""


@dataclass
class Planner:
    method: str
    """One of the methods of `Controls`, or "direct"."""
    algorithm: Algorithm[Any] | None
    rng: np.random.Generator
    workers: int
    budget: Budget
    progress: Callable[[Result], object] | None
    _reporting: float = 0.0
    """Seconds spent on reports."""

    @classmethod
    def of(cls, controls: Controls, progress: Callable[[Result], object] | None) -> Self:
        """Start the clock. The exact method repeats itself even when it is given no seed."""
        method, algorithm = controls.method, controls.algorithm
        seed = 0 if controls.seed is None and method == "exact" else controls.seed
        chosen = None if algorithm in (None, "auto") else resolve(algorithm)
        evaluations = controls.max_evals if controls.counted else None
        budget = Budget(controls.start(DEFAULT_SECONDS), evaluations)
        return cls(method, chosen, np.random.default_rng(seed), controls.threads, budget, progress)

    def solvers(self, instance: Instance) -> Solvers:
        return Solvers(Incumbent(instance, self._report), self.algorithm, self.rng, self.workers)

    def refusal(self, instance: Instance) -> Result | None:
        """The result for an instance that evidently has no plan."""
        if instance.max_patterns == MAX_PATTERNS < fewest_patterns(instance):
            raise InputError(f"the orders need more than {MAX_PATTERNS:,} patterns, the limit")
        reason = evident_reason(instance, self.budget.share(EVIDENT_SHARE).deadline)
        return None if reason is None else Result("infeasible", "exact", reason=reason)

    def result(self, incumbent: Incumbent, *, final: bool = True, split: bool = False) -> Result:
        """The incumbent as a result. Any plan has passed the checker.

        A `final` plan is tidied, and with `split` that may add patterns where they are free.
        """
        best, bound, instance = incumbent.best, incumbent.bound, incumbent.instance
        method = "de" if self.method in ("de", "direct") else "exact"
        result = Result(
            "unknown", method, evaluations=self.budget.spent, seconds=self.budget.deadline.elapsed
        )
        if best is None and incumbent.settled:
            reason = blamed_rules(instance.problem, self._has_plan) if final else ""
            return replace(result, status="infeasible", method="exact", reason=reason)
        if best is None:
            reason = "no plan was found, and none is ruled out; allow more time or relax a rule"
            return replace(result, bound=_rounded(bound), reason=reason)
        plan = instance.plan(
            finished(instance, best.cutting, split=split) if final else best.cutting
        )
        if faults := check(plan):
            raise RuntimeError(f"a solver made a plan that breaks a rule: {faults[0]}")
        proved = not cheaper(bound, float(plan.cost))
        status, bound = ("optimal", float(plan.cost)) if proved else ("feasible", _rounded(bound))
        return replace(result, status=status, method=best.method, plan=plan, bound=bound)

    def _report(self, incumbent: Incumbent) -> None:
        clock = self.budget.deadline
        before = clock.elapsed
        if self.progress is not None and self._reporting <= PROGRESS_SHARE * (before + 1):
            self.progress(self.result(incumbent, final=False))
            self._reporting += clock.elapsed - before

    def _has_plan(self, problem: Problem) -> bool:
        incumbent = Incumbent(Instance.of(problem))
        if not incumbent.settled:
            deadline = self.budget.deadline.share(BLAME_SHARE)
            incumbent.on_change = lambda incumbent: incumbent.best and deadline.cancel()
            Solvers(incumbent, None, self.rng, 1).run("auto", Budget(deadline, BLAME_EVALUATIONS))
        return incumbent.best is not None


def _rounded(bound: float) -> float:
    """Without the noise of binary fractions."""
    return float(f"{bound:.12g}")
