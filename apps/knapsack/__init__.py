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
        help="Read the items from this CSV file, workbook or OR-Library file. Give - for "
        "standard input, or sample:projects or sample:rules for an example.",
    ),
]
Capacity = Annotated[
    list[str] | None,
    Option(metavar="NAME=AMOUNT", help="Use at most this amount of the resource with this name."),
]
Alternatives = Annotated[
    int, Option(metavar="N", help="Also list the N next best different selections.")
]
Transfer = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="Let ede-vns turn its numbers into choices by this transfer function, which is "
        "one of s1 to s4, v1 to v4, sigmoid30, sigmoid50 and mixed.",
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
        list[str] | None, Option(metavar="ITEM", help="Always choose this item.")
    ] = None
    exclude: Annotated[list[str] | None, Option(metavar="ITEM", help="Never choose this item.")] = (
        None
    )
    quantity_column: Annotated[
        str | None,
        Option(
            metavar="COL",
            help="Read from this column how many copies of each item may be taken. A cell with "
            "the word any sets no limit.",
        ),
    ] = None
    one_of: Annotated[
        list[str] | None,
        Option(metavar="COL", help="Take at most one item of each group in a column."),
    ] = None
    exactly_one_of: Annotated[
        list[str] | None,
        Option(metavar="COL", help="Take exactly one item of each group in a column."),
    ] = None
    at_least: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=AMOUNT", help="Use at least this amount of the resource with this name."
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
        str | None, Option(metavar="COL", help="Read the items' values from this column.")
    ] = None
    name_column: Annotated[
        str | None, Option(metavar="COL", help="Read the items' names from this column.")
    ] = None
    ignore: Annotated[
        list[str] | None,
        Option(metavar="COL", help="Do not take this column for a resource or a rule."),
    ] = None
    limits_row: Annotated[
        int | None,
        Option(metavar="N", help="Read the capacities from this row. The first row is 1."),
    ] = None
    items_in: Annotated[
        Literal["rows", "columns"] | None,
        Option(help="Say whether each item is a row or a column. By default the headings show it."),
    ] = None
    blank_amounts: Annotated[
        Literal["zero", "refuse"] | None,
        Option(
            help="Say whether a blank amount counts as zero or is refused. By default it counts "
            "as zero, with a note, unless it is a weight, a volume or an item's only "
            "amount."
        ),
    ] = None
    layout: Annotated[
        Literal["table", "mknap1", "mknap2", "gk"] | None,
        Option(help="Read the file in this layout. By default the layout is detected."),
    ] = None
    instance: Annotated[
        str | None,
        Option(
            metavar="K",
            help="Solve only this problem of a file that has several. Give its name, or its "
            "position from 0.",
        ),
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
