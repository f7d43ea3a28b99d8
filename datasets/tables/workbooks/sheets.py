"""From a workbook (xlsx, xls, xlsb or ods) to rows of cells."""

import io
import math
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ....core.errors import InputError, unknown
from ..assemble import Merge
from ..cells import Row, Stored
from ..format import MAX_BYTES, MAX_CELLS, check_size
from ..source import Source
from .display import Display, Unit
from .ods import ods_display
from .xlsb import xlsb_display
from .xlsx import column_number, xlsx_display

_DIMENSION = re.compile(rb'<(?:\w+:)?dimension ref="\w+:([A-Z]+)([0-9]+)"')
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)([0-9]+)"[^<>/]*>')


@dataclass
class Worksheet:
    source: Source
    name: str
    _cells: CalamineSheet

    @cached_property
    def _grid(self) -> list[list[str]]:
        with _refusing_damage(self.source):
            last_row, last_column = self._cells.end or (0, 0)
            check_size(self.source.name, last_row, last_column + 1)
            return [list(map(_text, row)) for row in self._cells.to_python(skip_empty_area=False)]

    @property
    def rows(self) -> list[Row]:
        """The stored values of the rows that are not blank, which is enough to choose a sheet."""
        return [Row(number, cells) for number, cells in enumerate(self._grid, 1) if any(cells)]

    def as_shown(self) -> tuple[list[Row], list[Merge]]:
        """The rows with their units and their errors, and the merged cells."""
        with _refusing_damage(self.source):
            display = _display(self.source.content, self.name)
            ranges = self._cells.merged_cell_ranges or ()
        grid = self._grid
        if display.errors:  # to calamine they are empty, so they may lie outside its rectangle
            height = max(len(grid), *(row + 1 for row, _ in display.errors))
            width = max(len(grid[0]), *(column + 1 for _, column in display.errors))
            check_size(self.source.name, height - 1, width)
            grid += [[] for _ in range(height - len(grid))]
            for cells in grid:
                cells += [""] * (width - len(cells))
        for (row, column), unit in display.units.items():
            for cells in grid[row : row + 1]:
                cells[column : column + 1] = [
                    _shown(cell, unit) for cell in cells[column : column + 1]
                ]
        for (row, column), error in display.errors.items():
            grid[row][column] = error
        merges = [
            Merge(range(top + 1, bottom + 2), range(left, right + 1))
            for (top, left), (bottom, right) in ranges
        ]
        return self.rows, merges or display.merges


def read_sheets(source: Source, sheet: str | int | None) -> Iterator[Worksheet]:
    """The sheet asked for, or else each visible sheet, unless it is empty."""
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
            worksheet = Worksheet(source, name, book.get_sheet_by_name(name))
        if worksheet.rows:
            yield worksheet


def _display(content: bytes, name: str) -> Display:
    if not content.startswith(b"PK"):
        from .xls import xls_display

        return xls_display(content, name)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = set(map(str.lower, archive.namelist()))
        if "xl/workbook.bin" in parts:
            return xlsb_display(archive, name)
        return (ods_display if "content.xml" in parts else xlsx_display)(archive, name)


def _shown(cell: str, unit: Unit) -> str:
    if not isinstance(cell, Stored):
        return cell
    digits = cell if unit.scale == 1 else f"{float(cell) * unit.scale:.15g}"
    return Stored(f"{digits}%" if unit.symbol == "%" else f"{digits} {unit.symbol}")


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
    if declared and (area := column_number(declared[1].decode()) * int(declared[2])) <= MAX_CELLS:
        return area
    letters, last_row = set(), 0
    for cell in _FILLED_CELL.finditer(sheet):
        letters.add(cell[1].decode())
        last_row = max(last_row, int(cell[2]))
    return last_row * max(map(column_number, letters), default=0)
