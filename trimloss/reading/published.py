"""The layouts of published instances, which carry their own stock width and rules."""

import json
import re
from decimal import Decimal
from typing import Any

from ...core.errors import InputError
from ...datasets.tables.cells import quoted
from ..problem import MAX_ORDERS, Order
from .settings import Settings, naming, parse_settings, whole_number
from .units import measure

_NUMBER = r"([0-9]{1,12}(?:\.[0-9]{0,12})?)"
_COUNT = r"([0-9]{1,12})"
_GAP = r"[^\S\n]*+\n\s*+"
_HEADS = (  # BPPLIB's, and that of Umetani's fiber instances
    re.compile(rf"\s*+(?P<count>{_COUNT}){_GAP}(?P<stock>{_NUMBER}){_GAP}(?=[0-9])"),
    re.compile(
        rf"\s*+L\s*=\s*(?P<stock>{_NUMBER})\s+m\s*=\s*(?P<count>{_COUNT})\s*", re.IGNORECASE
    ),
)
_PAIR = re.compile(rf"{_NUMBER}(?:\s+{_COUNT})?")
_MINLPLIB_RULES = {
    "max_pieces_per_pattern": "max_pieces",
    "max_patterns": "max_patterns",
    "setup_cost_by_slot": "setup_cost",
    "max_runs_by_slot": "max_runs",
    "min_total_rolls": "min_reels",
}


def read_instance(place: str, text: str) -> tuple[list[Order], Settings] | None:
    """The orders and settings of a published layout, or `None` if the text is in none."""
    if re.match(r"\s*\{", text):
        with naming(place):
            return _minlplib(load_json(text))
    for pattern in _HEADS:
        if head := pattern.match(text):
            orders = _pairs(place, text, head.end(), int(head["count"]))
            with naming(place):
                return orders, parse_settings({"stock": Decimal(head["stock"])})
    return None


def load_json(text: str) -> Any:
    """JSON with exact decimals."""
    try:
        return json.loads(text, parse_float=Decimal)
    except (ValueError, RecursionError, ArithmeticError) as error:
        raise InputError(f"is not valid JSON: {error}") from None


def _pairs(place: str, text: str, start: int, count: int) -> list[Order]:
    """A width and its quantity on each line, or on each line the width of one piece."""
    if count > MAX_ORDERS:
        raise InputError(f"{place}: announces {count:,} widths; the limit is {MAX_ORDERS:,}")
    orders: list[Order] = []
    paired = None
    for number, line in enumerate(text[start:].split("\n"), text.count("\n", 0, start) + 1):
        if not (line := line.strip()):
            continue
        where, found = f"{place}, row {number}", _PAIR.fullmatch(line)
        if not found or paired not in (None, bool(found[2])):
            raise InputError(f"{where}: {quoted(line)} is not a width and a quantity")
        if len(orders) == count:
            raise InputError(f"{where}: there are more widths than the {count} announced")
        paired = bool(found[2])
        orders.append(Order(Decimal(found[1]), int(found[2] or 1), place=where))
    if len(orders) < count:
        raise InputError(f"{place}: announces {count} widths and lists {len(orders)}")
    return orders


def _minlplib(instance: dict[str, Any]) -> tuple[list[Order], Settings]:
    widths, demands = instance.get("widths"), instance.get("demands")
    if not (isinstance(widths, list) and isinstance(demands, list) and len(widths) == len(demands)):
        raise InputError("orders in JSON need the lists 'widths' and 'demands', of one length")
    orders = [
        Order(measure("a width", width).value, whole_number("a demand", demand))
        for width, demand in zip(widths, demands, strict=True)
    ]
    settings = {name: instance.get(key) for key, name in _MINLPLIB_RULES.items()}
    if (widest := instance.get("max_used_width")) is not None:
        settings["stock"] = widest = measure("max_used_width", widest).value
        if (least := instance.get("min_used_width")) is not None:
            settings["max_trim"] = widest - measure("min_used_width", least).value
    return orders, parse_settings(settings)
