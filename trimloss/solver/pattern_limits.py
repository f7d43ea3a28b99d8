"""The cheapest plan for each limit on patterns. A plan or a bound found for one serves others."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..model.bounds import fewest_patterns
from ..model.incumbent import Board
from ..model.instance import Instance, below
from ..problem import Problem
from ..result import Result
from .phases import Solvers
from .planner import Planner

RUNGS = 16
"""The most limits that are tried in one pass."""
PASSES = (("de", 0.1), ("de", 0.2), ("auto", 0.4), ("de", 0.5), ("auto", 0.6), ("de", 1.0))
"""The method of each pass under "auto", and its share of what is left of the budget."""


def climb(planner: Planner, problem: Problem) -> list[Result]:
    """See `tradeoff`."""
    instance = Instance.of(problem)
    if refusal := planner.refusal(instance):
        return [refusal]
    top = planner.solvers(instance)
    top.run(planner.method, planner.budget.share(0.25))
    if top.board.best is None:
        top.run(planner.method, planner.budget.share(0.7))
    if top.board.best is None:
        return [planner.result(top.board)]

    if planner.method != "exact":
        top.simplify(planner.budget.share(0.2))
    rungs = {instance.max_patterns: top}
    for method, share in PASSES:
        method = method if planner.method == "auto" else planner.method
        budget, limits = planner.budget.share(share), _open_limits(rungs, top.board)
        for done, limit in enumerate(limits):
            if not budget.deadline.expired and limit in _open_limits(rungs, top.board, limits):
                if limit not in rungs:
                    rungs[limit] = top.on(_limited(instance, limit))
                _exchange(rungs)
                rungs[limit].run(method, budget.share(1 / min(len(limits) - done, RUNGS // 2)))
                _exchange(rungs)
    return _front(planner, [rungs[limit].board for limit in sorted(rungs)])


def _limited(instance: Instance, limit: int) -> Board:
    limited = replace(
        instance, run_limits=instance.run_limits[:limit], setups=instance.setups[: limit + 1]
    )
    return Board(limited)


def _open_limits(
    rungs: dict[int, Solvers], top: Board, among: list[int] | None = None
) -> list[int]:
    """Limits worth more work, fewest patterns first: up to those of the cheapest plan."""
    assert top.best is not None
    fewest, most = max(fewest_patterns(top.instance), 1), len(top.best.cutting)
    if among is None:
        among = list(range(fewest, most + 1))
        if len(among) > RUNGS:
            among = sorted(set(np.geomspace(fewest, most, RUNGS).round().astype(int).tolist()))
    return [n for n in among if n <= most and not (n in rungs and rungs[n].board.settled)]


def _exchange(rungs: dict[int, Solvers]) -> None:
    """Hand plans up the ladder and, with bounds, down."""
    boards = [rungs[limit].board for limit in sorted(rungs)]
    for giver, taker in pairwise(boards):
        if giver.best is not None:
            taker.offer(giver.best.cutting, giver.best.method)
    for giver, taker in pairwise(boards[::-1]):
        taker.price(giver.duals)
        taker.prove(giver.bound)
        if giver.best is not None:
            taker.offer(giver.best.cutting, giver.best.method)


def _front(planner: Planner, boards: list[Board]) -> list[Result]:
    """Plans move down to every limit that they meet, so each is judged at its tightest."""
    front: list[Result] = []
    for board in boards:
        if board.best is not None:
            result = planner.result(board)
            if not front or below(result.cost or 0, front[-1].cost or 0):
                front = [*(r for r in front if len(r.patterns) < len(result.patterns)), result]
    return front
