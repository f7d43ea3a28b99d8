"""Evaluating a whole batch without returning to Python, if numba has compiled the objective."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property, lru_cache
from typing import Any

import numba
import numpy as np
from numba.core.errors import NumbaError
from numba.extending import is_jitted

from .arrays import Floats, Ints
from .clock import CLOCK
from .parallel import worker_count
from .workers.outcomes import PIECE_SECONDS

WORTH_THREADS = 5e-4
"""The seconds that a batch must take before threads save more than it costs to wake them."""

Loop = Callable[[Floats, Floats, Ints, tuple[Any, ...]], None]


class Compiled:
    """Evaluates as many points of a batch as take a moment, on all cores if that pays."""

    def __init__(self, function: Any, args: tuple[Any, ...]) -> None:
        self._loop, self._args = _loop_over(function), args
        self._seconds = 0.0
        """What a point has lately taken on one core, or 0 before the first."""
        self.given_up = False
        """It raised an error or gave no single number. From then on, Python must call it."""

    @classmethod
    def of(cls, function: Any, args: tuple[Any, ...]) -> "Compiled | None":
        return cls(function, args) if is_jitted(function) else None

    def __call__(self, points: Floats, *, noisy: bool) -> Floats:
        """Return the values of the first points. There are none only if it has given up.

        A noisy function stays on one thread, where its random numbers follow its seed.
        """
        cores, count = 1, len(points) if self._seconds else 1
        if count * self._seconds > WORTH_THREADS:
            alone = noisy or count == 1 or self._cores == 1 or self._read_only_args is None
            cores = 1 if alone else self._cores
            count = min(count, cores * max(int(PIECE_SECONDS / self._seconds), 1))
        start = CLOCK.now()
        values = (
            self._part(points[:count], self._args) if cores == 1 else self._shared(points[:count])
        )
        self._seconds = max((CLOCK.now() - start) * min(cores, count) / count, 1e-9)
        return values

    def _shared(self, points: Floats) -> Floats:
        first, *others = np.array_split(points, min(self._cores, len(points)))
        futures = [self._threads.submit(self._part, part, self._read_only_args) for part in others]
        parts = [self._part(first, self._read_only_args), *(future.result() for future in futures)]
        whole = [
            len(part) == len(given) for part, given in zip(parts, [first, *others], strict=True)
        ]
        return np.concatenate(parts[: [*whole, False].index(False) + 1])

    def _part(self, points: Floats, args: Any) -> Floats:
        values, done = np.empty(len(points)), np.zeros(1, np.int64)
        try:
            self._loop(values, points, done, args)
        except Exception:  # Python will meet it again, and report it as for any function.
            self.given_up = True
            return values[: done[0]]
        return values

    @cached_property
    def _read_only_args(self) -> tuple[Any, ...] | None:
        """The arguments for threads, or None if the function may write into one, as scratch."""
        args = tuple(arg.view() if isinstance(arg, np.ndarray) else arg for arg in self._args)
        for arg in args:
            if isinstance(arg, np.ndarray):
                arg.flags.writeable = False
            elif not np.isscalar(arg):
                return None
        try:
            self._loop(np.empty(0), np.empty((0, 1)), np.zeros(1, dtype=np.int64), args)
        except NumbaError:
            return None
        return args

    @cached_property
    def _cores(self) -> int:
        return worker_count(-1)

    @cached_property
    def _threads(self) -> ThreadPoolExecutor:
        """Its threads end when it is collected."""
        return ThreadPoolExecutor(self._cores)


@lru_cache(maxsize=16)
def _loop_over(function: Any) -> Loop:
    @numba.njit(nogil=True)
    def loop(values: Floats, points: Floats, done: Ints, args: tuple[Any, ...]) -> None:
        for row in range(len(points)):
            values[row] = function(points[row], *args)
            done[0] = row + 1

    return loop
