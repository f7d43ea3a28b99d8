"""The machine and its stock as a form: the text of each field, and the settings that it means."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from ....core.errors import InputError
from ....datasets.tables.table import Measure
from ....trimloss import RULES
from ....trimloss.reading.machine import build_machine
from ....trimloss.reading.settings import LotSetting, parse_settings
from ....trimloss.reading.units import written
from ....trimloss.rules import Rule
from .limits import MOST_LOTS, require_at_most

MACHINE_FILE = "page-machine.toml"
LOT_FIELDS = ("width", "count", "cost", "name", "product")


class Field(NamedTuple):
    group: str
    label: str
    unit: str
    """It is "width" for the unit of the plan, and "date" for a date."""
    help: str
    default: str = ""


_WEIGHTS, _DATES = "Orders by weight or length", "Due dates"
_GROUPS = {"width": "Trim", "count": "Limits", "share": "Tolerance", "cost": "Costs"}


def _field(rule: Rule) -> Field:
    unit = {"width": "width", "share": "%"}.get(rule.kind, "")
    help = rule.help + " Part several with semicolons." * bool(rule.each)
    default = "none" if rule.default in (None, ()) else rule.shown(rule.default).rstrip("%")
    if rule.default is None and rule.name != "min_remnant":
        default = "no limit"
    return Field(_GROUPS[rule.kind], rule.words.capitalize(), unit, help, default)


FIELDS = {
    "name": Field("", "Machine name", "", "It is printed on the run sheet."),
    "unit": Field("", "Unit of widths", "", "The unit of the plan, and of the widths below."),
    **{name: _field(rule) for name, rule in RULES.items()},
    "grammage": Field(_WEIGHTS, "Grammage", "g/m²", "For orders that give none."),
    "roll_length": Field(_WEIGHTS, "Roll length", "m", "For orders that give none."),
    "diameter": Field(_WEIGHTS, "Diameter", "width", "The outer diameter of a roll."),
    "core": Field(_WEIGHTS, "Core", "width", "The outer diameter of its core."),
    "density": Field(_WEIGHTS, "Density", "kg/m³", "The density of a wound roll."),
    "parent_weight": Field(_WEIGHTS, "Parent weight", "kg", "One reel of the widest stock."),
    "reels_a_day": Field(_DATES, "Reels a day", "", "With it, the plan shows late orders."),
    "start": Field(_DATES, "Start", "date", "The day of the first reel. By default it is today."),
}


@dataclass(frozen=True)
class MachineForm:
    fields: dict[str, str] = field(default_factory=dict)
    lots: tuple[dict[str, str], ...] = ({},)

    def __post_init__(self) -> None:
        require_at_most(len(self.lots), MOST_LOTS, "lots of stock")

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> Self:
        """The form for the settings of a machine file."""
        parsed = parse_settings(settings)
        unit, lots = parsed.get("unit", ""), parsed.pop("stock", ())
        fields = {name: _text(name, value, unit) for name, value in parsed.items()}
        return cls(fields, tuple(_lot_texts(lot, unit) for lot in lots) or ({},))

    def read(self) -> tuple[dict[str, Any], dict[str, str]]:
        """The settings that are sound, and the fault of each other field, such as "lot.0.cost"."""
        settings: dict[str, Any] = {}
        faults: dict[str, str] = {}

        def accepted(key: str, setting: dict[str, Any]) -> bool:
            try:
                parse_settings(setting)
            except InputError as error:
                faults[key] = str(error)
            return key not in faults

        for name, text in _filled(self.fields).items():
            if accepted(name, setting := {name: _value(name, text)}):
                settings |= setting
        for at, texts in enumerate(self.lots):
            lot: dict[str, Any] = _filled(texts)
            if "product" in lot:
                lot["product"] = _product(lot["product"])
            if lot and "width" not in lot:
                faults[f"lot.{at}.width"] = "the stock needs a width"
            parts = [accepted(f"lot.{at}.{k}", {"stock": {"width": 1, k: lot[k]}}) for k in lot]
            if "width" in lot and all(parts):
                settings.setdefault("stock", []).append(lot)
        return settings, faults or _contradiction(settings)


def _contradiction(settings: dict[str, Any]) -> dict[str, str]:
    """A fault that takes two fields. It is shown at the one that its message names first."""
    parsed = parse_settings({"stock": 1} | settings)
    try:
        build_machine(parsed, parsed.get("unit", ""))
    except InputError as error:
        named = (name for name, rule in RULES.items() if str(error).startswith(f"the {rule.words}"))
        return {next(named, "lot.0.width"): str(error)}
    return {}


def _filled(texts: dict[str, str]) -> dict[str, str]:
    return {name: text.strip() for name, text in texts.items() if text.strip()}


def _value(name: str, text: str) -> str | list[str]:
    rule = RULES.get(name)
    if rule and rule.kind == "share":
        return text.rstrip("% ") + "%"
    if rule and rule.several:
        return [part.strip() for part in re.split(r";|,\s", text) if part.strip()]
    return text


def _product(text: str) -> str | dict[str, str]:
    """The traits that "grade = Kraft; colour = brown" names, or else the product's name."""
    if "=" not in text:
        return text
    pairs = (part.partition("=") for part in re.split(r";(?=[^;=]+=)", text))
    return {trait.strip(): value.strip() for trait, _, value in pairs}


def _text(name: str, value: Any, unit: str) -> str:
    if isinstance(value, Measure):
        own = "" if value.unit == unit else value.unit
        return f"{written(value.value, value.unit)} {own}".strip()
    if isinstance(value, tuple):
        return "; ".join(_text(name, each, unit) for each in value)
    if name in RULES and RULES[name].kind == "share":
        return written(100 * value)
    return "" if value is None else str(value)


def _lot_texts(lot: LotSetting, unit: str) -> dict[str, str]:
    product = "; ".join(f"{trait} = {text}" for trait, text in lot.product)
    values = (lot.width, lot.reels, lot.cost, lot.name, product)
    return {name: _text(name, value, unit) for name, value in zip(LOT_FIELDS, values, strict=True)}
