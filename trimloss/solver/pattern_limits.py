"""The cheapest plan for each limit on patterns. A plan or a bound found for one serves others."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..model.bounds import fewest_patterns
from ..model.incumbent import Incumbent
from ..model.instance import Instance, cheaper
from ..problem import Problem
from ..result import Result
from .phases import Solvers
from .planner import Planner

CHEAPEST_SHARE = 0.25
"""The share of the budget for the plan with no limit, which is mostly proved well within it."""
ANY_PLAN_SHARE = 0.7
"""The share of the rest that follows if that gave no plan, since all else starts from one."""
SIMPLIFY_SHARE = 0.2
"""The share for cutting that plan's patterns, each of which would be another limit to try."""
LIMITS_A_PASS = 16
"""The most limits that are tried in one pass."""
PASSES = (("de", 0.1), ("de", 0.2), ("auto", 0.4), ("de", 0.5), ("auto", 0.6), ("de", 1.0))
"""The method of each pass under "auto", and its share of what is left of the budget."""


def trace_front(planner: Planner, problem: Problem) -> list[Result]:
    """Solve with no limit on patterns, and then in passes under lower ones. See `tradeoff`."""
    instance = Instance.of(problem)
    if refusal := planner.refusal(instance):
        return [refusal]
    top = planner.solvers(instance)
    top.run(planner.method, planner.budget.share(CHEAPEST_SHARE))
    if top.incumbent.best is None:
        top.run(planner.method, planner.budget.share(ANY_PLAN_SHARE))
    if top.incumbent.best is None:
        return [planner.result(top.incumbent)]

    if planner.method != "exact":
        top.simplify(planner.budget.share(SIMPLIFY_SHARE))
    by_limit = {instance.max_patterns: top}
    for method, share in PASSES:
        method = method if planner.method == "auto" else planner.method
        budget, limits = planner.budget.share(share), _open_limits(by_limit, top.incumbent)
        for done, limit in enumerate(limits):
            if not budget.deadline.expired and limit in _open_limits(
                by_limit, top.incumbent, limits
            ):
                if limit not in by_limit:
                    by_limit[limit] = top.on(_limited(instance, limit))
                _exchange(by_limit)
                by_limit[limit].run(
                    method, budget.share(1 / min(len(limits) - done, LIMITS_A_PASS // 2))
                )
                _exchange(by_limit)
    return _front(planner, [by_limit[limit].incumbent for limit in sorted(by_limit)])


def _limited(instance: Instance, limit: int) -> Incumbent:
    limited = replace(
        instance, run_limits=instance.run_limits[:limit], setups=instance.setups[: limit + 1]
    )
    return Incumbent(limited)


def _open_limits(
    by_limit: dict[int, Solvers], top: Incumbent, among: list[int] | None = None
) -> list[int]:
    """Limits worth more work, fewest patterns first: up to those of the cheapest plan."""
    assert top.best is not None
    fewest, most = max(fewest_patterns(top.instance), 1), len(top.best.cutting)
    if among is None:
        among = list(range(fewest, most + 1))
        if len(among) > LIMITS_A_PASS:
            among = sorted(
                set(np.geomspace(fewest, most, LIMITS_A_PASS).round().astype(int).tolist())
            )
    return [n for n in among if n <= most and not (n in by_limit and by_limit[n].incumbent.settled)]


def _exchange(by_limit: dict[int, Solvers]) -> None:
    """Hand plans to the looser limits, and plans and bounds to the tighter ones."""
    incumbents = [by_limit[limit].incumbent for limit in sorted(by_limit)]
    for giver, taker in pairwise(incumbents):
        taker.adopt(giver.materials)
        if giver.best is not None:
            taker.offer(giver.best.cutting, giver.best.method)
    for giver, taker in pairwise(incumbents[::-1]):
        taker.price(giver.duals)
        taker.adopt(giver.materials)
        if giver.best is not None:
            taker.offer(giver.best.cutting, giver.best.method)


def _front(planner: Planner, incumbents: list[Incumbent]) -> list[Result]:
    """Plans move down to every limit that they meet, so each is judged at its tightest."""
    front: list[Result] = []
    for incumbent in incumbents:
        if incumbent.best is not None:
            result = planner.result(incumbent)
            if not front or cheaper(result.cost or 0, front[-1].cost or 0):
                front = [*(r for r in front if len(r.patterns) < len(result.patterns)), result]
    return front
