"""What a spreadsheet shows beyond a cell's stored value: a unit, an error, or a merged area."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from ..assemble import Merge
from ..cells import NOT_AVAILABLE, UNREADABLE
from ..units import CURRENCIES, MULTIPLES, UNITS

Position = tuple[int, int]
"""A row and a column, from 0."""

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].')
"""In a number format: text in quotes, an escape, a currency, a colour or condition, padding."""
_SECTION = re.compile(r'(?:"[^"]*"|\\.|[^;])*')
_BINARY_ERRORS = {
    0x00: "#NULL!",
    0x07: "#DIV/0!",
    0x0F: "#VALUE!",
    0x17: "#REF!",
    0x1D: "#NAME?",
    0x24: "#NUM!",
    0x2A: "#N/A",
}


class Unit(NamedTuple):
    symbol: str
    scale: int = 1
    """What is shown for a stored 1."""


PER_CENT = Unit("%", 100)
BUILT_IN_FORMATS = {9: "0%", 10: "0.00%"}
"""Those of Excel's numbered formats that show a unit in every locale."""


@dataclass
class Display:
    """The units, errors and merged cells of one sheet."""

    units: dict[Position, Unit] = field(default_factory=dict)
    errors: dict[Position, str] = field(default_factory=dict)
    """Each is one of `UNREADABLE`."""
    merges: list[Merge] = field(default_factory=list)


def error_cell(error: str | int) -> str:
    """The cell for an error, which is given as text or as the code of the binary formats."""
    text = _BINARY_ERRORS.get(error, "") if isinstance(error, int) else error.strip()
    return NOT_AVAILABLE if text == "#N/A" else text if text in UNREADABLE else "#ERROR!"


def unit_of_format(code: str) -> Unit | None:
    """The unit that one of Excel's number formats shows, such as `0.0%` or `#,##0 "kg"`."""
    section = found[0] if (found := _SECTION.match(code)) else ""
    pattern = _LITERAL.sub("", section)
    if "%" in pattern:
        return PER_CENT
    text = "".join(map("".join, _LITERAL.findall(section)))
    text += "".join(sign for sign in pattern if sign in CURRENCIES)
    # Commas after the last digit divide by thousands, and the text then names what is shown.
    return unit_of_text(text, divided=bool(re.search(r"[0#?],+(?![0#?,])", pattern)))


def unit_of_text(text: str, divided: bool = False) -> Unit | None:
    """The unit among the fixed text of a number format, if it is a known one."""
    text = re.sub(r"[\s()+\-.]", "", text)
    if currency := next((sign for sign in text if sign in CURRENCIES), None):
        multiple = text.replace(currency, "").lower()
        return Unit(currency + (multiple if multiple in MULTIPLES and not divided else ""))
    symbol = None if divided or text == "M" else UNITS.get(text.lower())
    return Unit(symbol) if symbol else None
