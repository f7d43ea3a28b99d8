"""Plans and fronts as blocks, for the terminal and for the report."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import groupby

from ... import trimloss
from ...trimloss import Job, OrderBook, Plan, Result, Schedule
from ...trimloss.book.deliveries import Delivery, deliveries
from ...trimloss.book.schedule import about
from ...trimloss.book.shared_stock import is_shared
from ...trimloss.output.diagrams import MOST_DRAWN
from ...trimloss.output.plan_file import GIVEN
from ...trimloss.reading.machine import Machine
from ...trimloss.reading.units import written
from ..common.blocks import Block, Facts, Grid, Heading, Note, Picture

_ROWS_A_PAGE = 15
_METHODS = {"de": "DE", "exact": "exact solver", "de+exact": "DE and exact solver"}


def schedule_blocks(schedule: Schedule, *, pictures: bool = False) -> Iterator[Block]:
    """A report opens with the totals. A terminal ends with them, where the eye is."""
    book = schedule.book
    totals = [_facts(schedule)] if schedule.complete else []
    yield from totals if pictures else ()
    yield rules_note(book.machine)
    for job, result in schedule.parts:
        part = Schedule(replace(book, jobs=(job,)), (result,))
        if job.name:
            yield Heading(job.name)
        if result.plan is None:
            yield Note(f"No plan: {result.reason}")
            continue
        yield from _plan_blocks(part, result.plan, pictures)
        if len(book.jobs) > 1:
            yield Note(_summary(result, result.plan))
    if pictures:
        yield from _reading_notes(book)
    else:
        yield from [Heading("All jobs")] if totals and len(book.jobs) > 1 else ()
        yield from totals


def front_blocks(
    book: OrderBook, fronts: Sequence[Sequence[Schedule]], *, pictures: bool = False
) -> Iterator[Block]:
    yield rules_note(book.machine)
    if pictures:
        yield Picture("", trimloss.tradeoff_plot(*fronts))
    points = [(point, *part) for front in fronts for point in front for part in point.plans]
    for job, front in groupby(points, key=lambda point: point[1].name):
        rows = [
            (
                len(plan.patterns),
                plan.reels,
                f"{plan.waste:.2%}",
                point.knife_moves,
                _figure(point.cost),
                _figure(point.bound),
                point.status,
                _method(point.method),
            )
            for point, _, plan in front
        ]
        columns = [
            "Patterns",
            "Reels",
            "Waste",
            "Knife moves",
            "Cost",
            "Bound",
            "Status",
            "Found by",
        ]
        yield Grid(job, columns, rows, ">>>>>><<")
    yield Note("Setups cost nothing here. To run a row, plan with --max-patterns, or save with -o.")
    if is_shared(book):
        yield Note("Each job's rows take the limited stock to be all its own.")
    if pictures:
        for point, job, plan in points:
            yield Heading(about(job, counted(len(plan.patterns), "pattern")))
            yield from _plan_blocks(point, plan, pictures)
        yield from _reading_notes(book)


def rules_note(machine: Machine) -> Note:
    """The rules in force, so that a forgotten one is noticed."""
    settings = machine.to_dict()
    stocks = " or ".join(
        written(stock.width, machine.unit)
        + (f" {machine.unit}" if machine.unit else "")
        + ("" if stock.cost is None else f" at {stock.cost}")
        + ("" if stock.count is None else f" ({stock.count} in store)")
        for stock in machine.stocks
    )
    rules = [
        f"{name.replace('_', ' ')} {json.dumps(value)}".replace('"', "")
        for name, value in settings.items()
        if name not in ("stock", "unit", "name")
    ]
    return Note(f"Stock {stocks}" + (f"; {', '.join(rules)}" if rules else ""))


def progress_note(job: Job, result: Result) -> str:
    return about(job, f"cost {_figure(result.cost)}, bound {_figure(result.bound)}")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _plan_blocks(part: Schedule, plan: Plan, pictures: bool) -> Iterator[Block]:
    unit, count = part.book.machine.unit, len(plan.patterns)
    for first in range(0, min(count, MOST_DRAWN) if pictures else 0, _ROWS_A_PAGE):
        yield Picture(
            "" if first else "Cutting diagram", trimloss.cutting_diagram(part, first, _ROWS_A_PAGE)
        )
    if pictures and count > MOST_DRAWN:
        yield Note(f"The first {MOST_DRAWN} of {count} patterns are drawn.")
    numbered = list(enumerate(plan.patterns, 1))
    cuts = [
        (
            n,
            p.runs,
            written(p.stock_width, unit),
            _widths(p.cuts, unit),
            written(plan.trim(p), unit),
        )
        for n, p in numbered
    ]
    yield Grid(
        "Patterns, in running order", ["Pattern", "Runs", "Stock", "Widths", "Trim"], cuts, ">>><>"
    )
    knives = [
        (n, moves, ", ".join(written(at, unit) for at in trimloss.knife_positions(plan, p)))
        for (n, p), moves in zip(numbered, trimloss.knife_moves(plan), strict=True)
    ]
    yield Grid("Knives", ["Pattern", "To set", "Positions"], knives, ">><")
    yield _fulfilment(deliveries(*part.plans[0]), unit)


def _widths(cuts: Sequence[Decimal], unit: str) -> str:
    runs = ((len(list(run)), written(width, unit)) for width, run in groupby(cuts))
    return " + ".join(text if count == 1 else f"{count} x {text}" for count, text in runs)


def _fulfilment(rows: list[Delivery], unit: str) -> Grid:
    """Columns that would be empty are left out."""
    columns = {
        "Order": [row.name for row in rows],
        "Width": [written(row.width, unit) for row in rows],
        "Ordered": ["" if row.ordered is None else row.ordered for row in rows],
        "Accepted": list(map(_accepted, rows)),
        "Produced": [row.produced for row in rows],
        "Surplus": [f"{row.surplus:+}" if row.surplus else "" for row in rows],
        "Tonnes": [
            f"{row.produced_tonnes:.2f} of {row.ordered_tonnes:g}" if row.ordered_tonnes else ""
            for row in rows
        ],
        "Patterns": [", ".join(map(str, row.patterns)) for row in rows],
    }
    columns = {name: cells for name, cells in columns.items() if any(cell != "" for cell in cells)}
    align = "".join("<" if name in ("Order", "Patterns") else ">" for name in columns)
    return Grid("Orders", list(columns), list(zip(*columns.values(), strict=True)), align)


def _accepted(row: Delivery) -> str:
    if row.most is None:
        return "" if row.least == row.ordered else f"{row.least} or more"
    return str(row.most) if row.least == row.most else f"{row.least} to {row.most}"


def _facts(schedule: Schedule) -> Facts:
    facts = {
        "Reels": str(schedule.reels),
        "Patterns": str(sum(len(plan.patterns) for _, plan in schedule.plans)),
        "Knife moves": str(schedule.knife_moves),
        "Waste": f"{schedule.waste:.2%}",
        "Cost": _figure(schedule.cost),
    }
    if schedule.method != GIVEN:
        facts["Bound"] = _figure(schedule.bound)
        facts["Gap"] = "unknown" if schedule.gap is None else f"{schedule.gap:.2%}"
        facts["Status"] = "optimal (proved)" if schedule.status == "optimal" else schedule.status
        facts["Found by"] = _method(schedule.method)
    return Facts(facts)


def _summary(result: Result, plan: Plan) -> str:
    text = f"{counted(plan.reels, 'reel')}, waste {plan.waste:.2%}, cost {_figure(result.cost)}"
    return (
        text
        if result.method == GIVEN
        else f"{text}, bound {_figure(result.bound)}: {result.status}"
    )


def _reading_notes(book: OrderBook) -> Iterator[Block]:
    if book.notes:
        yield Heading("How the orders were read")
        yield from map(Note, book.notes)


def _method(method: str) -> str:
    return _METHODS.get(method, method)


def _figure(value: float | None) -> str:
    return "unknown" if value is None else f"{value:.4f}".rstrip("0").rstrip(".")
