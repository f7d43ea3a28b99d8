"""The log: a CSV file with a row for each evaluation, in the order in which they ended.

Its columns are the variables, `value` (or `value1`, `value2` and so on), `inequality1` and so on,
`equality1` and so on, `seconds` and `failure`. Columns are found by their headings, so a later
version may add some. The values are as the objective gave them.
"""

import csv
import io
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Floats
from ..domain.coding import Coding
from ..domain.variables import Choice
from ..errors import InputError
from ..files import StrPath, check_output, write_text
from ..population import Population

MEASURED = re.compile(r"(value|inequality|equality)(\d*)")
"""The headings of what an evaluation gives."""
REMARKS = ["seconds", "failure"]


def option_labels(coding: Coding) -> dict[int, list[str]]:
    """Return how each option is written, for each column that holds a `Choice`."""
    kinds = [] if coding.variables is None else coding.variables.kinds.values()
    return {
        column: [as_text(getattr(option, "__name__", option)) for option in kind.options]
        for column, kind in enumerate(kinds)
        if isinstance(kind, Choice)
    }


def as_text(value: object) -> str:
    """Write a value on one line, and so that a spreadsheet does not take it for a formula."""
    text = " ".join(str(value).split())
    return f"'{text}" if re.match(r"[=@]|[+-](?![\d.]+(e[+-]?\d+)?$)", text) else text


def variable_headings(coding: Coding) -> list[str]:
    headings = list(map(as_text, coding.names))
    for name in headings:
        if MEASURED.fullmatch(name) or name in REMARKS:
            raise InputError(f"a log has a column {name!r} of its own; rename that variable")
    return headings


class Log:
    """Appends to a log. Lines wait in memory until `write`, and stay there if that fails."""

    def __init__(self, path: StrPath, coding: Coding, sign: float) -> None:
        check_output(path)
        self.path = Path(path).absolute()
        self._coding = coding
        self._sign = sign
        self._variables = variable_headings(coding)
        self._labels = option_labels(coding)
        self._measured: list[str] = []
        self._waiting = ""
        if self._size():
            with self.path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
                found = next(csv.reader([file.readline().strip("\r\n").replace("\r", " ")]))
            self._measured = list(filter(MEASURED.fullmatch, found))
            if found != self._headings():
                raise InputError(f"{path}: is not a log of these variables; it is left as it is")

    def add(self, points: Population, seconds: Floats | None, failure: str) -> None:
        """Make the lines for some evaluations, which `failure` says have failed if it is given."""
        values = self._sign * points.f.reshape(len(points), -1)
        values[np.isinf(values) & np.isinf(points.violation)[:, None]] = np.nan
        columns = {"value": values[:, 0]} if points.f.ndim == 1 else _numbered("value", values)
        columns |= _numbered("inequality", points.g) | _numbered("equality", points.h)
        if failure:
            columns = {}
        if not columns.keys() <= set(self._measured):
            self._widen(
                [*self._measured, *(name for name in columns if name not in self._measured)]
            )
        blank = [""] * len(points)
        cells = [
            *self._cells(self._coding.decoded(points.x)),
            *(columns[name].tolist() if name in columns else blank for name in self._measured),
            blank if seconds is None else [f"{each:.6g}" for each in seconds.tolist()],
            [as_text(failure)] * len(points),
        ]
        self._waiting += _lines(zip(*cells, strict=True))

    def unwritten(self) -> tuple[int, str]:
        """Return the file's size and what is yet to be appended, for a checkpoint to keep."""
        return self._size(), self._text()

    def make_good(self, size: int, text: str) -> None:
        """Append what is missing of `text`, if a kill came between a checkpoint and the log."""
        if self._size() < size or not text:
            return
        with self.path.open("a+b") as file:
            file.seek(size)
            wanted = text.encode(errors="replace")
            if wanted.startswith(found := file.read(len(wanted))):
                file.write(wanted[len(found) :])
        if not size:
            self._measured = list(filter(MEASURED.fullmatch, next(csv.reader(io.StringIO(text)))))

    def write(self) -> None:
        if text := self._text():
            with self.path.open("ab") as file:
                file.write(text.encode(errors="replace"))
            self._waiting = ""

    def _text(self) -> str:
        if not self._waiting:
            return ""
        if not self._size():
            return _lines([self._headings()]) + self._waiting
        with self.path.open("rb") as file:
            file.seek(-1, os.SEEK_END)
            return self._waiting if file.read() == b"\n" else "\n" + self._waiting

    def _widen(self, measured: list[str]) -> None:
        """Add columns, which are not known until an evaluation has given values."""
        at, gap = (
            len(self._variables) + len(self._measured),
            [""] * (len(measured) - len(self._measured)),
        )

        def widened(text: str) -> list[list[str]]:
            return [row[:at] + gap + row[at:] for row in csv.reader(io.StringIO(text)) if row]

        if self._size():
            rows = widened(self.path.read_text("utf-8-sig"))[1:]
            write_text(self.path, _lines([[*self._variables, *measured, *REMARKS], *rows]))
        self._measured, self._waiting = measured, _lines(widened(self._waiting))

    def _cells(self, points: Floats) -> Iterable[list[Any]]:
        for column, numbers in enumerate(points.T.tolist()):
            if column in self._labels:
                yield [self._labels[column][int(number)] for number in numbers]
            else:
                yield list(map(int, numbers)) if self._coding.box.integer[column] else numbers

    def _headings(self) -> list[str]:
        return [*self._variables, *self._measured, *REMARKS]

    def _size(self) -> int:
        return self.path.stat().st_size if self.path.exists() else 0


def _numbered(name: str, values: Floats) -> dict[str, Floats]:
    return {f"{name}{number}": column for number, column in enumerate(values.T, start=1)}


def _lines(rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()
