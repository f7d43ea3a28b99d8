"""Planning all the jobs of an order book, in one time limit and from one store of reels."""

import functools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from ...core.clock import Deadline
from ...core.controls import DEFAULT_SECONDS, Controls
from ...core.errors import InputError
from ...core.files import StrPath
from ..checker import check
from ..due_dates import urgencies
from ..knives import sequence
from ..reading.order_book import Job, OrderBook
from ..reading.plan_file import PlanFile, read_plan
from ..result import Result
from ..solver.front import tradeoff
from .keeping import closed_result, kept_patterns, remainders, with_kept
from .phases import Phases, divided, turns
from .placing import patterns_of
from .schedule import Schedule
from .steps import merged_turns
from .store import overdrawn

Progress = Callable[[Job, Result], object]

FINISHING_SECONDS = 0.6
"""The time that is kept back to order the knives and check the plan."""


def plan_book(
    book: OrderBook,
    *,
    time_limit: float | Deadline | None = None,
    max_evals: int | None = None,
    progress: Progress | None = None,
    keep: PlanFile | Schedule | StrPath | None = None,
    keep_patterns: Iterable[int] | None = None,
    partial: bool = False,
    **options: Any,
) -> Schedule:
    """Plan every job of a book, in running order and knife order. Ctrl-C gives the best so far.

    Args:
        book: What `read_orders` gives.
        time_limit: The most seconds for the whole book, or a `Deadline` that can be cancelled.
        max_evals: The most vectors that DE decodes for the whole book.
        progress: Gets a job and its result so far, as if all stock were its own, from any thread.
        keep: An earlier plan whose patterns run first, as they are. The stock is that before them.
        keep_patterns: The numbers of the patterns to keep, from 1. By default all are kept.
        partial: Whether to deliver as much as can be, by priority, if not every order can be met.
        **options: Those of `plan`: `method`, `encoding`, `algorithm`, `seed` and `workers`.

    Returns:
        The schedule. If it is not `complete`, its `reason` says why.

    Raises:
        InputError: An argument is out of range, or a kept pattern breaks a rule.
    """
    deadline = _deadline(time_limit, max_evals, options.get("method"))
    previous = _plan_file(keep)
    if previous is None and keep_patterns is not None:
        raise InputError("patterns to keep need the plan that they are in: give --keep")
    kept = [] if previous is None else kept_patterns(book, previous, keep_patterns)
    problems = [job.problem for job in book.jobs]
    held = [patterns_of(kept, job) for job in range(len(problems))]
    rests = {job: rest for job, rest in enumerate(remainders(problems, kept)) if rest}
    jobs = list(rests)

    def whole(index: int, result: Result) -> Result:
        return with_kept(problems[jobs[index]], held[jobs[index]], result)

    def report(index: int, result: Result) -> None:
        if progress is not None:
            progress(book.jobs[jobs[index]], whole(index, result))

    phases = Phases(list(rests.values()), partial, max_evals, progress and report, options)
    with deadline.cancelled_by_interrupt():
        sharing = phases.run(deadline)
        found = {jobs[index]: whole(index, each) for index, each in enumerate(sharing.results)}
        results = [
            found.get(job) or closed_result(problem, held[job], partial)
            for job, problem in enumerate(problems)
        ]
        ranks = [
            urgencies(r.plan, len(h)) if r.plan else [] for r, h in zip(results, held, strict=True)
        ]
        effort = _knife_effort(deadline) / len(results)
        results = [_ready(each, effort, own) for each, own in zip(results, ranks, strict=True)]
    if faults := overdrawn(result.plan for result in results if result.plan):
        raise RuntimeError(f"the plans failed their check: {faults[0]}")
    first = [each.job for each in kept if results[each.job].plan]
    schedule = Schedule(
        book,
        tuple(results),
        turns=merged_turns(ranks, first),
        kept=len(first),
        previous=previous,
        shortfall=sharing.shortfall,
    )
    if sharing.bound is None or schedule.cost is None:
        return schedule
    gap = sum(result.cost or 0 for result in sharing.results) - sharing.bound
    return replace(schedule, joint_bound=float(f"{schedule.cost - max(gap, 0):.12g}"))


def tradeoff_book(
    book: OrderBook,
    *,
    time_limit: float | Deadline | None = None,
    max_evals: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> list[list[Schedule]]:
    """Find each job's front of waste against patterns. Each job may use all the stock.

    Args:
        book: What `read_orders` gives.
        time_limit: The most seconds for the whole book, or a `Deadline` that can be cancelled.
        max_evals: The most vectors that DE decodes for the whole book.
        progress: Gets a job and its latest result, from any thread.
        **options: Those of `tradeoff`: `method`, `algorithm`, `seed` and `workers`.

    Returns:
        For each job, a schedule of that job alone for each plan that `tradeoff` finds.

    Raises:
        InputError: An argument is out of range.
    """
    deadline = _deadline(time_limit, max_evals, options.get("method"))
    budget = divided(max_evals, len(book.jobs))
    problems = [job.problem for job in book.jobs]
    fronts: dict[int, list[Schedule]] = {}
    with deadline.cancelled_by_interrupt():
        for index, time in turns(problems, range(len(problems)), deadline):
            job = book.jobs[index]
            report = progress and functools.partial(progress, job)
            front = tradeoff(
                job.problem, time_limit=time, max_evals=budget, progress=report, **options
            )
            effort = _knife_effort(deadline) / len(book.jobs) / len(front)
            fronts[index] = [_of_one_job(book, job, _ready(result, effort)) for result in front]
    return [fronts[index] for index in sorted(fronts)]


def _deadline(
    limit: float | Deadline | None, max_evals: int | None, method: str | None
) -> Deadline:
    if isinstance(limit, Deadline):
        return limit
    controls = Controls(method=method or "auto", time_limit=limit, max_evals=max_evals)
    seconds = controls.start(DEFAULT_SECONDS).seconds
    return Deadline(max(seconds - FINISHING_SECONDS, seconds / 2))


def _knife_effort(deadline: Deadline) -> float:
    """Under a very short limit, the knives get no more time than the search had."""
    return min(deadline.seconds / FINISHING_SECONDS, 1.0)


def _plan_file(keep: PlanFile | Schedule | StrPath | None) -> PlanFile | None:
    if isinstance(keep, PlanFile | None):
        return keep
    return read_plan(keep.to_dict() if isinstance(keep, Schedule) else keep)


def _ready(result: Result, effort: float, ranks: Sequence[float] | None = None) -> Result:
    """The result in running order. What is shown has passed the checker in that very form."""
    if result.plan is None:
        return result
    ordered = sequence(result.plan, effort, urgencies=ranks)
    if faults := check(ordered):
        raise RuntimeError(f"a plan failed its check: {faults[0]}")
    return replace(result, plan=ordered)


def _of_one_job(book: OrderBook, job: Job, result: Result) -> Schedule:
    """A schedule of one job, under the rules that it was planned with."""
    rules = result.plan.problem.rules if result.plan else job.problem.rules
    return Schedule(
        replace(book, jobs=(job,), machine=replace(book.machine, rules=rules)), (result,)
    )
