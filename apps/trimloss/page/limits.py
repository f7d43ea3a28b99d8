"""What the page refuses, so that it stays quick. The command line takes far more."""

from ....core.errors import InputError

MOST_BYTES = 10_000_000
"""The size of an upload, or of any other request."""
MOST_UNPACKED_BYTES = 60_000_000
"""A workbook of the most orders and columns unpacks to about half of this."""
MOST_ORDERS = 10_000
MOST_COLUMNS = 60
MOST_LOTS = 500
MOST_SECONDS = 600
"""The time limit of a search. Only one search runs at a time."""
MOST_STEPS = 50
"""How many states of the work are kept for Undo."""


def require_at_most(count: int, most: int, things: str) -> None:
    if count > most:
        raise InputError(
            f"there are {count:,} {things}, and the page takes at most {most:,}; "
            "the command trimloss plan takes more"
        )
