"""A table of text, its columns as numbers, and the record of how it was read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from types import NoneType
from typing import TYPE_CHECKING, Literal, overload

from .body import Reserve, without_summaries
from .cells import NO_NUMBER, UNREADABLE, Row, first_text, heading_keys, key, parse_number
from .figures import Measure as Measure
from .figures import decimal_mark, read_decimals, read_measures
from .record import Journal, Kind, ReadingRecord, UnusedColumn, UsedColumn
from .text_table import TextTable

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Table(TextTable):
    """Rows of text under named columns, as `read_table` gives them.

    The methods count rows and columns from 0. Every error is a `TableError`, which names the place
    as the user sees it.
    """

    def non_numbers(self, column: int) -> list[int]:
        """Return the rows whose cell is neither a number, nor a missing or unreadable value.

        Args:
            column: The column to look at.
        """
        if self._columns.plain(column):
            return []
        cells = self._columns.cells(column)
        words = {cell for cell in set(cells) - NO_NUMBER - UNREADABLE if not parse_number(cell)}
        return [row for row, cell in enumerate(cells) if cell in words]

    def is_numeric(self, column: int) -> bool:
        """Return whether a column has numbers and no words, and is not declared nominal.

        Args:
            column: The column to look at.
        """
        if column in self.nominal:
            return False
        if plain := self._columns.plain(column):
            return any(value == value for value in plain.values)  # NaN differs from itself
        cells = set(self._columns.cells(column)) - NO_NUMBER
        return bool(cells) and all(map(parse_number, cells - UNREADABLE))

    def column_unit(self, column: int) -> str:
        """Return the unit of the first cell that shows one, or else that of the heading, or "".

        Args:
            column: The column to look at.
        """
        heading = self.unit(column)
        if not self._columns.plain(column):
            for row, cell in enumerate(self._columns.cells(column)):
                if (number := parse_number(cell)) and number.unit:
                    (measure,) = self.take([row]).measures(column)
                    return measure.unit if measure else heading
        return heading

    def measures(self, column: int, *, fractions: bool = True) -> list[Measure | None]:
        """Return each cell as an exact `value` with its `unit`, or `None` if it is missing.

        Args:
            column: The column to read.
            fractions: Whether lengths such as 24 3/4 are read too.

        Raises:
            TableError: A cell is not a number, or the decimal mark cannot be settled.
        """
        return read_measures(self, column, fractions)

    @overload
    def decimals(
        self, column: int, *, missing: Literal[False] = False, unit: str | None = None
    ) -> list[Decimal]: ...
    @overload
    def decimals(
        self, column: int, *, missing: bool, unit: str | None = None
    ) -> list[Decimal | None]: ...
    def decimals(
        self, column: int, *, missing: bool = False, unit: str | None = None
    ) -> Sequence[Decimal | None]:
        """Return a column as exact numbers.

        Args:
            column: The column to read.
            missing: Whether a missing value is allowed. It is then `None`.
            unit: The unit to convert the cells to. A cell without a unit is taken to be in it. By
                default the cells must share one unit.

        Raises:
            TableError: A cell is missing, is not a number, or is in a unit that does not fit.
        """
        values = read_decimals(self, column, unit)
        if not missing and NoneType in map(type, values):  # `==` is slow between these types.
            raise self.error("the value is missing", values.index(None), column)
        return values

    def floats(
        self, column: int, *, missing: bool = True, unit: str | None = None
    ) -> "NDArray[np.float64]":
        """Return a column as an array of finite numbers.

        Args:
            column: The column to read.
            missing: Whether a missing value is allowed. It is then NaN.
            unit: The unit to convert the cells to, as for `decimals`.

        Raises:
            TableError: A cell is missing, is not a number, or is in a unit that does not fit.
        """
        import numpy as np

        plain = self._columns.plain(column)
        as_written = unit is None or self.unit(column) in ("", unit)
        if plain and as_written and (not plain.mark or plain.mark == decimal_mark(self, column)):
            values = np.array(plain.values, dtype=float)
            if not np.isinf(values).any() and (missing or not np.isnan(values).any()):
                return values
        exact = self.decimals(column, missing=missing, unit=unit)
        return np.array([np.nan if value is None else float(value) for value in exact])

    def split(self, *labels: str) -> tuple["Table", "Table"]:
        """Set apart the rows that have certain labels.

        Args:
            *labels: Words such as "capacity". A row's label is its first cell with text.

        Returns:
            A table of the ordinary rows, and a table of the rows with one of the labels.
        """
        keys = set(map(key, labels))
        firsts = [first_text(cells) for _, cells in self.rows]
        special = {text for text in set(firsts) if not keys.isdisjoint(heading_keys(text))}
        return (
            self.take([row for row, text in enumerate(firsts) if text not in special]),
            self.take([row for row, text in enumerate(firsts) if text in special]),
        )

    def set_aside(self, *kinds: Kind) -> "Table":
        """Return the rows that the reader did not take as data, under this table's columns.

        Args:
            *kinds: Any of "title", "summary", "footnote", "comment" and "other". The default is
                all.
        """
        rows, width = [], len(self.names)
        for kind, (number, cells) in self._journal.aside:
            if kind in kinds or not kinds:
                margin = 0 if kind == "summary" else self._journal.margin  # they have lost theirs
                rows.append(Row(number, [*cells[margin:], *[""] * width][:width]))
        return replace(self, rows=sorted(rows), _whole=self._source)

    @property
    def doubtful(self) -> list[int]:
        """The rows that were taken as data, with a note, though they may be totals or averages."""
        numbers = self._journal.doubtful
        return [row for row, n in enumerate(self.row_numbers) if n in numbers] if numbers else []

    def transposed(self, reserve: Reserve | None = None) -> "Table":
        """Return the table of a file whose records run across the columns.

        The first column gives the headings, and the headings become the first column. Messages
        still name cells as the file has them.

        Args:
            reserve: Tells the records that are never taken for summaries, as for `read_table`.
        """
        old, lines = self._journal, list(self.rows)
        if self.has_header:
            lines.insert(0, Row(old.header_row or 0, list(self.names)))
        heads, *rest = zip(*(cells for _, cells in lines), strict=True)
        table = replace(
            self,
            names=[head or f"row {line.number}" for head, line in zip(heads, lines, strict=True)],
            rows=[Row(position, list(cells)) for position, cells in enumerate(rest, 2)],
            has_header=True,
            nominal={},
            output=None,
            _journal=Journal(skipped=old.skipped, guesses=old.guesses, keeps_all=old.keeps_all),
            _whole=None,
            _across=[line.number for line in lines],
        )
        return table if old.keeps_all else without_summaries(table, reserve)

    def use(self, column: int, role: str, unit: str | None = None) -> None:
        """Record the role that a column plays.

        Args:
            column: The column.
            role: What it is used as, such as "width".
            unit: The unit that it is read in. The default is its `column_unit`.
        """
        self._journal.roles[column] = role, self.column_unit(column) if unit is None else unit

    def ignore(self, column: int, reason: str) -> None:
        """Record that a column is not used.

        Args:
            column: The column.
            reason: Why it is not used, in words for the user.
        """
        self._journal.roles.pop(column, None)
        self._journal.ignored[column] = reason

    def skip(self, row: int, reason: str, option: str | None = None) -> None:
        """Record that a row is not taken as data. The row stays in the table.

        Args:
            row: The row.
            reason: Why it is not data, in words for the user.
            option: The option that would keep it. If there is one, the user also gets a note.
        """
        if not self._across:
            self._journal.skip(self.rows[row], "other", reason, option)
        if option:
            self.guess(f"not taken as data: {reason}", option, row)

    def reading(self) -> ReadingRecord:
        """Return the record of how the table has been read so far."""
        journal = self._journal
        used, unused = [], []
        for column, name in enumerate(self.names):
            if column in journal.roles:
                used.append(UsedColumn(column + 1, name, *journal.roles[column]))
            else:
                unused.append(UnusedColumn(column + 1, name, journal.ignored.get(column, "")))
        by_caller = 0 if self._across else len(journal.skipped) - len(journal.aside)
        return ReadingRecord(
            source=self.place,
            header_row=journal.header_row,
            rows=len(self._source) - by_caller,
            columns=tuple(used),
            unused_columns=tuple(unused),
            skipped_rows=tuple(sorted(journal.skipped.values())),
            guesses=tuple(journal.guesses),
        )
