"""A table of stock: lots with a width, a count, a cost, a name and the product that they serve."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, cast

from ...core.errors import InputError
from ...datasets import (
    ReadingRecord,
    Source,
    Table,
    TableFormat,
    TableSource,
    is_frame,
    read_source,
    read_table,
    sheet_headings,
)
from ...datasets.tables.cells import key
from ...datasets.tables.table import Measure
from ..problem import Labels, Stock
from . import headings
from .columns import Columns
from .headings import heading_words, is_among, trait_name, trait_shown, words
from .machine import as_json, lot_settings
from .products import OF_THE_ROLL, alike, read_trait
from .settings import LotSetting, whole_number
from .units import MILLIMETRES, PIECES

MAX_LOTS = 20_000

_WIDTHS = (
    *words("stock width, reel width, parent width, coil width, jumbo width, deckle"),
    *headings.WIDTHS,
)
_LENGTHS = (*words("stock length, bar length"), *headings.LENGTHS)
_IN_STORE = words("on hand, in stock, available, qty available, qty on hand, stock qty, bestand")
_SYNONYMS = {
    "count": ("count", *_IN_STORE, *headings.ROLL_COUNTS, *headings.QUANTITIES, "bars", "number"),
    "cost": words("cost, cost per reel, cost each, unit cost, price, unit price, preis, kosten"),
    "name": words(
        "name, lot, lot no, lot name, id, reel id, reel no, coil id, coil no, batch, label"
    ),
}
_HEADINGS = (*_WIDTHS[:-1], *_LENGTHS, *(word for each in _SYNONYMS.values() for word in each))
_KINDS = ("grade", "material", "product")
_ANY_TRAIT = ("product", "job")
_UNLIMITED = {"", "any", "unlimited", "inf", "infinite", "many"}
_STOCK_SHEETS = set(words("stock, stocks, inventory, store, lots, jumbos, parents, lager, bestand"))


class StockFile(NamedTuple):
    lots: tuple[LotSetting, ...]
    reading: ReadingRecord


def find_stock_sheet(sheets: dict[str, list[str]]) -> str | None:
    """The sheet of a workbook that lists stock, by its name or else by its headings."""

    def sized(name: str) -> bool:
        return any(is_among(heading, _WIDTHS + _LENGTHS) for heading in sheets[name])

    def counts_store(name: str) -> bool:
        def has(synonyms: tuple[str, ...]) -> bool:
            return any(is_among(heading, synonyms) for heading in sheets[name])

        ordering = has(("order", "order no", "customer", *headings.QUANTITIES))
        return not ordering and (
            has(_IN_STORE) or has(_WIDTHS[:1]) or (has(("count",)) and has(("cost",)))
        )

    tables = [name for name in sheets if sized(name) and "order" not in key(name)]
    named = [name for name in tables if heading_words(name) & _STOCK_SHEETS]
    return next(iter(named or filter(counts_store, tables)), None)


def all_sheets(source: TableSource) -> dict[str, list[str]]:
    return sheet_headings(source, expect=(*headings.HEADINGS, *_HEADINGS))


def read_stock_table(source: TableSource, format: TableFormat) -> Table:
    source = source if is_frame(source) else read_source(cast(Source, source))
    if format.sheet is None:
        format = replace(format, sheet=find_stock_sheet(all_sheets(source)))
    table = read_table(source, format, expect=_HEADINGS)
    if len(table) > MAX_LOTS:
        raise table.error(f"there are {len(table):,} lots; the limit is {MAX_LOTS:,}")
    return table


def read_stock(source: TableSource, format: TableFormat | None = None) -> list[dict[str, Any]]:
    """Read a table of stock by itself.

    Args:
        source: A table or DataFrame with Width, Count, Cost, Name and product columns.
        format: How it is written, where the file does not settle it.

    Returns:
        Each lot's settings, as the list `stock` of `read_orders` and of a machine file has them.

    Raises:
        InputError: The file cannot be read, or a lot is wrong.
    """
    lots = read_lots(read_stock_table(source, format or TableFormat())).lots
    return [as_json(lot_settings(lot.in_unit("")) | {"width": lot.width}) for lot in lots]


def read_lots(table: Table, by_length: bool = False, traits: Collection[str] = ()) -> StockFile:
    """The lots. `by_length` is whether the orders are cut to a length, and `traits` part them."""
    columns = _find_columns(table, by_length, traits)
    counts, costs = _counts(columns), columns.at("cost")
    prices = [None] * len(table) if costs is None else table.decimals(costs, missing=True)
    name = columns.at("name")
    names = [""] * len(table) if name is None else table.texts(name)
    products = {
        trait_name(table.names[c]): read_trait(columns, c) for c in columns.having("product")
    }
    lots = []
    for row, width in enumerate(columns.measures("width")):
        if width is None or (width.unit and width.unit not in MILLIMETRES):
            cause = f"a width cannot be in {width.unit}" if width else "the width is missing"
            raise table.error(cause, row, columns.at("width"))
        product = tuple((trait, text) for trait, texts in products.items() if (text := texts[row]))
        lots.append(LotSetting(width, prices[row], counts[row], names[row], product))
        with columns.blaming(row):
            lots[-1].in_unit("")
    if None in prices and any(prices):
        note = "has no cost, so a reel of it costs --reel-cost in proportion to its width"
        table.guess(note, "--reel-cost", prices.index(None), costs)
    for column, role in columns.roles.items():
        table.use(column, role)
    return StockFile(tuple(lots), table.reading())


def stock_widths(table: Table) -> list[Measure]:
    """Every size in the table that may be the lots', before it is known how the orders are cut."""
    sizes = [c for c, name in enumerate(table.names) if is_among(name, _WIDTHS + _LENGTHS[:2])]
    sizes += [c for c, name in enumerate(table.names) if is_among(name, _LENGTHS)]
    columns, widths = Columns(table), []
    for column in sizes:
        if not table.non_numbers(column) or column == sizes[0]:
            own = [size for size in columns.measures_at(column) if size and size.value > 0]
            # The metres on a reel say nothing of what fits across it.
            widths += [] if widths and {size.unit for size in own} & {"m", "km"} else own
    return widths


