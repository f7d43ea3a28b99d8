"""Taking in the planner's files: orders, stock, a machine, a plan, or the sample."""

import io
import zipfile
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ....core.errors import InputError
from ....datasets import (
    Source,
    Table,
    TableError,
    TableFormat,
    read_source,
    read_table,
    sample_path,
)
from ....datasets.tables.cells import Stored, parse_measure
from ....trimloss import read_machine, read_plan, read_stock
from ....trimloss.reading.columns import Columns
from ....trimloss.reading.headings import HEADINGS
from ....trimloss.reading.machine import as_json
from ....trimloss.reading.roles import assign_roles
from ....trimloss.reading.stock_file import all_sheets, find_stock_sheet
from .drafts import changed_by_hand, pattern_draft
from .limits import MOST_ORDERS, MOST_UNPACKED_BYTES, require_at_most
from .machine_form import MachineForm
from .sheet import ORDERS_FILE, Column, OrderSheet, Row, one_line
from .work import Work

_MOST_DOUBTS = 20
"""How many rows the reader may be in doubt about before the file is refused."""


class UnreadTable(InputError):
    """A table that may yet be read if the planner says how. It names the sheets to choose from."""

    def __init__(self, message: str, sheets: list[str]) -> None:
        super().__init__(message)
        self.sheets = sheets


