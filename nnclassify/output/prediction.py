"""Using a model on a table."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.files import StrPath
from ...datasets import Sheet, Table, TableFormat
from ..encoding import Column, Feature, TextFeature
from ..model import Model
from ..reading.columns import numbers, texts
from ..reading.tables import open_table
from ..scores import Scores


@dataclass(frozen=True)
class Prediction:
    """A model's answer for each row of a table."""

    classes: tuple[str, ...]
    rows: list[int] = field(repr=False)
    """Each row's number in its file, as an editor shows it."""
    probabilities: Floats = field(repr=False)
    scores: Scores | None
    """Against the table's own labels, if it has some that the model knows."""
    notes: list[str]

    @property
    def labels(self) -> list[str]:
        return [self.classes[answer] for answer in self.probabilities.argmax(axis=1)]

    def sheet(self) -> Sheet:
        def rows() -> Iterator[list[object]]:
            for row, label, chances in zip(self.rows, self.labels, self.probabilities, strict=True):
                yield [row, label, *chances.round(6).tolist()]

        columns = ["row", "prediction", *(f"p({name})" for name in self.classes)]
        return Sheet("Predictions", columns, rows())

    def to_dict(self) -> dict[str, Any]:
        return {
            "classes": list(self.classes),
            "rows": self.rows,
            "predictions": self.labels,
            "probabilities": self.probabilities.tolist(),
            "accuracy": None if self.scores is None else self.scores.accuracy,
        }


def predict(model: Model, source: StrPath, *, format: TableFormat | None = None) -> Prediction:
    """Classify a table's rows. Columns are matched by name, and others are ignored."""
    table = open_table(source, format, [feature.name for feature in model.features])
    places = _by_name(model, table) if table.has_header else _by_position(model, table)
    if missing := [repr(each.name) for each in model.features if each.name not in places]:
        needs = f"the model needs the column{'s' * (len(missing) > 1)} {', '.join(missing[:10])}"
        hint = "" if places else "; if the first row is data, give --no-header"
        raise table.error(f"{needs}, which the table lacks{hint}")
    columns = {each.name: _read(each, table, places[each.name]) for each in model.features}
    chances = model.probabilities(columns, len(table))
    scores = (
        _scores(model, table, places[model.target], chances) if model.target in places else None
    )
    return Prediction(
        model.classes, [row.number for row in table.rows], chances, scores, table.notes
    )


def _by_name(model: Model, table: Table) -> dict[str, int]:
    """A column of the very name, or else one that differs in case or spacing alone."""
    wanted = [*(feature.name for feature in model.features), model.target]
    exact = {name: table.column(name) for name in wanted if name in table.names}
    near = {name: table.find(name) for name in wanted if name not in exact}
    taken = {None, *exact.values()}
    return exact | {name: at for name, at in near.items() if at is not None and at not in taken}


def _by_position(model: Model, table: Table) -> dict[str, int]:
    """Without a header, the columns are those of the training table, with or without its label."""
    for names in (model.layout, [name for name in model.layout if name != model.target]):
        if len(names) == len(table.names):
            return {name: position for position, name in enumerate(names)}
    features = [name for name in model.layout if name != model.target]
    raise table.error(
        f"has no header and {len(table.names)} columns, so they cannot be matched to the model's "
        f"{len(features)}: {', '.join(map(repr, features[:12]))}{', ...' * (len(features) > 12)}"
    )


def _read(feature: Feature, table: Table, column: int) -> Column:
    if not isinstance(feature, TextFeature):
        return numbers(table, column)
    cells, known = texts(table, column), {None, *feature.categories}
    if strangers := [row for row, cell in enumerate(cells) if cell not in known]:
        table.notes.append(
            f"{table.where(strangers[0], column)}: the model does not know the category "
            f"{cells[strangers[0]]!r:.40}; {len(strangers)} such cell(s) count as average"
        )
    return cells


def _scores(model: Model, table: Table, column: int, chances: Floats) -> Scores | None:
    places = {name: place for place, name in enumerate(model.classes)}
    cells = table.labels(column)
    labels = np.array([places.get(cell or "", -1) for cell in cells])
    if strangers := [row for row, cell in enumerate(cells) if cell and cell not in places]:
        table.notes.append(
            f"{table.where(strangers[0], column)}: the model does not know the class "
            f"{cells[strangers[0]]!r:.40}; {len(strangers)} such row(s) are not scored"
        )
    known = labels >= 0
    if not known.any():
        return None
    return Scores.of(model.classes, labels[known], chances[known].argmax(axis=1))
