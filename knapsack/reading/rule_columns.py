"""The columns that hold rules: quantities, groups, and Requires, Excludes and Mandatory."""

import re
import shlex
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Any
from unicodedata import normalize

from ...core.errors import unknown
from ...datasets import Table
from ...datasets.tables.cells import NO_NUMBER, key, parse_number, quoted, split_heading
from ..amounts import whole
from ..problem import MOST_SUGGESTED, NO_LIMIT
from .choices import Choices, Column
from .limits import has_numbers
from .vocabulary import (
    EXCLUDES,
    GROUP_WORDS,
    IDS,
    MANDATORY,
    NO,
    QUANTITY_WORDS,
    REQUIRES,
    YES,
    words_of,
)

_SEPARATORS = (r"[;|\n]", ",", r"\s+and\s+|[&+]", r"\s+")
"""What parts the names in a cell. Each is tried only on text that is not a name as it stands."""
_ROLES = {"prerequisites": REQUIRES, "exclusions": EXCLUDES, "mandatory": MANDATORY}
_GLANCE, _MOST_COMPARED = 20, 2_000
"""To look for a slip, so many cells that name no item are compared with so many items' names."""
_ALIKE = 0.8
"""A text is taken for a misspelt name if it is this much like it, by the measure of difflib."""


def role_by_heading(heading: str) -> str | None:
    """Return the rule that a heading such as "Requires" or "Depends on 2" stands for."""
    stem = _stem(heading)
    return next((role for role, headings in _ROLES.items() if stem in headings), None)


def read_rules(
    items: Table, name: int | None, free: Iterable[int], choices: Choices
) -> dict[str, Any]:
    """Return the rules as arguments of `Problem`, and record the columns that they come from.

    `free` are the columns that have no role yet.
    """
    rules: dict[str, Any] = {
        "one_of": _groups(items, choices.one_of, "at most one of"),
        "exactly_one_of": _groups(items, choices.exactly_one_of, "exactly one of"),
    }
    if choices.quantity_column is not None:
        rules["quantities"] = _quantities(items, items.column(choices.quantity_column))
    found: dict[str, list[Any]] = {role: [] for role in _ROLES}
    for column in free:
        role = role_by_heading(items.names[column])
        entries = None if role is None else _entries(items, name, column, role)
        if role is None or entries is None:
            _note_unused(items, column, choices)
        else:
            found[role] += entries
            items.use(column, role, "")
    return rules | {"require": found.pop("mandatory")} | found


def _stem(heading: str) -> str:
    return re.sub(r"(?:projects?|items?|ids?)?[0-9]*$", "", split_heading(heading)[0])


def _entries(items: Table, name: int | None, column: int, role: str) -> list[Any] | None:
    """Return the mandatory rows, or the pairs of linked rows.

    A heading such as "Needs" may mean something else. If it is not the documented one, and no cell
    under it can be read as the rule or is a misspelt name, the result is `None`.
    """
    items.labels(column)  # This refuses an error cell.
    cells = items.texts(column)
    if role == "mandatory":
        answers = list(map(_answer, cells))
        unread = [row for row, answer in enumerate(answers) if answer is None]
        entries = [row for row, answer in enumerate(answers) if answer]
        is_plausible, fault_in = entries and not has_numbers(items, column), _neither_yes_nor_no
    else:
        names = _Names(items, name)
        targets = list(map(names.rows_in, cells))
        unread = [row for row, rows in enumerate(targets) if rows is None]
        entries = [(row, target) for row, rows in enumerate(targets) for target in rows or ()]
        for row in (row for row, target in entries if row == target and role == "exclusions"):
            raise items.error("the item excludes itself", row, column)
        is_plausible = entries or any(names.resembles(cells[row]) for row in unread[:_GLANCE])
        fault_in = names.fault_in
    if not unread:
        return entries
    if not is_plausible and _stem(items.names[column]) != _ROLES[role][0]:
        return None
    cause = fault_in(cells[unread[0]])
    raise items.error(f"{cause}; correct it, or give --ignore {column + 1}", unread[0], column)


def _answer(cell: str) -> bool | None:
    word = key(cell.removesuffix(".0")) or cell
    return True if word in YES else False if word in NO or cell in NO_NUMBER else None


def _neither_yes_nor_no(cell: str) -> str:
    return f"{quoted(cell)} is neither yes nor no"


