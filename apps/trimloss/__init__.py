"""The `trimloss` command."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from ..common.groups import Exports, SearchOptions, grouped
from ..common.options import SEARCH
from ..common.program import examples, new_program, run
from .options import Orders, PlanExports, Replanning, Settings

program = new_program(
    "trimloss",
    "Plan how to cut orders from reels, with little waste and few knife changes.",
    "trimloss plan sample:ali-4",
    "trimloss plan orders.xlsx --stock-width 5600 --setup-cost 0.3 --report plan.html",
)

Encoding = Annotated[
    Literal["decoder", "direct"],
    Option(
        "--encoding",
        help="Choose what DE searches. With direct it is the integer model of Ali's thesis, "
        "which suits only small orders.",
        rich_help_panel=SEARCH,
    ),
]
Partial = Annotated[bool, Option("--partial", help="Allow the plan to leave orders unfilled.")]
PlanPath = Annotated[
    str,
    Argument(metavar="PLAN", help="Check the plan in this JSON file. Give - for standard input."),
]


@program.command(
    epilog=examples(
        "trimloss plan sample:mill --report plan.html",
        "trimloss plan orders.csv --stock-width 2200 --max-trim 100 --setup-cost 0.1",
        "trimloss plan week.xlsx --machine winder.toml -o plan.json -o run-sheet.html",
        "trimloss plan week.xlsx --stock store.csv --keep plan.json --keep-patterns 1,2",
    )
)
@grouped
def plan(
    source: Orders,
    settings: Settings,
    replanning: Replanning,
    search: SearchOptions,
    outputs: PlanExports,
    encoding: Encoding = "decoder",
) -> None:
    """Find the cheapest cutting plan, and say how good it is.

    It stops when the plan is proved optimal, at the time limit (10 s by default), or at Ctrl-C.
    """
    from . import commands

    commands.plan(source, settings, replanning, search, outputs, encoding)


@program.command(
    epilog=examples(
        "trimloss check orders.csv plan.json",
        "trimloss check orders.csv by-hand.json --machine winder.toml",
    )
)
@grouped
def check(
    source: Orders,
    plan: PlanPath,
    settings: Settings,
    outputs: PlanExports,
    partial: Partial = False,
) -> None:
    """Check a plan against the orders and every rule.

    The rules are those saved with the plan, unless --machine is given; other options override
    both. The exit status is 1 if the plan breaks a rule.
    """
    from . import commands

    commands.check(source, plan, settings, outputs, partial)


@program.command(
    epilog=examples(
        "trimloss tradeoff orders.csv --stock-width 5600 --plot front.png -o front.xlsx"
    )
)
@grouped
def tradeoff(source: Orders, settings: Settings, search: SearchOptions, outputs: Exports) -> None:
    """Show the least waste for each number of patterns."""
    from . import commands

    commands.tradeoff(source, settings, search, outputs)


@program.command(epilog=examples("trimloss serve", "trimloss serve --folder week-12 --no-browser"))
def serve(
    port: Annotated[
        int,
        Option(
            min=0,
            max=65535,
            metavar="N",
            help="Listen on this port. With 0, any free one is taken.",
        ),
    ] = 0,
    folder: Annotated[
        Path,
        Option(
            metavar="DIR",
            help="Save the work in this folder, and take it up from there at the next start.",
        ),
    ] = Path("~/trimloss-work"),
    no_browser: Annotated[
        bool, Option("--no-browser", help="Only print the address, and open no browser.")
    ] = False,
) -> None:
    """Plan in the browser, on a page that only this machine can open.

    The first line printed is the address, with a token that is new at every start.
    """
    from .page import server

    server.serve(port, folder, browser=not no_browser)


def main() -> None:
    run(program)
