"""Saving plans: as a plan file, a workbook, CSV or a run sheet."""

import json
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path

from ...core.errors import InputError
from ...core.files import StrPath, check_output, write_text
from ...datasets import Sheet, write_table
from ..book.schedule import Schedule
from ..book.tables import cutting_list, plan_sheets, stock_sheet
from ..problem import Stock
from .printing import set_up_printing
from .run_sheet import run_sheet

_SUFFIXES = (".json", ".xlsx", ".csv")
_PAGE = ".html"


def check_plan_path(path: StrPath, *, front: bool = False) -> None:
    suffixes = _SUFFIXES if front else (*_SUFFIXES, _PAGE)
    if Path(path).suffix.lower() not in suffixes:
        raise InputError(f"{path}: a plan's name must end in one of {', '.join(suffixes)}")
    check_output(path)


def save_plan(schedule: Schedule, path: StrPath) -> None:
    """Write a schedule to a file, atomically.

    Args:
        schedule: What `plan_book` or `check_book` gives.
        path: Its suffix chooses the plan file (.json), a workbook that is set up for printing
            (.xlsx), the cutting list (.csv) or the run sheet (.html).

    Raises:
        InputError: The suffix is another, or the file cannot be written.
    """
    check_plan_path(path)
    suffix = Path(path).suffix.lower()
    if suffix == ".json":
        _write_json(path, schedule.to_dict())
    elif suffix == _PAGE:
        write_text(path, run_sheet(schedule))
    else:
        write_table(path, *plan_sheets(schedule), finish=partial(set_up_printing, schedule))


def save_stock(lots: Iterable[Stock], path: StrPath, unit: str = "") -> None:
    """Write a stock file, atomically.

    Args:
        lots: Such as a schedule's `remaining_stock`, or a machine's `stocks`.
        path: A CSV file or a workbook.
        unit: The unit of the widths, which their heading then names.

    Raises:
        InputError: The suffix is not that of a table, or the file cannot be written.
    """
    write_table(path, stock_sheet(lots, unit))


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
            "yes" if point.status == "optimal" else "no",
        )
        for point, job, plan in points
    ]
    lists = [(len(plan.patterns), cutting_list(point)) for point, _, plan in points]
    columns = list(dict.fromkeys(name for _, sheet in lists for name in sheet.columns))
    cuts = [
        (count, *map(dict(zip(sheet.columns, row, strict=True)).get, columns))
        for count, sheet in lists
        for row in sheet.rows
    ]
    sheets = [
        Sheet(
            "Trade-off",
            ["Job", "Patterns", "Reels", "Waste (%)", "Cost", "Bound", "Status", "Proved"],
            figures,
        ),
        Sheet("Cutting lists", ["Patterns in plan", *columns], cuts),
    ]
    check_plan_path(path, front=True)
    if Path(path).suffix.lower() == ".json":
        _write_json(path, fronts_to_dict(fronts))
    else:
        write_table(path, *sheets)


def fronts_to_dict(fronts: Sequence[Sequence[Schedule]]) -> dict[str, object]:
    """Return the fronts as values for JSON. Each point is the plan file of one job."""
    points = [
        {"job": job.name, "pattern_count": len(plan.patterns), **point.to_dict()}
        | {"proved": point.status == "optimal"}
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
        "reading": fronts[0][0].to_dict()["reading"],
    }


def _write_json(path: StrPath, document: object) -> None:
    write_text(path, json.dumps(document, indent=1) + "\n")
