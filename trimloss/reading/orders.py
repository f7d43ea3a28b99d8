"""Reading an order book, with its machine and its stock."""

import os
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, cast

from ...core.errors import InputError
from ...datasets import (
    Source,
    Table,
    TableFormat,
    TableSource,
    is_frame,
    read_source,
    read_table,
    sample_path,
)
from ...datasets.samples import sample_name
from ...datasets.tables.cells import key, quoted
from ...datasets.tables.table import Measure
from ..problem import MAX_ORDERS, Order
from ..values import as_list
from . import headings
from .columns import Choice, Columns
from .jobs import make_book
from .machine import MachineSource, build_machine, machine_settings
from .order_book import OrderBook
from .order_rows import Line, read_row_units, read_rows, read_widths
from .products import Product, read_products
from .published import read_instance
from .roles import assign_roles, is_cut_to_length
from .settings import Settings, parse_settings, units_named
from .stock_file import all_sheets, find_stock_sheet, read_lots, read_stock_table, stock_widths

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".gz", ".zip")


def read_orders(
    source: TableSource,
    machine: MachineSource | None = None,
    *,
    format: TableFormat | None = None,
    width_column: Choice | None = None,
    quantity_column: Choice | None = None,
    group_by: Choice | Iterable[Choice] = (),
    ignore: Choice | Iterable[Choice] = (),
    columns: Mapping[Choice, str] | None = None,
    column_units: Mapping[Choice, str] | None = None,
    stock_file: TableSource | None = None,
    stock_sheet: str | int | None = None,
    fallback: Mapping[str, Any] | None = None,
    **settings: Any,
) -> OrderBook:
    """Read orders, and part them into the jobs that are planned apart.

    >>> read_orders("sample:ali-4", max_pieces=6).problem.rules.max_pieces
    6

    A column is given by its heading, or by its position from 1.

    Args:
        source: A table, a DataFrame, a published layout, "sample:NAME", or "-" for standard input.
        machine: A machine file, or a mapping of its settings. It overrides what a sample or a
            published layout brings.
        format: How the table is written, where the file does not settle it.
        width_column: The column of the sizes that are cut.
        quantity_column: The column of the quantities.
        group_by: Further columns by which orders are planned apart.
        ignore: Columns that are not used.
        columns: The role of any column, from `ROLES`, such as ``{"Slit": "width"}``.
        column_units: The unit of any column, such as ``{"Tons": "short-ton"}``.
        stock_file: A table or DataFrame of lots. They replace the machine's, and join those of
            `stock_width`. It may also be given as `stock`. With no stock given at all, a sheet of
            stock in the orders' workbook is read.
        stock_sheet: The sheet of the stock, in that file or else in the orders' workbook.
        fallback: Settings for where nothing else gives one.
        **settings: Those of a machine file, which they override, such as ``stock_width=5600``.

    Returns:
        The book, with the record of how it was read.

    Raises:
        InputError: A file or a setting is wrong, or can be read in two ways. A fault in a table is
            a `TableError`, which has its row and column.
    """
    if stock_file is None and _is_table(settings.get("stock")):
        stock_file = settings.pop("stock")
    typed, format = parse_settings(settings), format or TableFormat()
    given = machine_settings(machine) | typed
    if (sample := sample_name(source)) is not None:
        path = sample_path("trimloss", sample)
        source = Source(f"sample:{sample}", path.read_bytes())
        given = machine_settings(path.with_suffix(".toml")) | given
    last, notes = parse_settings(fallback or {}), []
    if not is_frame(source):
        source = read_source(cast(Source, source))
    format, sheet = _sheets(source, format, stock_sheet if stock_file is None else None)
    store = None
    if stock_file is not None:
        store = read_stock_table(stock_file, replace(format.for_other_table(), sheet=stock_sheet))
    elif sheet is not None and (stock_sheet is not None or "stock" not in given):
        store = read_stock_table(source, replace(format.for_other_table(), sheet=sheet))
    elif sheet is not None:
        notes.append(
            f"the sheet {quoted(str(sheet))} was not read, since the stock is given otherwise; "
            "to use it, name it with --stock-sheet"
        )
    if store is not None:
        given["stock"] = typed.get("stock", ())

    if isinstance(source, Source) and not source.is_workbook:
        published = read_instance(source.name, source.text(format.charset))
        if published:
            return _from_layout(source.name, published[0], last | published[1] | given, store)
    table = read_table(source, format, expect=headings.HEADINGS)
    if len(table) > MAX_ORDERS:
        raise table.error(f"there are {len(table):,} orders; the limit is {MAX_ORDERS:,}")
    table.notes.extend(f"{table.place}: {note}" for note in notes)
    chosen = Columns(table)
    chosen.choose(columns or {}, column_units or {})
    own = {"width": width_column, "quantity": quantity_column, "group": group_by, "ignore": ignore}
    for role, choices in own.items():
        chosen.choose(dict.fromkeys([] if choices is None else as_list(choices), role), {})
    return _from_table(chosen, last | given, store)


