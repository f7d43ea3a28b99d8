"""What each order gets and when, as the terminal, the report and the exports show it."""

import bisect
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import accumulate

from ..problem import Order
from ..reading.machine import Machine
from ..reading.order_book import Job
from ..reading.quantities import Amount
from ..result import Plan
from .steps import Step

FILLER = "(filler)"

_Stretch = tuple[int, int]
"""The first of some reels that each give an order one piece, and how many they are."""


@dataclass(frozen=True)
class Delivery:
    """What one order gets. A filler width has one too, with no `order`."""

    name: str
    width: Decimal
    produced: int
    patterns: list[int]
    """The numbers of the patterns that cut it."""
    order: Order | None = None
    least: int | None = None
    most: int | None = None
    weight: Amount | None = None
    length: Amount | None = None
    first_reel: int | None = None
    last_reel: int | None = None
    """The reel of the book, from 1, after which the order gets nothing but surplus."""
    finished: date | None = None

    @property
    def left(self) -> int:
        """The pieces that a partial plan leaves to cut, if the order does not accept fewer."""
        short = self.order is not None and self.produced < (self.least or 0)
        return self.order.quantity - self.produced if self.order and short else 0

    @property
    def surplus(self) -> int | None:
        """The pieces beyond the quantity. It is negative for an order that gets fewer."""
        if self.order is None:
            return None
        return 0 if self.order.optional else self.produced - self.order.quantity

    @property
    def days_late(self) -> int | None:
        """It is `None` unless both the due date and the day of finishing are known."""
        due = self.order and self.order.due
        if not isinstance(due, date) or self.finished is None:
            return None
        return max((self.finished - due).days, 0)

    @property
    def within_tolerance(self) -> bool:
        """It is false where no whole number of rolls is as near the order as it asks."""
        return all(amount.attainable for amount in (self.weight, self.length) if amount)


def deliveries(job: Job, plan: Plan, steps: Iterable[Step], machine: Machine) -> list[Delivery]:
    """One for each order of a job, and then one for each filler width that its steps cut."""
    patterns: defaultdict[int | Decimal, set[int]] = defaultdict(set)
    stretches: defaultdict[int, list[_Stretch]] = defaultdict(list)
    fillers: Counter[Decimal] = Counter()
    for step in steps:
        for piece in step.pieces:
            reel = step.reels_before + 1
            for order, pieces in piece.shares:
                patterns[piece.width if order is None else id(order)].add(step.number)
                stretches[id(order)].append((reel, pieces))
                fillers[piece.width] += pieces if order is None else 0
                reel += pieces
    names, rows = order_names(plan), []
    for index, (order, made) in enumerate(zip(plan.problem.orders, plan.produced, strict=True)):
        stated, own = job.problem.orders[index], stretches[id(order)]
        last = _reel_of_piece(own, min(made, order.wanted)) if made else None
        filled = last is not None and made >= job.problem.least(stated)
        rows.append(
            Delivery(
                name=names[id(order)],
                width=order.width,
                produced=made,
                patterns=sorted(patterns[id(order)]),
                order=stated,
                least=job.problem.least(stated),
                most=job.problem.most(stated),
                weight=job.weights[index] if job.weights else None,
                length=job.lengths[index] if job.lengths else None,
                first_reel=min(own)[0] if made else None,
                last_reel=last,
                finished=machine.day_of(last) if last and filled else None,
            )
        )
    cut = sorted((+fillers).items())
    return rows + [Delivery(FILLER, width, made, sorted(patterns[width])) for width, made in cut]


def most_open(rows: Iterable[Delivery]) -> int:
    """The most orders that have been started and not finished, while any one reel is cut."""
    changes: Counter[int] = Counter()
    for row in rows:
        if row.first_reel and row.last_reel:
            changes[row.first_reel] += 1
            changes[row.last_reel + 1] -= 1
    return max(accumulate(changes[reel] for reel in sorted(changes)), default=0)


def order_names(plan: Plan) -> dict[int, str]:
    """Each order's name, or else its place in the job. By `id`, since two orders may be equal."""
    names = {id(order): order.name or f"#{n}" for n, order in enumerate(plan.problem.orders, 1)}
    return names | {id(None): FILLER}


def _reel_of_piece(stretches: Sequence[_Stretch], piece: int) -> int:
    def cut_by(reel: int) -> int:
        return sum(min(max(reel - first + 1, 0), count) for first, count in stretches)

    return bisect.bisect_left(range(max(map(sum, stretches))), piece, key=cut_by)
