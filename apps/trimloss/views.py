"""Plans and fronts as blocks, for the terminal and for the report."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from ... import trimloss
from ...trimloss import Job, OrderBook, Result, Schedule
from ...trimloss.book.checking import GIVEN
from ...trimloss.book.store import is_shared
from ...trimloss.output.overview import overview
from ...trimloss.output.reels import MOST_DRAWN
from ...trimloss.output.run_sheet import run_sheet_parts
from ...trimloss.reading.machine import Machine
from ...trimloss.reading.units import written
from ..common.blocks import Block, Facts, Heading, Markup, Note, Picture
from ..common.reading import reading_blocks
from . import grids

_ROWS_A_PAGE = 15
_MOST_LOTS_NAMED = 6
_METHODS = {"de": "DE", "exact": "exact solver", "de+exact": "DE and exact solver"}


def schedule_blocks(schedule: Schedule) -> Iterator[Block]:
    """For the terminal, which ends with the totals, where the eye is."""
    yield from _reading(schedule.book)
    yield rules_note(schedule.book.machine)
    yield from _jobs(schedule, knives=True)
    if schedule.complete:
        yield from [Heading("All jobs")] * (len(schedule.results) > 1)
        yield from _whole_book(schedule)
        yield _facts(schedule)


def report_blocks(schedule: Schedule) -> Iterator[Block]:
    """The planner's pages, and then the operator's."""
    yield _facts(schedule)
    yield rules_note(schedule.book.machine)
    yield from _diagrams(schedule)
    yield from _jobs(schedule, knives=False)
    yield from [Heading("All jobs")] * (len(schedule.results) > 1)
    yield from _whole_book(schedule)
    yield from _reading(schedule.book, notes=True)
    yield Markup(*run_sheet_parts(schedule))


def front_blocks(
    book: OrderBook, fronts: Sequence[Sequence[Schedule]], *, pictures: bool = False
) -> Iterator[Block]:
    yield from () if pictures else _reading(book)
    yield rules_note(book.machine)
    if pictures:
        yield Picture("", trimloss.tradeoff_plot(*fronts))
    points = [(point, *part) for front in fronts for point in front for part in point.plans]
    for job, front in groupby(points, key=lambda point: point[1].name):
        rows = [
            {
                "Patterns": len(plan.patterns),
                "Reels": plan.reels,
                "Waste": f"{plan.waste:.2%}",
                "Knife moves": point.knife_moves,
                "Cost": _figure(point.cost),
                "Bound": _figure(point.bound),
                "Status": _status(point),
                "Found by": _METHODS.get(point.method, point.method),
            }
            for point, _, plan in front
        ]
        yield grids.grid(job, rows, left=("Status", "Found by"))
    yield Note("A row is proved if no plan with that many patterns or fewer can cost less.")
    yield Note("Setups cost nothing here. To run a row, plan with --max-patterns, or save with -o.")
    if is_shared([job.problem for job in book.jobs]):
        yield Note("Each job's rows take the limited stock to be all its own.")
    if pictures:
        for point, job, plan in points:
            yield Heading(job.about(counted(len(plan.patterns), "pattern")))
            yield from _diagrams(point)
            yield from grids.job_grids(point, job, knives=True)
        yield from _reading(book, notes=True)


def rules_note(machine: Machine) -> Note:
    """The rules in force, so that a forgotten one is noticed."""
    lots = [
        written(lot.width, machine.unit)
        + (f" {machine.unit}" if machine.unit else "")
        + ("" if lot.cost is None else f" at {lot.cost}")
        + ("" if lot.count is None else f" ({lot.count} in store)")
        for lot in machine.pools
    ]
    if len(lots) > _MOST_LOTS_NAMED:
        lots[_MOST_LOTS_NAMED - 1 :] = [f"{len(lots) - _MOST_LOTS_NAMED + 1} other lots"]
    rules = [f"{rule.words} {rule.shown(value)}" for rule, value in machine.rules.in_force.items()]
    rules += [
        f"{name.replace('_', ' ')} {value}"
        for name, value in machine.to_dict().items()
        if name not in ("stock", "unit", "name", *trimloss.RULES)
    ]
    return Note(f"Stock {' or '.join(lots)}" + (f"; {', '.join(rules)}" if rules else ""))


def progress_note(job: Job, result: Result) -> str:
    return job.about(f"cost {_figure(result.cost)}, bound {_figure(result.bound)}")


def left_note(schedule: Schedule) -> str:
    left = [row.left for _, rows in schedule.deliveries for row in rows if row.left]
    pieces, orders = counted(sum(left), "piece"), counted(len(left), "order")
    note = f"the plan is partial: it leaves {pieces} of {orders}"
    return f"{note}; {schedule.shortfall}" if schedule.shortfall else note


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _jobs(schedule: Schedule, knives: bool) -> Iterator[Block]:
    for job, result in schedule.parts:
        if job.name:
            yield Heading(job.name)
        if result.plan is None:
            yield Note(f"No plan: {result.reason}")
            continue
        yield from grids.job_grids(schedule, job, knives)
        if len(schedule.results) > 1:
            reels, waste = counted(result.plan.reels, "reel"), result.plan.waste
            text = f"{reels}, waste {waste:.2%}, cost {_figure(result.cost)}"
            proof = f", bound {_figure(result.bound)}: {result.status}"
            yield Note(text if result.bound is None else text + proof)


def _diagrams(schedule: Schedule) -> Iterator[Block]:
    count = len(schedule.steps)
    for first in range(0, min(count, MOST_DRAWN), _ROWS_A_PAGE):
        title = "" if first else "Cutting diagram"
        yield Markup(overview(schedule, first, _ROWS_A_PAGE), title=title)
    if count > MOST_DRAWN:
        yield Note(f"The first {MOST_DRAWN} of {count} patterns are drawn here.")


def _whole_book(schedule: Schedule) -> Iterator[Block]:
    turns = [list(steps) for _, steps in groupby(schedule.steps, key=lambda step: id(step.job))]
    if [id(steps[0].job) for steps in turns] != [id(j) for j, p in schedule.plans if p.patterns]:
        rows = [{"Patterns": grids.span(steps), "Job": steps[0].job.name} for steps in turns]
        yield grids.grid("The jobs run in this order", rows, left=("Patterns", "Job"))
    yield from grids.book_grids(schedule)
    if schedule.partial:
        note = left_note(schedule)
        yield Note(f"{note[0].upper()}{note[1:]}.")


def _facts(schedule: Schedule) -> Facts:
    rows = [row for _, own in schedule.deliveries for row in own]
    facts = {
        "Reels": str(schedule.reels),
        "Patterns": str(len(schedule.steps)),
        "Knife moves": str(schedule.knife_moves),
        "Most orders open": str(schedule.most_open),
    }
    if any(row.days_late is not None for row in rows):
        facts["Late orders"] = str(sum(bool(row.days_late) for row in rows))
    if finished := schedule.book.machine.day_of(schedule.reels or 1):
        facts["Finished"] = str(finished)
    if missed := sum(not row.within_tolerance for row in rows):
        facts["Outside tolerance"] = counted(missed, "order")
    facts |= {"Waste": f"{schedule.waste:.2%}", "Cost": _figure(schedule.cost)}
    if schedule.method != GIVEN:
        facts["Bound"] = _figure(schedule.bound)
        facts["Gap"] = "unknown" if schedule.gap is None else f"{schedule.gap:.2%}"
        facts["Status"] = ", ".join(filter(None, [_status(schedule), schedule.scope]))
        facts["Found by"] = _METHODS.get(schedule.method, schedule.method)
    return Facts(facts)


def _reading(book: OrderBook, *, notes: bool = False) -> Iterator[Block]:
    """The terminal has had the notes on standard error."""
    records = [record for record in (book.reading, book.stock_reading) if record]
    for record in records:
        yield from reading_blocks(record)
    shown = {guess.message for record in records for guess in record.guesses}
    yield from (Note(note) for note in book.notes if notes and note not in shown)


def _status(schedule: Schedule) -> str:
    return "optimal (proved)" if schedule.status == "optimal" else schedule.status


def _figure(value: float | None) -> str:
    return "unknown" if value is None else f"{value:.4f}".rstrip("0").rstrip(".")
