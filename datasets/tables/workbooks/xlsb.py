"""The number formats, error cells and merged cells of an xlsb sheet, by [MS-XLSB]."""

import struct
from collections.abc import Iterator
from zipfile import ZipFile

from ..assemble import Merge
from .display import BUILT_IN_FORMATS, Display, Unit, error_cell, unit_of_format
from .xlsx import linked_part, read_part

# The types of the records that matter here.
_ROW, _FORMAT, _STYLE, _SHEET, _MERGE, _CELL_STYLES = 0, 44, 47, 156, 176, 617
_NUMBERS = (2, 5, 9)  # BrtCellRk, BrtCellReal, BrtFmlaNum
_ERRORS = (3, 11)  # BrtCellError, BrtFmlaError
_STYLE_BITS = 0xFFFFFF


def xlsb_display(archive: ZipFile, name: str) -> Display:
    links = {}
    for kind, data in _records(read_part(archive, "xl/workbook.bin")):
        if kind == _SHEET:
            link, end = _string(data, 8)
            if link:  # a module of macros has none
                links[_string(data, end)[0]] = link
    units, display, row = _units_by_style(archive), Display(), 0
    for kind, data in _records(
        read_part(archive, linked_part(archive, "workbook.bin", links[name]))
    ):
        if kind == _ROW:
            (row,) = struct.unpack_from("<I", data)
        elif kind in _NUMBERS or kind in _ERRORS:
            column, style, first_byte = struct.unpack_from("<IIB", data)
            if kind in _ERRORS:
                display.errors[row, column] = error_cell(first_byte)
            elif unit := units.get(style & _STYLE_BITS):
                display.units[row, column] = unit
        elif kind == _MERGE:
            top, bottom, left, right = struct.unpack_from("<4I", data)
            display.merges.append(Merge(range(top + 1, bottom + 2), range(left, right + 1)))
    return display


def _units_by_style(archive: ZipFile) -> dict[int, Unit]:
    codes, used = dict(BUILT_IN_FORMATS), []
    for kind, data in _records(read_part(archive, "xl/styles.bin")):
        if kind == _FORMAT:
            codes[struct.unpack_from("<H", data)[0]] = _string(data, 2)[0]
        elif kind == _CELL_STYLES:
            used.clear()  # those before it are the named styles, which cells do not refer to
        elif kind == _STYLE:
            used.append(struct.unpack_from("<H", data, 2)[0])
    return {at: unit for at, id in enumerate(used) if (unit := unit_of_format(codes.get(id, "")))}


def _records(content: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(content):
        kind, at = _number(content, at)
        size, at = _number(content, at)
        yield kind, content[at : at + size]
        at += size


def _number(content: bytes, at: int) -> tuple[int, int]:
    """Up to four bytes of seven bits, the lowest first, and where they end."""
    value = 0
    for place in range(4):
        byte, at = content[at], at + 1
        value |= (byte & 0x7F) << 7 * place
        if byte < 0x80:
            break
    return value, at


def _string(data: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * max(struct.unpack_from("<i", data, at)[0], 0)
    return data[at + 4 : end].decode("utf-16-le"), end
