"""The one table reader."""

from collections.abc import Iterable, Set
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias, Union, cast

from ...core.errors import InputError
from ...core.files import StrPath
from .arff import is_arff, read_arff
from .assemble import Assembly
from .body import Reserve
from .cells import key, quoted
from .columns import StoredRows
from .format import TableFormat, check_size, skipped_rows
from .frames import FrameStore, is_frame
from .header import count_expected, find_start
from .record import Journal
from .source import Source, read_source
from .table import Table

if TYPE_CHECKING:
    from pandas import DataFrame

    from .workbooks.sheets import Worksheet

TableSource: TypeAlias = Union[StrPath, Source, "DataFrame"]
"""What `read_table` reads: a path, "-" for standard input, a `Source`, or a pandas DataFrame."""

_BULK_BYTES = 500_000
"""From this size on, the quick way through a text file makes up for importing pandas."""


def read_table(
    source: TableSource,
    format: TableFormat | None = None,
    *,
    expect: Iterable[str] = (),
    reserve: Reserve | None = None,
) -> Table:
    """Read delimited text, a workbook, ARFF, KEEL or a DataFrame.

    Args:
        source: A path, "-" for standard input, a `Source`, or a pandas DataFrame.
        format: How the table is written, where the file does not settle it.
        expect: Headings that the caller will look for. They help to find the header under title
            rows, and the right sheet of a workbook.
        reserve: A function that tells from its cells whether the caller will deal with a row, such
            as a row of limits. Such a row stays in the table, and is taken neither for a summary
            nor for a term of one.

    Returns:
        The table, which has at least one row.

    Raises:
        InputError: The source cannot be read, is empty or too large, or can be read in two ways.
    """
    format = format or TableFormat()
    assembly = Assembly("DataFrame", format, set(map(key, expect)), reserve)
    if is_frame(source):
        return _from_frame(source, assembly)
    source = read_source(cast("StrPath | Source", source))
    assembly.place = source.name
    if source.is_workbook:
        if (sheet := _best_sheet(source, format, assembly.expected, assembly.journal)) is None:
            return assembly.table([])
        assembly.place = f"{source.name}, sheet {quoted(sheet.name)}"
        return assembly.table(*sheet.as_shown())
    if format.sheet is not None:
        raise InputError(f"{source.name}: is not a workbook, so it has no sheet {format.sheet!r}")
    if len(source.content) > _BULK_BYTES:
        from .bulk import read_bulk

        if (table := read_bulk(source, replace(assembly))) is not None:
            return table
    text = assembly.text(source)
    if is_arff(text):
        return read_arff(source.name, text, format, assembly.journal)
    return assembly.table(assembly.split(text))


def sheet_headings(source: TableSource, *, expect: Iterable[str] = ()) -> dict[str, list[str]]:
    """List the headings on each sheet of a workbook that is visible and not empty.

    Args:
        source, expect: As for `read_table`.

    Returns:
        The headings by the sheet's name. A sheet without a header has an empty list, and a source
        that is no workbook has no sheets.

    Raises:
        InputError: The source cannot be read.
    """
    if is_frame(source) or not (source := read_source(cast(Source, source))).is_workbook:
        return {}
    from .workbooks.sheets import read_sheets

    expected, headings = set(map(key, expect)), {}
    for sheet in read_sheets(source, None):
        header = find_start(source.name, sheet.rows, expected, TableFormat()).header
        headings[sheet.name] = [str(cell) for cell in header.cells if cell] if header else []
    return headings


def _best_sheet(
    source: Source, format: TableFormat, expected: Set[str], journal: Journal
) -> "Worksheet | None":
    """The sheet with the expected headings, or else the one with the most cells."""
    from .workbooks.sheets import read_sheets

    best, best_merit, count = None, (0, 0), 0
    for sheet in read_sheets(source, format.sheet):
        _, header, body, _ = find_start("", sheet.rows, expected, TableFormat(header=format.header))
        headings = min(count_expected(header.cells, expected), 2) if header and body else 0
        merit = (headings, 0 if headings == 2 else sum(sum(map(bool, row.cells)) for row in body))
        if best and headings == 2 and merit == best_merit:
            raise InputError(
                f"{source.name}: the sheets {quoted(best.name)} and {quoted(sheet.name)} both hold "
                "such a table; choose one with --sheet"
            )
        if best is None or merit > best_merit:
            best, best_merit = sheet, merit
        count += 1
    if best and count > 1:
        message = f"read the sheet {quoted(best.name)} of {count}; --sheet chooses another"
        journal.guess(source.name, message, "--sheet")
    return best


def _from_frame(frame: "DataFrame", assembly: Assembly) -> Table:
    """A frame's columns are its header, and its maker has already dealt with any titles."""
    import numpy as np

    place = assembly.place
    check_size(place, *frame.shape, bulk=True)
    store = FrameStore(frame, assembly.format.errors_as_missing)
    rows = StoredRows(store)
    wanted = np.array(frame.notna().any(axis=1)) | assembly.journal.keeps_all
    unwanted = [number - 1 for number in skipped_rows(assembly.format) if number <= len(rows)]
    assembly.wanted([rows[at] for at in unwanted])
    wanted[unwanted] = False
    if frame.empty or not wanted.any():
        raise InputError(f"{place}: is empty")
    if not wanted.all():
        rows = rows.take(np.flatnonzero(wanted).tolist())
    table = assembly.finish(store.names, rows, store.has_header)
    return replace(table, nominal=store.nominal())
