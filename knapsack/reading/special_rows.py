"""Telling the rows of limits, and those that add up a selection, from the items."""

import re
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...datasets import Table
from ...datasets.tables.cells import NO_NUMBER, is_word, key, parse_number
from .vocabulary import SIGNS, Label, is_plain, label_in, words_of_all

SAMPLE = 2_000
"""So many rows show what the items look like."""
EDGE = 50
"""In a long table, rows that have a value are looked at only this near to either end."""


class LimitRow(NamedTuple):
    row: Table
    """A table of this one row."""
    label: str
    kind: Label
    is_title: bool = False


@dataclass(frozen=True)
class SortedRows:
    items: Table
    limits: list[LimitRow]
    signs: dict[int, str]
    """The signs in a row such as "<=, <=, >=", by column."""


def looks_special(cells: Sequence[str]) -> bool:
    """Whether a row opens with a label that this module deals with."""
    label = next(filter(is_word, cells), "")
    return label in SIGNS or (label_in(label) is not None and is_plain(label, frozenset()))


def figure(cell: str) -> float | None:
    """Return roughly the number in a cell, which is enough to compare sizes."""
    number = parse_number(cell)
    return float(next(iter(number.values.values()))) if number else None


class RowSorter:
    """A row of limits has no value. Its label must say so, or its place and size must."""

    def __init__(self, table: Table, value: int, name: int | None, kept: Container[int]) -> None:
        self._table, self._value, self._name, self._kept = table, value, name, kept
        self._headings = words_of_all(
            n for at, n in enumerate(table.names) if at not in (name, value)
        )
        self._unvalued = unvalued_rows(table, value)
        sample = [at for at in range(min(len(table), SAMPLE)) if at not in self._unvalued]
        self._sample = table.take(sample)

    def sort(self, limits_row: int | None, *, has_capacities: bool) -> SortedRows:
        """Sort the rows. `limits_row` is the number of a row that is said to hold the limits."""
        table, numbers = self._table, self._table.row_numbers
        ends = {*range(min(len(table), EDGE)), *range(max(len(table) - EDGE, 0), len(table))}
        suspects = range(len(table)) if len(table) <= SAMPLE else sorted(ends | self._unvalued)
        limits, signs, others = self._limits_in_titles(limits_row), {}, set()
        for at in suspects:
            cells = table.rows[at].cells
            if numbers[at] in self._kept:
                continue
            label, kind = self._label(at)
            if numbers[at] == limits_row:
                kind = "capacity"
            if any(map(SIGNS.get, cells)) and not any(map(parse_number, cells)):
                signs |= {column: SIGNS[c] for column, c in enumerate(cells) if c in SIGNS}
                table.skip(at, "the signs of the limits")
            elif kind in ("use", "rest") or (kind is None and self.adds_up_choices(at)):
                table.skip(at, "it sums up other rows", f"--keep-rows {numbers[at]}")
            elif kind is not None:
                limits.append(self._limit(at, label, kind))
            else:
                continue
            others.add(at)
        if limits_row is not None and all(each.row.row_numbers != [limits_row] for each in limits):
            raise table.error(f"there is no row {limits_row} that could hold the limits")
        rest = [at for at in range(len(table)) if at not in others]
        unexplained = [
            at for at in sorted(self._unvalued - others) if numbers[at] not in self._kept
        ]
        if len(unexplained) == 1 and all(each.kind != "capacity" for each in limits):
            at = unexplained[0]
            if at in (rest[0], rest[-1]) and self._stands_out(at, has_capacities):
                table.guess("taken for the limits", f"--keep-rows {numbers[at]}", at)
                limits.append(self._limit(at, self._text(at), "capacity"))
                rest.remove(at)
        return SortedRows(table.take(rest), limits, signs)

    def adds_up_choices(self, at: int) -> bool:
        """Whether a row is the sum of the items that a column of zeros and ones has chosen."""
        table = self._table
        cells = table.rows[at].cells
        own = {c: number for c, cell in enumerate(cells) if (number := figure(cell)) is not None}
        for column in (c for c, cell in enumerate(cells) if not cell and c in self._choice_columns):
            marks = map(figure, table.texts(column))
            rows = [row.cells for row, mark in zip(table.rows, marks, strict=True) if mark == 1]
            sums = [sum(figure(row[c]) or 0 for row in rows) for c in own]
            is_telling = len(rows) != 1 or "total" in key(
                self._text(at)
            )  # An item may have a twin.
            if own and is_telling and np.allclose(sums, list(own.values()), rtol=1e-6, atol=0):
                return True
        return False

    @cached_property
    def _choice_columns(self) -> set[int]:
        """The columns of zeros and ones, such as a spreadsheet's solver leaves."""
        found = set()
        for column in range(len(self._table.names) if len(self._table) <= SAMPLE else 0):
            marks = [cell for cell in self._sample.texts(column) if cell]
            if 2 * len(marks) > len(self._sample) and set(map(figure, set(marks))) in ({0}, {0, 1}):
                found.add(column)
        return found - {self._value}

    def _text(self, at: int) -> str:
        """Return a row's name, or else its first word."""
        cells = self._table.rows[at].cells
        named = [] if self._name is None else [cells[self._name]]
        return next(filter(is_word, [*named, *cells]), "")

    def _label(self, at: int) -> tuple[str, Label | None]:
        """Return a row's label, and its kind if that is beyond doubt."""
        cells, label = self._table.rows[at].cells, self._text(at)
        kind = label_in(label)
        if kind is None or not is_plain(label, self._headings) or self._is_status(at, label):
            return label, None
        is_alone = sum(map(bool, map(parse_number, cells))) == 1  # This is "Budget, 500".
        if at in self._unvalued or kind == "use" or (is_alone and kind != "rest"):
            return label, kind
        if self._is_extreme(at, max if kind == "capacity" else min) and kind != "rest":
            return label, "use"
        is_worthless = kind == "capacity" and figure(cells[self._value]) == 0
        if is_worthless and ("capacit" in key(label) or self._share_larger(at) == 1):
            return label, kind
        self._table.guess(
            "has a value, so it was taken for an item",
            f"--limits-row {self._table.rows[at].number}",
            at,
        )
        return label, None

    def _is_extreme(self, at: int, extreme: Callable[..., float | None]) -> bool:
        """Whether each number of a row repeats the greatest, or the least, of its column."""
        return all(own == extreme(others, default=None) for own, others in self._beside(at))

    def _is_status(self, at: int, label: str) -> bool:
        """Whether items have the same word in the same column, as they may have "Available"."""
        column = self._table.rows[at].cells.index(label)
        own = int(at not in self._unvalued)
        return column != self._name and self._sample.texts(column).count(label) > own

    def _stands_out(self, at: int, has_capacities: bool) -> bool:
        """Whether a row without a value is unlike an item: larger, and without an item's words."""
        cells, label = self._table.rows[at].cells, self._text(at)
        words = [column for column, cell in enumerate(cells) if is_word(cell) and cell != label]
        if any(self._sample.non_numbers(column) for column in words):
            return False
        if label and self._is_status(at, label):
            return False
        if label_in(label) == "capacity":
            return self._share_larger(at) >= 0.5
        names = [] if self._name is None else self._sample.texts(self._name)
        is_numbered_alike = _shape(label) != label and _shape(label) in map(_shape, names)
        return not (has_capacities or is_numbered_alike) and self._share_larger(at) == 1

    def _share_larger(self, at: int) -> float:
        """Return the share of a row's amounts that exceed all the others in their column."""
        larger = [all(own > n for n in others) for own, others in self._beside(at, self._value)]
        return sum(larger) / max(len(larger), 1)

    def _beside(self, at: int, *skipped: int) -> Iterator[tuple[float, list[float]]]:
        """Yield each number of a row, with the other items' numbers in its column."""
        number, cells = self._table.rows[at]
        rows = [row.cells for row in self._sample.rows if row.number != number]
        for column, own in enumerate(map(figure, cells)):
            if own is not None and column not in (self._name, *skipped):
                yield own, [n for row in rows if (n := figure(row[column])) is not None]

    def _limit(self, at: int, label: str, kind: Label) -> LimitRow:
        self._table.skip(at, "the limits" if kind == "capacity" else "the least amounts")
        return LimitRow(self._table.take([at]), label, kind)

    def _limits_in_titles(self, limits_row: int | None) -> list[LimitRow]:
        """Above the header no row is an item, so any label with a word for a limit will do."""
        titles, found = self._table.set_aside("title"), []
        whole = dict(self._table.titles)
        for at, (number, cells) in enumerate(titles.rows):
            label = next(filter(label_in, whole.get(number, cells)), "")
            kind = "capacity" if number == limits_row else label_in(label)
            if kind in ("capacity", "minimum") and not NO_NUMBER.issuperset(
                cell for cell in cells if not is_word(cell)
            ):
                found.append(LimitRow(titles.take([at]), label, kind, is_title=True))
        return found


def unvalued_rows(table: Table, value: int) -> set[int]:
    """Return the rows that have no number for a value."""
    if table.is_numeric(value) and not table.unreadable(value) and len(table) > SAMPLE:
        return set(np.flatnonzero(np.isnan(table.floats(value))).tolist())
    return {at for at, cell in enumerate(table.texts(value)) if not parse_number(cell)}


def _shape(name: str) -> str:
    """Return what "P4" shares with "P12", and "Order A" with "Order B"."""
    return re.sub(r"[0-9]+|\b[^\W\d]\b", "#", name)
