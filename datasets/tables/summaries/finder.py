"""Weighing the evidence that a row is a summary.

A customer may be called Total, and an order of 30 may follow orders of 10 and 20, so neither a
label nor a sum settles it alone. The evidence is weighed in bits, starting from how surprising
the arithmetic would be by chance. `benchmarks/reading.py summaries` measures the outcome.
"""

import math
from collections import Counter
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from ..cells import key, quoted
from ..text_table import TextTable
from .arithmetic import WINDOW, Agreement, Figures, Rows
from .clues import Clues

_SURE = 10.0
"""A row with this many bits of evidence is left out."""
_DOUBT = 4.0
"""A row with this many stays, and a note says that it adds up."""

_LABELLED = 10.0
"""A row gets these bits if it has a word such as Total or Average."""
_LACKS_NUMBER = 6.0
"""It gets these if it has no number where all its neighbours have one, as a total has no width."""
_LACKS_NAME = 4.0
_BLENDS_IN = -6.0
"""It loses these if it is named like its neighbours, or has a class as they do."""
_MISS = -5.0
"""It loses these for each number that is neither a sum nor a mean, such as a running number."""
_PAIR = -3.0
"""It loses these if it adds up just two rows, which people seldom do and chance often does."""
_RARE_KIND = -2.0
"""It loses these if it is a mean, and again if it stands above its terms. Both are rare."""

_BOUNDARIES = 50
"""A block may reach back over this many other summaries."""
_SHORT_TABLE = 60
"""Every row of such a table is tried. In a longer one, only those that stand out."""
_SUSPECTS = 12
_SUSPECTS_PER_FIND = 3
"""So many of the largest rows are tried, and so many more for each summary already found."""
_BLOCKS = 3
"""Of the blocks that fit a row equally well, so many are weighed."""
_ROUNDS = 12
"""Each round finds one more level: subtotals, then their totals, then an average below that."""
_MOST_DOUBTS = 5


class _Match(NamedTuple):
    start: int
    row: int
    is_sum: bool
    bits: float


@np.errstate(over="ignore", invalid="ignore")  # a cell may hold 1e999, which is refused later
def find_summaries(
    table: TextTable, kept: Collection[int]
) -> tuple[dict[int, str], dict[int, str]]:
    """What each summary row is, and why each doubtful row may be one, by their positions.

    The rows numbered in `kept` are data. A last row that is labelled Total and has every figure,
    but does not add up, is refused.
    """
    if len(table) < 2:
        return {}, {}
    finder = _Finder(Clues(table), kept)
    if finder.clues.values.size:
        finder.take_evident_totals()
        for _ in range(_ROUNDS):
            if not (finder.sweep(from_below=False) or finder.sweep(from_below=True)):
                break
        finder.take_totals_by_category()
        finder.settle_labels()
    doubts = [(row, why) for row, why in finder.doubts.items() if row not in finder.found]
    return finder.found, dict(doubts[-_MOST_DOUBTS:])


