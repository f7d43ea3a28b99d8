"""From files to labelled rows and cost matrices."""

import os
from collections import Counter
from collections.abc import Iterable

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.errors import InputError
from ...core.files import StrPath
from ...datasets import Table, TableFormat, read_table, read_uci, uci_set
from ..dataset import Dataset
from ..limits import MAX_CLASSES, check_limit
from .columns import choose_label, holds_numbers, is_id, numbers, texts, why_no_label

Choice = str | int
"""A column, by name or by position from 1."""


def open_table(source: StrPath, format: TableFormat | None, expect: Iterable[str] = ()) -> Table:
    """A file, "-" for standard input, or "uci:NAME"."""
    if _is_uci(source):
        return read_uci(os.fspath(source))
    return read_table(source, format, expect=expect)


def read_dataset(
    source: StrPath,
    *,
    target: Choice | None = None,
    drop: Iterable[Choice] = (),
    format: TableFormat | None = None,
) -> Dataset:
    """Read a table to train on. Show the result's `notes` to the user.

    Args:
        source: Delimited text, a workbook, ARFF or KEEL; "-" for standard input; or "uci:NAME".
        target: The label's column, by name or by position from 1. By default it is guessed.
        drop: Columns to leave out.
    """
    drop = [drop] if isinstance(drop, str | int) else list(drop)
    named = [choice for choice in (target, *drop) if isinstance(choice, str)]
    table = open_table(source, format, [name for name in named if not name.isdigit()])
    if _is_uci(source):
        entry = uci_set(os.fspath(source))
        if target is None:
            target, drop = entry.label, drop + entry.dropped
        elif table.names[table.column(target)] not in entry.dropped:
            drop += entry.dropped
    label, features = _roles(table, target, drop)
    table = _labelled_rows(table, label)
    classes, labels = _classes(table, label)
    columns = {
        table.names[column]: (numbers if holds_numbers(table, column) else texts)(table, column)
        for column in features
    }
    table.notes.extend(
        f"{table.where(column=column)}: looks like an id, which says nothing about new rows; "
        f"leave it out with --drop {column + 1}"
        for column in features
        if is_id(table, column)
    )
    data = Dataset(
        name=table.place,
        columns=columns,
        labels=labels,
        weights=np.ones(len(labels)),
        classes=classes,
        target=table.names[label],
        layout=tuple(table.names),
        notes=tuple(table.notes),
    )
    data.require_two_classes()
    return data


def read_costs(source: StrPath, classes: tuple[str, ...]) -> Floats:
    """A cost matrix: true classes down the first column, and answers along the header."""
    table = read_table(source, TableFormat(header=True))
    rows, answers = table.texts(0), list(table.names[1:])
    for found, where in (
        (rows, "down the first column"),
        (answers, "in the header, from column 2"),
    ):
        if sorted(found) != sorted(classes):
            wanted = ", ".join(map(repr, classes))
            raise table.error(f"a cost matrix must name each class once {where}: {wanted}")
    costs = np.array([table.floats(answers.index(name) + 1, missing=False) for name in classes])
    return costs.T[[rows.index(name) for name in classes]]


def _is_uci(source: StrPath) -> bool:
    return os.fspath(source).startswith("uci:")


def _roles(table: Table, target: Choice | None, drop: Iterable[Choice]) -> tuple[int, list[int]]:
    """The label's column and the features' columns."""
    dropped = set(map(table.column, drop))
    kept = [column for column in range(len(table.names)) if column not in dropped]
    if len(kept) < 2:
        raise table.error("needs a column for the label and at least one more")
    for name, count in Counter(table.names[column] for column in kept).items():
        if count > 1:
            raise table.error(f"{count} columns are named {name!r}; rename them, or --drop some")
    label, reason = choose_label(table, kept) if target is None else (table.column(target), None)
    if label in dropped:
        raise table.error("is the label, so it cannot be dropped", column=label)
    if fault := why_no_label(table, label):
        cause = f"{fault}, so it cannot be the label of a classifier; choose one with --target"
        raise table.error(cause, column=label)
    if reason:
        table.notes.append(
            f"{table.where(column=label)}: taken as the label, because {reason}; "
            "--target chooses another"
        )
    return label, [column for column in kept if column != label]


def _labelled_rows(table: Table, label: int) -> Table:
    missing = np.equal(texts(table, label), np.array(None))
    if table.is_numeric(label):
        missing |= np.isnan(table.floats(label))
    if not missing.any():
        return table
    first, count = int(missing.argmax()), int(missing.sum())
    more = f" and {count - 1} more" if count > 1 else ""
    table.notes.append(f"{table.where(first, label)}: has no label; skipped this row{more}")
    return table.take(np.flatnonzero(~missing).tolist())


def _classes(table: Table, label: int) -> tuple[tuple[str, ...], Ints]:
    """The classes in order, and each row's. Among numbers, 1 and 1.0 are one class."""
    cells = table.texts(label)
    keys = table.floats(label) if table.is_numeric(label) else np.array(cells, dtype=object)
    _, firsts, labels = np.unique(keys, return_index=True, return_inverse=True)
    classes = tuple(cells[row] for row in firsts)
    try:
        check_limit(len(classes), MAX_CLASSES, "classes", "is this the label? See --target")
    except InputError as error:
        raise table.error(str(error), column=label) from None
    spellings: dict[str, str] = {}
    for name in classes:
        if (other := spellings.setdefault(name.casefold(), name)) != name:
            where = table.where(cells.index(name), label)
            table.notes.append(f"{where}: took {name!r} and {other!r} as different classes")
    return classes, labels
