"""The quick way through a large text file in which each line is one row.

Its head, its tail and any odd lines go through the usual steps. pandas parses the rest, and numbers
are kept as arrays. A file that turns out to be irregular is left to the usual steps as a whole.
"""

import codecs
import io
import re
import warnings
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.errors import InputError
from .arff import is_arff
from .assemble import Assembly
from .body import without_remarks
from .cells import NO_NUMBER, UNREADABLE, Row, is_word
from .columns import Store, StoredRows, TextColumns
from .delimited import SPACES, clean_cell, split_text
from .format import MAX_BYTES, MAX_CELLS, Mark, check_size, skipped_rows
from .notation import Plain, mark_of_file, mark_shown, plain_floats
from .source import Source
from .table import Table

_HEAD_BYTES = 100_000
_HEAD_LINES = (30, 110)
"""The head has about that many bytes, but no fewer and no more lines than these."""
_TAIL_LINES = 20
_PIECE = 1 << 22


class _IrregularError(Exception):
    """The lines are not one row each. The message says how, if that is known."""


class _Lines:
    """The lines of UTF-8 text, which are numbered from 0 here."""

    def __init__(self, place: str, content: bytes) -> None:
        self.place, self.content = place, content
        self.bytes = np.frombuffer(content, np.uint8)
        starts, count = [np.zeros(1, np.intp)], 0
        for at in range(0, len(content), _PIECE):
            starts.append(np.flatnonzero(self.bytes[at : at + _PIECE] == ord("\n")) + at + 1)
            check_size(place, (count := count + len(starts[-1])) - _HEAD_LINES[1], bulk=True)
        if not content.endswith(b"\n"):
            starts.append(np.array([len(content)]))
        self.starts = np.concatenate(starts)
        """Where each line starts, and then where the last one ends."""

    def __len__(self) -> int:
        return len(self.starts) - 1

    def text(self, first: int, stop: int) -> str:
        return Source(self.place, self.content[self.starts[first] : self.starts[stop]]).text(
            "utf-8"
        )

    def rows(self, lines: Sequence[int], delimiter: str) -> list[Row]:
        """Those of the lines that are not blank."""
        split = ((at, split_text(self.place, self.text(at, at + 1), delimiter)[0]) for at in lines)
        return [Row(at + 1, rows[0].cells) for at, rows in split if rows]

    def odd(self, header_line: int | None, width: int) -> NDArray[np.bool_]:
        """The lines that may be blank, a comment, a rule of dashes or the header again."""
        starts, lengths = self.starts[:-1], np.diff(self.starts)
        first, second, third = (self.bytes[at:].take(starts, mode="clip") for at in range(3))
        odd = _among(b"#-=")[first] & ~_among(b".0123456789")[second]
        if header_line is not None:
            alike = [each == each[header_line] for each in (lengths, first, second, third)]
            odd |= np.all(alike, axis=0)
        return odd | (lengths <= width + 1)


def _among(characters: bytes) -> NDArray[np.bool_]:
    """For each byte, whether it is one of the characters."""
    return np.array([byte in characters for byte in range(256)])


