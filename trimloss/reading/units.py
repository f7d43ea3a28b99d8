"""Lengths, weights and percentages, as planners write them."""

from decimal import Decimal
from fractions import Fraction

from ...core.errors import InputError
from ...datasets.tables.cells import parse_measure, quoted
from ...datasets.tables.table import Measure
from ..values import MAX_DECIMALS, exact

MILLIMETRES = {
    "mm": Fraction(1),
    "cm": Fraction(10),
    "m": Fraction(1000),
    "km": Fraction(10**6),
    "in": Fraction("25.4"),
    "ft": Fraction("304.8"),
}
GRAMS = {"kg": Fraction(1000), "t": Fraction(10**6), "lb": Fraction("453.59237")}
PLAN_UNITS = ("mm", "cm", "m", "in")


def measure(name: str, value: object) -> Measure:
    """A number, or text such as "24 3/4", "2,5 mm" or "5%"."""
    if isinstance(value, Measure):
        return value
    if not isinstance(value, str):
        return Measure(exact(name, value), "")  # pyright: ignore[reportArgumentType]
    if not (number := parse_measure(value.strip())):
        raise InputError(f"{name} must be a number, not {quoted(value)}")
    if number.is_ambiguous and "," in value:
        both = " or ".join(f"{each.normalize():f}" for each in number.values.values())
        raise InputError(f"{name} {quoted(value)} is ambiguous: write {both}")
    return Measure(exact(name, next(iter(number.values.values()))), number.unit)


def convert(length: Measure, unit: str) -> Decimal:
    """A length in `unit`, exactly. A length with no unit is in it already."""
    if length.unit in ("", unit):
        return length.value
    value = Fraction(length.value) * MILLIMETRES[length.unit] / MILLIMETRES[unit]
    if (value * 10**MAX_DECIMALS).denominator != 1:
        raise InputError(
            f"{length.value} {length.unit} cannot be exact in the unit {unit!r}; use --unit mm"
        )
    return Decimal(value.numerator) / value.denominator


def written(length: Decimal, unit: str = "") -> str:
    """A length as it is read off a rule: 24 3/4 in inches, else 24.75."""
    whole, part = divmod(Fraction(length), 1)
    if unit == "in" and part and whole >= 0 and 64 % part.denominator == 0:
        return f"{whole} {part}" if whole else str(part)
    return f"{length.normalize():f}"
