"""From rows of cells to a table: its header, its rows of data, and one length for them all."""

from collections import Counter
from collections.abc import Sequence, Set
from dataclasses import dataclass, field
from typing import NamedTuple

from ...core.errors import InputError
from .body import Reserve, drop_footnotes, without_remarks, without_summaries
from .cells import UNREADABLE, Row, is_number
from .delimited import SPACES, split_text
from .format import TableFormat, check_size, keeps_all, kept_rows, skipped_rows
from .header import Start, count_expected, find_start
from .record import Guess, Journal, row_error
from .source import Source
from .table import Table
from .text_table import ROW_NAMES

_NUMBERED_ROWS = 5
"""So many rows that count from 1 are row names. Fewer may be numbers such as 1,5 and 2,5."""


class Merge(NamedTuple):
    """A workbook's merged cells: the rows by their numbers, and the columns from 0."""

    rows: range
    columns: range


@dataclass
class Assembly:
    """The steps from rows of cells to a `Table`, and what they share."""

    place: str
    format: TableFormat
    expected: Set[str]
    reserve: Reserve | None
    delimiter: str | None = None
    quoted_rows: bool = False
    """Whether the last line of a text file starts with a quotation mark."""
    kept: set[int] = field(init=False)
    journal: Journal = field(init=False)

    def __post_init__(self) -> None:
        self.kept = kept_rows(self.format)
        self.journal = Journal(keeps_all=keeps_all(self.format))

    def text(self, source: Source) -> str:
        notes: list[str] = []
        text = source.text(self.format.charset, notes)
        self.journal.notes += notes
        self.journal.guesses += [Guess(note, "--charset") for note in notes]
        return text

    def split(self, text: str) -> list[Row]:
        rows, self.delimiter = split_text(self.place, text, self.format.delimiter)
        self.quoted_rows = text.rstrip().rpartition("\n")[2].startswith('"')
        return rows

    def table(self, rows: list[Row], merges: Sequence[Merge] = ()) -> Table:
        """All the steps, for a table whose cells are held as text."""
        if not rows:
            raise InputError(f"{self.place}: is empty")
        check_size(self.place, len(rows) - 1, max(len(cells) for _, cells in rows))
        titles, header, body, _ = self.start(rows)
        body = without_remarks(self.place, header, body, self.kept, self.journal)
        if not body:
            raise InputError(f"{self.place}: has a header but no rows")
        self.drop_footnotes(header or body[0], body)
        if self.format.errors_as_missing:
            for _, cells in body:
                cells[:] = ["" if cell in UNREADABLE else cell for cell in cells]
            body = [row for row in body if self.journal.keeps_all or any(row.cells)] or body
        self._fill(header, body, merges)
        self.name_rows(header, body)
        lengths = Counter(len(cells) for _, cells in body)
        width = len(header.cells) if header else lengths.most_common(1)[0][0]
        uneven = _make_even(body, width) if set(lengths) != {width} else {}
        names = self._drop_margins(header, body)
        table = self.finish(names, body, header is not None, titles)
        if uneven:
            self._report_uneven(table, header, width, uneven)
        return table

    def start(self, rows: list[Row]) -> Start:
        """Part the rows into titles, header and body, less those that the user said to skip."""
        place, journal = self.place, self.journal
        if not (rows := self.wanted(rows)):
            raise InputError(f"{place}: has no rows but those in --skip-rows")
        titles, header, _, units = start = find_start(place, rows, self.expected, self.format)
        journal.header_row = header.number if header else None
        for row in titles:
            journal.set_aside(row, "title", "above the table", "--header-row")
        if units:
            journal.set_aside(units, "other", "the units", f"--keep-rows {units.number}")
        if titles and not self.format.header_row:
            first, last = titles[0].number, titles[-1].number
            span = f"row {first}" if first == last else f"rows {first} to {last}"
            journal.guess(f"{place}, {span}", "skipped as a title", "--header-row", first)
        told = self.format.header_row or self.format.header
        numbered = header and not told and any(map(is_number, header.cells))
        if header and numbered and not count_expected(header.cells, self.expected):
            message = "taken for the header, though it has numbers"
            journal.guess(f"{place}, row {header.number}", message, "--header-row 0", header.number)
        if header and self.delimiter == SPACES and header.cells[0] == "#":  # from numpy.savetxt
            del header.cells[0]
        return start

    def wanted(self, rows: list[Row]) -> list[Row]:
        unwanted = skipped_rows(self.format)
        for row in rows if unwanted else ():
            if row.number in unwanted:
                self.journal.set_aside(row, "other", "listed in --skip-rows")
        return [row for row in rows if row.number not in unwanted] if unwanted else rows

    def drop_footnotes(self, first: Row, rows: list[Row]) -> None:
        def is_kept(row: Row) -> bool:
            return row.number in self.kept or bool(self.reserve and self.reserve(row.cells))

        drop_footnotes(self.place, first, rows, is_kept, self.journal)

    def name_rows(self, header: Row | None, body: list[Row]) -> None:
        """Give the header a cell for the rows' names, if it lacks one as R's `write.table` does."""
        if header is None or self.format.row_names is False:
            return
        if self.format.row_names is None:
            if self.delimiter is None or not self._has_row_names(header, body):
                return
            where = f"{self.place}, column 1"
            self.journal.guess(where, "taken as the rows' names", "--no-row-names", column=1)
        if header.cells[0]:
            header.cells.insert(0, ROW_NAMES)
        header.cells[0] = ROW_NAMES

    def _has_row_names(self, header: Row, body: list[Row]) -> bool:
        """A comma too many in every row may also be a decimal comma, or one inside a name."""
        if any(len(cells) != len(header.cells) + 1 for _, cells in body) or not header.cells[0]:
            return False
        names = [cells[0] for _, cells in body]
        if len(set(names)) < len(names) or not any(cells[-1] for _, cells in body):
            return False
        counted = len(names) >= _NUMBERED_ROWS and names == [str(n + 1) for n in range(len(names))]
        tabbed = self.delimiter in ("\t", ";") and not any(map(is_number, names))
        return self.quoted_rows or tabbed or (counted and len(header.cells) > 1)

    def finish(
        self,
        headings: Sequence[str],
        rows: Sequence[Row],
        has_header: bool,
        titles: Sequence[Row] = (),
    ) -> Table:
        """The table of rows that have one length, less its summaries."""
        names = [" ".join(name.split()) or f"column {at}" for at, name in enumerate(headings, 1)]
        table = Table(
            self.place,
            names,
            rows,
            has_header,
            self.format.decimal,
            self.delimiter,
            self.journal.notes,
            titles,
            _journal=self.journal,
        )
        if self.journal.keeps_all:
            return table
        table = without_summaries(table, self.reserve, sorted(self.kept))
        if not len(table):
            raise InputError(f"{self.place}: has a header but no rows")
        return table

    def _fill(self, header: Row | None, body: list[Row], merges: Sequence[Merge]) -> None:
        """Copy each merged cell's value to the cells that it covers, in the rows of data."""
        if not merges or not self.format.fill_merged:
            return
        by_number = dict(body)
        aside = {number: cells for _, (number, cells) in self.journal.aside}
        filled = []
        for rows, columns in merges:
            left = columns[0]
            if header and header.number in rows[1:] and rows[0] in aside:
                header.cells[left : left + 1] = aside[rows[0]][left : left + 1]
            if value := by_number.get(rows[0], [])[left : left + 1]:
                for number in range(rows[0], min(rows.stop, body[-1].number + 1)):
                    cells = by_number.get(number, [])
                    covered = slice(left, columns.stop)
                    cells[covered] = value * len(cells[covered])
                filled.append(rows[0])
        if filled:
            more = f" and {len(filled) - 1} more" if len(filled) > 1 else ""
            where = f"{self.place}, row {min(filled)}{more}"
            message = "a merged cell was taken to stand for every cell that it covers"
            self.journal.guess(where, message, "--no-fill-merged", min(filled))

    def _drop_margins(self, header: Row | None, body: list[Row]) -> list[str]:
        """Drop the outer columns that have neither heading nor content. Gives the rest's names."""
        heads = header.cells if header else [""] * len(body[0].cells)
        used = [at for at, name in enumerate(heads) if name or any(row.cells[at] for row in body)]
        if not used:
            raise InputError(f"{self.place}: is empty")
        kept = slice(used[0], used[-1] + 1)
        if len(heads[kept]) < len(heads):
            for _, cells in body:
                cells[:] = cells[kept]
        self.journal.margin = used[0]
        return heads[kept]

    def _report_uneven(
        self, table: Table, header: Row | None, width: int, uneven: dict[int, list[str]]
    ) -> None:
        """A row that is too long has slipped, as 1,250 does without quotes. Note short ones."""
        short = []
        for number in filter(uneven.__contains__, table.row_numbers):
            cells = uneven[number]
            if any(cells[width:]) or self.delimiter == SPACES:
                model = "the header has" if header else "other rows have"
                cause = f"has {len(cells)} cells where {model} {width}"
                if self.delimiter == ",":
                    cause += "; a comma inside a cell needs quotes round the cell"
                if header and len(cells) == width + 1 and len(uneven) >= len(table):
                    cause += "; if each row starts with its name, give --row-names"
                raise row_error(self.place, number, cause)
            if len(cells) < width and (header is None or any(header.cells[len(cells) :])):
                short.append(number)
        if short:
            more = f" and {len(short) - 1} more" if len(short) > 1 else ""
            where, message = f"{self.place}, row {short[0]}{more}", "the rest was taken as empty"
            self.journal.guess(where, f"ends early; {message}", "--skip-rows", short[0])


def _make_even(body: list[Row], width: int) -> dict[int, list[str]]:
    """Give all rows one length. Gives the former cells of those that had another, by number."""
    uneven = {number: cells.copy() for number, cells in body if len(cells) != width}
    for number, cells in body:
        if number in uneven:
            cells[:] = cells[:width] + [""] * (width - len(cells))
    return uneven
