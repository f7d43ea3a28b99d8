"""The work on one file. It runs here, in a worker process, or on a cluster."""

from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...core.arrays import Mask
from ...core.clock import Deadline
from ...core.errors import InputError
from ...core.plots import save_figure
from ...datasets import TableFormat
from ...imaging.model.counting import Pixels, as_pixels
from ...imaging.output import painting
from ...imaging.output.images import check_format, write_image
from ...imaging.output.plot import plot_segmentation
from ...imaging.reading.image import GreyImage, read_image
from ...imaging.result import Segmentation
from ...imaging.settings import Settings
from ...imaging.solver.phases import solve, solve_pixels
from ..common.terminal import printable
from .paths import Source, Targets

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Record = dict[str, Any]
"""A result as `--json` prints it."""


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """What is done to every file."""

    settings: Settings
    mask: Path | None
    channel: str | None
    ignore_alpha: bool
    per_page: bool
    table: TableFormat


@dataclass(frozen=True)
class Job:
    source: Source
    targets: Targets
    recipe: Recipe
    seconds: float | None
    wants_figure: bool
    is_alone: bool
    """It may then use `threads`, and Ctrl-C ends its search and not the command."""
    threads: int


@dataclass
class Outcome:
    name: str
    records: list[Record] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    figure: "Figure | None" = None


def run_job(job: Job) -> Outcome:
    """A bad file gives errors in the outcome, so that the other files go on."""
    name = job.source.name
    outcome = Outcome(name)
    try:
        (_do_histogram if job.source.is_histogram else _do_image)(job, outcome)
    except (InputError, OSError) as error:
        cause = str(error).removeprefix(str(job.source.path))
        outcome.errors.append(name + (": " if cause == str(error) else "") + cause)
    except MemoryError:
        outcome.errors.append(f"{name}: is too large for the memory at hand")
    return outcome


def _do_histogram(job: Job, outcome: Outcome) -> None:
    from ...imaging.reading.histogram_file import read_histogram

    source, recipe, targets = job.source, job.recipe, job.targets
    if recipe.mask or targets.labels or targets.means or targets.overlay or targets.masks:
        raise InputError("is a histogram, so it takes no mask and gives no image")
    histogram, notes = read_histogram("-" if source.name == "-" else source.path, recipe.table)
    deadline = Deadline(job.seconds)
    with deadline.cancelled_by_interrupt() if job.is_alone else nullcontext():
        result = solve(histogram, recipe.settings, deadline)
    outcome.records.append(_record(job, result, "histogram", notes))
    _draw(job, outcome, result, source.name, None)


def _do_image(job: Job, outcome: Outcome) -> None:
    image, targets = _read(job), job.targets
    painters = {
        targets.labels: painting.paint_labels,
        targets.means: painting.paint_means,
        targets.overlay: painting.paint_overlay,
    } | {path: painting.paint_class(number) for number, path in enumerate(targets.masks)}
    outputs = {path: paint for path, paint in painters.items() if path}
    for path, paint in outputs.items():
        check_format(path, image, paint)

    deadline = Deadline(job.seconds)
    with deadline.cancelled_by_interrupt() if job.is_alone else nullcontext():
        results = _solve(job, image, deadline, outcome)
    solved = [(page, result) for page, result in enumerate(results) if result]
    if not solved:
        return

    unused = targets.masks[max(len(result.classes) for _, result in solved) :]
    for path, paint in outputs.items():
        if path not in unused:
            write_image(path, image, results, paint)
    pages, title = image.pages(), Path(job.source.name).name
    page, result = solved[len(solved) // 2]
    page = page if len(results) > 1 else len(pages) // 2
    title += f", page {page + 1}" if len(pages) > 1 else ""
    _draw(job, outcome, result, title, pages[page])


def _read(job: Job) -> GreyImage:
    """The image, with `--mask` joined to its own transparency."""
    recipe = job.recipe
    image = read_image(job.source.path, recipe.channel, ignore_alpha=recipe.ignore_alpha)
    if recipe.mask is None:
        return image
    drawn = read_image(recipe.mask)
    inside = drawn.grey > 0 if drawn.mask is None else (drawn.grey > 0) & drawn.mask
    _, mask = as_pixels(image.grey, inside)
    return replace(image, mask=mask if image.mask is None else image.mask & inside)


def _solve(
    job: Job, image: GreyImage, deadline: Deadline, outcome: Outcome
) -> list[Segmentation | None]:
    """One result, or with `--per-page` one for each page; `None` where a page has none."""
    settings, per_page = job.recipe.settings, job.recipe.per_page
    parts = image.pages() if per_page else [(image.grey, image.mask)]
    results = []
    for done, (grey, mask) in enumerate(parts):
        share = deadline.share(1 / (len(parts) - done))
        try:
            result = solve_pixels(grey, mask, settings, share, job.threads)
        except InputError as error:
            if not per_page:
                raise
            result = None
            outcome.errors.append(f"{job.source.name}, page {done + 1}: {error}")
        else:
            page = done + 1 if per_page else None
            if per_page:  # kept until all are written; a full histogram can outweigh its page
                result = replace(result, histogram=result.histogram.rebinned(4096))
            outcome.records.append(_record(job, result, image.source, [*image.notes], page))
        results.append(result)
    return results


def _record(
    job: Job, result: Segmentation, grey: str, notes: list[str], page: int | None = None
) -> Record:
    record = {"image": job.source.name, "page": page, "grey": grey} | result.to_dict()
    return record | {"notes": [*notes, *result.notes]}


def _draw(
    job: Job,
    outcome: Outcome,
    result: Segmentation,
    title: str,
    page: tuple[Pixels, Mask | None] | None,
) -> None:
    if job.targets.plot or job.wants_figure:
        figure = plot_segmentation(result, printable(title), page)
        if job.targets.plot:
            save_figure(figure, job.targets.plot)
        if job.wants_figure:
            outcome.figure = figure
