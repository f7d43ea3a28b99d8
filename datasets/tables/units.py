"""The units that cells and headings are written in, and how they convert."""

import re
from decimal import Decimal

CURRENCIES = "$\u20ac\u00a3\u00a5\u20b9"
_SPELLINGS = {
    "mm": "mm millimetre millimetres millimeter millimeters",
    "cm": "cm centimetre centimetres centimeter centimeters",
    "m": "m metre metres meter meters",
    "km": "km",
    "in": "in inch inches \" '' \u201d \u2033",
    "ft": "ft feet",
    "mg": "mg",
    "g": "g",
    "kg": "kg kgs",
    "t": "t tonne tonnes mt",
    "lb": "lb lbs",
    "gsm": "gsm g/m2 g/m\u00b2",
    "pcs": "pcs pc pieces ea stk st\u00fcck roll rolls",
    "%": "% percent pct",
    "$": "$ usd",
    "\u20ac": "\u20ac eur",
    "\u00a3": "\u00a3 gbp",
    "\u00a5": "\u00a5",
    "\u20b9": "\u20b9",
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
"""Each unit's usual symbol, by the ways in which it is spelled in lower case."""

MULTIPLES = {
    word: 10**power
    for power, words in {
        3: "k 000 000s thousand thousands",
        6: "m mm mn mio million millions",
        9: "b bn billion billions",
    }.items()
    for word in words.split()
}
"""What may stand beside a currency, as in $700K or "Cost (EUR millions)"."""

_SIZES = {
    "length": {"mm": "1", "cm": "10", "m": "1e3", "km": "1e6", "in": "25.4", "ft": "304.8"},
    "mass": {"mg": "1e-3", "g": "1", "kg": "1e3", "t": "1e6", "lb": "453.59237"},
    "number": {"": "1", "%": "0.01"},
}
_CURRENCY = re.compile(f"[{CURRENCIES}]|usd|eur|gbp")


def factor(unit: str, to: str) -> Decimal | None:
    """How many of `to` make one `unit`, or `None` if the two measure different things."""
    if unit == to:
        return Decimal(1)
    (kind, size), (wanted, other) = _size(unit), _size(to)
    return size / other if kind == wanted else None


def is_money(unit: str) -> bool:
    return _size(unit)[0] in set(CURRENCIES)


def _size(unit: str) -> tuple[str, Decimal]:
    """What a unit measures, and how much of that it is."""
    for kind, sizes in _SIZES.items():
        if unit in sizes:
            return kind, Decimal(sizes[unit])
    if currency := _CURRENCY.search(unit):
        multiple = _CURRENCY.sub("", unit, count=1).strip(" ,.'\u2019")
        if not multiple or multiple in MULTIPLES:
            return UNITS[currency[0]], Decimal(MULTIPLES.get(multiple, 1))
    return unit, Decimal(1)
