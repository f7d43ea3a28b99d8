"""How the jobs of a book spend its time and its evaluations."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ...core.clock import Deadline
from ...core.controls import checked_budget
from ...core.errors import require_count
from ...core.milp.solver import warm_up
from ..problem import Problem
from ..result import Plan, Result
from ..solver.entry import plan
from .shared_stock import Jobs, Sharing, deliver_most, share_out
from .store import drawn, is_shared, overdrawn, with_less_stock
from .ties import break_ties, has_ties

_TIES_SECONDS = 2.0
"""The most time for choosing among plans of one cost."""
_KEPT_SECONDS, _KEPT_SHARE = 0.6, 0.1
"""The most that is kept back for that choice from a search that would use all its time."""
_ALONE_SHARE = 0.15
"""The share of the time for a first look at each job with all the stock, if that may run short."""
_SECOND_SHARE = 0.75
"""The share of what remains for a second look, while the first showed no lack of stock."""
_FULL_PLAN_SHARE = 0.4
"""Where a partial plan will do, the share of what remains that goes to seeking a full one."""
_SOLVES_A_JOB = 3
"""How often a job may be solved when stock is shared or short. The turns share its evaluations."""


class Phases:
    """The jobs are planned alone, then together if the stock needs it, and then ties are broken."""

    def __init__(
        self,
        problems: Sequence[Problem],
        partial: bool,
        max_evals: int | None,
        progress: Callable[[int, Result], object] | None,
        options: dict[str, Any],
    ) -> None:
        self._problems, self._partial = problems, partial
        self._progress, self._options = progress, options
        self._joint = partial or is_shared(problems)
        self._each = divided(
            max_evals, max(len(problems), 1) * (_SOLVES_A_JOB if self._joint else 1)
        )
        self._most = checked_budget(max_evals) or math.inf
        self._evaluations, self._seconds = [0] * len(problems), [0.0] * len(problems)

    def run(self, deadline: Deadline) -> Sharing:
        kept = min(_KEPT_SHARE, _KEPT_SECONDS / max(deadline.remaining, _KEPT_SECONDS))
        problems, solving = self._problems, deadline.share(1 - kept)
        if self._joint:
            warm_up()
        first = self._first_look(solving)
        alone = self._second_look(first, solving)
        jobs = Jobs(self._solve, self._progress or (lambda job, result: None))
        time = solving.share(_FULL_PLAN_SHARE if self._partial else 1)
        sharing = share_out(problems, alone, first, jobs, time)
        if self._partial and not all(result.plan for result in sharing.results):
            most = deliver_most(problems, alone, jobs, solving)
            sharing = replace(most, shortfall=sharing.shortfall) if most else sharing
        results = list(sharing.results)
        self._break_ties(results, deadline)
        spent = zip(results, self._evaluations, self._seconds, strict=True)
        results = [replace(each, evaluations=n, seconds=seconds) for each, n, seconds in spent]
        return replace(sharing, results=results)

    def _first_look(self, deadline: Deadline) -> list[Result]:
        """Plan each job as if the stock were all its own."""
        problems = self._problems
        results = [Result("unknown", "")] * len(problems)
        first = deadline.share(_ALONE_SHARE if self._joint else 1)
        for job, time in turns(problems, range(len(problems)), first):
            results[job] = self._solve(job, problems[job], time)
        return results

    def _second_look(self, first: list[Result], deadline: Deadline) -> list[Result]:
        """Give the jobs that are left open the time that the stock does not seem to need."""
        problems, results = self._problems, first.copy()
        if self._each is not None or overdrawn(each.plan for each in results if each.plan):
            return results
        found = {result.status for result in results}
        improvable = "infeasible" not in found and deadline.remaining > deadline.elapsed
        open_ends = ("unknown", "feasible") if improvable else ("unknown",)
        waiting = [job for job, result in enumerate(results) if result.status in open_ends]
        for job, time in turns(problems, waiting, deadline.share(_SECOND_SHARE)):
            if not time.expired:
                results[job] = _better(results[job], self._solve(job, problems[job], time))
        return results

    def _solve(self, job: int, problem: Problem, time: Deadline) -> Result:
        budget = self._each and int(min(self._each, self._most - sum(self._evaluations)))
        if budget == 0:
            return Result("unknown", "exact")
        # The costs of any other form of the job's problem would mislead.
        own = self._progress if problem is self._problems[job] else None
        report = own and partial(own, job)
        result = plan(problem, time_limit=time, max_evals=budget, progress=report, **self._options)
        self._evaluations[job] += result.evaluations
        self._seconds[job] += result.seconds
        return result

    def _break_ties(self, results: list[Result], deadline: Deadline) -> None:
        if math.isfinite(deadline.seconds):
            deadline = Deadline(min(deadline.remaining, _TIES_SECONDS), within=deadline)
        exact = self._options.get("method") != "de"
        tied = [job for job, result in enumerate(results) if result.plan and has_ties(result.plan)]
        for done, job in enumerate(tied):
            result = results[job]
            if deadline.expired or result.plan is None:
                return
            others = drawn(each.plan for each in results if each.plan and each is not result)
            problem = result.plan.problem
            given = Plan(with_less_stock(problem, others), result.patterns)
            time, solve = deadline.share(1 / (len(tied) - done)), partial(self._solve, job)
            best = break_ties(replace(result, plan=given), solve, exact, time)
            results[job] = replace(best, plan=Plan(problem, best.patterns))


def divided(max_evals: int | None, parts: int) -> int | None:
    if (max_evals := checked_budget(max_evals)) is None:
        return None
    require_count("the most evaluations", max_evals, least=parts)
    return max_evals // parts


def turns(
    problems: Sequence[Problem], jobs: Iterable[int], deadline: Deadline
) -> Iterator[tuple[int, Deadline]]:
    """Small jobs go first, so that the time they do not need passes to the large ones."""
    sizes = {job: len({order.width for order in problems[job].orders}) for job in jobs}
    left = sum(sizes.values())
    for job in sorted(sizes, key=sizes.__getitem__):
        yield job, deadline.share(sizes[job] / left)
        left -= sizes[job]


def _better(first: Result, second: Result) -> Result:
    """The cheaper of a job's two results, with the higher of their bounds."""
    if first.plan is None:
        return second
    best = second if second.plan and second.plan.cost <= first.plan.cost else first
    return replace(best, bound=max(first.bound or 0, second.bound or 0))
