"""Planning jobs from one store: sharing its reels, naming what it lacks, delivering what it can.

The joint model sees the whole book, but is weak where setups count. So `plan` also solves each
job with the reels that the others leave it, and the joint model judges every result.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...core.clock import Deadline
from ..model.tidy import finished
from ..problem import Problem
from ..result import Plan, Result
from .joint.allotment import solve_by_allotment
from .joint.ledger import Cuttings, Ledger
from .joint.search import GoalSearch
from .partial import partial_plan
from .store import Shortfall, overdrawn, with_less_stock

_ALLOTMENT_SHARE = 0.5
"""The share of the time for a first plan from an allotment of the reels."""
_PLAIN_SHARE = 0.8
"""The share for the whole integer program, where that is small and there is no plan yet."""
_TURNS_SHARE = 0.5
"""The share of what then remains for planning the jobs in turn. The joint model has the rest."""
_RELAXATION_SHARE = 0.3
"""The most of the time for the relaxation that shows whether the stock is plainly short."""
_DELIVERY_SHARE = 0.6
"""The share for delivering the most, before that is made cheap."""
_PRIORITY_SHARE = 0.6
"""The most of that time for one priority. Those that can be served in full need far less."""
_ROUNDING = 1e-3
"""What is taken off a job's own bound, in steps of its cost, since it was rounded for show."""


class Jobs(NamedTuple):
    """What can be done with a job, given its position."""

    solve: Callable[[int, Problem, Deadline], Result]
    """Plans some form of its problem."""
    report: Callable[[int, Result], object]
    """Hears of a better plan for it."""

    def among(self, positions: Sequence[int]) -> "Jobs":
        return Jobs(
            lambda job, problem, time: self.solve(positions[job], problem, time),
            lambda job, result: self.report(positions[job], result),
        )


@dataclass(frozen=True)
class Sharing:
    """A result for each job, and what is known of them together."""

    results: list[Result]
    bound: float | None = None
    shortfall: Shortfall | None = None


def share_out(
    problems: Sequence[Problem],
    alone: list[Result],
    earlier: list[Result],
    jobs: Jobs,
    deadline: Deadline,
) -> Sharing:
    """Plans that together keep within the stock, given those that the jobs got `alone`.

    `earlier` results may be dearer, and yet keep within the stock.
    """
    plans = [result.plan for result in alone]
    for job, problem in enumerate(problems):
        if plans[job] is None and any(lot.count is not None for lot in problem.stocks):
            endless = tuple(replace(lot, count=None) for lot in problem.stocks)
            time = deadline.share(1 / (len(problems) + 1))
            plans[job] = jobs.solve(job, replace(problem, stocks=endless), time).plan
    # A job that has no plan even with endless stock keeps its own reason, and takes no part.
    taking = [job for job, plan in enumerate(plans) if plan]
    if all(alone[job].plan for job in taking) and not overdrawn(filter(None, plans)):
        return Sharing(alone)
    among, own = [problems[job] for job in taking], [alone[job] for job in taking]
    starts = [[plans[job] for job in taking], [earlier[job].plan for job in taking]]
    sharing = _shared(among, own, starts, jobs.among(taking), deadline)
    found = dict(zip(taking, sharing.results, strict=True))
    return replace(sharing, results=[found.get(job, each) for job, each in enumerate(alone)])


def deliver_most(
    problems: Sequence[Problem], alone: list[Result], jobs: Jobs, deadline: Deadline
) -> Sharing | None:
    """The cheapest of the plans that deliver the most width, priority by priority."""
    ledger = Ledger(problems, "orders")
    goals, time = ledger.missing_widths(), deadline.share(_DELIVERY_SHARE)
    search, proved = GoalSearch(ledger, goals[0]), True
    taken = _cuttings(ledger, [None] * len(problems))
    search.offer(taken)
    for job, own in enumerate(_cuttings(ledger, [result.plan for result in alone])):
        if len(own) and ledger.tallies(more := (*taken[:job], own, *taken[job + 1 :])) is not None:
            search.offer(taken := more)
    for done, following in enumerate([*goals[1:], ledger.cost()]):
        _improve(search, time.share(1 if done == len(goals) - 1 else _PRIORITY_SHARE))
        if search.best is None:  # Not even cutting nothing is allowed.
            return None
        proved &= search.settled
        search = search.then(following)
    _make_cheap(search, jobs, deadline, None)
    status = "optimal" if proved and search.settled else "feasible"
    results = [
        Result(status, _credit(own), plan, float(plan.cost) if status == "optimal" else None)
        for own, plan in zip(alone, _plans(search), strict=True)
    ]
    return Sharing(results, search.bound if proved else None)


