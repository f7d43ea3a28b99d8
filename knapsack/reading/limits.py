"""The capacities and least amounts: from the rows that state them, and from the user's options."""

from collections.abc import Mapping, Set
from dataclasses import dataclass, field
from decimal import MAX_PREC, Decimal, localcontext
from typing import Any

from ...core.errors import InputError
from ...datasets import Table
from ...datasets.tables.cells import (
    NO_NUMBER,
    Stored,
    is_word,
    key,
    parse_number,
    quoted,
    split_heading,
)
from ...datasets.tables.units import UNITS, factor, is_money
from ..amounts import Number, exact, written
from .special_rows import LimitRow, SortedRows, figure
from .vocabulary import MONEY_WORDS, is_plain, label_in, words_of

GLANCE = 20
"""So many rows show whether a column holds numbers."""
LONGEST_UNIT = 7
"""A longer word in brackets after a label is a remark."""


@dataclass
class Limits:
    """The amounts are by column, and in the unit of their column."""

    capacities: dict[int, Number] = field(default_factory=dict)
    minimums: dict[int, Number] = field(default_factory=dict)

    @property
    def columns(self) -> list[int]:
        return sorted(self.capacities | self.minimums)


def read_limits(
    rows: SortedRows, taken: Set[int], capacities: Mapping[str, Any], at_least: Mapping[str, Any]
) -> Limits:
    """Gather the limits. Options override rows, and rows in the table those above its header.

    `taken` are the columns that have another role, so that a row states no limit for them.
    """
    items = rows.items
    given = Limits(_given(items, capacities, "capacity"), _given(items, at_least, "least amount"))
    stated = Limits()
    for limit in sorted(rows.limits, key=lambda each: each.is_title):
        for column, cell in _places(
            limit, items, taken, has_others=bool(given.columns or stated.columns)
        ).items():
            sign = ">=" if limit.kind == "minimum" else rows.signs.get(column, "<=")
            for amounts, overriding, applies in (
                (stated.capacities, given.capacities, sign != ">="),
                (stated.minimums, given.minimums, sign != "<="),
            ):
                if not applies or column in overriding or (limit.is_title and column in amounts):
                    continue
                if column in amounts:
                    raise limit.row.error("is a second row of capacities", 0)
                amounts[column] = _stated(limit, cell, items, column)
                if limit.is_title:
                    limit.row.skip(0, "the limits")
    return Limits(stated.capacities | given.capacities, stated.minimums | given.minimums)


def unit_of(items: Table, column: int) -> str:
    """Return the unit that a column's amounts are counted in. A heading such as "kg" is one."""
    heading, cells = items.unit(column), items.column_unit(column)
    if heading and factor(cells, heading) is not None and not is_money(heading):
        return heading
    return cells or UNITS.get(items.names[column].lower(), "")


def has_numbers(items: Table, column: int) -> bool:
    return any(parse_number(items.rows[at].cells[column]) for at in range(min(len(items), GLANCE)))


def _places(limit: LimitRow, items: Table, taken: Set[int], *, has_others: bool) -> dict[int, int]:
    """Return, for each column that a row limits, the column in which that limit stands.

    The two differ in a line such as "Max weight, 500", whose number just follows its label.
    """
    cells = limit.row.rows[0].cells
    candidates = [at for at in range(len(cells)) if at not in taken and has_numbers(items, at)]
    filled = [at for at, cell in enumerate(cells) if cell not in NO_NUMBER and cell != limit.label]
    numbers = [at for at in filled if not is_word(cells[at])]
    if len(numbers) == 1 and limit.label not in cells[: max(numbers[0] - 1, 0)]:
        (at,) = numbers
        label, headings = set(words_of(limit.label)), [set(words_of(n)) for n in items.names]
        keys = [split_heading(name)[0] for name in items.names]
        named = [c for c in candidates if headings[c] <= label or keys[c] in label]
        if len(named) == 1:
            return {named[0]: at}
        if limit.is_title or at not in candidates:
            money = [c for c in candidates if label & MONEY_WORDS and headings[c] & MONEY_WORDS]
            sole = candidates if is_plain(limit.label, frozenset()) and not has_others else []
            if len(found := money or sole) == 1:
                limit.row.guess(
                    f"taken as the limit of {quoted(items.names[found[0]])}", "--capacity", 0
                )
                return {found[0]: at}
            cause = "does not say which column it limits"
            if not (limit.is_title and has_others):
                raise limit.row.error(f"{cause}; write it under that column", 0)
            limit.row.guess(f"{cause}, so it limits nothing", "--capacity", 0)
            return {}
    is_limit = (at in candidates or (at in numbers and at not in taken) for at in filled)
    return {
        at: at
        for at, wanted in zip(filled, is_limit, strict=True)
        if wanted and not label_in(cells[at]) and not (limit.is_title and is_word(cells[at]))
    }


