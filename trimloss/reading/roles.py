"""Which column of an order table holds what. Where the file does not settle it, it is refused."""

import math
from collections import defaultdict
from collections.abc import Sequence
from statistics import median

from ...datasets.tables.cells import NO_NUMBER, is_number, is_word, parse_measure, quoted
from ...datasets.tables.table import Measure
from . import headings
from .columns import Columns
from .headings import heading_words, is_among, trait_shown
from .units import GRAMS, MILLIMETRES, PIECES, TON, known_unit

_AMOUNTS = ("quantity", "weight", "running length")
_OF_SOMETHING_ELSE = set(
    headings.words(
        "stock, parent, jumbo, master, mother, machine, deckle, trim, kerf, total, tolerance, "
        "tol, min, max, unit, core, basis, per, produced, shipped, delivered, done"
    )
)
"""Words that show a heading with "width" or "qty" in it not to be the order's own."""
_SECTION, _BAR = 0.1, 0.05
"""As shares of the stock, a bar's section is below the first, and its length above the other."""


def assign_roles(columns: Columns, stock: Sequence[Measure]) -> None:
    """Give a role to the columns that the user did not. `stock` has the widths of the lots."""
    table = columns.table
    if table.has_header:
        _by_heading(columns, stock)
    else:
        _by_position(columns)
    names = ", ".join(map(quoted, table.names[:12]))
    seen = f"among {names}" if table.has_header else "with no header"
    if columns.at("width") is None:
        raise table.error(f"cannot tell the width {seen}; name it with --width-column")
    if not columns.having(*_AMOUNTS):
        if figures := [column for column in columns.free if _may_be_counts(columns, column)]:
            raise table.error(
                f"cannot tell the quantity {seen}; name it with --quantity-column, or if each row "
                f"is one piece give --ignore {figures[0] + 1}"
            )
        table.guess("has no quantities, so each row is one piece", "--quantity-column")
    _carry_the_rest(columns)


def is_cut_to_length(columns: Columns) -> bool:
    cut = [columns.table.names[column] for column in columns.having("width")]
    return any("length" in heading_words(name) or is_among(name, headings.LENGTHS) for name in cut)


def _by_heading(columns: Columns, stock: Sequence[Measure]) -> None:
    names = columns.table.names
    for column in columns.free:
        if _holds_units(columns, column):
            columns.roles[column] = "unit"
    for role, synonyms in headings.SYNONYMS.items():
        found = [c for c in _headed(columns, synonyms) if _suits(columns, c, role)]
        if found and columns.at(role) is None:
            columns.roles[found[0]] = role
    if columns.at("quantity") is None:
        _find_quantity(columns)
    if columns.at("width") is None:
        _find_width(columns, stock)
    _find_name(columns)
    for column in columns.free:
        heading, trait = names[column], trait_shown(names[column])
        if trait in ("core", "thickness") and columns.at(trait) is None:
            columns.roles[column] = trait
        elif is_among(heading, headings.ROLL_LENGTHS + headings.LENGTHS):
            figures = columns.at("roll length") is None and _all_figures(columns, column)
            columns.roles[column] = "roll length" if figures else "group"
        elif trait or _is_section(columns, column) or _is_second(heading):
            columns.roles[column] = "group"


def _by_position(columns: Columns) -> None:
    """Give roles where there is no header: the width, then the quantity, and names anywhere."""
    table = columns.table
    worded = [column for column in columns.free if not any(map(is_number, table.texts(column)))]
    figures = [column for column in columns.free if column not in worded]
    missing = ["width"] * (columns.at("width") is None) + ["quantity"] * (
        not columns.having(*_AMOUNTS)
    )
    if figures and len(figures) <= len(missing):
        taken = dict(zip(figures, missing, strict=False))
        columns.roles |= taken
        guessed = " and ".join(f"column {at + 1} for the {role}" for at, role in taken.items())
        table.guess(f"has no header; took {guessed}", "--column")
    if worded and columns.at("name") is None:
        columns.roles[worded[0]] = "name"


