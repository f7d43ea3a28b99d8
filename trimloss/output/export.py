"""Saving plans: as a plan file, a workbook or CSV."""

import json
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ...core.errors import InputError
from ...core.files import StrPath, check_output, write_text
from ...datasets import Sheet, write_table
from ..book.deliveries import Delivery, deliveries, order_names
from ..book.schedule import Schedule
from ..knives import knife_moves, knife_positions
from ..reading.units import written
from ..result import Plan, Result

_SUFFIXES = (".json", ".xlsx", ".csv")


def check_plan_path(path: StrPath, inputs: Iterable[StrPath] = ()) -> None:
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(f"{path}: a plan's name must end in one of {', '.join(_SUFFIXES)}")
    check_output(path, inputs)


def save_plan(schedule: Schedule, path: StrPath) -> None:
    """Write a plan file (.json), a workbook (.xlsx) or the cutting list (.csv), atomically."""
    sheets = (_cuts, _patterns, _orders, _summary)
    _save(path, schedule.to_dict(), [sheet(schedule) for sheet in sheets])


def save_fronts(fronts: Sequence[Sequence[Schedule]], path: StrPath) -> None:
    """Write what `tradeoff_book` found. A workbook has each plan's cutting list too."""
    points = [(point, *point.plans[0]) for front in fronts for point in front if point.complete]
    figures = [
        (
            job.name,
            len(plan.patterns),
            plan.reels,
            100 * plan.waste,
            point.cost,
            point.bound,
            point.status,
        )
        for point, job, plan in points
    ]
    lists = [(len(plan.patterns), _cuts(point)) for point, _, plan in points]
    cuts = [(count, *row) for count, sheet in lists for row in sheet.rows]
    sheets = [
        Sheet(
            "Trade-off",
            ["Job", "Patterns", "Reels", "Waste (%)", "Cost", "Bound", "Status"],
            figures,
        ),
        Sheet("Cutting lists", ["Patterns in plan", *_cuts(fronts[0][0]).columns], cuts),
    ]
    _save(path, fronts_to_dict(fronts), sheets)


def fronts_to_dict(fronts: Sequence[Sequence[Schedule]]) -> dict[str, object]:
    """As JSON types. Each point of the front is a plan file of one job."""
    points = [
        {"job": job.name, "pattern_count": len(plan.patterns), **point.to_dict()}
        for front in fronts
        for point in front
        for job, plan in point.plans
    ]
    failed = [front[0] for front in fronts if not front[0].complete]
    proved = all(point["status"] == "optimal" for point in points)
    return {
        "format": "trimloss-tradeoff",
        "version": 1,
        "status": failed[0].status if failed else "optimal" if proved else "feasible",
        "reason": "; ".join(point.reason for point in failed) or None,
        "front": points,
    }


def _save(path: StrPath, document: object, sheets: list[Sheet]) -> None:
    check_plan_path(path)
    if Path(path).suffix.lower() == ".json":
        write_text(path, json.dumps(document, indent=1) + "\n")
    else:
        write_table(path, *sheets)


def _in_unit(schedule: Schedule, *headings: str) -> list[str]:
    unit = schedule.book.machine.unit
    return [f"{heading} ({unit})" if unit else heading for heading in headings]


def _cuts(schedule: Schedule) -> Sheet:
    """A row for each piece of each pattern, and for each order that the piece goes to."""
    stock, width, knife, trim = _in_unit(schedule, "Stock", "Width", "Knife at", "Trim")
    columns = ["Job", "Pattern", "Runs", stock, "Piece", width, knife, "Order", "Rolls", trim]
    rows = [(job.name, *row) for job, plan in schedule.plans for row in _cut_rows(plan)]
    return Sheet("Cutting list", columns, rows)


def _cut_rows(plan: Plan) -> Iterator[tuple[object, ...]]:
    names = order_names(plan)
    for number, (pattern, shares) in enumerate(zip(plan.patterns, plan.allocation, strict=True), 1):
        knives, trim = knife_positions(plan, pattern)[-len(pattern.cuts) :], plan.trim(pattern)
        for piece, (width, knife, cut) in enumerate(
            zip(pattern.cuts, knives, shares, strict=True), 1
        ):
            for order, rolls in cut:
                name = names[id(order)]
                yield (
                    number,
                    pattern.runs,
                    pattern.stock_width,
                    piece,
                    width,
                    knife,
                    name,
                    rolls,
                    trim,
                )


def _patterns(schedule: Schedule) -> Sheet:
    unit = schedule.book.machine.unit
    rows = [
        (
            job.name,
            number,
            pattern.runs,
            pattern.stock_width,
            " + ".join(written(width, unit) for width in pattern.cuts),
            plan.trim(pattern),
            moves,
        )
        for job, plan in schedule.plans
        for number, (pattern, moves) in enumerate(
            zip(plan.patterns, knife_moves(plan), strict=True), 1
        )
    ]
    columns = [
        "Job",
        "Pattern",
        "Runs",
        *_in_unit(schedule, "Stock", "Widths", "Trim"),
        "Knife moves",
    ]
    return Sheet("Patterns", columns, rows)


def _orders(schedule: Schedule) -> Sheet:
    columns = ["Job", "Order", *_in_unit(schedule, "Width"), "Ordered", "Produced", "Surplus"]
    rows = [
        (job.name, each.name, each.width, each.ordered, each.produced, each.surplus, *_tonnes(each))
        for job, plan in schedule.plans
        for each in deliveries(job, plan)
    ]
    return Sheet("Orders", [*columns, "Ordered (t)", "Produced (t)"], rows)


def _tonnes(delivery: Delivery) -> list[float | None]:
    return [t and round(t, 3) for t in (delivery.ordered_tonnes, delivery.produced_tonnes)]


def _summary(schedule: Schedule) -> Sheet:
    def row(name: str, each: Schedule | Result) -> tuple[object, ...]:
        waste = each.waste if isinstance(each, Schedule) else each.plan and each.plan.waste
        percentages = (None if share is None else 100 * share for share in (each.gap, waste))
        return (name, each.status, each.method, each.reels, each.cost, each.bound, *percentages)

    rows = [row(job.name, result) for job, result in schedule.parts]
    columns = ["Job", "Status", "Method", "Reels", "Cost", "Bound", "Gap (%)", "Waste (%)"]
    return Sheet("Summary", columns, rows + [row("All jobs", schedule)] * (len(rows) > 1))
