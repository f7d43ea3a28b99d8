"""Which orders may share a reel: those of one grade, diameter, grammage and roll length."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple, TypeVar
from unicodedata import normalize

from ...datasets import Table
from ...datasets.tables.cells import UNITS
from .headings import Columns
from .machine import Machine
from .units import MILLIMETRES, convert, written

T = TypeVar("T")


class Product(NamedTuple):
    """What a roll is, but for its width."""

    grade: str = ""
    diameter: str = ""
    grammage: Decimal | None = None
    """In grams a square metre."""
    length: Decimal | None = None
    """In metres."""


def read_products(table: Table, columns: Columns, machine: Machine) -> list[Product]:
    """Each row's product. A blank grammage or length is the machine's, or that of like rows."""
    grades = _grades(table, columns.grade)
    diameters = _filled(table, columns.diameter, _diameters(table, columns.diameter), grades)
    kinds = list(zip(grades, diameters, strict=True))
    grammages = _figures(table, columns.grammage, "gsm", machine.grammage)
    lengths = _figures(table, columns.length, "m", machine.roll_length)
    rows = zip(
        grades,
        diameters,
        _filled(table, columns.grammage, grammages, kinds, inherit=True),
        _filled(table, columns.length, lengths, kinds, inherit=True),
        strict=True,
    )
    return [Product(grade or "", diameter or "", *rest) for grade, diameter, *rest in rows]


def label(product: Product, products: Sequence[Product]) -> str:
    """A name that tells a product from the others of its file, such as "Kraft, diameter 1200"."""
    alike = [other for other in products if other[:2] == product[:2]]
    parts = [product.grade, product.diameter and f"diameter {product.diameter}"]
    if product.grammage and len({other.grammage for other in alike}) > 1:
        parts.append(f"{written(product.grammage)} gsm")
    if product.length and len({other.length for other in alike}) > 1:
        parts.append(f"length {written(product.length)} m")
    return ", ".join(filter(None, parts))


def _grades(table: Table, column: int | None) -> list[str | None]:
    """Grades that differ only in case or spacing are one, as first spelt."""
    texts = [""] * len(table) if column is None else table.texts(column)
    spellings: dict[str, str] = {}
    grades = [
        spellings.setdefault("".join(normalize("NFKC", text).casefold().split()), text) or None
        for text in texts
    ]
    return _filled(table, column, grades, [None] * len(table))


def _diameters(table: Table, column: int | None) -> list[str | None]:
    if column is None:
        return [None] * len(table)
    sizes = table.measures(column)
    units = {size.unit for size in sizes if size and size.unit in MILLIMETRES}
    unit = units.pop() if len(units) == 1 else "mm" if units else ""
    return [
        size and written(convert(size, unit) if size.unit in MILLIMETRES else size.value, unit)
        for size in sizes
    ]


def _figures(
    table: Table, column: int | None, unit: str, usual: Decimal | None
) -> list[Decimal | None]:
    if column is None:
        return [usual] * len(table)
    figures = []
    for row, figure in enumerate(table.measures(column)):
        value = figure and figure.value
        if figure and unit == "m" and figure.unit in MILLIMETRES:
            value = convert(figure, unit)
        elif figure and figure.unit in UNITS and figure.unit not in (unit, "g"):
            raise table.error(f"must be in {unit}, not in {figure.unit}", row, column)
        if value is not None and value <= 0:
            raise table.error("must be above 0", row, column)
        figures.append(value or usual)
    return figures


def _filled(
    table: Table,
    column: int | None,
    values: list[T | None],
    groups: Sequence[object],
    *,
    inherit: bool = False,
) -> list[T | None]:
    """Refuse a blank among the values of a group, unless it may `inherit` the group's only one."""
    seen: defaultdict[object, set[T]] = defaultdict(set)
    for group, value in zip(groups, values, strict=True):
        seen[group] |= set() if value is None else {value}
    filled = []
    for row, (group, value) in enumerate(zip(groups, values, strict=True)):
        if value is None and len(seen[group]) > inherit:
            raise table.error(
                "is blank, so it is not clear what the order may be cut with", row, column
            )
        filled.append(next(iter(seen[group]), None) if value is None else value)
    return filled
