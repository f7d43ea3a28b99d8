"""The options that `plan`, `check` and `tradeoff` share, in groups."""

from dataclasses import dataclass, field, make_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

from typer import Argument, Option

from ...trimloss.rules import RULES, Rule
from ..common.groups import Exports, Reading
from ..common.options import OUTPUT

_METAVARS = {"width": "W", "count": "N", "cost": "C", "share": "P%"}
_COLUMNS, _WEIGHTS, _DATES = "Columns of the orders", "Orders by weight or length", "Due dates"


def _text(metavar: str, help: str, heading: str | None = None, *names: str) -> Any:
    """Numbers are taken as text, so that they stay exact and may have fractions and units."""
    return Option(*names, metavar=metavar, help=help, rich_help_panel=heading)


def _rule_option(rule: Rule) -> tuple[str, Any, Any]:
    kind = list[str] if rule.each else int if rule.kind == "count" else str
    help = rule.help + " Repeatable." * bool(rule.each)
    help += f" Default: {rule.shown(rule.default)}." if rule.default else ""
    option = _text(_METAVARS[rule.kind], help, "Rules and costs")
    return rule.each or rule.name, Annotated[kind | None, option], field(default=None)


if TYPE_CHECKING:

    class RuleOptions: ...

else:
    RuleOptions = make_dataclass("RuleOptions", map(_rule_option, RULES.values()), frozen=True)


@dataclass(frozen=True)
class Orders(Reading):
    heading: ClassVar[str] = _COLUMNS

    orders: Annotated[
        str,
        Argument(
            metavar="ORDERS",
            help="CSV, a workbook or a published instance; - for standard input; or sample:NAME "
            "(ali-1 to ali-4, mill).",
        ),
    ]
    width_column: Annotated[
        str | None, _text("COL", "The column of the sizes that are cut, by heading or from 1.")
    ] = None
    quantity_column: Annotated[str | None, _text("COL", "The column of the quantities.")] = None
    group_by: Annotated[
        list[str] | None, _text("COL", "Plan orders apart where this column differs. Repeatable.")
    ] = None
    ignore: Annotated[list[str] | None, _text("COL", "Do not use this column. Repeatable.")] = None
    column: Annotated[
        list[str] | None,
        _text("COL=ROLE", "Say what a column holds, such as Slit=width or Ship=due. Repeatable."),
    ] = None
    column_unit: Annotated[
        list[str] | None,
        _text(
            "COL=UNIT",
            "Say what a column is in: ft, kg, short-ton, lb/1000ft2, %, dmy and so on. Repeatable.",
        ),
    ] = None


@dataclass(frozen=True)
class Store:
    """The machine and its stock. The names are those of `read_orders`."""

    stock_width: Annotated[
        list[str] | None,
        _text(
            "W[:COST[:COUNT]]", "A stock width, with a reel's cost and a limited count. Repeatable."
        ),
    ] = None
    stock_file: Annotated[
        Path | None,
        _text(
            "FILE",
            "A table of lots: Width, Count, Cost, and any Name and product columns.",
            None,
            "--stock",
        ),
    ] = None
    stock_sheet: Annotated[
        str | None, _text("SHEET", "The sheet of the stock, in that file or beside the orders.")
    ] = None
    machine: Annotated[
        Path | None, _text("FILE.toml", "The machine's settings. The other options override it.")
    ] = None
    unit: Annotated[
        str | None,
        _text("mm|cm|m|in|ft", "The unit of the plan and of bare widths. Default: the orders'."),
    ] = None


@dataclass(frozen=True)
class Rolls:
    """The settings of a machine file that are no rules."""

    grammage: Annotated[str | None, _text("GSM", "The grams of a square metre.", _WEIGHTS)] = None
    roll_length: Annotated[str | None, _text("METRES", "The length of a roll.", _WEIGHTS)] = None
    diameter: Annotated[str | None, _text("D", "The outer diameter of a roll.", _WEIGHTS)] = None
    core: Annotated[str | None, _text("D", "The outer diameter of its core.", _WEIGHTS)] = None
    density: Annotated[str | None, _text("KG/M3", "The density of a wound roll.", _WEIGHTS)] = None
    parent_weight: Annotated[
        str | None, _text("KG", "The weight of a reel or coil of the widest stock.", _WEIGHTS)
    ] = None
    reels_a_day: Annotated[
        str | None, _text("N", "The machine's pace, to show when orders are finished.", _DATES)
    ] = None
    start: Annotated[
        str | None, _text("YYYY-MM-DD", "The day of the first reel. Default: today.", _DATES)
    ] = None


@dataclass(frozen=True)
class Settings(Rolls, RuleOptions, Store):
    """All that `read_orders` takes beside the orders. Options are listed from the last base on."""


@dataclass(frozen=True)
class Replanning:
    heading: ClassVar[str] = "Short stock and re-planning"

    partial: Annotated[
        bool,
        Option("--partial", help="If not every order can be met, deliver the most, by priority."),
    ] = False
    keep: Annotated[
        Path | None, _text("PLAN", "Run the patterns of this plan first, and plan the rest.")
    ] = None
    keep_patterns: Annotated[
        str | None, _text("1,2,5", "The patterns to keep, as numbers or ranges. Default: all.")
    ] = None


@dataclass(frozen=True, kw_only=True)
class PlanExports(Exports):
    files: Annotated[
        list[Path] | None,
        _text(
            "FILE",
            "Save the plan (.json), a workbook (.xlsx), the cutting list (.csv) or "
            "the run sheet (.html). Repeatable.",
            OUTPUT,
            "-o",
            "--output",
        ),
    ] = None
    remaining_stock: Annotated[
        Path | None,
        _text("FILE", "Write the stock that is left, with its remnants, for --stock.", OUTPUT),
    ] = None