def _shared(
    problems: list[Problem],
    alone: list[Result],
    starts: list[list[Plan | None]],
    jobs: Jobs,
    deadline: Deadline,
) -> Sharing:
    ledger = Ledger(problems, "stock")
    short = GoalSearch(ledger, ledger.extra_reels())
    short.bound = float(any(result.status == "infeasible" for result in alone))
    for plans in starts:
        short.offer(_cuttings(ledger, plans))
    short.relax(deadline.share(_RELAXATION_SHARE))
    if short.bound:
        _improve(short, deadline)
        return _short(short, alone)

    ledger = Ledger(problems)
    for account, result in zip(ledger.accounts, alone, strict=True):
        cost = ledger.cost([account])
        ledger.bound(ledger.program, cost, low=(result.bound or 0) - cost.grain * _ROUNDING)
    search = GoalSearch(ledger, ledger.cost(), short.pools)

    def report() -> None:
        for job, plan in enumerate(_plans(search)):
            jobs.report(job, _judged(plan, alone[job], proved=False))

    search.on_better = report
    if short.best:
        search.offer(short.best)
    _make_cheap(search, jobs, deadline, short)
    if search.best is None:
        return _short(short, alone)
    results = [
        _judged(plan, own, search.settled) for plan, own in zip(_plans(search), alone, strict=True)
    ]
    return Sharing(results, search.bound)


def _short(search: GoalSearch, alone: list[Result]) -> Sharing:
    """The results when no plan keeps within the stock. A bound above 0 proves that none can."""
    ledger = search.ledger
    tallies = ledger.tallies(search.best or ())
    assert tallies is not None
    extra = zip(ledger.lots, tallies[ledger.extra].tolist(), strict=True)
    shortfall = Shortfall({lot: round(n) for lot, n in extra if n}, round(search.bound))
    status = "infeasible" if search.bound else "unknown"
    results = [
        Result(status, "exact", bound=None if search.bound else own.bound, reason=str(shortfall))
        for own in alone
    ]
    return Sharing(results, shortfall=shortfall)


def _improve(search: GoalSearch, deadline: Deadline) -> None:
    search.relax(deadline)
    if not (search.settled or search.is_plain()):
        solve_by_allotment(search, deadline.share(_ALLOTMENT_SHARE))
    search.branch(deadline)


def _make_cheap(
    search: GoalSearch, jobs: Jobs, deadline: Deadline, short: GoalSearch | None
) -> None:
    """Search for the cheapest plan. While there is none, the search for a shortfall has a turn."""
    search.relax(deadline)
    if search.is_plain():
        search.branch(deadline.share(1 if search.best else _PLAIN_SHARE))
    elif search.best or not (short and short.is_plain()):
        solve_by_allotment(search, deadline.share(_ALLOTMENT_SHARE))
    if short and search.best is None:
        short.bound = max(short.bound, float(search.settled))
        _improve(short, deadline.share(1 if short.bound else _TURNS_SHARE))
        if short.bound:
            return
        search.offer(short.best or ())
    if search.counts_setups or not search.best:
        _plan_in_turn(search, jobs, deadline.share(_TURNS_SHARE))
    search.branch(deadline)
    if short and search.best is None and search.settled:
        short.bound = 1
        _improve(short, deadline)


def _plan_in_turn(search: GoalSearch, jobs: Jobs, deadline: Deadline) -> None:
    """Plan each job with the reels that the others hold: in the best plan, or in the relaxation."""
    ledger = search.ledger
    cuttings = list(search.best or _cuttings(ledger, [None] * len(ledger.accounts)))
    held = ledger.tallies(search.best) if search.best else None
    if held is None:
        held = np.floor(search.prices.tallies) if search.prices else np.zeros(ledger.size)
    for job, account in enumerate(ledger.accounts):
        if search.settled or (deadline.expired and search.best):  # Some plan is owed even then.
            return
        problem = account.instance.problem
        if account.missing:
            problem = partial_plan(problem, account.instance.plan(cuttings[job]).patterns).problem
        held[account.reels] = 0
        time = deadline.share(1 / (len(cuttings) - job))
        if plan := jobs.solve(job, _with_rest(problem, ledger, held), time).plan:
            before, cuttings[job] = cuttings[job], account.cutting(plan)
            if not search.offer(tuple(cuttings)) and search.best:
                cuttings[job] = before
        held[account.reels] = np.bincount(
            cuttings[job].stock, cuttings[job].runs, len(account.lots)
        )


def _with_rest(problem: Problem, ledger: Ledger, held: Floats) -> Problem:
    drawn = (ledger.drawn @ held[: ledger.size]).round().astype(int).tolist()
    return with_less_stock(
        problem, Counter({lot.key: n for lot, n in zip(ledger.lots, drawn, strict=True)})
    )


def _cuttings(ledger: Ledger, plans: Iterable[Plan | None]) -> Cuttings:
    return tuple(each.cutting(plan) for each, plan in zip(ledger.accounts, plans, strict=True))


def _plans(search: GoalSearch) -> list[Plan]:
    plans = []
    for account, cutting in zip(search.ledger.accounts, search.best or (), strict=True):
        instance = account.instance
        patterns = instance.plan(finished(instance, cutting, split=True)).patterns
        plans.append(partial_plan(instance.problem, patterns))
    return plans


def _judged(plan: Plan, alone: Result, proved: bool) -> Result:
    """Where the book is proved, so is each job, for the stock that the others leave it."""
    cost, bound = float(plan.cost), alone.bound or 0.0
    if proved or math.isclose(cost, bound, rel_tol=1e-12):
        return Result("optimal", _credit(alone), plan, cost)
    return Result("feasible", _credit(alone), plan, bound)


def _credit(alone: Result) -> str:
    """The joint model chose the plan, perhaps from patterns that DE found."""
    return "de+exact" if alone.plan and "de" in alone.method.split("+") else "exact"
