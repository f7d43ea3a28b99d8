"""The orders as the planner sees and edits them: cells of text under headings."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from ....datasets import Sheet, Source, TableFormat, csv_text
from .limits import MOST_COLUMNS, MOST_ORDERS, require_at_most

ORDERS_FILE = "page-orders.csv"
FIRST_ROW = 2
"""The number of the first order, as in a spreadsheet, where the headings are row 1."""

_NOT_IN_A_CELL = re.compile("[\x00-\x1f\x7f\ud800-\udfff]+")


class Column(NamedTuple):
    heading: str
    role: str = ""
    """The role that the planner chose. With none, the reader finds it."""
    unit: str = ""


class Row(NamedTuple):
    cells: tuple[str, ...]
    on: bool = True
    note: str = ""
    """Why the reader switched the row off."""


@dataclass(frozen=True)
class OrderSheet:
    name: str
    """Where the orders came from."""
    columns: tuple[Column, ...]
    rows: tuple[Row, ...]
    delimiter: str = ","
    """The reader judges 1.250 by it, so a semicolon or a tab in the source is a semicolon here."""
    decimal: str = ""
    notes: tuple[str, ...] = ()
    """What was assumed or left out when the source was read."""

    def __post_init__(self) -> None:
        require_at_most(len(self.rows), MOST_ORDERS, "orders")
        require_at_most(len(self.columns), MOST_COLUMNS, "columns")

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Self:
        columns = tuple(Column(*column) for column in stored["columns"])
        rows = tuple(Row(tuple(cells), *rest) for cells, *rest in stored["rows"])
        return cls(**stored | {"columns": columns, "rows": rows, "notes": tuple(stored["notes"])})

    @property
    def blank_row(self) -> Row:
        return Row(("",) * len(self.columns))

    @property
    def format(self) -> TableFormat:
        """How `source` is read. The planner has already said which rows are orders."""
        marks: dict[str, Any] = {"decimal": self.decimal or None, "delimiter": self.delimiter}
        return TableFormat(header_row=1, keep_rows="all", **marks)

    @property
    def roles(self) -> dict[str | int, str]:
        return {at: column.role for at, column in enumerate(self.columns, 1) if column.role}

    @property
    def units(self) -> dict[str | int, str]:
        return {at: column.unit for at, column in enumerate(self.columns, 1) if column.unit}

    def source(self, without: Collection[int | None] = ()) -> Source:
        """The order file. A row that is off is blank, so that the others keep their numbers."""
        blank = self.blank_row.cells
        rows = [r.cells if r.on and at not in without else blank for at, r in enumerate(self.rows)]
        headings = [c.heading.strip() or f"Column {at}" for at, c in enumerate(self.columns, 1)]
        text = csv_text(Sheet("", headings, rows), self.delimiter)
        return Source(ORDERS_FILE, text.encode("ascii" if text.isascii() else "utf-8-sig"))

    def with_row(self, at: int, **fields: Any) -> Self:
        rows = list(self.rows)
        rows[at] = rows[at]._replace(**fields)
        return replace(self, rows=tuple(rows))

    def with_column(self, at: int, **fields: str) -> Self:
        columns = list(self.columns)
        columns[at] = columns[at]._replace(**fields)
        return replace(self, columns=tuple(columns))


def one_line(text: str) -> str:
    return _NOT_IN_A_CELL.sub(" ", text)
