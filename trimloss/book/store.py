"""The store of reels: what plans draw from it, what it lacks, and what is left in it."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from ..problem import Problem, Stock
from ..result import Plan

LotKey = tuple[Decimal, str]


@dataclass(frozen=True)
class Shortfall:
    """What the stock lacks."""

    reels: Mapping[Stock, int]
    """Further reels of some lots, with which there is a plan."""
    least: int
    """It is proved that no fewer further reels will do, of whichever lots."""

    def __str__(self) -> str:
        total = sum(self.reels.values())
        more = " and ".join(
            f"{count} more reel{'s' * (count != 1)} of {lot.label}"
            for lot, count in self.reels.items()
        )
        if self.least >= total:
            return f"the stock is short: {more} {'is' if total == 1 else 'are'} needed"
        if self.least:
            return f"the stock is short by at least {self.least}; {more} would be enough"
        return f"no plan was found within the stock, and none is ruled out; {more} would be enough"


def drawn(plans: Iterable[Plan]) -> Counter[LotKey]:
    """The reels that plans cut from each lot. A pattern that has no lot is left to the checker."""
    reels: Counter[LotKey] = Counter()
    for plan in plans:
        for pattern in plan.patterns:
            if lot := plan.problem.lot(pattern.stock_width, pattern.lot):
                reels[lot.key] += pattern.runs
    return reels


def overdrawn(plans: Iterable[Plan]) -> list[str]:
    """A line for each lot of which the plans together cut more than there is."""
    plans = list(plans)
    reels = drawn(plans)
    return [
        f"the jobs cut {reels[lot.key]} reels of {lot.label}, and {lot.count} are in stock"
        for lot in dict.fromkeys(lot for plan in plans for lot in plan.problem.stocks)
        if lot.count is not None and reels[lot.key] > lot.count
    ]


def is_shared(problems: Sequence[Problem]) -> bool:
    """Whether a lot that has a count serves several jobs."""
    users = Counter(lot.key for each in problems for lot in each.stocks if lot.count)
    return any(jobs > 1 for jobs in users.values())


def with_less_stock(problem: Problem, taken: Counter[LotKey]) -> Problem:
    """The problem with the reels that are left when some are taken."""
    stocks = tuple(
        lot if lot.count is None else replace(lot, count=max(lot.count - taken[lot.key], 0))
        for lot in problem.stocks
    )
    return replace(problem, stocks=stocks)