def serves(lot: Stock, name: str, product: Labels, known: Collection[str]) -> bool:
    """Whether a lot may be cut for a job. Only traits that are `known` from the orders count."""
    own = dict(product)
    for trait, text in lot.product:
        values = [own.get(trait, "")]
        if trait in _ANY_TRAIT or (trait in _KINDS and trait not in own):
            values = [name, *own.values()]
        choices = [text, *filter(None, map(str.strip, re.split(r"[;|]|, ", text)))]
        if trait in known and not any(alike(one, other) for one in choices for other in values):
            return False
    return True


def known_traits(products: Sequence[Labels]) -> set[str]:
    """The traits of lots that some order has a value for. The kinds stand in for each other."""
    known = {trait for product in products for trait, _ in product}
    known |= set(_KINDS) if known & set(_KINDS) else set()
    return known | set(_ANY_TRAIT) if known else known


def _find_columns(table: Table, by_length: bool, traits: Collection[str]) -> Columns:
    columns = Columns(table)
    if not table.has_header:
        columns.roles = dict(zip(range(len(table.names)), ("width", "count", "cost"), strict=False))
        table.guess("has no header; took the columns for width, count and cost", "a header")
        return columns
    sizes = _LENGTHS + _WIDTHS if by_length else _WIDTHS + _LENGTHS
    for role, synonyms in {"width": sizes, **_SYNONYMS}.items():
        if (column := table.find(*synonyms)) is not None and column in columns.free:
            columns.roles[column] = role
    if columns.at("width") is None:
        table.require("Width")
    for column in columns.free:
        heading, trait = table.names[column], trait_name(table.names[column])
        telling = trait_shown(heading) or trait in (*traits, *_ANY_TRAIT, "grammage")
        if (telling or (by_length and trait == "section width")) and trait not in OF_THE_ROLL:
            columns.roles[column] = "product"
    return columns


def _counts(columns: Columns) -> list[int | None]:
    """A blank count is any number. With no counts, rows that repeat a width are single reels."""
    table, column = columns.table, columns.at("count")
    if column is None:
        if figures := [c for c in columns.free if table.is_numeric(c)]:
            cause = "head this column 'Count' if it counts the reels, or else add one that does"
            raise table.error(cause, None, figures[0])
        sizes = [tuple(table.texts(c)) for c in columns.having("width", "product", "cost")]
        single = len(set(zip(*sizes, strict=True))) < len(table)
        meaning = "each row is one reel" if single else "there is any number of each lot"
        table.guess(f"has no counts, so {meaning}", "a Count column")
        return [1 if single else None] * len(table)
    texts = table.texts(column)
    rows = [row for row, text in enumerate(texts) if text.casefold() not in _UNLIMITED]
    counts: list[int | None] = [None] * len(table)
    for row, count in zip(rows, Columns(table.take(rows)).measures_at(column), strict=True):
        with columns.blaming(row, column):
            if count is None or count.unit not in ("", PIECES):
                raise InputError("a count must be a number of reels, or blank for any number")
            counts[row] = whole_number("a count", count.value)
    return counts
