"""Results as files."""

import json
from collections.abc import Iterable
from pathlib import Path

from ...core.errors import InputError
from ...core.files import StrPath, check_output, write_text
from ...datasets import Sheet, write_table
from ..result import Result

SUFFIXES = (".csv", ".tsv", ".xlsx", ".json")


def check_result_path(path: StrPath, inputs: Iterable[StrPath] = ()) -> None:
    if Path(path).suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: the name must end in one of {', '.join(SUFFIXES)}")
    check_output(path, inputs)


def save_result(path: StrPath, result: Result, *more: Result) -> None:
    """Write atomically, in the format of the suffix.

    A table lists the chosen items, or for several results has a row for each. JSON has a line
    for each result.
    """
    check_result_path(path)
    results = (result, *more)
    if Path(path).suffix.lower() == ".json":
        write_text(path, "".join(json.dumps(each.to_dict()) + "\n" for each in results))
    elif more:
        write_table(path, _summary(results))
    else:
        resources = Sheet("Resources", ("resource", "capacity", "used", "slack"), result.resources)
        write_table(path, chosen_items(result), resources, _summary(results))


def chosen_items(result: Result) -> Sheet:
    problem = result.problem
    rows = [
        (problem.items[item], problem.values[item], *problem.weights[:, item])
        for item in result.selected
    ]
    return Sheet("Items", ("item", "value", *problem.resources), rows)


def _summary(results: Iterable[Result]) -> Sheet:
    def row(result: Result) -> tuple[object, ...]:
        figures = (result.status, result.method, result.value, result.bound, result.gap)
        return result.problem.name, *figures, " ".join(map(str, result.selected))

    columns = ("name", "status", "method", "value", "bound", "gap", "selected")
    return Sheet("Summary", columns, list(map(row, results)))
