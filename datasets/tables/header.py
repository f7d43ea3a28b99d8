"""Where a table starts: its title rows, its header and its first row of data."""

from collections.abc import Set
from itertools import pairwise, takewhile, zip_longest
from statistics import median_high
from typing import NamedTuple

from ...core.errors import InputError
from .cells import Row, heading_keys, is_number, is_word, key, split_heading
from .format import TableFormat, kept_rows
from .units import UNITS

_SAMPLE_ROWS = 100
_SAMPLE_CELLS = 20_000
_FEWEST_SAMPLE_ROWS = 12
_SHORT_BLOCK = 4
"""A block of up to this many rows under its own headings may be the settings of the table below."""


class Start(NamedTuple):
    titles: list[Row]
    header: Row | None
    body: list[Row]
    units: Row | None = None
    """A second row of the header, whose units have been added to the headings."""


def find_start(place: str, rows: list[Row], expected: Set[str], format: TableFormat) -> Start:
    """Part the rows. `expected` holds the keys of headings that the caller looks for."""
    if format.header_row == 0:
        return Start([], None, rows)
    if format.header_row:
        at = next((at for at, row in enumerate(rows) if row.number == format.header_row), None)
        if at is None:
            raise InputError(f"{place}: row {format.header_row} is empty, so it is not the header")
    else:
        width = max(len(cells) for _, cells in rows[:_SAMPLE_ROWS])
        size = min(max(_SAMPLE_CELLS // width, _FEWEST_SAMPLE_ROWS), _SAMPLE_ROWS)
        sample = _Sample(rows[:size], expected)
        at = None if format.header is False else sample.header()
        if at is None and not format.header:
            return Start(rows[: sample.first], None, rows[sample.first :])
        at = sample.first if at is None else at
    header, body = rows[at], rows[at + 1 :]
    if not body or not _is_units(body[0].cells) or body[0].number in kept_rows(format):
        return Start(rows[:at], header, body)
    pairs = zip_longest(header.cells, body[0].cells, fillvalue="")
    names = [_with_unit(name, unit.strip("()[]")) for name, unit in pairs]
    return Start(rows[:at], Row(header.number, names), body[1:], body[0])


def count_expected(cells: list[str], expected: Set[str]) -> int:
    words = [cell for cell in cells if not is_number(cell) or cell in expected] if expected else []
    return sum(not expected.isdisjoint(heading_keys(cell)) for cell in words)


class _Sample:
    """The first rows of a file. The later of them show what a row of data looks like."""

    def __init__(self, numbered: list[Row], expected: Set[str]) -> None:
        self.rows = rows = [cells for _, cells in numbered]
        self.counts = [count_expected(cells, expected) for cells in rows]
        """How many of the expected headings each row has."""
        self.top = _second_block(numbered, self.counts)
        """Where the search starts, which is below any block of other figures."""
        known = (at for at, count in enumerate(self.counts) if count > 1 and at >= self.top)
        below = rows[next(known, self.top) :]  # a long title must not pass for the data
        with_numbers = [cells for cells in below if any(map(is_number, cells))] or below
        typical = with_numbers[len(with_numbers) // 3 :]
        self.filled = median_high(map(_filled, typical))
        self.numeric = [
            column
            for column, cells in enumerate(zip_longest(*typical, fillvalue=""))
            if sum(map(is_number, cells)) > sum(map(is_word, cells))
        ]
        self.first = next(at for at, cells in enumerate(rows) if not self._is_title(cells))
        """The first row that is as wide as the table."""

    def header(self) -> int | None:
        rows = list(enumerate(self.rows))[self.top :]
        above = list(takewhile(lambda row: not self._is_data(row[1]), rows))
        named = [
            (count, _filled(cells), at)
            for at, cells in above
            if (count := self.counts[at]) > any(map(is_number, cells))
        ]
        worded = [at for at, cells in above if self._is_headings(cells)]
        worded = [at for at in worded if not self._recurs(at)] or worded[:1]
        if named:
            count, filled, at = max(named)
            if filled > 1 or not worded or worded[-1] < at:  # else it is a title such as "Orders"
                return at
        if worded:
            return max(worded, key=lambda at: (min(_filled(self.rows[at]), self.filled), at))
        return self.first if self._stands_out(self.first) else None

    def _is_title(self, cells: list[str]) -> bool:
        if cells[0].startswith("#") and _filled(cells) != self.filled:
            return any(map(is_word, cells))
        narrow = _filled(cells) < self.filled and 2 * _filled(cells) <= max(self.filled, 2)
        return narrow and any(map(is_word, cells)) and not any(map(is_number, self._figures(cells)))

    def _figures(self, cells: list[str]) -> list[str]:
        return [cells[column] if column < len(cells) else "" for column in self.numeric]

    def _is_data(self, cells: list[str]) -> bool:
        figures = self._figures(cells)
        numbers = sum(map(is_number, figures))
        whole = numbers > 1 or _filled(cells) >= self.filled
        return numbers > 0 and whole and not any(map(is_word, figures))

    def _is_headings(self, cells: list[str]) -> bool:
        """Whether words stand where the data has numbers."""
        figures = self._figures(cells)
        return (
            _filled(cells) >= min(self.filled, 2)
            and any(map(is_word, figures))
            and not any(map(is_number, figures))
            and not _is_units(cells)
            and any(map(key, cells))
        )

    def _stands_out(self, at: int) -> bool:
        """Whether a row is a header like "0,1,2,label" or "value,1,2", or one over words."""
        cells = self.rows[at]
        repeats = len(set(filter(None, cells))) < _filled(cells)
        if repeats or not any(map(is_word, cells)) or self._recurs(at):
            return False
        numbers = [cell for cell in cells if is_number(cell)]
        if not numbers:
            return True
        if not all(cell.isascii() and cell.isdigit() for cell in numbers):
            return False
        steps = {int(second) - int(first) for first, second in pairwise(numbers)}
        if any(map(is_word, self._figures(cells))):
            return len(steps) == 1 and min(steps) > 0
        return steps == {1} and len(numbers) > 2 and cells[0] in ("0", "1")

    def _recurs(self, at: int) -> bool:
        """Whether a word of the row stands again in its column, as a category does."""
        cells = self.rows[at]
        words = {(column, cell) for column, cell in enumerate(cells) if is_word(cell)}
        below = (other for other in self.rows[at + 1 :] if other != cells)
        return any(not words.isdisjoint(enumerate(other)) for other in below)


def _second_block(rows: list[Row], counts: list[int]) -> int:
    """The position of a header that stands below a block of other figures, or else 0.

    It is a row of words between rows with numbers. It has more of the expected headings than any
    row above; or it is wider than a block without headings; or it is wider than a short block,
    or set off from it.
    """
    figures = [any(map(is_number, cells)) for _, cells in rows]
    for at in range(figures.index(True) + 1 if any(figures) else len(rows), len(rows) - 1):
        number, cells = rows[at]
        if figures[at] or _filled(cells) < 2 or not any(figures[at + 1 : at + 3]):
            continue
        words = [column for column, cell in enumerate(cells) if is_word(cell)]
        if len(words) < _filled(cells) or any(cells == other for _, other in rows[:at]):
            continue
        known = max(counts[:at])
        short = sum(figures[:at]) <= min(_SHORT_BLOCK, sum(figures[at:]) - 1)
        if counts[at] > max(known, 1) and (known < 2 or short):
            return at
        above = [_filled(other) for _, other in rows[:at]]
        wider, set_off = len(words) > max(above), number > rows[at - 1].number + 1
        headed = any(filled > 1 for filled in above[: figures.index(True)])
        if counts[at] >= known and ((wider and not headed) or (short and (wider or set_off))):
            return at
    return 0


def _filled(cells: list[str]) -> int:
    return len(cells) - cells.count("")


def _with_unit(heading: str, unit: str) -> str:
    said = unit in ("", "-") or split_heading(heading)[1] == UNITS.get(unit.lower())
    return heading if said else f"{heading} ({unit})"


def _is_units(cells: list[str]) -> bool:
    units = [cell.strip("()[]").lower() for cell in cells if cell]
    known = all(unit in UNITS or unit == "-" for unit in units)
    return known and any(len(unit) > 1 for unit in units)  # "m" and "t" alone may be data
