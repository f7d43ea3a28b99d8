"""Re-planning: the patterns that are held as they are, and the problem that they leave."""

import bisect
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal

from ...core.errors import InputError
from ..checker import check
from ..problem import Order, Problem
from ..reading.order_book import OrderBook
from ..reading.plan_file import PlanFile
from ..result import Pattern, Plan, Result
from ..rules import Rules
from ..values import as_list, checked_count
from .partial import partial_plan
from .placing import Placed, faults_of, patterns_of, place
from .store import drawn, with_less_stock


def kept_patterns(book: OrderBook, file: PlanFile, numbers: Iterable[int] | None) -> list[Placed]:
    """The patterns with these numbers, or all, in their old order. They must keep the rules."""
    if numbers is not None:
        name, count = f"{file.place}: the number of a pattern to keep", len(file.entries)
        numbers = sorted({checked_count(name, number, 1, count) for number in numbers})
    placed = place(book, file, numbers)
    unfinished = [
        partial_plan(
            replace(job.problem, rules=replace(job.problem.rules, min_reels=0)),
            patterns_of(placed, index),
        )
        for index, job in enumerate(book.jobs)
    ]
    if faults := faults_of(book, placed, unfinished):
        raise InputError(
            f"{file.place}: the kept patterns do not suit the orders and rules: {faults[0]}; keep "
            "others with --keep-patterns, or let the orders take what has been cut"
        )
    return placed


def remainders(problems: Sequence[Problem], kept: Sequence[Placed]) -> list[Problem | None]:
    """What is left to plan of each job. It is `None` for a job that may have no more patterns."""
    if not kept:
        return list(problems)
    plans = [Plan(problem, patterns_of(kept, job)) for job, problem in enumerate(problems)]
    taken = drawn(plans)
    rests = map(_remainder, plans)
    return [rest and with_less_stock(rest, taken) for rest in rests]


def with_kept(problem: Problem, kept: tuple[Pattern, ...], rest: Result) -> Result:
    """The result for a whole job, from that for what its kept patterns leave."""
    plan = rest.plan and partial_plan(problem, kept + rest.patterns)
    if plan and rest.status == "optimal":
        return replace(rest, plan=plan, bound=float(plan.cost))
    bound = None if rest.bound is None else rest.bound + float(Plan(problem, kept).cost)
    return replace(rest, plan=plan, bound=bound)


def closed_result(problem: Problem, kept: tuple[Pattern, ...], partial: bool) -> Result:
    """The result for a job whose kept patterns are all that the rules allow it."""
    plan = (partial_plan if partial else Plan)(problem, kept)
    if faults := check(plan):
        reason = f"the rules allow no pattern beside those that are kept, and {faults[0]}"
        return Result("infeasible", "exact", reason=reason)
    return Result("optimal", "exact", plan, float(plan.cost))


def _remainder(plan: Plan) -> Problem | None:
    problem = plan.problem
    if not plan.patterns:
        return problem
    if (rules := _rules_after(problem.rules, [pattern.runs for pattern in plan.patterns])) is None:
        return None
    pairs = zip(problem.orders, plan.produced, strict=True)
    orders = tuple(_order_after(problem, order, made) for order, made in pairs)
    return replace(problem, orders=orders, rules=rules)


def _order_after(problem: Problem, order: Order, made: int) -> Order:
    most = problem.most(order)
    return replace(
        order,
        quantity=max(order.quantity - made, 0),
        least=max(problem.least(order) - made, 0),
        most=None if most is None else most - made,
        filled=0 < order.quantity <= made,
    )


def _rules_after(rules: Rules, runs: list[int]) -> Rules | None:
    """The rules for further patterns. Each kept run takes the tightest limit that it meets."""
    kept = len(runs)
    if rules.max_patterns == kept:
        return None
    limits = None
    if rules.max_runs is not None:
        places = min(len(as_list(rules.max_runs)) + kept, rules.max_patterns or 10**9)
        limits = [rules.run_limit(rank) or 0 for rank in reversed(range(places))]
        for length in runs:
            del limits[bisect.bisect_left(limits, length)]
        if limits[-1] < rules.min_runs:
            return None
    costs: list[Decimal] = as_list(rules.setup_cost)
    return replace(
        rules,
        max_patterns=rules.max_patterns and rules.max_patterns - kept,
        max_runs=limits,
        min_reels=max(rules.min_reels - sum(runs), 0),
        setup_cost=[cost + kept * rules.setup_step for cost in costs[kept:] or costs[-1:]],
    )
