"""A table of named items, with a column for the value and one for each resource."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.errors import InputError
from ...datasets import Source, Table, TableError, TableFormat, read_table
from ...datasets.tables.body import Reserve
from ...datasets.tables.cells import heading_keys, is_word, key, quoted
from ...datasets.tables.format import kept_rows
from ..amounts import exact
from ..problem import Problem, check_size
from .choices import Choices, Column
from .limits import GLANCE, Limits, read_limits, unit_of
from .rule_columns import read_rules, role_by_heading
from .special_rows import RowSorter, looks_special
from .vocabulary import IDS, NAMES, SIZE_WORDS, VALUES, words_of

if TYPE_CHECKING:
    from pandas import DataFrame

SMALL_FILE, SMALL_FRAME = 500_000, 10_000
"""Up to so many bytes or rows, every row's label is looked at before summaries are sought."""
MANY_ITEMS = 1000
"""In a longer column, numbers show sooner than its text does that no cell is blank."""
BLANKS = frozenset(["", "-", "--", "\u2013", "\u2014"])
"""These can mean that an item uses none of a resource. A "?" or "n/a" cannot."""


def read_items(source: "Source | DataFrame", format: TableFormat, choices: Choices) -> Problem:
    """Read a problem from a table. The resources are the columns that have a limit."""
    table = _table(source, format, choices)
    value = _value_column(table, choices.value_column)
    ignored = set(map(table.column, choices.ignore))
    named = {value, *ignored, *map(table.column, choices.rule_columns)}
    limited = set(map(table.column, [*choices.capacities, *choices.at_least]))
    name = _name_column(table, choices.name_column, named | limited)
    sorter = RowSorter(table, value, name, kept_rows(format))
    rows = sorter.sort(choices.limits_row, has_capacities=bool(choices.capacities))
    if not len(items := rows.items):
        raise table.error("has no items")
    values = _values(items, value)

    taken = named | ({name} if name is not None else set())
    ids = {at for at, heading in enumerate(table.names) if key(heading) in IDS}
    limits = read_limits(rows, taken | ids, choices.capacities, choices.at_least)
    if not limits.columns and not choices.has_count:
        raise table.error(
            "no capacity is given; add a row 'capacity', or give --capacity NAME=AMOUNT "
            "or --limits-row N"
        )
    check_size(table.place, len(items), len(limits.columns))
    weights = _weights(items, limits, choices.blank_amounts)
    free = [at for at in range(len(table.names)) if at not in taken and at not in limits.columns]
    labels = [""] * len(items) if name is None else items.texts(name)
    resources = [table.names[column] for column in limits.columns]
    problem = Problem(
        values,
        weights,
        [limits.capacities.get(column) for column in limits.columns],
        items=[label or f"row {n}" for label, n in zip(labels, items.row_numbers, strict=True)],
        resources=resources,
        name=PurePath(source.name).stem if isinstance(source, Source) else "",
        at_least={table.names[column]: least for column, least in limits.minimums.items()},
        **read_rules(items, name, free, choices),
    )
    for column in ignored:
        items.ignore(column, "given to --ignore")
    for column in limits.columns:
        items.use(column, "resource", unit_of(items, column))
    items.use(value, "value")
    if name is not None:
        items.use(name, "name", "")
    problem.notes, problem.reading = list(table.notes), table.reading()
    return problem


def _table(source: "Source | DataFrame", format: TableFormat, choices: Choices) -> Table:
    """Read the table, and turn it if the items run across the columns."""
    chosen = (choices.value_column, choices.name_column, *choices.rule_columns)
    expect = (*NAMES, *VALUES, *(str(c) for c in chosen if c is not None), *choices.capacities)

    def read(reserve: Reserve | None) -> Table:
        table = read_table(source, format, expect=expect, reserve=reserve)
        if choices.items_in is None and _runs_across(table, choices.value_column):
            table.guess("the items were taken to run across the columns", "--items-in rows")
        elif choices.items_in != "columns":
            return table
        return table.transposed(reserve)

    if (
        len(source.content) > SMALL_FILE
        if isinstance(source, Source)
        else len(source) > SMALL_FRAME
    ):
        return read(None)
    try:
        return read(looks_special)
    except TableError as error:
        # A "Total" that is not the sum of all items may be the sum of the chosen ones.
        with suppress(InputError):
            table = read(lambda cells: looks_special(cells) or _is_total(cells))
            sorter = RowSorter(table, _value_column(table, choices.value_column), None, ())
            totals = [at for at, (_, cells) in enumerate(table.rows) if _is_total(cells)]
            if totals and all(map(sorter.adds_up_choices, totals)):
                return table
        raise error from None


