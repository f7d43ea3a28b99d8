"""Named variables. Workers import this file, so it is light."""

import math
import numbers
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ..arrays import Floats
from ..errors import InputError, unknown


@dataclass(frozen=True)
class Real:
    """A variable that takes any value from `low` to `high`.

    Args:
        low: The least value.
        high: The greatest value.
        log: Search the logarithm, so that each factor of ten gets the same attention.

    Raises:
        InputError: The bounds are not finite and in order, or `log` is set and `low` is not
            above 0.
    """

    low: float
    high: float
    log: bool = False

    def __post_init__(self) -> None:
        _check_bounds(self)
        if self.log and self.low <= 0:
            raise InputError(f"{self}: a log scale needs a low bound above 0")


@dataclass(frozen=True)
class Integer:
    """A variable that takes the whole numbers from `low` to `high`, both included.

    Args:
        low: The least value.
        high: The greatest value.

    Raises:
        InputError: The bounds are not finite and in order, or hold no whole number.
    """

    low: float
    high: float

    def __post_init__(self) -> None:
        _check_bounds(self)
        if math.ceil(self.low) > self.high:
            raise InputError(f"{self}: no whole number lies within the bounds")


@dataclass(frozen=True)
class Choice:
    """A variable that takes one of some options, which may be any objects and have no order.

    Args:
        options: The values that the objective may get, as a list or a tuple.

    Raises:
        InputError: `options` is not a list of one or more different options.
    """

    options: Sequence[Any]

    def __post_init__(self) -> None:
        # A set would be listed in another order by the process that resumes the run.
        if isinstance(self.options, str | Set) or not np.iterable(self.options):
            raise InputError(f"a Choice needs a list of options, not {self.options!r}")
        object.__setattr__(self, "options", tuple(self.options))
        if not self.options or len(set(map(repr, self.options))) < len(self.options):
            raise InputError(f"{self}: needs one or more options, and each only once")


Variable = Real | Integer | Choice


@dataclass(frozen=True)
class Variables:
    """Variables by name. As a row of numbers, a point has an option's position for a `Choice`."""

    kinds: dict[str, Variable]

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        """Read a user's dictionary, in which a (low, high) pair stands for a `Real`."""
        if not given:
            raise InputError("bounds must name at least one variable")
        return cls({name: _variable(name, kind) for name, kind in given.items()})

    def params(self, row: Floats) -> dict[str, Any]:
        """Return one point as the objective gets it."""
        pairs = zip(self.kinds.items(), row.tolist(), strict=True)
        return {name: _value(kind, number) for (name, kind), number in pairs}

    def columns(self, rows: Floats) -> dict[str, np.ndarray]:
        """Return many points as a vectorised objective gets them, with an array for each name."""
        pairs = zip(self.kinds.items(), rows.T, strict=True)
        return {name: _column(kind, column) for (name, kind), column in pairs}

    def row(self, params: Mapping[str, Any], place: str) -> list[float]:
        """Return a point that a user gave by name, in the argument `place`, as numbers."""
        for name in params.keys() - self.kinds.keys():
            raise InputError(f"{place}: {unknown('variable', name, self.kinds)}")
        for name in self.kinds.keys() - params.keys():
            raise InputError(f"{place}: has no value for {name!r}")
        return [
            _number(kind, params[name], f"{place}: {name}") for name, kind in self.kinds.items()
        ]


def _check_bounds(variable: Real | Integer) -> None:
    low, high = variable.low, variable.high
    if not all(isinstance(end, numbers.Real) and math.isfinite(end) for end in (low, high)):
        raise InputError(f"{variable}: the bounds must be finite numbers")
    if low > high:
        raise InputError(f"low {low} is above high {high}")


def _variable(name: object, kind: Any) -> Variable:
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"a variable's name must be text, not {name!r}")
    if isinstance(kind, Variable):
        return kind
    if not isinstance(kind, tuple) or len(kind) != 2:
        raise InputError(
            f"bounds[{name!r}] must be a Real, an Integer, a Choice or a (low, high) tuple, "
            f"not {kind!r}"
        )
    try:
        return Real(*kind)
    except InputError as error:
        raise InputError(f"bounds[{name!r}]: {error}") from None


def _value(kind: Variable, number: float) -> Any:
    if isinstance(kind, Real):
        return number
    return kind.options[int(number)] if isinstance(kind, Choice) else int(number)


def _column(kind: Variable, column: Floats) -> np.ndarray:
    if isinstance(kind, Real):
        return column.copy()
    whole = column.astype(np.int64)
    if isinstance(kind, Integer):
        return whole
    numeric = all(isinstance(option, numbers.Real) for option in kind.options)
    return (np.array(kind.options) if numeric else np.fromiter(kind.options, object))[whole]


def _number(kind: Variable, value: Any, place: str) -> float:
    if isinstance(kind, Choice):
        for position, option in enumerate(kind.options):
            if option is value or np.array_equal(option, value):
                return position
        raise InputError(f"{place}: {unknown('option', value, map(str, kind.options))}")
    if not isinstance(value, numbers.Real) or not kind.low <= float(value) <= kind.high:
        raise InputError(f"{place}: {value!r} is not a number from {kind.low:g} to {kind.high:g}")
    return float(value)
