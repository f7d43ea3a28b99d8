"""What the subcommands do."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ... import nnclassify
from ...core.allowance import Allowance
from ...core.errors import InputError
from ...core.plots import save_figure
from ...datasets import check_table_path, csv_text, write_table
from ...nnclassify.output.plots import overview
from ..common import timing
from ..common.blocks import Block, Picture
from ..common.groups import Outputs
from ..common.options import pool
from ..common.reading import reading_blocks
from ..common.report import write_report
from ..common.terminal import printable, progress, say, show, show_json
from . import views
from .options import Columns, Data, Design, Effort

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ...nnclassify import Dataset

_ROW_SECONDS = 3e-6
"""The time to score the finished network on one row."""


def train(
    source: Data,
    columns: Columns,
    design: Design,
    effort: Effort,
    outputs: Outputs,
    path: Path,
    workers: int,
) -> None:
    outputs.check([path], [source.data, design.costs])
    data = _read(source, columns)
    from ...nnclassify import train

    deadline = _time(effort.time_limit, data, outputs).start()
    options: dict[str, Any] = _settings(design, data) | vars(effort) | {"time_limit": deadline}
    with progress("Training", 1.0) as update, deadline.cancelled_by_interrupt():
        training = train(
            data,
            workers=workers,
            progress=lambda done, loss: update(done, f"loss {loss:.4f}"),
            **options,
        )
    if deadline.cancelled:
        say("Interrupted; this is the best so far.")
    nnclassify.save_model(training.model, path)
    blocks = views.training_blocks(data, training, path)
    draw = partial(overview, [training], training.scores, "training rows")
    _present(outputs, "Training", data, blocks, training.to_dict(), draw)


def evaluate(
    source: Data,
    columns: Columns,
    design: Design,
    effort: Effort,
    outputs: Outputs,
    plan: dict[str, Any],
    workers: int,
    scheduler: str | None,
) -> None:
    outputs.check([], [source.data, design.costs])
    data = _read(source, columns)
    from ...nnclassify import evaluate

    time = _time(effort.time_limit, data, outputs)
    options = _settings(design, data) | vars(effort) | plan
    with (
        pool(timing.workers_within(time, workers), scheduler) as runners,
        progress("Folds", plan["folds"]) as update,
    ):
        options |= {"workers": runners, "time_limit": time.start()}
        result = evaluate(data, progress=lambda done: update(done, ""), **options)
    for note in result.notes:
        say(note)
    blocks = views.evaluation_blocks(data, result)
    draw = partial(overview, result.trainings, result.network.pooled, "held-out rows", result)
    _present(outputs, "Evaluation", data, blocks, result.to_dict(), draw)


def validate(
    source: Data,
    columns: Columns,
    effort: Effort,
    outputs: Outputs,
    rows: int,
    weight_decay: float | None,
) -> None:
    from ...nnclassify.assessment.validation import TIME_LIMIT

    outputs.check([], [source.data])
    data = _read(source, columns)
    limit = TIME_LIMIT if effort.time_limit is None else effort.time_limit
    deadline = timing.allowance(limit).start()
    options: dict[str, Any] = vars(effort) | {"time_limit": deadline}
    with progress("Validating"), deadline.cancelled_by_interrupt():
        result = nnclassify.validate(data, rows=rows, weight_decay=weight_decay, **options)
    _present(outputs, "Validation", data, views.validation_blocks(result), result.to_dict())


def predict(model: str, source: Data, path: Path | None, keep: list[str], outputs: Outputs) -> None:
    if model == source.data == "-":
        raise InputError("the model and the data cannot both come from standard input")
    outputs.check([path], [source.data, model])
    if path:
        check_table_path(path)
    result = nnclassify.predict(
        nnclassify.load_model(model), source.data, format=source.format(source.header), keep=keep
    )
    for note in result.notes:
        say(note)
    if result.scores is not None:
        say(f"Against the table's own labels, {views.right_answers(result.scores)}.")
    if path:
        write_table(path, result.sheet())
    if outputs.report:
        blocks = views.prediction_blocks(result) + reading_blocks(result.reading)
        write_report(outputs.report, "Predictions", Path(source.data).name, blocks)
    if outputs.json:
        show_json(result.to_dict())
    elif path:
        show([views.prediction_facts(result, path), *reading_blocks(result.reading)])
    else:
        with redirect_stdout(sys.stderr):  # Standard output is for the table alone.
            show(reading_blocks(result.reading))
        text = csv_text(result.sheet())
        print("\n".join(map(printable, text.split("\n"))) if sys.stdout.isatty() else text, end="")


def _read(source: Data, columns: Columns) -> "Dataset":
    data = nnclassify.read_dataset(
        source.data,
        target=columns.target,
        drop=columns.drop or (),
        format=source.format(source.header),
        categorical=columns.categorical or (),
        numeric=columns.numeric or (),
        date_order=columns.date_order,
    )
    for note in data.notes:
        say(note)
    return data


def _time(limit: float | None, data: "Dataset", outputs: Outputs) -> Allowance:
    pictures = bool(outputs.plot) + bool(outputs.report)
    return timing.allowance(limit, pictures=pictures, after=len(data) * _ROW_SECONDS)


def _settings(design: Design, data: "Dataset") -> dict[str, Any]:
    sizes = (design.hidden or "auto").strip().lower()
    try:
        hidden = sizes if sizes == "auto" else list(map(int, sizes.split(",")))
    except ValueError:
        raise InputError(
            f"--hidden takes sizes such as 12 or 16,8, 0 for none, or auto, not {design.hidden!r}"
        ) from None
    costs = None if design.costs is None else nnclassify.read_costs(design.costs, data.classes)
    return vars(design) | {"hidden": hidden, "costs": costs}


def _present(
    outputs: Outputs,
    title: str,
    data: "Dataset",
    blocks: list[Block],
    document: dict[str, Any],
    draw: Callable[[], "Figure"] | None = None,
) -> None:
    """Write the files first, so that a closed pipe loses none of them."""
    blocks = blocks + reading_blocks(data.reading)
    with _one_note_on_fonts():
        if draw and (outputs.plot or outputs.report):
            figure = draw()
            blocks.insert(1, Picture("How training went", figure))
            if outputs.plot:
                save_figure(figure, outputs.plot)
        if outputs.report:
            write_report(outputs.report, title, Path(data.name).name, blocks)
    if outputs.json:
        show_json(document)
    else:
        show(blocks)


@contextmanager
def _one_note_on_fonts() -> Iterator[None]:
    """Matplotlib warns of each letter that its font lacks, each time that it draws it."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph")
        warnings.filterwarnings("ignore", "Matplotlib currently does not support")
        yield
    others = [each for each in caught if not str(each.message).startswith("Glyph")]
    for each in others:
        warnings.warn(each.message, stacklevel=1)
    if len(others) < len(caught):
        say("The plot's font lacks some letters of your names, so it shows boxes in their place.")
