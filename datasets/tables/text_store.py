"""A large text file's lines, and its columns as the arrays that pandas parses them into."""

import io
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .assemble import Assembly
from .cells import NO_NUMBER, UNREADABLE, Row, is_word
from .columns import Store, TextColumns
from .delimited import SPACES, clean_cell, split_text
from .format import Mark, check_size
from .notation import Plain, mark_of_file, mark_shown, plain_floats
from .source import Source

_CHUNK_CELLS = 150_000
_FEWEST_CHUNK_ROWS = 500
"""Each chunk costs some time for each column, so a wide table needs larger ones."""
PIECE = 1 << 18
"""So many bytes are searched at once, which keeps the scratch memory small."""


class IrregularError(Exception):
    """The lines are not one row each. The message says how, if that is known."""


class Lines:
    """The lines of UTF-8 text, which are numbered from 0 here."""

    def __init__(self, place: str, content: bytes) -> None:
        self.place, self.content = place, content
        self.bytes = np.frombuffer(content, np.uint8)
        starts, count = [np.zeros(1, np.intp)], -1  # the header is not a row
        for at in range(0, len(content), PIECE):
            starts.append(np.flatnonzero(self.bytes[at : at + PIECE] == ord("\n")) + at + 1)
            check_size(place, count := count + len(starts[-1]), bulk=True)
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
        odd = _among(b"#-=`")[first] & ~_among(b".0123456789")[second]
        if header_line is not None:
            alike = [each == each[header_line] for each in (lengths, first, second, third)]
            odd |= np.all(alike, axis=0)
        return odd | (lengths <= width + 1)


def _among(characters: bytes) -> NDArray[np.bool_]:
    """For each byte, whether it is one of the characters."""
    return np.array([byte in characters for byte in range(256)])


class TextStore(Store):
    """The lines in `data` as rows, of which `head` are the first."""

    def __init__(
        self, lines: Lines, data: NDArray[np.intp], assembly: Assembly, head: list[Row]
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
            na_values=dict.fromkeys(set(range(width)) - worded, missing) if worded else missing,
        )
        if len(self._arrays) != width:
            raise IrregularError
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
        """The columns as arrays, which are filled a chunk at a time so that none is held twice."""
        arrays: list[Any] = []
        done = 0
        for chunk in self._chunks(**settings):
            parts = [series.to_numpy() for _, series in chunk.items()]
            arrays = arrays or [np.empty(len(self.numbers), part.dtype) for part in parts]
            for at, part in enumerate(parts):
                if part.dtype != arrays[at].dtype:
                    numeric = {part.dtype.kind, arrays[at].dtype.kind} <= set("iuf")
                    arrays[at] = arrays[at].astype(float if numeric else object, copy=False)
                arrays[at][done : done + len(part)] = part
            # Some versions of pandas cut a long row short, if it is the first of its chunk.
            first = self._lines.rows([int(self.numbers[done]) - 1], self._delimiter)
            if first and len(first[0].cells) > len(self._head):
                raise IrregularError(f"row {first[0].number} has {len(first[0].cells)} cells")
            done += len(chunk)
        if done != len(self.numbers):
            raise IrregularError
        return arrays

    def _chunks(self, **settings: Any) -> Iterator[pd.DataFrame]:
        lines = self.numbers - self.numbers[0]
        stream = io.BytesIO(self._lines.content)
        stream.seek(self._lines.starts[int(self.numbers[0]) - 1])
        span = int(lines[-1]) + 1
        try:
            yield from pd.read_csv(
                stream,
                sep=r"\s+" if self._delimiter == SPACES else self._delimiter,
                decimal="." if self._mark == "point" else ",",
                header=None,
                skiprows=np.delete(np.arange(span), lines).tolist() if span > len(lines) else 0,
                nrows=len(lines),
                chunksize=max(_CHUNK_CELLS // len(self._head), _FEWEST_CHUNK_ROWS),
                low_memory=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                keep_default_na=False,
                **settings,
            )
        except ValueError as error:
            found = re.search(r"fields in line (\d+), saw (\d+)", str(error))
            number = int(found[1]) + self.numbers[0] - 1 if found else None
            raise IrregularError(found and f"row {number} has {found[2]} cells") from None

    def _refuse_short_rows(self) -> None:
        """pandas fills up a row that ends early, so look at those that end in a gap."""
        last, lines = self._arrays[-1], self._lines
        gaps = self.numbers[(last != last) | (last == "")] - 1  # NaN differs from itself
        mark, width = self._delimiter.encode(), len(self._arrays)
        for line in gaps.tolist():
            text = lines.content[lines.starts[line] : lines.starts[line + 1]]
            if not text.translate(None, mark + b' "\t\r\n'):
                raise IrregularError(f"row {line + 1} is blank")
            if (len(text.split()) if self._delimiter == SPACES else text.count(mark) + 1) < width:
                raise IrregularError(f"row {line + 1} ends early")

    def _read_as_text(self, column: int) -> NDArray[np.object_]:
        return self._cleaned(self._parse(usecols=[column], dtype=object)[0])

    def _cleaned(self, cells: NDArray[np.object_]) -> NDArray[np.object_]:
        codes, distinct = pd.factorize(cells)
        texts = ["" if (text := clean_cell(cell)) in self._blanked else text for cell in distinct]
        return np.array([*texts, ""], dtype=object)[codes]
