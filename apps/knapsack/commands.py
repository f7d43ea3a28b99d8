"""What `solve` does. This loads only when it runs, so that --help is quick."""

from collections.abc import Callable
from functools import partial
from typing import Any

import typer

from ...core.clock import Deadline
from ...core.controls import DEFAULT_SECONDS, Controls
from ...core.errors import InputError
from ...core.plots import save_figure
from ...knapsack import Problem, Result, convergence_plot, resource_gains, save_result, solve
from ...knapsack.output.export import check_result_path
from ...knapsack.result import Progress
from ...knapsack.solver.gains import GAINS_SECONDS, Gain
from ..common import timing
from ..common.groups import Exports, SearchOptions
from ..common.program import NO_ANSWER
from ..common.reading import reading_blocks
from ..common.report import write_report
from ..common.terminal import say, show, show_json, timed_progress
from . import views

_CELL_SECONDS = 1e-6
"""The time to check and show an answer, for each weight of the problem."""


def check_outputs(outputs: Exports, source: str) -> None:
    outputs.check(outputs.files or (), [source])
    for path in outputs.files or ():
        check_result_path(path)


def parse_amounts(option: str, settings: list[str] | None) -> dict[str, str]:
    amounts = {}
    for setting in settings or ():
        name, _, amount = (part.strip() for part in setting.rpartition("="))
        if not name or not amount:
            raise InputError(f"{option} {setting}: write NAME=AMOUNT, such as weight=1200")
        if name in amounts:
            raise InputError(f"{option} {name} is given twice")
        amounts[name] = amount
    return amounts


def solve_all(
    problems: list[Problem],
    search: SearchOptions,
    outputs: Exports,
    **options: Any,
) -> None:
    """Solve one problem after another. They share a time limit, and pass on what they save.

    `options` are further arguments of `solve`.
    """
    if outputs.plot and len(problems) > 1:
        raise InputError(f"--plot draws one problem of the {len(problems)}; give --instance")
    for problem in problems:
        for note in problem.notes:
            say(note)
    whole, results, gains = _time(problems, search, outputs), [], []
    with whole.cancelled_by_interrupt():
        for index, problem in enumerate(problems):
            deadline = whole.share(1 / (len(problems) - index))
            if search.time_limit is None:
                seconds = Controls(**vars(search)).start(DEFAULT_SECONDS).seconds
                deadline = Deadline(seconds, within=whole)
            arguments: dict[str, Any] = vars(search) | options | {"time_limit": deadline}
            with timed_progress(problem.name, deadline) as note:
                results.append(solve(problem, progress=partial(_tell, note), **arguments))
                if len(problems) == 1 and (outputs.report or not outputs.json):
                    spare = Deadline(min(deadline.remaining, GAINS_SECONDS), within=whole)
                    gains = resource_gains(results[0], time_limit=spare)
            if outputs.json and len(problems) > 1:
                show_json(results[-1].to_dict())
            if whole.cancelled:
                say("Interrupted; this is the best so far.")
                break
    _present(results, gains, outputs, streamed=len(problems) > 1)


def _time(problems: list[Problem], search: SearchOptions, outputs: Exports) -> Deadline:
    """Return the deadline of all solving, which leaves time to write the outputs."""
    files = len(outputs.files or ()) + bool(outputs.report)
    cells = sum(problem.weights.size for problem in problems)
    pictures = bool(outputs.plot) + bool(outputs.report) * len(problems)
    after = files * timing.FILE_SECONDS + (1 + files) * cells * _CELL_SECONDS
    return timing.allowance(search.time_limit, pictures=pictures, after=after).start()


def _present(results: list[Result], gains: list[Gain], outputs: Exports, *, streamed: bool) -> None:
    failed = [result for result in results if result.value is None]
    if len(failed) < len(results):
        _save(results, gains, outputs)
        if not outputs.json:
            show(views.blocks(results, gains))
    elif not outputs.json:
        show(reading_blocks(results[0].problem.reading))
    if outputs.json and not streamed:
        show_json(results[0].to_dict())
    for result in failed:
        say(f"knapsack: {result.problem.name}: {result.reason}")
    if failed:
        raise typer.Exit(NO_ANSWER)


def _save(results: list[Result], gains: list[Gain], outputs: Exports) -> None:
    for path in outputs.files or ():
        save_result(path, *results)
    if outputs.plot:
        save_figure(convergence_plot(results[0]), outputs.plot)
    if outputs.report:
        blocks = views.blocks(results, gains, for_report=True)
        write_report(outputs.report, "Knapsack selection", views.subtitle(results), blocks)


def _tell(note: Callable[[str], None], state: Progress) -> None:
    note(views.progress_note(state))
