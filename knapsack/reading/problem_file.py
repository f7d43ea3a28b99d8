"""Reading problems from a file of any kind that is known."""

import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, cast

from ...core.errors import InputError, unknown
from ...datasets import Source, TableFormat, TableSource, is_frame, read_source, resolve_sample
from ..problem import Items, Problem
from . import orlib
from .choices import Choices, Column
from .items import read_items

if TYPE_CHECKING:
    from pandas import DataFrame

LAYOUTS = ("table", *orlib.LAYOUTS)


def read_problems(
    path: TableSource,
    *,
    instance: int | str | None = None,
    capacities: Mapping[str, Any] | None = None,
    require: Items = (),
    exclude: Items = (),
    value_column: Column | None = None,
    name_column: Column | None = None,
    layout: str | None = None,
    format: TableFormat | None = None,
    quantity_column: Column | None = None,
    one_of: Column | Iterable[Column] = (),
    exactly_one_of: Column | Iterable[Column] = (),
    at_least: Mapping[str, Any] | None = None,
    min_items: int | None = None,
    max_items: int | None = None,
    ignore: Column | Iterable[Column] = (),
    limits_row: int | None = None,
    items_in: str | None = None,
    blank_amounts: str | None = None,
) -> list[Problem]:
    """Read the problem in a table of items, or the problems of an OR-Library file.

    A column is given by its heading, or by its position from 1. Columns headed Requires, Excludes
    and Mandatory are obeyed without being named.

    Args:
        path: A file, "-" for standard input, "sample:NAME", or a pandas DataFrame.
        instance: Read only this problem, by its position from 0 or by its name.
        capacities: Amounts by the resource's name. They override the file's.
        require: Items that must be chosen.
        exclude: Items that must not be chosen.
        value_column: The column of the values, where its heading does not say so.
        name_column: The column of the items' names, likewise.
        layout: "table", "mknap1", "mknap2" or "gk", where the file does not show it.
        format: How a table is written, where the file does not show it.
        quantity_column: The column with the most copies of each item, or "any".
        one_of: Columns that put items into groups, from each of which at most one is taken.
        exactly_one_of: Columns of groups from each of which exactly one item is taken.
        at_least: The least that must be used of some resources, by their names.
        min_items: The least number of items. Every copy counts.
        max_items: The greatest number of items. Every copy counts.
        ignore: Columns that are neither resources nor rules, whatever they look like.
        limits_row: The number of the row that holds the capacities, where its label is unusual.
        items_in: "rows" or "columns", where the headings do not show which way the items run.
        blank_amounts: "zero" or "refuse". By default a blank is 0, with a note, unless it is a
            weight, a volume or an item's only amount.

    Returns:
        The problems. Each has `notes` on what was assumed, and one from a table has the record of
        how it was read as `reading`.

    Raises:
        InputError: The file cannot be read, or leaves open something that changes the answer.
    """
    if layout not in (None, *LAYOUTS):
        raise unknown("layout", layout, LAYOUTS)
    choices = Choices(
        capacities=capacities or {},
        at_least=at_least or {},
        value_column=value_column,
        name_column=name_column,
        quantity_column=quantity_column,
        one_of=_listed(one_of),
        exactly_one_of=_listed(exactly_one_of),
        ignore=_listed(ignore),
        limits_row=limits_row,
        items_in=items_in,
        blank_amounts=blank_amounts,
        has_count=max_items is not None,
    )
    place, problems = _read(path, layout, format or TableFormat(), choices)
    if instance is not None:
        problems = [_pick(place, problems, instance)]
    require, exclude = _listed(require), _listed(exclude)
    return [
        each.varied(require=require, exclude=exclude, min_items=min_items, max_items=max_items)
        for each in problems
    ]


def read_problem(path: TableSource, **options: Any) -> Problem:
    """Return the one problem in a table of items or an OR-Library file.

    Args:
        path, **options: As for `read_problems`.

    Raises:
        InputError: `read_problems` refuses the file, or it holds several problems and `instance`
            does not choose one.
    """
    problems = read_problems(path, **options)
    if len(problems) > 1:
        raise InputError(f"{path}: holds {len(problems)} problems; choose one with instance=")
    return problems[0]


def _read(
    path: TableSource, layout: str | None, format: TableFormat, choices: Choices
) -> tuple[str, list[Problem]]:
    if is_frame(path):
        return "DataFrame", [read_items(cast("DataFrame", path), format, choices)]
    source = resolve_sample("knapsack", cast(Any, path))
    source = source if isinstance(source, Source) else read_source(source)
    text = "" if source.is_workbook or layout == "table" else source.text(format.charset)
    if layout not in orlib.LAYOUTS and not orlib.is_or_library(text):
        return source.name, [read_items(source, format, choices)]
    if choices.rule_columns:
        raise InputError(
            f"{source.name}: is no table, so it has no columns of quantities or groups"
        )
    problems = orlib.parse(source.name, text, layout)
    limits = {"capacities": choices.capacities, "at_least": choices.at_least}
    return source.name, [each.varied(**limits) for each in problems]  # pyright: ignore


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _pick(place: str, problems: list[Problem], instance: int | str) -> Problem:
    choices = {problem.name.upper(): problem for problem in problems}
    choices |= {str(index): problem for index, problem in enumerate(problems)}
    wanted = str(instance).strip().upper().removesuffix(".DAT")
    for name, problem in choices.items():
        if _unpadded(name) == _unpadded(wanted):
            return problem
    names = f"{problems[0].name} to {problems[-1].name}"
    raise InputError(
        f"{place}: has no instance {instance}; it has 0 to {len(problems) - 1}, {names}"
    )


def _unpadded(name: str) -> str:
    """WEISH01 and WEISH1 are one name."""
    return re.sub(r"(?<![0-9])0+(?=[0-9])", "", name)
