"""What a planner can change. Each function makes the new work, and says what Undo would undo."""

import csv
import io
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ....core.errors import InputError
from ....trimloss import ROLES
from ....trimloss.reading.columns import SEVERAL
from . import imports
from .drafts import PatternDraft, changed_by_hand, pattern_draft
from .machine_form import FIELDS, LOT_FIELDS
from .review import Checked, Review, check
from .sheet import FIRST_ROW, Column, OrderSheet, Row, one_line
from .work import Work


class Change(NamedTuple):
    work: Work
    label: str


def open_sample(_: Review) -> Change:
    return Change(imports.sample(), "opening the sample")


def new_sheet(now: Review) -> Change:
    columns = tuple(map(Column, ("Order", "Width", "Quantity")))
    sheet = OrderSheet("Typed orders", columns, (Row(("", "", "")),) * 5)
    return Change(Work(sheet, now.work.machine), "starting an empty table")


def set_cell(now: Review, row: int, column: int, text: str) -> Change:
    sheet = _sheet(now)
    cells = list(sheet.rows[row].cells)
    cells[column] = one_line(text)
    label = f"the change to {sheet.columns[column].heading} in row {row + FIRST_ROW}"
    return _with_sheet(now, sheet.with_row(row, cells=tuple(cells)), label)


def paste_cells(now: Review, row: int, column: int, text: str) -> Change:
    """Fill a block from one cell on, as a spreadsheet does. Rows are added as they are needed."""
    sheet = _sheet(now)
    rows = list(sheet.rows)
    for at, pasted in enumerate(csv.reader(io.StringIO(text, newline=None), "excel-tab"), row):
        if column + len(pasted) > len(sheet.columns):
            raise InputError("the pasted cells reach past the last column; add columns first")
        rows += [sheet.blank_row] * (at == len(rows))
        cells = list(rows[at].cells)
        cells[column : column + len(pasted)] = map(one_line, pasted)
        rows[at] = rows[at]._replace(cells=tuple(cells))
    return _with_sheet(now, replace(sheet, rows=tuple(rows)), "pasting cells")


def switch_rows(now: Review, rows: list[int], on: bool) -> Change:
    sheet, chosen = _sheet(now), set(rows)
    switched = tuple(
        Row(r.cells, bool(on)) if at in chosen else r for at, r in enumerate(sheet.rows)
    )
    return _with_sheet(now, replace(sheet, rows=switched), f"switching {'on' if on else 'off'}")


def add_row(now: Review) -> Change:
    sheet = _sheet(now)
    return _with_sheet(now, replace(sheet, rows=(*sheet.rows, sheet.blank_row)), "adding an order")


def delete_row(now: Review, row: int) -> Change:
    sheet = _sheet(now)
    rows = tuple(each for at, each in enumerate(sheet.rows) if at != row)
    return _with_sheet(now, replace(sheet, rows=rows), f"deleting row {row + FIRST_ROW}")


def add_column(now: Review) -> Change:
    sheet = _sheet(now)
    columns = (*sheet.columns, Column(f"Column {len(sheet.columns) + 1}"))
    rows = tuple(row._replace(cells=(*row.cells, "")) for row in sheet.rows)
    return _with_sheet(now, replace(sheet, columns=columns, rows=rows), "adding a column")


def set_heading(now: Review, column: int, text: str) -> Change:
    sheet = _sheet(now).with_column(column, heading=one_line(text))
    return _with_sheet(now, sheet, f"the change to heading {column + 1}")


def set_role(now: Review, column: int, role: str) -> Change:
    """A role that only one column can have is taken from the column that had it."""
    sheet = _sheet(now)
    if role and role not in ROLES:
        raise KeyError(role)
    for at, other in enumerate(sheet.columns):
        if other.role == role and role not in SEVERAL:
            sheet = sheet.with_column(at, role="")
    label = f"the change to how {sheet.columns[column].heading} is read"
    return _with_sheet(now, sheet.with_column(column, role=role, unit=""), label)


def set_unit(now: Review, column: int, unit: str) -> Change:
    sheet = _sheet(now).with_column(column, unit=one_line(unit))
    return _with_sheet(now, sheet, f"the change to the unit of {sheet.columns[column].heading}")


