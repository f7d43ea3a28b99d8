"""A table's column as numbers, dates or text."""

import math
import re
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...datasets import Table
from ...datasets.tables.cells import NO_NUMBER, parse_number, quoted
from ...datasets.tables.notation import mark_shown
from ..encoding import Column, DateOrder
from .dates import orders_that_fit, parse_date

MOST_WORDS = 0.2
"""Up to this share of a column of numbers or dates may be words, such as "unknown"."""
FEWEST_VALUES = 10
"""Words among no more different numbers than this are categories, as in 2, 3, 4 and "more"."""
BEYOND = 0.01
"""A value such as <25 is taken to lie this share beyond its limit, so a threshold can part it from
25 itself."""

_DRESSED = re.compile(r"(?P<side>[<>]=?|[\u2264\u2265]|)\s*(?P<rest>.+)")
_OWN_UNIT = re.compile(r"(?P<number>.*?[0-9])\s*(?P<unit>(?:[^\W\d]|\u00b0).{0,15})")
_SIDES = {"<": -1, ">": 1}


class _Dressed(NamedTuple):
    """A number that the table reader takes for a word: <25, or 5.2 mmol/L."""

    number: str
    side: str
    unit: str
    """A unit that the reader does not know. One that it knows stays with the number."""


def _undress(cell: str) -> _Dressed | None:
    if not (found := _DRESSED.fullmatch(cell)):
        return None
    if parse_number(found["rest"]):
        return _Dressed(found["rest"], found["side"], "")
    own = _OWN_UNIT.fullmatch(found["rest"])
    if own and parse_number(own["number"]):
        return _Dressed(own["number"], found["side"], own["unit"].casefold())
    return None


class Numbers:
    """A column that is read as numbers."""

    def __init__(self, table: Table, column: int) -> None:
        self._table, self._column = table, column
        rows = table.non_numbers(column)
        self._cells = table.texts(column) if rows else []
        known = {cell: _undress(cell) for cell in {self._cells[row] for row in rows}}
        dressed = {row: each for row in rows if (each := known[self._cells[row]])}
        units = Counter(each.unit for each in dressed.values() if each.unit).most_common(1)
        self._own_unit = units[0][0] if units and units[0][1] > MOST_WORDS * len(table) else ""
        self._dressed = {
            row: each for row, each in dressed.items() if each.unit in ("", self._own_unit)
        }
        self._words = [row for row in rows if row not in self._dressed]

    @property
    def plausible(self) -> bool:
        """Whether the column is numbers, maybe with a few words among many different ones."""
        if self._table.is_numeric(self._column):
            return True
        if self._column in self._table.nominal or len(self._words) > MOST_WORDS * len(self._table):
            return False
        limits = {self._cells[row] for row, each in self._dressed.items() if each.side}
        exact = set(self._cells) - NO_NUMBER - limits - {self._cells[row] for row in self._words}
        return len(exact) > (FEWEST_VALUES if self._words or self._own_unit else 0)

    @property
    def unit(self) -> str:
        return self._own_unit or self._table.column_unit(self._column)

    def floats(self, unit: str, most_words: float = MOST_WORDS) -> Column:
        """The values in `unit`. A few words count as missing, with a note; more are refused."""
        table, column, cells = self._table, self._column, self._cells
        if self._own_unit and unit != self._own_unit:
            row = next(row for row, each in self._dressed.items() if each.unit)
            cause = (
                f"{quoted(cells[row])} is in {self._own_unit}, and cannot be converted to {unit}"
            )
            raise table.error(cause, row, column)
        if not cells:
            return table.floats(column, unit=unit)
        if len(self._words) > most_words * len(table):
            cause = f"{quoted(cells[self._words[0]])} is not a number"
            raise table.error(cause, self._words[0], column)
        _note_words(table, column, self._words, "a number")
        values = np.full(len(table), math.nan)
        plain = np.setdiff1d(np.arange(len(table)), [*self._words, *self._dressed]).tolist()
        if plain:
            values[plain] = table.take(plain).floats(column, unit=unit)
        if self._dressed:
            values[list(self._dressed)] = self._dressed_floats(unit)
        return values

    def _dressed_floats(self, unit: str) -> Column:
        table, column = self._table, self._column
        part = table.take(list(self._dressed))
        numbers = [each.number for each in self._dressed.values()]
        rows = [
            row._replace(cells=[*row.cells[:column], number, *row.cells[column + 1 :]])
            for row, number in zip(part.rows, numbers, strict=True)
        ]
        part = replace(part, rows=rows, decimal=table.decimal or mark_shown(numbers))
        values = part.floats(column, unit=None if self._own_unit else unit)
        sides = np.array([_SIDES.get(each.side, 0) for each in self._dressed.values()])
        if sides.any():
            row = list(self._dressed)[np.abs(sides).argmax()]
            table.notes.append(
                f"{table.where(row, column)}: took {quoted(self._cells[row])}"
                f"{_and_more(int(np.count_nonzero(sides)))} as just beyond the limit"
            )
        return values + BEYOND * sides * np.where(values, np.abs(values), 1)


class Dates:
    """A column that is read as dates or times."""

    def __init__(self, table: Table, column: int) -> None:
        self._table, self._column = table, column
        self._cells = [None if cell in NO_NUMBER else cell for cell in table.labels(column)]
        self._distinct = list(dict.fromkeys(filter(None, self._cells)))

    @property
    def plausible(self) -> bool:
        """Whether nearly all of the first few different cells are dates."""
        first = self._distinct[: int(100 / MOST_WORDS)]
        words = sum(not (parse_date(cell, "dmy") or parse_date(cell, "mdy")) for cell in first)
        return bool(first) and words <= MOST_WORDS * len(first) * (len(first) > FEWEST_VALUES)

    def order(self, usual: DateOrder | None) -> DateOrder | None:
        """The order of day and month: as the cells prove it, or else `usual`, or else a guess."""
        orders = orders_that_fit(self._distinct)
        if not orders or usual in orders:
            return usual
        if len(orders) > 1 or usual:
            first = "day" if orders[0] == "dmy" else "month"
            if usual:
                message = f"some dates must have the {first} first, so all were read that way"
                self._table.notes.append(f"{self._table.where(column=self._column)}: {message}")
            else:
                message = f"its dates could be read either way; took the {first} to come first"
                self._table.guess(message, "--date-order", column=self._column)
        return orders[0]

    def values(self, order: DateOrder | None) -> Column:
        """The dates. A few words count as missing, with a note; more are refused."""
        table, column = self._table, self._column
        known = {cell: parse_date(cell, order or "dmy") for cell in self._distinct}
        words = [row for row, cell in enumerate(self._cells) if cell and not known[cell]]
        if len(words) > MOST_WORDS * len(table):
            cause = f"{quoted(self._cells[words[0]] or '')} is not a date or a time"
            raise table.error(cause, words[0], column)
        _note_words(table, column, words, "a date or a time")
        return np.array([known.get(cell or "") for cell in self._cells], dtype="M8[s]")


def texts(table: Table, column: int) -> Column:
    return np.array(table.labels(column), dtype=object)


def _note_words(table: Table, column: int, rows: list[int], wanted: str) -> None:
    if rows:
        table.notes.append(
            f"{table.where(rows[0], column)}: {quoted(table.rows[rows[0]].cells[column])} is not "
            f"{wanted}; took it{_and_more(len(rows))} as missing"
        )


def _and_more(count: int) -> str:
    return f" and {count - 1:,} more like it" if count > 1 else ""
