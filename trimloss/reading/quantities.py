"""From what a row orders, in rolls, by weight or by length, to the rolls that it accepts."""

import math
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from ...core.errors import InputError
from ...datasets.tables.table import Measure
from ..rules import Rules
from .rolls import Rolls
from .tolerances import Tolerance
from .units import GRAMS, MILLIMETRES, PIECES, TON, denoised


class Amount(NamedTuple):
    """An order by weight, in tonnes, or by running length, in metres."""

    ordered: Fraction
    roll: Fraction
    """What one roll holds."""
    attainable: bool = True
    """Whether any whole number of rolls is within the order's tolerance."""


class Quantity(NamedTuple):
    """One row in rolls. A limit that is `None` is left to the machine's rules."""

    rolls: int
    least: int | None
    most: int | None
    weight: Amount | None
    length: Amount | None


class RollCounter(NamedTuple):
    """Turns the amounts of one row into rolls."""

    sizes: Rolls
    row: int
    width: Decimal
    ordered: Measure
    column: int | None
    """The column that the ordered amount is from."""

    def quantity(
        self, least: Measure | None, most: Measure | None, tolerance: Tolerance, rules: Rules
    ) -> Quantity:
        """A weight or a length is rounded up to whole rolls, and its tolerance inwards."""
        exact = self._rolls(self.ordered)
        rolls = math.ceil(exact)
        low = self._limit(least, tolerance.under, rules.underrun, -1)
        high = self._limit(most, tolerance.over, rules.overrun, +1)
        low = None if low is None else max(math.ceil(low), 0)
        attainable = True
        if high is not None and exact <= high < rolls:
            attainable = low is not None and low < rolls
            # Rounding up would pass the tolerance. Round down, unless that would pass it too.
            high = rolls = rolls - (attainable and rolls > 1)
        high = None if high is None else math.floor(high)
        weight = length = None
        if exact and self.ordered.unit in MILLIMETRES:
            roll = self.sizes.length(self.row)
            length = Amount(exact * roll, roll, attainable)
        elif exact and self.ordered.unit != PIECES:
            roll = self.sizes.weight(self.row, self.width) / GRAMS["t"]
            weight = Amount(exact * roll, roll, attainable)
        return Quantity(rolls, low, high, weight, length)

    def _rolls(self, amount: Measure) -> Fraction:
        if amount.value < 0:
            raise InputError(f"a quantity must not be negative, and is {amount.value}")
        value = denoised(amount.value)
        if not value:
            return Fraction(0)
        if amount.unit in (*GRAMS, TON):
            grams = self.sizes.grams(Measure(value, amount.unit), self.column)
            return grams / self.sizes.weight(self.row, self.width)
        if amount.unit in MILLIMETRES:
            return Fraction(value) * MILLIMETRES[amount.unit] / 1000 / self.sizes.length(self.row)
        if amount.unit != PIECES:
            raise InputError(
                f"a quantity must be in rolls, a weight or a length, not in {amount.unit}"
            )
        if value != int(value):
            raise InputError(
                f"the quantity {value} is not a whole number of rolls; "
                "if it is a weight, head the column 'Tonnes'"
            )
        return Fraction(value)

    def _limit(
        self, given: Measure | None, tolerance: Measure | None, usual: Decimal | None, sign: int
    ) -> Fraction | None:
        """The least or the most rolls: as given, or by the row's tolerance, or by the machine's."""
        ordered = self._rolls(self.ordered)
        if given is not None:
            return self._rolls(Measure(given.value, given.unit or self.ordered.unit))
        if tolerance is None:  # A tolerance is of the weight, not of the rolls that it rounds to.
            measured = self.ordered.unit != PIECES and usual is not None
            return ordered * (1 + sign * Fraction(usual or 0)) if measured else None
        if tolerance.unit == "%":
            return ordered * (1 + sign * Fraction(denoised(tolerance.value)) / 100)
        return ordered + sign * self._rolls(tolerance)