def _is_total(cells: Sequence[str]) -> bool:
    return key(next(filter(is_word, cells), "")) in ("total", "totals", "sum")


def _runs_across(table: Table, choice: Column | None) -> bool:
    """Whether the value's heading stands in the first column, and not in the header."""
    if isinstance(choice, int) or str(choice).isdigit():
        return False
    wanted = set(map(key, VALUES if choice is None else [choice]))
    if table.has_header and any(wanted & heading_keys(name) for name in table.names):
        return False
    return any(wanted & heading_keys(cell) for cell in set(table.texts(0)))


def _value_column(table: Table, choice: Column | None) -> int:
    if choice is not None:
        return table.column(choice)
    found = list(dict.fromkeys(at for name in VALUES if (at := table.find(name)) is not None))
    if len(found) > 1 and table.find("value") is None:
        both = " or ".join(quoted(table.names[column]) for column in found[:2])
        raise table.error(f"the value could be {both}; choose with --value-column")
    try:
        return table.require(*VALUES)
    except InputError as error:
        raise InputError(f"{error}; choose one with --value-column") from None


def _name_column(table: Table, choice: Column | None, taken: set[int]) -> int | None:
    if choice is not None:
        return table.column(choice)
    head = table.take(range(min(len(table), GLANCE)))
    named = (table.find(name) for name in NAMES)
    worded = (
        column
        for column, heading in enumerate(table.names)
        if 2 * len(head.non_numbers(column)) >= len(head) and not role_by_heading(heading)
    )
    return next((at for each in (named, worded) for at in each if at not in {None, *taken}), None)


def _values(items: Table, column: int) -> list[Any]:
    try:
        return _numbers(items, column, items.column_unit(column))
    except TableError as error:
        if error.cause != "the value is missing":
            raise
        raise InputError(f"{error}; if the row holds the limits, give --limits-row") from None


def _weights(items: Table, limits: Limits, blank_amounts: str | None) -> list[list[Any]]:
    """Read what the items use. A blank can be a zero where the item has some other amount."""
    blanks = {column: _blank_rows(items, column) for column in limits.columns}
    bare = set.intersection(*blanks.values()) if blanks else set()
    weights = []
    for column, rows in blanks.items():
        is_size = not SIZE_WORDS.isdisjoint(words_of(items.names[column]))
        doubtful = {"zero": set(), "refuse": rows}.get(
            blank_amounts or "", rows if is_size else bare
        )
        if doubtful:
            cause = "the value is missing; if the item uses none, give --blank-amounts zero"
            raise items.error(cause, min(doubtful), column)
        if rows and blank_amounts is None:
            more = f", like {len(rows) - 1:,} more in its column" if len(rows) > 1 else ""
            items.guess(
                f"is blank and was taken as 0{more}", "--blank-amounts refuse", min(rows), column
            )
        filled = items.take([at for at in range(len(items)) if at not in rows]) if rows else items
        amounts = _numbers(filled, column, unit_of(items, column)) if len(filled) else []
        if rows:
            numbers = iter(amounts)
            amounts = [0 if at in rows else next(numbers) for at in range(len(items))]
        weights.append(amounts)
    _check_signs_and_sizes(items, limits, weights)
    return weights


def _check_signs_and_sizes(items: Table, limits: Limits, weights: list[list[Any]]) -> None:
    """Notice costs that are written as negative numbers, and a capacity in a larger unit."""
    for column, amounts in zip(limits.columns, weights, strict=True):
        capacity = limits.capacities.get(column)
        if capacity is None:
            continue
        if min(amounts) < 0 and max(amounts) <= 0 <= capacity:
            cause = "no amount is positive, and a negative one adds to the capacity"
            if not limits.minimums and all(max(each) <= 0 for each in weights):
                raise items.error(f"{cause}; write costs as positive numbers", column=column)
            items.notes.append(f"{items.where(column=column)}: {cause}, so it limits nothing")
        elif 0 < capacity < min(amounts):
            place = items.where(column=column)
            items.notes.append(f"{place}: no item fits; is the capacity in the same unit?")


def _blank_rows(items: Table, column: int) -> set[int]:
    with suppress(InputError):
        if len(items) > MANY_ITEMS and not np.isnan(items.floats(column)).any():
            return set()
    return {row for row, cell in enumerate(items.texts(column)) if cell in BLANKS}


def _numbers(items: Table, column: int, unit: str) -> list[Any]:
    numbers = items.decimals(column, unit=unit)
    for row in {numbers.index(extreme(numbers, key=abs)) for extreme in (min, max)}:
        exact(numbers[row], items.where(row, column), signed=True)
    return numbers
