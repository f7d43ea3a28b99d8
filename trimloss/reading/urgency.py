"""Due dates and priorities."""

import re
from datetime import date, datetime, timedelta

from ...datasets.tables.cells import NO_NUMBER, key, parse_number, quoted
from ...datasets.tables.record import TableError
from .columns import Columns
from .machine import Machine
from .products import IMPERIAL

_AT_ONCE = {"asap", "urgent", "now", "rush", "immediate", "immediately", "sofort"}
_OPEN = {"tbd", "tba", "tbc", "open", "stock"}
_SERIAL_DAYS, _SERIAL_ZERO = range(30_000, 80_000), date(1899, 12, 30)
"""The numbers that a spreadsheet keeps the dates from 1982 to 2119 as, and its day 0."""
_NUMBERED = re.compile(r"(?:(?:day|week|wk|kw|cw|w|d)\W*)?([0-9]{1,5})(?:\.0+)?", re.IGNORECASE)
_TIME = re.compile(r"[T\s]+[0-9]{1,2}:[0-9]{2}.*")
_PLAIN_FORMATS = ("%Y %m %d", "%Y%m%d", "%d %b %Y", "%d %B %Y", "%d %b %y", "%b %d %Y", "%B %d %Y")
_ORDERED_FORMATS = {"dmy": ("%d %m %Y", "%d %m %y"), "mdy": ("%m %d %Y", "%m %d %y")}
_PRIORITY_WORDS = {
    word: rank
    for rank, level in enumerate(
        (
            "critical urgent rush highest veryhigh top",
            "high hoch",
            "medium med normal standard mittel",
            "low niedrig",
            "lowest verylow",
        ),
        1,
    )
    for word in level.split()
}

Due = date | int | None


def read_due(columns: Columns, machine: Machine) -> list[Due]:
    """Dates, or the numbers of days or weeks. "ASAP" is as early as the earliest of them.

    Dates that cannot be settled leave the patterns as they are, so they are only carried along,
    with a note. They are refused if the user asks when each order is finished.
    """
    table, column = columns.table, columns.at("due")
    if column is not None:
        try:
            return _dues(columns, column, machine)
        except TableError as fault:
            if machine.reels_a_day or column in columns.units:
                raise
            columns.roles[column] = "text"
            table.notes.append(f"{fault}. Until then the running order does not follow due dates")
    return [None] * len(table)


def _dues(columns: Columns, column: int, machine: Machine) -> list[Due]:
    """Day and month may be open to swapping only where that would change nothing."""
    table = columns.table
    texts = [text or "" for text in table.labels(column)]
    dated = [
        t for t in dict.fromkeys(texts) if t not in NO_NUMBER and key(t) not in _AT_ONCE | _OPEN
    ]
    given = columns.units.get(column, "")
    orders = [given] if given in _ORDERED_FORMATS else list(_ORDERED_FORMATS)
    readings = [{text: _due(text, order) for text in dated} for order in orders]
    whole = [each for each in readings if None not in each.values()]
    if not whole:
        closest = min(readings, key=lambda each: list(each.values()).count(None))
        text = next(text for text in dated if closest[text] is None)
        cause = (
            f"{quoted(text)} is not a date; write it as YYYY-MM-DD, or give --ignore {column + 1}"
        )
        raise table.error(cause, texts.index(text), column)
    dues = whole[-1 if machine.unit in IMPERIAL else 0]
    if len(set(map(type, dues.values()))) == 1 and whole[0] != whole[-1]:
        text = next(text for text in dated if whole[0][text] != whole[-1][text])
        first, second = (columns.option(column, order) for order in orders)
        in_turn = [sorted(dated, key=lambda text: str(each[text])) for each in whole]
        if machine.reels_a_day or in_turn[0] != in_turn[1]:
            cause = f"{quoted(text)} is {whole[0][text]} with {first} and {whole[1][text]} with"
            raise table.error(f"{cause} {second}; say which is meant", texts.index(text), column)
        other = second if dues is whole[0] else first
        table.guess(f"read {quoted(text)} as {dues[text]}", other, texts.index(text), column)
    if len(set(map(type, dues.values()))) > 1:
        raise table.error("holds both dates and bare numbers; write all as dates", None, column)
    earliest = min((due for due in dues.values() if due is not None), default=0)
    return [earliest if key(text) in _AT_ONCE else dues.get(text) for text in texts]


def read_priorities(columns: Columns) -> list[float | None]:
    """Numbers with 1 the highest, letters with A the highest, or words such as high and low."""
    table, column = columns.table, columns.at("priority")
    if column is None:
        return [None] * len(table)
    texts = [None if text in NO_NUMBER else text for text in table.texts(column)]
    ranks = {text: _priority(text) for text in set(texts) if text}
    for row, text in enumerate(texts):
        if text and ranks[text] is None:
            columns.roles[column] = "text"
            cause = f"{quoted(text)} is not a priority such as 1, A or high"
            table.notes.append(f"{table.where(row, column)}: {cause}, so no order has a priority")
            return [None] * len(table)
    if {key(text) for text in ranks} <= set("hml"):
        ranks = {text: "hml".index(key(text)) + 1 for text in ranks}
    return [ranks.get(text or "") for text in texts]


def _due(text: str, order: str) -> Due:
    if numbered := _NUMBERED.fullmatch(text):
        number = int(numbered[1])
        return _SERIAL_ZERO + timedelta(number) if number in _SERIAL_DAYS else number
    order = "dmy" if re.match(r"[0-9]+\.[0-9]+\.", text) else order  # Nobody writes 12.31.2026.
    bare = re.sub(r"[-/.,\s]+", " ", _TIME.sub("", text)).strip()
    for format in (*_PLAIN_FORMATS, *_ORDERED_FORMATS[order]):
        try:
            return datetime.strptime(bare, format).date()
        except ValueError:
            continue
    return None


def _priority(text: str) -> float | None:
    if number := parse_number(re.sub(r"^[pP](?=[0-9])|\s*[-:]\s*[a-zA-Z ]+$", "", text)):
        value = float(min(number.values.values()))
        return int(value) if value.is_integer() else value
    if re.fullmatch("[a-z]", key(text)):
        return ord(key(text)) - ord("a") + 1
    return _PRIORITY_WORDS.get(key(text)) or {"yes": 1, "no": 2}.get(key(text))
