"""What the subcommands do. This loads only when one runs, so that --help is quick."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NoReturn

import typer

from ... import trimloss
from ...core.errors import InputError
from ...core.plots import save_figure
from ...trimloss import Job, OrderBook, Result, Schedule
from ...trimloss.book.planning import book_deadline
from ...trimloss.output.diagrams import MOST_DRAWN
from ...trimloss.output.export import check_plan_path, fronts_to_dict, save_fronts
from ...trimloss.output.plan_file import PlanFile
from ..common.blocks import Facts, Grid
from ..common.groups import Exports, Search
from ..common.program import NO_ANSWER
from ..common.report import write_report
from ..common.terminal import say, show, show_json, timed_progress
from . import views
from .options import Orders, Settings


def plan(
    source: Orders, settings: Settings, search: Search, outputs: Exports, encoding: str
) -> None:
    _check_outputs(outputs, source.orders, settings.machine)
    book = _read(source, settings)
    with _solving(search) as options:
        schedule = trimloss.plan_book(book, encoding=encoding, **options)
    if schedule.complete:
        _save(schedule, source, outputs)
    if outputs.json:
        show_json(schedule.to_dict())
    elif schedule.plans:
        show(views.schedule_blocks(schedule))
    if not schedule.complete:
        _give_up([schedule])


def check(source: Orders, path: str, settings: Settings, outputs: Exports) -> None:
    if source.orders == path == "-":
        raise InputError("the orders and the plan cannot both come from standard input")
    _check_outputs(outputs, source.orders, path, settings.machine)
    file = trimloss.read_plan(path)
    book = _read(source, settings, file)
    faults, schedule = trimloss.check_book(book, file)
    if schedule:
        _save(schedule, source, outputs)
    if outputs.json:
        summary = schedule.to_dict() if schedule else {"status": "infeasible"}
        show_json({"valid": not faults, "faults": faults, **summary})
    elif schedule:
        show([*views.schedule_blocks(schedule), Facts({"Check": "the plan keeps every rule"})])
    else:
        show([views.rules_note(book.machine), Grid("", ["Fault"], [[fault] for fault in faults])])
    if faults:
        say(f"trimloss: the plan has {views.counted(len(faults), 'fault')}")
        raise typer.Exit(NO_ANSWER)


def tradeoff(source: Orders, settings: Settings, search: Search, outputs: Exports) -> None:
    _check_outputs(outputs, source.orders, settings.machine)
    book = _read(source, settings)
    with _solving(search) as options:
        fronts = trimloss.tradeoff_book(book, **options)
    failed = [front[0] for front in fronts if not front[0].complete]
    if not failed:
        for path in outputs.files or ():
            save_fronts(fronts, path)
        if outputs.plot:
            save_figure(trimloss.tradeoff_plot(*fronts), outputs.plot)
        if outputs.report:
            blocks = views.front_blocks(book, fronts, pictures=True)
            write_report(outputs.report, "Waste against patterns", _subtitle(source, book), blocks)
    if outputs.json:
        show_json(fronts_to_dict(fronts))
    elif len(failed) < len(fronts):
        show(views.front_blocks(book, fronts))
    if failed:
        _give_up(failed)


def _check_outputs(outputs: Exports, *inputs: str | Path | None) -> None:
    outputs.check(outputs.files or (), inputs)
    for path in outputs.files or ():
        check_plan_path(path)


def _read(source: Orders, settings: Settings, file: PlanFile | None = None) -> OrderBook:
    """The order book. A plan to check brings the machine, or at least its stock widths."""
    given = {name: value for name, value in vars(settings).items() if value is not None}
    if file and file.machine:
        given.setdefault("machine", file.machine)
    book = trimloss.read_orders(
        source.orders,
        format=source.format(),
        width_column=source.width_column,
        quantity_column=source.quantity_column,
        fallback={"stock": file.stock} if file else None,
        **given,
    )
    for note in book.notes:
        say(note)
    return book


@contextmanager
def _solving(search: Search) -> Iterator[dict[str, Any]]:
    """The arguments of a solver, with a progress bar that follows the clock and the best plan."""
    deadline = book_deadline(search.time_limit, search.max_evals, search.method)
    with timed_progress("Planning", deadline) as note:

        def improved(job: Job, result: Result) -> None:
            note(views.progress_note(job, result))

        yield vars(search) | {"time_limit": deadline, "progress": improved}
    if deadline.cancelled:
        say("Interrupted; this is the best so far.")


def _save(schedule: Schedule, source: Orders, outputs: Exports) -> None:
    for path in outputs.files or ():
        trimloss.save_plan(schedule, path)
    if outputs.plot:
        save_figure(trimloss.cutting_diagram(schedule), outputs.plot)
        if sum(len(plan.patterns) for _, plan in schedule.plans) > MOST_DRAWN:
            say(f"{outputs.plot}: shows the first {MOST_DRAWN} patterns")
    if outputs.report:
        blocks = views.schedule_blocks(schedule, pictures=True)
        write_report(outputs.report, "Cutting plan", _subtitle(source, schedule.book), blocks)


def _subtitle(source: Orders, book: OrderBook) -> str:
    name = "standard input" if source.orders == "-" else Path(source.orders).name
    return " on ".join(filter(None, [name, book.machine.name]))


def _give_up(failed: list[Schedule]) -> NoReturn:
    proved = any(schedule.status == "infeasible" for schedule in failed)
    reasons = "; ".join(schedule.reason for schedule in failed)
    say(f"trimloss: {'infeasible' if proved else 'no plan'}: {reasons}")
    raise typer.Exit(NO_ANSWER)
