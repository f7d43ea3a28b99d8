"""A table of named items, with a column for the value and one for each resource."""

from collections.abc import Mapping
from decimal import Decimal
from pathlib import PurePath
from typing import Any

from ...core.errors import InputError
from ...datasets import Source, Table, TableFormat, read_table
from ...datasets.tables.cells import NO_NUMBER, heading_keys, parse_number, quoted
from ..problem import Number, Problem, check_size, exact

NAMES = ("name", "item", "item name", "project", "project name", "order", "product", "title", "id")
VALUES = ("value", "profit", "npv", "benefit", "return", "revenue", "margin", "utility", "score")
CAPACITY_LABELS = frozenset(["capacity", "capacities", "limit", "limits", "budget", "available"])


def read_items(
    source: Source,
    format: TableFormat | None,
    capacities: Mapping[str, Any],
    value_column: str | int | None,
    name_column: str | int | None,
) -> Problem:
    """The resources are the columns with a capacity, in the capacity row or in `capacities`."""
    chosen = [str(name) for name in (value_column, name_column) if name is not None]
    table = read_table(source, format, expect=(*NAMES, *VALUES, *chosen, *capacities))
    value = _value_column(table, value_column)
    limits = _capacity_row(table, value)
    items = table.take([row for row in range(len(table)) if row != limits])
    if not len(items):
        raise table.error("has no items")
    given = _given_capacities(table, capacities)
    stated = {} if limits is None else _stated_capacities(table, limits, {value, *given})
    amounts = dict(sorted((stated | given).items()))
    if not amounts:
        raise table.error("no capacity is given; add a row 'capacity', or --capacity NAME=AMOUNT")
    check_size(table.place, len(items), len(amounts))

    used = {value, *amounts}
    name = _name_column(items, used) if name_column is None else table.column(name_column)
    labels = [""] * len(items) if name is None else items.texts(name)
    problem = Problem(
        _numbers(items, value, signed=True),
        [_numbers(items, column) for column in amounts],
        list(amounts.values()),
        items=[label or f"row {row.number}" for label, row in zip(labels, items.rows, strict=True)],
        resources=[table.names[column] for column in amounts],
        name=PurePath(source.name).stem,
    )
    problem.notes = table.notes + [
        f"{table.where(column=column)}: has no capacity, so it limits nothing"
        for column in range(len(table.names))
        if column != name and column not in used and _has_numbers(items, column)
    ]
    return problem


def _value_column(table: Table, choice: str | int | None) -> int:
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


def _name_column(items: Table, used: set[int]) -> int | None:
    named = (items.find(name) for name in NAMES)
    worded = (column for column in range(len(items.names)) if items.non_numbers(column))
    return next((at for each in (named, worded) for at in each if at not in {None, *used}), None)


def _capacity_row(table: Table, value: int) -> int | None:
    """The row with a label such as "capacity" and no value. An item may be named Budget."""
    labelled = {row.number for row in table.split(*CAPACITY_LABELS)[1].rows}
    found = []
    for at, (number, cells) in enumerate(table.rows):
        cell = cells[value]
        if cell in NO_NUMBER or cell == "0" or number in labelled:
            labels = {label for text in cells for label in heading_keys(text)} & CAPACITY_LABELS
            if labels and (not parse_number(cell) or (cell == "0" and "capacity" in labels)):
                found.append(at)
            elif number in labelled:
                table.notes.append(f"{table.where(at)}: has a value, so it was taken for an item")
    if len(found) > 1:
        raise table.error("is a second row of capacities", found[1])
    return found[0] if found else None


def _stated_capacities(table: Table, row: int, skipped: set[int]) -> dict[int, Number]:
    amounts = {}
    for column, cell in enumerate(table.rows[row].cells):
        is_label = not CAPACITY_LABELS.isdisjoint(heading_keys(cell))
        if column in skipped or cell in NO_NUMBER or is_label:
            continue
        if parse_number(cell) or _has_numbers(table, column):
            pair = table.take([row - 1, row])  # an item too, so that another unit is refused
            amount = pair.decimals(column, missing=True)[1]
            amounts[column] = exact(amount, table.where(row, column))
    return amounts


def _given_capacities(table: Table, capacities: Mapping[str, Any]) -> dict[int, Number]:
    amounts = {}
    for name, amount in capacities.items():
        column, place = table.column(name), f"the capacity of {name}"
        if column in amounts:
            raise InputError(f"{place} is given twice")
        if isinstance(amount, str):
            amount = _typed_amount(table, column, amount, place)
        amounts[column] = exact(amount, place)
    return amounts


def _typed_amount(table: Table, column: int, text: str, place: str) -> Decimal:
    """An amount as typed in a command, where a point is a decimal point unless one says not."""
    number = parse_number(text.strip())
    if number is None:
        raise InputError(f"{place}: {quoted(text)} is not a number")
    if number.is_ambiguous and "," in text:
        raise InputError(f"{place}: {text} is ambiguous; use a decimal point and no separators")
    if number.unit and number.unit != table.unit(column):
        raise InputError(f"{place}: give {text} as a bare number, in the unit of its column")
    return next(iter(number.values.values()))


def _numbers(items: Table, column: int, *, signed: bool = False) -> list[Any]:
    """Floats are quicker to read, and keep every digit of a short number."""
    is_short = max(map(len, items.texts(column))) <= 15
    numbers: list[Any]
    numbers = items.floats(column, missing=False).tolist() if is_short else items.decimals(column)
    for row in {numbers.index(extreme(numbers)) for extreme in (min, max)}:
        exact(numbers[row], items.where(row, column), signed=signed)
    return numbers


def _has_numbers(table: Table, column: int) -> bool:
    return any(parse_number(cells[column]) for _, cells in table.rows[:20])
