"""From delimited text to rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator

from ...core.errors import InputError
from .cells import Row
from .format import check_size
from .record import row_error

SPACES = " "
"""This delimiter stands for any run of spaces and tabs."""
ONE_COLUMN = "\x1f"
"""This delimiter says that none was found, so that each line is one cell."""

_CANDIDATES = "\t;|,"  # the comma is last, since it also stands inside numbers and names
_NAMES = {"tab": "\t", "\\t": "\t", "space": SPACES, "comma": ",", "semicolon": ";"}
_QUOTED = re.compile(r'(?<![^\s,;|])"[^"]*(?:""[^"]*)*"')
_SPACED_CELL = re.compile(r'"([^"]*)"(?!\S)|(\S+(?: [(\[][^\s()\[\]]*[)\]](?!\S))?)')
_DISARMED = re.compile(r"'+[=+\-@]")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff]")
_SAMPLE = 200


def split_text(place: str, text: str, delimiter: str | None) -> tuple[list[Row], str]:
    """The rows that are not blank, and the delimiter."""
    check_size(place, rows=text.count("\n") - 1)
    text = text if text.isascii() else _INVISIBLE.sub("", text)
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):  # Excel's convention
        text, delimiter = text[declared.end() - 1 :], delimiter or declared[1]
    delimiter = _named(delimiter) if delimiter else _sniff(text)
    if delimiter == SPACES:
        rows = list(_split_at_spaces(place, text))
    else:
        check_size(place, cells=text.count(delimiter))
        rows = list(_split_at(place, text, delimiter))
    if "'" in text:  # `write_table` puts one before text that would be taken for a formula
        for _, cells in rows:
            cells[:] = map(clean_cell, cells)
    return (_without_padding(rows) if delimiter == "\t" else rows), delimiter


def clean_cell(cell: str) -> str:
    """One cell as `split_text` would give it."""
    cell = (cell if cell.isascii() else _INVISIBLE.sub("", cell)).strip()
    return cell[1:] if cell.startswith("'") and _DISARMED.match(cell) else cell


def _named(delimiter: str) -> str:
    character = _NAMES.get(delimiter.lower(), delimiter)
    if len(character) != 1 or character in '"\r\n\0':
        raise InputError(f"--delimiter must be one character, tab or space, not {delimiter!r}")
    return character


def _sniff(text: str) -> str:
    sample = _QUOTED.sub("0", text[:1_000_000].lstrip())
    sample = re.sub(r"(?<=[,;|])\t+", "", sample)  # these tabs only line the columns up
    lines = [line for line in sample.split("\n")[:_SAMPLE] if line.strip()]
    lines = [line for line in lines if not line.startswith("# ")] or lines
    if _is_lined_up(lines):
        return SPACES
    for candidate in _CANDIDATES:
        counts = {line.count(candidate) for line in lines}
        if len(counts) == 1 and counts != {0}:
            return candidate
    # Titles and footnotes are in the way, so go by the lines that look most like data.
    body = [line for line in lines if re.search("[0-9]", line)] or lines
    shares = {mark: sum(mark in line for line in body) for mark in _CANDIDATES}
    spaced = sum(bool(re.search(r"\S\s+[-+.]?[0-9][0-9.,]*(\s|$)", line)) for line in body)
    most = max(shares.values())
    if 2 * most >= spaced and most:
        return next(mark for mark, share in shares.items() if 2 * share > most)
    widths = {len(line.split()) for line in lines}
    return SPACES if 2 * spaced > len(body) or (len(widths) == 1 and widths != {1}) else ONE_COLUMN


def _is_lined_up(lines: list[str]) -> bool:
    """Whether runs of spaces part numbers in even rows, so that a tab is just more space."""
    even = len({len(line.split()) for line in lines}) == 1
    parted = sum(bool(re.search(r"(?<!\S)[-+]?[0-9.]+ {2,}\S", line)) for line in lines)
    plain = not any(mark in line for line in lines for mark in ";|,")
    return even and plain and 2 * parted > len(lines)


def _split_at(place: str, text: str, delimiter: str) -> Iterator[Row]:
    if '" ' in text:  # the csv module takes spaces before an opening quote, but not after a closing
        mark = re.escape(delimiter)
        text = re.sub(rf'(?m)((?:^|{mark}) *"[^"]*(?:""[^"]*)*") +(?={mark}|$)', r"\1", text)
    lines = (line + "\n" for line in text.split("\n"))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 1
    try:
        for record in reader:
            if any(cells := [cell.strip() for cell in record]):
                yield Row(number, cells)
            number = reader.line_num + 1
    except csv.Error:
        raise row_error(
            place,
            number,
            "a quotation mark is not closed where its cell ends, or a cell is too long",
        ) from None


def _split_at_spaces(place: str, text: str) -> Iterator[Row]:
    count = 0
    for number, line in enumerate(text.split("\n"), 1):
        check_size(place, columns=len(line) // 100)
        if '"' in line or "(" in line or "[" in line:
            cells = [inside or bare for inside, bare in _SPACED_CELL.findall(line)]
        else:
            cells = line.split()
        count += len(cells)
        check_size(place, cells=count)
        if any(cells):
            yield Row(number, cells)


def _without_padding(rows: list[Row]) -> list[Row]:
    """Drop doubled tabs, where they make rows uneven that all hold the same number of values."""
    wide = [cells for _, cells in rows if len(cells) - cells.count("") > 1]
    filled = Counter(len(cells) - cells.count("") for cells in wide)
    if len(filled) == 1 and len(set(map(len, wide))) > 1:
        return [Row(number, list(filter(None, cells))) for number, cells in rows]
    return rows
