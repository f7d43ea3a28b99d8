"""The report's cutting diagram. It is plain SVG, since Matplotlib would take a second or more."""

import math

from ..book.schedule import Schedule
from .reels import axis_title, reels, widest
from .templates import template

_MOST_TICKS = 8


def overview(schedule: Schedule, first: int, count: int) -> str:
    """Return HTML that shows what `cutting_diagram` draws for the same arguments."""
    across = widest(schedule)
    return template("overview.html").render(
        reels=reels(schedule, first, count),
        widest=across,
        ticks=_ticks(across),
        axis_title=axis_title(schedule),
    )


def _ticks(end: float) -> list[float]:
    """Return round positions from 0 up to `end`."""
    power = 10.0 ** math.floor(math.log10(end / _MOST_TICKS))
    step = next(each * power for each in (1, 2, 5, 10) if end <= each * power * _MOST_TICKS)
    return [step * count for count in range(int(end / step + 1e-9) + 1)]
