"""Which column is the label. Each column that could be gets points for what speaks for it."""

import re
from typing import NamedTuple

import numpy as np

from ...core.arrays import Ints
from ...datasets import Table
from .columns import is_id

CERTAIN_NAMES = ("class", "label", "target")
LIKELY_NAMES = {
    *("classes", "classification", "labels", "outcome", "diagnosis", "species", "variety"),
    *("cultivar", "survived", "churn", "churned", "attrition", "exited", "fraud", "isfraud"),
    *("spam", "isspam", "response", "result", "decision", "klasse", "classe", "clase"),
}
HINTING_WORDS = {
    *CERTAIN_NAMES,
    *LIKELY_NAMES,
    *("y", "status", "type", "category", "group", "grade", "quality", "default", "disease"),
}
CERTAIN, LIKELY, HINTING = 7.0, 4.0, 1.5
"""The points for a name. A likely one beats the last place, and a hinting one does not."""
LAST, FIRST, FIRST_UNNAMED = 3.0, 1.0, 2.0
"""The points for a place. Files without a header often start with the label."""
STANDS_OUT = 1.5
"""The points for being unlike the other columns, or much better explained by them."""
ENOUGH, CLOSE = 2.0, 2.0
"""A guess needs the first. Columns within the second of it are named as other candidates."""
EXPLAINED, EXPLAINED_LEAD = 0.6, 0.4
"""The share of its entropy that one other column must explain, and by how much more than of the
last column's."""
DERIVED = 0.98
"""A column that another explains this well is derived from it, as a country is from a town."""
SAMPLE_ROWS, BINS = 2_000, 8
MOST_NUMBERS, MOST_FRACTIONS = 20, 10
"""A label may have this many different numbers, or in a long table more if they are whole."""


class Guess(NamedTuple):
    column: int
    reason: str
    others: list[int]
    """The other columns that may well be the label, the likeliest first."""