def _find_quantity(columns: Columns) -> None:
    """A count of rolls says what it is, and so wins over a Qty, which may be in any unit."""
    rolls = _headed(columns, headings.ROLL_COUNTS)
    counts = _headed(columns, headings.QUANTITIES) or _worded(columns, "qty", "quantity")
    for column in counts.copy():
        unit = columns.unit(column)
        role = "weight" if unit in (*GRAMS, TON) else "running length" * (unit in MILLIMETRES)
        if role and len(rolls + counts) > 1:
            counts.remove(column)
            if columns.at(role) is None:
                columns.roles[column] = role
    vague = [c for c in _headed(columns, headings.VAGUE_QUANTITIES) if _has_figures(columns, c)]
    if columns.having(*_AMOUNTS):  # Beside a weight, an amount is money.
        vague = [c for c in vague if not is_among(columns.table.names[c], ("amount",))]
    found = rolls or counts or vague[:1]
    found = [column for column in found if _has_figures(columns, column)] or found[:1]
    if found:
        columns.roles[_the_one(columns, found, "quantity")] = "quantity"
    elif not columns.having(*_AMOUNTS) and (
        weights := _worded(columns, "weight", "tons", "tonnes")
    ):
        columns.roles[_the_one(columns, weights, "weight")] = "weight"
    if rolls and counts and not _same_figures(columns, found[0], counts[0]):
        heading = quoted(columns.table.names[counts[0]])
        columns.table.guess(
            f"taken for the quantity, not {heading}", "--quantity-column", None, found[0]
        )


def _find_width(columns: Columns, stock: Sequence[Measure]) -> None:
    """Bars and pipes are cut to a length, even where their section has a width."""
    widths = _headed(columns, headings.WIDTHS) or _worded(columns, "width")
    lengths = _headed(columns, headings.LENGTHS) or _worded(columns, "length")
    lengths = [c for c in lengths if not is_among(columns.table.names[c], headings.ROLL_LENGTHS)]
    numeric = [column for column in widths if _has_figures(columns, column)]
    found = numeric or lengths or widths or _headed(columns, headings.ROLL_LENGTHS)
    if len(found) > 1:  # The parent's size may stand beside each order.
        found = [c for c in found if max(_shares(columns, c, stock), default=1) < 1] or found
    if not found:
        return
    chosen = _the_one(columns, found, "width")
    names = columns.table.names
    rolls = columns.having("grammage", "roll weight") or any(
        is_among(names[column], headings.ROLL_COUNTS) for column in columns.having("quantity")
    )
    for length in lengths if numeric and not rolls else ():
        if _may_be_bars(_shares(columns, chosen, stock), _shares(columns, length, stock)):
            raise columns.table.error(
                f"{columns.both(length, chosen)} could each be the size that is cut; "
                "name it with --width-column"
            )
    columns.roles[chosen] = "width"


def _may_be_bars(widths: list[float], lengths: list[float]) -> bool:
    """Whether lengths and widths, as shares of the stock, look like bars and their sections."""
    if not (widths and lengths) or max(lengths) > 1:
        return False
    kinds, sections = len(set(lengths)), len(set(widths))
    slender = max(widths) < _SECTION and median(lengths) > max(_BAR, median(widths))
    return kinds > sections or (slender and (kinds > 1 or sections == 1))


def _find_name(columns: Columns) -> None:
    """A product that several widths share is what they are slit from, and not the order's name."""
    table, width = columns.table, columns.at("width")
    for column in _headed(columns, headings.KINDS) if width is not None else ():
        sizes: defaultdict[str, set[str]] = defaultdict(set)
        for kind, size in zip(table.texts(column), table.texts(width or 0), strict=True):
            sizes[kind.casefold()].add(size)
        named = set(_headed(columns, headings.NAMES)) - {column} or columns.having("name")
        plainly = named and is_among(table.names[column], ("product",)) and len(sizes) < len(table)
        if len(sizes) > 1 and (plainly or any(len(own) > 1 for own in sizes.values())):
            columns.roles[column] = "group"
            table.guess("parts the jobs", columns.option(column, "text", "--column"), None, column)
    if columns.at("name") is None and (found := _headed(columns, headings.NAMES)):
        columns.roles[found[0]] = "name"


def _carry_the_rest(columns: Columns) -> None:
    """Text goes along with its order. Other figures are not used."""
    table, strange = columns.table, []
    for column in columns.free:
        naming = is_among(table.names[column], headings.NAMES)
        naming |= not heading_words(table.names[column]).isdisjoint(("customer", "no", "number"))
        texts = table.texts(column)
        if naming or any(map(is_word, texts)):
            columns.roles[column] = "text"
        if not naming and any(texts):
            strange.append(quoted(table.names[column]))
    if strange:
        message = f"the plan does not depend on {', '.join(strange[:12])}"
        table.guess(message, "--group-by or --column")


def _headed(columns: Columns, synonyms: tuple[str, ...]) -> list[int]:
    """The free columns with these headings, by the order of the headings."""
    names, free = columns.table.names, columns.free
    found = (c for synonym in synonyms for c in free if is_among(names[c], (synonym,)))
    return list(dict.fromkeys(found))


