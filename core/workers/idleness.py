"""Telling the user when workers stand idle, and what would keep them busy."""

import math
import warnings
from typing import Any

from ..algorithm import Algorithm
from ..parallel import width_of
from .evaluators import WorkersLike

BATCHES = 20
"""The workers' load is judged after each so many batches."""
BUSY = 0.75
"""A smaller share of the workers at work brings the hint."""


class Idleness:
    """Counts how full the rounds of the workers are, and warns once if they are not."""

    def __init__(self, algorithm: Algorithm[Any], batch_size: int, workers: WorkersLike) -> None:
        self._workers = workers
        self._watching = algorithm.fills_batches and batch_size == 1 and not callable(workers)
        self._sizes: list[int] = []

    def note(self, points: int) -> None:
        if not self._watching:
            return
        self._sizes.append(points)
        if len(self._sizes) < BATCHES:
            return
        width, sizes, self._sizes = width_of(self._workers), self._sizes, []  # pyright: ignore[reportArgumentType]
        busy = sum(sizes) / max(sum(math.ceil(size / width) for size in sizes), 1)
        if width > 1 and busy < BUSY * width:
            self._watching = False
            warnings.warn(
                f"only {busy:.1f} of {width} workers are busy on average; "
                f"batch_size={width} (--batch-size {width}) would give all of them work",
                stacklevel=2,
            )
