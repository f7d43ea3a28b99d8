"""Settings by name, as they are typed in options, in machine files and in Python."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from ...core.errors import InputError, unknown
from ...datasets.tables.cells import quoted
from ...datasets.tables.table import Measure
from ..problem import Labels, Stock
from ..rules import RULES, Rule
from .units import GRAMS, MILLIMETRES, PLAN_UNITS, convert, denoised, known_unit, measure

Settings = dict[str, Any]
"""Checked settings by name. Their lengths keep their units until the plan's unit is known."""
Parser = Callable[[str, Any], Any]
"""Checks one value. It also gets the words by which a message calls the setting."""

DENSEST = 25
"""No material has a density above this in g/cm³, and none that is slit one below it in kg/m³."""


class LotSetting(NamedTuple):
    """A `Stock` whose width still has its own unit."""

    width: Measure
    cost: Decimal | None = None
    reels: int | None = None
    name: str = ""
    product: Labels = ()

    def in_unit(self, unit: str) -> Stock:
        return Stock(convert(self.width, unit or self.width.unit), *self[1:])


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
        if name in RULES:  # This is checked now, while the file can still be named.
            RULES[name].checked(in_unit(settings[name], ""))
    return settings


def in_unit(value: Any, unit: str) -> Any:
    """A setting with its lengths as numbers in `unit`, or else in their own."""
    if isinstance(value, Measure):
        return convert(value, unit or value.unit)
    return tuple(in_unit(each, unit) for each in value) if isinstance(value, tuple) else value


def units_named(settings: Settings) -> set[str]:
    """The units that are written with the settings' widths."""
    lengths = [lot.width for lot in settings.get("stock", ())]
    for value in (settings[name] for name in settings.keys() & RULES):
        lengths += value if type(value) is tuple else [value]
    return {length.unit for length in lengths if isinstance(length, Measure)} - {""}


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


def _positive(name: str, value: object, *units: str) -> Decimal:
    if (number := _amount(name, value, *units)) <= 0:
        raise InputError(f"{name} must be above 0")
    return number


def _length(name: str, value: object) -> Measure:
    _amount(name, value, *MILLIMETRES)
    return measure(name, value)


def _diameter(name: str, value: object) -> Measure:
    _positive(name, value, *MILLIMETRES)
    return measure(name, value)


def _share(name: str, value: object) -> Decimal:
    number = _amount(name, value, "%")
    if measure(name, value).unit:
        return number / 100
    if number >= 1:
        raise InputError(f"{name} needs a percent sign, as in {number}%, or is a fraction below 1")
    return number


def _unit(name: str, value: object) -> str:
    if (unit := known_unit(str(value))) not in PLAN_UNITS:
        raise unknown("unit", value, PLAN_UNITS)
    return unit


def _metres(name: str, value: object) -> Decimal:
    return _positive(name, convert(_length(name, value), "m"))


def _kilograms(name: str, value: object) -> Decimal:
    grams = GRAMS[measure(name, value).unit] if measure(name, value).unit in GRAMS else GRAMS["kg"]
    return denoised(_positive(name, value, *GRAMS) * grams.numerator / grams.denominator / 1000)


def _density(name: str, value: object) -> Decimal:
    density = _positive(name, value)
    return density if density >= DENSEST else 1000 * density


def _date(name: str, value: object) -> date:
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    try:
        return date.fromisoformat(str(value))
    except ValueError:
        raise InputError(f"{name} must be a date as YYYY-MM-DD, not {quoted(str(value))}") from None


def _lot(name: str, value: Any) -> LotSetting:
    """A width, "WIDTH:COST:COUNT:NAME" as far as it is needed, a table of those, or a `Stock`."""
    parts = ("width", "cost", "count", "name", "product")
    if isinstance(value, Stock):
        value = vars(value)
    elif isinstance(value, str) and ":" in value:
        texts = value.split(":", 3)
        value = {part: text or None for part, text in zip(parts, texts, strict=False)}
    elif not isinstance(value, Mapping):
        value = {"width": value}
    for stranger in sorted(value.keys() - set(parts)):
        if stranger in _PARSERS:
            raise InputError(f"{stranger} must stand above the first [[stock]]")
        raise unknown("key of a stock", stranger, parts)
    width, cost, count, title, product = map(value.get, parts)
    lot = LotSetting(
        _length(f"{name} width", width),
        None if cost is None else _amount(f"{name}'s cost", cost),
        None if count is None else whole_number(f"{name}'s count", count),
        str(title or ""),
        _product(f"{name}'s product", product or ()),
    )
    lot.in_unit("")  # This refuses what is out of range.
    return lot


def _product(name: str, value: Any) -> Labels:
    try:
        traits = {"product": value} if isinstance(value, str) else dict(value)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a name, or a table such as {{grade = 'A'}}") from None
    return tuple((str(trait).casefold(), str(text)) for trait, text in traits.items())


def _each(parse: Parser) -> Parser:
    return lambda name, value: tuple(
        parse(name, item) for item in (value if isinstance(value, list | tuple) else [value])
    )


def _rule_parser(rule: Rule) -> Parser:
    parse = {"width": _length, "count": whole_number, "cost": _amount, "share": _share}[rule.kind]
    return _each(parse) if rule.several else parse


def _stamped(value: Any, unit: str) -> Any:
    match value:
        case Measure():
            return Measure(value.value, value.unit or unit)
        case LotSetting():
            return value._replace(width=_stamped(value.width, unit))
        case tuple():
            return tuple(_stamped(item, unit) for item in value)
    return value


_ALIASES = {"stock_width": "stock"} | {rule.each: rule.name for rule in RULES.values() if rule.each}
_PARSERS: dict[str, Parser] = {
    "name": lambda _, value: str(value),
    "unit": _unit,
    "stock": _each(_lot),
    "grammage": lambda name, value: _positive(name, value, "gsm", "g"),
    "roll_length": _metres,
    "diameter": _diameter,
    "core": _diameter,
    "density": _density,
    "parent_weight": _kilograms,
    "reels_a_day": _positive,
    "start": _date,
    **{name: _rule_parser(rule) for name, rule in RULES.items()},
}
