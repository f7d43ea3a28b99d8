"""The `knapsack` command."""

from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal

from typer import Argument, Option

from ..common.groups import Exports, Reading, SearchOptions, grouped
from ..common.options import SEARCH
from ..common.program import examples, new_program, run

program = new_program(
    "knapsack",
    "Choose the most valuable projects, cargo or orders under several budgets.",
    "knapsack solve sample:projects",
    "knapsack solve items.csv --capacity cost=500 --capacity hours=1200 --report choice.html",
)

File = Annotated[
    str,
    Argument(
        metavar="FILE",
        help="The items as CSV or a workbook, or an OR-Library file; - for standard input; or "
        "sample:projects or sample:rules.",
    ),
]
Capacity = Annotated[
    list[str] | None,
    Option(metavar="NAME=AMOUNT", help="The most that may be used of a resource. Repeatable."),
]
Alternatives = Annotated[
    int, Option(metavar="N", help="Also list the N next best different selections.")
]
Transfer = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="The transfer function of ede-vns: s1 to s4, v1 to v4, sigmoid30, sigmoid50 or mixed.",
        rich_help_panel=SEARCH,
    ),
]


@dataclass(frozen=True, kw_only=True)
class Rules:
    """The rules that options set. They are named as the arguments of `read_problems` are."""

    heading: ClassVar[str] = (
        "Rules (columns headed Requires, Excludes and Mandatory need no option)"
    )

    require: Annotated[
        list[str] | None, Option(metavar="ITEM", help="This item must be chosen. Repeatable.")
    ] = None
    exclude: Annotated[
        list[str] | None, Option(metavar="ITEM", help="This item must be left. Repeatable.")
    ] = None
    quantity_column: Annotated[
        str | None,
        Option(metavar="COL", help="The column with the most copies of each item, or 'any'."),
    ] = None
    one_of: Annotated[
        list[str] | None,
        Option(metavar="COL", help="Take at most one item of each group in a column. Repeatable."),
    ] = None
    exactly_one_of: Annotated[
        list[str] | None,
        Option(metavar="COL", help="Take exactly one item of each group in a column. Repeatable."),
    ] = None
    at_least: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=AMOUNT", help="The least that must be used of a resource. Repeatable."
        ),
    ] = None
    min_items: Annotated[
        int | None, Option(metavar="N", help="Take at least N items. Every copy counts.")
    ] = None
    max_items: Annotated[
        int | None, Option(metavar="N", help="Take at most N items. Every copy counts.")
    ] = None


@dataclass(frozen=True, kw_only=True)
class Contents:
    """What stands where in the file. These too are arguments of `read_problems`."""

    heading: ClassVar[str] = "What the file holds (COL is a heading, or a position from 1)"

    value_column: Annotated[
        str | None, Option(metavar="COL", help="The column of the items' values.")
    ] = None
    name_column: Annotated[
        str | None, Option(metavar="COL", help="The column of the items' names.")
    ] = None
    ignore: Annotated[
        list[str] | None,
        Option(metavar="COL", help="This column is neither a resource nor a rule. Repeatable."),
    ] = None
    limits_row: Annotated[
        int | None, Option(metavar="N", help="The row that holds the capacities, from 1.")
    ] = None
    items_in: Annotated[
        Literal["rows", "columns"] | None,
        Option(help="Which way the items run. By default the headings show it."),
    ] = None
    blank_amounts: Annotated[
        Literal["zero", "refuse"] | None,
        Option(
            help="What to do with a blank amount. By default it is 0, with a note, unless it is a "
            "weight, a volume or an item's only amount."
        ),
    ] = None
    layout: Annotated[
        Literal["table", "mknap1", "mknap2", "gk"] | None,
        Option(help="The layout of the file. By default it is detected."),
    ] = None
    instance: Annotated[
        str | None,
        Option(metavar="K", help="Solve only one problem of the file, from 0 or by its name."),
    ] = None


@program.command(
    epilog=examples(
        'knapsack solve sample:projects --capacity "Capital=4000" --require "Fire suppression"',
        "knapsack solve sample:rules --quantity-column Quantity --one-of Group --alternatives 3",
        "knapsack solve cargo.xlsx --capacity weight=24000 --capacity volume=67.5 -o load.csv",
        "knapsack solve mknapcb9.txt --instance 0 --method de --time-limit 5 --json",
    )
)
@grouped
def solve(
    file: File,
    capacity: Capacity = None,
    alternatives: Alternatives = 0,
    *,
    rules: Rules,
    contents: Contents,
    reading: Reading,
    search: SearchOptions,
    transfer: Transfer = None,
    outputs: Exports,
) -> None:
    """Find the most valuable selection, and say how good it is.

    It stops once the selection is proved optimal, at the time limit (by default 10 s for each
    problem), or at Ctrl-C.
    """
    from ...knapsack import read_problems
    from .commands import check_outputs, parse_amounts, solve_all

    check_outputs(outputs, file)
    given = {
        name: each for name, each in (vars(rules) | vars(contents)).items() if each is not None
    }
    given |= {
        "capacities": parse_amounts("--capacity", capacity),
        "at_least": parse_amounts("--at-least", rules.at_least),
        "instance": None if contents.instance == "all" else contents.instance,
    }
    problems = read_problems(file, format=reading.format(), **given)
    solve_all(problems, search, outputs, transfer=transfer, alternatives=alternatives)


def main() -> None:
    run(program)