def guess_label(table: Table, candidates: list[int]) -> Guess:
    """The likeliest label. If nothing speaks for any that could be one, it is the last column."""
    if table.output in candidates:
        return Guess(table.output, "the file declares it as the output", [])
    sample = table.take(range(0, len(table), -(-len(table) // SAMPLE_ROWS)))
    readable = [column for column in candidates if not sample.unreadable(column)] or candidates
    first, last = _ends(table, candidates)
    evidence = {column: _evidence(table, column, first, last) for column in candidates}
    for column, reason in _outstanding(sample, [each for each in readable if each <= last], first):
        evidence[column][reason] = STANDS_OUT + (ENOUGH - STANDS_OUT) * (column != first)
    points = {column: sum(each.values()) for column, each in evidence.items() if each}
    ranked = sorted(points, key=lambda column: (-points[column], -column))
    fit = [column for column in ranked if points[column] >= CERTAIN or _could_be(table, column)]
    if not fit or points[fit[0]] < ENOUGH:
        others = fit or [column for column in readable if not why_no_label(sample, column)]
        return Guess(last, "it is the last", others)
    best, *others = fit
    reasons = sorted(evidence[best], key=lambda reason: -evidence[best][reason])
    close = [column for column in others if points[column] >= points[best] - CLOSE]
    return Guess(best, " and ".join(reasons[:2]), close)


def why_no_label(table: Table, column: int) -> str | None:
    """What speaks against a column as the label, if anything does."""
    if table.is_numeric(column):
        values = table.floats(column, unit=table.column_unit(column))
        values = values[~np.isnan(values)]
        distinct = len(np.unique(values))
        if (values % 1).any():
            most = min(MOST_FRACTIONS, max(2, len(values) / 2))
        else:
            most = max(MOST_NUMBERS, len(values) / 10)
        return f"is continuous, with {distinct:,} different numbers" if distinct > most else None
    cells = [cell for cell in table.labels(column) if cell is not None]
    if not cells:
        return "is empty"
    distinct = len(set(cells))
    scattered = distinct > max(MOST_NUMBERS, len(cells) / 2)
    return f"has {distinct:,} different texts in {len(cells):,} rows" if scattered else None


def _ends(table: Table, columns: list[int]) -> tuple[int, int]:
    """The first and the last column, leaving aside ids, remarks and constants at the margins."""

    def varies(column: int) -> bool:
        return bool(table.unreadable(column) or _codes(table, column).any())

    first = next((column for column in columns if not is_id(table, column)), columns[-1])
    last = next((each for each in columns[::-1] if varies(each) and not is_id(table, each)), first)
    return first, last if last > first else columns[-1]


def _could_be(table: Table, column: int) -> bool:
    if table.unreadable(column):
        return True  # Reading it as the label will name the cell.
    return not why_no_label(table, column) and bool(_codes(table, column).any())


def _evidence(table: Table, column: int, first: int, last: int) -> dict[str, float]:
    """The points for a column's name and place, by the words that say why."""
    evidence = {}
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", table.names[column])
    words = re.findall(r"[^\W\d_]+", spaced.lower()) if table.has_header else []
    if table.has_header and table.names[column].lower() in CERTAIN_NAMES:
        evidence["its name says so"] = CERTAIN + HINTING * (2 - CERTAIN_NAMES.index(words[0]))
    elif "".join(words) in {*LIKELY_NAMES, *CERTAIN_NAMES} or words[-1:] in (["label"], ["target"]):
        evidence["its name says so"] = LIKELY
    elif HINTING_WORDS.intersection(words):
        evidence["its name says so"] = HINTING
    if column == last:
        evidence["it is the last"] = LAST
    elif column == first:
        evidence["it is the first"] = FIRST if table.has_header else FIRST_UNNAMED
    return evidence


def _outstanding(table: Table, columns: list[int], first: int) -> list[tuple[int, str]]:
    """The columns other than the last that stand out as a label would, each with how."""
    if len(columns) < 2:
        return []
    last = columns[-1]
    words = [each for each in columns if not table.is_numeric(each) and not is_id(table, each)]
    if len(words) == 1 and words != [last]:
        several = len(np.unique(_codes(table, last))) > 2
        if why_no_label(table, last) or (words == [first] and several and not table.has_header):
            return [(words[0], "it is the only column of text")]
    if table.has_header or first == last or why_no_label(table, first):
        return []
    if last in words and first in words:
        values = {column: frozenset(table.labels(column)) - {None} for column in words}
        alike = [sum(each == values[end] for each in values.values()) for end in (first, last)]
        if alike[0] == 1 and alike[1] > max(len(columns) / 2, 2):
            return [(first, "the last is like most of the others")]
    codes = {column: _codes(table, column) for column in columns}
    at_first, at_last = (
        max(
            (_explained(codes[end], codes[by]) for by in columns if by not in (first, last)),
            default=0,
        )
        for end in (first, last)
    )
    if max(EXPLAINED, at_last + EXPLAINED_LEAD) < at_first < DERIVED:
        return [(first, "other columns explain it far better than they do the last")]
    return []


def _codes(table: Table, column: int) -> Ints:
    """A number for each different value of a column."""
    if table.is_numeric(column):
        values = table.floats(column, unit=table.column_unit(column))
    else:
        values = np.array([cell or "" for cell in table.labels(column)], dtype=object)
    return np.unique(values, return_inverse=True)[1]


def _explained(codes: Ints, by: Ints) -> float:
    """The share of the entropy of `codes` that knowing `by` removes, less what chance would."""
    if by.max() >= 2 * BINS:
        by = by * BINS // (by.max() + 1)
    entropies = []
    for each in (codes, by, codes * (by.max() + 1) + by):
        shares = np.unique(each, return_counts=True)[1] / len(each)
        entropies.append(-shares @ np.log(shares))
    chance = codes.max() * by.max() / (2 * len(codes))
    return float((entropies[0] + entropies[1] - entropies[2] - chance) / (entropies[0] or 1))
