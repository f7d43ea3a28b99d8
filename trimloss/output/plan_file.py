"""Reading a plan file, and checking it against an order book."""

from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, NamedTuple

from ...core.errors import InputError, unknown
from ...core.files import StrPath
from ...datasets import read_source
from ...datasets.tables.table import Measure
from ..book.schedule import FORMAT, VERSIONS, Schedule, about, stock_used
from ..checker import check
from ..reading.machine import naming, parse_settings, whole_number
from ..reading.order_book import Job, OrderBook
from ..reading.published import load_json
from ..reading.units import convert, measure
from ..result import Pattern, Plan, Result

GIVEN = "given"
"""The method of a plan that was read, not found."""


class _Entry(NamedTuple):
    job: str | None
    pattern: Pattern


@dataclass(frozen=True)
class PlanFile:
    """The patterns of a file, which are not yet matched with orders."""

    place: str
    entries: tuple[_Entry, ...]
    unit: str
    machine: dict[str, Any]
    """The settings that the plan was made with. Empty if the file does not say."""

    @property
    def stock(self) -> list[Measure]:
        """The stock widths that the patterns are cut from."""
        widths = {entry.pattern.stock_width for entry in self.entries}
        return [Measure(width, self.unit) for width in sorted(widths)]


class Verdict(NamedTuple):
    faults: list[str]
    """A line for each rule that is broken; none if the plan can be run as it stands."""
    schedule: Schedule | None
    """The plan, if it has no faults. A check proves nothing of a bound, so it has none."""


def read_plan(path: StrPath) -> PlanFile:
    """Read what `trimloss plan` saved, or a plan written by hand with only `patterns`."""
    source = read_source(path)
    if source.is_workbook:
        raise InputError(f"{source.name}: is a workbook; a plan to check must be JSON")
    text = source.text()
    with naming(source.name):
        document = load_json(text)
        document = {"patterns": document} if isinstance(document, list) else document
        if not isinstance(document, dict) or document.get("format", FORMAT) != FORMAT:
            raise InputError("is not a trim-loss plan")
        VERSIONS.check(whole_number("the version", document.get("version", 1)))
        patterns, machine = document.get("patterns"), document.get("machine") or {}
        if not isinstance(patterns, list) or not isinstance(machine, dict):
            raise InputError(
                "a plan needs a list of 'patterns', and any 'machine' must be an object"
            )
        parse_settings(machine)
        unit = parse_settings({"unit": document.get("unit")}).get("unit", "")
    entries = []
    for number, pattern in enumerate(patterns, 1):
        with naming(f"{source.name}, pattern {number}"):
            entries.append(_entry(pattern))
    return PlanFile(source.name, tuple(entries), unit, machine)


def check_book(book: OrderBook, file: PlanFile) -> Verdict:
    """Check a plan file against the orders and the machine of a book."""
    patterns: dict[str, list[Pattern]] = {job.name: [] for job in book.jobs}
    for number, (name, pattern) in enumerate(file.entries, 1):
        with naming(f"{file.place}, pattern {number}"):
            pattern = _converted(pattern, file.unit, book.machine.unit)
            patterns[_job(book, name, pattern).name].append(pattern)
    plans = [Plan(job.problem, tuple(patterns[job.name])) for job in book.jobs]
    faults = [
        about(job, fault)
        for job, plan in zip(book.jobs, plans, strict=True)
        for fault in check(plan)
    ]
    used = stock_used(*plans)
    faults += [
        f"the jobs cut {used[stock.width]} reels of {stock.width}, and {stock.count} are in stock"
        for stock in book.machine.stocks
        if len(plans) > 1 and stock.count is not None and used[stock.width] > stock.count
    ]
    results = tuple(Result("feasible", GIVEN, plan) for plan in plans)
    return Verdict(faults, None if faults else Schedule(book, results))


def _entry(pattern: object) -> _Entry:
    if not isinstance(pattern, dict):
        raise InputError("must be an object with 'stock_width', 'runs' and 'cuts'")
    for key in ("stock_width", "runs", "cuts"):
        if pattern.get(key) is None:
            raise InputError(f"has no {key!r}")
    if not isinstance(pattern["cuts"], list):
        raise InputError("'cuts' must be a list with a width for each piece")
    cuts = tuple(_width("a cut", cut) for cut in pattern["cuts"])
    runs = whole_number("'runs'", pattern["runs"])
    job = None if pattern.get("job") is None else str(pattern["job"])
    return _Entry(job, Pattern(_width("'stock_width'", pattern["stock_width"]), runs, cuts))


def _width(name: str, value: object) -> Decimal:
    width = measure(name, value)
    if width.unit:
        raise InputError(f"{name} must be a bare number; the plan's 'unit' is for all its widths")
    return width.value


def _converted(pattern: Pattern, unit: str, wanted: str) -> Pattern:
    stock, *cuts = (
        convert(Measure(width, unit), wanted or unit)
        for width in (pattern.stock_width, *pattern.cuts)
    )
    return replace(pattern, stock_width=stock, cuts=tuple(cuts))


def _job(book: OrderBook, name: str | None, pattern: Pattern) -> Job:
    """The job that a pattern names, or else the one that has the most of its widths."""
    if name:
        for job in book.jobs:
            if job.name.casefold() == name.casefold():
                return job
        if any(job.name for job in book.jobs):
            raise unknown("job", name, [job.name for job in book.jobs])
    hits = [
        len(set(pattern.cuts) & {order.width for order in job.problem.orders}) for job in book.jobs
    ]
    best = [job for job, count in zip(book.jobs, hits, strict=True) if count == max(hits)]
    if len(best) > 1 and max(hits):
        raise InputError(f"fits both {best[0].name!r} and {best[1].name!r}; name its 'job'")
    return best[0]
