"""The work on one image. It runs here, in a worker process, or on a cluster."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...core.allowance import Allowance
from ...core.clock import Deadline
from ...core.errors import InputError
from ...core.plots import save_figure
from ...datasets import TableFormat
from ...imaging.model.stack import LEFT_OUT, Labels, Page, Pixels, spool
from ...imaging.output import painting
from ...imaging.output.images import Canvas, check_format, write_image
from ...imaging.output.plot import plot_segmentation
from ...imaging.reading.image import OpenImage, open_with
from ...imaging.reading.masks import masked, open_mask
from ...imaging.reading.raster import ReadOptions
from ...imaging.result import Segmentation
from ...imaging.settings import Settings
from ...imaging.solver.pipeline import segment_histogram, segment_stack
from ..common.blocks import Block
from ..common.reading import reading_blocks
from ..common.terminal import printable
from .paths import Targets
from .reading import image_blocks
from .sources import Source

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Record = dict[str, Any]
"""A result as `--json` prints it."""

KEPT_BINS = 4096
"""Each page's result waits until all are written, and a full histogram can outweigh its page."""
_PIXEL_SECONDS = 1e-7
"""The time to paint and compress one pixel of an output."""


@dataclass(frozen=True, kw_only=True)
class Task:
    """What is done to every image."""

    settings: Settings
    reading: ReadOptions
    table: TableFormat
    mask: Path | None
    folder: Path
    """Where the command was given, since a worker may stand elsewhere."""
    invert_mask: bool
    per_page: bool


@dataclass(frozen=True)
class Job:
    source: Source
    targets: Targets
    task: Task
    time: Allowance
    wants_figure: bool
    is_alone: bool
    """It may then use `threads`, and Ctrl-C ends its search and not the command."""
    threads: int

    def interruptible(self, deadline: Deadline, is_quick: bool) -> AbstractContextManager[None]:
        """Let Ctrl-C end the search, if the answer would then follow at once."""
        return deadline.cancelled_by_interrupt() if self.is_alone and is_quick else nullcontext()


@dataclass
class Outcome:
    name: str
    records: list[Record] = field(default_factory=list)
    objects: list[dict[str, NDArray[Any]] | None] = field(default_factory=list)
    """The table of objects for each record."""
    reading: list[Block] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    figure: "Figure | None" = None


def run_job(job: Job) -> Outcome:
    """Whatever goes wrong with one file is an error in its outcome, so that the others go on."""
    source = job.source
    outcome = Outcome(source.title)
    try:
        (_do_histogram if source.is_histogram else _do_image)(job, outcome)
    except (InputError, OSError) as error:
        starts = (str(source.path), f"{source.name}:", f"{source.name},")
        start = next((each.rstrip(":,") for each in starts if str(error).startswith(each)), "")
        outcome.errors.append(source.title + (str(error)[len(start) :] if start else f": {error}"))
    except MemoryError:
        outcome.errors.append(f"{source.title}: is too large for the memory at hand")
    except Exception as error:
        if job.is_alone:
            raise
        outcome.errors.append(f"{source.title}: failed unexpectedly ({error!r})")
    return outcome


def _do_histogram(job: Job, outcome: Outcome) -> None:
    from ...imaging.reading.histogram_file import read_histogram

    source, task, targets = job.source, job.task, job.targets
    if task.mask or targets.labels or targets.means or targets.overlay or targets.masks:
        raise InputError("is a histogram, so it takes no mask and gives no image")
    histogram, record, notes = read_histogram(
        "-" if source.name == "-" else source.path, task.table
    )
    record = replace(record, source=record.source.replace(str(source.path), source.name))
    deadline = job.time.start()
    with job.interruptible(deadline, True):
        result = segment_histogram(histogram, task.settings, deadline)
    outcome.reading = reading_blocks(record)
    _add(outcome, result, {"image": source.name, "grey": "histogram"}, record.to_dict(), notes)
    _draw(job, outcome, result, source.name, None)


