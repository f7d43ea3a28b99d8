"""The columns of the estimator's data frames. Text is read as a file's cells are."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import InputError, unknown
from ...datasets import Table, TableFormat, read_table
from ...datasets.tables.notation import mark_shown
from ..encoding import Column, Feature, Notation, NumberFeature, TextFeature
from .columns import Declared, has_id_name, read_input
from .new_rows import read_feature

Chosen = Sequence[str | int] | None
"""Columns by name, or by position from 0."""
_FILE_WORDS = {
    "--numeric": "numeric=",
    "--categorical": "categorical=",
    "--date-order": "pandas.to_datetime",
}
"""What stands for each option of the command in a warning."""


def training_columns(
    frame: pd.DataFrame, categorical: Chosen, numeric: Chosen
) -> tuple[dict[str, Column], dict[str, Notation]]:
    """The values and notations of the columns that are no ids, by name."""
    categories, numbers = _names(frame, categorical), _names(frame, numeric)
    if both := categories & numbers:
        raise InputError(f"the column {min(both)!r} cannot be both categorical and numeric")
    columns, notations = {}, {}
    for name in map(str, frame):
        cells: Any = frame[name]
        if name in categories or (cells.dtype == "category" and name not in numbers):
            columns[name] = _texts(cells)
        elif pd.api.types.is_numeric_dtype(cells):
            values = _floats(cells)
            if name not in numbers and frame.shape[1] > 1 and has_id_name(name, values):
                _warn(f"the column {name!r} looks like an id, so it is left out; numeric= keeps it")
            else:
                columns[name] = values
        else:
            with _table_of(cells) as table:
                values, notations[name] = read_input(
                    table, 0, Declared(numeric=[0] * (name in numbers))
                )
            columns[name] = _texts(cells) if values.dtype == object else values
    return columns, notations


def new_columns(frame: pd.DataFrame, features: Sequence[Feature]) -> dict[str, Column]:
    """The values of each feature, in the form that it was fitted to."""
    columns = {}
    for feature in features:
        cells: Any = frame[feature.name]
        plain = isinstance(feature, NumberFeature) and feature.unit != "%"
        if isinstance(feature, TextFeature):
            columns[feature.name] = values = _texts(cells)
            if feature.categories and all(feature.position(text) < 0 for text in set(values)):
                _warn(f"the column {feature.name!r} holds no category that the model knows")
        elif plain and pd.api.types.is_numeric_dtype(cells):
            columns[feature.name] = _floats(cells)
        else:
            with _table_of(cells) as table:
                columns[feature.name] = read_feature(feature, table, 0)
    return columns


def _names(frame: pd.DataFrame, chosen: Any) -> set[str]:
    names, known = set(), list(frame)
    for each in () if chosen is None else [chosen] if isinstance(chosen, str | int) else chosen:
        if isinstance(each, Integral) and not isinstance(each, bool):
            if not 0 <= int(each) < len(known):
                raise InputError(f"there is no column {each}; they are 0 to {len(known) - 1}")
            each = known[int(each)]
        if each not in known:
            raise unknown("column", each, map(str, known))
        names.add(each)
    return names


@contextmanager
def _table_of(cells: Any) -> Iterator[Table]:
    """A table of one column, whose notes become warnings."""
    table = read_table(cells.to_frame(), TableFormat(keep_rows="all"))
    # Python's users write a decimal point, unless their numbers prove a comma.
    yield replace(table, decimal=mark_shown(table.texts(0)) or "point")
    for note in table.notes:
        for option, words in _FILE_WORDS.items():
            note = note.replace(f"{option} 1", option).replace(option, words)
        _warn(note)


def _texts(cells: Any) -> Column:
    return np.array([None if pd.isna(cell) else str(cell) for cell in cells], dtype=object)


def _floats(cells: Any) -> Column:
    if cells.dtype.kind == "c" or np.isinf(values := cells.to_numpy(float, na_value=np.nan)).any():
        raise InputError(f"the column {cells.name!r} holds infinity or a complex number")
    return values


def _warn(message: str) -> None:
    warnings.warn(message, UserWarning, stacklevel=4)
