"""--time-limit is for the whole command: starting, reading, searching and writing.

The search gets what is left when it starts, less an estimate for the work that follows it. The
estimates are from `benchmarks/limits.py`. If one is too high, the command only ends early.
"""

import math
from importlib import import_module

from ...core.allowance import Allowance
from ...core.clock import WALL, Deadline

PYTHON_SECONDS = 0.2
"""Python takes about this long to reach the command, and to end after it."""
PICTURE_SECONDS = 0.35
"""Drawing and saving a plain figure takes about this long."""
FILE_SECONDS = 0.15
"""A short workbook or report takes about this long, most of it to load its library."""
WORTH_WORKERS = 4.0
"""With fewer seconds than this, worker processes would spend most of them on starting."""

_began = WALL.now()


def begin() -> None:
    """Note that a command starts now."""
    global _began
    _began = WALL.now()


def allowance(time_limit: float | None, *, pictures: float = 0, after: float = 0.0) -> Allowance:
    """Return the time for the command's search. Load the solver first, since that counts too.

    Args:
        time_limit: The seconds for the whole command, if there is a limit.
        pictures: How many plain figures' worth will be drawn after the search.
        after: The seconds for any other work after the search.
    """
    seconds = Deadline(time_limit).seconds
    if pictures and seconds < math.inf:
        import_module("matplotlib.figure")  # Its time is then known, and need not be estimated.
    spent = WALL.now() - _began + PYTHON_SECONDS
    return Allowance.of(seconds, spent=spent + pictures * PICTURE_SECONDS + after)


def workers_within(time: Allowance, workers: int) -> int:
    """Return `workers`, but 1 for "all cores" if there is no time to start other processes."""
    return 1 if workers == -1 and time.cutoff.remaining < WORTH_WORKERS else workers
