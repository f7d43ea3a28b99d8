"""The front of waste against the number of patterns."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from typing import TYPE_CHECKING

from ...core.clock import Deadline
from ...core.controls import Controls
from ..problem import Problem
from ..result import Result

if TYPE_CHECKING:
    from ...core.registry import AlgorithmLike


def tradeoff(
    problem: Problem,
    *,
    method: str = "auto",
    algorithm: "AlgorithmLike | None" = None,
    seed: int | None = None,
    time_limit: float | Deadline | None = None,
    max_evals: int | None = None,
    workers: int = 1,
    progress: Callable[[Result], object] | None = None,
) -> list[Result]:
    """The plans that no other beats in both patterns and cost, fewest patterns first.

    Setups are free here, so a cost is that of reels and surplus, and a status and a bound speak
    of the plans with no more patterns. With no plan, the one result gives the reason.
    """
    from .pattern_limits import trace_front
    from .planner import Planner  # numba is slow to import

    controls = Controls(method, algorithm, seed, time_limit, max_evals, workers)
    planner = Planner.of(controls, progress)
    rules = replace(problem.rules, setup_cost=Decimal(0), setup_step=Decimal(0))
    with planner.budget.deadline.cancelled_by_interrupt():
        return trace_front(planner, replace(problem, rules=rules))
