"""Choosing among the plans of one cost: no unordered pieces, optional orders filled, remnants."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal

import numpy as np

from ...core.clock import Deadline
from ..model.instance import Cutting, Instance
from ..model.tidy import finished
from ..problem import Problem
from ..result import Plan, Result
from .joint.ledger import Goal, Ledger
from .joint.pool import every_layout, near_layouts
from .joint.search import GoalSearch

_MOST_LAYOUTS, _MOST_LAYOUTS_WITH_SETUPS = 1_500, 120
"""The most layouts that the integer program is likely to finish with in a second."""
_MOST_CELLS = 20_000
"""The most patterns times widths of a plan that is worked on. A larger one is only tidied."""
_GOAL_SHARE = 0.7
"""The most of the remaining time that one goal may take. Each outranks all that follow."""
_MOST_STEPS = 20
"""The most times that the layouts near a plan are searched for a better one."""


def has_ties(plan: Plan) -> bool:
    """Whether another plan of the same cost could be the better one."""
    orders = zip(plan.problem.orders, plan.produced, strict=True)
    return bool(plan.patterns) and (
        any(plan.surplus)
        or any(order.optional and made < order.wanted for order, made in orders)
        or plan.problem.rules.min_remnant is not None
    )


def break_ties(
    result: Result, solve: Callable[[Problem, Deadline], Result], exact: bool, deadline: Deadline
) -> Result:
    """The result with the best plan that is found in time and costs no more.

    The goals, in turn, are the fewest pieces that nobody ordered, the most width for optional
    orders once the others have their quantities, the most width back in stock, and few patterns.
    For the first, a job that is large or has setups is solved again with a slight cost on surplus.
    Then, if `exact` solvers may be used, a small job is searched whole, and a larger one among the
    layouts near its own.
    """
    plan = result.plan
    assert plan is not None
    ledger = Ledger([plan.problem])
    (account,) = ledger.accounts
    instance = account.instance
    if len(plan.patterns) * len(instance.widths) > _MOST_CELLS:
        return result
    most = _MOST_LAYOUTS_WITH_SETUPS if instance.counts_setups else _MOST_LAYOUTS
    everything = every_layout(account, most) if exact else None
    goals = _further_goals(ledger) if exact else []
    fewest = not any(plan.surplus)
    if not fewest and (everything is None or instance.counts_setups):
        last = everything is None and not goals
        again = solve(_frugal(plan, instance), deadline.share(1 if last else _GOAL_SHARE))
        other, fewest = Plan(plan.problem, again.patterns), again.status == "optimal"
        if again.plan and (other.cost, sum(other.surplus)) < (plan.cost, sum(plan.surplus)):
            plan, result = other, replace(result, plan=other, method=again.method)
    if not goals and (fewest or everything is None):
        return result
    given = account.cutting(plan)
    if (best := _best_in_turn(ledger, goals, given, everything, deadline)) is given:
        return result
    method = "de+exact" if result.method == "de" else result.method
    return replace(result, plan=instance.plan(finished(instance, best, split=True)), method=method)


def _frugal(plan: Plan, instance: Instance) -> Problem:
    """The problem in which all of the plan's surplus costs less than one step of cost more."""
    rules = plan.problem.rules
    slight = Decimal(f"{instance.grain / 2 / sum(plan.surplus):.0e}")
    return replace(plan.problem, rules=replace(rules, surplus_cost=rules.surplus_cost + slight))


def _further_goals(ledger: Ledger) -> list[Goal]:
    instance, goals = ledger.accounts[0].instance, []
    if instance.optional.any():
        goals += [ledger.underrun_width(), ledger.untaken_width()]
    if instance.problem.rules.min_remnant is not None:
        goals.append(ledger.width_used_up())
    return goals


def _best_in_turn(
    ledger: Ledger,
    goals: list[Goal],
    given: Cutting,
    everything: Cutting | None,
    deadline: Deadline,
) -> Cutting:
    (account,), rng = ledger.accounts, np.random.default_rng(0)
    search = GoalSearch(ledger, ledger.cost())
    search.offer((given,))
    if account.instance.optional.any():  # Not even a reel that costs nothing is added for them.
        ledger.program.put(ledger.program.rows(high=given.runs.sum()), account.reels)
    best, unordered, patterns = given, ledger.unordered_pieces(), ledger.patterns()
    for goal in (unordered, *goals, patterns):
        search, time = search.then(goal), deadline.share(_GOAL_SHARE)
        if (goal is patterns and best is given) or (goal is unordered and everything is None):
            continue
        for _ in range(_MOST_STEPS if everything is None else 1):
            if search.settled or time.expired:
                break
            search.choose([everything or near_layouts(account, best, _MOST_LAYOUTS, rng)], time)
            if search.best is None or search.best[0] is best:
                break
            best = search.best[0]
    return best
