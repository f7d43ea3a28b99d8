"""A schedule as tables, for the workbook, the CSV file and DataFrames."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from ...datasets import Sheet
from ..problem import Order, Stock
from ..reading.machine import Machine
from ..reading.units import written, written_widths
from ..result import Result
from .deliveries import Delivery, order_names
from .planned_book import REMNANT, PlannedBook
from .steps import Step

EDGE = "(edge trim)"
CUTTING_LIST = "Cutting list"
OF_THE_PAGE = ("Product", "Machine", "Date")
"""The last columns of the cutting list."""

_Row = dict[str, object]
_LENGTHS = {"Stock", "Width", "Knife at", "Trim", "Widths", "Remnant"}


def plan_sheets(schedule: PlannedBook) -> list[Sheet]:
    """The four tables of every plan, and those of stock and changes where there are any."""
    machine = schedule.book.machine
    sheets = [cutting_list(schedule), _patterns(schedule), _orders(schedule), _summary(schedule)]
    if any(lot.count is not None for lot in schedule.remaining_stock):
        sheets.append(stock_sheet(schedule.remaining_stock, machine.unit, "Remaining stock"))
    if schedule.changes:
        rows: list[_Row] = [
            {
                "Change": each.change,
                "Job": each.job,
                "Pattern": each.number,
                "Was": each.number_before,
                "Runs": each.runs,
                "Runs before": each.runs_before,
                "Stock": each.pattern.stock_width,
                "Widths": written_widths(each.pattern.cuts, machine.unit),
            }
            for each in schedule.changes.patterns
        ]
        sheets.append(_sheet("Changes", machine.unit, ["Change"], rows))
    return sheets


def cutting_list(schedule: PlannedBook) -> Sheet:
    """A row for each knife of each pattern, and for each order that its piece goes to."""
    machine = schedule.book.machine
    names = {id(plan): order_names(plan) for _, plan in schedule.plans}
    rows = [row for step in schedule.steps for row in _cuts(step, names[id(step.plan)], machine)]
    columns = "Job,Pattern,Runs,Stock,Piece,Width,Knife at,Order,Rolls,Trim,Knife"
    return _sheet(CUTTING_LIST, machine.unit, columns.split(","), rows)


def stock_sheet(lots: Iterable[Stock], unit: str, name: str = "Stock") -> Sheet:
    """Lots as a stock file lists them. Remnants that are used up are forgotten."""
    rows: list[_Row] = [
        {
            "Width": lot.width,
            "Count": lot.count,
            "Cost": lot.cost,
            "Name": lot.name,
            **{trait.capitalize(): text for trait, text in lot.product},
        }
        for lot in lots
        if lot.count != 0 or not lot.name.startswith(REMNANT)
    ]
    return _sheet(name, unit, ["Width", "Count", "Cost", "Name"], rows)


def _cuts(step: Step, names: dict[int, str], machine: Machine) -> Iterator[_Row]:
    pattern = step.pattern
    places = [(0, step.edge.position, step.edge, EDGE, 0, None)] if step.edge else []
    rows = [
        (number, piece.width, piece.knife, names[id(order)], rolls, order)
        for number, piece in enumerate(step.pieces, 1)
        for order, rolls in piece.shares
    ]
    for number, width, knife, name, rolls, order in [*places, *rows]:
        own: _Row = {
            "Job": step.job.name,
            "Pattern": step.number,
            "Runs": pattern.runs,
            "Stock": pattern.stock_width,
            "Piece": number,
            "Width": width,
            "Knife at": knife.position,
            "Order": name,
            "Rolls": rolls,
            "Trim": step.trim,
            "Knife": "move" if knife.moves else "stays",
            **_step_extras(step),
            "Due": order and order.due,
            "Product": step.job.description if step.job.description != step.job.name else None,
        }
        day = machine.day_of(step.reels_before + 1) or machine.start or date.today()
        yield _with_details(own | {"Machine": machine.name, "Date": day}, order)


def _step_extras(step: Step) -> _Row:
    return {"Lot": step.lot_names, "Remnant": step.remnant or None, "Kept": "kept" * step.kept}


def _patterns(schedule: PlannedBook) -> Sheet:
    unit = schedule.book.machine.unit
    rows: list[_Row] = [
        {
            "Job": step.job.name,
            "Pattern": step.number,
            "Runs": step.pattern.runs,
            "Stock": step.pattern.stock_width,
            "Widths": " + ".join(written(width, unit) for width in step.pattern.cuts),
            "Trim": step.trim,
            "Knife moves": step.knife_moves,
            **_step_extras(step),
        }
        for step in schedule.steps
    ]
    columns = ["Job", "Pattern", "Runs", "Stock", "Widths", "Trim", "Knife moves"]
    return _sheet("Patterns", unit, columns, rows)


def _orders(schedule: PlannedBook) -> Sheet:
    rows = [_order(job.name, row) for job, rows in schedule.deliveries for row in rows]
    columns = "Job,Order,Width,Ordered,Produced,Surplus,Ordered (t),Produced (t)"
    return _sheet("Orders", schedule.book.machine.unit, columns.split(","), rows)


def _order(job: str, row: Delivery) -> _Row:
    order = row.order
    own: _Row = {
        "Job": job,
        "Order": row.name,
        "Width": row.width,
        "Ordered": order and order.quantity,
        "Produced": row.produced,
        "Surplus": row.surplus,
    }
    for unit, amount in ("t", row.weight), ("m", row.length):
        own[f"Ordered ({unit})"] = amount and round(float(amount.ordered), 3)
        own[f"Produced ({unit})"] = amount and round(float(amount.roll * row.produced), 3)
    own |= {
        "Left": row.left or None,
        "Optional, up to": order.most if order and order.optional else None,
        "Tolerance": None if row.within_tolerance else "cannot be met",
        "Priority": order and order.priority,
        "Due": order and order.due,
        "Finished at reel": row.last_reel if order and order.due and not row.left else None,
        "Finished": row.finished,
        "Days late": row.days_late,
    }
    return _with_details(own, order)


def _summary(schedule: PlannedBook) -> Sheet:
    def row(name: str, each: PlannedBook | Result, waste: float | None) -> tuple[object, ...]:
        percentages = (None if share is None else 100 * share for share in (each.gap, waste))
        return (name, each.status, each.method, each.reels, each.cost, each.bound, *percentages)

    rows = [row(job.name, each, each.plan and each.plan.waste) for job, each in schedule.parts]
    rows += [row("All jobs", schedule, schedule.waste)] * (len(rows) > 1)
    columns = ["Job", "Status", "Method", "Reels", "Cost", "Bound", "Gap (%)", "Waste (%)"]
    if schedule.scope:
        columns, rows = [*columns, "Status and bound hold"], [(*r, schedule.scope) for r in rows]
    return Sheet("Summary", columns, rows)


def _with_details(row: _Row, order: Order | None) -> _Row:
    """The order's own text gets columns too, and never takes the place of one."""
    details = order.details if order else ()
    return row | {f"{name} (order)" if name in row else name: text for name, text in details}


def _sheet(name: str, unit: str, always: Sequence[str], rows: Sequence[_Row]) -> Sheet:
    """A table with the columns that it `always` has, and then the others that hold anything."""
    filled = {key for row in rows for key, cell in row.items() if cell not in (None, "")}
    others = (key for row in rows for key in row if key in filled)
    keys = sorted(dict.fromkeys([*always, *others]), key=lambda key: key in OF_THE_PAGE)
    columns = [f"{key} ({unit})" if unit and key in _LENGTHS else key for key in keys]
    return Sheet(name, columns, [[row.get(key) for key in keys] for row in rows])
