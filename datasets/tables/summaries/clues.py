"""What a row's words and gaps say about whether it is a summary, apart from its arithmetic."""

import re
from collections import Counter
from collections.abc import Container, Sequence
from functools import cached_property
from itertools import chain, dropwhile, product, takewhile
from typing import NamedTuple

import numpy as np

from ..cells import NO_NUMBER, first_text, is_number, is_word, key, parse_measure
from ..notation import mark_shown
from ..text_table import TextTable
from .arithmetic import NEAR, Figures, Floats, Rows, last_place

_TOTAL = (
    r"(?:grand\s*|sub[\s-]?|sous-|zwischen|gesamt)?"
    r"(?:totals?|totale|totaal|totalt|sum|summe|summa|suma|somme|gesamt|razem|yhteens\u00e4"
    r"|\u0438\u0442\u043e\u0433\u043e|[\u5408\u5c0f\u603b\u7dcf][\u8ba1\u8a08]|\u03a3)"
)
_MEAN = (
    r"averages?|avg|mean|mittelwert|durchschnitt|moyenne|promedio|gemiddelde|^\u00f8$"
    r"|\u0441\u0440\u0435\u0434\u043d\u0435\u0435|\u5e73\u5747"
)
_LABEL = re.compile(rf"(?<![^\s(:*/-])(?:(?P<total>{_TOTAL})|{_MEAN})\b", re.IGNORECASE)
_LIMIT = re.compile("capacit|budget|limit|availab", re.IGNORECASE)
_MANY_LABELS = 8
"""A word that labels this many rows is first tried on a sample of as many, to save time."""
_SAMPLE = 1000
_COLUMNS = 16
_FIGURE_COLUMNS = 8
"""So many columns are looked at, and so many of them added up. More would add only time."""
_LONG_TABLE = 50_000
"""In a longer table, half as many columns are added up, and only those of plain numbers."""


class Label(NamedTuple):
    """A cell with a word such as Total or Average."""

    text: str
    word: str
    is_total: bool
    rest: str
    """The key of its other words: "plant" for "Plant total"."""


def _label(cell: str) -> Label | None:
    if not (found := _LABEL.search(cell)):
        return None
    return Label(
        cell,
        found[0].lower(),
        bool(found["total"]),
        key(cell[: found.start()] + cell[found.end() :]),
    )


class Clues:
    """A table's numbers as a matrix, its labels by row, and how each row differs from the rest."""

    def __init__(self, table: TextTable) -> None:
        self.table = table
        self.words: list[Sequence[str]] = []
        """The columns that hold more than plain numbers."""
        self._names: Sequence[str] = ()
        columns: list[Floats] = []
        most = _FIGURE_COLUMNS // (2 if len(table) > _LONG_TABLE else 1)
        for column in range(min(len(table.names), _COLUMNS)):
            if (numbers := self._numbers(column)) is not None and len(columns) < most:
                columns.append(numbers)
        self.values: Floats = np.array(columns, float).reshape(len(columns), len(table)).T
        heads = self.values[: 2 * NEAR].T.tolist()
        self.steps = np.array([np.median(list(map(last_place, head))) for head in heads])
        """The worth of the last digit that each column usually shows."""
        self.labels = self._labels()
        self.uses = Counter(label.text for label in self.labels.values())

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
            if len(cells) > _LONG_TABLE:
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
            texts = set(cells)
            if len(texts) > _LONG_TABLE:  # they are ids, and searching each would take long
                texts = {text for text in texts if not text[-1:].isdigit()}
            if found := {text: label for text in texts if (label := _label(text))}:
                labels = {
                    at: found[cell] for at, cell in enumerate(cells) if cell in found
                } | labels
        by_word: dict[str, list[int]] = {}
        for at in sorted(labels):
            by_word.setdefault(labels[at].word, []).append(at)
        plausible = (rows for rows in by_word.values() if not self._is_category(rows, labels))
        return {
            at: labels[at] for at in sorted(chain(*plausible)) if self._names_row(labels[at], at)
        }

    def _is_category(self, rows: list[int], labels: Container[int]) -> bool:
        """Whether a word that many rows have is a value like any other, as "Average" may be.

        It is, if few of those rows lack a figure or agree with the run of rows beside them.
        """
        if len(rows) < _MANY_LABELS:
            return False
        sample, own = rows[:: len(rows) // _MANY_LABELS], set(rows)
        figures = Figures(self.values, self.steps)

        def agrees(row: int, step: int, ends: Container[int]) -> bool:
            way = range(row + step, len(self.values) if step > 0 else -1, step)
            beyond = dropwhile(ends.__contains__, way)
            run = np.fromiter(takewhile(lambda at: at not in ends, beyond), np.intp)
            if not len(run):
                return False
            gap = np.isnan(self.values[row]) & ~np.isnan(self.values[run]).any(axis=0)
            agreement = figures.agreement(row, run)
            return bool(gap.any() or (agreement and agreement.matches > agreement.misses))

        ways = list(product((-1, 1), (own, labels)))
        return 2 * sum(any(agrees(row, *way) for way in ways) for row in sample) < len(sample)

    def _names_row(self, label: Label, row: int) -> bool:
        """A word that comes after a row's figures, and among other words, only describes it."""
        cells = self.table.rows[row].cells
        before = cells[: cells.index(label.text)] if label.text in cells else []
        return sum(map(is_number, before)) < 2 or sum(map(is_word, cells)) == 1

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

    @cached_property
    def sizes(self) -> Floats:
        """How large each row's numbers are for their columns. A sum is larger than its terms."""
        sizes = np.zeros(len(self.values))
        for column in self.values.T:
            usual = np.nansum(np.abs(column[:: len(column) // _SAMPLE + 1]))
            size = np.abs(column)
            sizes += np.divide(np.fmax(size, 0, out=size), usual or 1, out=size)
        return sizes

    @cached_property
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
        return self.uses[text] == 1 or first_text(self.table.rows[row].cells) == text

    def blends_in(self, row: int) -> bool:
        """Whether each word of the row is a category of its column, or a code like the others."""
        rows = self.table.rows
        cells = rows[row].cells
        words = [column for column, cell in enumerate(cells) if is_word(cell)]
        if not words:
            return all(cell not in NO_NUMBER for cell in cells)
        near = [*rows[max(row - NEAR, 0) : row], *rows[row + 1 : row + NEAR]]
        return all(_is_like(cells[at], [other.cells[at] for other in near]) for at in words)


def _is_like(cell: str, others: list[str]) -> bool:
    if cell in others and 2 * len(set(others)) <= len(others) + 1:
        return True
    shapes = Counter(map(_shape, others))
    return _shape(cell) != cell and 2 * shapes[_shape(cell)] > len(others)


def _shape(cell: str) -> str:
    """What SO-1041 shares with SO-1042, and "Order A" with "Order B"."""
    return re.sub(r"[0-9]+|\b[^\W\d]\b", "\0", cell)
