"""What a user can say about a file, and how large a file may be."""

import re
from collections.abc import Collection
from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal

from ...core.errors import InputError, require_count, unknown

Mark = Literal["point", "comma"]

MAX_BYTES = 200_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 12_000_000
"""These limits hold where every cell is kept as text, which takes some 100 bytes a cell."""

MAX_BULK_BYTES = 800_000_000
MAX_BULK_ROWS = 5_000_000
MAX_BULK_CELLS = 60_000_000
"""These hold for a regular text file, whose numbers take 8 bytes each."""


@dataclass(frozen=True)
class TableFormat:
    """How a table is written. What is left as `None` is settled from the file.

    Rows are numbered from 1, as an editor or a spreadsheet shows them.

    Raises:
        InputError: A value is out of range, or contradicts another.
    """

    sheet: str | int | None = None
    """A workbook's sheet, by name or by position from 1."""
    decimal: Mark | None = None
    """The decimal mark, "point" or "comma"."""
    delimiter: str | None = None
    """One character, "tab", or "space" for runs of spaces and tabs."""
    charset: str | None = None
    """A text file's encoding, such as "cp1251"."""
    header: bool | None = None
    """Whether a row names the columns."""
    _: KW_ONLY
    header_row: int | None = None
    """The row that names the columns, or 0 if every row is data."""
    keep_rows: str | Collection[int] = ()
    """Rows that are data, whatever they look like: numbers, text such as "5,7-9", or "all"."""
    skip_rows: str | Collection[int] = ()
    """Rows that are not data: numbers, or text such as "5,7-9"."""
    row_names: bool | None = None
    """Whether each row starts with a name for which the header has no cell, as R writes it."""
    fill_merged: bool = True
    """Whether a merged cell's value stands for every cell that it covers."""
    errors_as_missing: bool = False
    """Whether error cells and unsaved formulas are missing values. Otherwise they are refused."""

    def __post_init__(self) -> None:
        if self.decimal not in (None, "point", "comma"):
            raise unknown("decimal mark", self.decimal, ("point", "comma"))
        if self.header_row is not None:
            require_count("--header-row", self.header_row, least=0)
            if self.header not in (None, self.header_row > 0):
                raise InputError("--header-row contradicts --header or --no-header")
        if both := kept_rows(self) & skipped_rows(self):
            raise InputError(f"row {min(both)} is in both --keep-rows and --skip-rows")

    def for_other_table(self) -> "TableFormat":
        """Return the format without what belongs to one table: its sheet, header and rows."""
        return replace(
            self,
            sheet=None,
            header=None,
            header_row=None,
            keep_rows=(),
            skip_rows=(),
            row_names=None,
        )


def keeps_all(format: TableFormat) -> bool:
    return isinstance(format.keep_rows, str) and format.keep_rows.strip().lower() == "all"


def kept_rows(format: TableFormat) -> set[int]:
    return set() if keeps_all(format) else _row_numbers("--keep-rows", format.keep_rows)


def skipped_rows(format: TableFormat) -> set[int]:
    return _row_numbers("--skip-rows", format.skip_rows)


def _row_numbers(option: str, rows: str | Collection[int]) -> set[int]:
    if not isinstance(rows, str):
        for row in rows:
            require_count(f"a row in {option}", row)
        return set(map(int, rows))
    numbers: set[int] = set()
    for part in filter(None, map(str.strip, rows.split(","))):
        found = re.fullmatch(r"([0-9]{1,7})(?:\s*-\s*([0-9]{1,7}))?", part)
        first, last = (int(found[1]), int(found[2] or found[1])) if found else (0, 0)
        if not 1 <= first <= last <= MAX_BULK_ROWS:
            raise InputError(f"{option} takes row numbers from 1, such as 5,7-9, not {part!r}")
        numbers.update(range(first, last + 1))
    return numbers


def check_size(
    place: str, rows: int = 0, columns: int = 0, cells: int = 0, *, bulk: bool = False
) -> None:
    for count, limit, what in (
        (rows, MAX_BULK_ROWS if bulk else MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (max(cells, rows * columns), MAX_BULK_CELLS if bulk else MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(f"{place}: has more than {limit:,} {what}, which is the limit")
