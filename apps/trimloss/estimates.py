"""How much of the time limit the outputs will need, judged from the orders before any plan."""

from typing import NamedTuple

from ...trimloss import OrderBook
from ...trimloss.output.reels import MOST_DRAWN
from ..common.groups import Exports
from ..common.timing import FILE_SECONDS

_SHOWN_SECONDS, _SAVED_SECONDS = 0.0006, 0.002
"""The time for one pattern on the terminal, and in a workbook or a report."""
_PATTERNS_A_PICTURE = 30
"""So many rows of a cutting diagram take as long as one plain figure."""
_WIDTHS_A_POINT = 5
"""A job's front has about one point for every so many widths."""


class Writing(NamedTuple):
    pictures: float
    seconds: float


def for_plan(book: OrderBook, outputs: Exports) -> Writing:
    patterns = sum(_widths(book))  # A plan has about one pattern for each width.
    return Writing(_diagram(patterns) if outputs.plot else 0, _seconds(patterns, outputs))


def for_fronts(book: OrderBook, outputs: Exports) -> Writing:
    plans = [count for count in _widths(book) for _ in range(1 + count // _WIDTHS_A_POINT)]
    pictures = bool(outputs.plot) + bool(outputs.report)
    return Writing(pictures, _seconds(sum(plans), outputs))


def _widths(book: OrderBook) -> list[int]:
    return [len({order.width for order in job.problem.orders}) for job in book.jobs]


def _diagram(patterns: int) -> float:
    return max(min(patterns, MOST_DRAWN) / _PATTERNS_A_PICTURE, 0.5)


def _seconds(patterns: int, outputs: Exports) -> float:
    laid_out = [path for path in outputs.files or () if path.suffix.lower() in (".xlsx", ".html")]
    files = len(laid_out) + bool(outputs.report)
    return patterns * _SHOWN_SECONDS + files * (FILE_SECONDS + patterns * _SAVED_SECONDS)
