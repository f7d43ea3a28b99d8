"""Using a model on a table."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.arrays import Floats
from ...datasets import ReadingRecord, Sheet, Table, TableFormat, TableSource
from ...datasets.tables.cells import quoted
from ..encoding import plain_spelling
from ..model import Model
from ..reading.new_rows import match_columns, open_every_row, read_feature
from ..reading.tables import ColumnChoice, as_list
from ..scores import Scores

if TYPE_CHECKING:
    from pandas import DataFrame

DIGITS = 6
"""The decimals of a probability in a table."""


@dataclass(frozen=True)
class Prediction:
    """A model's answer for each row of a table."""

    classes: tuple[str, ...]
    """The model's classes, in the order of the probabilities."""
    rows: list[int] = field(repr=False)
    """Each row's number in its file, as an editor shows it."""
    probabilities: Floats = field(repr=False)
    """A row for each row of the table, and a column for each class."""
    scores: Scores | None
    """How the answers compare with the table's own labels, if it has some that the model knows."""
    notes: list[str]
    """What was assumed or looks wrong, for the user to see."""
    kept: dict[str, list[Any]] = field(default_factory=dict, repr=False)
    """The columns that were carried through, by name."""
    reading: ReadingRecord | None = field(default=None, repr=False)
    """How the table was read."""

    @property
    def labels(self) -> list[str]:
        """The likeliest class of each row."""
        return [self.classes[answer] for answer in self.probabilities.argmax(axis=1)]

    def sheet(self) -> Sheet:
        """Return a table of each row's number, its kept cells, its class and its probabilities."""

        def rows() -> Iterator[list[object]]:
            leading = zip(self.rows, *self.kept.values(), self.labels, strict=True)
            for cells, chances in zip(leading, self.probabilities, strict=True):
                yield [*cells, *chances.round(DIGITS).tolist()]

        row, *answers = own = ["row", "prediction", *(f"p({name})" for name in self.classes)]
        kept = [f"{name} (input)" if name in own else name for name in self.kept]
        return Sheet("Predictions", [row, *kept, *answers], rows())

    def to_frame(self) -> "DataFrame":
        """Return the table of `sheet` as a DataFrame."""
        return self.sheet().to_frame()

    def to_frames(self) -> dict[str, "DataFrame"]:
        """Return the DataFrame "Predictions", and with `scores` also "Classes" and "Confusion"."""
        sheets = [self.sheet(), *(self.scores.sheets() if self.scores else ())]
        return {sheet.name: sheet.to_frame() for sheet in sheets}

    def to_dict(self) -> dict[str, Any]:
        """Return what `nnclassify predict --json` prints."""
        return {
            "classes": list(self.classes),
            "rows": self.rows,
            "kept": self.kept,
            "predictions": self.labels,
            "probabilities": self.probabilities.tolist(),
            "accuracy": None if self.scores is None else self.scores.accuracy,
            "notes": self.notes,
            "reading": self.reading and self.reading.to_dict(),
        }


def predict(
    model: Model,
    source: TableSource,
    *,
    format: TableFormat | None = None,
    keep: ColumnChoice | Iterable[ColumnChoice] = (),
) -> Prediction:
    """Classify every row of a table.

    Args:
        model: What `train` or `load_model` gave.
        source: A file, a DataFrame, "-" for standard input, or "uci:NAME". Its columns are matched
            by name, and others are ignored.
        format: What the file does not settle by itself.
        keep: Columns to carry through to the answers, by name or by position from 1.

    Returns:
        The class and the probabilities of each row, and scores if the table has labels.

    Raises:
        InputError: The table lacks a column, or holds a value that cannot be read or converted.
    """
    table = open_every_row(source, format, model)
    places = match_columns(model, table)
    kept = _kept(table, as_list(keep))
    columns = {each.name: read_feature(each, table, places[each.name]) for each in model.features}
    chances = model.probabilities(columns, len(table))
    label = places.get(model.target)
    scores = None if label is None else _scores(model, table, label, chances)
    return Prediction(
        model.classes, table.row_numbers, chances, scores, table.notes, kept, table.reading()
    )


def _kept(table: Table, choices: list[ColumnChoice]) -> dict[str, list[Any]]:
    """The cells as they were written, so that an id such as 007 stays whole."""
    kept = {}
    for column in dict.fromkeys(map(table.column, choices)):
        name = table.names[column]
        table.use(column, "kept", "")
        kept[f"{name} ({column + 1})" if name in kept else name] = table.texts(column)
    return kept


def _scores(model: Model, table: Table, column: int, chances: Floats) -> Scores | None:
    if table.unreadable(column):
        table.ignore(column, "has cells that cannot be read")
        return None
    table.use(column, "label", "")
    cells = table.labels(column)
    exact = {name: place for place, name in enumerate(model.classes)}
    plain = {plain_spelling(name): place for name, place in exact.items()}
    places = {
        cell: exact.get(cell, plain.get(plain_spelling(cell), -1)) for cell in set(cells) if cell
    }
    labels = np.array([places.get(cell or "", -1) for cell in cells])
    if strangers := [row for row, cell in enumerate(cells) if cell and places[cell] < 0]:
        table.notes.append(
            f"{table.where(strangers[0], column)}: the model does not know the class "
            f"{quoted(cells[strangers[0]] or '')}; {len(strangers)} such row(s) are not scored"
        )
    known = labels >= 0
    if not known.any():
        return None
    return Scores.of(model.classes, labels[known], chances[known].argmax(axis=1))
