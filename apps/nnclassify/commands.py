"""What the subcommands do."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ... import nnclassify
from ...core.clock import Deadline
from ...core.errors import InputError
from ...core.plots import save_figure
from ...datasets import check_table_path, csv_text, write_table
from ...nnclassify.output.plots import overview
from ..common.blocks import Block, Picture
from ..common.groups import Outputs
from ..common.report import write_report
from ..common.terminal import printable, progress, say, show, show_json
from . import views
from .options import Columns, Data, Design, Search

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ...nnclassify import Dataset


def train(
    source: Data,
    columns: Columns,
    design: Design,
    search: Search,
    outputs: Outputs,
    path: Path,
    workers: int,
) -> None:
    outputs.check([path], [source.data, design.costs])
    data = _read(source, columns)
    deadline = Deadline(search.time_limit)
    options: dict[str, Any] = _settings(design, data) | vars(search) | {"time_limit": deadline}
    with progress("Training", 1.0) as update, deadline.cancelled_by_interrupt():
        training = nnclassify.train(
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
    _present(outputs, "Training", data.name, blocks, training.to_dict(), draw)


def evaluate(
    source: Data,
    columns: Columns,
    design: Design,
    search: Search,
    outputs: Outputs,
    plan: dict[str, Any],
) -> None:
    outputs.check([], [source.data, design.costs])
    data = _read(source, columns)
    options = _settings(design, data) | vars(search) | plan
    with progress("Folds", plan["folds"]) as update:
        result = nnclassify.evaluate(data, progress=lambda done: update(done, ""), **options)
    for note in result.notes:
        say(note)
    blocks = views.evaluation_blocks(data, result)
    draw = partial(overview, result.trainings, result.network.pooled, "held-out rows")
    _present(outputs, "Evaluation", data.name, blocks, result.to_dict(), draw)


def validate(
    source: Data,
    columns: Columns,
    search: Search,
    outputs: Outputs,
    rows: int,
    weight_decay: float | None,
) -> None:
    from ...nnclassify.assessment.validation import TIME_LIMIT

    outputs.check([], [source.data])
    data = _read(source, columns)
    deadline = Deadline(TIME_LIMIT if search.time_limit is None else search.time_limit)
    options: dict[str, Any] = vars(search) | {"time_limit": deadline}
    with progress("Validating"), deadline.cancelled_by_interrupt():
        result = nnclassify.validate(data, rows=rows, weight_decay=weight_decay, **options)
    _present(outputs, "Validation", data.name, views.validation_blocks(result), result.to_dict())


def predict(model: str, source: Data, path: Path | None, outputs: Outputs) -> None:
    if model == source.data == "-":
        raise InputError("the model and the data cannot both come from standard input")
    outputs.check([path], [source.data, model])
    if path:
        check_table_path(path)
    result = nnclassify.predict(
        nnclassify.load_model(model), source.data, format=source.format(source.header)
    )
    for note in result.notes:
        say(note)
    if result.scores is not None:
        say(f"Against the table's own labels, {views.right_answers(result.scores)}.")
    if path:
        write_table(path, result.sheet())
    if outputs.report:
        blocks = views.prediction_blocks(result)
        write_report(outputs.report, "Predictions", Path(source.data).name, blocks)
    if outputs.json:
        show_json(result.to_dict())
    elif not path:
        text = csv_text(result.sheet())
        print("\n".join(map(printable, text.split("\n"))) if sys.stdout.isatty() else text, end="")


def _read(source: Data, columns: Columns) -> "Dataset":
    data = nnclassify.read_dataset(
        source.data,
        target=columns.target,
        drop=columns.drop or (),
        format=source.format(source.header),
    )
    for note in data.notes:
        say(note)
    return data


def _settings(design: Design, data: "Dataset") -> dict[str, Any]:
    try:
        hidden = None if design.hidden is None else list(map(int, design.hidden.split(",")))
    except ValueError:
        raise InputError(
            f"--hidden takes sizes such as 12 or 16,8, or 0 for none, not {design.hidden!r}"
        ) from None
    costs = None if design.costs is None else nnclassify.read_costs(design.costs, data.classes)
    return vars(design) | {"hidden": hidden, "costs": costs}


def _present(
    outputs: Outputs,
    title: str,
    name: str,
    blocks: list[Block],
    document: dict[str, Any],
    draw: Callable[[], "Figure"] | None = None,
) -> None:
    """Write the files first, so that a closed pipe loses none of them."""
    if draw and (outputs.plot or outputs.report):
        figure = draw()
        blocks = [blocks[0], Picture("Convergence and confusion", figure), *blocks[1:]]
        if outputs.plot:
            save_figure(figure, outputs.plot)
    if outputs.report:
        write_report(outputs.report, title, Path(name).name, blocks)
    if outputs.json:
        show_json(document)
    else:
        show(blocks)
