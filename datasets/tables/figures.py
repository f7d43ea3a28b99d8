"""A column as numbers: its decimal mark, the units of its cells, and their values."""

import re
from array import array
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from .cells import NO_NUMBER, Number, Stored, parse_measure, parse_number, quoted
from .format import Mark
from .notation import mark_shown, point_is_customary
from .text_table import TextTable
from .units import CURRENCIES, factor, is_money

_LARGEST = Decimal("1e300")
_MILLIONS = re.compile(r"[-+(]?[0-9.,]+M\)?")
_BARE = {
    mark: re.compile(rf"-?[0-9]{{1,30}}(?:[{sign}][0-9]{{1,30}})?")
    for mark, sign in (("point", "."), ("comma", ","))
}
_AMOUNT = re.compile(rf".*[{CURRENCIES}].*|[-+(]?[0-9.,]+[kK]\)?")


class Measure(NamedTuple):
    value: Decimal
    unit: str
    """The cell's own unit, or else its column's, or else ""."""


def read_measures(table: TextTable, column: int, fractions: bool) -> list[Measure | None]:
    parse = parse_measure if fractions else parse_number
    cells = table._readable(column)
    mark = _mark_for(table, column, cells)
    heading, usual = table.unit(column), _usual_unit(table, column)
    known: dict[tuple[type, str], Measure] = {}
    measures: list[Measure | None] = []
    counts_money: bool | None = None
    for row, cell in enumerate(cells):
        if (measure := known.get((type(cell), cell))) is None and cell not in NO_NUMBER:
            if not (number := parse(cell)):
                raise table.error(f"{quoted(cell)} is not a number", row, column)
            value, unit = _value(table, number, mark, row, column), number.unit
            if isinstance(cell, Stored) and unit and is_money(unit) and heading:
                unit = heading  # the format shows $, and the heading says that it is thousands
            elif unit == "m" and _MILLIONS.fullmatch(cell):
                if counts_money is None:
                    whole = table._source._columns.cells(column)
                    counts_money = is_money(heading) or any(map(_AMOUNT.fullmatch, whole))
                value, unit = (value * 10**6, "") if counts_money else (value, unit)
            measure = known[type(cell), cell] = Measure(value, unit or usual)
        measures.append(measure)
    return measures


def _mark_for(table: TextTable, column: int, cells: Iterable[str]) -> Mark:
    """The column's decimal mark. Cells of digits alone are spared the search for it."""
    return "point" if all(map(str.isdigit, cells)) else decimal_mark(table, column)


def _usual_unit(table: TextTable, column: int) -> str:
    """The heading's unit, or the one that a workbook's formats show. A cell may lack its format."""
    if (heading := table.unit(column)) or table.delimiter:
        return heading
    cells = table._source._columns.cells(column)
    units = {cell.partition(" ")[2] for cell in cells if isinstance(cell, Stored)} - {""}
    return units.pop() if len(units) == 1 else ""


def read_decimals(table: TextTable, column: int, unit: str | None) -> list[Decimal | None]:
    """The values in `unit`, or else in the one unit that they share."""
    if unit is None or _usual_unit(table, column) in ("", unit):
        bare = _bare_decimals(table, column)
        if bare is not None:
            return bare
    measures = read_measures(table, column, fractions=False)
    cells = table._columns.cells(column)
    units = {each.unit for each in measures if each and each.value}
    if units == {"", "%"} and _are_fractions(cells, measures):
        measures = [
            Measure(100 * each.value, "%") if each and not each.unit else each for each in measures
        ]
    first: int | None = None
    values: list[Decimal | None] = []
    for row, measure in enumerate(measures):
        value = measure.value if measure else None
        if measure and value and unit is None:
            if first is None:
                first, units = row, {measure.unit}
            if measure.unit not in units:
                cause = f"{quoted(cells[row])} is not in the unit of {quoted(cells[first])}"
                raise table.error(cause, row, column)
        elif measure and value and measure.unit and unit is not None:
            if (scale := factor(measure.unit, unit)) is None:
                wanted = f"converted to {unit}" if unit else "read as a number without a unit"
                cause = f"{quoted(cells[row])} is in {measure.unit}, and cannot be {wanted}"
                raise table.error(cause, row, column)
            value = value if scale == 1 else value * scale
        values.append(value)
    return values


def _bare_decimals(table: TextTable, column: int) -> list[Decimal | None] | None:
    """The quick way through a column of nothing but signs, digits and its decimal mark."""
    if (plain := table._columns.plain(column)) is None:
        return None
    if not isinstance(plain.values, array) and plain.values.dtype.kind in "iu":
        cells = plain.values.tolist()
        known = {cell: Decimal(cell) for cell in set(cells)}
    else:
        cells = table._columns.cells(column)
        distinct = set(cells) - NO_NUMBER
        if not all(map(_BARE[_mark_for(table, column, distinct)].fullmatch, distinct)):
            return None
        known = {cell: Decimal(cell.replace(",", ".")) for cell in distinct}
    return list(map(known.get, cells))


def _are_fractions(cells: Sequence[str], measures: Sequence[Measure | None]) -> bool:
    """Whether a workbook shows shares both as 95% and as 0.95, which it stores alike."""
    return all(
        isinstance(cell, Stored) and (each.unit or abs(each.value) <= 1)
        for cell, each in zip(cells, measures, strict=True)
        if each
    )


def _value(table: TextTable, number: Number, mark: Mark, row: int, column: int) -> Decimal:
    if mark in number.values and abs(number.values[mark]) <= _LARGEST:
        return number.values[mark]
    cell = quoted(table.rows[row].cells[column])
    if mark in number.values:
        raise table.error(f"{cell} is too large", row, column)
    reason = "" if table.decimal else ", which other rows use"
    raise table.error(f"{cell} is not a number with a decimal {mark}{reason}", row, column)


def decimal_mark(table: TextTable, column: int) -> Mark:
    """A column's decimal mark: as given, or as one of its numbers proves, or as settled."""
    if mark := table.decimal or mark_shown(table._source._columns.cells(column)):
        return mark
    for row, cell in enumerate(table._columns.cells(column)):
        if not cell.isdigit() and (number := parse_measure(cell)) and number.is_ambiguous:
            return _settle(table, number, row, column)
    return "point"


def _settle(table: TextTable, number: Number, row: int, column: int) -> Mark:
    """The mark of a column that has an ambiguous number and no evidence of its own."""
    whole = table._source
    mark = whole._mark_of_file
    if mark is None and point_is_customary(table.delimiter, whole._columns.cells(column)):
        mark = "point"
    cell = quoted(table.rows[row].cells[column])
    point, comma = (f"{value.normalize():f}" for value in number.values.values())
    if mark is None:
        cause = f"{cell} is {point} with --decimal point and {comma} with --decimal comma"
        raise table.error(f"{cause}; say which is meant", row, column)
    meant = point if mark == "point" else comma
    if meant != cell.strip("'"):
        table.guess(f"read {cell} as {meant}", "--decimal", row, column)
    return mark
