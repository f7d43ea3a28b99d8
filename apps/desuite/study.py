"""`desuite study`: every algorithm on every problem, with several seeds."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from ...core.errors import InputError
from ...core.files import check_output
from ..common import options, timing
from ..common.program import INTERRUPTED, NO_ANSWER
from ..common.report import write_report
from ..common.terminal import progress, say, show, show_json
from .loading import describe, load_object, names_python

EXAMPLES = (
    "desuite study ali --dimension 10 --algorithm de,sde,jade --runs 5 --report ali.html",
    "desuite study cec2006/g06 mine.py:PROBLEM --algorithm de:scale=0.7,mine.py:MyDE -o saved",
)
_PANELS_A_PICTURE = 3
"""The convergence plots of so many problems take as long to draw as one plain figure."""


def study(
    problems: Annotated[
        list[str],
        Argument(
            metavar="PROBLEMS...",
            help="Run these problems. Each is a suite, SUITE/PROBLEM, or FILE.py:NAME. The "
            "suites are ali, ali-shifted, abbas, abbas-shifted, cec2006, cec2008, cec2015, "
            "kajee and biobjective.",
        ),
    ],
    algorithm: Annotated[
        list[str],
        Option(
            metavar="NAME,...",
            help="Compare these algorithms with the first of them. Each is NAME, "
            "NAME:SETTING=VALUE or FILE.py:NAME. The word strategies stands for Abbas's 42 "
            "strategies.",
        ),
    ],
    runs: Annotated[
        int,
        Option(
            min=1,
            metavar="N",
            help="Run each algorithm N times on each problem, with seeds that count up from "
            "--seed.",
        ),
    ] = 10,
    dimension: Annotated[
        int | None,
        Option(metavar="N", help="Give N variables to the problems whose size can be chosen."),
    ] = None,
    tolerance: Annotated[
        float | None,
        Option(
            min=0, metavar="ERROR", help="Count a run as a success once its error is this small."
        ),
    ] = None,
    full_budget: Annotated[
        bool, Option("--full-budget", help="Do not stop a run at its target.")
    ] = False,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FOLDER", help="Save the runs here, and resume from it."),
    ] = None,
    seed: options.Seed = 1,
    time_limit: options.TimeLimit = None,
    max_evals: options.MaxEvals = None,
    workers: options.Workers = -1,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
    report: options.Report = None,
) -> None:
    """Compare algorithms on test problems or your own.

    --max-evals is for each run, and --time-limit for the whole study.
    """
    from ...study import run_study
    from ...study.entries import read_problems
    from .study_blocks import pictures, tables

    names = [name.strip() for entry in algorithm for name in entry.split(",") if name.strip()]
    files = [entry.rpartition(":")[0] for entry in (*problems, *names) if names_python(entry)]
    if report is not None:
        _check_report(report, output, files)
    with _explained(files, output):
        entrants = _algorithms(names)
        cases = [problem for entry in problems for problem in _problems(entry)]
        panels = len(read_problems(cases, dimension))
        drawn = 0 if report is None else 1 + panels / _PANELS_A_PICTURE
        time = timing.allowance(time_limit, pictures=drawn)
        with (
            options.pool(timing.workers_within(time, workers), scheduler) as pool,
            progress("Running", 1) as update,
        ):
            result = run_study(
                entrants,
                cases,
                runs=runs,
                seed=1 if seed is None else seed,
                dimension=dimension,
                max_evals=max_evals,
                tolerance=tolerance,
                full_budget=full_budget,
                folder=output,
                time_limit=None if time_limit is None else time.start(),
                workers=pool,
                progress=lambda done, total: update(done / total, f"{done:,} of {total:,} runs"),
            )
    if len(result.runs) < result.planned:
        say(f"The time limit came after {len(result.runs):,} of {result.planned:,} runs.")
    overview, details = tables(result)
    if report is not None:
        blocks = [*overview, *pictures(result), *details]
        write_report(report, "Study", ", ".join(problems), blocks)
    if as_json:
        show_json(result.to_dict())
    else:
        show([*details, *overview])  # the conclusions stay on the screen
    if not any(run.feasible for run in result.runs):
        raise typer.Exit(NO_ANSWER)


def _check_report(report: Path, output: Path | None, files: list[str]) -> None:
    """The report may go in the study's folder, even before that exists, but not on its files."""
    from ...study.folder import JOURNAL, TABLE

    if output is not None:
        folder = output.resolve()
        if report.resolve() in (folder, folder / JOURNAL, folder / TABLE):
            raise InputError(f"{report}: belongs to the study, and would be overwritten")
        if report.resolve().parent == folder and not folder.exists():
            return
    check_output(report, files)


def _algorithms(names: list[str]) -> dict[str, Any]:
    from ...study.entries import require_distinct

    require_distinct("algorithm", names)
    return {name: _own_algorithm(name) if names_python(name) else name for name in names}


def _own_algorithm(entry: str) -> Any:
    from ...core.algorithm import Algorithm

    found = load_object(entry)
    if isinstance(found, type) and issubclass(found, Algorithm):
        found = found()
    if not isinstance(found, Algorithm):
        raise InputError(f"{entry}: must be an Algorithm or its class, not {found!r:.60}")
    return found


def _problems(entry: str) -> list[Any]:
    from ...datasets.suites import Problem

    if not names_python(entry) and not entry.endswith(".py"):
        return [entry]
    found = load_object(entry)
    problems = list(found) if isinstance(found, list | tuple) else [found]
    if not all(isinstance(problem, Problem) for problem in problems):
        raise InputError(
            f"{entry}: must be a desuite.datasets.suites.Problem(name, fun, bounds), or a list "
            f"of them, not {found!r:.60}"
        )
    return problems


@contextmanager
def _explained(files: list[str], output: Path | None) -> Iterator[None]:
    """Say how to go on after Ctrl-C, and make one line of an error in the user's own code."""
    try:
        yield
    except KeyboardInterrupt:
        saved = f"The finished runs are in {output}; the same command goes on from there."
        say(f"Interrupted. {saved if output else 'With --output, a study can be resumed.'}")
        raise typer.Exit(INTERRUPTED) from None
    except Exception as error:
        notes = getattr(error, "__notes__", [])
        if not files or (isinstance(error, InputError | OSError) and not notes):
            raise
        line = max((describe(error, file) for file in files), key=lambda text: ", line " in text)
        raise InputError("; ".join([line, *notes])) from error
