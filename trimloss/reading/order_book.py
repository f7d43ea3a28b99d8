"""An order book: a file of orders, as the problems that are planned apart."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ...core.errors import InputError
from ...core.files import StrPath
from ...datasets import Table, TableFormat, read_source, read_table, sample_path
from ...datasets.samples import sample_name
from ...datasets.tables.table import Measure
from ..problem import MAX_ORDERS, Problem
from .headings import HEADINGS, Columns, find_columns
from .machine import Machine, Settings, build_machine, parse_settings, read_machine, units_named
from .order_rows import Line, Weight, read_rows, read_widths
from .products import Product, label, read_products
from .published import read_instance

MAX_JOBS = 500
_ODDLY_NARROW = 200
"""Stock that is this many times as wide as every order is more likely in another unit."""


@dataclass(frozen=True)
class Job:
    """Orders that may share a reel. `name` is "" where a file has neither grade nor diameter."""

    name: str
    problem: Problem
    grade: str = ""
    diameter: str = ""
    weights: tuple[Weight | None, ...] = ()
    """For each order, if it was given by weight."""


@dataclass(frozen=True)
class OrderBook:
    """The jobs of one file. They share the machine, and with it any limited stock."""

    jobs: tuple[Job, ...]
    machine: Machine
    notes: tuple[str, ...] = ()
    """What reading the file skipped or assumed."""

    @property
    def problem(self) -> Problem:
        """The problem of a book with one job."""
        if len(self.jobs) != 1:
            raise InputError(f"the orders make {len(self.jobs)} jobs; use plan_book, or choose one")
        return self.jobs[0].problem


def read_orders(
    source: StrPath,
    machine: StrPath | Mapping[str, Any] | None = None,
    *,
    format: TableFormat | None = None,
    width_column: str | int | None = None,
    quantity_column: str | int | None = None,
    fallback: Mapping[str, Any] | None = None,
    **settings: Any,
) -> OrderBook:
    """Read orders from a table, a published layout, "sample:NAME", or "-" for standard input.

    `machine` is a machine file or a mapping of its settings. Keywords such as `stock_width=5600`
    or `overrun="5%"` override it, and it overrides what a sample or a published layout brings.
    `fallback` has settings for where none of those has one.

    >>> read_orders("sample:ali-4", max_pieces=6).problem.rules.max_pieces
    6
    """
    format = format or TableFormat()
    if isinstance(machine, Mapping | None):
        given = parse_settings(machine or {}) | parse_settings(settings)
    else:
        given = read_machine(machine) | parse_settings(settings)
    if (sample := sample_name(source)) is not None:
        source = sample_path("trimloss", sample)
        given = read_machine(source.with_suffix(".toml")) | given
    last = parse_settings(fallback or {})
    file = read_source(source)
    if not file.is_workbook and (instance := read_instance(file.name, file.text(format.charset))):
        orders, own = instance
        given = last | own | given
        return _book(
            file.name,
            {Product(): list(map(Line, orders))},
            build_machine(given, _unit(given, [])),
            [],
        )
    table = read_table(file, format, expect=HEADINGS)
    if len(table) > MAX_ORDERS:
        raise table.error(f"there are {len(table):,} orders; the limit is {MAX_ORDERS:,}")
    return _from_table(table, find_columns(table, width_column, quantity_column), last | given)


def _from_table(table: Table, columns: Columns, settings: Settings) -> OrderBook:
    widths = read_widths(table, columns)
    machine = build_machine(settings, _unit(settings, widths))
    products = read_products(table, columns, machine)
    groups: defaultdict[Product, list[Line]] = defaultdict(list)
    for product, line in zip(
        products, read_rows(table, columns, widths, products, machine), strict=True
    ):
        groups[product].append(line)
    return _book(table.place, groups, machine, table.notes)


def _unit(settings: Settings, widths: list[Measure]) -> str:
    """The plan's unit: as set, or else that of the orders, or else that of the settings."""
    if "unit" in settings:
        return settings["unit"]
    units = {width.unit for width in widths} - {""} or units_named(settings)
    if len(units) > 1:
        raise InputError(
            f"widths are given in {' and '.join(sorted(units))}; "
            "say with --unit which the plan and any bare numbers are in"
        )
    return units.pop() if units else ""


def _book(
    place: str, groups: Mapping[Product, list[Line]], machine: Machine, notes: list[str]
) -> OrderBook:
    wanted = [
        product for product, lines in groups.items() if any(order.quantity for order, _ in lines)
    ]
    if not wanted:
        raise InputError(f"{place}: there is nothing to cut: no order has a quantity")
    if len(wanted) > MAX_JOBS:
        raise InputError(
            f"{place}: has {len(wanted):,} grades and diameters; the limit is {MAX_JOBS}"
        )
    jobs = tuple(
        Job(
            label(product, wanted),
            Problem(tuple(line.order for line in groups[product]), machine.stocks, machine.rules),
            product.grade,
            product.diameter,
            tuple(line.weight for line in groups[product]),
        )
        for product in wanted
    )
    widest = max(order.width for job in jobs for order in job.problem.orders)
    if widest * _ODDLY_NARROW < min(stock.width for stock in machine.stocks):
        notes.append(f"{place}: the widest order is only {widest}; is it in the stock's unit?")
    return OrderBook(jobs, machine, tuple(notes))
