"""The units, error cells, unsaved formulas and merged cells of an OpenDocument sheet."""

from collections.abc import Iterator
from itertools import product
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from ..assemble import Merge
from ..cells import UNSAVED
from ..format import check_size
from .display import PER_CENT, Display, Unit, error_cell, unit_of_text
from .xlsx import read_part

_TABLE, _OFFICE, _STYLE, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "office", "style", "datastyle")
)
_LIBREOFFICE_TYPE = (
    "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
)


def ods_display(archive: ZipFile, name: str) -> Display:
    content = fromstring(read_part(archive, "content.xml"))
    units = _units_by_style(fromstring(read_part(archive, "styles.xml") or b"<none/>"), content)
    sheet = next(
        each for each in content.iter(f"{_TABLE}table") if each.get(f"{_TABLE}name") == name
    )
    defaults = [
        (columns, each.get(f"{_TABLE}default-cell-style-name", ""))
        for columns, each in _repeated(sheet.iter(f"{_TABLE}table-column"), "columns")
    ]
    display = Display()
    for rows, row in _repeated(sheet.iter(f"{_TABLE}table-row"), "rows"):
        for columns, cell in _repeated(iter(row), "columns"):
            kind = cell.get(f"{_OFFICE}value-type")
            if kind is None and cell.get(f"{_TABLE}formula") is None:
                continue
            check_size(name, rows.stop, columns.stop)
            default = next((style for span, style in defaults if columns[0] in span), "")
            unit = (
                PER_CENT
                if kind == "percentage"
                else units.get(cell.get(f"{_TABLE}style-name", default))
            )
            if cell.get(_LIBREOFFICE_TYPE) == "error":
                error = error_cell("".join(cell.itertext()))
                display.errors |= dict.fromkeys(product(rows, columns), error)
            elif kind is None and not len(cell):
                display.errors |= dict.fromkeys(product(rows, columns), UNSAVED)
            elif unit:
                display.units |= dict.fromkeys(product(rows, columns), unit)
            down, across = (
                int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns")
            )
            if down * across > 1:
                top, left = rows[0] + 1, columns[0]
                display.merges.append(Merge(range(top, top + down), range(left, left + across)))
    return display


def _repeated(elements: Iterator[Element], way: str) -> Iterator[tuple[range, Element]]:
    """Each element, with the rows or columns that it stands for."""
    start = 0
    for element in elements:
        stop = start + int(element.get(f"{_TABLE}number-{way}-repeated", 1))
        yield range(start, stop), element
        start = stop


def _units_by_style(*documents: Element) -> dict[str, Unit | None]:
    """A cell's style names a number style, or else has that of its parent."""
    formats: dict[str, Unit | None] = {}
    units: dict[str, Unit | None] = {}
    for style in (each for document in documents for part in document for each in part):
        name = style.get(f"{_STYLE}name", "")
        if style.tag in (f"{_NUMBER}number-style", f"{_NUMBER}currency-style"):
            divided = any(part.get(f"{_NUMBER}display-factor") for part in style)
            formats[name] = unit_of_text("".join(style.itertext()), divided)
        elif style.tag == f"{_STYLE}style":
            own, parent = (
                style.get(f"{_STYLE}data-style-name"),
                style.get(f"{_STYLE}parent-style-name"),
            )
            units[name] = formats.get(own) if own else units.get(parent or "")
    return units
