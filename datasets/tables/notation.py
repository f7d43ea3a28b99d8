"""How a column writes its numbers, from the evidence of the file."""

import re
from array import array
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from .cells import NO_NUMBER, Stored, is_word, parse_measure, split_heading
from .format import Mark

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_IDENTIFIER = re.compile(
    r"(no|nr|id|number|name|order|ref|pos|position|item|code|date|datum|time|version|auftrag)$"
)
_NOT_PLAIN = re.compile(r"[^0-9.,eE+\-\n]")
_MUTE = re.compile(r"-?(?:[0-9]*|[1-9][0-9]{0,2}[.,][0-9]{3})")
"""The usual numbers that prove no mark, to save parsing them."""
SAMPLE_ROWS = 500
"""How many rows of the other columns are searched for a decimal mark."""


class Plain(NamedTuple):
    values: "array[float] | NDArray[np.number]"
    mark: Mark | None
    """The mark that the values were read with, if it mattered."""


def plain_floats(cells: Sequence[str]) -> Plain | None:
    """The quick way through a column of numbers as programs write them, with NaN for none."""
    text = "\n".join(cells)
    if text.count("\n") != len(cells) - 1:  # a cell has several lines
        return None
    if _NOT_PLAIN.search(text) or not NO_NUMBER.isdisjoint(text.split("\n")):
        if _NOT_PLAIN.search("".join(cell for cell in cells if cell not in NO_NUMBER)):
            return None
        text = "\n".join("nan" if cell in NO_NUMBER else cell for cell in cells)
    if "," in text and "." in text:
        return None
    try:
        values = array("d", map(float, text.replace(",", ".").split("\n")))
    except ValueError:
        return None
    if "," in text:
        return Plain(values, "comma")
    typed = "." in text and any("." in cell for cell in cells if not isinstance(cell, Stored))
    return Plain(values, "point" if typed else None)


def mark_shown(cells: Iterable[str]) -> Mark | None:
    """The mark that the first number to prove one proves."""
    telling = (cell for cell in cells if not (isinstance(cell, Stored) or _MUTE.fullmatch(cell)))
    numbers = filter(None, map(parse_measure, telling))
    return next((number.shows for number in numbers if number.shows), None)


def mark_of_file(names: Sequence[str], columns: Sequence[Sequence[str]]) -> Mark | None:
    """The mark on which the columns of numbers agree. An order number 4711.10 proves nothing."""
    marks: set[Mark | None] = set()
    for name, cells in zip(names, columns, strict=True):
        if not (_IDENTIFIER.search(split_heading(name)[0]) or any(map(is_word, cells))):
            marks.add(mark_shown(cells))
    marks.discard(None)
    return marks.pop() if len(marks) == 1 else None


def point_is_customary(delimiter: str | None, cells: Iterable[str]) -> bool:
    """Whether 1.250, with no other evidence, may be read as the programs that write CSV mean it.

    Those who group thousands with points part their columns with semicolons or tabs. And no
    program writes both 950 and 1.250 in one column, if the point is its decimal mark.
    """
    cells = set(cells)
    if delimiter in (None, ";", "\t") or any("," in cell for cell in cells):
        return False
    padded = any(re.search(r"\.[0-9]{2}0(?![0-9])", cell) for cell in cells)
    return not (padded and any(re.fullmatch(r"[0-9]{3}[^0-9.]*", cell) for cell in cells))
