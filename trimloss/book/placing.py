"""Matching the patterns of a plan file with the jobs and the lots of an order book."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...core.errors import InputError, unknown
from ...datasets.tables.table import Measure
from ..checker import check
from ..problem import Problem
from ..reading.order_book import OrderBook
from ..reading.plan_file import PlanFile
from ..reading.settings import naming
from ..reading.units import convert
from ..result import Pattern, Plan
from .store import LotKey, overdrawn


class Placed(NamedTuple):
    number: int
    """The pattern's number in the file, from 1."""
    job: int
    pattern: Pattern


def place(book: OrderBook, file: PlanFile, numbers: Iterable[int] | None = None) -> list[Placed]:
    """The file's patterns, or those with these numbers, in the book's unit, job and lots."""
    placed: list[Placed] = []
    drawn: Counter[LotKey] = Counter()
    for number in range(1, len(file.entries) + 1) if numbers is None else numbers:
        name, pattern = file.entries[number - 1]
        with naming(f"{file.place}, pattern {number}"):
            pattern = converted(pattern, file.unit, book.machine.unit)
            job = _job(book, name, pattern)
        for part in _on_lots(book, book.jobs[job].problem, pattern, drawn):
            drawn[part.stock_width, part.lot] += part.runs
            placed.append(Placed(number, job, part))
    return placed


def patterns_of(placed: Sequence[Placed], job: int) -> tuple[Pattern, ...]:
    return tuple(each.pattern for each in placed if each.job == job)


def faults_of(book: OrderBook, placed: Sequence[Placed], plans: Sequence[Plan]) -> list[str]:
    """What is wrong with the jobs' plans, apart and together, with the file's pattern numbers."""
    faults = [
        job.about(fault)
        for index, (job, plan) in enumerate(zip(book.jobs, plans, strict=True))
        for fault in check(plan, numbers=[each.number for each in placed if each.job == index])
    ]
    return faults + (overdrawn(plans) if len(plans) > 1 else [])


def converted(pattern: Pattern, unit: str, wanted: str) -> Pattern:
    stock, *cuts = (
        convert(Measure(width, unit), wanted or unit)
        for width in (pattern.stock_width, *pattern.cuts)
    )
    return replace(pattern, stock_width=stock, cuts=tuple(cuts))


def _job(book: OrderBook, name: str | None, pattern: Pattern) -> int:
    """The job that a pattern names, or else the one that has the most of its widths.

    A job's name says only what tells it from the others, so it grows and shrinks as orders come
    and go. "Kraft" may therefore stand for "Kraft, core 76", and the other way round.
    """
    names = [job.name.casefold() for job in book.jobs]
    among = list(range(len(names)))
    if name and name.casefold() in names:
        return names.index(name.casefold())
    if name and any(names):
        given = set(name.casefold().split(", "))
        own = [set(each.split(", ")) for each in names]
        among = [job for job in among if given <= own[job] or own[job] <= given]
        if not among:
            raise unknown("job", name, [job.name for job in book.jobs])
    widths = set(pattern.cuts)
    hits = {job: len(widths & {o.width for o in book.jobs[job].problem.orders}) for job in among}
    best = [job for job in among if hits[job] == max(hits.values())]
    if len(best) > 1 and hits[best[0]]:
        first, second = (book.jobs[job].name for job in best[:2])
        raise InputError(f"fits both {first!r} and {second!r}; name its 'job'")
    return best[0]


def _on_lots(
    book: OrderBook, problem: Problem, pattern: Pattern, drawn: Counter[LotKey]
) -> Iterator[Pattern]:
    """The pattern on the lot that it names, or else on the cheapest lots that have reels left."""
    for pool, lots in book.machine.pools.items():
        names = {pool.name, *(lot.name for lot in lots)}
        if pattern.lot and pool.width == pattern.stock_width and pattern.lot in names:
            yield replace(pattern, lot=pool.name)
            return
    lots = [lot for lot in problem.stocks if lot.width == pattern.stock_width]
    runs = pattern.runs
    for lot in sorted(lots, key=problem.reel_cost)[:-1]:
        if lot.count is None or runs <= lot.count - drawn[lot.key]:
            yield replace(pattern, runs=runs, lot=lot.name)
            return
        if (left := lot.count - drawn[lot.key]) > 0:
            yield replace(pattern, runs=left, lot=lot.name)
            runs -= left
    last = sorted(lots, key=problem.reel_cost)[-1].name if lots else ""
    yield replace(pattern, runs=runs, lot=last)
