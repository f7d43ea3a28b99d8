"""How long and how heavy one roll is, for orders by running length and by weight."""

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache

from ...core.errors import InputError
from ...datasets.tables.cells import key
from ...datasets.tables.table import Measure
from .columns import Columns
from .headings import heading_words
from .machine import Machine
from .products import IMPERIAL, Product
from .settings import DENSEST
from .units import GRAMS, MILLIMETRES, TON, grams_a_square_metre

_METRES = {unit: size / 1000 for unit, size in MILLIMETRES.items()}
_METRES |= {"um": Fraction(1, 10**6), "mil": _METRES["in"] / 1000}
_GRAMS_A_CUBIC_METRE = {
    "kgm3": Fraction(1000),
    "gcm3": Fraction(10**6),
    "lbin3": GRAMS["lb"] / _METRES["in"] ** 3,
    "lbft3": GRAMS["lb"] / _METRES["ft"] ** 3,
}
_SMALLEST_CORE = Fraction(2, 100)
"""A bare core of fewer metres than this is in another unit, as a 3 is in inches."""


class Rolls:
    """Works a roll out from whatever its row and the machine give. Lengths are in metres."""

    def __init__(self, columns: Columns, products: Sequence[Product], machine: Machine) -> None:
        self._columns, self._products, self._machine = columns, products, machine
        self._measures = cache(columns.measures)

    def grams(self, weight: Measure, column: int | None) -> Fraction:
        """A weight in grams. A ton is metric unless the widths are in inches."""
        if weight.unit == TON and self._machine.unit in IMPERIAL:
            raise self._units_needed(column)
        return Fraction(weight.value) * GRAMS["t" if weight.unit == TON else weight.unit]

    def weight(self, row: int, width: Decimal) -> Fraction:
        """The grams of one roll."""
        machine, product = self._machine, self._products[row]
        if given := self._measures("roll weight")[row]:
            if given.unit not in (*GRAMS, TON) or given.value <= 0:
                raise InputError(
                    "the roll weight must be above 0, with (kg) or (lb) in its heading"
                )
            return self.grams(given, self._columns.at("roll weight"))
        if product.grammage and product.length:
            return self._across(width) * self.length(row) * self._grammage(row)
        if (density := self._density(row)) and (face := self._face(row)):
            return self._across(width) * face * density
        if density and product.length and (thickness := self._thickness(row)):
            return self._across(width) * self.length(row) * thickness * density
        if machine.parent_weight:
            widest = max(lot.width for lot in machine.stocks)
            return Fraction(machine.parent_weight) * 1000 * Fraction(width) / Fraction(widest)
        raise InputError(
            "a weight needs the grammage and the roll length (--grammage, --roll-length), or the "
            "diameter, core and density (--diameter, --core, --density), or the weight of the "
            "parent reel or coil (--parent-weight), or a Roll weight column; all but the parent's "
            "weight may be columns too"
        )

    def length(self, row: int) -> Fraction:
        if length := self._products[row].length:
            if not length.unit:
                raise self._units_needed()
            return Fraction(length.value)
        if (thickness := self._thickness(row)) and (face := self._face(row)):
            return face / thickness
        raise InputError(
            "a quantity must be in rolls unless the roll length is known: add that column or "
            "give --roll-length, or give the diameter, the core and the thickness"
        )

    def _across(self, width: Decimal) -> Fraction:
        if not self._machine.unit:
            raise InputError("a weight needs the unit of the widths: give --unit")
        return Fraction(width) * _METRES[self._machine.unit]

    def _grammage(self, row: int) -> Fraction:
        grammage = self._products[row].grammage
        if grammage is None or not (scale := grams_a_square_metre(grammage.unit)):
            raise self._units_needed()
        return Fraction(grammage.value) * scale

    def _face(self, row: int) -> Fraction | None:
        """The area of the roll's end, between its core and its outside."""
        outer = self._measures("diameter")[row] or self._machine.diameter
        inner = self._measures("core")[row] or self._machine.core
        if not (outer and inner):
            return None
        plain = self._machine.unit if self._machine.unit in ("mm", "in") else ""
        metres = [
            Fraction(each.value) * _METRES.get(each.unit or plain, 0) for each in (outer, inner)
        ]
        if not all(metres) or (metres[1] < _SMALLEST_CORE and not inner.unit):
            raise InputError("give the diameter and the core with their units, as in 76 mm or 3 in")
        if metres[1] >= metres[0]:
            raise InputError("the core must be smaller than the diameter")
        return Fraction(math.pi) / 4 * (metres[0] ** 2 - metres[1] ** 2)

    def _thickness(self, row: int) -> Fraction | None:
        """It is `None` where its unit is not known, as that of a gauge is not."""
        column = self._columns.at("thickness")
        if column is None or self._columns.table.non_numbers(column):
            return None
        table, thickness = self._columns.table, self._measures("thickness")[row]
        named = heading_words(table.names[column]) | {key(table.unit(column))}
        fine = (
            "um" if named & {"um", "μm", "mic", "micron", "microns"} else "mil" * ("mil" in named)
        )
        if thickness and thickness.value > 0 and (thickness.unit or fine) in _METRES:
            return Fraction(thickness.value) * _METRES[thickness.unit or fine]
        return None

    def _density(self, row: int) -> Fraction | None:
        """Return the grams a cubic metre, as given or from the grammage and the thickness."""
        columns, column = self._columns, self._columns.at("density")
        if column is not None and (given := self._measures("density")[row]) and given.value > 0:
            unit = key(columns.units.get(column) or columns.table.unit(column))
            if not unit and self._machine.unit not in IMPERIAL:
                unit = "kgm3" if given.value >= DENSEST else "gcm3"
            if unit not in _GRAMS_A_CUBIC_METRE:
                option = columns.option(column, "kg/m3")
                raise InputError(f"the density needs its unit: give {option}, g/cm3 or lb/in3")
            return Fraction(given.value) * _GRAMS_A_CUBIC_METRE[unit]
        if self._machine.density:
            return Fraction(self._machine.density) * 1000
        if self._products[row].grammage and (thickness := self._thickness(row)):
            return self._grammage(row) / thickness
        return None

    def _units_needed(self, tons: int | None = None) -> InputError:
        """One refusal that asks for every unit that a book in inches leaves open."""
        columns, products = self._columns, self._products
        unsure = {c: "short-ton" for c in columns.roles if columns.unit(c) == TON or c == tons}
        if any(each.grammage and not each.grammage.unit for each in products):
            unsure[columns.at("grammage") or 0] = "lb/1000ft2"
        if any(each.length and not each.length.unit for each in products):
            unsure[columns.at("roll length") or 0] = "ft"
        options = " ".join(columns.option(column, unit) for column, unit in unsure.items())
        return columns.table.error(
            "tons, basis weights and roll lengths may be US or metric here; give their units, "
            f"such as {options} (metric ones are t, gsm and m)"
        )
