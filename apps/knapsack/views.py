"""Results as blocks, for the terminal and the report."""

from collections.abc import Iterator
from decimal import Decimal

from ...knapsack import Result, convergence_plot
from ...knapsack.output.export import chosen_items
from ...knapsack.problem import Number
from ...knapsack.result import Progress, gap_between
from ..common.blocks import Block, Facts, Grid, Heading, Note, Picture

MOST_COLUMNS = 6
"""With more resources, the list of items shows only their values."""
MOST_SHOWN, MOST_REPORTED = 200, 20_000
MOST_DETAILED = 60
"""Of a file's problems, in a report."""

_FINDERS = {"de": "DE", "exact": "HiGHS", "presolve": "presolve"}
_PROVERS = {"lp": "LP relaxation", "exact": "HiGHS", "presolve": "presolve"}


def blocks(results: list[Result], *, for_report: bool = False) -> Iterator[Block]:
    if len(results) == 1:
        yield from _details(results[0], for_report)
        return
    yield _summary(results)
    for result in results[:MOST_DETAILED] if for_report else ():
        if result.value is not None:
            yield Heading(result.problem.name)
            yield from _details(result, for_report)


def subtitle(results: list[Result]) -> str:
    if len(results) > 1:
        return f"{len(results)} problems"
    problem = results[0].problem
    return f"{problem.name}: items {len(problem.items):,}, resources {len(problem.resources):,}"


def progress_note(state: Progress) -> str:
    return f"value {_number(state.value)}, gap {_percent(gap_between(state.value, state.bound))}"


def _details(result: Result, for_report: bool) -> Iterator[Block]:
    if for_report:
        yield _facts(result)
        yield Picture("Convergence and use of resources", convergence_plot(result))
    most = MOST_REPORTED if for_report else MOST_SHOWN
    _, columns, rows = chosen_items(result)
    end = None if len(columns) <= 2 + MOST_COLUMNS else 2
    shown = [(row[0], *map(_number, row[1:end])) for row in list(rows)[:most]]
    yield Grid("Chosen items", ["Item", "Value", *columns[2:end]], shown)
    if len(result.selected) > most:
        yield Note(f"And {len(result.selected) - most:,} more; -o FILE.csv lists them all.")
    uses = [(name, *map(_number, amounts)) for name, *amounts in result.resources]
    yield Grid("Resources", ["Resource", "Capacity", "Used", "Slack"], uses)
    if not for_report:
        yield _facts(result)


def _facts(result: Result) -> Facts:
    problem = result.problem
    facts = {
        "Status": result.status,
        "Value": _number(result.value),
        "Bound": f"{_number(result.bound)} ({_PROVERS[result.bound_source or 'presolve']})",
        "Gap": _percent(result.gap),
        "Chosen": f"{len(result.selected):,} of {len(problem.items):,}",
        "Found by": _FINDERS[result.method],
        "Evaluations": f"{result.evaluations:,}",
        "Time": f"{result.seconds:.2f} s",
    }
    if problem.known_optimum is not None:
        facts["File's optimum"] = _number(problem.known_optimum)
    return Facts(facts)


def _summary(results: list[Result]) -> Grid:
    columns = ["Problem", "Status", "Found by", "Items", "Resources", "Value", "Bound", "Gap"]
    rows = [
        (
            result.problem.name,
            result.status,
            _FINDERS[result.method],
            len(result.problem.items),
            len(result.problem.resources),
            _number(result.value),
            _number(result.bound),
            _percent(result.gap),
            _number(result.problem.known_optimum),
        )
        for result in results
    ]
    return Grid("", [*columns, "File's optimum"], rows, align="<<<")


def _number(number: object) -> str:
    if not isinstance(number, Number):
        return ""
    text = f"{Decimal(number):,f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def _percent(share: float | None) -> str:
    return "" if share is None else f"{100 * share:.3g}%"
