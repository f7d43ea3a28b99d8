"""What the library makes of the sheet and the form: a book, or else the faults at their places."""

import hashlib
import json
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ....core.errors import InputError
from ....datasets import TableError, read_table
from ....trimloss import OrderBook, read_orders
from ....trimloss.reading.columns import Columns
from ....trimloss.reading.roles import assign_roles
from ....trimloss.values import MAX_NUMBER
from .machine_form import MachineForm
from .sheet import FIRST_ROW, OrderSheet, Row

_ROWS_REREAD = 6_000
"""The reader stops at a fault, so it reads again for each further one, up to this many rows."""
_MOST_FAULTS = 20
_ANY_ORDER_FITS = {"stock": MAX_NUMBER, "max_pieces": 1, "min_trim": 0, "min_runs": 1}
"""With these settings the cells can be judged before the machine is ready."""


class Fault(NamedTuple):
    message: str
    row: int | None = None
    """The position in the sheet, from 0."""
    column: int | None = None


@dataclass(frozen=True)
class Reading:
    settings: dict[str, Any]
    machine_faults: dict[str, str]
    basis: str = ""
    """A digest of all that the book is read from."""
    book: OrderBook | None = None
    columns: dict[int, tuple[str, str]] = field(default_factory=dict)
    """The role and the unit of each column that is used."""
    faults: list[Fault] = field(default_factory=list)
    """Those of the orders."""


def read(sheet: OrderSheet | None, machine: MachineForm) -> Reading:
    settings, machine_faults = machine.read()
    reading = Reading(settings, machine_faults)
    if sheet is None:
        return reading
    if not any(row.on and "".join(row.cells).strip() for row in sheet.rows):
        return replace(reading, columns=guess_columns(replace(sheet, rows=(_ones(sheet),))))
    ready = "stock" in settings and not machine_faults
    book, errors = _attempts(sheet, settings if ready else settings | _ANY_ORDER_FITS)
    if book is None or not ready:
        columns = guess_columns(sheet)
        faults = [
            _fault(error, columns) for error in errors if ready or isinstance(error, TableError)
        ]
        return replace(reading, columns=columns, faults=faults)
    used = book.reading.columns if book.reading else ()
    columns = {column.position - 1: (column.role, column.unit) for column in used}
    inputs = json.dumps([sheet.columns, sheet.decimal, settings], sort_keys=True).encode()
    basis = hashlib.sha256(inputs + sheet.source().content).hexdigest()
    return replace(reading, basis=basis, book=book, columns=columns)


def guess_columns(sheet: OrderSheet) -> dict[int, tuple[str, str]]:
    """The roles and units, as far as the reader gets with a sheet that makes no book."""
    try:
        columns = Columns(read_table(sheet.source(), sheet.format))
    except InputError:
        return {}
    with suppress(InputError):
        columns.choose(sheet.roles, sheet.units)
        assign_roles(columns, [])
    return {column: (role, columns.unit(column)) for column, role in columns.roles.items()}


def _ones(sheet: OrderSheet) -> Row:
    """A row by which the headings of an empty sheet can be read."""
    return Row(("1",) * len(sheet.columns))


def _attempts(
    sheet: OrderSheet, settings: dict[str, Any]
) -> tuple[OrderBook | None, list[InputError]]:
    """The book, or else the first fault and those that show once its row is left out."""
    errors: list[InputError] = []
    options: dict[str, Any] = {"columns": sheet.roles, "column_units": sheet.units}
    for _ in range(min(_ROWS_REREAD // len(sheet.rows) + 1, _MOST_FAULTS)):
        source = sheet.source(without=list(map(_row, errors)))
        try:
            book = read_orders(source, settings, format=sheet.format, **options)
        except InputError as error:
            if _row(error) is None:
                return None, errors or [error]
            errors.append(error)
        else:
            return None if errors else book, errors
    return None, errors


def _row(error: InputError) -> int | None:
    number = error.row if isinstance(error, TableError) else None
    return number - FIRST_ROW if number and number >= FIRST_ROW else None


def _fault(error: InputError, columns: dict[int, tuple[str, str]]) -> Fault:
    """A fault of a whole row is shown at the cell that its message speaks of, if there is one."""
    if not isinstance(error, TableError):
        return Fault(str(error))
    if error.column is not None or _row(error) is None:
        return Fault(error.cause, _row(error), error.column and error.column - 1)
    cause = error.cause.replace("is wider than", "width")
    places = {cause.find(role): at for at, (role, _) in columns.items() if role in cause}
    return Fault(error.cause, _row(error), places[min(places)] if places else None)