class _Names:
    """Finds the items that a cell names, by their names or by a column of ids."""

    def __init__(self, items: Table, name: int | None) -> None:
        ids = [
            at for at, heading in enumerate(items.names) if key(heading) in IDS or heading == "#"
        ]
        self._shown = [] if name is None else list(filter(None, items.texts(name)))
        self._rows: dict[str, list[int]] = {}
        for column in [*ids, *([] if name is None else [name])]:
            for spelling in (_spelling, str):
                rows = defaultdict(list)
                for row, text in enumerate(items.texts(column)):
                    rows[spelling(text)].append(row)
                self._rows |= rows
        self._rows.pop("", None)

    def rows_in(self, cell: str) -> list[int] | None:
        """Return the rows that a cell names, or `None` if some part of it names no single item."""
        rows = [self._find(part) for part in self._parts(cell, _SEPARATORS)]
        if not rows or (rows == [[]] and (cell in NO_NUMBER or key(cell) in NO)):
            return []
        return [each[0] for each in rows] if all(len(each) == 1 for each in rows) else None

    def resembles(self, cell: str) -> bool:
        """Return whether some part of a cell is the name of an item, or nearly so."""
        known = list(map(_spelling, self._shown[:_MOST_COMPARED]))
        return any(
            self._find(part) or get_close_matches(_spelling(part), known, 1, _ALIKE)
            for part in self._parts(cell, _SEPARATORS[:-1])
        )

    def fault_in(self, cell: str) -> str:
        if re.search(r"\sor\s", cell, re.IGNORECASE):
            return f"{quoted(cell)} offers a choice, but every item that is named must apply"
        parts = self._parts(cell, _SEPARATORS[:-1])
        part = next((part for part in parts if len(self._find(part)) != 1), cell)
        if rows := self._find(part):
            return f"{len(rows)} items are named {quoted(part)}"
        if 0 < len(self._shown) <= MOST_SUGGESTED:
            return str(unknown("item", part, self._shown)).rstrip("?")
        return f"no item is named {quoted(part)}"

    def _find(self, text: str) -> list[int]:
        return self._rows.get(text) or self._rows.get(_spelling(text), [])

    def _parts(self, text: str, separators: Sequence[str]) -> list[str]:
        if not (text := text.strip()) or self._find(text) or not separators:
            return [text] if text else []
        pieces = re.split(separators[0], text)
        return [part for piece in pieces for part in self._parts(piece, separators[1:])]


def _spelling(text: str) -> str:
    """Case, spacing and a full stop do not matter. Beside a gap, a DataFrame writes 3 as 3.0."""
    return re.sub(
        r"^([0-9]+)\.0$", r"\1", " ".join(normalize("NFKC", text).casefold().rstrip(".").split())
    )


def _groups(items: Table, columns: Sequence[Column], role: str) -> dict[str, list[int]]:
    groups: dict[str, list[int]] = {}
    for column in map(items.column, columns):
        items.use(column, role, "")
        items.labels(column)  # This refuses an error cell.
        names: dict[str, str] = {}
        for row, label in enumerate(items.texts(column)):
            if label not in NO_NUMBER - {"NA"}:  # NA is more often North America.
                name = label if len(columns) == 1 else f"{label} in {items.names[column]}"
                groups.setdefault(names.setdefault(_spelling(label), name), []).append(row)
    return groups


def _quantities(items: Table, column: int) -> list[int | None]:
    items.use(column, "quantity", "")
    limited = [
        row for row, cell in enumerate(items.texts(column)) if cell.casefold() not in NO_LIMIT
    ]
    quantities: list[int | None] = [None] * len(items)
    counted = items.take(limited)
    for at, number in enumerate(counted.decimals(column, missing=True) if limited else ()):
        if number is None:
            cause = "the quantity is missing; write a number, or 'any' for no limit"
            raise counted.error(cause, at, column)
        is_count = number >= 0 and number == int(number)
        quantities[limited[at]] = (
            int(number) if is_count else whole(number, counted.where(at, column))
        )
    return quantities


def _note_unused(items: Table, column: int, choices: Choices) -> None:
    """Say so if a column without a role looks as if it should have one."""
    heading = items.names[column]
    words, shown = set(words_of(heading)), shlex.quote(heading)
    is_numeric = has_numbers(items, column)
    if words & QUANTITY_WORDS and choices.quantity_column is None and _has_counts(items, column):
        message = "looks like a quantity, but each item is taken at most once"
        items.guess(message, f"--quantity-column {shown}", column=column)
    elif (words & GROUP_WORDS or not is_numeric) and _has_groups(items, column, words):
        option = f"--one-of {shown} or --exactly-one-of {shown}"
        items.guess("looks like groups, but any number of each may be taken", option, column=column)
    elif is_numeric and key(heading) not in IDS:
        items.guess(
            "has no capacity, so it limits nothing", f"--capacity {shown}=AMOUNT", column=column
        )
    elif role_by_heading(heading):
        items.notes.append(f"{items.where(column=column)}: was not understood, so it is no rule")


def _has_counts(items: Table, column: int) -> bool:
    cells = {cell for cell in items.texts(column) if cell.casefold() not in NO_LIMIT} - NO_NUMBER
    numbers = [parse_number(cell) for cell in cells]
    return all(number and any(n == int(n) for n in number.values.values()) for number in numbers)


def _has_groups(items: Table, column: int, words: set[str]) -> bool:
    """Whether labels repeat under a fitting heading, or mark only some items, and those in sets."""
    cells = items.texts(column)
    counts = Counter(cell for cell in cells if cell not in NO_NUMBER)
    if words & GROUP_WORDS:
        return len(counts) < counts.total()
    is_answers = all(_answer(cell) is not None for cell in counts)
    return not is_answers and "" in cells and min(counts.values()) > 1
