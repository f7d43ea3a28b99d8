"""A machine: its stock, rules and unit, from settings by name and from a TOML file of them."""

import tomllib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, fields
from decimal import Decimal
from typing import Any, NamedTuple

from ...core.errors import InputError, unknown
from ...core.files import StrPath
from ...core.formats import Versions
from ...datasets import read_source
from ...datasets.tables.cells import UNITS
from ...datasets.tables.table import Measure
from ..problem import Rules, Stock
from ..result import plain
from .units import MILLIMETRES, PLAN_UNITS, convert, measure

VERSIONS = Versions("machine file", newest=1)

Settings = dict[str, Any]
"""Checked settings by name. Their lengths keep their units until the plan's unit is known."""


@dataclass(frozen=True)
class Machine:
    """Settings, with every width in the unit of the plan."""

    stocks: tuple[Stock, ...]
    rules: Rules
    unit: str = ""
    name: str = ""
    grammage: Decimal | None = None
    """In grams a square metre."""
    roll_length: Decimal | None = None
    """In metres."""

    def to_dict(self) -> dict[str, Any]:
        """The settings that differ from the defaults, as JSON types."""
        usual = Rules()
        settings = {
            name: getattr(self, name) for name in ("name", "unit", "grammage", "roll_length")
        }
        settings = {name: value for name, value in settings.items() if value}
        settings["stock"] = [vars(stock) | {"name": None, "product": None} for stock in self.stocks]
        for name in _RULES:
            if (value := getattr(self.rules, name)) != getattr(usual, name):
                settings[name] = f"{value:%}" if name in ("underrun", "overrun") else value
        return _as_json(settings)


class _StockSetting(NamedTuple):
    width: Measure
    cost: Decimal | None
    reels: int | None


def build_machine(settings: Settings, unit: str) -> Machine:
    if not settings.get("stock"):
        raise InputError("no stock width is given: use --stock-width or --machine")

    def in_unit(value: Any) -> Any:
        if isinstance(value, Measure):
            return convert(value, unit or value.unit)
        return tuple(map(in_unit, value)) if isinstance(value, tuple) else value

    return Machine(
        tuple(Stock(in_unit(width), cost, count) for width, cost, count in settings["stock"]),
        Rules(**{name: in_unit(settings[name]) for name in _RULES if name in settings}),
        unit,
        **{
            name: settings[name] for name in ("name", "grammage", "roll_length") if name in settings
        },
    )


def units_named(settings: Settings) -> set[str]:
    """The units that are written with the settings' widths."""
    lengths = [stock.width for stock in settings.get("stock", ())]
    lengths += [*settings.get("fillers", ()), *settings.values()]
    return {length.unit for length in lengths if isinstance(length, Measure)} - {""}


def read_machine(path: StrPath) -> Settings:
    """The settings in a machine file."""
    source = read_source(path)
    text = source.text()
    with naming(source.name):
        try:
            document = tomllib.loads(text, parse_float=Decimal)
        except (ValueError, RecursionError, ArithmeticError) as error:
            raise InputError(f"is not valid TOML: {error}") from None
        VERSIONS.check(whole_number("the version", document.pop("version", 1)))
        return parse_settings(document)


def parse_settings(given: Mapping[str, Any]) -> Settings:
    """Check settings as they are typed. A width with no unit takes the `unit` among them."""
    settings: Settings = {}
    unit = _unit("the unit", given["unit"]) if given.get("unit") is not None else ""
    for typed, value in given.items():
        name = typed.replace("-", "_")
        name = _ALIASES.get(name, name)
        if name not in _PARSERS:
            raise unknown("setting", typed, [*_PARSERS, *_ALIASES])
        if value is None:
            continue
        if name in settings:
            raise InputError(f"the {name} is given twice")
        settings[name] = _stamped(_PARSERS[name](f"the {name.replace('_', ' ')}", value), unit)
    for name in settings.keys() & _RULES:  # now, while the file can still be named
        build_machine({"stock": [(1, None, None)], name: settings[name]}, "")
    return settings


