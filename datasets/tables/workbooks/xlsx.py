"""The number formats, error cells and unsaved formulas of an xlsx sheet."""

import io
import posixpath
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from ..cells import UNSAVED
from .display import BUILT_IN_FORMATS, Display, Position, Unit, error_cell, unit_of_format

_NOTABLE = re.compile(rb"""t=["']e["']|<(?:\w+:)?f[\s>/]""")
"""An error or a formula."""
_TO_BE_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_REFERENCE = re.compile(r"([A-Z]+)([0-9]+)")


def xlsx_display(archive: ZipFile, name: str) -> Display:
    workbook = read_part(archive, "xl/workbook.xml")
    sheet = next(
        each for each in fromstring(workbook).iterfind(".//{*}sheet") if each.get("name") == name
    )
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    content = read_part(archive, linked_part(archive, "workbook.xml", link))
    units, display = _units_by_style(archive), Display()
    if not units and not _NOTABLE.search(content):
        return display
    formulas: dict[Position, str] = {}
    for position, cell in _cells(content):
        value, kind = cell.findtext("{*}v"), cell.get("t", "n")
        if kind == "e":
            display.errors[position] = error_cell(value or "")
        elif cell.find("{*}f") is not None:
            formulas[position] = value or ""
            if kind != "inlineStr" and (value is None or (not value and kind != "str")):
                display.errors[position] = UNSAVED
        if value and (unit := units.get(int(cell.get("s", 0)))):
            display.units[position] = unit
    # Some programs write 0 for every formula, and ask the spreadsheet to work them out.
    if set(formulas.values()) == {"0"} and _TO_BE_CALCULATED.search(workbook):
        display.errors |= dict.fromkeys(formulas, UNSAVED)
    return display


def read_part(archive: ZipFile, path: str) -> bytes:
    """A part, whose name may be in any case, or nothing if there is none."""
    names = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    return archive.read(names[path.lower()]) if path.lower() in names else b""


def linked_part(archive: ZipFile, workbook: str, link: str) -> str:
    """The path of the part that the workbook's own part knows by the id `link`."""
    links = fromstring(read_part(archive, f"xl/_rels/{workbook}.rels"))
    target = next(each.get("Target", "") for each in links if each.get("Id") == link)
    return posixpath.normpath(posixpath.join("xl", target.removeprefix("xl/"))).lstrip("/")


def column_number(letters: str) -> int:
    """Return the number of a column's letters: 1 for A, and 27 for AA."""
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _units_by_style(archive: ZipFile) -> dict[int, Unit]:
    styles = fromstring(read_part(archive, "xl/styles.xml") or b"<none/>")
    codes = BUILT_IN_FORMATS | {
        int(each.get("numFmtId", 0)): each.get("formatCode", "")
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    used = (int(each.get("numFmtId", 0)) for each in styles.iterfind("{*}cellXfs/{*}xf"))
    return {at: unit for at, id in enumerate(used) if (unit := unit_of_format(codes.get(id, "")))}


def _cells(content: bytes) -> Iterator[tuple[Position, Element]]:
    """Each cell that holds anything. One that does not say where it is follows the one before."""
    row = 0
    for _, element in iterparse(io.BytesIO(content)):
        if element.tag.rpartition("}")[2] != "row":
            continue
        row, column = int(element.get("r", row + 1)), 0
        for cell in element:
            found = _REFERENCE.fullmatch(cell.get("r", ""))
            column = column_number(found[1]) if found else column + 1
            if len(cell):
                yield (row - 1, column - 1), cell
        element.clear()
