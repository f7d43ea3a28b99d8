"""The best plan of a whole book so far, put together from what each job's search reports."""

import threading
from collections.abc import Sequence
from dataclasses import replace

from ....trimloss import Job, OrderBook, Result, Schedule, sequence
from ....trimloss.book.steps import merged_turns
from ....trimloss.book.store import overdrawn
from ....trimloss.due_dates import urgencies


class BestSoFar:
    """Its plans fill every order, and fit the stock together. It calls none of them optimal.

    Args:
        book: The orders and the machine.
        kept: The position of the job of each locked pattern, in running order.
    """

    def __init__(self, book: OrderBook, kept: Sequence[int]) -> None:
        self._book, self._kept = book, kept
        self._positions = {id(job): at for at, job in enumerate(book.jobs)}
        self._results: dict[int, Result] = {}
        self._bounds = [0.0] * len(book.jobs)
        self._joint_bound = 0.0
        self._lock = threading.Lock()

    @property
    def cost(self) -> float | None:
        """It is `None` until every job has a plan."""
        plans = [result.plan for result in self._results.values() if result.plan]
        return float(sum(plan.cost for plan in plans)) if len(plans) == len(self._bounds) else None

    @property
    def bound(self) -> float:
        return max(sum(self._bounds), self._joint_bound)

    def offer_job(self, job: Job, result: Result) -> None:
        """Hear of a job's plan and bound, which take all the stock to be that job's own."""
        at = self._positions[id(job)]
        with self._lock:
            self._bounds[at] = max(self._bounds[at], result.bound or 0)
            own = self._results.get(at)
            if result.plan is None or (own and own.plan and own.plan.cost <= result.plan.cost):
                return
            results = self._results | {at: result}
            if not overdrawn(each.plan for each in results.values() if each.plan):
                self._results = results

    def offer(self, schedule: Schedule) -> None:
        """Hear of a plan of the whole book, whose first patterns are the locked ones."""
        if schedule.cost is None or schedule.partial:
            return
        with self._lock:
            self._joint_bound = max(self._joint_bound, schedule.bound or 0)
            if not self.beats(schedule):
                self._results = dict(enumerate(schedule.results))

    def beats(self, schedule: Schedule) -> bool:
        cost, other = self.cost, schedule.cost
        return cost is not None and (other is None or schedule.partial or cost < other)

    def schedule(self, effort: float) -> Schedule:
        """The plan in running order, once `cost` is known. `effort` goes into the knives' order."""
        results, ranks = [], []
        for at, result in sorted(self._results.items()):
            assert result.plan is not None
            ranks.append(urgencies(result.plan, self._kept.count(at)))
            plan = sequence(result.plan, effort / len(self._bounds), urgencies=ranks[-1])
            results.append(replace(result, status="feasible", plan=plan, bound=None))
        schedule = Schedule(
            self._book, tuple(results), turns=merged_turns(ranks, self._kept), kept=len(self._kept)
        )
        return replace(schedule, joint_bound=min(self.bound, schedule.cost or 0) or None)
