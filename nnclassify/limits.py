"""How large a task may be. The table reader limits rows, columns and cells."""

from ..core.errors import InputError

MAX_CLASSES = 200
MAX_WEIGHTS = 100_000
"""Of a network whose shape is given, and of the direct connections of a grown one."""
MAX_GROWN_WEIGHTS = 1_500_000
MAX_LAYERS = 20
MAX_VALUES = 50_000_000
"""Rows times inputs, and rows times classes: the two matrices that training holds."""
MAX_EXACT_ROWS = 1_000
MAX_MODEL_BYTES = 50_000_000


def check_limit(count: int, limit: int, what: str, advice: str) -> None:
    if count > limit:
        raise InputError(f"{count:,} {what} are more than the limit of {limit:,}; {advice}")
