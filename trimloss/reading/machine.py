"""A machine: its stock, its rules and its unit, and the TOML file that holds them."""

import json
import math
import tomllib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from typing import Any

from ...core.errors import InputError
from ...core.files import StrPath, write_text
from ...core.formats import Versions
from ...datasets import Source, read_source
from ...datasets.tables.table import Measure
from ..problem import Stock, named_lots
from ..result import plain
from ..rules import RULES, Rules
from .settings import Settings, in_unit, naming, parse_settings, whole_number

VERSIONS = Versions("machine file", newest=1)

MachineSource = StrPath | Source | Mapping[str, Any]

_MOST_NAMES = 3
"""The most lots that the name of their pool lists."""


@dataclass(frozen=True)
class Machine:
    """Settings, with every width in the unit of the plan."""

    stocks: tuple[Stock, ...]
    rules: Rules
    unit: str = ""
    name: str = ""
    grammage: Decimal | None = None
    """The weight of the material in grams a square metre."""
    roll_length: Decimal | None = None
    """The length of a roll in metres."""
    diameter: Measure | None = None
    core: Measure | None = None
    density: Decimal | None = None
    """The density in kilograms a cubic metre."""
    parent_weight: Decimal | None = None
    """The kilograms of one reel of the widest stock."""
    reels_a_day: Decimal | None = None
    start: date | None = None

    @cached_property
    def pools(self) -> dict[Stock, tuple[Stock, ...]]:
        """The lots as jobs see them. Those that differ in name alone are one, to save setups."""
        alike: defaultdict[Stock, list[Stock]] = defaultdict(list)
        for lot in self.stocks:
            alike[replace(lot, name="", count=None)].append(lot)
        return {_pooled(lots): tuple(lots) for lots in alike.values()}

    def day_of(self, reel: int) -> date | None:
        """The day on which a reel, counted from 1, is finished, if the pace is known."""
        if self.reels_a_day is None or self.start is None:
            return None
        days = math.ceil(reel / self.reels_a_day) - 1
        return self.start + timedelta(min(days, (date.max - self.start).days))

    def to_dict(self) -> dict[str, Any]:
        """The settings that differ from the defaults, as JSON types."""
        settings = {name: getattr(self, name) for name in _OWN if getattr(self, name)}
        settings["stock"] = list(map(lot_settings, self.stocks))
        for rule, value in self.rules.in_force.items():
            settings[rule.name] = rule.shown(value) if rule.kind == "share" else value
        return as_json(settings)


_OWN = [each.name for each in fields(Machine) if each.name not in ("stocks", "rules")]


def build_machine(settings: Settings, unit: str) -> Machine:
    if not settings.get("stock"):
        raise InputError("no stock width is given: use --stock-width, --stock or --machine")
    own: Settings = {name: settings[name] for name in _OWN if name in settings} | {"unit": unit}
    if "reels_a_day" in own:
        own.setdefault("start", date.today())
    return Machine(
        named_lots(lot.in_unit(unit) for lot in settings["stock"]),
        Rules(**{name: in_unit(settings[name], unit) for name in RULES if name in settings}),
        **own,
    )


def read_machine(source: StrPath | Source) -> dict[str, Any]:
    """Read a machine file.

    Args:
        source: A TOML file of settings.

    Returns:
        The settings as they are written, by name. `read_orders` and `save_machine` take them.

    Raises:
        InputError: The file is not TOML, a newer release wrote it, or a setting is wrong.
    """
    source = read_source(source)
    text = source.text()
    with naming(source.name):
        try:
            document = tomllib.loads(text, parse_float=Decimal)
        except (ValueError, RecursionError, ArithmeticError) as error:
            raise InputError(f"is not valid TOML: {error}") from None
        VERSIONS.check(whole_number("the version", document.pop("version", 1)))
        parse_settings(document)
        return document


def machine_settings(machine: MachineSource | None) -> Settings:
    if isinstance(machine, Mapping | None):
        return parse_settings(machine or {})
    return parse_settings(read_machine(machine))


def save_machine(machine: Machine | Mapping[str, Any], path: StrPath) -> None:
    """Write a machine file, atomically.

    Args:
        machine: A book's machine, or settings by name as `read_orders` takes them.
        path: The TOML file to write.

    Raises:
        InputError: A setting is wrong, or the file cannot be written.
    """
    given = machine.to_dict() if isinstance(machine, Machine) else machine
    parse_settings(given)
    settings = as_json({name: value for name, value in given.items() if value is not None})
    lines = [f"{name} = {_toml(value)}\n" for name, value in settings.items()]
    write_text(path, "".join([f"version = {VERSIONS.newest}\n", *lines]))


def lot_settings(lot: Stock) -> dict[str, Any]:
    """A lot as a machine file gives it."""
    settings = vars(lot) | {"product": dict(lot.product)}
    return {key: value for key, value in settings.items() if value not in (None, "", {})}


def as_json(value: Any) -> Any:
    match value:
        case Measure():
            return f"{value.value:f} {value.unit}" if value.unit else plain(value.value)
        case Stock():
            return as_json(lot_settings(value))
        case Mapping():
            return {name: as_json(item) for name, item in value.items()}
        case list() | tuple():
            return list(map(as_json, value))
        case date():
            return value.isoformat()
    return plain(value) if isinstance(value, Decimal) else value


def _toml(value: Any) -> str:
    """A JSON value as TOML, which writes numbers and strings alike. Each lot gets a line."""
    if isinstance(value, dict):
        pairs = [(name, item) for name, item in value.items() if item is not None]
        keys = [name if name.isascii() and name.isalpha() else _toml(name) for name, _ in pairs]
        items = (f"{key} = {_toml(item)}" for key, (_, item) in zip(keys, pairs, strict=True))
        return f"{{ {', '.join(items)} }}"
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        return "".join(["[\n", *(f"    {_toml(item)},\n" for item in value), "]"])
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _pooled(lots: Sequence[Stock]) -> Stock:
    counts, names = [lot.count for lot in lots], [lot.name for lot in lots]
    if len(names) > _MOST_NAMES:
        names = [f"{names[0]} and {len(names) - 1} more"]
    count = None if None in counts else sum(filter(None, counts))
    return replace(lots[0], count=count, name=", ".join(names))
