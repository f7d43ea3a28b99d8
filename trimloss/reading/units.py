"""Lengths, weights and percentages, as planners write them."""

import re
from collections.abc import Sequence
from decimal import ROUND_DOWN, Decimal
from fractions import Fraction
from itertools import groupby

from ...core.errors import InputError
from ...datasets.tables.cells import key, parse_measure, quoted
from ...datasets.tables.table import Measure
from ...datasets.tables.units import UNITS
from ..values import MAX_DECIMALS, MAX_NUMBER, exact

MILLIMETRES = {
    "mm": Fraction(1),
    "cm": Fraction(10),
    "m": Fraction(1000),
    "km": Fraction(10**6),
    "in": Fraction("25.4"),
    "ft": Fraction("304.8"),
}
_POUND = Fraction("453.59237")
GRAMS = {"kg": Fraction(1000), "t": Fraction(10**6), "lb": _POUND}
GRAMS |= {"short-ton": 2000 * _POUND, "long-ton": 2240 * _POUND}
PLAN_UNITS = ("mm", "cm", "m", "in", "ft")
PIECES = "pcs"
TON = "ton"
"""A ton of which the file does not say whether it is metric, short or long."""

_NOISE = Decimal("2e-7")
"""The relative error that a number picks up in a spreadsheet or in single precision."""
_MEANT_DECIMALS = 3
_REAM = re.compile(r"lbs?(?:per)?(?:(?P<area>[1-9][0-9]{2,3})(?:sqft|ft2|sf)|msf)")


def known_unit(text: str) -> str:
    """The usual symbol for a unit of length, weight or count, or "" for any other text."""
    words = set(re.findall(r"[^\W\d_]+", text.casefold()))
    if words & {"ton", "tons", "tonnage"}:
        if words & {"short", "us"}:
            return "short-ton"
        return "long-ton" if "long" in words else "t" if "metric" in words else TON
    if words and words <= {"reel", "reels", "piece", "nos", "each", "coil", "coils", "bars"}:
        return PIECES
    text = text.strip(" .").casefold()
    return {"tonnen": "t", "lm": "m", "lf": "ft", "mtr": "m", "mtrs": "m"}.get(text) or UNITS.get(
        text, ""
    )


def grams_a_square_metre(unit: str) -> Fraction | None:
    """What one of a unit of basis weight is: "gsm", or pounds for an area such as "lb/1000ft2"."""
    if unit == "gsm":
        return Fraction(1)
    if ream := _REAM.search(key(unit)):
        return _POUND / (int(ream["area"] or 1000) * (MILLIMETRES["ft"] / 1000) ** 2)
    return None


def denoised(value: Decimal) -> Decimal:
    """A number with too many decimals: the short one that it stands for, or else rounded down.

    Rounding down keeps pieces that fill a reel exactly from seeming a millionth too wide.
    """
    if abs(value) > MAX_NUMBER or value == round(value, MAX_DECIMALS):
        return value
    if abs((meant := round(value, _MEANT_DECIMALS)) - value) > _NOISE * abs(value):
        meant = value.quantize(Decimal(10) ** -MAX_DECIMALS, ROUND_DOWN)
    return Decimal(f"{meant.normalize():f}")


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
    """A length in `unit`, exactly but for noise. A length with no unit is in it already."""
    if length.unit in ("", unit):
        return denoised(length.value)
    value = Fraction(length.value) * MILLIMETRES[length.unit] / MILLIMETRES[unit]
    if (value * 10**MAX_DECIMALS).denominator != 1:
        if denoised(length.value) != length.value:  # It came from this unit in the first place.
            return denoised(Decimal(value.numerator) / value.denominator)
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


def written_widths(cuts: Sequence[Decimal], unit: str = "") -> str:
    """The pieces of a pattern, such as "530 + 2 x 360"."""
    runs = ((len(list(run)), written(width, unit)) for width, run in groupby(cuts))
    return " + ".join(text if count == 1 else f"{count} x {text}" for count, text in runs)
