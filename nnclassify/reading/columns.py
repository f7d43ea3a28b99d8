"""What a training table's columns are: numbers, categories, dates, or mere ids."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Ints
from ...datasets import Table
from ..encoding import MOST_CATEGORIES, Column, DateOrder, Notation, goes_with_class
from .values import Dates, Numbers, texts

FEWEST_ROWS = 20
"""In a shorter column, different values in every row may be chance."""
NEARLY_ALL = 0.9
"""An id's values are at least this share of the rows, since some subjects come twice."""
LEAST_SERIAL = 10_000
"""A first column of different whole numbers may be an id if all are this large."""
BINS = 5
"""Such a column is cut into this many ranges to see whether it goes with the class."""

_ID_NAME = re.compile(
    r"(?i:(^|[\W_])(id|uuid|guid)$|^id[\W_]"
    r"|^(index|key|no\.?|nr\.?|s\.?no\.?|row|row ?n(o|umber|ames)|#|unnamed: 0)$)|[a-z]I[dD]$"
)
_SERIAL_NAME = re.compile(r"(?i:[\W_](no\.?|nr\.?|num|number)$|#$|serial)|[a-z](No|Number)$")
_COUNTED_NAME = re.compile(
    r"(?i)(^|[\W_])(year|month|week|day|hour|time|age|step|cycle)s?($|[\W_])"
)
"""What may well go up by one from row to row, and still be a measure."""
_CODE_NAME = re.compile(r"(?i:(^|[\W_])(code|zip|zipcode|postcode|id)$)|[a-z](Code|I[dD])$")


@dataclass(frozen=True)
class Declared:
    """What the user has said about the columns. Positions count from 0."""

    categorical: Collection[int] = ()
    numeric: Collection[int] = ()
    date_order: DateOrder | None = None


def read_inputs(
    table: Table, columns: Iterable[int], labels: Ints, declared: Declared
) -> tuple[dict[str, Column], dict[str, Notation]]:
    """The values and notations of those columns that are no ids, by name."""
    columns = list(columns)
    told = {*declared.categorical, *declared.numeric}
    ids = [
        column
        for column in columns
        if column not in told and (is_id(table, column) or _is_idle_serial(table, column, labels))
    ]
    values, notations = {}, {}
    for column in columns:
        name = table.names[column]
        if column in ids and len(ids) < len(columns):
            option = "--numeric" if table.is_numeric(column) else "--categorical"
            message = "looks like an id, which says nothing about new rows, so it is left out"
            table.guess(message, f"{option} {column + 1}", column=column)
            table.ignore(column, "an id")
        else:
            values[name], notations[name] = read_input(table, column, declared)
    return values, notations


def read_input(table: Table, column: int, declared: Declared) -> tuple[Column, Notation]:
    """A column as what it is declared to be, or else as what it looks like."""
    if column not in declared.categorical:
        numbers, told = Numbers(table, column), column in declared.numeric
        if told or (numbers.plausible and not _is_code(table, column)):
            values = numbers.floats(numbers.unit, 1.0) if told else numbers.floats(numbers.unit)
            if told and np.isnan(values).all():
                raise table.error("is given as --numeric, but holds no number", column=column)
            table.use(column, "number", numbers.unit)
            return values, Notation(unit=numbers.unit)
        if numbers.plausible:
            message = "taken as categories, since its heading says that its numbers are codes"
            table.guess(message, f"--numeric {column + 1}", column=column)
        elif column not in table.nominal and (dates := Dates(table, column)).plausible:
            order = dates.order(declared.date_order)
            table.use(column, "date or time", "")
            return dates.values(order), Notation(date_order=order)
    table.use(column, "category", "")
    return texts(table, column), Notation()


def is_id(table: Table, column: int) -> bool:
    """Whether a column seems to name its rows, and not to measure them."""
    name, rows = table.names[column], len(table)
    if table.unreadable(column):
        return False
    if not table.is_numeric(column):
        distinct = len(set(table.texts(column)))
        scattered = rows >= FEWEST_ROWS and distinct >= NEARLY_ALL * rows
        if not scattered and not (_ID_NAME.search(name) and distinct > rows / 2):
            return False
        return not (Numbers(table, column).plausible or Dates(table, column).plausible)
    if table.column_unit(column):
        return False
    values = table.floats(column, unit="")
    if has_id_name(name, values):
        return True
    if rows < FEWEST_ROWS or not _scattered_whole_numbers(values, NEARLY_ALL):
        return False
    if np.ptp(values) + 1 == rows and not _COUNTED_NAME.search(name):
        return True
    if _SERIAL_NAME.search(name):
        return bool(values.max() < 10 * values.min())
    unnamed = not table.has_header or name == f"column {column + 1}"
    return unnamed and column == 0 and bool(values.min() >= LEAST_SERIAL or _rises(values))


def _is_idle_serial(table: Table, column: int, labels: Ints) -> bool:
    """Whether a first column of large different whole numbers says nothing about the class.

    Such numbers may as well be prices, so their looks alone do not settle it.
    """
    if column or len(table) < FEWEST_ROWS or not table.is_numeric(0) or table.column_unit(0):
        return False
    values = table.floats(0)
    if values.min() < LEAST_SERIAL or not _scattered_whole_numbers(values, NEARLY_ALL):
        return False
    ranges = values.argsort().argsort() * BINS // len(values)
    return not goes_with_class(ranges, labels, np.ones(len(labels)))


def has_id_name(name: str, values: Column) -> bool:
    """Whether a column of numbers is called an id, and could be one."""
    return bool(_ID_NAME.search(name)) and _scattered_whole_numbers(values, 0.5)


def _scattered_whole_numbers(values: Column, share: float) -> bool:
    return not (values % 1).any() and len(np.unique(values)) > share * len(values)


def _rises(values: Column) -> bool:
    return bool((np.diff(values) > 0).all())


def _is_code(table: Table, column: int) -> bool:
    if not (_CODE_NAME.search(table.names[column]) and table.is_numeric(column)):
        return False
    values = _known(table, column)
    return not (values % 1).any() and len(np.unique(values)) <= min(MOST_CATEGORIES, len(table) / 2)


def _known(table: Table, column: int) -> Column:
    values = table.floats(column, unit=table.column_unit(column))
    return values[~np.isnan(values)]
