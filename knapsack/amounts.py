"""Exact numbers. An amount is an int if it is whole, and a Decimal otherwise."""

from decimal import Decimal, InvalidOperation
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.errors import InputError

Number = int | Decimal

MAX_DIGITS = 100
"""The most digits on either side of the decimal point."""


def exact(number: object, place: str, *, signed: bool = False) -> Number:
    """Return a number as an amount. A float counts as the decimal that it prints as."""
    try:
        value = _as_decimal(number)
    except InvalidOperation:
        value = Decimal("NaN")
    if not value.is_finite():
        raise InputError(f"{place}: {str(number)[:40]!r} is not a number")
    if value.adjusted() >= MAX_DIGITS or int(value.as_tuple().exponent) < -MAX_DIGITS:
        raise InputError(f"{place}: {value:.3e} has more than {MAX_DIGITS} digits")
    plain = int(value) if value == int(value) else value
    if plain < 0 and not signed:
        raise InputError(f"{place}: {plain} is negative")
    return plain


def _as_decimal(number: object) -> Decimal:
    if type(number) is Decimal:
        return number
    return Decimal(int(number) if isinstance(number, Integral) else str(number))


def whole(number: object, place: str) -> int:
    """Return a count, which is a whole number of at least 0."""
    count = exact(number, place)
    if not isinstance(count, int):
        raise InputError(f"{place}: {count} is not a whole number")
    return count


def as_array(numbers: Any, dimensions: int) -> NDArray[Any]:
    """Return the numbers as an array of at least so many dimensions, with no digit lost."""
    if not hasattr(numbers, "__array__"):  # NumPy would round large ints that stand among floats.
        return np.array(numbers, dtype=object, ndmin=dimensions)
    return np.array(numbers, ndmin=dimensions, copy=None)


def exact_array(name: str, numbers: NDArray[Any]) -> NDArray[np.object_]:
    """Return an array of amounts. Equal numbers share an object, and are converted once."""
    known: dict[object, Number] = {}
    as_given = numbers.dtype in (np.float16, np.float32)  # Widening would add digits.
    flat: list[Any] = list(numbers.flat) if as_given else numbers.ravel().tolist()
    try:
        for number in dict.fromkeys(flat):
            known[number] = exact(number, name, signed=True)
    except TypeError:
        raise InputError(f"{name}: the rows are of unequal length") from None
    except InputError:
        at = next(at for at, number in enumerate(flat) if number not in known)
        index = ", ".join(map(str, np.unravel_index(at, numbers.shape)))
        exact(flat[at], f"{name}[{index}]", signed=True)
    return np.fromiter(map(known.__getitem__, flat), object, len(flat)).reshape(numbers.shape)


def written(number: Number) -> str:
    """Return an amount as people write it, with commas and without an exponent."""
    text = f"{Decimal(number):,f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def for_json(number: Number | None) -> int | float | None:
    if number is None:
        return None
    return int(number) if number == int(number) else float(number)
