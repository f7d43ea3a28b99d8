"""A table as text: its columns by name, the places of its cells, and what was decided about it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self
from unicodedata import normalize

from ...core.errors import unknown
from .cells import (
    MISSING,
    NOT_AVAILABLE,
    UNREADABLE,
    UNSAVED,
    Row,
    heading_keys,
    key,
    quoted,
    split_heading,
)
from .columns import StoredRows, TextColumns
from .format import Mark
from .notation import SAMPLE_ROWS, mark_of_file
from .record import Journal, TableError

ROW_NAMES = "row names"
"""The name of the column for which R writes no heading."""


@dataclass(frozen=True, eq=False)
class TextTable:
    """The part of `Table` that does not read numbers."""

    place: str
    """The file, and the sheet of a workbook."""
    names: Sequence[str]
    """The headings. A column without one is "column 3"."""
    rows: Sequence[Row] = field(repr=False)
    """Each row's `number` in the file, and its `cells` as text."""
    has_header: bool = True
    """Whether the names come from the source, and were not made up."""
    decimal: Mark | None = None
    """The decimal mark, if the user or the format fixes it."""
    delimiter: str | None = None
    """What separates the columns, if the source is delimited text."""
    notes: list[str] = field(default_factory=list)
    """What was skipped or assumed. Reading columns adds to it, so show it afterwards."""
    titles: Sequence[Row] = ()
    """The rows above the header."""
    nominal: dict[int, tuple[str, ...]] = field(default_factory=dict)
    """The columns that the source declares not to be numbers, with their declared values."""
    output: int | None = None
    """The column that KEEL declares as the output."""
    _journal: Journal = field(default_factory=Journal, repr=False)
    _whole: Self | None = field(default=None, repr=False)
    _across: Sequence[int] = field(default=(), repr=False)
    """For a transposed table, the file's row that each column comes from."""

    def __post_init__(self) -> None:
        self._journal.notes = self.notes

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def row_numbers(self) -> list[int]:
        """Each row's number in the file, from 1."""
        return self._columns.row_numbers()

    @property
    def has_row_names(self) -> bool:
        """Whether the first column holds row names, as R writes them."""
        return self.names[0] == ROW_NAMES

    def find(self, *synonyms: str) -> int | None:
        """Look for a column by its heading, in any case and with any unit.

        Args:
            *synonyms: The headings that it may have. An earlier one wins over a later one.

        Returns:
            The column, or `None` if there is none.

        Raises:
            TableError: Two columns have the heading that matches.
        """
        keys = [heading_keys(name) for name in self.names] if self.has_header else []
        for synonym in map(key, synonyms):
            found = [column for column, own in enumerate(keys) if synonym in own]
            if len(found) > 1:
                both = " and ".join(quoted(self.names[column]) for column in found[:2])
                raise self.error(f"the columns {both} mean the same; rename or delete one")
            if found:
                return found[0]
        return None

    def require(self, *synonyms: str) -> int:
        """Return the column that `find` finds, which must be there.

        Args:
            *synonyms: The headings that it may have.

        Raises:
            TableError: No column has such a heading, or two have.
        """
        if (column := self.find(*synonyms)) is None:
            names = ", ".join(map(quoted, self.names[:12]))
            seen = f"the columns are {names}" if self.has_header else "there is no header"
            raise self.error(f"no column is named {synonyms[0]!r}; {seen}")
        return column

    def column(self, choice: str | int) -> int:
        """Return the column that a user has chosen.

        Args:
            choice: Its heading, or its position from 1.

        Raises:
            TableError: There is no such column, or several have that heading.
        """
        if isinstance(choice, str) and choice in self.names:
            if self.names.count(choice) > 1:
                raise self.error(f"several columns are named {quoted(choice)}; give a position")
            return self.names.index(choice)
        if re.fullmatch(r"-?[0-9]{1,9}", str(choice)):
            if not 1 <= int(choice) <= len(self.names):
                raise self.error(f"there is no column {choice}; they are 1 to {len(self.names)}")
            return int(choice) - 1
        if (column := self.find(str(choice))) is None:
            raise self.error(str(unknown("column", choice, self.names[:50])))
        return column

    def unit(self, column: int) -> str:
        """Return the unit in a heading, such as "mm" for "Width [millimetres]", or else "".

        Args:
            column: The column whose heading is read.
        """
        return split_heading(self.names[column])[1]

    def take(self, rows: Sequence[int]) -> Self:
        """Return a table of some of the rows.

        They keep their numbers in the file. The new table shares its notes with the whole, and
        settles its decimal marks from the whole.

        Args:
            rows: The rows to take, in the order in which they are wanted.
        """
        return replace(self, rows=self._columns.take(rows), _whole=self._source)

    def where(self, row: int | None = None, column: int | None = None) -> str:
        """Return a place in words, such as "orders.csv, row 3, column 'Width'".

        Args:
            row, column: The place. Either or both may be left out.
        """
        number, position, heading = self._locate(row, column)
        parts = [self.place] if number is None else [self.place, f"row {number}"]
        if heading is not None:
            parts.append(
                heading if heading == f"column {position}" else f"column {quoted(heading)}"
            )
        return ", ".join(parts)

    def error(self, cause: str, row: int | None = None, column: int | None = None) -> TableError:
        """Return the error to raise for a fault in the table.

        Args:
            cause: What is wrong.
            row, column: Where it is wrong, if that is known.
        """
        return TableError(f"{self.where(row, column)}: {cause}", cause, *self._locate(row, column))

    def guess(
        self, message: str, option: str, row: int | None = None, column: int | None = None
    ) -> None:
        """Record something that was assumed, and add it to the `notes`.

        Args:
            message: What was assumed.
            option: The option that overrides it.
            row, column: The place that it concerns, if there is one.
        """
        number, position, _ = self._locate(row, column)
        self._journal.guess(self.where(row, column), message, option, number, position)

    def texts(self, column: int) -> list[str]:
        """Return the cells as they are written, without the spaces round them.

        Args:
            column: The column to read.
        """
        return list(map(str, self._columns.cells(column)))

    def labels(self, column: int) -> list[str | None]:
        """Return the cells as text, with `None` for a missing value such as "", "?" or "NA".

        An accent is one character with its letter, however the file stores it.

        Args:
            column: The column to read.

        Raises:
            TableError: A cell holds an error, or a formula whose value was not saved.
        """
        missing = MISSING.difference(self.nominal.get(column, ()))
        cells = self._readable(column)
        known = {cell: normalize("NFC", str(cell)) for cell in set(cells) - missing}
        return list(map(known.get, cells))

    def unreadable(self, column: int) -> list[int]:
        """Return the rows that hold an error such as #REF!, or a formula without a saved value.

        Args:
            column: The column to look at.
        """
        if self._columns.plain(column):
            return []
        return [row for row, cell in enumerate(self._columns.cells(column)) if cell in UNREADABLE]

    def _readable(self, column: int) -> Sequence[str]:
        """The cells of a column, which is refused if one is unreadable."""
        cells = self._columns.cells(column)
        if UNREADABLE.isdisjoint(cells):
            return cells
        row = self.unreadable(column)[0]
        if cells[row] == UNSAVED:
            cause = "is a formula whose value was not saved; open the workbook and save it again"
        else:
            shown = "#N/A" if cells[row] == NOT_AVAILABLE else cells[row]
            cause = f"holds the error {shown}; correct it"
        raise self.error(f"{cause}, or give --errors-as-missing", row, column)

    def _locate(
        self, row: int | None, column: int | None
    ) -> tuple[int | None, int | None, str | None]:
        """The row, the column and the heading that a cell has in the file."""
        number = None if row is None else self.rows[row].number
        if self._across:
            heading = None if row is None else self.rows[row].cells[0]
            return (None if column is None else self._across[column] or None), number, heading
        return (number, None, None) if column is None else (number, column + 1, self.names[column])

    @property
    def _source(self) -> Self:
        """The table that this one is a part of."""
        return self if self._whole is None else self._whole

    @cached_property
    def _columns(self) -> TextColumns | StoredRows:
        return self.rows if isinstance(self.rows, StoredRows) else TextColumns(self.rows)

    @cached_property
    def _mark_of_file(self) -> Mark | None:
        sample = TextColumns(self.rows[:SAMPLE_ROWS])
        names = self.names if self.has_header else [""] * len(self.names)
        return mark_of_file(names, [sample.cells(column) for column in range(len(names))])
