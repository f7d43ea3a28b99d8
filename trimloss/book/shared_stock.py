"""Sharing limited stock among jobs.

Each job is first planned as if the stock were all its own, which gives bounds that hold for the
whole book. If those plans overdraw the store, every job is planned to spare the limited widths,
and then the reels that are left go first to the jobs that save the most for each.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from decimal import Decimal

from ...core.clock import Deadline
from ..problem import Problem
from ..reading.order_book import OrderBook
from ..result import Plan, Result
from .schedule import stock_used

Solve = Callable[[int, Problem, Deadline], Result]
"""Plans a form of the problem of the job at an index."""

_SCARCITY = 100
"""How many times dearer a limited reel is made, to be spared."""


def is_shared(book: OrderBook) -> bool:
    return len(book.jobs) > 1 and any(stock.count is not None for stock in book.machine.stocks)


def share_out(
    book: OrderBook, alone: list[Result], solve: Solve, deadline: Deadline
) -> list[Result]:
    """Results that together stay within the stock, from those that each job got `alone`."""
    if _fits(book, alone):
        return alone
    if reason := _shortage(book):
        return [replace(result, status="infeasible", plan=None, reason=reason) for result in alone]
    wishes = {index: result for index, result in enumerate(alone) if result.plan is not None}
    held = _reserve(book, wishes, solve, deadline.share(0.5))
    turns = sorted(held, key=lambda index: -_saving(book, held[index], wishes[index]))
    for turn, index in enumerate(turns):
        others = [result for other, result in held.items() if other != index]
        result = wishes[index]
        if not _fits(book, [*others, result]):
            time = deadline.share(1 / (len(turns) - turn))
            result = _rebased(book, index, solve(index, _with_rest(book, index, others), time))
        if result.plan and result.plan.cost < _plan(held[index]).cost:
            held[index] = result
    return [_judged(held.get(index), first) for index, first in enumerate(alone)]


def _reserve(
    book: OrderBook, wishes: dict[int, Result], solve: Solve, deadline: Deadline
) -> dict[int, Result]:
    """Sparing plans for as many jobs as the stock allows. The widest pieces choose first."""
    held = {index: wish for index, wish in wishes.items() if not _limited_width(book, wish)}
    turns = sorted(
        wishes.keys() - held.keys(), key=lambda index: -max(_plan(wishes[index]).pieces, default=0)
    )
    for turn, index in enumerate(turns):
        problem = _sparing(_with_rest(book, index, held.values()))
        result = solve(index, problem, deadline.share(1 / (len(turns) - turn)))
        if result.plan is not None:
            held[index] = _rebased(book, index, result)
        elif _fits(book, [*held.values(), wishes[index]]):
            held[index] = wishes[index]
    return held


def _sparing(problem: Problem) -> Problem:
    """The problem in which little but the width of limited stock counts."""
    widest = max(stock.width for stock in problem.stocks)
    stocks = [
        replace(
            stock, cost=round((1 if stock.count is None else _SCARCITY) * stock.width / widest, 4)
        )
        for stock in problem.stocks
    ]
    free = dict.fromkeys(["setup_cost", "setup_step", "surplus_cost"], Decimal(0))
    return replace(problem, stocks=tuple(stocks), rules=replace(problem.rules, **free))


def _with_rest(book: OrderBook, index: int, others: Iterable[Result]) -> Problem:
    """A job's problem, with the stock that the other jobs leave."""
    used = stock_used(*map(_plan, others))
    stocks = [
        stock if stock.count is None else replace(stock, count=stock.count - used[stock.width])
        for stock in book.machine.stocks
    ]
    return replace(book.jobs[index].problem, stocks=tuple(stocks))


def _rebased(book: OrderBook, index: int, result: Result) -> Result:
    """The result with its plan priced as the job's own problem prices it."""
    return replace(result, plan=result.plan and Plan(book.jobs[index].problem, result.patterns))


def _judged(result: Result | None, alone: Result) -> Result:
    """Only the bound from all the stock holds for the book, so only that can prove a plan."""
    if alone.plan is None:
        return alone
    if result is None:
        reason = "no plan was found with the limited stock that the other jobs leave"
        return replace(alone, status="unknown", plan=None, reason=reason)
    proved = alone.status == "optimal" and _plan(result).cost == alone.plan.cost
    return replace(result, status="optimal" if proved else "feasible", bound=alone.bound)


def _shortage(book: OrderBook) -> str:
    """A proof that no plan exists: all stock is limited, and too little of it."""
    stocks, problems = book.machine.stocks, [job.problem for job in book.jobs]
    if any(stock.count is None for stock in stocks):
        return ""
    needs = [sum(order.width * each.least(order) for order in each.orders) for each in problems]
    widest = max(stock.width for stock in stocks)
    reels, reels_held = (
        sum(math.ceil(need / widest) for need in needs),
        sum(s.count or 0 for s in stocks),
    )
    if reels > reels_held:
        return f"the jobs together need at least {reels} reels, and {reels_held} are in stock"
    if sum(needs) > (width_held := sum(stock.width * (stock.count or 0) for stock in stocks)):
        return f"the jobs together need a width of {sum(needs)}, and the stock has {width_held}"
    return ""


def _fits(book: OrderBook, results: Iterable[Result]) -> bool:
    used = stock_used(*(result.plan for result in results if result.plan is not None))
    return all(s.count is None or used[s.width] <= s.count for s in book.machine.stocks)


def _limited_width(book: OrderBook, result: Result) -> float:
    used = stock_used(_plan(result))
    return float(sum(s.width * used[s.width] for s in book.machine.stocks if s.count is not None))


def _saving(book: OrderBook, held: Result, wish: Result) -> float:
    """What a job would save for each unit of limited width that it got."""
    extra = _limited_width(book, wish) - _limited_width(book, held)
    return float(_plan(held).cost - _plan(wish).cost) / extra if extra > 0 else math.inf


def _plan(result: Result) -> Plan:
    assert result.plan is not None
    return result.plan
