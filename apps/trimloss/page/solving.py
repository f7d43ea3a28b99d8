"""The program of the solver's process. One thread searches, and another listens for Stop."""

import threading
import time
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from ....core.child import serve
from ....core.clock import Deadline
from ....core.errors import InputError
from ....trimloss import (
    Plan,
    Schedule,
    check_book,
    plan_book,
    read_orders,
    read_plan,
    tradeoff_book,
)
from ....trimloss.book.keeping import kept_patterns
from .best import BestSoFar
from .drafts import Draft, draft_of, pattern_draft
from .search import Ending, Report, Task

Send = Callable[[Report], object]

_WARM_UP_SECONDS = 2
"""Enough to load each solver, and to compile it if this is its first use on the machine."""
_REPORT_SECONDS = 0.1
_REPORT_SHARE = 0.15
"""Reports are spaced so that they take no more than this fraction of the time."""
_PASSING_EFFORT = 0.02
"""The effort that goes into the order of the knives, in a plan that may soon be bettered."""


class _Worker:
    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1)
        self._stop = Deadline(_WARM_UP_SECONDS)
        self._thread.submit(plan_book, read_orders("sample:mill"), time_limit=self._stop)

    def hear(self, send: Send, message: Task | str) -> None:
        """Any message ends what is under way."""
        self._stop.cancel()
        if isinstance(message, Task):
            self._stop = Deadline()
            self._thread.submit(run, message, self._stop, send)


def run(search: Task, stop: Deadline, send: Send) -> None:
    """Do a search, and send its reports. Whatever goes wrong becomes its ending."""
    deadline = Deadline(search.seconds, within=stop)
    try:
        report = (_trade_off if search.goal == "tradeoff" else _plan)(search, deadline, send)
    except InputError as error:
        report = Report(ending=Ending("refused", str(error)))
    except Exception as error:
        cause = traceback.format_exception_only(error)[-1].strip()
        report = Report(ending=Ending("failed", cause))
        traceback.print_exc()
    ending = report.ending or Ending("stopped" if stop.cancelled else "done")
    send(report._replace(elapsed=deadline.elapsed, ending=ending))


def _plan(search: Task, deadline: Deadline, send: Send) -> Report:
    """The new plan is never worse than the present one, if that still suits the orders."""
    book = search.book
    locked = [number for number, each in enumerate(search.patterns, 1) if each["locked"]]
    present = read_plan(search.patterns)
    best = BestSoFar(book, [each.job for each in kept_patterns(book, present, locked)])

    def attempt(time_limit: Deadline, partial: bool = False) -> Schedule:
        again: dict[str, Any] = {"keep": present, "keep_patterns": locked, "partial": partial}
        schedule = plan_book(book, time_limit=time_limit, progress=best.offer_job, **again)
        best.offer(schedule)
        return schedule

    if standing := _standing(search):
        best.offer(standing)
    shown: tuple[float | None, float] | None = None

    def news() -> Draft | None:
        nonlocal shown
        if best.cost is None or shown == (best.cost, best.bound):
            return None
        shown = best.cost, best.bound
        return draft_of(best.schedule(_PASSING_EFFORT), search.basis)

    with _reporting(send, deadline, news):
        # Jobs are planned in turn, so a pass with no time gives them all a plan to start from.
        found = attempt(Deadline(0))
        if found.status != "optimal" and not (deadline.expired and found.complete):
            found = attempt(deadline, partial=search.goal == "partial")
    if best.beats(found):
        found = best.schedule(effort=1)
    elif not found.complete:
        kind = "infeasible" if found.status == "infeasible" else "unknown"
        return Report(ending=Ending(kind, found.reason))
    elif not found.partial:
        found = replace(found, joint_bound=min(best.bound, found.cost or 0))
    return Report(plan=draft_of(found, search.basis))


def _standing(search: Task) -> Schedule | None:
    """The present plan with its locked patterns first, if it fills the orders within the rules."""
    patterns = sorted(search.patterns, key=lambda pattern: not pattern["locked"])
    try:
        return check_book(search.book, read_plan(patterns)).schedule
    except InputError:
        return None


def _trade_off(search: Task, deadline: Deadline, send: Send) -> Report:
    with _reporting(send, deadline, lambda: None):
        fronts = tradeoff_book(search.book, time_limit=deadline)
    jobs = [
        {
            "name": job.name,
            "reason": front[0].reason,
            "points": [
                {
                    "patterns": [pattern_draft(p, False) for p in point.to_dict()["patterns"]],
                    "reels": plan.reels,
                    "waste": plan.waste,
                    "cost": float(Plan(job.problem, plan.patterns).cost),  # with its setups
                    "proved": point.status == "optimal",
                }
                for point in front
                for _, plan in point.plans
            ],
        }
        for job, front in zip(search.book.jobs, fronts, strict=True)
    ]
    return Report(fronts={"basis": search.basis, "jobs": jobs})


@contextmanager
def _reporting(send: Send, deadline: Deadline, news: Callable[[], Draft | None]) -> Iterator[None]:
    """Send the time and any news while the block runs."""
    over = threading.Event()

    def keep_reporting() -> None:
        pause = 0.0
        while not over.wait(pause):
            start = time.thread_time()
            send(Report(deadline.elapsed, news()))
            pause = max((time.thread_time() - start) / _REPORT_SHARE, _REPORT_SECONDS)

    reporter = threading.Thread(target=keep_reporting)
    reporter.start()
    try:
        yield
    finally:
        over.set()
        reporter.join()


if __name__ == "__main__":
    serve(_Worker().hear)
