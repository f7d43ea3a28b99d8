"""Checked numbers: the widths, costs and counts that a problem is made of."""

from collections.abc import Iterable
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Integral
from typing import Any

from ..core.errors import InputError

MAX_NUMBER = 10**9
MAX_DECIMALS = 6
"""The most decimals of a width. With `MAX_NUMBER`, all widths are exact as 64-bit integers."""

Number = Decimal | Fraction | float | str


def exact(name: str, value: Number) -> Decimal:
    """Return a decimal with no exponent and no trailing zeros. An error opens with `name`."""
    try:
        if isinstance(value, Fraction):
            number = Decimal(value.numerator) / value.denominator
        else:
            number = Decimal(str(value))
    except InvalidOperation:
        raise InputError(f"{name} must be a number, not {value!r}") from None
    if not number.is_finite() or abs(number) > MAX_NUMBER or (number and number.adjusted() < -30):
        raise InputError(f"{name} must be a number from 0 to {MAX_NUMBER:,}, not {value}")
    return Decimal(f"{number.normalize():f}")


def checked_amount(name: str, value: Number) -> Decimal:
    if (number := exact(name, value)) < 0:
        raise InputError(f"{name} must not be negative, and is {number}")
    return number


def checked_width(name: str, value: Number, *, zero: bool = False) -> Decimal:
    number = checked_amount(name, value)
    if not (number or zero):
        raise InputError(f"{name} must be above 0")
    if number != round(number, MAX_DECIMALS):
        raise InputError(f"{name} must have at most {MAX_DECIMALS} decimals, not {number:f}")
    return number


def checked_count(name: str, value: object, least: int, most: int = MAX_NUMBER) -> int:
    if isinstance(value, bool) or not (isinstance(value, Integral) and least <= int(value) <= most):
        raise InputError(f"{name} must be a whole number from {least} to {most:,}, not {value}")
    return int(value)


def as_list(value: object) -> list[Any]:
    """Several values, or a single one, as a list."""
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def set_fields(frozen: object, **fields: object) -> None:
    """Store checked values in a frozen dataclass while it is being made."""
    for name, value in fields.items():
        object.__setattr__(frozen, name, value)
