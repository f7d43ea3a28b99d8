"""The one table writer. What users named stays text: a spreadsheet never runs it."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ...core.errors import InputError
from ...core.files import StrPath, check_output, replacing, write_text

if TYPE_CHECKING:
    from openpyxl import Workbook
    from pandas import DataFrame

_DELIMITERS = {".csv": ",", ".txt": ",", ".tsv": "\t"}
_SUFFIXES = (*_DELIMITERS, ".xlsx")
_FORMULA = re.compile(r"'*[=+\-@]")
_HARMLESS = re.compile(r"[-+][0-9]*\.?[0-9]*")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_WORKBOOK_ROWS = 1_048_575


class Sheet(NamedTuple):
    """A table of results.

    Attributes:
        name: The name of its sheet in a workbook.
        columns: The headings.
        rows: The cells of each row, which are text, numbers or `None`.
    """

    name: str
    columns: Sequence[str]
    rows: Iterable[Sequence[object]]

    def to_frame(self) -> "DataFrame":
        """Return the sheet as a pandas DataFrame, with exact numbers as integers or floats."""
        from pandas import DataFrame, Index

        rows = [list(map(_for_frame, row)) for row in self.rows]
        return DataFrame(rows, columns=Index(self.columns))


def to_frames(sheets: Iterable[Sheet]) -> dict[str, "DataFrame"]:
    """Return sheets as pandas DataFrames, by their names.

    Args:
        sheets: The sheets to convert.
    """
    return {sheet.name: sheet.to_frame() for sheet in sheets}


def _for_frame(value: object) -> object:
    if isinstance(value, Decimal | Fraction):
        return int(value) if math.isfinite(value) and value == int(value) else float(value)
    return value


def check_table_path(path: StrPath, inputs: Iterable[StrPath] = ()) -> None:
    """Refuse, before any work is done, a path that `write_table` would refuse.

    Args:
        path: The file that is to be written.
        inputs: Files that must not be overwritten.

    Raises:
        InputError: The path has an unknown suffix, cannot be written, or is one of the inputs.
    """
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(f"{path}: a table's name must end in one of {', '.join(_SUFFIXES)}")
    check_output(path, inputs)


def write_table(
    path: StrPath, sheet: Sheet, *more: Sheet, finish: Callable[["Workbook"], None] | None = None
) -> None:
    """Write a table as delimited text or as a workbook, atomically.

    Args:
        path: A name that ends in .csv, .txt, .tsv or .xlsx, which chooses the format.
        sheet: The table.
        *more: Further sheets. Only a workbook holds them.
        finish: A function that gets the openpyxl workbook before it is saved.

    Raises:
        InputError: `check_table_path` refuses the path, or a sheet has more rows than a workbook
            can hold.
    """
    check_table_path(path)
    suffix = Path(path).suffix.lower()
    if suffix in _DELIMITERS:
        text = csv_text(sheet, _DELIMITERS[suffix])
        write_text(path, text if text.isascii() else "\ufeff" + text)  # else Excel garbles it
    else:
        book = _workbook(path, (sheet, *more))
        if finish:
            finish(book)
        with replacing(path) as scratch:
            book.save(scratch)


def csv_text(sheet: Sheet, delimiter: str = ",") -> str:
    """Return a table as the text of a CSV file.

    Args:
        sheet: The table.
        delimiter: The character between the columns.
    """
    text = io.StringIO()
    plain = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    guarded = csv.writer(text, delimiter=delimiter, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for row in (sheet.columns, *sheet.rows):
        cells = [_csv_cell(_plain(value), delimiter) for value in row]
        # In other locales a spreadsheet would start a new cell, and so a formula, at these.
        (guarded if re.search("[;|\t\r]", "".join(cells)) else plain).writerow(cells)
    return text.getvalue()


def _plain(value: object) -> str | int | float | Decimal | None:
    if value is None or isinstance(value, Decimal):
        return value
    if isinstance(value, bool) or not isinstance(value, Real):
        return str(value)
    if isinstance(value, Integral):
        return int(value)
    return float(value) if math.isfinite(value) else None


def _csv_cell(value: str | int | float | Decimal | None, delimiter: str) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        bare = value.lstrip()
        return "'" + bare if _FORMULA.match(bare) and not _HARMLESS.fullmatch(bare) else value
    text = f"{value.normalize():f}" if isinstance(value, Decimal) else repr(value)
    # Between tabs, 1.125 could be a thousand and more; 1.1250 cannot.
    return text + "0" if delimiter != "," and re.fullmatch(r"-?[0-9]+\.[0-9]{3}", text) else text


def _workbook(path: StrPath, sheets: Sequence[Sheet]) -> "Workbook":
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook()
    book.remove(book.worksheets[0])
    for name, columns, rows in sheets:
        grid = [[_plain(value) for value in row] for row in (columns, *rows)]
        if len(grid) - 1 > _WORKBOOK_ROWS:
            raise InputError(f"{path}: a sheet holds {_WORKBOOK_ROWS:,} rows at most; write CSV")
        page = book.create_sheet(re.sub(r"[\\/*?:\[\]'\x00-\x1f]", " ", name)[:28].strip() or None)
        for row, values in enumerate(grid, 1):
            for column, value in enumerate(values, 1):
                if isinstance(value, str):
                    page.cell(row, column, _NOT_IN_XML.sub("\ufffd", value)).data_type = "s"
                else:
                    page.cell(row, column, value)
        for column, values in enumerate(zip(*grid[:200], strict=False), 1):
            longest = max(len(str(value)) for value in values)
            page.column_dimensions[get_column_letter(column)].width = min(longest + 2, 60)
            page.cell(1, column).font = Font(bold=True)
        page.freeze_panes = "A2"
    return book
