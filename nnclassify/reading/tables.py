"""From files to labelled rows and cost matrices."""

import os
from collections import Counter
from collections.abc import Iterable
from typing import get_args

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.errors import InputError, unknown
from ...datasets import Table, TableFormat, TableSource, read_table, uci_set
from ..dataset import Dataset
from ..encoding import DateOrder
from ..limits import MAX_CLASSES, check_limit
from .columns import Declared, read_inputs
from .label import guess_label, why_no_label
from .values import texts

ColumnChoice = str | int
"""A column, by name or by position from 1."""
MOST_NAMED = 4
"""A message names at most this many other candidates for the label."""


def open_table(
    source: TableSource, format: TableFormat | None, expect: Iterable[str] = ()
) -> Table:
    """Read a file, a DataFrame, "-" for standard input, or "uci:NAME"."""
    if name := uci_name(source):
        from ...datasets import read_uci  # Its HTTP client is slow to load.

        return read_uci(name)
    return read_table(source, format, expect=expect)


def as_list(choices: ColumnChoice | Iterable[ColumnChoice]) -> list[ColumnChoice]:
    return [choices] if isinstance(choices, str | int) else list(choices)


def read_dataset(
    source: TableSource,
    *,
    target: ColumnChoice | None = None,
    drop: Iterable[ColumnChoice] = (),
    format: TableFormat | None = None,
    categorical: Iterable[ColumnChoice] = (),
    numeric: Iterable[ColumnChoice] = (),
    date_order: DateOrder | None = None,
) -> Dataset:
    """Read a table to train on.

    Columns are given by name or by position from 1.

    Args:
        source: Delimited text, a workbook, ARFF or KEEL; a DataFrame; "-" for standard input; or
            "uci:NAME".
        target: The label's column. By default it is guessed.
        drop: Columns to leave out.
        format: What the file does not settle by itself.
        categorical: Columns whose values are categories, even if they are numbers or dates.
        numeric: Columns whose values are numbers, even if they look like ids or codes. Words in
            them count as missing.
        date_order: "dmy" or "mdy", for dates such as 03/04/2025 that could be either.

    Returns:
        The labelled rows. Their `notes` say what was assumed, so show them to the user.

    Raises:
        InputError: The table cannot be read, lacks a named column, or has no usable label.
    """
    if date_order not in (None, *get_args(DateOrder)):
        raise unknown("date order", date_order, get_args(DateOrder))
    drop, categorical, numeric = map(as_list, (drop, categorical, numeric))
    named = [each for each in (target, *drop, *categorical, *numeric) if isinstance(each, str)]
    table = open_table(source, format, [name for name in named if not name.isdigit()])
    if name := uci_name(source):
        entry = uci_set(name)
        if target is None:
            target, drop = entry.label, drop + entry.dropped
        elif table.names[table.column(target)] not in entry.dropped:
            drop += entry.dropped
    categories, numbers = (set(map(table.column, each)) for each in (categorical, numeric))
    for column in categories & numbers:
        raise table.error("cannot be both --categorical and --numeric", column=column)
    label, inputs = _roles(table, target, drop)
    table = _labelled_rows(table, label)
    classes, labels = _classes(table, label)
    columns, notations = read_inputs(
        table, inputs, labels, Declared(categories, numbers, date_order)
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
        notations=notations,
        reading=table.reading(),
    )
    data.require_two_classes()
    return data


def read_costs(source: TableSource, classes: tuple[str, ...]) -> Floats:
    """Read what it costs to give each answer to an example of each class.

    Args:
        source: A file or a DataFrame. It has the true classes down its first column (or in its
            index), and the answers along its header.
        classes: The names of the classes, such as a data set's `classes`.

    Returns:
        The costs, with the rows and the columns in the order of `classes`.

    Raises:
        InputError: The rows or the columns do not name each class once, or a cost is no number.
    """
    table = read_table(source, TableFormat(header=True, keep_rows="all"))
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


def uci_name(source: TableSource) -> str | None:
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else ""
    return name if name.startswith("uci:") else None


def _roles(
    table: Table, target: ColumnChoice | None, drop: Iterable[ColumnChoice]
) -> tuple[int, list[int]]:
    """The label's column and the inputs' columns."""
    dropped = set(map(table.column, drop))
    for column in dropped:
        table.ignore(column, "dropped")
    kept = [column for column in range(len(table.names)) if column not in dropped]
    if len(kept) < 2:
        raise table.error("needs a column for the label and at least one more")
    for name, count in Counter(table.names[column] for column in kept).items():
        if count > 1:
            raise table.error(f"{count} columns are named {name!r}; rename them, or --drop some")
    label, reason, others = (
        guess_label(table, kept) if target is None else (table.column(target), "", [])
    )
    if label in dropped:
        raise table.error("is the label, so it cannot be dropped", column=label)
    listed = " or ".join(repr(table.names[column]) for column in others[:MOST_NAMED])
    if fault := why_no_label(table, label):
        cause = f"{fault}, so it cannot be the label of a classifier; choose one with --target"
        raise table.error(cause + f", such as {listed}" * bool(others), column=label)
    if reason:
        doubt = f", though it could be {listed}" * bool(others)
        table.guess(f"taken as the label, because {reason}{doubt}", "--target", column=label)
    table.use(label, "label", "")
    return label, [column for column in kept if column != label]


def _labelled_rows(table: Table, label: int) -> Table:
    if table.is_numeric(label):
        missing = np.isnan(table.floats(label))
    else:
        missing = np.equal(texts(table, label), np.array(None))
    if not (rows := np.flatnonzero(missing).tolist()):
        return table
    for row in rows:
        table.skip(row, "no label")
    more = f" and {len(rows) - 1} more" if len(rows) > 1 else ""
    table.notes.append(f"{table.where(rows[0], label)}: has no label; skipped this row{more}")
    return table.take(np.flatnonzero(~missing).tolist())


def _classes(table: Table, label: int) -> tuple[tuple[str, ...], Ints]:
    """The classes in order, and each row's. Among numbers, 1 and 1.0 are one class."""
    keys = table.floats(label) if table.is_numeric(label) else np.array(table.texts(label), object)
    _, firsts, labels = np.unique(keys, return_index=True, return_inverse=True)
    try:
        check_limit(len(firsts), MAX_CLASSES, "classes", "is this the label? See --target")
    except InputError as error:
        raise table.error(str(error), column=label) from None
    classes = tuple(str(table.rows[row].cells[label]) for row in firsts.tolist())
    spellings: dict[str, str] = {}
    for name, row in zip(classes, firsts.tolist(), strict=True):
        if (other := spellings.setdefault(name.casefold(), name)) != name:
            where = table.where(row, label)
            table.notes.append(f"{where}: took {name!r} and {other!r} as different classes")
    return classes, labels