def _worded(columns: Columns, *wanted: str) -> list[int]:
    """The free columns of figures whose headings hold one of these words, such as "Net width"."""
    own = {column: heading_words(columns.table.names[column]) for column in columns.free}
    found = [c for c in own if own[c] & set(wanted) and not own[c] & _OF_SOMETHING_ELSE]
    return [column for column in found if _has_figures(columns, column)]


def _the_one(columns: Columns, found: list[int], role: str) -> int:
    for other in found[1:]:
        if not _same_figures(columns, found[0], other):
            option = f"--{role}-column" if role != "weight" else f"--column COL={role}"
            cause = f"{columns.both(found[0], other)} could each be the {role}"
            raise columns.table.error(f"{cause}; name it with {option}")
    for other in found[1:]:
        columns.roles[other] = "ignore"
    return found[0]


def _same_figures(columns: Columns, first: int, second: int) -> bool:
    """Whether two columns say the same, perhaps in two units and to the digits that they show."""
    if columns.table.texts(first) == columns.table.texts(second):
        return True
    if not all(
        _all_figures(columns, c) and columns.unit(c) in MILLIMETRES for c in (first, second)
    ):
        return False
    own, other = (_shares(columns, c, [Measure(1, "mm")]) for c in (first, second))  # pyright: ignore[reportArgumentType]
    close = all(math.isclose(a, b, rel_tol=0.005) for a, b in zip(own, other, strict=False))
    return close and len(own) == len(other) and columns.unit(first) != columns.unit(second)


def _shares(columns: Columns, column: int, stock: Sequence[Measure]) -> list[float]:
    """A column's sizes as shares of the widest stock. A bare size is in the other's unit."""

    def share(size: Measure, whole: Measure) -> float:
        both = size.unit in MILLIMETRES and whole.unit in MILLIMETRES
        scale = MILLIMETRES[size.unit] / MILLIMETRES[whole.unit] if both else 1
        return float(size.value) * float(scale) / float(whole.value)

    if not (stock and _all_figures(columns, column)):
        return []
    width = columns.at("width")
    width = next(iter(_headed(columns, headings.WIDTHS)), None) if width is None else width
    usual = "" if width is None else columns.unit(width)
    widest = max(stock, key=lambda lot: share(lot, stock[0]))
    widest = Measure(widest.value, widest.unit or usual)
    return [share(size, widest) for size in columns.measures_at(column) if size]


def _holds_units(columns: Columns, column: int) -> bool:
    """A column of units is known by its heading, or by holding "reels" and "MT" under any."""
    texts = set(columns.table.texts(column)) - {""}
    if is_among(columns.table.names[column], headings.UNIT_HEADINGS):
        return not any(map(is_number, texts))
    units = set(map(known_unit, texts))
    known = units <= {*MILLIMETRES, *GRAMS, TON, PIECES}
    return known and any(len(text) > 1 for text in texts) and not _has_role_heading(columns, column)


def _has_role_heading(columns: Columns, column: int) -> bool:
    heading = columns.table.names[column]
    naming = is_among(heading, (*headings.NAMES, "country", "state", *headings.SYNONYMS["grade"]))
    return naming or bool(trait_shown(heading))


def _suits(columns: Columns, column: int, role: str) -> bool:
    """A tolerance in millimetres is that of the width, and a "t" in millimetres is no weight."""
    if role not in ("tolerance", "underrun", "overrun", "weight"):
        return True
    last = (text.rsplit("/")[-1].strip() for text in set(columns.table.texts(column)))
    units = {columns.unit(column), *(n.unit for n in map(parse_measure, last) if n)}
    return units.isdisjoint(("mm", "cm", "in"))


def _is_section(columns: Columns, column: int) -> bool:
    """Whether a width or a size stands beside the length that is cut."""
    return is_cut_to_length(columns) and is_among(columns.table.names[column], headings.WIDTHS)


def _is_second(heading: str) -> bool:
    """Whether the heading is of a kind that parts the jobs, whose role another column has."""
    return any(
        is_among(heading, headings.SYNONYMS[role]) for role in ("grade", "diameter", "grammage")
    )


def _has_figures(columns: Columns, column: int) -> bool:
    return any(map(is_number, columns.table.texts(column)))


def _all_figures(columns: Columns, column: int) -> bool:
    return not any(map(is_word, set(columns.table.texts(column))))


def _may_be_counts(columns: Columns, column: int) -> bool:
    """Whether a column has numbers, other than those that count off its rows."""
    texts = [text for text in columns.table.texts(column) if text not in NO_NUMBER]
    numbering = len(texts) > 2 and texts == [str(n) for n in range(1, len(texts) + 1)]
    return any(map(is_number, texts)) and not numbering