class _TextStore(Store):
    def __init__(
        self, lines: _Lines, data: NDArray[np.intp], assembly: Assembly, head: list[Row]
    ) -> None:
        self._lines, self._delimiter = lines, assembly.delimiter or SPACES
        self.numbers = data + 1
        self._blanked = UNREADABLE if assembly.format.errors_as_missing else frozenset()
        width = len(head[0].cells)
        self._head = list(map(TextColumns(head).cells, range(width)))
        self._told = assembly.format.decimal
        commas = [cells for cells in self._head if "," in "".join(cells)]
        self._mark: Mark = self._told or mark_of_file([""] * len(commas), commas) or "point"
        worded = {
            column
            for column, cells in enumerate(self._head)
            if not plain_floats(cells) and any(map(is_word, cells))
        }
        missing = list(NO_NUMBER | self._blanked)
        self._arrays = self._parse(
            dtype=dict.fromkeys(worded, object),
            na_values={at: missing for at in set(range(width)) - worded} if worded else missing,
        )
        if len(self._arrays) != width:
            raise _IrregularError
        self._refuse_short_rows()
        self._texts = {column: self._cleaned(self._arrays[column]) for column in worded}
        self._arrays = [None if at in worded else each for at, each in enumerate(self._arrays)]
        self.columns = range(width)
        """The file's columns that the table has."""
        self._reread = lru_cache(maxsize=1)(self._read_as_text)

    def row(self, at: int) -> list[str]:
        rows = self._lines.rows([int(self.numbers[at]) - 1], self._delimiter)
        cells = [rows[0].cells[column] if rows else "" for column in self.columns]
        return ["" if cell in self._blanked else cell for cell in cells]

    def cells(self, column: int) -> NDArray[np.object_]:
        column = self.columns[column]
        return self._texts[column] if column in self._texts else self._reread(column)

    def plain(self, column: int) -> Plain | None:
        values = self._arrays[self.columns[column]]
        if values is None:
            return None
        if values.dtype.kind in "iu":
            return Plain(values, None)
        if values.dtype.kind != "f" or np.isinf(values).any():
            return plain_floats(self.cells(column).tolist())
        return Plain(values, None if self._is_settled(column, values) else self._mark)

    def is_empty(self, column: int) -> bool:
        return not any(self._head[column]) and not self.cells(column).any()

    def _is_settled(self, column: int, values: NDArray[np.float64]) -> bool:
        """Whether the decimal mark is beyond doubt without a look at the text of every cell."""
        if self._told or mark_shown(self._head[self.columns[column]]) == self._mark:
            return True
        size = np.abs(values)
        if ((size > 0) & (size < 1)).any():  # 0.125 is not a thousand and more
            return True
        if self._delimiter not in (",", SPACES) or self._mark != "point":
            return False
        # As in `point_is_customary`, only the like of 950 beside 1.250 raises a doubt.
        return not ((size % 1 > 0).any() and ((size >= 100) & (size % 1 == 0)).any())

    def _parse(self, **settings: Any) -> list[Any]:
        import pandas as pd

        lines = self.numbers - self.numbers[0]
        stream = io.BytesIO(self._lines.content)
        stream.seek(self._lines.starts[int(self.numbers[0]) - 1])
        span = int(lines[-1]) + 1
        try:
            with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
                frame = pd.read_csv(
                    stream,
                    sep=r"\s+" if self._delimiter == SPACES else self._delimiter,
                    decimal="." if self._mark == "point" else ",",
                    header=None,
                    skiprows=np.delete(np.arange(span), lines).tolist() if span > len(lines) else 0,
                    nrows=len(lines),
                    skip_blank_lines=False,
                    skipinitialspace=True,
                    keep_default_na=False,
                    **settings,
                )
        except ValueError as error:
            found = re.search(r"fields in line (\d+), saw (\d+)", str(error))
            number = int(found[1]) + self.numbers[0] - 1 if found else None
            raise _IrregularError(found and f"row {number} has {found[2]} cells") from None
        if len(frame) != len(lines):
            raise _IrregularError
        return [series.to_numpy() for _, series in frame.items()]

    def _refuse_short_rows(self) -> None:
        """pandas fills up a row that ends early, so look at those that end in a gap."""
        last, lines = self._arrays[-1], self._lines
        gaps = self.numbers[(last != last) | (last == "")] - 1  # NaN differs from itself
        mark, width = self._delimiter.encode(), len(self._arrays)
        for line in gaps.tolist():
            text = lines.content[lines.starts[line] : lines.starts[line + 1]]
            if not text.translate(None, mark + b' "\t\r\n'):
                raise _IrregularError(f"row {line + 1} is blank")
            if (len(text.split()) if self._delimiter == SPACES else text.count(mark) + 1) < width:
                raise _IrregularError(f"row {line + 1} ends early")

    def _read_as_text(self, column: int) -> NDArray[np.object_]:
        return self._cleaned(self._parse(usecols=[column], dtype=object)[0])

    def _cleaned(self, cells: NDArray[np.object_]) -> NDArray[np.object_]:
        import pandas as pd

        codes, distinct = pd.factorize(cells)
        texts = ["" if (text := clean_cell(cell)) in self._blanked else text for cell in distinct]
        return np.array([*texts, ""], dtype=object)[codes]