def unpacked(source: Source) -> Source:
    """An upload out of its archive. One that would unpack to too much is refused first."""
    size = len(source.content)
    if source.content.startswith(b"\x1f\x8b"):  # gzip ends with the size
        size = int.from_bytes(source.content[-4:], "little")
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        size = sum(member.file_size for member in archive.infolist())
    require_at_most(size // 10**6, MOST_UNPACKED_BYTES // 10**6, "megabytes in it, unpacked")
    return read_source(source)


def take_orders(work: Work, source: Source, format: TableFormat | None = None) -> Work:
    """Replace the orders, and the stock too if a workbook has a sheet of it.

    Under the same headings, the columns are read as the planner last said. The plan stays if it has
    locked patterns, or if this is the same file again.
    """
    format, sheets = format or TableFormat(), all_sheets(source)
    stock = find_stock_sheet(sheets) if len(sheets) > 1 else None
    others = [name for name in sheets if name != stock]
    if format.sheet is None and len(others) > 1:
        raise UnreadTable("which sheet holds the orders?", others)
    if format.sheet is None and others:
        format = replace(format, sheet=others[0])
    try:
        sheet = _sheet(source, format)
    except InputError as error:
        raise UnreadTable(str(error), others) from None
    if stock is not None:
        note = f"the stock under Machine was taken from the sheet {stock!r}"
        try:
            work = take_stock(work, source, TableFormat(sheet=stock))
        except InputError as error:
            note = f"the sheet of stock was not taken: {error}"
        sheet = replace(sheet, notes=(*sheet.notes, note))
    old = work.sheet
    if old and [c.heading for c in old.columns] == [c.heading for c in sheet.columns]:
        sheet = replace(sheet, columns=old.columns)
    revised = old and sheet.name in (old.name, ORDERS_FILE)
    locked = work.plan and any(pattern["locked"] for pattern in work.plan["patterns"])
    return replace(work, sheet=sheet) if revised or locked else Work(sheet, work.machine)


def take_stock(work: Work, source: Source, format: TableFormat | None = None) -> Work:
    lots = MachineForm.of({"stock": read_stock(source, format)}).lots
    return replace(work, machine=replace(work.machine, lots=lots))


def take_machine(work: Work, source: Source) -> Work:
    """A machine file without stock leaves the stock as it is."""
    form = MachineForm.of(read_machine(source))
    return replace(work, machine=form if any(form.lots) else replace(form, lots=work.machine.lots))


def take_plan(work: Work, source: Source) -> Work:
    """The file's patterns, with its machine if the page has none. Its claims are not trusted."""
    file = read_plan(source)
    if not any(any(lot.values()) for lot in work.machine.lots):
        work = replace(work, machine=MachineForm.of(file.machine or {"stock": as_json(file.stock)}))
    patterns = [
        pattern_draft(as_json(vars(own)) | {"job": job}, False) for job, own in file.entries
    ]
    return work.with_plan(changed_by_hand(None, patterns, file.unit or None))


def sample() -> Work:
    orders = sample_path("trimloss", "mill")
    sheet = _sheet(Source("Sample: a containerboard mill", orders.read_bytes()), TableFormat())
    return Work(sheet, MachineForm.of(read_machine(orders.with_suffix(".toml"))))


def _sheet(source: Source, format: TableFormat) -> OrderSheet:
    """Rows that are no orders, such as totals, are there too, switched off."""
    if not source.is_workbook and source.content.count(b"\n") > 10 * MOST_ORDERS:
        require_at_most(source.content.count(b"\n"), MOST_ORDERS, "lines")
    table, doubts = _table(source, format)
    require_at_most(len(table), MOST_ORDERS, "orders")
    headings = table.names if table.has_header else _made_up_headings(table)
    record = table.reading()
    reasons = {row.row: f"taken for {row.reason}" for row in record.skipped_rows} | doubts
    rows = sorted([*table.rows, *table.set_aside("summary", "footnote").rows])
    delimiter = _delimiter(table)
    return OrderSheet(
        one_line(source.name + (f", sheet {format.sheet}" if format.sheet else "")),
        tuple(Column(one_line(heading)) for heading in headings),
        tuple(
            Row(tuple(_text(c, delimiter) for c in cells), n not in reasons, reasons.get(n, ""))
            for n, cells in rows
        ),
        delimiter,
        notes=tuple(
            guess.message.replace(f"{table.place}, ", "in the file, ").replace(
                table.place, "the file"
            )
            for guess in record.guesses
            if guess.row not in reasons or guess.option == "--header-row"
        ),
    )


def _table(source: Source, format: TableFormat) -> tuple[Table, dict[int, str]]:
    """The table, and the rows that the reader would neither take nor leave without being told."""
    doubts: dict[int, str] = {}
    while True:
        try:
            return read_table(source, replace(format, keep_rows=doubts), expect=HEADINGS), doubts
        except TableError as error:
            settled_by_keeping = "--keep-rows" in error.cause and error.row not in doubts
            if not (error.row and settled_by_keeping and len(doubts) < _MOST_DOUBTS):
                raise
            doubts[error.row] = error.cause.partition("; give --")[0]


def _made_up_headings(table: Table) -> list[str]:
    columns = Columns(table)
    with suppress(InputError):
        assign_roles(columns, [])
    known = {"width": "Width", "quantity": "Quantity", "name": "Order"}
    roles = (columns.roles.get(at, "") for at in range(len(table.names)))
    return [known.get(role, f"Column {at}") for at, role in enumerate(roles, 1)]


def _delimiter(table: Table) -> str:
    """A semicolon, unless a number such as 1.250 may be taken to have a decimal point."""
    if table.delimiter is not None:
        return ";" if table.delimiter in ";\t" else ","
    typed = {cell for _, cells in table.rows for cell in cells if not isinstance(cell, Stored)}
    numbers = filter(None, map(parse_measure, typed))
    return ";" if any(each.is_ambiguous or each.shows == "comma" for each in numbers) else ","


def _text(cell: Any, delimiter: str) -> str:
    """A workbook's 1.125 becomes 1.1250 where it might otherwise be read as a thousand and more."""
    if isinstance(cell, Stored) and delimiter == ";":
        number = parse_measure(str(cell))
        if number and number.is_ambiguous:
            point = cell.index(".") + len(".125")
            return f"{cell[:point]}0{cell[point:]}"
    return one_line(str(cell))