@contextmanager
def naming(place: str) -> Iterator[None]:
    """Open the message of any `InputError` with the place."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def whole_number(name: str, value: object) -> int:
    if (number := _amount(name, value)) != int(number):
        raise InputError(f"{name} must be a whole number, not {number}")
    return int(number)


def _amount(name: str, value: object, *units: str) -> Decimal:
    number = measure(name, value)
    if number.unit not in ("", *units):
        raise InputError(f"{name} cannot be in {number.unit}")
    return number.value


def _length(name: str, value: object) -> Measure:
    _amount(name, value, *MILLIMETRES)
    return measure(name, value)


def _share(name: str, value: object) -> Decimal:
    number = _amount(name, value, "%")
    if measure(name, value).unit:
        return number / 100
    if number >= 1:
        raise InputError(f"{name} needs a percent sign, as in {number}%, or is a fraction below 1")
    return number


def _unit(name: str, value: object) -> str:
    if (unit := UNITS.get(str(value).strip(" .").lower())) not in PLAN_UNITS:
        raise unknown("unit", value, PLAN_UNITS)
    return unit


def _grammage(name: str, value: object) -> Decimal:
    return _positive(name, _amount(name, value, "gsm", "g"))


def _roll_length(name: str, value: object) -> Decimal:
    return _positive(name, convert(_length(name, value), "m"))


def _positive(name: str, value: Decimal) -> Decimal:
    if value <= 0:
        raise InputError(f"{name} must be above 0")
    return value


def _stock(name: str, value: Any) -> _StockSetting:
    """A width, "WIDTH:COST:COUNT" with the last two optional, a table of those, or a `Stock`."""
    parts = ("width", "cost", "count")
    if isinstance(value, Stock):
        value = {part: getattr(value, part) for part in parts}
    elif isinstance(value, str) and 0 < value.count(":") < len(parts):
        value = {part: text or None for part, text in zip(parts, value.split(":"), strict=False)}
    elif not isinstance(value, Mapping):
        value = {"width": value}
    for stranger in sorted(value.keys() - set(parts)):
        if stranger in _PARSERS:
            raise InputError(f"{stranger} must stand above the first [[stock]]")
        raise unknown("key of a stock", stranger, parts)
    width, cost, count = map(value.get, parts)
    stock = _StockSetting(
        _length(f"{name} width", width),
        None if cost is None else _amount(f"{name}'s cost", cost),
        None if count is None else whole_number(f"{name}'s count", count),
    )
    Stock(stock.width.value, stock.cost, stock.reels)  # refuses what is out of range
    return stock


def _each(parse: Callable[[str, Any], Any]) -> Callable[[str, Any], tuple[Any, ...]]:
    return lambda name, value: tuple(
        parse(name, item) for item in (value if isinstance(value, list | tuple) else [value])
    )


def _stamped(value: Any, unit: str) -> Any:
    match value:
        case Measure():
            return Measure(value.value, value.unit or unit)
        case _StockSetting():
            return value._replace(width=_stamped(value.width, unit))
        case tuple():
            return tuple(_stamped(item, unit) for item in value)
    return value


def _as_json(value: Any) -> Any:
    match value:
        case dict():
            return {name: _as_json(item) for name, item in value.items() if item is not None}
        case list() | tuple():
            return [_as_json(item) for item in value]
    return plain(value) if isinstance(value, Decimal) else value


_RULES = tuple(rule.name for rule in fields(Rules))
_ALIASES = {"stock_width": "stock", "filler": "fillers"}
_PARSERS: dict[str, Callable[[str, Any], Any]] = {
    "name": lambda _, value: str(value),
    "unit": _unit,
    "stock": _each(_stock),
    "grammage": _grammage,
    "roll_length": _roll_length,
    "fillers": _each(_length),
    "max_runs": _each(whole_number),
    "setup_cost": _each(_amount),
    **dict.fromkeys(["kerf", "min_trim", "max_trim", "min_remnant"], _length),
    **dict.fromkeys(["max_pieces", "max_patterns", "min_runs", "min_reels"], whole_number),
    **dict.fromkeys(["reel_cost", "setup_step", "surplus_cost"], _amount),
    **dict.fromkeys(["underrun", "overrun"], _share),
}
