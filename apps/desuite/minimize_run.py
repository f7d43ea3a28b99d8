"""What `desuite minimize` does with its options."""

import math
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import typer
from scipy.optimize import NonlinearConstraint

from ...core.domain.calls import Adapted
from ...core.domain.variables import Variables
from ...core.driver import drive
from ...core.errors import InputError
from ...core.files import check_output
from ...core.optimizer import Optimizer
from ...core.plots import save_figure
from ..common import options, timing
from ..common.blocks import Picture
from ..common.groups import Outputs
from ..common.program import NO_ANSWER
from ..common.report import write_report
from ..common.terminal import progress, say, show, show_json
from .functions import PythonFunction
from .loading import names_python
from .minimize_answer import Answer
from .minimize_options import LongRunOptions, MinimizeOptions, ProblemOptions, ProgramOptions
from .programs import Program
from .templates import Template
from .variables import variables_of

HOPELESS = 20
"""When so many first evaluations all fail, the fault is in the set-up."""
PROGRESS_SECONDS = 0.1


def run(
    objective: str,
    problem: ProblemOptions,
    program: ProgramOptions,
    long_run: LongRunOptions,
    search: MinimizeOptions,
    outputs: Outputs,
) -> None:
    python, constraints = names_python(objective), problem.constraint or []
    variables = variables_of(
        problem.bounds or [],
        problem.choice or [],
        problem.dimension,
        problem.integer or [],
        typed=python,
    )
    sources = [name.rpartition(":")[0] for name in (objective, *constraints) if names_python(name)]
    sources += map(str, program.template or [])
    outputs.check([long_run.checkpoint, long_run.log], sources)
    outputs.check([long_run.checkpoint], [long_run.warm_start])
    by_name = variables if problem.by_name or problem.choice else None

    def function(name: str) -> Callable[..., Any]:
        return Adapted.of(PythonFunction(name), by_name, ())

    if python and program != ProgramOptions():
        raise InputError(
            "--template, --result-file, --keep-folders, --inequalities and --equalities are for a "
            "program; a Python function gives its constraints as desuite.core.Scores"
        )
    pictures = bool(outputs.plot) + bool(outputs.report)
    with (
        _program(objective, variables, program, long_run.eval_timeout) as external,
        options.pool(1 if search.workers is None else search.workers, search.scheduler) as pool,
        progress("Searching", search.max_evals) as update,
        _plain_warnings(),
    ):
        result = drive(
            Optimizer,
            external or function(objective),
            variables.kinds,
            by_name=False,
            constraints=[NonlinearConstraint(function(name), -math.inf, 0) for name in constraints],
            maximize=problem.maximize,
            target=problem.target,
            noisy=problem.noisy or None,
            algorithm=search.algorithm or "auto",
            max_evals=search.max_evals,
            time_limit=timing.allowance(search.time_limit, pictures=pictures).start(),
            punctual=search.time_limit is not None,
            seed=search.seed,
            workers=pool,
            batch_size=search.batch_size,
            eval_timeout=None if external else _function_timeout(long_run, search),
            checkpoint=long_run.checkpoint,
            log=long_run.log,
            warm_start=long_run.warm_start,
            watch=_watch(update),
        )
    if result.failures:
        say(
            f"{result.failures:,} evaluations failed, and count as worst. "
            f"The last: {result.last_failure}"
        )
    _hand_over(Answer(result, variables, problem.maximize), objective, outputs)


def _hand_over(answer: Answer, objective: str, outputs: Outputs) -> None:
    if outputs.json:
        show_json(answer.to_dict())
    else:
        show(answer.blocks())
    if outputs.plot:
        save_figure(answer.figure(), outputs.plot)
    if outputs.report:
        blocks = [*answer.blocks(ranges=True), Picture("Progress", answer.figure())]
        write_report(outputs.report, "Optimisation", objective, blocks)
    if not answer.feasible:
        raise typer.Exit(NO_ANSWER)


def _function_timeout(long_run: LongRunOptions, search: MinimizeOptions) -> float | None:
    """A function gets a process of its own once an option shows that the run is worth guarding."""
    if long_run.eval_timeout is not None:
        return long_run.eval_timeout
    return math.inf if long_run.checkpoint or long_run.log or search.workers else None


@contextmanager
def _program(
    command: str, variables: Variables, given: ProgramOptions, timeout: float | None
) -> Iterator[Program | None]:
    """Give the program that the objective names, or None for a Python function."""
    if names_python(command):
        yield None
        return
    kept = given.keep_folders
    if kept is not None and not kept.is_dir():
        if kept.exists():
            raise InputError(f"--keep-folders {kept}: is a file, not a folder")
        check_output(kept)
    if given.result_file and Path(given.result_file).anchor:
        raise InputError(
            "--result-file names a file in each evaluation's own folder, not a whole path"
        )
    with tempfile.TemporaryDirectory(prefix="desuite-", ignore_cleanup_errors=True) as scratch:
        own_folder = given.template or given.result_file or kept
        yield Program.of(
            command,
            variables=variables,
            timeout=None if timeout == math.inf else timeout,
            templates=list(map(Template.read, given.template or [])),
            folders=Path(kept or scratch).absolute() if own_folder else None,
            keep=kept is not None,
            result_file=given.result_file,
            inequalities=given.inequalities,
            equalities=given.equalities,
        )


def _watch(update: Callable[[float, str], None]) -> Callable[[Optimizer], None]:
    """Return what shows the progress, and ends a run in which nothing works."""
    due, working, shown = 0.0, False, sys.stderr.isatty()

    def watch(optimizer: Optimizer) -> None:
        nonlocal due, working
        if working and not (shown and time.monotonic() >= due):
            return
        so_far, due = optimizer.result(), time.monotonic() + PROGRESS_SECONDS
        working = so_far.failures < so_far.nfev
        if not working and so_far.failures >= HOPELESS:
            raise InputError(f"the first {HOPELESS} evaluations all failed: {so_far.last_failure}")
        update(so_far.nfev, f"{so_far.nfev:,} evaluations, best {so_far.fun:.6g}")

    return watch


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """Show the engine's warnings as one plain line each."""
    with warnings.catch_warnings():
        usual = warnings.showwarning

        def plain(message: Any, category: type[Warning], *place: Any, **more: Any) -> None:
            if category is UserWarning:
                say(f"Note: {message}.")
            else:
                usual(message, category, *place, **more)

        warnings.showwarning = plain
        yield