def _stated(limit: LimitRow, cell: int, items: Table, column: int) -> Number:
    row, unit = limit.row, unit_of(items, column)
    (measure,) = row.measures(cell, fractions=False)
    assert measure is not None
    text, place = row.rows[0].cells[cell], row.where(0, cell)
    number = parse_number(text)
    own = measure.unit if number and number.unit else _unit_of_label(limit, items, column)
    if number and is_money(own) and not unit and not any(map(str.isalpha, text)):
        own = ""  # Only the limit has a currency sign.
    amount = _converted(measure.value, own, items, column)
    if amount is None:
        where = f"the unit of its column, {unit}" if unit else "the unit of its column"
        shown = text if number and number.unit else f"{text} {own}"
        raise row.error(
            f"{quoted(shown)} is not in {where}; convert it, or give --capacity", 0, cell
        )
    is_signed = amount < 0 and (limit.kind == "minimum" or _has_negatives(items, column))
    return exact(amount, place, signed=is_signed)


def _unit_of_label(limit: LimitRow, items: Table, column: int) -> str:
    """Return the unit in a label such as "Capacity (t)", unless it is meant for another column."""
    own, unit = split_heading(limit.label)[1], unit_of(items, column)
    if not own or not unit:
        return ""
    if factor(own, unit) is not None:
        return own
    is_remark = len(own) > LONGEST_UNIT or label_in(own) or key(own).isdigit() or own == "total"
    others = [at for at, cell in enumerate(limit.row.rows[0].cells) if parse_number(cell)]
    units = [unit_of(items, at) for at in others]
    return "" if is_remark or any(not u or factor(own, u) is not None for u in units) else own


def _converted(amount: Decimal, own: str, items: Table, column: int) -> Decimal | None:
    """Return an amount in the unit of a column. An amount without a unit is in it already.

    A workbook stores 30% as 0.3, so there a small bare number is a fraction.
    """
    unit = unit_of(items, column)
    if not own and unit == "%" and isinstance(items.rows[0].cells[column], Stored):
        total = sum(figure(cell) or 0 for cell in items.texts(column))
        if 0 < amount <= max(total / 100, 1):
            message = f"the limit {amount} was taken as {written(100 * amount)}%"
            items.guess(message, f"it as {amount}%", column=column)
            return 100 * amount
    ratio = factor(own or unit, unit)
    with localcontext(prec=MAX_PREC):
        return None if ratio is None else amount * ratio


def _has_negatives(items: Table, column: int) -> bool:
    return any((figure(cell) or 0) < 0 for cell in items.texts(column))


def _given(items: Table, amounts: Mapping[str, Any], what: str) -> dict[int, Number]:
    found = {}
    for name, amount in amounts.items():
        column, place = items.column(name), f"the {what} of {name}"
        if column in found:
            raise InputError(f"{place} is given twice")
        number, own = _typed(amount, place) if isinstance(amount, str) else (amount, "")
        converted = _converted(Decimal(exact(number, place, signed=True)), own, items, column)
        if converted is None:
            raise InputError(f"{place}: give {amount} as a bare number, in the unit of its column")
        is_signed = converted < 0 and (what != "capacity" or _has_negatives(items, column))
        found[column] = exact(converted, place, signed=is_signed)
    return found


def _typed(text: str, place: str) -> tuple[Decimal, str]:
    """Read an amount as typed in a command, where a point is a decimal point."""
    number = parse_number(text.strip())
    if number is None:
        raise InputError(f"{place}: {quoted(text)} is not a number")
    if number.is_ambiguous and "," in text:
        raise InputError(f"{place}: {text} is ambiguous; use a decimal point and no separators")
    return next(iter(number.values.values())), number.unit
