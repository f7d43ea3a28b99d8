"""What one cell says: a heading, a number with its unit, or nothing."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from .format import Mark
from .units import CURRENCIES, MULTIPLES, UNITS


class Row(NamedTuple):
    number: int
    """From 1, as an editor or a spreadsheet shows it."""
    cells: list[str]


class Stored(str):
    """A number that its file stores as a number, so that its decimal mark is beyond doubt.

    The unit that its format shows follows it: "0.5", "95%" or "500 kg".
    """

    __slots__ = ()


MISSING = frozenset(
    ["", "?", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "null", "<null>"]
)
NO_NUMBER = MISSING | {"-", "--", "\u2013", "\u2014", ".", "na", "n.a.", "NAN", "None", "none"}
"""Among numbers these stand for a missing value too. Among words they may be words."""

UNSAVED = "#UNSAVED!"
"""Stands for a formula whose value the workbook does not hold."""
NOT_AVAILABLE = "#N/A!"
"""Stands for a workbook's error #N/A. Typed in a text file, "#N/A" is a missing value."""
UNREADABLE = frozenset(
    [
        *(UNSAVED, NOT_AVAILABLE, "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"),
        *("#SPILL!", "#CALC!", "#ERROR!", "#BEZUG!", "#WERT!", "#ZAHL!", "#VALEUR!"),
    ]
)
"""Cells that should hold a value and do not. They are neither words nor missing values."""

_GAP = " '\u2019\u00a0\u202f\u2009"
_VULGAR = "\u00bc\u00bd\u00be\u215b\u215c\u215d\u215e"
_MEASURE = re.compile(
    rf"(?P<sign>[-+\u2212\u00b1]?|\+/-\s?)(?P<currency>[{CURRENCIES}]?)\s*"
    rf"(?P<digits>[.,]?[0-9]+(?:[.,{_GAP}][0-9]+)*\.?)(?P<exponent>[eE][-+]?[0-9]{{1,3}})?"
    r"(?P<space>\s*)(?P<unit>[^0-9\s]+2?(?: [^0-9\s]+)?)?"
)
_NEGATIVE = re.compile(rf"([{CURRENCIES}]?)\s*(?:\(([^()+\-]+)\)|(?<=[{CURRENCIES}])-(.+))")
"""As accountants write it: (123), ($1,200), $(1,200) or $-5."""
_ACCOUNTING_ZERO = re.compile(rf"([{CURRENCIES}])\s*-")
_SIMPLE = re.compile(r"-?[0-9]{1,20}(?:[.,][0-9]{1,20})?")
_FEET = re.compile(
    r"(?P<feet>[0-9]+(?:\.[0-9]+)?)\s*(?:['\u2019\u2032]|ft\.?)[\s-]*(?P<inches>[0-9].*)?"
)
_FRACTION = re.compile(
    r"(?:(?P<whole>[0-9]+)(?:\s+|\s*-\s*))?(?P<top>[0-9]+)[/\u2044](?P<bottom>2|4|8|16|32|64)"
    r"\s*(?P<unit>[^0-9\s]+)?"
)


def _notation(decimal: str, thousands: str) -> re.Pattern[str]:
    group = f"[{thousands}{_GAP}]"
    western = rf"[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+"
    indian = rf"[1-9][0-9]?(?:{group}[0-9]{{2}})+{group}[0-9]{{3}}"
    return re.compile(rf"(?:[0-9]*|{western}|{indian})(?:[{decimal}][0-9]*)?")


_NOTATIONS: dict[Mark, re.Pattern[str]] = {
    "point": _notation(".", ","),
    "comma": _notation(",", "."),
}
_TO_PLAIN = {
    "point": str.maketrans("", "", "," + _GAP),
    "comma": str.maketrans(",", ".", "." + _GAP),
}
_NARROW = str.maketrans(
    {chr(wide): chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)}
    | dict(zip("\u3010\u3011\u3014\u3015\u3000\uffe5", "[]() \u00a5", strict=True))
    | {"\u339c": "mm", "\u339d": "cm", "\u338f": "kg"}
)
"""The full-width forms that East Asian keyboards type, and their plain ones."""
_LONGEST_NUMBER = 80
_EVIDENT = re.compile(r"-?[0-9]+(\.[0-9]{1,2}|\.[0-9]{4,})?")
"""The usual numbers, which need no parsing. Three digits after a point might be thousands."""


class Number(NamedTuple):
    """A cell's value under each decimal mark that can be meant, and the unit written with it."""

    values: dict[Mark, Decimal]
    unit: str = ""

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.values.values())) > 1

    @property
    def shows(self) -> Mark | None:
        """The decimal mark that this number proves."""
        return next(iter(self.values)) if len(self.values) == 1 else None


