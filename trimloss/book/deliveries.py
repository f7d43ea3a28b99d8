"""Ordered against produced, as the terminal, the report and the exports show it."""

from collections import Counter, defaultdict
from decimal import Decimal
from typing import NamedTuple

from ..reading.order_book import Job
from ..result import Plan

FILLER = "(filler)"


class Delivery(NamedTuple):
    name: str
    width: Decimal
    produced: int
    patterns: list[int]
    """Those that cut it, from 1."""
    ordered: int | None = None
    """`None` for a filler."""
    least: int | None = None
    most: int | None = None
    ordered_tonnes: float | None = None
    """With `produced_tonnes`, only for an order by weight."""
    produced_tonnes: float | None = None

    @property
    def surplus(self) -> int | None:
        """Negative for an order that falls short within its tolerance."""
        return None if self.ordered is None else self.produced - self.ordered


def deliveries(job: Job, plan: Plan) -> list[Delivery]:
    """One for each order, and then one for each filler width that is cut."""
    patterns: defaultdict[int | Decimal, set[int]] = defaultdict(set)
    fillers: Counter[Decimal] = Counter()
    for number, (pattern, cuts) in enumerate(zip(plan.patterns, plan.allocation, strict=True), 1):
        for width, shares in zip(pattern.cuts, cuts, strict=True):
            for order, pieces in shares:
                patterns[width if order is None else id(order)].add(number)
                fillers[width] += pieces if order is None else 0
    problem, names = plan.problem, order_names(plan)
    rows = []
    for index, (order, made) in enumerate(zip(problem.orders, plan.produced, strict=True)):
        weight = job.weights[index] if job.weights else None
        tonnes = (float(weight.ordered), float(weight.roll * made)) if weight else (None, None)
        own = names[id(order)], order.width, made, sorted(patterns[id(order)]), order.quantity
        rows.append(Delivery(*own, problem.least(order), problem.most(order), *tonnes))
    cut = sorted((+fillers).items())
    return rows + [Delivery(FILLER, width, made, sorted(patterns[width])) for width, made in cut]


def order_names(plan: Plan) -> dict[int, str]:
    """Each order's name, or else its place in the job. By `id`, since two orders may be equal."""
    names = {id(order): order.name or f"#{n}" for n, order in enumerate(plan.problem.orders, 1)}
    return names | {id(None): FILLER}
