"""The quick way through a large text file in which each line is one row.

Its head, its tail and any odd lines go through the usual steps. pandas parses the rest, and numbers
are kept as arrays. A file that turns out to be irregular is left to the usual steps as a whole.
"""

import codecs
import re

import numpy as np
from numpy.typing import NDArray

from ...core.errors import InputError
from .arff import is_arff
from .assemble import Assembly
from .body import without_remarks
from .cells import Row
from .columns import StoredRows
from .delimited import SPACES
from .format import MAX_BYTES, MAX_CELLS, check_size, skipped_rows
from .source import Source
from .table import Table
from .text_store import PIECE, IrregularError, Lines, TextStore

_HEAD_BYTES = 100_000
_HEAD_LINES = (30, 110)
"""The head has about that many bytes, but no fewer and no more lines than these."""
_TAIL_LINES = 20


def read_bulk(source: Source, assembly: Assembly) -> Table | None:
    """The table, or `None` if it needs the usual steps. `assembly` is then no longer of use."""
    content = source.content if _is_utf8(source, assembly) else assembly.text(source).encode()
    lines = Lines(source.name, content)
    try:
        return _table(lines, assembly)
    except IrregularError as error:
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
            for at in range(0, len(content), PIECE):
                decoder.decode(content[at : at + PIECE], final=at + PIECE >= len(content))
        except UnicodeDecodeError:
            return False
    return True


def _table(lines: Lines, assembly: Assembly) -> Table:
    size = int(np.clip(np.searchsorted(lines.starts, _HEAD_BYTES), *_HEAD_LINES))
    size += assembly.format.header_row or 0
    if len(lines) < size + _TAIL_LINES or is_arff(text := lines.text(0, size)):
        raise IrregularError
    try:
        titles, header, body, _ = assembly.start(assembly.split(text))
        head = without_remarks(assembly.place, header, body, assembly.kept, assembly.journal)
        assembly.name_rows(header, head)
        if not head or {len(cells) for _, cells in head} != {len((header or head[0]).cells)}:
            raise IrregularError
        rest = _data_lines(lines, size, header, head[0], assembly)
    except InputError:  # the head may end inside a quoted cell
        raise IrregularError from None
    data = np.concatenate([[number - 1 for number, _ in head], rest]).astype(np.intp)
    headings = header.cells if header else [""] * len(head[0].cells)
    check_size(assembly.place, len(data), len(headings), bulk=True)
    try:
        store = TextStore(lines, data, assembly, head)
    except InputError:  # so may the first line of a chunk
        raise IrregularError from None
    used = [at for at, name in enumerate(headings) if name or not store.is_empty(at)]
    store.columns = range(used[0], used[-1] + 1)
    assembly.journal.margin = used[0]
    names = [headings[column] for column in store.columns]
    return assembly.finish(names, StoredRows(store), header is not None, titles)


def _data_lines(
    lines: Lines, start: int, header: Row | None, first: Row, assembly: Assembly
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