def read_bulk(source: Source, assembly: Assembly) -> Table | None:
    """The table, or `None` if it needs the usual steps. `assembly` is then no longer of use."""
    content = source.content if _is_utf8(source, assembly) else assembly.text(source).encode()
    lines = _Lines(source.name, content)
    try:
        return _table(lines, assembly)
    except _IrregularError as error:
        marks = content.count((assembly.delimiter or ",").encode())
        if len(content) <= MAX_BYTES and marks + len(lines) <= MAX_CELLS:
            return None
        raise InputError(
            f"{source.name}: a table of more than {MAX_CELLS:,} cells or {MAX_BYTES // 10**6} MB "
            "must be delimited text with one line for each row, and equally many cells in each"
            + (f"; {error}" if error.args and error.args[0] else "")
        ) from None


def _is_utf8(source: Source, assembly: Assembly) -> bool:
    """Whether the content is UTF-8 with the usual line ends, so that it needs no copy."""
    content = source.content
    if assembly.format.charset or b"\0" in content or re.search(b"\r[^\n]", content[:_HEAD_BYTES]):
        return False
    if not content.isascii():
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            for at in range(0, len(content), _PIECE):
                decoder.decode(content[at : at + _PIECE], final=at + _PIECE >= len(content))
        except UnicodeDecodeError:
            return False
    return True


def _table(lines: _Lines, assembly: Assembly) -> Table:
    size = int(np.clip(np.searchsorted(lines.starts, _HEAD_BYTES), *_HEAD_LINES))
    size += assembly.format.header_row or 0
    if len(lines) < size + _TAIL_LINES or is_arff(text := lines.text(0, size)):
        raise _IrregularError
    try:
        titles, header, body, _ = assembly.start(assembly.split(text))
        head = without_remarks(assembly.place, header, body, assembly.kept, assembly.journal)
        assembly.name_rows(header, head)
        if not head or {len(cells) for _, cells in head} != {len((header or head[0]).cells)}:
            raise _IrregularError
        rest = _data_lines(lines, size, header, head[0], assembly)
    except InputError:  # the head may end inside a quoted cell
        raise _IrregularError from None
    data = np.concatenate([[number - 1 for number, _ in head], rest]).astype(np.intp)
    headings = header.cells if header else [""] * len(head[0].cells)
    check_size(assembly.place, len(data), len(headings), bulk=True)
    store = _TextStore(lines, data, assembly, head)
    used = [at for at, name in enumerate(headings) if name or not store.is_empty(at)]
    store.columns = range(used[0], used[-1] + 1)
    assembly.journal.margin = used[0]
    names = [headings[column] for column in store.columns]
    return assembly.finish(names, StoredRows(store), header is not None, titles)


def _data_lines(
    lines: _Lines, start: int, header: Row | None, first: Row, assembly: Assembly
) -> NDArray[np.intp]:
    """The lines from `start` on that are rows of data."""
    odd = lines.odd(header.number - 1 if header else None, len(first.cells))
    odd[-_TAIL_LINES:] = True
    odd[[number - 1 for number in skipped_rows(assembly.format) if number <= len(lines)]] = True
    odd[:start] = False
    rows = assembly.wanted(lines.rows(np.flatnonzero(odd).tolist(), assembly.delimiter or SPACES))
    rows = without_remarks(assembly.place, header, rows, assembly.kept, assembly.journal)
    assembly.drop_footnotes(header or first, rows)
    odd[[number - 1 for number, _ in rows]] = False
    return start + np.flatnonzero(~odd[start:])
