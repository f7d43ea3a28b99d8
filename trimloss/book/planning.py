"""Planning all the jobs of an order book, in one time limit and from one store of reels."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any

from ...core.clock import Deadline
from ...core.controls import DEFAULT_SECONDS, Controls, checked_budget
from ...core.errors import require_count
from ..checker import check
from ..knives import sequence
from ..problem import Problem
from ..reading.order_book import Job, OrderBook
from ..result import Result
from ..solver.entry import plan
from ..solver.front import tradeoff
from .schedule import Schedule
from .shared_stock import is_shared, share_out

Progress = Callable[[Job, Result], object]

_FINISHING_SECONDS = 0.6
"""Kept back to order the knives, check the plan and show it."""


def plan_book(
    book: OrderBook,
    *,
    time_limit: float | Deadline | None = None,
    max_evals: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Schedule:
    """Plan each job, in running order and knife order. Ctrl-C returns the best so far.

    The limits are for the whole book. `options` are those of `plan`: `method`, `encoding`,
    `algorithm`, `seed` and `workers`.
    """
    deadline = book_deadline(time_limit, max_evals, options.get("method"))
    passes = 3 if is_shared(book) else 1
    budget = _divided(max_evals, passes * len(book.jobs))
    spent = [Result("unknown", "")] * len(book.jobs)

    def solve(index: int, problem: Problem, time: Deadline) -> Result:
        job = book.jobs[index]  # the costs of any other form of its problem would mislead
        report = partial(progress, job) if progress and problem is job.problem else None
        result = plan(problem, time_limit=time, max_evals=budget, progress=report, **options)
        spent[index] = replace(
            result,
            evaluations=spent[index].evaluations + result.evaluations,
            seconds=spent[index].seconds + result.seconds,
        )
        return result

    with deadline.cancelled_by_interrupt():
        alone = spent.copy()
        # A job that got no plan in its share has a second turn, if the others left time.
        for _ in range(2 if max_evals is None else 1):
            waiting = [index for index, result in enumerate(alone) if result.status == "unknown"]
            for index, time in _turns(book, waiting, deadline.share(1 if passes == 1 else 0.5)):
                alone[index] = solve(index, book.jobs[index].problem, time)
            if deadline.expired:
                break
        results = share_out(book, alone, solve, deadline)
        ready = (
            replace(
                _ready(result, 1 / len(results)),
                evaluations=total.evaluations,
                seconds=total.seconds,
            )
            for result, total in zip(results, spent, strict=True)
        )
        return Schedule(book, tuple(ready))


def tradeoff_book(
    book: OrderBook,
    *,
    time_limit: float | Deadline | None = None,
    max_evals: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> list[list[Schedule]]:
    """For each job, the plans that `tradeoff` finds. Each job may use all the stock."""
    deadline = book_deadline(time_limit, max_evals, options.get("method"))
    budget = _divided(max_evals, len(book.jobs))
    fronts: dict[int, list[Schedule]] = {}
    with deadline.cancelled_by_interrupt():
        for index, time in _turns(book, range(len(book.jobs)), deadline):
            job = book.jobs[index]
            report = progress and partial(progress, job)
            front = tradeoff(
                job.problem, time_limit=time, max_evals=budget, progress=report, **options
            )
            effort = 1 / len(book.jobs) / len(front)
            fronts[index] = [_alone(book, job, _ready(result, effort)) for result in front]
    return [fronts[index] for index in sorted(fronts)]


def book_deadline(
    time_limit: float | Deadline | None, max_evals: int | None, method: str | None
) -> Deadline:
    """The one deadline of a book. With neither limit, it is the default of `plan`.

    Loading the solvers and finishing the plan count against the limit, up to half of it.
    """
    if isinstance(time_limit, Deadline):
        return time_limit
    controls = Controls(method=method or "auto", time_limit=time_limit, max_evals=max_evals)
    limit = controls.start(DEFAULT_SECONDS)
    import_module("..solver.planner", __package__)  # else the first job's share would pay for numba
    return Deadline(max(limit.remaining - _FINISHING_SECONDS, limit.seconds / 2))


def _divided(max_evals: int | None, parts: int) -> int | None:
    if (max_evals := checked_budget(max_evals)) is None:
        return None
    require_count("the most evaluations", max_evals, least=parts)
    return max_evals // parts


def _turns(
    book: OrderBook, jobs: Iterable[int], deadline: Deadline
) -> Iterator[tuple[int, Deadline]]:
    """Small jobs go first, so that the time they do not need passes to the large ones."""
    sizes = {at: len({order.width for order in book.jobs[at].problem.orders}) for at in jobs}
    left = sum(sizes.values())
    for index in sorted(sizes, key=sizes.__getitem__):
        yield index, deadline.share(sizes[index] / left)
        left -= sizes[index]


def _ready(result: Result, effort: float) -> Result:
    """The result in running order. What is shown has passed the checker in that very form."""
    if result.plan is None:
        return result
    ordered = sequence(result.plan, effort)
    if faults := check(ordered):
        raise RuntimeError(f"a plan failed its check: {faults[0]}")
    return replace(result, plan=ordered)


def _alone(book: OrderBook, job: Job, result: Result) -> Schedule:
    """A schedule of one job, under the rules that it was planned with."""
    rules = result.plan.problem.rules if result.plan else job.problem.rules
    return Schedule(
        replace(book, jobs=(job,), machine=replace(book.machine, rules=rules)), (result,)
    )