def parse_number(cell: str) -> Number | None:
    """A number as people write one: 1,250.5, 1.250,5 kg, 12%, (123) or $700K."""
    if isinstance(cell, Stored):
        digits, _, unit = cell.replace("%", " %").partition(" ")
        return Number(dict.fromkeys(_NOTATIONS, Decimal(digits)), unit)
    if len(cell) > _LONGEST_NUMBER:
        return None
    if found := _EVIDENT.fullmatch(cell):
        value = Decimal(cell)
        return Number({"point": value} if found[1] else {"point": value, "comma": value})
    cell, negative = _narrow(cell), False
    if found := _NEGATIVE.fullmatch(cell):
        cell, negative = found[1] + (found[2] or found[3]).strip(), True
    elif found := _ACCOUNTING_ZERO.fullmatch(cell):
        cell = found[1] + "0"
    if not (found := _MEASURE.fullmatch(cell)) or not (suffix := _suffix(found)):
        return None
    multiple, unit = suffix
    sign = "-" if negative or found["sign"] in ("-", "\u2212") else ""
    values: dict[Mark, Decimal] = {
        mark: Decimal(sign + found["digits"].translate(_TO_PLAIN[mark]) + (found["exponent"] or ""))
        for mark, notation in _NOTATIONS.items()
        if notation.fullmatch(found["digits"])
    }
    if multiple > 1:
        values = {mark: value * multiple for mark, value in values.items()}
    return Number(values, unit) if values else None


def _suffix(found: re.Match[str]) -> tuple[int, str] | None:
    """The multiple and the unit that are written round a number, if they are known.

    M is a million only beside a currency, since it may be metres; 300 K may be kelvin.
    """
    currency, word = found["currency"], (found["unit"] or "").lower().rstrip(".")
    if not currency and word[-1:] in set(CURRENCIES):
        currency, word = word[-1], word[:-1].strip(" .")
    if not word:
        return 1, currency
    if word in MULTIPLES and (currency or (word == "k" and not found["space"])):
        return MULTIPLES[word], currency
    return (1, UNITS[word]) if word in UNITS and not currency else None


def parse_measure(cell: str) -> Number | None:
    """A number, or a length as on an inch rule: 24 3/4, 24-3/4 or 6' 3 1/2"."""
    if (number := parse_number(cell)) or len(cell) > _LONGEST_NUMBER:
        return number
    cell = _narrow(cell)
    if not (found := _FEET.fullmatch(cell)):
        return _parse_fraction(cell)
    feet = Decimal(found["feet"])
    if not (rest := found["inches"]):
        return Number(dict.fromkeys(_NOTATIONS, feet), "ft")
    inches = parse_number(rest) or _parse_fraction(rest)
    if not inches or inches.unit not in ("", "in") or max(inches.values.values()) >= 12:
        return None
    return Number({mark: 12 * feet + value for mark, value in inches.values.items()}, "in")


def _parse_fraction(cell: str) -> Number | None:
    cell = re.sub(f"[{_VULGAR}]", lambda sign: " " + unicodedata.normalize("NFKC", sign[0]), cell)
    found = _FRACTION.fullmatch(cell.strip())
    if not found or int(found["top"]) >= int(found["bottom"]):
        return None
    value = int(found["whole"] or 0) + Decimal(found["top"]) / int(found["bottom"])
    unit = UNITS.get(found["unit"].lower().rstrip(".")) if found["unit"] else ""
    return None if unit is None else Number(dict.fromkeys(_NOTATIONS, value), unit)


def _narrow(text: str) -> str:
    return text if text.isascii() else text.translate(_NARROW)


def is_number(cell: str) -> bool:
    return bool(_SIMPLE.fullmatch(cell)) or parse_measure(cell) is not None


def is_word(cell: str) -> bool:
    return cell not in NO_NUMBER and cell not in UNREADABLE and not is_number(cell)


def first_text(cells: Iterable[str]) -> str:
    """The first cell that is not empty, which usually names its row."""
    return next(filter(None, cells), "")


def key(text: str) -> str:
    """Text without its case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold())))


def split_heading(heading: str) -> tuple[str, str]:
    """The key and the unit of "Width (mm)", "width_mm", "Width in mm" or "WidthMM".

    Whatever stands in brackets is given as the unit, known or not.
    """
    heading = _narrow(heading[:200])
    if found := re.fullmatch(r"(.+?)[(\[]([^()\[\]]*)[)\]][\s:*]*", heading, re.DOTALL):
        unit = found[2].strip().lower().rstrip(".").removeprefix("in ")
        return key(found[1]), UNITS.get(unit, unit)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z%])", " ", heading).lower().rstrip(".:* ")
    found = re.fullmatch(r"(.+?)[\s_,/-]+(?:in[\s_]+)?(g/m.|[^\s_,/-]+)", spaced, re.DOTALL)
    if found and found[2] in UNITS:
        return key(found[1]), UNITS[found[2]]
    return key(heading), ""


def heading_keys(heading: str) -> set[str]:
    """The keys that a heading answers to: with its unit, and without."""
    return {key(heading), split_heading(heading)[0]} - {""}


def quoted(cell: str) -> str:
    """A cell, short enough for a message."""
    return repr(str(cell) if len(cell) <= 40 else cell[:37] + "...")
