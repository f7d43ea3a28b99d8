"""Which orders may share a reel: those that are alike in everything but their width."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple, TypeVar
from unicodedata import normalize

from ...datasets import Table
from ...datasets.tables.cells import NO_NUMBER, is_number, parse_measure
from ...datasets.tables.table import Measure
from ...datasets.tables.units import UNITS, factor
from ..problem import Labels
from .columns import Columns
from .headings import is_among, trait_name
from .machine import Machine
from .units import MILLIMETRES, convert, denoised, grams_a_square_metre, written

T = TypeVar("T")

IMPERIAL = ("in", "ft")
OF_THE_ROLL = ("diameter", "roll length", "core", "winding")
"""The traits that a roll gets on the winder. The others are those of the reel that it is from."""


class Product(NamedTuple):
    """What a roll is, but for its width. A measure with no unit is in one that is not known."""

    grade: str = ""
    diameter: str = ""
    traits: Labels = ()
    grammage: Measure | None = None
    length: Measure | None = None

    @property
    def labels(self) -> Labels:
        """Every trait that is given, by name."""
        measures = {"grammage": self.grammage, "roll length": self.length}
        texts = {"grade": self.grade, "diameter": self.diameter, **dict(self.traits)}
        texts |= {name: shown(each) for name, each in measures.items() if each}
        return tuple((name, text) for name, text in texts.items() if text)


def read_products(columns: Columns, machine: Machine) -> list[Product]:
    """Each row's product. A blank grammage or length is the machine's, or that of like rows."""
    table, none = columns.table, [None] * len(columns.table)
    grades = _filled(table, columns.at("grade"), read_trait(columns, columns.at("grade")), none)
    diameters = _filled(table, columns.at("diameter"), _diameters(columns), grades)
    kinds = list(zip(grades, diameters, _traits(columns), strict=True))
    rows = zip(
        kinds,
        _filled(table, columns.at("grammage"), _grammages(columns, machine), kinds, inherit=True),
        _filled(table, columns.at("roll length"), _lengths(columns, machine), kinds, inherit=True),
        strict=True,
    )
    return [
        Product(grade or "", diameter or "", traits, grammage, length)
        for (grade, diameter, traits), grammage, length in rows
    ]


def job_name(product: Product, products: Sequence[Product]) -> str:
    """A name that tells a product from the others of its file, such as "Kraft, diameter 1200"."""
    like = [dict(other.labels) for other in products if other[:2] == product[:2]]
    own = dict(product.labels)
    names = ["grade", "diameter", *dict(product.traits), "grammage", "roll length"]
    parts = [
        described(name, own[name]) if name in own else f"no {name}"
        for name in names
        if (name in own and name in names[:2]) or len({each.get(name) for each in like}) > 1
    ]
    return ", ".join(parts)


def material_of(product: Labels) -> Labels:
    return tuple((trait, text) for trait, text in product if trait not in OF_THE_ROLL)


def described(trait: str, text: str) -> str:
    """One trait in words, such as "thickness 0.8 mm"."""
    if trait in ("grade", "product", "material") or text.endswith(" gsm"):
        return text
    return f"{'length' if trait == 'roll length' else trait} {text}"


def read_trait(columns: Columns, column: int | None) -> list[str | None]:
    """Values that differ only in case, spacing or the way a number is written are one."""
    if column is None:
        return [None] * len(columns.table)
    texts = columns.table.labels(column)
    sized = [row for row, text in enumerate(texts) if text and is_number(text)]
    if columns.roles.get(column) != "grade" and sized:
        figures = Columns(columns.table.take(sized), units=columns.units).measures_at(column)
        for row, figure in zip(sized, figures, strict=True):
            texts[row] = figure and shown(figure)
    spellings: dict[object, str] = {}
    texts = [None if text in NO_NUMBER and sized else text for text in texts]
    return [spellings.setdefault(_essence(text), text) if text else None for text in texts]


def alike(first: str, second: str) -> bool:
    """Whether two texts name one value of a trait. A bare number is in the other's unit."""
    one, other = parse_measure(first), parse_measure(second)
    if one and other and not (one.unit and other.unit):
        return next(iter(one.values.values())) == next(iter(other.values.values()))
    return _essence(first) == _essence(second)


