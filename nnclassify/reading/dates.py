"""Dates and times, as people and programs write them."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta

from ..encoding import DateOrder

_EPOCH = datetime(1970, 1, 1)
_CENTURY_TURNS = 69
"""A year of two digits from this on is in the 1900s, as in POSIX."""
_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    spelling: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for spelling in (name, name[:3], name[:4])
}
_CLOCK = re.compile(
    r"(?:^|[ t,]+)(?P<hour>\d{1,3}):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?:[.,]\d+)?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?:z|utc|gmt|[-+]\d\d:?\d\d)?$",
    re.ASCII,
)
_EITHER_WAY = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)", re.ASCII)
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_PLAIN_FORMS = [
    re.compile(form, re.ASCII)
    for form in (
        r"(?P<year>\d{4})[-/.\u5e74](?P<month>\d\d?)[-/.\u6708](?P<day>\d\d?)\u65e5?",
        r"(?P<year>(?:19|20)\d\d)[-/](?P<month>\d\d)",
        r"(?P<month>\d\d?)[-/](?P<year>(?:19|20)\d\d)",
        rf"(?:{_DAY}[-/ .]+)?(?P<month>[a-z]+)[-/ .,]+(?P<year>\d{{4}})",
        rf"{_DAY}[-/ .]*(?P<month>[a-z]+)[-/ .,]*(?P<year>\d{{4}}|\d\d)",
        rf"(?P<month>[a-z]+)[ .]+{_DAY}[ ,]+(?P<year>\d{{4}})",
    )
]
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* +")
_DURATION = re.compile(r"(\d{1,5}) days?", re.ASCII)


def parse_date(text: str, order: DateOrder) -> datetime | None:
    """A date, a time or both, or `None`. `order` settles a date such as 03/04/2025.

    A time or a duration alone counts from the start of 1970. A time zone is left aside, since the
    hour of the day is that of the place.
    """
    day, clock = _split(text)
    if not day:
        return None if clock is None else _EPOCH + clock
    days = _DURATION.fullmatch(day)
    try:
        start = _EPOCH + timedelta(int(days[1])) if days else _date(day, order)
        return start and start + (clock or timedelta())
    except (ValueError, OverflowError):
        return None


def orders_that_fit(texts: Iterable[str]) -> list[DateOrder]:
    """The orders of day and month that read the most of these dates, the likelier first.

    The list is empty if no date is written in such a way.
    """
    found = [match for text in texts if (match := _EITHER_WAY.fullmatch(_split(text)[0]))]
    firsts, seconds = ({int(match[group]) for match in found} for group in (1, 3))
    # Monthly figures all fall on one day. Otherwise, only the month-first countries write slashes.
    day_first = len(firsts) < len(seconds) if 1 in (len(firsts), len(seconds)) else None
    if day_first is None:
        day_first = not any(match[2] == "/" for match in found)
    orders: list[DateOrder] = ["dmy", "mdy"] if day_first else ["mdy", "dmy"]
    read = [sum(parse_date(match[0], order) is not None for match in found) for order in orders]
    return [order for order, count in zip(orders, read, strict=True) if count == max(read) > 0]


def _split(text: str) -> tuple[str, timedelta | None]:
    """The part that may be a date, and the time of day."""
    text = _WEEKDAY.sub("", " ".join(text[:60].casefold().split()))
    if not (found := _CLOCK.search(text)):
        return text, None
    hour = int(found["hour"])
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "p")
    clock = timedelta(hours=hour, minutes=int(found["minute"]), seconds=int(found["second"] or 0))
    return text[: found.start()], clock


def _date(text: str, order: DateOrder) -> datetime | None:
    if found := _EITHER_WAY.fullmatch(text):
        first, _, second, year = found.groups()
        day, month = (first, second) if order == "dmy" else (second, first)
    elif found := next(filter(None, (form.fullmatch(text) for form in _PLAIN_FORMS)), None):
        year, month, day = found["year"], found["month"], found.groupdict().get("day") or "1"
    else:
        return None
    century = 0 if len(year) > 2 else 1900 if int(year) >= _CENTURY_TURNS else 2000
    return datetime(century + int(year), _MONTHS.get(month) or int(month), int(day))
