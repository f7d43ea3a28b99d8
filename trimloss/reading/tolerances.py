"""Tolerances as mills write them: 5%, +10%, -2%, +10/-0, or so many rolls."""

import re
from decimal import Decimal
from typing import NamedTuple
from unicodedata import normalize

from ...datasets.tables.cells import NO_NUMBER, parse_number, quoted
from ...datasets.tables.table import Measure
from .columns import Columns

_LARGEST_FRACTION = Decimal("0.25")
"""Bare tolerances up to this are a spreadsheet's fractions. From here to 1 they could be either."""
_SIGNED = r"([-+][^-+/;]+?)"
_SPLIT = re.compile(rf"{_SIGNED}\s*(?:[/;]|,\s|to)?\s*{_SIGNED}")
_ZERO_SIDE = re.compile(r"^(0%?\s*/\s*[-+].*)$|^([-+].*/\s*)(0%?)$")


class Tolerance(NamedTuple):
    """How far an order may fall short and be exceeded. `None` leaves it to the machine."""

    under: Measure | None = None
    over: Measure | None = None


def read_tolerances(columns: Columns) -> list[Tolerance]:
    """Each row's tolerance, in per cent or in the unit that is written with it."""
    both, unders, overs = (_column(columns, role) for role in ("tolerance", "underrun", "overrun"))
    return [
        Tolerance(_larger(under) or own.under, _larger(over) or own.over)
        for own, under, over in zip(both, unders, overs, strict=True)
    ]


def _larger(tolerance: Tolerance) -> Measure | None:
    """Return the larger side of a tolerance. In a column for one side, its sign adds nothing."""
    return max(filter(None, tolerance), default=None)


def _column(columns: Columns, role: str) -> list[Tolerance]:
    table, column = columns.table, columns.at(role)
    if column is None:
        return [Tolerance()] * len(table)
    texts = [normalize("NFKC", text).replace("\u2212", "-") for text in table.texts(column)]
    splits = {row: found for row, text in enumerate(texts) if (found := _split(text))}
    plain = [row for row in range(len(table)) if row not in splits]
    figures = Columns(table.take(plain), units=columns.units).measures_at(column) if plain else []
    sides = {row: _sides(texts[row], each) for row, each in zip(plain, figures, strict=True)}
    for row, parts in splits.items():
        numbers = [parse_number(part.replace(" ", "")) for part in parts]
        if not (numbers[0] and numbers[1]) or {part[0] for part in parts} != {"+", "-"}:
            cause = f"{quoted(texts[row])} is not a tolerance such as 5%, +10% or +10/-0"
            raise table.error(cause, row, column)
        unit = numbers[0].unit or numbers[1].unit or columns.unit(column)
        pair = [Measure(min(map(abs, n.values.values())), n.unit or unit) for n in numbers if n]
        sides[row] = Tolerance(*(pair if parts[0][0] == "-" else pair[::-1]))
    scale = _scale(columns, column, list(sides.values()))

    def scaled(side: Measure | None) -> Measure | None:
        return Measure(side.value * scale, "%") if side and side.unit in ("", "fraction") else side

    return [Tolerance(*map(scaled, sides[row])) for row in range(len(table))]


def _split(text: str) -> tuple[str, str] | None:
    """The two signed sides of "+10/-0". A side of 0 needs no sign."""
    if text in NO_NUMBER or text.startswith("+/-"):
        return None
    if _ZERO_SIDE.match(text):
        other = "-" if "+" in text else "+"
        text = re.sub(r"(^|/\s*)(?=0%?\s*(/|$))", rf"\1{other}", text)
    found = _SPLIT.fullmatch(text)
    return (found[1], found[2]) if found and "e" not in found[1][-1:].lower() else None


def _sides(text: str, figure: Measure | None) -> Tolerance:
    """A tolerance with a sign allows nothing on its other side."""
    if figure is None:
        return Tolerance()
    size, none = Measure(abs(figure.value), figure.unit), Measure(Decimal(0), figure.unit)
    if figure.value < 0:
        return Tolerance(size, none)
    one_sided = text.startswith("+") and not text.startswith("+/-")
    return Tolerance(none if one_sided else size, size)


def _scale(columns: Columns, column: int, tolerances: list[Tolerance]) -> int:
    """What turns the bare numbers of a column into per cent."""
    if columns.units.get(column) == "fraction":
        return 100
    bare = [side.value for each in tolerances for side in each if side and not side.unit]
    if not (largest := max(bare, default=Decimal(0))):
        return 1
    percent, fraction = (columns.option(column, unit) for unit in ("%", "fraction"))
    if _LARGEST_FRACTION < largest < 1:
        cause = f"{largest} is {largest}% with {percent} and {largest:.0%} with {fraction}"
        raise columns.table.error(f"{cause}; say which is meant", None, column)
    scale = 100 if largest < 1 else 1
    message = f"read {largest} as {(largest * scale).normalize():f}%"
    columns.table.guess(message, columns.option(column, "%" if scale > 1 else "pcs"), None, column)
    return scale
