"""The tables of a schedule, as the terminal and the report show them."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence

from ...trimloss import Job, Schedule
from ...trimloss.book.changes import Changes
from ...trimloss.book.deliveries import Delivery
from ...trimloss.book.steps import Step
from ...trimloss.reading.products import described
from ...trimloss.reading.quantities import Amount
from ...trimloss.reading.units import written, written_widths
from ..common.blocks import Block, Grid, Note

_MOST_LOTS = 30
"""With more lots than this, only those that the plan cuts or makes are listed."""


def grid(title: str, rows: Sequence[Mapping[str, object]], left: Collection[str]) -> Grid:
    """A table without the columns that would be empty."""
    filled = {name for row in rows for name, cell in row.items() if cell not in (None, "")}
    names = list(dict.fromkeys(name for row in rows for name in row if name in filled))
    cells = [["" if row.get(name) is None else row[name] for name in names] for row in rows]
    return Grid(title, names, cells, "".join("<" if name in left else ">" for name in names))


def span(steps: Sequence[Step]) -> str:
    first, last = steps[0].number, steps[-1].number
    return str(first) if first == last else f"{first} to {last}"


def job_grids(schedule: Schedule, job: Job, knives: bool) -> Iterator[Block]:
    """A job's patterns, its knives if they are wanted, and its orders."""
    unit, steps = schedule.book.machine.unit, schedule.steps_of(job)
    patterns = [
        {
            "Pattern": step.number,
            "Runs": step.pattern.runs,
            "Stock": written(step.pattern.stock_width, unit),
            "Lot": step.lot_names,
            "Widths": written_widths(step.pattern.cuts, unit),
            "Trim": written(step.trim - step.remnant, unit),
            "Remnant": written(step.remnant, unit) if step.remnant else "",
            "Kept": "kept" * step.kept,
        }
        for step in steps
    ]
    if steps:
        yield grid("Patterns, in running order", patterns, left=("Lot", "Widths", "Kept"))
    if steps and knives:
        rows = [
            {
                "Pattern": step.number,
                "To set": step.knife_moves,
                "Positions": ", ".join(
                    written(at, unit) + "*" * moves for at, moves in step.knives
                ),
            }
            for step in steps
        ]
        yield grid("Knives (* moves)", rows, left=("Positions",))
    (own,) = (rows for each, rows in schedule.deliveries if each is job)
    carried = list(dict.fromkeys(name for order in job.problem.orders for name, _ in order.details))
    rows = [_order(row, unit, carried) for row in own]
    yield grid("Orders", rows, left=("Order", "Patterns", *(f"{name} " for name in carried)))
    dates = [_dates(row) for row in own if row.order]
    if any(row["Due"] is not None or row["Finished"] for row in dates):
        yield grid("When the orders are finished", dates, left=("Order",))


def book_grids(schedule: Schedule) -> Iterator[Block]:
    """What has changed, what is left of the stock, and what is left to cut."""
    unit = schedule.book.machine.unit
    if schedule.changes:
        yield from _changes(schedule, schedule.changes)
    if any(lot.count is not None for lot in schedule.remaining_stock):
        yield _stock(schedule)
    left = [
        {
            "Job": job.name,
            "Order": row.name,
            "Priority": row.order and row.order.priority,
            "Width": written(row.width, unit),
            "Left": row.left,
        }
        for job, rows in schedule.deliveries
        for row in rows
        if row.left
    ]
    if left:
        yield grid("Left to cut", left, left=("Job", "Order"))


def _order(row: Delivery, unit: str, carried: Sequence[str]) -> dict[str, object]:
    order = row.order
    details = dict(order.details) if order else {}
    return {
        "Order": row.name,
        **{f"{name} ": details.get(name) for name in carried},  # The space keeps names apart.
        "Width": written(row.width, unit),
        "Ordered": order and ("optional" if order.optional else order.quantity),
        "Accepted": _accepted(row),
        "Produced": row.produced,
        "Surplus": f"{row.surplus:+}" if row.surplus and not row.left else "",
        "Left": row.left or "",
        "Tonnes": _amount(row.weight, row.produced, ".2f"),
        "Metres": _amount(row.length, row.produced, ".0f"),
        "Patterns": ", ".join(map(str, row.patterns)),
    }


def _dates(row: Delivery) -> dict[str, object]:
    return {
        "Order": row.name,
        "Due": row.order and row.order.due,
        "At reel": None if row.left else row.last_reel,
        "Finished": row.finished,
        "Days late": row.days_late or None,
    }


def _amount(amount: Amount | None, rolls: int, format: str) -> str:
    return f"{float(amount.roll * rolls):{format}} of {float(amount.ordered):g}" if amount else ""


def _accepted(row: Delivery) -> str:
    if not row.within_tolerance:
        return "no whole number"
    if row.order is None or row.most is None:
        return "" if not row.order or row.least == row.order.quantity else f"{row.least} or more"
    return str(row.most) if row.least == row.most else f"{row.least} to {row.most}"


def _stock(schedule: Schedule) -> Grid:
    machine = schedule.book.machine
    cut: Counter[int] = Counter()
    for step in schedule.steps:
        for lot, reels in step.lots:
            cut[id(lot)] += reels
    used = [cut[id(lot)] for lot in machine.stocks]
    rows = [
        {
            "Width": written(lot.width, machine.unit),
            "Lot": lot.name,
            "For": ", ".join(described(*trait) for trait in lot.product),
            "Cut": used[at] if at < len(used) else "",
            "Left": "any" if lot.count is None else lot.count,
        }
        for at, lot in enumerate(schedule.remaining_stock)
        if at >= len(used) or used[at] or len(used) <= _MOST_LOTS
    ]
    return grid("Stock", rows, left=("Lot", "For"))


def _changes(schedule: Schedule, changes: Changes) -> Iterator[Block]:
    unit = schedule.book.machine.unit
    orders = [
        {
            "Job": each.job,
            "Order": each.name,
            "Width": written(each.width, unit),
            "Before": each.ordered_before,
            "Now": each.ordered,
        }
        for each in changes.orders
    ]
    if orders:
        yield grid("Orders that changed", orders, left=("Job", "Order"))
    patterns = [
        {
            "Change": {"runs": "other runs", "same": "as before"}.get(each.change, each.change),
            "Job": each.job,
            "Pattern": each.number,
            "Was": each.number_before,
            "Runs": each.runs,
            "Before": each.runs_before,
            "Widths": written_widths(each.pattern.cuts, unit),
        }
        for each in changes.patterns
    ]
    yield grid("Changes to the plan", patterns, left=("Change", "Job", "Widths"))
    yield Note(f"The earlier plan had {changes.reels_before} reels, and this has {schedule.reels}.")
