"""The words by which people head the columns and label the rows of a table of items."""

import re
from collections.abc import Iterable, Set
from typing import Literal

from ...datasets.tables.cells import key
from ...datasets.tables.units import UNITS


def _words(text: str) -> frozenset[str]:
    return frozenset(map(key, text.split()))


NAMES = ("name", "item", "item name", "project", "project name", "order", "product", "title", "id")
VALUES = ("value", "profit", "npv", "benefit", "return", "revenue", "margin", "utility", "score")
IDS = _words("id no nr number code ref sku projectid itemid projectno itemno")

# The first heading of each rule is the documented one. Digits at the end are ignored.
REQUIRES = (
    *("requires", "require", "prerequisite", "prerequisites", "prereq", "prereqs", "needs"),
    *("dependson", "dependency", "dependencies", "predecessor", "predecessors", "contingenton"),
)
EXCLUDES = (
    *("excludes", "conflicts", "conflictswith", "incompatible", "incompatiblewith", "notwith"),
    *("exclusions", "exclusivewith", "mutuallyexclusive", "mutuallyexclusivewith"),
)
MANDATORY = ("mandatory", "required", "compulsory", "obligatory", "must", "mustdo", "musthave")
YES = _words("yes y true 1 x ja j oui si wahr vrai mandatory required must") | {"\u2713", "\u2714"}
NO = _words("no n false 0 nein non falsch faux optional")

QUANTITY_WORDS = _words("quantity quantities qty count copies units pieces stock available max")
GROUP_WORDS = _words("group groups category family set option alternative choice exclusive site")
MONEY_WORDS = _words("budget budgets cost costs price capex capital investment funds cash outlay")
SIZE_WORDS = _words("weight mass volume kg t lb g m3 cbm")
"""Every real thing has these, so a blank under them is a missing value and not a zero."""

Label = Literal["capacity", "minimum", "use", "rest"]
"""What a row holds that is no item. The last two are results: what is used, and what is left."""

_LABELS: dict[Label, frozenset[str]] = {
    "minimum": _words("minimum minimums min least lower mindestens minimo"),
    "rest": _words("remaining remainder left leftover slack unused spare balance surplus"),
    "use": _words(
        "used use usage spent selected chosen consumed committed utilised utilized utilisation "
        "utilization loaded actual lhs verbraucht"
    ),
    "capacity": _words(
        "capacity capacities limit limits budget budgets budgeted available availability avail "
        "maximum max cap caps ceiling constraint constraints rhs allowed allowance allowable "
        "allocation supply funds funding payload most upper kapazit\u00e4t verf\u00fcgbar "
        "capacit\u00e9 capacidad capacidade capacit\u00e0 limite disponible disponibile "
        "presupuesto or\u00e7amento obergrenze beschikbaar"
    ),
}
_FILLERS = _words(
    "total overall annual yearly monthly per year years period each the of for in at to on by "
    "our amount amounts resource resources capital cash money spend spending investment cost "
    "weight volume hours staff labour labor approved bound "
    "required portfolio"
)
_CARRIERS = _words("truck container vehicle knapsack")
"""These may stand in the label of a capacity. A "Used truck" is an item."""
_USAGE, _CEILINGS = _words("use usage utilisation utilization"), _words("limit limits max maximum")
"""A "Usage limit" is a capacity, though "Budget usage" is not."""
SIGNS = {"<=": "<=", "=<": "<=", "\u2264": "<=", "<": "<=", ">=": ">=", "\u2265": ">=", "=": "="}


def words_of(text: str) -> list[str]:
    """Return the words of a heading or label, as keys."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200])
    return [word for part in re.split(r"[\s_/()\[\],:.-]+", spaced) if (word := key(part))]


def words_of_all(texts: Iterable[str]) -> set[str]:
    return {word for text in texts for word in words_of(text)}


def label_in(text: str) -> Label | None:
    """Return the kind of row that a word of the text points to."""
    words = set(words_of(_unbracketed(text)))
    words -= _USAGE if words & _CEILINGS else set()
    return next((kind for kind, known in _LABELS.items() if not known.isdisjoint(words)), None)


def is_plain(text: str, headings: Set[str]) -> bool:
    """Whether a label says no more than "Capital available" does. "Capacity upgrade" says more.

    `headings` are the words of the table's headings, which a label may repeat.
    """
    known = _FILLERS.union(headings, UNITS, *_LABELS.values())
    known |= _CARRIERS if label_in(text) == "capacity" else set()
    return all(word in known or word[-1].isdigit() for word in words_of(_unbracketed(text)))


def _unbracketed(text: str) -> str:
    """Return a label without a unit or remark such as "(min)"."""
    return re.sub(r"(?<=\S)\s*[(\[].*[)\]]", "", text[:200])
