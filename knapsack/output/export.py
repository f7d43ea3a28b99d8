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
    """Write results atomically, in the format of the suffix.

    Args:
        path: A .csv or .tsv file gets the chosen items. A workbook also gets the resources, any
            alternatives and a summary. A .json file gets what `--json` prints.
        result: What `solve` returned.
        more: Further results. A table then has a row for each, and JSON a line for each.

    Raises:
        InputError: The suffix is unknown, or the file cannot be written.
    """
    check_result_path(path)
    results = (result, *more)
    if Path(path).suffix.lower() == ".json":
        write_text(path, "".join(json.dumps(each.to_dict()) + "\n" for each in results))
    elif more:
        write_table(path, _summary(results))
    else:
        items, resources, *alternatives = result.sheets()
        write_table(path, items, resources, _summary(results), *alternatives)


def _summary(results: Iterable[Result]) -> Sheet:
    def row(result: Result) -> tuple[object, ...]:
        figures = (result.status, result.method, result.value, result.bound, result.gap)
        return result.problem.name, *figures, " ".join(map(str, result.selected))

    columns = ("name", "status", "method", "value", "bound", "gap", "selected")
    return Sheet("Summary", columns, list(map(row, results)))