def _do_image(job: Job, outcome: Outcome) -> None:
    image, targets = _open(job), job.targets
    outcome.reading = image_blocks(image.reading)
    painters = {
        targets.labels: painting.paint_labels,
        targets.means: painting.paint_means,
        targets.overlay: painting.paint_overlay,
    } | {path: painting.paint_class(number) for number, path in enumerate(targets.masks)}
    outputs = {path: paint for path, paint in painters.items() if path}
    for path, paint in outputs.items():
        check_format(path, image.stack, paint)

    deadline = job.time.less(_PIXEL_SECONDS * image.stack.size * len(outputs)).start()
    with job.interruptible(deadline, image.stack.fits_in_memory):
        canvas = (_by_page if job.task.per_page else _as_one)(job, image, deadline, outcome)
    solved = [(page, result) for page, result in enumerate(canvas.results) if result]
    if not solved:
        return

    unused = targets.masks[max(len(result.classes) for _, result in solved) :]
    for path, paint in outputs.items():
        if path not in unused:
            write_image(path, canvas, paint)
    if targets.plot or job.wants_figure:
        pages, (page, result) = len(image.stack), solved[len(solved) // 2]
        page = page if job.task.per_page else pages // 2
        title = Path(job.source.title).name + (f", page {page + 1}" if pages > 1 else "")
        shown = image.stack.page(page).levels, canvas.labels.page(page).levels
        _draw(job, outcome, result, title, shown)


def _open(job: Job) -> OpenImage:
    """Open the image, with `--mask` joined to its own transparency."""
    source, task = job.source, job.task
    options = replace(task.reading, series=source.series or task.reading.series)
    image = open_with(source.files, options, source.name)
    if task.mask is not None:
        image = masked(image, open_mask(task.folder / task.mask, str(task.mask)), task.invert_mask)
    record = image.reading
    if limits := task.settings.recipe.level_range:
        reason = f"levels outside the range {limits[0]:g} to {limits[1]:g}"
        record = replace(record, left_out=(*record.left_out, reason))
    if task.per_page:
        guesses = (guess for guess in record.guesses if guess.option != "--per-page")
        record = replace(record, guesses=tuple(guesses))
    return replace(image, stack=replace(image.stack, workers=job.threads), reading=record)


def _as_one(job: Job, image: OpenImage, deadline: Deadline, outcome: Outcome) -> Canvas:
    result, labels = segment_stack(image.stack, job.task.settings, deadline)
    _add_image(outcome, result, image, None)
    return Canvas(image.stack, labels, [result], image.calibration)


def _by_page(job: Job, image: OpenImage, deadline: Deadline, outcome: Outcome) -> Canvas:
    """Segment each page alone. One that fails has `None` for its result, and is all left out."""
    stack, results = image.stack, []

    def pages() -> Iterator[Labels]:
        for done in range(len(stack)):
            share = deadline.share(1 / (len(stack) - done))
            try:
                result, labels = segment_stack(stack.single(done), job.task.settings, share)
            except InputError as error:
                outcome.errors.append(f"{job.source.title}, page {done + 1}: {error}")
                results.append(None)
                yield np.full(stack.shape[-2:], LEFT_OUT, dtype=np.uint8)
            else:
                _add_image(outcome, result, image, done + 1)
                results.append(replace(result, histogram=result.histogram.rebinned(KEPT_BINS)))
                yield labels.page(0).levels

    read = spool(pages(), stack.shape[-2:], np.dtype(np.uint8))
    return Canvas(
        stack, stack.derived(lambda at: Page(read(at)), np.uint8), results, image.calibration
    )


def _add_image(outcome: Outcome, result: Segmentation, image: OpenImage, page: int | None) -> None:
    record = image.reading
    head = {"image": record.source, "series": record.series, "page": page, "grey": record.channel}
    _add(outcome, result, head, record.to_dict(), list(image.notes))


def _add(
    outcome: Outcome, result: Segmentation, head: Record, reading: Record, notes: list[str]
) -> None:
    record = dict.fromkeys(("image", "series", "page")) | head | result.to_dict()
    outcome.records.append(record | {"notes": [*notes, *result.notes], "reading": reading})
    outcome.objects.append(result.objects)


def _draw(
    job: Job,
    outcome: Outcome,
    result: Segmentation,
    title: str,
    page: tuple[Pixels, Labels] | None,
) -> None:
    if job.targets.plot or job.wants_figure:
        figure = plot_segmentation(result, printable(title), page)
        if job.targets.plot:
            save_figure(figure, job.targets.plot)
        if job.wants_figure:
            outcome.figure = figure
