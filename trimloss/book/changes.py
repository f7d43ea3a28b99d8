"""What differs between an earlier plan and a new one."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Literal, NamedTuple

from ...datasets.tables.table import Measure
from ..reading.order_book import OrderBook
from ..reading.plan_file import PlanFile
from ..reading.units import convert
from ..result import Pattern
from .placing import converted
from .steps import Step


class PatternChange(NamedTuple):
    """One pattern of either plan. Its number and runs are `None` in a plan that lacks it."""

    change: Literal["kept", "same", "runs", "new", "dropped"]
    job: str
    pattern: Pattern
    number_before: int | None
    number: int | None
    runs_before: int | None
    runs: int | None


class OrderChange(NamedTuple):
    """An order whose quantity differs. It is 0 in a book that lacks the order."""

    job: str
    name: str
    width: Decimal
    ordered_before: int
    ordered: int


class Changes(NamedTuple):
    patterns: list[PatternChange]
    """Those of the new plan in running order, and then those that were dropped."""
    orders: list[OrderChange]
    reels_before: int


def changes_since(before: PlanFile, book: OrderBook, steps: Sequence[Step]) -> Changes:
    """Patterns are the same if they cut the same widths from the same stock, in any order."""
    old = {
        number: (job or "", converted(pattern, before.unit, book.machine.unit))
        for number, (job, pattern) in enumerate(before.entries, 1)
    }
    reels = sum(pattern.runs for _, pattern in old.values())
    alike: defaultdict[tuple[Decimal, ...], list[int]] = defaultdict(list)
    for number, (_, pattern) in old.items():
        alike[_layout(pattern)].append(number)
    patterns = []
    for step in steps:
        name, now = step.job.name, step.pattern
        numbers = [n for n in alike[_layout(now)] if n in old and _same_job(old[n][0], name)]
        number = min(numbers, key=lambda n: old[n][1].runs != now.runs, default=None)
        runs = old.pop(number)[1].runs if number else None
        change = "new" if runs is None else "same" if runs == now.runs else "runs"
        change = "kept" if step.kept else change
        patterns.append(PatternChange(change, name, now, number, step.number, runs, now.runs))
    patterns += [
        PatternChange("dropped", job, pattern, number, None, pattern.runs, None)
        for number, (job, pattern) in old.items()
    ]
    return Changes(patterns, list(_order_changes(before, book)), reels)


def _layout(pattern: Pattern) -> tuple[Decimal, ...]:
    return pattern.stock_width, *sorted(pattern.cuts)


def _same_job(before: str, now: str) -> bool:
    first, second = (set(name.casefold().split(", ")) - {""} for name in (before, now))
    return first <= second or second <= first


def _order_changes(before: PlanFile, book: OrderBook) -> Iterable[OrderChange]:
    if not before.ordered:
        return
    was: Counter[tuple[str, str, Decimal]] = Counter()
    now: Counter[tuple[str, str, Decimal]] = Counter()
    names = [job.name for job in book.jobs]
    for job, name, width, quantity in before.ordered:
        if job not in names:
            job = next((own for own in names if _same_job(job, own)), job)
        width = convert(Measure(width, before.unit), book.machine.unit or before.unit)
        was[job, name, width] += quantity
    for job in book.jobs:
        for order in job.problem.orders:
            now[job.name, order.name, order.width] += order.quantity
    for key in now | was:
        if was[key] != now[key]:
            yield OrderChange(*key, was[key], now[key])
