"""The variables of `desuite minimize`, from its options."""

import re
from contextlib import suppress
from typing import Any

from ...core.domain.variables import Choice, Integer, Real, Variable, Variables
from ...core.errors import InputError, unknown

MOST_VARIABLES = 100_000
_NAME = r"\s*([^\W\d]\w*)\s*="
_BOUNDS = re.compile(rf"(?:{_NAME})?([^:,=]+)[:,]([^:,=]+)([:,]\s*log\s*)?")
_CHOICE = re.compile(rf"{_NAME}(.+)", re.DOTALL)


def variables_of(
    bounds: list[str],
    choices: list[str],
    dimension: int | None,
    integers: list[str],
    *,
    typed: bool,
) -> Variables:
    """Return the ranges in order, and then the choices, whose numbers stay text unless `typed`."""
    if not bounds and not choices:
        raise InputError(
            "name the variables with --bounds or --choice, such as --bounds speed=0.5:2"
        )
    if dimension is not None and dimension != len(bounds):
        if len(bounds) != 1 or "=" in bounds[0]:
            raise InputError(f"--dimension {dimension} needs one unnamed --bounds to repeat")
        if dimension > MOST_VARIABLES:
            raise InputError(f"--dimension: the limit is {MOST_VARIABLES:,} variables")
        bounds = bounds * dimension
    pairs = [_range(text, f"x{number}", integers) for number, text in enumerate(bounds, start=1)]
    ranges = [name for name, _ in pairs]
    for name in set(integers) - {"all", *ranges}:
        raise InputError(f"--integer: {unknown('variable', name, ranges)}")
    pairs += [_choice(text, typed) for text in choices]
    if len(kinds := dict(pairs)) < len(pairs):
        raise InputError("--bounds: two variables have the same name")
    return Variables(kinds)


def _range(text: str, default_name: str, integers: list[str]) -> tuple[str, Variable]:
    try:
        if found := _BOUNDS.fullmatch(text):
            name, low, high = found[1] or default_name, float(found[2]), float(found[3])
            if name not in integers and "all" not in integers:
                return name, Real(low, high, log=bool(found[4]))
            if found[4]:
                raise InputError("a whole number cannot have a log scale")
            return name, Integer(low, high)
    except InputError as error:
        raise InputError(f"--bounds {text}: {error}") from None
    except ValueError:
        pass
    raise InputError(
        f"--bounds {text}: write LOW:HIGH, NAME=LOW:HIGH or NAME=LOW:HIGH:log, such as speed=0.5:2"
    )


def _choice(text: str, typed: bool) -> tuple[str, Variable]:
    found = _CHOICE.fullmatch(text)
    options: list[Any] = [option.strip() for option in found[2].split(",")] if found else [""]
    if not found or "" in options or len(set(options)) < len(options):
        raise InputError(f"--choice {text}: write NAME=A,B,C, with each option once")
    for number in (int, float) if typed else ():
        with suppress(ValueError):
            return found[1], Choice([number(option) for option in options])
    return found[1], Choice(options)
