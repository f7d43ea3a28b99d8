"""Reading a plan file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from ...core.errors import InputError
from ...core.files import StrPath
from ...core.formats import Versions
from ...datasets import Source, read_source
from ...datasets.tables.table import Measure
from ..result import Pattern
from .published import load_json
from .settings import naming, parse_settings, whole_number
from .units import measure

FORMAT = "trimloss-plan"
VERSIONS = Versions("plan", newest=1)


class Entry(NamedTuple):
    job: str | None
    pattern: Pattern


@dataclass(frozen=True)
class PlanFile:
    """The patterns of a file, in running order, which are not yet matched with orders."""

    place: str
    entries: tuple[Entry, ...]
    unit: str
    machine: dict[str, Any]
    """The settings that the plan was made with. It is empty if the file does not say."""
    partial: bool = False
    """Whether the plan was allowed to leave orders unfilled."""
    columns: dict[str, dict[str, str]] = field(default_factory=dict)
    """The `columns` and `column_units` that the orders were read with."""
    ordered: tuple[tuple[str, str, Decimal, int], ...] = ()
    """The job, name, width and quantity of each order that the plan was made for."""

    @property
    def stock(self) -> list[Measure]:
        """The stock widths that the patterns are cut from."""
        widths = {entry.pattern.stock_width for entry in self.entries}
        return [Measure(width, self.unit) for width in sorted(widths)]


def read_plan(path: StrPath | Source | Mapping[str, Any] | Sequence[Any]) -> PlanFile:
    """Read a plan that `save_plan` wrote, or one written by hand with only its `patterns`.

    Args:
        path: A JSON file, "-" for standard input, or the document itself: what `Schedule.to_dict`
            gives, or just a list of patterns.

    Returns:
        The plan, for `check_book`, for `compare`, or for `plan_book` to keep.

    Raises:
        InputError: It is no plan, a newer release wrote it, or a pattern is malformed.
    """
    if isinstance(path, Mapping | list | tuple):
        return _plan_file("the plan", path)
    source = read_source(path)  # pyright: ignore[reportArgumentType]
    if source.is_workbook:
        raise InputError(f"{source.name}: is a workbook; a plan to check or keep must be JSON")
    text = source.text()
    with naming(source.name):
        document = load_json(text)
    return _plan_file(source.name, document)


def _plan_file(place: str, document: Any) -> PlanFile:
    with naming(place):
        document = {"patterns": list(document)} if isinstance(document, list | tuple) else document
        if not isinstance(document, Mapping) or document.get("format", FORMAT) != FORMAT:
            raise InputError("is not a trim-loss plan")
        VERSIONS.check(whole_number("the version", document.get("version", 1)))
        patterns, machine = document.get("patterns"), document.get("machine") or {}
        if not isinstance(patterns, list) or not isinstance(machine, dict):
            raise InputError(
                "a plan needs a list of 'patterns', and any 'machine' must be an object"
            )
        parse_settings(machine)
        unit = parse_settings({"unit": document.get("unit")}).get("unit", "")
        columns, ordered = _columns(document.get("read_with") or {}), _ordered(document)
    entries = []
    for number, pattern in enumerate(patterns, 1):
        with naming(f"{place}, pattern {number}"):
            entries.append(_entry(pattern))
    partial = document.get("partial") is True
    return PlanFile(place, tuple(entries), unit, machine, partial, columns, ordered)


def _columns(given: Any) -> dict[str, dict[str, str]]:
    try:
        return {
            key: {str(column): str(text) for column, text in given.get(key, {}).items()}
            for key in ("columns", "column_units")
        }
    except AttributeError:
        raise InputError("'read_with' must be an object of objects") from None


def _ordered(document: Mapping[str, Any]) -> tuple[tuple[str, str, Decimal, int], ...]:
    """The orders are only compared with, so a plan that lists them in another way still opens."""
    try:
        return tuple(
            (
                str(order.get("job", "")),
                str(order["name"]),
                _width("a width", order["width"]),
                whole_number("a quantity", order["ordered"]),
            )
            for order in document.get("orders", ())
        )
    except (AttributeError, KeyError, TypeError, InputError):
        return ()


def _entry(pattern: object) -> Entry:
    if not isinstance(pattern, dict):
        raise InputError("must be an object with 'stock_width', 'runs' and 'cuts'")
    for key in ("stock_width", "runs", "cuts"):
        if pattern.get(key) is None:
            raise InputError(f"has no {key!r}")
    if not isinstance(pattern["cuts"], list | tuple):
        raise InputError("'cuts' must be a list with a width for each piece")
    cuts = tuple(_width("a cut", cut) for cut in pattern["cuts"])
    runs = whole_number("'runs'", pattern["runs"])
    job = None if pattern.get("job") is None else str(pattern["job"])
    stock = _width("'stock_width'", pattern["stock_width"])
    return Entry(job, Pattern(stock, runs, cuts, str(pattern.get("lot") or "")))


def _width(name: str, value: object) -> Decimal:
    width = measure(name, value)
    if width.unit:
        raise InputError(f"{name} must be a bare number; the plan's 'unit' is for all its widths")
    return width.value