def _is_table(stock: object) -> bool:
    named = isinstance(stock, str) and stock.lower().endswith(_TABLE_SUFFIXES)
    return named or isinstance(stock, Source | os.PathLike) or is_frame(stock)


def _sheets(
    source: TableSource, format: TableFormat, named: str | int | None
) -> tuple[TableFormat, str | int | None]:
    """The format with the orders' sheet, if a sheet of stock leaves only one, and the stock's."""
    sheets = all_sheets(source)
    stock = named if named is not None or len(sheets) < 2 else find_stock_sheet(sheets)
    if stock is None:
        return format, None
    others = [
        name
        for position, name in enumerate(sheets, 1)
        if key(str(stock)) not in (key(name), str(position))
    ]
    if format.sheet is not None:
        same = named is None and key(str(format.sheet)) == key(str(stock))
        return format, None if same else stock
    sizes = headings.WIDTHS + headings.LENGTHS
    tables = [n for n in others if any(headings.is_among(each, sizes) for each in sheets[n])]
    if len(tables or others) == 1:
        return replace(format, sheet=(tables or others)[0]), stock
    return format, stock if tables else None


def _from_layout(
    place: str, orders: list[Order], settings: Settings, store: Table | None
) -> OrderBook:
    stock = None if store is None else read_lots(store)
    if stock:
        settings = settings | {"stock": (*settings["stock"], *stock.lots)}
    machine = build_machine(settings, _unit(settings, []))
    book = make_book(
        place, {Product(): list(map(Line, orders))}, machine, store.notes if store else []
    )
    return replace(book, stock_reading=stock.reading if stock else None)


def _from_table(columns: Columns, settings: Settings, store: Table | None) -> OrderBook:
    table = columns.table
    chosen = [_by_heading(table, each) for each in (columns.roles, columns.units)]
    sizes = [lot.width for lot in settings.get("stock", ())]
    assign_roles(columns, [*sizes, *(stock_widths(store) if store else ())])
    stock = None
    if store:
        traits = [headings.trait_name(table.names[column]) for column in columns.having("group")]
        stock = read_lots(store, is_cut_to_length(columns), traits)
        settings = settings | {"stock": (*settings["stock"], *stock.lots)}
    units = read_row_units(columns)
    widths = read_widths(columns, units.widths)
    machine = build_machine(settings, _unit(settings, widths))
    products = read_products(columns, machine)
    groups: defaultdict[Product, list[Line]] = defaultdict(list)
    lines = read_rows(columns, widths, units.quantities, products, machine)
    for product, line in zip(products, lines, strict=True):
        groups[product].append(line)
    for column, role in sorted(columns.roles.items()):
        if role == "ignore":
            table.ignore(column, "ignored")
        else:
            table.use(
                column, role, columns.unit(column) or (machine.unit if role == "width" else "")
            )
    book = make_book(table.place, groups, machine, [*table.notes, *(store.notes if store else ())])
    return replace(
        book,
        reading=table.reading(),
        stock_reading=stock.reading if stock else None,
        columns=chosen[0],
        column_units=chosen[1],
    )


def _by_heading(table: Table, texts: Mapping[int, str]) -> tuple[tuple[str, str], ...]:
    """What is said of some columns, by their headings, or by position where those repeat."""
    names = [
        name if table.has_header and table.names.count(name) == 1 else str(position)
        for position, name in enumerate(table.names, 1)
    ]
    return tuple((names[column], text) for column, text in texts.items())


def _unit(settings: Settings, widths: list[Measure]) -> str:
    """The plan's unit: as set, or else that of the orders, or else that of the settings."""
    if "unit" in settings:
        return settings["unit"]
    units = {width.unit for width in widths} - {""} or units_named(settings)
    if units == {"ft", "in"}:
        return "in"
    if len(units) > 1:
        raise InputError(
            f"widths are given in {' and '.join(sorted(units))}; "
            "say with --unit which the plan and any bare numbers are in"
        )
    return units.pop() if units else ""
