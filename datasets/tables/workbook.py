"""From a workbook (xlsx, xls, xlsb or ods) to rows of cells."""

import io
import math
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ...core.errors import InputError, unknown
from .assemble import Merge
from .cells import Row, Stored
from .format import MAX_BYTES, MAX_CELLS, check_size
from .source import Source

_DIMENSION = re.compile(rb'<(?:\w+:)?dimension ref="\w+:([A-Z]+)([0-9]+)"')
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)([0-9]+)"[^<>/]*>')


class Worksheet(NamedTuple):
    name: str
    rows: list[Row]
    merges: list[Merge]


def read_sheets(source: Source, sheet: str | int | None) -> Iterator[Worksheet]:
    """The name and rows of the sheet asked for, or else of each visible sheet that has any."""
    with _refusing_damage(source):
        _check_unpacked_size(source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.content))
    sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    if sheet is None:
        names = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
    else:
        names = [_choose(source, [each.name for each in sheets], sheet)]
    for name in names:
        with _refusing_damage(source):
            cells = book.get_sheet_by_name(name)
            last_row, last_column = cells.end or (0, 0)
            check_size(source.name, last_row, last_column + 1)
            grid = cells.to_python(skip_empty_area=False)
        rows = (Row(number, list(map(_text, values))) for number, values in enumerate(grid, 1))
        if filled := [row for row in rows if any(row.cells)]:
            yield Worksheet(
                name,
                filled,
                [
                    Merge(range(a + 1, c + 2), range(b, d + 1))
                    for (a, b), (c, d) in cells.merged_cell_ranges or ()
                ],
            )


def _choose(source: Source, names: list[str], sheet: str | int) -> str:
    wanted = str(sheet).strip().casefold()
    by_position = {str(position): name for position, name in enumerate(names, 1)}
    by_name = {name.strip().casefold(): name for name in names if isinstance(sheet, str)}
    if found := by_name.get(wanted) or by_position.get(wanted):
        return found
    raise InputError(f"{source.name}: {unknown('sheet', sheet, names)}")


def _text(value: object) -> str:
    match value:
        case bool():
            return str(value).upper()
        case int():
            return Stored(value)
        case float() if math.isfinite(value):
            return Stored(f"{value:.15g}")  # the digits that a spreadsheet shows; the rest is noise
    return str(value).strip()


@contextmanager
def _refusing_damage(source: Source) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # calamine's panics are not `Exception`s
        raise InputError(f"{source.name}: cannot be read as a workbook ({error})") from None


def _check_unpacked_size(source: Source) -> None:
    """Calamine holds a sheet as one rectangle, and ends the process if memory runs out."""
    if not source.content.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > 2 * MAX_BYTES:
            raise InputError(f"{source.name}: is too large when unpacked; save the table as CSV")
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                check_size(source.name, cells=_area(archive.read(name)))


def _area(sheet: bytes) -> int:
    """Rows times columns. Formatting swells the declared area, so a large one is measured."""
    declared = _DIMENSION.search(sheet, 0, 4096)
    if declared and (area := _column_number(declared[1]) * int(declared[2])) <= MAX_CELLS:
        return area
    letters, last_row = set(), 0
    for cell in _FILLED_CELL.finditer(sheet):
        letters.add(cell[1])
        last_row = max(last_row, int(cell[2]))
    return last_row * max(map(_column_number, letters), default=0)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