class _Finder:
    def __init__(self, clues: Clues, kept: Collection[int]) -> None:
        self.clues = clues
        numbers = clues.table.row_numbers if kept else []
        self.kept = set(np.flatnonzero(np.isin(numbers, list(kept))).tolist())
        self.labels = {row: label for row, label in clues.labels.items() if row not in self.kept}
        self.found: dict[int, str] = {}
        self.doubts: dict[int, str] = {}

    def take_evident_totals(self) -> None:
        """A row called Total that lacks a figure is not data, even if its sums are stale."""
        for row, label in self.labels.items():
            bare = label.is_total and not label.rest
            if bare and self.clues.lacks_number(row) and self.clues.is_led_by_label(row):
                self._take(row, is_sum=True)

    def sweep(self, from_below: bool) -> bool:
        """Look for summaries of the rows above them, or below. Says whether any was found."""
        rows = self._rest()[:: -1 if from_below else 1]
        if len(rows) < 2:
            return False
        values = self.clues.values[:: -1 if from_below else 1]
        figures = Figures(self.clues.values[rows] if self.found else values, self.clues.steps)
        seams = set((np.flatnonzero(np.abs(np.diff(rows)) > 1) + 1).tolist() if self.found else ())
        suspects = self._suspects(rows)
        boundaries, matches = [0], []
        for at in sorted(seams | suspects):
            if at in seams:
                boundaries.append(at)
            match = (
                self._best(figures, rows, at, boundaries, from_below) if at in suspects else None
            )
            if match:
                matches.append(match)
            if match or int(rows[at]) in self.labels:
                boundaries.append(at + 1)
        before = len(self.found)
        for match, bits in _pooled(matches):
            row = int(rows[match.row])
            if bits >= _SURE:
                self._take(row, match.is_sum)
            elif bits >= _DOUBT:
                what, side = "sum" if match.is_sum else "mean", "below" if from_below else "above"
                self.doubts[row] = f"it is the {what} of the {match.row - match.start} rows {side}"
        return len(self.found) > before

    def _suspects(self, rows: Rows) -> set[int]:
        """The positions worth trying: the last, those with a label or no name, and the largest."""
        if len(rows) <= _SHORT_TABLE:
            return set(range(1, len(rows)))
        count = min(_SUSPECTS + _SUSPECTS_PER_FIND * len(self.found), len(rows))
        largest = np.argpartition(-self.clues.sizes[rows], count - 1)[:count]
        marked = [*self.labels, *self.clues.unnamed_rows[:count]]
        named = np.flatnonzero(np.isin(rows, marked)).tolist() if marked else []
        return {*largest.tolist(), *named, *range(len(rows) - 3, len(rows))} - {0}

    def _best(
        self, figures: Figures, rows: Rows, at: int, boundaries: list[int], from_below: bool
    ) -> _Match | None:
        """The block that ends at a position and explains its row best, if any does."""
        row = int(rows[at])
        if row in self.kept:
            return None
        natural = {start for start in (0, *boundaries[-_BOUNDARIES:]) if start < at}
        starts = np.array([*natural, *range(max(at - WINDOW, 0), at - 1)], dtype=np.intp)
        filled = int((~np.isnan(figures.values[at])).sum())
        fitting = figures.matches(at, starts)
        if fitting.max() <= (0 if row in self.labels else filled / 2):
            return None
        best, closest = None, set(starts[fitting == fitting.max()].tolist())
        for start in sorted(closest, key=lambda start: (start not in natural, start))[:_BLOCKS]:
            if not (agreement := figures.agreement(at, np.arange(start, at))):
                continue
            size, to_end = at - start, len(rows) - 1 - at
            if row in self.labels:
                bits = self._labelled_bits(row, agreement, size, closing=not to_end and not start)
            else:
                bits = self._unlabelled_bits(row, agreement, size, start in natural, not to_end)
                # Any row might have matched by chance, but only one is the last.
                bits -= math.log2(1 + to_end if start == 0 else len(rows))
                bits += _RARE_KIND * from_below
            bits -= 0 if start in natural else math.log2(size)
            if bits > (best.bits if best else 0):
                best = _Match(start, at, agreement.is_sum, bits)
        return best

    def _labelled_bits(self, row: int, agreement: Agreement, size: int, closing: bool) -> float:
        label, gap = self.labels[row], self.clues.lacks_number(row)
        if label.is_total != agreement.is_sum:
            return 0
        if size == 1 and (agreement.misses or (agreement.matches == 1 and not gap)):
            return 0
        excused = label.is_total and (gap or (closing and not label.rest))
        thin = label.rest and agreement.matches == 1  # as a customer Total Oil, with one figure
        if excused or not (agreement.misses or thin):
            return _LABELLED + agreement.bits
        return _LABELLED + agreement.bits + _MISS * max(agreement.misses, 1) + _PAIR * (size == 2)

    def _unlabelled_bits(
        self, row: int, agreement: Agreement, size: int, natural: bool, last: bool
    ) -> float:
        clues = self.clues
        if size < 2 or not (agreement.is_sum or (natural and size > 2)) or clues.is_limit(row):
            return -math.inf
        gaps = _LACKS_NUMBER * clues.lacks_number(row) + _LACKS_NAME * clues.lacks_name(row)
        bits = agreement.bits + _MISS * agreement.misses + _RARE_KIND * (not agreement.is_sum)
        # A named row with a figure of its own, or named like the rest, has only a cell unfilled.
        is_ordinary = agreement.misses or clues.blends_in(row)
        if not gaps or (is_ordinary and not clues.lacks_name(row)):
            return bits + _BLENDS_IN * clues.blends_in(row) + _PAIR * (size == 2)
        bare_sums = last and agreement.is_sum and not agreement.misses and clues.is_wordless(row)
        return max(bits + gaps, _SURE if bare_sums else 0)

    def take_totals_by_category(self) -> None:
        """A row such as "Plant total" may add up the plant's rows wherever they stand."""
        pending = [row for row in self.labels if row not in self.found]
        if not pending or len(pending) > WINDOW:
            return
        figures = Figures(self.clues.values, self.clues.steps)
        for cells in self.clues.words:
            keys = {cell: key(cell) for cell in set(cells)}
            members: dict[str, list[int]] = {}
            for row, cell in enumerate(cells):
                if row not in self.labels and row not in self.found:
                    members.setdefault(keys[cell], []).append(row)
            for row in pending:
                block = members.get(self.labels[row].rest or keys[cells[row]], [])
                agreement = figures.agreement(row, np.array(block)) if block else None
                if agreement and self._labelled_bits(row, agreement, len(block), False) >= _SURE:
                    self._take(row, agreement.is_sum)

    def settle_labels(self) -> None:
        """Deal with the labelled rows that did not add up."""
        failed = Counter(label.text for row, label in self.labels.items() if row not in self.found)
        rest = self._rest().tolist() if failed else []
        while len(rest) > 1 and rest[-1] not in self.labels and self.clues.lacks_number(rest[-1]):
            rest.pop()  # a row of limits may follow the total
        for row, label in self.labels.items():
            if failed[label.text] > max(self.clues.uses[label.text] / 2, 1):  # it is a category
                self.found.pop(row, None)
                self.doubts.pop(row, None)
            elif row in self.found:
                continue
            elif label.is_total and not label.rest and row and row == rest[-1]:
                number = self.clues.table.rows[row].number
                raise self.clues.table.error(
                    f"is labelled {quoted(label.text)} but is not the sum of the rows above; "
                    f"give --skip-rows {number}, or --keep-rows {number} if it is data",
                    row,
                )
            elif label.is_total or not label.rest:
                self.doubts[row] = f"it is labelled {quoted(label.text)}"

    def _take(self, row: int, is_sum: bool) -> None:
        self.found[row] = "a totals row" if is_sum else "a row of averages"

    def _rest(self) -> Rows:
        return np.delete(np.arange(len(self.clues.values)), list(self.found))


def _pooled(matches: list[_Match]) -> Iterator[tuple[_Match, float]]:
    """Each match with its evidence. Sums whose blocks follow one another vouch for each other."""
    chains: list[list[_Match]] = []
    for match in matches:
        last = chains[-1][-1] if chains else None
        if last and last.is_sum and match.is_sum and match.start == last.row + 1:
            chains[-1].append(match)
        else:
            chains.append([match])
    for chain in chains:
        pairs = sum(match.row - match.start == 2 for match in chain) if len(chain) > 1 else 0
        pool = sum(match.bits for match in chain) - _PAIR * pairs
        yield from ((match, pool) for match in chain)
