"""Running the jobs, and telling of each in the order of the inputs."""

from concurrent.futures import BrokenExecutor
from importlib import import_module

from ...core.errors import InputError
from ...core.parallel import completed, worker_count
from ...imaging.reading.masks import open_mask
from ..common import timing
from ..common.options import pool
from ..common.terminal import progress, say, show_json
from .job import Job, Outcome, Task, run_job
from .paths import Targets
from .sources import Source

FIGURES = 20
"""A report shows the plots of so many images."""
_PICTURES_A_PLOT = 1.5
"""A plot has three panels, and takes as long as so many plain figures."""


def run_batch(
    sources: list[Source],
    targets: list[Targets],
    task: Task,
    *,
    time_limit: float | None,
    workers: int,
    scheduler: str | None,
    as_json: bool,
    for_report: bool,
) -> list[Outcome]:
    """The time limit is for all the files together; each gets a share of what is left."""
    count = len(sources)
    is_alone = count == 1 and scheduler is None
    if scheduler and sources[0].name == "-":
        raise InputError("a cluster cannot read standard input; name a file")
    if task.mask and count > 1:
        open_mask(task.mask)  # A bad mask is then one error, and not one for each image.
    lanes = 1 if scheduler or (is_alone and workers == -1) else min(worker_count(workers), count)
    if time_limit is not None and lanes == 1 and _searches(task):
        import_module("desuite.imaging.search.thresholds")
    plots = bool(targets[-1].plot) + for_report * min(count, FIGURES)
    times = timing.allowance(time_limit, pictures=plots * _PICTURES_A_PLOT).divided(count, lanes)
    threads = workers if is_alone else 1
    jobs = [
        Job(source, target, task, time, for_report and number < FIGURES, is_alone, threads)
        for number, (source, target, time) in enumerate(zip(sources, targets, times, strict=True))
    ]

    outcomes: list[Outcome] = []
    early: dict[int, Outcome] = {}
    with pool(lanes, scheduler) as runners, progress("Segmenting", count) as update:
        try:
            for done, (number, outcome) in enumerate(completed(run_job, jobs, runners), 1):
                update(done, f"{done} of {count}")
                early[number] = outcome
                while len(outcomes) in early:
                    outcomes.append(early.pop(len(outcomes)))
                    _tell(outcomes[-1], as_json)
        except BrokenExecutor:
            raise InputError("a worker was killed, perhaps for memory; try --workers 1") from None
    return outcomes


def _searches(task: Task) -> bool:
    return task.settings.method == "de" or task.settings.recipe.criterion == "gaussian"


def _tell(outcome: Outcome, as_json: bool) -> None:
    for error in outcome.errors:
        say(f"imaging: {error}")
    for record in outcome.records if as_json else ():
        show_json(record)
