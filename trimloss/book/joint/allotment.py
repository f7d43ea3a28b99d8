"""Solving a book in two steps: whole reels for each job, and then each job within its reels."""

from collections import Counter
from dataclasses import replace

from ....core.clock import Deadline
from ...model.instance import Cutting
from .ledger import Account, Ledger
from .search import GoalSearch

_MOST_ROUNDS = 6
"""How often the reels are allotted anew, with more for the jobs that could not do with theirs."""
_ALLOTTING_SHARE = 0.5
"""The most of the remaining time that allotting may take, before the jobs have their turns."""
_PATIENCE = 3
"""Most jobs are quick, so each may take up to this many equal shares of the remaining time."""


def solve_by_allotment(search: GoalSearch, deadline: Deadline) -> None:
    """Offer the search plans that are made job by job from an allotment of the reels."""
    accounts = search.ledger.accounts
    floors: dict[int, float] = {}
    tried: dict[tuple[int, ...], tuple[Cutting, bool]] = {}
    for _ in range(_MOST_ROUNDS):
        if search.settled or deadline.expired:
            return
        tallies = search.allot(deadline.share(_ALLOTTING_SHARE), floors)
        if tallies is None or search.settled:
            return
        cuttings, before = [], dict(floors)
        for job, account in enumerate(accounts):
            reels = tallies[account.reels].round().astype(int).tolist()
            if (job, *reels) not in tried:
                time = deadline.share(min(_PATIENCE / (len(accounts) - job), 1))
                tried[job, *reels] = _within(search, job, account, reels, time)
            cutting, enough = tried[job, *reels]
            cuttings.append(cutting)
            if not enough:
                floors[job] = float(account.lot_widths @ reels)
        search.offer(tuple(cuttings))
        if floors == before:
            return


def _within(
    whole: GoalSearch, job: int, account: Account, reels: list[int], deadline: Deadline
) -> tuple[Cutting, bool]:
    """A job's best plan for some reels of each stock, and whether they were enough for it."""
    allotted = Counter[object]()
    for lot, count in zip(account.lots, reels, strict=True):
        allotted[lot.key] += count
    problem = account.instance.problem
    lots = tuple(replace(lot, count=allotted[lot.key]) for lot in problem.stocks)
    ledger = Ledger([replace(problem, stocks=lots)], "orders" if account.missing else "stock")
    first, *others = ledger.missing_widths() or [ledger.extra_reels()]
    search, nothing = GoalSearch(ledger, first), account.cutting(None)
    search.offer((whole.best[job] if whole.best else nothing,))
    search.offer((nothing,))
    for following in (*others, None):
        search.relax(deadline)
        search.branch(deadline)
        if following and search.best:
            search = search.then(following)
    return search.best[0] if search.best else nothing, bool(account.missing) or not search.value
