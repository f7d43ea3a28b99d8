"""How a file was read, as blocks for the terminal and the report."""

from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from .blocks import Block, Details

if TYPE_CHECKING:
    from ...datasets import ReadingRecord

_MOST_NAMES = 8
_MOST_ROLES = 16
_MOST_GUESSES = 20
_LONGEST_NAME = 40


def reading_blocks(record: "ReadingRecord | None") -> list[Block]:
    """A few lines on each column's role and on the rows left out. The JSON has them in full."""
    if record is None:
        return []
    roles: dict[str, list[str]] = {}
    for _, name, role, unit in record.columns:
        shown = unit and unit not in name.casefold().replace("[", "(").partition("(")[2]
        roles.setdefault(role, []).append(_name(name) + (f" ({unit})" if shown else ""))
    items = [(role[:1].upper() + role[1:], _listed(names)) for role, names in roles.items()]
    del items[_MOST_ROLES:]
    if unused := record.unused_columns:
        names = [_name(name) + (f" ({why})" if why else "") for _, name, why in unused]
        items.append(("Not used", _listed(names)))
    if record.skipped_rows:
        items.append(("Not data", _listed(_spans(record), "; ")))
    guesses = [guess.message for guess in record.guesses[:_MOST_GUESSES]]
    if (more := len(record.guesses) - _MOST_GUESSES) > 0:
        guesses.append(f"There are {more:,} more guesses, which --json lists.")
    rows = "1 row" if record.rows == 1 else f"{record.rows:,} rows"
    header = f", under the header in row {record.header_row}" if record.header_row else ""
    return [Details(f"Read from {record.source}: {rows}{header}", items, guesses)]


def _spans(record: "ReadingRecord") -> list[str]:
    """The skipped rows, with neighbours that were skipped for one reason taken together."""
    spans = []
    for reason, group in groupby(record.skipped_rows, key=lambda row: row.reason):
        numbers = [str(row.row) for row in group]
        unbroken = len(numbers) > 2 and int(numbers[-1]) - int(numbers[0]) == len(numbers) - 1
        listed = f"{numbers[0]} to {numbers[-1]}" if unbroken else _listed(numbers)
        spans.append(f"{'row' if len(numbers) == 1 else 'rows'} {listed} ({reason})")
    return spans


def _name(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 3] + "..."


def _listed(names: Sequence[str], separator: str = ", ") -> str:
    more = len(names) - _MOST_NAMES
    return separator.join(names[:_MOST_NAMES]) + (f" and {more:,} more" if more > 0 else "")
