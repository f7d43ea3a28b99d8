"""What the subcommands do. This loads only when one runs, so that --help is quick."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any, NoReturn

import typer

from ... import trimloss
from ...core.controls import DEFAULT_SECONDS, Controls
from ...core.errors import InputError
from ...core.plots import save_figure
from ...datasets import check_table_path
from ...trimloss import Job, OrderBook, Result, Schedule
from ...trimloss.output.export import check_plan_path, fronts_to_dict, save_fronts
from ...trimloss.output.reels import MOST_DRAWN
from ...trimloss.problem import MAX_PATTERNS
from ...trimloss.reading.plan_file import PlanFile
from ..common import timing
from ..common.blocks import Facts, Grid
from ..common.groups import Exports, SearchOptions
from ..common.program import NO_ANSWER
from ..common.report import write_report
from ..common.terminal import say, show, show_json, timed_progress
from . import estimates, views
from .options import Orders, PlanExports, Replanning, Settings


def plan(
    source: Orders,
    settings: Settings,
    replanning: Replanning,
    search: SearchOptions,
    outputs: PlanExports,
    encoding: str,
) -> None:
    _check_outputs(outputs, source.orders, settings.machine, settings.stock_file, replanning.keep)
    previous = replanning.keep and trimloss.read_plan(replanning.keep)
    numbers = None if replanning.keep_patterns is None else _numbers(replanning.keep_patterns)
    book = _read(source, settings, previous)
    with _solving(search, estimates.for_plan(book, outputs)) as options:
        again = {"keep": previous, "keep_patterns": numbers, "partial": replanning.partial}
        schedule = trimloss.plan_book(book, encoding=encoding, **again, **options)
    if schedule.complete:
        _save(schedule, source, outputs)
    if outputs.json:
        show_json(schedule.to_dict())
    elif schedule.plans:
        show(views.schedule_blocks(schedule))
    if not schedule.complete:
        _give_up([schedule])
    if schedule.partial:
        say(f"trimloss: {views.left_note(schedule)}")


def check(
    source: Orders, path: str, settings: Settings, outputs: PlanExports, partial: bool
) -> None:
    if source.orders == path == "-":
        raise InputError("the orders and the plan cannot both come from standard input")
    _check_outputs(outputs, source.orders, path, settings.machine, settings.stock_file)
    file = trimloss.read_plan(path)
    book = _read(source, settings, file)
    faults, schedule = trimloss.check_book(book, file, partial=partial)
    if schedule:
        _save(schedule, source, outputs)
    if outputs.json:
        summary = (
            schedule.to_dict()
            if schedule
            else {"status": "infeasible", "reading": book.reading and book.reading.to_dict()}
        )
        show_json({"valid": not faults, "faults": faults, **summary})
    elif schedule:
        show([*views.schedule_blocks(schedule), Facts({"Check": "the plan keeps every rule"})])
    else:
        show([views.rules_note(book.machine), Grid("", ["Fault"], [[fault] for fault in faults])])
    if faults:
        say(f"trimloss: the plan has {views.counted(len(faults), 'fault')}")
        raise typer.Exit(NO_ANSWER)


def tradeoff(source: Orders, settings: Settings, search: SearchOptions, outputs: Exports) -> None:
    _check_outputs(outputs, source.orders, settings.machine, settings.stock_file)
    book = _read(source, settings)
    with _solving(search, estimates.for_fronts(book, outputs)) as options:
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
    stock = outputs.remaining_stock if isinstance(outputs, PlanExports) else None
    outputs.check([*(outputs.files or ()), stock], inputs)
    for path in outputs.files or ():
        check_plan_path(path, front=not isinstance(outputs, PlanExports))
    if stock:
        check_table_path(stock)


def _numbers(text: str) -> list[int]:
    """The numbers that "1,2,5-7" stands for."""
    numbers: list[int] = []
    for part in re.split(r"[,\s]+", text.strip()) if text.strip().lower() != "none" else ():
        span = re.fullmatch(r"([0-9]{1,7})(?:-([0-9]{1,7}))?", part)
        if not span or not 0 <= int(span[2] or span[1]) - int(span[1]) <= MAX_PATTERNS:
            raise InputError(f"--keep-patterns takes numbers such as 1,2,5-7 or none, not {text!r}")
        numbers += range(int(span[1]), int(span[2] or span[1]) + 1)
    return numbers


def _pairs(option: str, texts: list[str] | None) -> dict[Any, str]:
    pairs = [text.rpartition("=") for text in texts or ()]
    for column, _, value in pairs:
        if not (column and value):
            raise InputError(f"{option} takes a column, = and a value, not {column + value!r}")
    return {column.strip(): value.strip() for column, _, value in pairs}


def _read(source: Orders, settings: Settings, file: PlanFile | None = None) -> OrderBook:
    """The order book. A plan to check or keep brings its machine, and how columns were read."""
    given = {name: value for name, value in vars(settings).items() if value is not None}
    if file and file.machine:
        given.setdefault("machine", file.machine)
    columns: dict[str, Any] = {
        "width_column": source.width_column,
        "quantity_column": source.quantity_column,
        "group_by": source.group_by or (),
        "ignore": source.ignore or (),
        "columns": _pairs("--column", source.column),
        "column_units": _pairs("--column-unit", source.column_unit),
    }
    if file and not any(columns.values()):
        columns |= file.columns
    fallback = {"stock": file.stock} if file else None
    book = trimloss.read_orders(
        source.orders, format=source.format(), fallback=fallback, **columns, **given
    )
    for note in book.notes:
        say(note)
    return book


@contextmanager
def _solving(search: SearchOptions, writing: estimates.Writing) -> Iterator[dict[str, Any]]:
    """The arguments of a solver, with a progress bar that follows the clock and the best plan."""
    limit = Controls(**vars(search)).start(DEFAULT_SECONDS).seconds
    from ...trimloss.book.planning import FINISHING_SECONDS

    import_module("desuite.trimloss.solver.planner")
    after = FINISHING_SECONDS + writing.seconds
    deadline = timing.allowance(limit, pictures=writing.pictures, after=after).start()
    with timed_progress("Planning", deadline) as note:

        def improved(job: Job, result: Result) -> None:
            note(views.progress_note(job, result))

        yield vars(search) | {"time_limit": deadline, "progress": improved}
    if deadline.cancelled:
        say("Interrupted; this is the best so far.")


def _save(schedule: Schedule, source: Orders, outputs: PlanExports) -> None:
    for path in outputs.files or ():
        trimloss.save_plan(schedule, path)
    if outputs.remaining_stock:
        lots, unit = schedule.remaining_stock, schedule.book.machine.unit
        trimloss.save_stock(lots, outputs.remaining_stock, unit)
    if outputs.plot:
        save_figure(trimloss.cutting_diagram(schedule), outputs.plot)
        if len(schedule.steps) > MOST_DRAWN:
            say(f"{outputs.plot}: shows the first {MOST_DRAWN} patterns")
    if outputs.report:
        blocks = views.report_blocks(schedule)
        write_report(outputs.report, "Cutting plan", _subtitle(source, schedule.book), blocks)


def _subtitle(source: Orders, book: OrderBook) -> str:
    name = "standard input" if source.orders == "-" else Path(source.orders).name
    return " on ".join(filter(None, [name, book.machine.name]))


def _give_up(failed: list[Schedule]) -> NoReturn:
    proved = any(schedule.status == "infeasible" for schedule in failed)
    reasons = "; ".join(schedule.reason for schedule in failed)
    hint = "; --partial plans what the stock allows" if failed[0].shortfall else ""
    say(f"trimloss: {'infeasible' if proved else 'no plan'}: {reasons}{hint}")
    raise typer.Exit(NO_ANSWER)
