"""The plan file: a schedule as JSON types."""

from datetime import date
from typing import Any

from ..reading.machine import as_json, lot_settings
from ..reading.order_book import Job
from ..reading.plan_file import FORMAT, VERSIONS
from ..reading.quantities import Amount
from ..result import Result
from .changes import Changes
from .deliveries import Delivery
from .planned_book import PlannedBook
from .steps import Step

_TOTALS = ("status", "method", "cost", "bound", "gap", "reels", "waste", "knife_moves")


def plan_document(schedule: PlannedBook) -> dict[str, Any]:
    book, shortfall = schedule.book, schedule.shortfall
    orders = [_order(job, row) for job, rows in schedule.deliveries for row in rows if row.order]
    document = {
        "format": FORMAT,
        "version": VERSIONS.newest,
        **{name: getattr(schedule, name) for name in _TOTALS},
        "reason": schedule.reason or None,
        "evaluations": sum(result.evaluations for result in schedule.results),
        "unit": book.machine.unit or None,
        "scope": schedule.scope or None,
        "kept": schedule.kept,
        "partial": schedule.partial,
        "most_open": schedule.most_open,
        "patterns": list(map(_pattern, schedule.steps)),
        "orders": orders,
        "left": [
            {key: order[key] for key in ("job", "name", "width", "left")}
            for order in orders
            if order["left"]
        ],
        "shortfall": shortfall
        and {
            "at_least": shortfall.least,
            "reels": [
                {"width": lot.width, "lot": lot.name or None, "count": count}
                for lot, count in shortfall.reels.items()
            ],
        },
        "remaining_stock": list(map(lot_settings, schedule.remaining_stock)),
        "changes": schedule.changes and _changes(schedule.changes),
        "jobs": [_job(job, result) for job, result in schedule.parts],
        "machine": book.machine.to_dict(),
        "notes": list(book.notes),
        "reading": book.reading and book.reading.to_dict(),
        "stock_reading": book.stock_reading and book.stock_reading.to_dict(),
        "read_with": {"columns": dict(book.columns), "column_units": dict(book.column_units)},
    }
    return as_json(document)


def _job(job: Job, result: Result) -> dict[str, Any]:
    figures = {k: v for k, v in result.to_dict().items() if k not in ("patterns", "orders")}
    names = {"name": job.name, "grade": job.grade or None, "diameter": job.diameter or None}
    return {**names, "product": dict(job.product), **figures}


def _pattern(step: Step) -> dict[str, Any]:
    return {
        "number": step.number,
        "job": step.job.name,
        "stock_width": step.pattern.stock_width,
        "lot": step.pattern.lot or None,
        "runs": step.pattern.runs,
        "cuts": step.pattern.cuts,
        "trim": step.trim,
        "remnant": step.remnant,
        "kept": step.kept,
        "knives": [knife.position for knife in step.knives],
        "knives_moved": [knife.position for knife in step.knives if knife.moves],
        "knife_moves": step.knife_moves,
        "lots": [{"name": lot.name or None, "reels": reels} for lot, reels in step.lots],
        "orders": [
            [{"name": order and order.name, "pieces": pieces} for order, pieces in piece.shares]
            for piece in step.pieces
        ],
    }


def _order(job: Job, row: Delivery) -> dict[str, Any]:
    order = row.order
    assert order is not None
    return {
        "job": job.name,
        "name": order.name,
        "width": order.width,
        "ordered": order.quantity,
        "least": row.least,
        "most": row.most,
        "optional": order.optional,
        "produced": row.produced,
        "surplus": max(row.surplus or 0, 0),
        "left": row.left,
        **_amounts("tonnes", row.weight, row.produced),
        **_amounts("metres", row.length, row.produced),
        "within_tolerance": row.within_tolerance,
        "priority": order.priority,
        "due": order.due.isoformat() if isinstance(order.due, date) else order.due,
        "finished_at_reel": None if row.left else row.last_reel,
        "finished": row.finished,
        "late": None if row.days_late is None else row.days_late > 0,
        "details": dict(order.details),
    }


def _amounts(unit: str, amount: Amount | None, rolls: int) -> dict[str, float | None]:
    return {
        f"ordered_{unit}": amount and float(amount.ordered),
        f"produced_{unit}": amount and float(amount.roll * rolls),
    }


def _changes(changes: Changes) -> dict[str, Any]:
    patterns = [
        {key: value for key, value in each._asdict().items() if key != "pattern"}
        | {"stock_width": each.pattern.stock_width, "cuts": each.pattern.cuts}
        for each in changes.patterns
    ]
    orders = [each._asdict() for each in changes.orders]
    return {"reels_before": changes.reels_before, "patterns": patterns, "orders": orders}
