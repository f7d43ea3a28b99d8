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
    """Find the plans that no other beats in both patterns and cost.

    Setups are free here, so a cost is that of reels and surplus, and a status and a bound speak
    of the plans with no more patterns.

    Args:
        problem: The orders, the stock and the rules.
        method, algorithm, seed, time_limit, max_evals, workers: As for `plan`. The limits are those
            of the whole front.
        progress: Gets the latest result under any limit on patterns, from any thread.

    Returns:
        A result for each plan, fewest patterns first. If there is no plan, there is one result,
        whose `reason` says why.

    Raises:
        InputError: An argument is out of range, or the orders need more patterns than a plan may
            have.
    """
    from .pattern_limits import trace_front
    from .planner import Planner  # numba is slow to import

    controls = Controls(method, algorithm, seed, time_limit, max_evals, workers)
    planner = Planner.of(controls, progress)
    rules = replace(problem.rules, setup_cost=Decimal(0), setup_step=Decimal(0))
    with planner.budget.deadline.cancelled_by_interrupt():
        return trace_front(planner, replace(problem, rules=rules))
