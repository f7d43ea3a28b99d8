"""From the rows of an order table to orders in rolls."""

import math
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from ...core.errors import InputError
from ...datasets import Table
from ...datasets.tables.cells import UNITS, key, quoted
from ...datasets.tables.table import Measure
from ..problem import Order
from .headings import Columns
from .machine import Machine, naming
from .products import Product
from .units import GRAMS, MILLIMETRES, convert

_PIECES = "pcs"
_TONS = ("ton", "tons", "tonnage", "tonnen", "tonnes", "tonne")


class Weight(NamedTuple):
    """Of an order by weight, in tonnes."""

    ordered: Fraction
    roll: Fraction


class Line(NamedTuple):
    order: Order
    weight: Weight | None = None


def read_widths(table: Table, columns: Columns) -> list[Measure]:
    """Each row's width, with the unit that the file gives it, if any."""
    widths = []
    for row, (width, beside) in enumerate(
        zip(table.measures(columns.width), _row_units(table, columns), strict=True)
    ):
        if width is None:
            raise table.error("the width is missing", row, columns.width)
        unit = _known(width.unit) or (beside if beside in MILLIMETRES else "")
        if unit and unit not in MILLIMETRES:
            raise table.error(f"a width cannot be in {unit}", row, columns.width)
        widths.append(Measure(width.value, unit))
    return widths


def read_rows(
    table: Table, columns: Columns, widths: list[Measure], products: list[Product], machine: Machine
) -> list[Line]:
    """An order for each row. A weight is rounded up to whole rolls."""
    names = [""] * len(table) if columns.name is None else table.texts(columns.name)
    both = _tolerances(table, columns.tolerance)
    unders, overs = _tolerances(table, columns.underrun), _tolerances(table, columns.overrun)
    leasts, mosts = _optional(table, columns.least), _optional(table, columns.most)
    lines = []
    for row, amount in enumerate(_amounts(table, columns)):
        with naming(table.where(row)):
            width = convert(widths[row], machine.unit)
            counter = _RollCounter(amount, width, products[row], machine)
            quantity = math.ceil(counter.rolls(amount))
            least = counter.limit(leasts[row], unders[row] or both[row], machine.rules.underrun, -1)
            most = counter.limit(mosts[row], overs[row] or both[row], machine.rules.overrun, +1)
            if most is not None and counter.rolls(amount) <= most < quantity:
                most = quantity  # no whole number of rolls lies within the tolerance
            least = None if least is None else max(math.ceil(least), 0)
            most = None if most is None else math.floor(most)
        order = Order(width, quantity, names[row], least, most, table.where(row))
        lines.append(Line(order, counter.weight()))
    return lines


class _RollCounter:
    """Turns the amounts of one row into rolls."""

    def __init__(
        self, ordered: Measure, width: Decimal, product: Product, machine: Machine
    ) -> None:
        self.ordered, self.width, self.product, self.unit = ordered, width, product, machine.unit

    def rolls(self, amount: Measure) -> Fraction:
        if amount.value < 0:
            raise InputError(f"a quantity must not be negative, and is {amount.value}")
        if amount.unit in GRAMS:
            return Fraction(amount.value) * GRAMS[amount.unit] / self._grams_a_roll()
        if amount.unit != _PIECES:
            raise InputError(f"a quantity must be in rolls, t, kg or lb, not in {amount.unit}")
        if amount.value != int(amount.value):
            raise InputError(
                f"the quantity {amount.value} is not a whole number of rolls; "
                "if it is a weight, head the column 'Tonnes'"
            )
        return Fraction(amount.value)

    def limit(
        self, given: Measure | None, tolerance: Measure | None, usual: Decimal | None, sign: int
    ) -> Fraction | None:
        """The least or the most rolls: as given, or by the row's tolerance, or by the machine's."""
        ordered = self.rolls(self.ordered)
        if given is not None:
            return self.rolls(Measure(given.value, _known(given.unit) or self.ordered.unit))
        if tolerance is None:  # a tolerance is of the weight, not of the rolls that it rounds to
            weighed = self.ordered.unit in GRAMS and usual is not None
            return ordered * (1 + sign * Fraction(usual or 0)) if weighed else None
        if tolerance.unit == "%":
            return ordered * (1 + sign * Fraction(tolerance.value) / 100)
        return ordered + sign * self.rolls(tolerance)

    def weight(self) -> Weight | None:
        if self.ordered.unit not in GRAMS:
            return None
        roll = self._grams_a_roll() / GRAMS["t"]
        return Weight(self.rolls(self.ordered) * roll, roll)

    def _grams_a_roll(self) -> Fraction:
        grammage, length = self.product.grammage, self.product.length
        if grammage is None or length is None:
            raise InputError(
                "a weight needs the grammage and the roll length: "
                "add those columns, or give --grammage and --roll-length"
            )
        if not self.unit:
            raise InputError("a weight needs the unit of the widths: give --unit")
        if self.width <= 0:
            raise InputError("the width must be above 0")
        metres = Fraction(self.width) * MILLIMETRES[self.unit] / 1000
        return metres * Fraction(length) * Fraction(grammage)


def _amounts(table: Table, columns: Columns) -> list[Measure]:
    """What each row orders: its quantity, or where that is blank or 0 its weight."""
    counts = _optional(table, columns.quantity)
    counted = [bool(count and count.value) for count in counts]
    weights = _optional(table, None if all(counted) else columns.weight)
    amounts = []
    for row, beside in enumerate(_row_units(table, columns)):
        amount, column = counts[row], columns.quantity
        if weights[row] and not counted[row]:
            amount, column = weights[row], columns.weight
        if amount is None or column is None:
            column = columns.weight if columns.quantity is None else columns.quantity
            raise table.error("the quantity is missing", row, column)
        unit = _known(amount.unit) or _known(key(table.names[column]))
        if not unit and beside not in ("mm", "cm", "in"):  # which would speak of the width
            unit = beside
        if not unit and column == columns.weight:
            raise table.error("the weight has no unit: add (t) or (kg) to the heading", row, column)
        amounts.append(Measure(amount.value, unit or _PIECES))
    return amounts


def _row_units(table: Table, columns: Columns) -> list[str]:
    if columns.unit is None:
        return [""] * len(table)
    texts = table.texts(columns.unit)
    for row, text in enumerate(texts):
        if text and not _known(text.lower().rstrip(".")):
            raise table.error(f"{quoted(text)} is not a known unit", row, columns.unit)
    return [_known(text.lower().rstrip(".")) for text in texts]


def _tolerances(table: Table, column: int | None) -> list[Measure | None]:
    """Percentages, or amounts where a unit says so. A spreadsheet stores 5% as 0.05."""
    given = _optional(table, column)
    bare = [abs(each.value) for each in given if each and each.value and not _known(each.unit)]
    scale = 100 if bare and max(bare) < 1 else 1
    if bare and column is not None:
        meant = (bare[0] * scale).normalize()
        table.notes.append(f"{table.where(None, column)}: read {bare[0]} as {meant:f}%")
    return [
        each
        and Measure(abs(each.value) * (1 if _known(each.unit) else scale), _known(each.unit) or "%")
        for each in given
    ]


def _optional(table: Table, column: int | None) -> list[Measure | None]:
    return [None] * len(table) if column is None else table.measures(column, fractions=False)


def _known(unit: str) -> str:
    """A heading may have anything in brackets, such as "Width (net)"."""
    return "t" if unit in _TONS else _PIECES if unit in ("reel", "reels") else UNITS.get(unit, "")
