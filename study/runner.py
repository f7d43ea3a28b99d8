"""`run_study`: all the runs that are still to be done, in parallel."""

from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import replace

from ..core.allowance import Cutoff
from ..core.clock import Deadline
from ..core.controls import checked_budget
from ..core.errors import InputError, require_count
from ..core.files import StrPath
from ..core.optimizer import DEFAULT_EVALS_PER_VARIABLE
from ..core.parallel import Workers, completed
from ..datasets.suites import Problem
from .entries import Algorithms, Problems, read_algorithms, read_problems
from .folder import Folder
from .results import Study
from .runs import Key, Outcome, Task, perform
from .setups import setup_of

MAX_RUNS = 100_000


def run_study(
    algorithms: Algorithms,
    problems: Problems,
    *,
    runs: int = 10,
    seed: int = 1,
    dimension: int | None = None,
    max_evals: int | None = None,
    tolerance: float | None = None,
    full_budget: bool = False,
    folder: StrPath | None = None,
    time_limit: float | Deadline | None = None,
    workers: Workers = 1,
    progress: Callable[[int, int], object] | None = None,
) -> Study:
    """Run every algorithm on every problem, once for each seed.

    Args:
        algorithms: Names such as "sde" or "de:scale=0.7", or objects; or a dictionary of them
            by label. The first is the baseline that the others are measured against.
        problems: Suites such as "cec2006", their problems such as "ali/sphere", or `Problem`s.
        runs: The number of runs of each algorithm on each problem.
        seed: The seed of the first run. Those of the others count up from it.
        dimension: The number of variables of the suites' problems that scale.
        max_evals: The budget of each run, in place of the problem's own.
        tolerance: The error that counts as a success, in place of the problem's own.
        full_budget: Whether runs go on past the target, to compare the errors at the end.
        folder: Where each run is saved as it ends. Runs that it holds are not done again.
        time_limit: Seconds for the whole study, which then has only the runs that finished.
        workers: A number of processes (-1 for all cores), an executor or a Dask client.
        progress: It is called after each run with the numbers of finished and of all runs.

    Returns:
        The finished runs, with their summaries and rankings.

    Raises:
        InputError: An argument is wrong, or the folder is damaged or holds another set-up's runs.
    """
    require_count("runs", runs)
    require_count("the seed", seed, 0)  # Each run's seed is counted on from it.
    max_evals = checked_budget(max_evals)
    cutoff = None if time_limit is None else Deadline.of(time_limit)
    if cutoff is not None and workers != 1:  # A deadline holds only in the process that made it.
        cutoff = Cutoff(cutoff.remaining)
    entrants, cases = read_algorithms(algorithms), read_problems(problems, dimension)
    if tolerance is not None:
        cases = [replace(case, tolerance=tolerance) for case in cases]
    if (total := len(entrants) * len(cases) * runs) > MAX_RUNS:
        raise InputError(f"the study has {total:,} runs, and the limit is {MAX_RUNS:,}")
    tasks = [  # seed by seed, so that a study that is cut short is still a fair one
        Task(label, algorithm, case, _budget(case, max_evals), bool(full_budget), number, cutoff)
        for number in range(seed, seed + runs)
        for case in cases
        for label, algorithm in entrants.items()
    ]
    outcomes: dict[Key, Outcome] = {}
    source = _perform(tasks, workers) if folder is None else _resume(tasks, workers, Folder(folder))
    with closing(source):
        for outcome in source:
            outcomes[outcome.key] = outcome
            if progress is not None:
                progress(len(outcomes), total)
    return Study(
        algorithms=tuple(entrants),
        problems=tuple(case.name for case in cases),
        runs=tuple(outcomes[task.key] for task in tasks if task.key in outcomes),
        planned=total,
        full_budget=bool(full_budget),
    )


def _budget(problem: Problem, max_evals: int | None) -> int:
    return int(max_evals or problem.max_evals or DEFAULT_EVALS_PER_VARIABLE * problem.dimension)


def _perform(tasks: list[Task], workers: Workers) -> Generator[Outcome, None, None]:
    for _, outcome in completed(perform, tasks, workers):
        if outcome is None:
            return
        yield outcome


def _resume(tasks: list[Task], workers: Workers, folder: Folder) -> Generator[Outcome, None, None]:
    """Yield the runs that the folder holds, and then do and save the others."""
    setups = {task.key[:2]: setup_of(task) for task in tasks if task.seed == tasks[0].seed}
    for (algorithm, problem), setup in setups.items():
        folder.require_same(algorithm, problem, setup)
    saved = folder.outcomes
    yield from (saved[task.key] for task in tasks if task.key in saved)
    try:
        for outcome in _perform([task for task in tasks if task.key not in saved], workers):
            folder.add(outcome, setups[outcome.key[:2]])
            yield outcome
    finally:
        folder.write_table()
