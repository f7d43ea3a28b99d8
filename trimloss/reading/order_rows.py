"""From the rows of an order table to orders in rolls."""

from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from ...core.errors import InputError
from ...datasets.tables.cells import key, quoted
from ...datasets.tables.table import Measure
from ..problem import Labels, Order
from ..values import MAX_DECIMALS, checked_width
from .columns import Columns
from .headings import LENGTHS, heading_words, is_among
from .machine import Machine
from .products import Product
from .quantities import Amount, RollCounter
from .rolls import Rolls
from .tolerances import read_tolerances
from .units import MILLIMETRES, PIECES, convert, known_unit
from .urgency import read_due, read_priorities

_YES = {"yes", "y", "true", "1", "x", "optional", "ja", "oui"}
_NO = {"", "no", "n", "false", "0", "nein", "non"}
_WIDEST_IN_METRES = 20
"""Beside widths above this, a column of units that says "m" or "ft" speaks of the quantity."""


class Line(NamedTuple):
    order: Order
    weight: Amount | None = None
    length: Amount | None = None


class RowUnits(NamedTuple):
    """The unit that each row gives its width and its quantity in a column of units, or ""."""

    widths: list[str]
    quantities: list[str]


def read_row_units(columns: Columns) -> RowUnits:
    table = columns.table
    units = RowUnits([""] * len(table), [""] * len(table))
    for column in columns.having("unit"):
        texts = [text or "" for text in table.labels(column)]
        known = {text: known_unit(text) for text in set(texts)}
        long_is_width = _speaks_of_width(columns, column, set(known.values()) - {""})
        for row, text in enumerate(texts):
            if text and not known[text]:
                raise table.error(f"{quoted(text)} is not a known unit", row, column)
            unit = known[text]
            of_width = unit in ("mm", "cm", "in") or (unit in MILLIMETRES and long_is_width)
            own = units.widths if of_width else units.quantities
            own[row] = unit or own[row]
    return units


def read_widths(columns: Columns, beside: list[str]) -> list[Measure]:
    """Each row's width, with the unit that the file gives it, if any."""
    table, column, widths = columns.table, columns.at("width"), []
    usual = columns.unit(column or 0)
    for row, width in enumerate(columns.measures("width")):
        if width is None:
            raise table.error("the width is missing", row, column)
        unit = beside[row] or usual if width.unit == usual else width.unit
        if unit and unit not in MILLIMETRES:
            raise table.error(f"a width cannot be in {unit}", row, column)
        widths.append(Measure(width.value, unit))
    return widths


def read_rows(
    columns: Columns,
    widths: list[Measure],
    units: list[str],
    products: list[Product],
    machine: Machine,
) -> list[Line]:
    """An order for each row. `units` are those that the rows give their quantities."""
    table, name = columns.table, columns.at("name")
    names = [""] * len(table) if name is None else table.texts(name)
    leasts, mosts = columns.measures("least"), columns.measures("most")
    tolerances, optional = read_tolerances(columns), _optional(columns)
    dues, priorities, details = (
        read_due(columns, machine),
        read_priorities(columns),
        _details(columns),
    )
    sizes, widest = Rolls(columns, products, machine), max(lot.width for lot in machine.stocks)
    lines = []
    for row, (amount, column) in enumerate(_amounts(columns, units, mosts)):
        with columns.blaming(row):
            width = _width(columns, widths[row], machine.unit)
            counter = RollCounter(sizes, row, width, amount, column)
            own = counter.quantity(leasts[row], mosts[row], tolerances[row], machine.rules)
            rolls, least, most = own[:3]
            if optional[row]:
                rolls, least, most = 0, None, most if mosts[row] else rolls
            if rolls and width > widest:
                raise InputError(f"a piece of {width} is wider than the stock ({widest})")
            order = Order(width, rolls, names[row], least, most)
        extras = {"due": dues[row], "priority": priorities[row], "details": details[row]}
        lines.append(Line(replace(order, place=table.where(row), **extras), own.weight, own.length))
        for each, unit in (own.weight, "t"), (own.length, "m"):
            if each and not each.attainable and rolls:
                table.notes.append(
                    f"{table.where(row)}: no whole number of rolls is within the tolerance of "
                    f"{float(each.ordered):g} {unit}; planned {rolls}, which is "
                    f"{float(each.roll * rolls):g} {unit}"
                )
    return lines


def _width(columns: Columns, given: Measure, unit: str) -> Decimal:
    width = checked_width("the width", convert(given, unit))
    if given.value != round(given.value, MAX_DECIMALS):
        note = f"{columns.table.place}: widths were rounded to at most {MAX_DECIMALS} decimals"
        if note not in columns.table.notes:
            columns.table.notes.append(note)
    return width


def _amounts(
    columns: Columns, beside: list[str], mosts: list[Measure | None]
) -> list[tuple[Measure, int | None]]:
    """What each row orders, with its column: the quantity, or else the weight or the length."""
    table, roles = columns.table, ("quantity", "weight", "running length")
    given = [column for column in map(columns.at, roles) if column is not None]
    if not given:
        return [(Measure(Decimal(1), PIECES), None)] * len(table)
    amounts: dict[int, tuple[Measure, int | None]] = {}
    for column in given:
        rows = [row for row in range(len(table)) if row not in amounts or not amounts[row][0].value]
        part = Columns(table.take(rows), units=columns.units)
        usual, role = columns.unit(column), columns.roles[column]
        for row, amount in zip(rows, part.measures_at(column) if rows else (), strict=True):
            if amount is None:
                continue
            own = beside[row] if role == "quantity" or beside[row] != PIECES else ""
            unit = own or usual if amount.unit == usual else amount.unit
            if not unit and role != "quantity":
                examples = "(t) or (kg)" if role == "weight" else "(m) or (ft)"
                cause = f"the {role} has no unit: add {examples} to the heading, or give"
                raise table.error(f"{cause} --column-unit", row, column)
            amounts[row] = Measure(amount.value, unit or PIECES), column
    for row in (row for row in range(len(table)) if row not in amounts):
        if not mosts[row]:
            raise table.error("the quantity is missing", row, given[0])
        amounts[row] = (
            Measure(Decimal(0), beside[row] or columns.unit(given[0]) or PIECES),
            given[0],
        )
    return [amounts[row] for row in range(len(table))]


def _speaks_of_width(columns: Columns, column: int, units: set[str]) -> bool:
    """Whether metres and feet in a column of units are the width's, and not the quantity's."""
    names, width = columns.table.names, columns.at("width") or 0
    own = heading_words(names[column])
    if own & {"qty", "quantity"} or not units <= set(MILLIMETRES) or columns.unit(width):
        return False
    if own & {"width", "length"} or units & {"mm", "cm", "in"} or is_among(names[width], LENGTHS):
        return True
    return all(size.value <= _WIDEST_IN_METRES for size in columns.measures("width") if size)


def _optional(columns: Columns) -> list[bool]:
    table, column = columns.table, columns.at("optional")
    texts = [""] * len(table) if column is None else [t or "" for t in table.labels(column)]
    for row, text in enumerate(texts):
        if key(text) not in _YES | _NO:
            raise table.error(f"{quoted(text)} is neither yes nor no", row, column)
    return [key(text) in _YES for text in texts]


def _details(columns: Columns) -> list[Labels]:
    table = columns.table
    texts = {table.names[column]: table.texts(column) for column in columns.having("text")}
    return [
        tuple((name, cells[row]) for name, cells in texts.items() if cells[row])
        for row in range(len(table))
    ]
