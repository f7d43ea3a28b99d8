"""What `plan` and `tradeoff` share: their settings, and the way from a board to a result."""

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
from ..model.incumbent import Board
from ..model.instance import Instance, below
from ..model.tidy import finished
from ..problem import MAX_PATTERNS, Problem
from ..result import Result
from .infeasibility import blamed_rules, evident_reason
from .phases import Solvers

PROGRESS_SHARE = 0.05
"""Of the time, and of one second more. Reports that would take more are skipped."""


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
        return Solvers(Board(instance, self._report), self.algorithm, self.rng, self.workers)

    def refusal(self, instance: Instance) -> Result | None:
        """The result for an instance that evidently has no plan."""
        if instance.max_patterns == MAX_PATTERNS < fewest_patterns(instance):
            raise InputError(f"the orders need more than {MAX_PATTERNS:,} patterns, the limit")
        reason = evident_reason(instance, self.budget.share(0.2).deadline)
        return None if reason is None else Result("infeasible", "exact", reason=reason)

    def result(self, board: Board, *, final: bool = True) -> Result:
        """What is on the board. Any plan has passed the checker."""
        best, bound, instance = board.best, board.bound, board.instance
        method = "de" if self.method in ("de", "direct") else "exact"
        result = Result(
            "unknown", method, evaluations=self.budget.spent, seconds=self.budget.deadline.elapsed
        )
        if best is None and board.settled:
            reason = blamed_rules(instance.problem, self._has_plan) if final else ""
            return replace(result, status="infeasible", method="exact", reason=reason)
        if best is None:
            reason = "no plan was found, and none is ruled out; allow more time or relax a rule"
            return replace(result, bound=_rounded(bound), reason=reason)
        plan = instance.plan(finished(instance, best.cutting) if final else best.cutting)
        if faults := check(plan):
            raise RuntimeError(f"a solver made a plan that breaks a rule: {faults[0]}")
        proved = not below(bound, float(plan.cost))
        status, bound = ("optimal", float(plan.cost)) if proved else ("feasible", _rounded(bound))
        return replace(result, status=status, method=best.method, plan=plan, bound=bound)

    def _report(self, board: Board) -> None:
        clock = self.budget.deadline
        before = clock.elapsed
        if self.progress is not None and self._reporting <= PROGRESS_SHARE * (before + 1):
            self.progress(self.result(board, final=False))
            self._reporting += clock.elapsed - before

    def _has_plan(self, problem: Problem) -> bool:
        board = Board(Instance.of(problem))
        if not board.settled:
            deadline = self.budget.deadline.share(0.3)
            board.on_change = lambda board: board.best and deadline.cancel()
            Solvers(board, None, self.rng, 1).run("auto", Budget(deadline, 2_000))
        return board.best is not None


def _rounded(bound: float) -> float:
    """Without the noise of binary fractions."""
    return float(f"{bound:.12g}")
