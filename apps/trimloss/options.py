"""The options that `plan`, `check` and `tradeoff` share, in groups."""

from dataclasses import dataclass, field, make_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

from typer import Argument, Option

from ...trimloss.rules import RULES, Rule
from ..common.groups import Exports, Reading
from ..common.options import OUTPUT

_METAVARS = {"width": "W", "count": "N", "cost": "C", "share": "P%"}
_COLUMNS, _WEIGHTS, _DATES = (
    "Columns of the orders (COL is a heading, or a position from 1)",
    "Orders by weight or length",
    "Due dates",
)


def _text(metavar: str, help: str, heading: str | None = None, *names: str) -> Any:
    """Numbers are taken as text, so that they stay exact and may have fractions and units."""
    return Option(*names, metavar=metavar, help=help, rich_help_panel=heading)


def _rule_option(rule: Rule) -> tuple[str, Any, Any]:
    kind = list[str] if rule.each else int if rule.kind == "count" else str
    help = rule.help + (f" The default is {rule.shown(rule.default)}." if rule.default else "")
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
            help="Read the orders from this CSV file, workbook or published instance. Give - for "
            "standard input, or sample:mill or sample:ali-1 to sample:ali-4 for an "
            "example.",
        ),
    ]
    width_column: Annotated[
        str | None, _text("COL", "Read the sizes that are to be cut from this column.")
    ] = None
    quantity_column: Annotated[
        str | None, _text("COL", "Read the quantities from this column.")
    ] = None
    group_by: Annotated[
        list[str] | None,
        _text("COL", "Never cut two orders from one reel if they differ in this column."),
    ] = None
    ignore: Annotated[list[str] | None, _text("COL", "Do not use this column.")] = None
    column: Annotated[
        list[str] | None,
        _text("COL=ROLE", "Say what a column holds, such as Slit=width or Ship=due."),
    ] = None
    column_unit: Annotated[
        list[str] | None,
        _text(
            "COL=UNIT",
            "Give a column's unit, such as ft, kg, short-ton, lb/1000ft2 or %, or its order "
            "of dates, such as dmy.",
        ),
    ] = None


@dataclass(frozen=True)
class Store:
    """The machine and its stock. The names are those of `read_orders`."""

    stock_width: Annotated[
        list[str] | None,
        _text(
            "W[:COST[:COUNT]]",
            "Cut from reels of this width. You may add the cost of a reel, and the number "
            "that you have.",
        ),
    ] = None
    stock_file: Annotated[
        Path | None,
        _text(
            "FILE",
            "Read the stock from this table, which has the columns Width, Count and Cost. "
            "It may also have a Name, and columns that say which product a lot is for.",
            None,
            "--stock",
        ),
    ] = None
    stock_sheet: Annotated[
        str | None,
        _text(
            "SHEET",
            "Read the stock from this sheet of the --stock file, or else of the orders' workbook.",
        ),
    ] = None
    machine: Annotated[
        Path | None,
        _text(
            "FILE.toml",
            "Read the machine's settings from this file. The other options override them.",
        ),
    ] = None
    unit: Annotated[
        str | None,
        _text(
            "mm|cm|m|in|ft",
            "Use this unit for the plan, and for widths that are given without one. By "
            "default it is the unit of the orders.",
        ),
    ] = None


@dataclass(frozen=True)
class Rolls:
    """The settings of a machine file that are no rules."""

    grammage: Annotated[
        str | None, _text("GSM", "A square metre of the material weighs this many grams.", _WEIGHTS)
    ] = None
    roll_length: Annotated[
        str | None, _text("METRES", "Each roll is this many metres long.", _WEIGHTS)
    ] = None
    diameter: Annotated[str | None, _text("D", "Each roll has this outer diameter.", _WEIGHTS)] = (
        None
    )
    core: Annotated[
        str | None, _text("D", "The core of a roll has this outer diameter.", _WEIGHTS)
    ] = None
    density: Annotated[str | None, _text("KG/M3", "A wound roll has this density.", _WEIGHTS)] = (
        None
    )
    parent_weight: Annotated[
        str | None, _text("KG", "A reel or coil of the widest stock weighs this much.", _WEIGHTS)
    ] = None
    reels_a_day: Annotated[
        str | None,
        _text(
            "N",
            "The machine cuts this many reels a day. The plan then shows when each order is "
            "finished.",
            _DATES,
        ),
    ] = None
    start: Annotated[
        str | None,
        _text("YYYY-MM-DD", "The first reel is cut on this day. The default is today.", _DATES),
    ] = None


@dataclass(frozen=True)
class Settings(Rolls, RuleOptions, Store):
    """All that `read_orders` takes beside the orders. Options are listed from the last base on."""


@dataclass(frozen=True)
class Replanning:
    heading: ClassVar[str] = "Short stock and re-planning"

    partial: Annotated[
        bool,
        Option(
            "--partial",
            help="If not every order can be met, deliver as much as possible, in order of "
            "priority.",
        ),
    ] = False
    keep: Annotated[
        Path | None, _text("PLAN", "Run the patterns of this plan first, and plan the rest.")
    ] = None
    keep_patterns: Annotated[
        str | None,
        _text(
            "1,2,5",
            "Keep only the patterns with these numbers, such as 1,2,5-7. By default all are kept.",
        ),
    ] = None


@dataclass(frozen=True, kw_only=True)
class PlanExports(Exports):
    files: Annotated[
        list[Path] | None,
        _text(
            "FILE",
            "Save the plan (.json), a workbook (.xlsx), the cutting list (.csv) or the run "
            "sheet (.html).",
            OUTPUT,
            "-o",
            "--output",
        ),
    ] = None
    remaining_stock: Annotated[
        Path | None,
        _text(
            "FILE",
            "Write the stock that is left, with its remnants, as a table that --stock can read.",
            OUTPUT,
        ),
    ] = None
