"""What a row's words and gaps say about whether it is a summary, apart from its arithmetic."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .arithmetic import NEAR, Floats, Rows, last_place
from ..cells import NO_NUMBER, first_text, is_number, is_word, key, parse_measure
from ..notation import mark_shown
from ..text_table import TextTable

_TOTAL = (
    r"(?:grand\s*|sub[\s-]?|sous-|zwischen|gesamt)?"
    r"(?:totals?|totale|totaal|totalt|sum|summe|summa|suma|somme|gesamt|razem|yhteens\u00e4"
    r"|\u0438\u0442\u043e\u0433\u043e|[\u5408\u5c0f\u603b\u7dcf][\u8ba1\u8a08]|\u03a3)"
)
_MEAN = (
    r"averages?|avg|mean|mittelwert|durchschnitt|moyenne|promedio|gemiddelde|\u00f8"
    r"|\u0441\u0440\u0435\u0434\u043d\u0435\u0435|\u5e73\u5747"
)
_LABEL = re.compile(rf"(?<![^\s(:*/-])(?:(?P<total>{_TOTAL})|{_MEAN})\b", re.IGNORECASE)
_LIMIT = re.compile("capacit|budget|limit|availab", re.IGNORECASE)
_MOST_LABELS = 20_000
"""More rows than this with such a label are data, of which "total" is a category."""
_COLUMNS = 16
_FIGURE_COLUMNS = 8
"""So many columns are looked at, and so many of them added up. More would add only time."""
_LONGEST_PARSED = 50_000
"""In a longer table, only plain numbers are added up."""


class Label(NamedTuple):
    """A cell with a word such as Total or Average."""

    text: str
    is_total: bool
    rest: str
    """The key of its other words: "plant" for "Plant total"."""


def _label(cell: str) -> Label | None:
    if not (found := _LABEL.search(cell)):
        return None
    return Label(cell, bool(found["total"]), key(cell[: found.start()] + cell[found.end() :]))


class Clues:
    """A table's numbers as a matrix, its labels by row, and how each row differs from the rest."""

    def __init__(self, table: TextTable) -> None:
        self.table = table
        self.words: list[Sequence[str]] = []
        """The columns that hold more than plain numbers."""
        self._names: Sequence[str] = ()
        columns: list[Floats] = []
        for column in range(min(len(table.names), _COLUMNS)):
            if (numbers := self._numbers(column)) is not None and len(columns) < _FIGURE_COLUMNS:
                columns.append(np.where(np.abs(numbers) < 1e100, numbers, np.nan))
        self.values: Floats = np.array(columns).reshape(len(columns), len(table)).T
        self.labels = self._labels()
        heads = self.values[: 2 * NEAR].T.tolist()
        self.steps = np.array([np.median(list(map(last_place, head))) for head in heads])
        """The worth of the last digit that each column usually shows."""

    def _numbers(self, column: int) -> Floats | None:
        table = self.table
        plain = table._columns.plain(column)
        if plain and (not plain.mark or table.delimiter == ","):
            return np.asarray(plain.values)
        cells = table._columns.cells(column)
        if not plain:
            self.words.append(cells)
            head = cells[: 2 * NEAR]
            if sum(map(is_number, head)) < max(sum(map(is_word, head)), 1):
                self._names = self._names or cells
                return None
            if len(cells) > _LONGEST_PARSED:
                return None
        mark = table.decimal or mark_shown(cells) or table._mark_of_file or "point"
        if plain and plain.mark == mark:
            return np.asarray(plain.values)
        parsed = {cell: number for cell in set(cells) if (number := parse_measure(cell))}
        known = {cell: float(number.values.get(mark, "nan")) for cell, number in parsed.items()}
        return np.array([known.get(cell, np.nan) for cell in cells])

    def _labels(self) -> dict[int, Label]:
        labels: dict[int, Label] = {}
        for cells in self.words:
            if found := {cell: label for cell in set(cells) if (label := _label(cell))}:
                labels = {
                    at: found[cell] for at, cell in enumerate(cells) if cell in found
                } | labels
        return dict(sorted(labels.items())) if len(labels) <= _MOST_LABELS else {}

    def _near(self, row: int) -> list[int]:
        """The rows above a row that bear no label, or else those below it."""
        above = [at for at in range(max(row - NEAR, 0), row) if at not in self.labels]
        below = range(row + 1, min(row + NEAR, len(self.values)))
        return above or [at for at in below if at not in self.labels]

    def lacks_number(self, row: int) -> bool:
        """Whether the row has no number in a column where all the rows near it have one."""
        if not (empty := np.isnan(self.values[row])).any() or not (near := self._near(row)):
            return False
        return bool((empty & ~np.isnan(self.values[near]).any(axis=0)).any())

    def lacks_name(self, row: int) -> bool:
        """Whether the row has no text in a column where all the rows near it have some."""
        near = self._near(row)
        return bool(near) and any(
            not cells[row] and all(is_word(cells[at]) for at in near) for cells in self.words
        )

    def unnamed_rows(self) -> Rows:
        return np.array([at for at, name in enumerate(self._names) if not name], dtype=np.intp)

    def is_wordless(self, row: int) -> bool:
        return not any(map(is_word, self.table.rows[row].cells))

    def is_limit(self, row: int) -> bool:
        """A budget that happens to cover every item is still a budget."""
        return bool(_LIMIT.search(first_text(self.table.rows[row].cells)))

    def is_led_by_label(self, row: int) -> bool:
        """Whether the label opens the row, or stands nowhere else. Otherwise it is a category."""
        text = self.labels[row].text
        alone = sum(label.text == text for label in self.labels.values()) == 1
        return alone or first_text(self.table.rows[row].cells) == text

    def blends_in(self, row: int) -> bool:
        """Whether each word of the row is a category of its column, or a code like the others."""
        rows = self.table.rows
        near = rows[max(row - NEAR, 0) : row] + rows[row + 1 : row + NEAR]  # pyright: ignore
        cells = rows[row].cells
        words = [column for column, cell in enumerate(cells) if is_word(cell)]
        if not words:
            return all(cell not in NO_NUMBER for cell in cells)
        return all(_is_like(cells[at], [other.cells[at] for other in near]) for at in words)


def _is_like(cell: str, others: list[str]) -> bool:
    if cell in others and 2 * len(set(others)) <= len(others) + 1:
        return True
    shapes = Counter(map(_shape, others))
    return _shape(cell) != cell and 2 * shapes[_shape(cell)] > len(others)


def _shape(cell: str) -> str:
    """What SO-1041 shares with SO-1042, and "Order A" with "Order B"."""
    return re.sub(r"[0-9]+|\b[^\W\d]\b", "\0", cell)
