"""The record of how a file was read, so that no guess stays hidden from its user."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from ...core.errors import InputError
from .cells import Row, first_text

Kind = Literal["title", "comment", "footnote", "summary", "other"]
"""Why a row is not data. A comment may also be a repeated header or a row of dashes."""

_MOST_NOTES = 8
"""Past this many, skipped rows are counted in one note. The record still lists them all."""
_LONGEST_TEXT = 80


class TableError(InputError):
    """Bad input in a table. It is an `InputError` that also has its place as data.

    Args:
        message: The place and the cause, as the user reads them.
        cause: The message without the place.
        row: The row, counted from 1 as the user sees it, or `None` if the fault has no row.
        column: The column, counted from 1, or `None` if the fault has no column.
        heading: The name of that column.
    """

    def __init__(
        self,
        message: str,
        cause: str = "",
        row: int | None = None,
        column: int | None = None,
        heading: str | None = None,
    ) -> None:
        super().__init__(message)
        self.cause, self.row, self.column, self.heading = cause or message, row, column, heading


def row_error(place: str, row: int, cause: str) -> TableError:
    return TableError(f"{place}, row {row}: {cause}", cause, row)


class UsedColumn(NamedTuple):
    position: int
    name: str
    role: str
    unit: str


class UnusedColumn(NamedTuple):
    position: int
    name: str
    reason: str


class SkippedRow(NamedTuple):
    row: int
    kind: Kind
    reason: str
    text: str
    """The row's first cell that is not empty."""
    option: str | None
    """The option that would make it data."""


class Guess(NamedTuple):
    message: str
    option: str
    row: int | None = None
    column: int | None = None


@dataclass(frozen=True)
class ReadingRecord:
    """How a table was read, as `Table.reading` gives it. Rows and columns count from 1."""

    source: str
    """The file, and the sheet of a workbook."""
    header_row: int | None
    """The row that names the columns, if there is one."""
    rows: int
    """How many rows were taken as data."""
    columns: tuple[UsedColumn, ...]
    """The position, name, role and unit of each column that was used."""
    unused_columns: tuple[UnusedColumn, ...]
    """The position and name of each other column, with any reason why it was not used."""
    skipped_rows: tuple[SkippedRow, ...]
    """Each row that was not taken as data, and why. Blank rows are not listed."""
    guesses: tuple[Guess, ...]
    """What was assumed, each with the option that overrides it."""

    def to_dict(self) -> dict[str, Any]:
        """Return the record as plain values. The commands print it under the JSON key "reading"."""
        return {
            name: [entry._asdict() for entry in value] if isinstance(value, tuple) else value
            for name, value in vars(self).items()
        }


@dataclass
class Journal:
    """What has been decided about a table so far. All parts of one table share it."""

    notes: list[str] = field(default_factory=list)
    header_row: int | None = None
    margin: int = 0
    """How many empty columns stand to the left of the table."""
    roles: dict[int, tuple[str, str]] = field(default_factory=dict)
    """The role and the unit, by column."""
    ignored: dict[int, str] = field(default_factory=dict)
    skipped: dict[int, SkippedRow] = field(default_factory=dict)
    aside: list[tuple[Kind, Row]] = field(default_factory=list)
    """The rows that the reader itself left out."""
    doubtful: set[int] = field(default_factory=set)
    """The numbers of the rows that were kept, but may be summaries."""
    guesses: list[Guess] = field(default_factory=list)
    keeps_all: bool = False
    """Whether the user said that no row is a summary."""
    _row_notes: int = 0

    def guess(
        self,
        place: str,
        message: str,
        option: str,
        row: int | None = None,
        column: int | None = None,
    ) -> None:
        note = f"{place}: {message}" + ("" if option in message else f"; if not so, give {option}")
        if note not in self.notes:
            self.notes.append(note)
            self.guesses.append(Guess(note, option, row, column))

    def skip(self, row: Row, kind: Kind, reason: str, option: str | None = None) -> None:
        text = str(first_text(row.cells))[:_LONGEST_TEXT]
        self.skipped[row.number] = SkippedRow(row.number, kind, reason, text, option)

    def set_aside(self, row: Row, kind: Kind, reason: str, option: str | None = None) -> None:
        self.skip(row, kind, reason, option)
        self.aside.append((kind, row))

    def leave_out(self, place: str, row: Row, kind: Kind, reason: str) -> None:
        """Set aside a row below the header, and say so."""
        option = f"--keep-rows {row.number}"
        self.set_aside(row, kind, reason, option)
        self._row_notes += 1
        if self._row_notes <= _MOST_NOTES:
            message = f"skipped {reason}; if it is data, give {option}"
            self.guess(f"{place}, row {row.number}", message, option, row.number)
        elif self._row_notes == _MOST_NOTES + 1:
            self.notes.append(f"{place}: skipped more rows like these; --json lists them all")
