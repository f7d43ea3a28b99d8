"""Reading problems from a file of any kind that is known."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from ...core.errors import InputError, unknown
from ...core.files import StrPath
from ...datasets import TableFormat, read_source, resolve_sample
from ..problem import Item, Problem
from . import orlib
from .items import read_items

LAYOUTS = ("table", *orlib.LAYOUTS)


def read_problems(
    path: StrPath,
    *,
    instance: int | str | None = None,
    capacities: Mapping[str, Any] | None = None,
    require: Iterable[Item] = (),
    exclude: Iterable[Item] = (),
    value_column: str | int | None = None,
    name_column: str | int | None = None,
    layout: str | None = None,
    format: TableFormat | None = None,
) -> list[Problem]:
    """The problems of a table of items, or of an OR-Library file.

    Args:
        path: A file, "-" for standard input, or "sample:NAME".
        instance: Only this one, by its position from 0 or by its name.
        capacities: Amounts by the resource's name. They override the file's.
        require: Items that must be chosen.
        exclude: Items that must be left.
        value_column: By name or from 1, where its heading does not say so.
        name_column: Likewise.
        layout: "table", "mknap1", "mknap2" or "gk", where the file does not show it.
        format: How a table is written, where the file does not show it.
    """
    if layout not in (None, *LAYOUTS):
        raise unknown("layout", layout, LAYOUTS)
    source, format = read_source(resolve_sample("knapsack", path)), format or TableFormat()
    text = "" if source.is_workbook or layout == "table" else source.text(format.charset)
    if layout in orlib.LAYOUTS or orlib.is_or_library(text):
        problems = orlib.parse(source.name, text, layout)
    else:
        problems = [read_items(source, format, capacities or {}, value_column, name_column)]
        capacities = None
    if instance is not None:
        problems = [_pick(source.name, problems, instance)]
    require, exclude = (
        [each] if isinstance(each, str) else list(each) for each in (require, exclude)
    )
    return [
        each.varied(capacities=capacities, require=require, exclude=exclude) for each in problems
    ]


def read_problem(path: StrPath, **options: Any) -> Problem:
    """One problem. The options are those of `read_problems`."""
    problems = read_problems(path, **options)
    if len(problems) > 1:
        raise InputError(f"{path}: holds {len(problems)} problems; choose one with instance=")
    return problems[0]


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
