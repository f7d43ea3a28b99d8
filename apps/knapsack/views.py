"""Results as blocks, for the terminal and the report."""

from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal

from ...knapsack import Result, convergence_plot
from ...knapsack.amounts import Number, written
from ...knapsack.result import Alternative, Progress, gap_between
from ...knapsack.solver.gains import Gain
from ..common.blocks import Block, Facts, Grid, Heading, Note, Picture
from ..common.reading import reading_blocks

MOST_COLUMNS = 6
"""With more resources, the list of items shows only their values."""
MOST_SHOWN, MOST_REPORTED = 200, 20_000
"""The terminal and the report list at most so many items."""
MOST_DETAILED = 60
"""A report gives the details of at most so many of a file's problems."""
MOST_CHANGES = 4
"""An alternative is described by at most so many added items, and so many dropped ones."""

_FINDERS = {"de": "DE", "exact": "exact solver", "presolve": "presolve"}
_PROVERS = {"lp": "LP relaxation", "exact": "exact solver", "presolve": "presolve"}


def blocks(
    results: list[Result], gains: Sequence[Gain] = (), *, for_report: bool = False
) -> Iterator[Block]:
    """Yield the blocks for the results. `gains` belong to a single result."""
    if len(results) == 1:
        yield from _details(results[0], gains, for_report)
        return
    yield _summary(results)
    for result in results[:MOST_DETAILED] if for_report else ():
        if result.value is not None:
            yield Heading(result.problem.name)
            yield from _details(result, (), for_report)


def subtitle(results: list[Result]) -> str:
    if len(results) > 1:
        return f"{len(results)} problems"
    problem = results[0].problem
    return f"{problem.name}: items {len(problem.items):,}, resources {len(problem.resources):,}"


def progress_note(state: Progress) -> str:
    return f"value {_number(state.value)}, gap {_percent(gap_between(state.value, state.bound))}"


def _details(result: Result, gains: Sequence[Gain], for_report: bool) -> Iterator[Block]:
    """A report opens with the headline figures. On the terminal they come last, by the prompt."""
    reading = reading_blocks(result.problem.reading)
    if for_report:
        yield _facts(result)
        yield Picture("Convergence and use of resources", convergence_plot(result))
    else:
        yield from reading
    items, resources, *_ = result.sheets()
    most, fixed = MOST_REPORTED if for_report else MOST_SHOWN, 2 + result.problem.has_copies
    end = None if len(result.resources) <= MOST_COLUMNS else fixed
    shown = [(row[0], *map(_number, row[1:end])) for row in list(items.rows)[:most]]
    title = "Chosen items (the amounts are for one copy)" if fixed > 2 else "Chosen items"
    yield Grid(
        title, [*map(str.capitalize, items.columns[:fixed]), *items.columns[fixed:end]], shown
    )
    if len(result.selected) > most:
        yield Note(f"And {len(result.selected) - most:,} more; -o FILE.csv lists them all.")
    if result.resources:
        uses = [(name, *map(_number, amounts)) for name, *amounts in resources.rows]
        yield Grid("Resources", [each.capitalize() for each in resources.columns], uses)
    if gains:
        columns = ["Resource", "Binds", "With more of it", "Estimated gain per unit"]
        yield Grid("What more of a resource would gain", columns, list(map(_gain, gains)), "<<<")
    if result.alternatives_proved is not None:
        yield from _alternatives(result)
    yield from reading if for_report else [_facts(result)]


def _gain(gain: Gain) -> tuple[str, ...]:
    trial = ""
    if gain.gain is not None:
        amount = ("" if gain.proved else "at least ") + _number(gain.gain)
        trial = f"{_number(gain.extra)} more gains {amount if gain.gain else 'nothing'}"
    return gain.resource, "yes" if gain.binds else "no", trial, _number(Decimal(str(gain.price)))


def _alternatives(result: Result) -> Iterator[Block]:
    rows = [
        (rank, _number(each.value), "yes" if each.proved else "no", _changes(result, each))
        for rank, each in enumerate(result.alternatives, 1)
    ]
    if rows:
        columns = ["Alternative", "Value", "Place proved", "Compared with the best"]
        yield Grid("Next best selections", columns, rows, "<><<")
    if not result.alternatives_proved:
        yield Note("The order is not proved: a selection that was not found may rank among these.")
    elif rows:
        yield Note("The order is proved: no other selection is worth more than the last of these.")
    else:
        yield Note("No other selection keeps the rules.")


def _changes(result: Result, other: Alternative) -> str:
    """Say what an alternative adds to the best selection, and what it drops."""
    best, its = (Counter(dict(zip(e.selected, e.counts, strict=True))) for e in (result, other))
    parts = []
    for verb, change in (("adds", its - best), ("drops", best - its)):
        names = [
            (f"{count:,} x " if result.problem.quantities[item] != 1 else "")
            + result.problem.items[item]
            for item, count in change.items()
        ]
        more = f" and {len(names) - MOST_CHANGES:,} more" if len(names) > MOST_CHANGES else ""
        if names:
            parts.append(f"{verb} {', '.join(names[:MOST_CHANGES])}{more}")
    return "; ".join(parts)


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
    if problem.has_copies:
        facts["Chosen"] += f", {sum(result.counts):,} with copies"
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
    return written(number) if isinstance(number, Number) else ""


def _percent(share: float | None) -> str:
    return "" if share is None else f"{100 * share:.3g}%"
