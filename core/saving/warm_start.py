"""Reading an earlier log, which may have passed through a spreadsheet, to start a run from."""

import codecs
import csv
import io
import math
import re
import unicodedata
import warnings
from pathlib import Path

import numpy as np

from ..domain.coding import Coding
from ..domain.scores import Scores
from ..errors import InputError
from ..files import StrPath
from .log import MEASURED, as_text, option_labels, variable_headings

LARGEST_LOG = 500_000_000
"""The most bytes that are read."""
DELIMITERS = ",;\t|"
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


def read_log(path: StrPath, coding: Coding) -> tuple[np.ndarray, Scores]:
    """Return the encoded points of a log that have values and lie in the box, and those values.

    Raises:
        InputError: The file is not a log of these variables, or has no row that can be used.
    """
    variables = variable_headings(coding)
    headings, rows, decimal = _table(path, variables)
    measured = {
        kind: [at for at, name in enumerate(headings) if _kind(name) == kind]
        for kind in ("value", "inequality", "equality")
    }
    if not measured["value"]:
        raise InputError(f"{path}: has no column 'value', so it holds no evaluation to start from")
    places = [headings.index(name.lower()) for name in variables]
    labels = {places[column]: names for column, names in option_labels(coding).items()}
    places += [at for columns in measured.values() for at in columns]

    def number(line: int, at: int, cell: str) -> float:
        try:
            return _position(cell, labels[at]) if at in labels else _number(cell, decimal)
        except ValueError:
            raise InputError(
                f"{path}, line {line}, column {headings[at]!r}: {cell!r:.40} is not a plain number"
            ) from None

    # A row that stops early may have been cut short by a kill, in the middle of a number.
    whole = min(max(places) + 2, len(headings))
    numbers = [
        [number(line, at, row[at]) for at in places] for line, row in rows if len(row) >= whole
    ]
    edges = np.cumsum([len(variables), len(measured["value"]), len(measured["inequality"])])
    x, f, g, h = np.split(np.reshape(numbers, (-1, len(places))), edges, axis=1)
    valued = ~np.isnan(np.hstack([f, g, h])).any(axis=1)
    inside = ((coding.box.low <= x) & (x <= coding.box.high) & (coding.box.rounded(x) == x)).all(1)
    if not (usable := valued & inside).any():
        raise InputError(f"{path}: no row has a value and lies within these variables' bounds")
    if outside := np.count_nonzero(valued & ~inside):
        message = f"{path}: {outside:,} of its evaluations are left out, as they lie outside the "
        message += "variables' bounds or options"
        warnings.warn(message, stacklevel=2)
    return coding.encoded(x[usable]), Scores(f[usable], g[usable], h[usable])


def _table(
    path: StrPath, variables: list[str]
) -> tuple[list[str], list[tuple[int, list[str]]], str]:
    """Return the headings in lower case, the rows with their line numbers, and the decimal mark."""
    text, wanted = _text(path), {name.lower() for name in variables}
    if len(wanted) < len(variables):
        raise InputError(f"{path}: cannot be read for variables whose names differ only in case")
    for delimiter in DELIMITERS:
        reader = csv.reader(
            io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True
        )
        try:
            lowered = ([as_text(cell).lower() for cell in row] for row in reader)
            headings = next((row for row in lowered if wanted <= set(row)), None)
            rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
        except csv.Error:
            continue
        if headings is not None:
            rows = [(line, row) for line, row in rows if any(row)]
            cells = (cell for _, row in rows for cell in row)
            comma = delimiter != "," and any(map(_has_decimal_comma, cells))
            return headings, rows, "," if comma else "."
    raise InputError(f"{path}: is not a CSV log with the columns {', '.join(variables):.200}")


def _text(path: StrPath) -> str:
    file = Path(path)
    if not file.is_file():
        raise InputError(f"{path}: no such file")
    if file.stat().st_size > LARGEST_LOG:
        raise InputError(f"{path}: is larger than the limit of {LARGEST_LOG // 10**6} MB")
    content = file.read_bytes()
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"{path}: is not in UTF-8; save it as 'CSV UTF-8'") from None


def _kind(heading: str) -> str | None:
    found = MEASURED.fullmatch(heading)
    return found[1] if found else None


def _has_decimal_comma(cell: str) -> bool:
    return bool(re.fullmatch(r"[+-]?\d*,\d+(?:[eE][+-]?\d+)?", cell)) and not _THOUSANDS.fullmatch(
        cell
    )


def _number(cell: str, decimal: str) -> float:
    cell = unicodedata.normalize("NFKC", cell)
    if decimal == "," and "." in cell:
        raise ValueError
    return float(cell.replace(decimal, ".").replace("\N{MINUS SIGN}", "-")) if cell else math.nan


def _position(cell: str, labels: list[str]) -> float:
    """An option that is no longer offered, or that is written like another, has no position."""
    for fold in (str, lambda text: unicodedata.normalize("NFKC", text).casefold()):
        label, folded = fold(as_text(cell)), list(map(fold, labels))
        if folded.count(label) == 1:
            return folded.index(label)
    return math.nan
