"""What a table's columns are: the label, numbers, text, or a mere id."""

import math
import re

import numpy as np

from ...datasets import Table
from ..encoding import Column

_LABEL_NAMES = ("class", "label", "target")
_ID_NAME = re.compile(
    r"(?i:(^|[\W_])(id|uuid)$|^id[\W_]|^(index|key|no\.?|nr\.?|row|#|unnamed: 0)$)|[a-z]I[dD]$"
)
_MOST_WORDS = 0.2
"""Up to this share of a column of numbers may be words, such as "unknown"."""


def choose_label(table: Table, candidates: list[int]) -> tuple[int, str]:
    """The column that is most likely the label, and why."""
    if table.output in candidates:
        return table.output, "the file declares it as the output"
    names = [name.lower() for name in table.names]
    for wanted in _LABEL_NAMES:
        for column in reversed(candidates):
            if names[column] == wanted:
                return column, "of its name"
    last = candidates[-1]
    first = next((column for column in candidates if not is_id(table, column)), last)
    if first != last and not why_no_label(table, first):
        only_text = not table.is_numeric(first) and all(
            table.is_numeric(column) for column in candidates if column > first
        )
        if why_no_label(table, last):
            if only_text or not table.has_header:
                return first, "the last column does not hold classes"
        elif only_text and not table.has_header and len(set(table.labels(last)) - {None}) > 2:
            return first, "it is the only column of text"
    return last, "it is the last"


def why_no_label(table: Table, column: int) -> str | None:
    """What speaks against a column as the label, if anything does."""
    cells = [cell for cell in table.labels(column) if cell is not None]
    distinct = len(set(cells))
    if not cells:
        return "is empty"
    if not table.is_numeric(column):
        scattered = distinct > max(20, len(cells) / 2)
        return f"has {distinct:,} different texts in {len(cells):,} rows" if scattered else None
    fractional = (table.floats(column) % 1 > 0).any()
    if distinct > (min(10, max(2, len(cells) / 2)) if fractional else max(20, len(cells) / 10)):
        return f"is continuous, with {distinct:,} different numbers"
    return None


def is_id(table: Table, column: int) -> bool:
    """Whether a column seems to name its rows, and not to measure them."""
    cells = table.texts(column)
    distinct = len(set(cells)) / len(cells)
    if _ID_NAME.search(table.names[column]):
        return distinct > 0.5
    if len(cells) < 20 or distinct < 0.9:
        return False
    if not all(cell.isascii() and cell.isdigit() and len(cell) < 19 for cell in cells):
        return not holds_numbers(table, column)
    values = np.array(cells, dtype=np.int64)
    counts_up = (np.diff(values) > 0).all() or np.ptp(values) + 1 == len(values)
    return bool(counts_up or (column == 0 and values.min() >= 10_000))


def holds_numbers(table: Table, column: int) -> bool:
    """Whether a column is numbers, maybe with a few words among many different ones."""
    if table.is_numeric(column):
        return True
    if column in table.nominal:
        return False
    words, cells = table.non_numbers(column), table.texts(column)
    numbers = set(cells) - {cells[row] for row in words}
    return len(words) <= _MOST_WORDS * len(table) and len(numbers) > 10


def numbers(table: Table, column: int) -> Column:
    """A column of numbers. A few words in it count as missing, with a note; more are refused."""
    words = table.non_numbers(column)
    if not 0 < len(words) <= _MOST_WORDS * len(table):
        return table.floats(column)
    more = f" and {len(words) - 1} more like it" if len(words) > 1 else ""
    table.notes.append(
        f"{table.where(words[0], column)}: {table.texts(column)[words[0]]!r:.40} is not a number; "
        f"took it{more} as missing"
    )
    others = np.setdiff1d(np.arange(len(table)), words)
    values = np.full(len(table), math.nan)
    values[others] = table.take(others.tolist()).floats(column)
    return values


def texts(table: Table, column: int) -> Column:
    return np.array(table.labels(column), dtype=object)
