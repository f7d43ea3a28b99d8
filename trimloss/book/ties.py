"""Choosing among the plans of one cost: no unordered pieces, optional orders filled, remnants."""

import numpy as np

from ...core.clock import Deadline
from ..model.tidy import finished
from ..result import Plan
from .joint.ledger import Goal, Ledger
from .joint.pool import every_layout, near_layouts
from .joint.search import MOST_LAYOUTS_WITH_SETUPS, GoalSearch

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


def break_ties(plan: Plan, deadline: Deadline) -> Plan:
    """The best plan that costs no more, or the plan itself if none is found in time.

    The goals, in turn, are the fewest pieces that nobody ordered, the most width for optional
    orders once the others have their quantities, the most width back in stock, and few patterns.
    A small job is searched whole, and a larger one among the layouts near its own.
    """
    ledger = Ledger([plan.problem])
    (account,) = ledger.accounts
    instance, given = account.instance, account.cutting(plan)
    if given.counts.size > _MOST_CELLS:
        return plan
    search = GoalSearch(ledger, ledger.cost())
    search.offer((given,))
    if instance.optional.any():  # Reels that cost nothing must not be added for optional pieces.
        ledger.program.put(ledger.program.rows(high=plan.reels), account.reels)
    everything, rng = every_layout(account, MOST_LAYOUTS_WITH_SETUPS), np.random.default_rng(0)
    *goals, few_patterns = _goals(ledger)
    best = given
    for goal in (*goals, few_patterns):
        if goal is few_patterns and best is given:
            return plan
        search, time = search.then(goal), deadline.share(_GOAL_SHARE)
        for _ in range(_MOST_STEPS if everything is None else 1):
            if search.settled or time.expired:
                break
            layouts = everything or near_layouts(account, best, MOST_LAYOUTS_WITH_SETUPS, rng)
            search.choose([layouts], time)
            if search.best is None or search.best[0] is best:
                break
            best = search.best[0]
    return instance.plan(finished(instance, best, split=True))


def _goals(ledger: Ledger) -> list[Goal]:
    instance, goals = ledger.accounts[0].instance, [ledger.unordered_pieces()]
    if instance.optional.any():
        goals += [ledger.underrun_width(), ledger.untaken_width()]
    if instance.problem.rules.min_remnant is not None:
        goals.append(ledger.width_used_up())
    return [*goals, ledger.patterns()]