def set_decimal(now: Review, mark: str) -> Change:
    if mark not in ("", "point", "comma"):
        raise KeyError(mark)
    return _with_sheet(now, replace(_sheet(now), decimal=mark), "the change of decimal mark")


def set_field(now: Review, name: str, text: str) -> Change:
    machine = replace(now.work.machine, fields=now.work.machine.fields | {name: one_line(text)})
    return Change(replace(now.work, machine=machine), f"the change to {FIELDS[name].label}")


def set_lot(now: Review, lot: int, name: str, text: str) -> Change:
    if name not in LOT_FIELDS:
        raise KeyError(name)
    lots = list(now.work.machine.lots)
    lots[lot] = lots[lot] | {name: one_line(text)}
    return _with_lots(now, lots, f"the change to the {name} of stock {lot + 1}")


def add_lot(now: Review) -> Change:
    return _with_lots(now, [*now.work.machine.lots, {}], "adding stock")


def delete_lot(now: Review, lot: int) -> Change:
    lots = [each for at, each in enumerate(now.work.machine.lots) if at != lot]
    return _with_lots(now, lots or [{}], "deleting stock")


def lock(now: Review, patterns: list[int], locked: bool) -> Change:
    """The plan stays the same plan, and so keeps its proof."""
    plan, chosen = _plan(now), set(patterns)
    marked = [
        each | {"locked": bool(locked)} if at in chosen else each
        for at, each in enumerate(plan.patterns)
    ]
    draft = (now.work.plan or {}) | {"patterns": marked, "unit": plan.unit}
    return Change(replace(now.work, plan=draft), "locking" if locked else "unlocking")


def set_pattern(now: Review, at: int, pattern: PatternDraft | None) -> Change:
    """Replace, delete or append a pattern. What is made by hand is locked."""
    plan = _plan(now)
    patterns = list(plan.patterns)
    patterns[at : at + 1] = [] if pattern is None else [pattern_draft(pattern, locked=True)]
    work = now.work.with_plan(changed_by_hand(now.work.plan, patterns, plan.unit))
    return Change(work, f"the change to pattern {at + 1}")


def pick_point(now: Review, job: int, point: int) -> Change:
    """Put a point of the trade-off in place of its job's patterns.

    Each job's points take all the stock to be their own. One that leaves too little for the
    others is locked, so that they can be planned again round it.
    """
    fronts, unit = now.work.fronts, now.book.machine.unit or None
    if not fronts or fronts["basis"] != now.reading.basis:
        raise InputError("the orders or the machine have changed; work out the trade-off again")
    name, picked = fronts["jobs"][job]["name"], fronts["jobs"][job]["points"][point]["patterns"]
    standing = now.plan.patterns if now.plan else []
    at = next((at for at, each in enumerate(standing) if each["job"] == name), len(standing))
    rest = [each for each in standing[at:] if each["job"] != name]
    for front in fronts["jobs"]:
        if front["name"] != name and all(each["job"] != front["name"] for each in standing):
            rest += front["points"][-1]["patterns"] if front["points"] else []
    draft = changed_by_hand(now.work.plan, [*standing[:at], *picked, *rest], unit)
    if check(now.reading, draft).faults:
        draft["patterns"][at : at + len(picked)] = [each | {"locked": True} for each in picked]
    return Change(now.work.with_plan(draft), f"choosing the plan with {len(picked)} patterns")


def _sheet(now: Review) -> OrderSheet:
    if now.work.sheet is None:
        raise InputError("there are no orders yet")
    return now.work.sheet


def _plan(now: Review) -> Checked:
    if now.plan is None:
        raise InputError("there is no plan yet")
    return now.plan


def _with_sheet(now: Review, sheet: OrderSheet, label: str) -> Change:
    return Change(replace(now.work, sheet=sheet), label)


def _with_lots(now: Review, lots: list[dict[str, str]], label: str) -> Change:
    return Change(replace(now.work, machine=replace(now.work.machine, lots=tuple(lots))), label)


CHANGES: dict[str, Callable[..., Change]] = {
    change.__name__: change
    for change in (
        *(open_sample, new_sheet, set_cell, paste_cells, switch_rows, add_row, delete_row),
        *(add_column, set_heading, set_role, set_unit, set_decimal),
        *(set_field, set_lot, add_lot, delete_lot, lock, set_pattern, pick_point),
    )
}