def shown(figure: Measure) -> str:
    return f"{written(denoised(figure.value), figure.unit)} {figure.unit}".strip()


def _essence(text: str) -> object:
    if (number := parse_measure(text)) and (scale := factor(number.unit, "mm")):
        return next(iter(number.values.values())) * scale
    return "".join(normalize("NFKC", text).casefold().split()).rstrip(".")


def _traits(columns: Columns) -> list[Labels]:
    """A blank is a value of its own, so that its order shares a reel with no other kind."""
    traits: dict[str, list[str | None]] = {}
    for column in columns.having("core", "thickness", "group"):
        role, heading = columns.roles[column], columns.table.names[column]
        name = trait_name(heading) if role == "group" else role
        if name in traits or (name in Product._fields and columns.at(name) is not None):
            name = (
                f"{heading.casefold()} ({column + 1})"
                if name == heading.casefold()
                else heading.casefold()
            )
        traits[name] = values = read_trait(columns, column)
        if None in values and any(values):
            message = "is blank, so the order is planned apart from those where it is not"
            columns.table.guess(message, f"--ignore {column + 1}", values.index(None), column)
    rows = range(len(columns.table))
    return [tuple((name, values[row] or "") for name, values in traits.items()) for row in rows]


def _diameters(columns: Columns) -> list[str | None]:
    sizes = columns.measures("diameter")
    units = {size.unit for size in sizes if size and size.unit in MILLIMETRES}
    unit = units.pop() if len(units) == 1 else "mm" if units else ""
    return [
        size and written(convert(size, unit) if size.unit in MILLIMETRES else size.value, unit)
        for size in sizes
    ]


def _grammages(columns: Columns, machine: Machine) -> list[Measure | None]:
    """Where widths are in inches, a bare basis weight is in pounds for an unknown area."""
    column, table = columns.at("grammage"), columns.table
    basis = column is not None and is_among(table.names[column], ("basis weight",))
    bare = "" if basis and machine.unit in IMPERIAL else "gsm"
    grammages = []
    for row, figure in enumerate(_above_zero(columns, "grammage")):
        unit = figure and {"": bare, "g": "gsm", "lb": ""}.get(figure.unit, figure.unit)
        if unit in UNITS and not grams_a_square_metre(unit or ""):
            raise table.error(f"must be in gsm, not in {unit}", row, column)
        usual = machine.grammage and Measure(machine.grammage, "gsm")
        grammages.append(Measure(figure.value, unit or "") if figure else usual or None)
    return grammages


def _lengths(columns: Columns, machine: Machine) -> list[Measure | None]:
    """Return the roll lengths in metres. Beside widths in inches, a bare length may be in feet."""
    lengths = []
    for row, figure in enumerate(_above_zero(columns, "roll length")):
        if figure is None:
            lengths.append(Measure(machine.roll_length, "m") if machine.roll_length else None)
        elif not figure.unit:
            lengths.append(Measure(figure.value, "" if machine.unit in IMPERIAL else "m"))
        elif scale := factor(figure.unit, "m"):
            lengths.append(Measure(figure.value * scale, "m"))
        else:
            cause = f"must be in m, not in {figure.unit}"
            raise columns.table.error(cause, row, columns.at("roll length"))
    return lengths


def _above_zero(columns: Columns, role: str) -> list[Measure | None]:
    figures = columns.measures(role)
    for row, figure in enumerate(figures):
        if figure and figure.value <= 0:
            raise columns.table.error("must be above 0", row, columns.at(role))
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
