"""A ready histogram, as a table."""

import numpy as np

from ...core.errors import InputError
from ...datasets import ReadingRecord, Table, TableFormat, TableSource, read_table
from ..model.histogram import Histogram

LEVEL = (
    "level",
    "grey level",
    "gray level",
    "value",
    "intensity",
    "bin start",
    "grey",
    "gray",
    "bin",
)
COUNT = ("count", "counts", "pixels", "frequency", "freq", "share")


def read_histogram(
    source: TableSource, format: TableFormat | None = None
) -> tuple[Histogram, ReadingRecord, list[str]]:
    """Read levels and counts, or counts alone for the levels from 0, and say how they were read."""
    table = read_table(source, format, expect=LEVEL + COUNT)
    level, count = _columns(table)
    table.use(count, "count")
    if level is not None:
        table.use(level, "level")
    counts = table.floats(count, missing=False)
    for row in np.flatnonzero(counts < 0).tolist():
        raise table.error("a count cannot be negative", row, count)
    levels = np.arange(len(counts)) if level is None else table.floats(level, missing=False)
    firsts = np.unique(levels, return_index=True)[1]
    for row in np.setdiff1d(np.arange(len(levels)), firsts).tolist():
        raise table.error(f"the level {levels[row]:g} is listed twice", row, level)
    if (levels == np.rint(levels)).all() and np.abs(levels).max() < 2**53:
        levels = levels.astype(np.int64)
    try:
        return Histogram.of_counts(counts, levels), table.reading(), table.notes
    except InputError as error:
        raise table.error(str(error)) from None


def _columns(table: Table) -> tuple[int | None, int]:
    """Find the columns of the levels and the counts by their headings, or else by their places."""
    level, count = table.find(*LEVEL), table.find(*COUNT)
    if len(table.names) == 1 and level is None:
        return None, 0
    if len(table.names) == 2:
        return (1, 0) if level == 1 or count == 0 else (0, 1)
    return table.require(*LEVEL), table.require(*COUNT)
