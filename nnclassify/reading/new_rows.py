"""A table of new rows, read as the model's training table was."""

from dataclasses import replace
from typing import cast

import numpy as np

from ...datasets import Source, Table, TableFormat, TableSource, is_frame, read_source
from ...datasets.tables.cells import Row, Stored, quoted, split_heading
from ...datasets.tables.units import factor
from ..encoding import Column, DateFeature, Feature, NumberFeature, TextFeature
from ..model import Model
from .tables import open_table, uci_name
from .values import Dates, Numbers, texts

FAR = 5.0
"""A column whose typical value is so many standard deviations from the trained mean is suspect."""
PER_CENT = 100
_LISTED = 10


def open_every_row(source: TableSource, format: TableFormat | None, model: Model) -> Table:
    """A table in which a sparse or blank row is one more case to answer, and not a footnote."""
    format = format or TableFormat()
    if not format.keep_rows:
        format = replace(format, keep_rows="all")
    expected = [feature.name for feature in model.features]
    if is_frame(source) or uci_name(source):
        return open_table(source, format, expected)
    file = read_source(cast("Source", source))
    table = open_table(file, format, expected)
    blank = [Row(number, [""] * len(table.names)) for number in _blank_rows(table, file, format)]
    return replace(table, rows=sorted([*table.rows, *blank])) if blank else table


def _blank_rows(table: Table, file: Source, format: TableFormat) -> list[int]:
    """The rows of empty cells among the data. A line with nothing at all on it is only spacing."""
    record, numbers = table.reading(), table.row_numbers
    first = (record.header_row or numbers[0]) + 1
    gaps = set(range(first, numbers[-1])) - {*numbers, *(each.row for each in record.skipped_rows)}
    if not gaps or file.is_workbook:
        return sorted(gaps)
    lines = file.text(format.charset).split("\n")
    marks = f'"{table.delimiter or ""}'
    return [at for at in sorted(gaps) if (line := lines[at - 1]) and not line.strip(marks)]


def match_columns(model: Model, table: Table) -> dict[str, int]:
    """The table's column for each feature, and for the label if it is there."""
    places = _by_name(model, table) if table.has_header else _by_position(model, table)
    if missing := [repr(each.name) for each in model.features if each.name not in places]:
        needs = (
            f"the model needs the column{'s' * (len(missing) > 1)} {', '.join(missing[:_LISTED])}"
        )
        hint = "" if places else "; if the first row is data, give --no-header"
        raise table.error(f"{needs}, which the table lacks{hint}")
    return places


def read_feature(feature: Feature, table: Table, column: int) -> Column:
    """A column in the form that the feature was fitted to. Whatever is doubtful gets a note."""
    if isinstance(feature, TextFeature):
        values = _categories(feature, table, column)
        table.use(column, "category", "")
        empty = None not in feature.categories and not any(values)
    elif isinstance(feature, DateFeature):
        dates = Dates(table, column)
        values = dates.values(dates.order(feature.date_order))
        table.use(column, "date or time", "")
        empty = np.isnat(values).all()
    else:
        values = _numbers(feature, table, column)
        empty = np.isnan(values).all()
    if empty:
        table.notes.append(
            f"{table.where(column=column)}: is empty, so every row gets the training table's "
            "typical value, and the answers are less sure"
        )
    return values


def _by_name(model: Model, table: Table) -> dict[str, int]:
    """A column of the very name, or else one that differs in case, spacing or unit alone."""
    wanted = [*(feature.name for feature in model.features), model.target]
    places = {name: table.column(name) for name in wanted if name in table.names}
    for name in wanted:
        column = None if name in places else table.find(name)
        stem, unit = split_heading(name)
        if name not in places and column is None and unit:
            column = table.find(stem)
            theirs = "" if column is None else table.column_unit(column)
            column = column if theirs and factor(theirs, unit) else None
        if column is not None and column not in places.values():
            places[name] = column
    return places


def _by_position(model: Model, table: Table) -> dict[str, int]:
    """Without a header, the columns are those of the training table, with or without its label."""
    others = [name for name in model.layout if name != model.target]
    for names in (model.layout, others):
        if len(names) == len(table.names):
            return {name: position for position, name in enumerate(names)}
    listed = ", ".join(map(repr, others[:_LISTED])) + ", ..." * (len(others) > _LISTED)
    raise table.error(
        f"has no header and {len(table.names)} columns, so they cannot be matched to the model's "
        f"{len(others)}: {listed}"
    )


def _categories(feature: TextFeature, table: Table, column: int) -> Column:
    cells = texts(table, column)
    unknown = {cell for cell in set(cells) if cell is not None and feature.position(cell) < 0}
    if strangers := [row for row, cell in enumerate(cells) if cell in unknown]:
        table.notes.append(
            f"{table.where(strangers[0], column)}: the model does not know the category "
            f"{quoted(cells[strangers[0]])}; {len(strangers)} such cell(s) count as average"
        )
    return cells


def _numbers(feature: NumberFeature, table: Table, column: int) -> Column:
    numbers, where = Numbers(table, column), table.where(column=column)
    shown = numbers.unit
    trained = feature.unit or split_heading(feature.name)[1]
    if trained == "%" and feature.unit is None and any("%" in cell for cell in table.texts(column)):
        trained = ""  # Whatever the heading said, a workbook's 95% may have been read as 0.95.
    values = numbers.floats(trained or shown)
    table.use(column, "number", trained or shown)
    if {shown, trained} == {"%", ""}:
        return _as_trained_shares(feature, values, shown, table, column)
    far = feature.strangeness(values) > FAR
    if shown and not trained and feature.unit is not None:
        cause = f"is in {shown}, but the training table showed no unit"
        if far:
            raise table.error(f"{cause}, and its values were very different", column=column)
        table.notes.append(f"{where}: {cause}; took that to be the same")
    elif far:
        table.notes.append(
            f"{where}: its values lie far from those of the training table; is its unit the same?"
        )
    return values


def _as_trained_shares(
    feature: NumberFeature, values: Column, shown: str, table: Table, column: int
) -> Column:
    """Where only one table shows %, the other's 95% may be 95 or 0.95. The values settle it."""
    if shown:
        is_fraction = abs(feature.fill) <= 1 and feature.strangeness(np.array([PER_CENT])) > FAR
        typed = not any(isinstance(cell, Stored) for cell in table.rows[0].cells)
        if feature.unit is None and typed:
            # Version 1 kept no unit, so its table may have held small shares such as 0.5%.
            is_fraction = is_fraction and feature.strangeness(values) > FAR
        scale = 1 / PER_CENT if is_fraction else 1
        message = f"was not in % in training; judging by the values, took 50% as {50 * scale:g}"
    else:
        is_fraction = not (np.abs(values) > 1).any() and feature.fill > FAR and values.any()
        scale = PER_CENT if is_fraction else 1
        message = f"was in % in training; judging by the values, took 0.5 as {0.5 * scale:g}%"
    if not np.isnan(values).all():
        table.notes.append(f"{table.where(column=column)}: {message}")
    return values * scale
