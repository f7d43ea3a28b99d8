"""Time limits, on a clock that stands still while code is compiled."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .errors import require_between


class Clock:
    """A clock that any thread may stop. It goes on when each has resumed it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._pauses = 0
        self._paused_at = 0.0
        self._lost = 0.0
        self.on_pause: list[Callable[[], None]] = []
        """Called at each pause, so that a command can explain the wait."""

    def now(self) -> float:
        return (self._paused_at if self._pauses else time.monotonic()) - self._lost

    def pause(self) -> None:
        with self._lock:
            if not self._pauses:
                self._paused_at = time.monotonic()
            self._pauses += 1
        for announce in self.on_pause:
            announce()

    def resume(self) -> None:
        with self._lock:
            if self._pauses == 1:
                self._lost += time.monotonic() - self._paused_at
            self._pauses = max(self._pauses - 1, 0)


CLOCK = Clock()
"""It stands still while compiled code is made or loaded. Deadlines run on it."""
WALL = Clock()
"""It stands still only while compiled code is made, which happens once on a machine."""


class Deadline:
    """One time limit for all the phases and threads of a job. Any `time_limit` may be one.

    >>> deadline = Deadline(60)
    >>> deadline.cancel()  # Another thread may do this, and the job ends with its best answer.
    >>> deadline.expired
    True

    Args:
        seconds: The time from now, not counting compilation. `None` is no limit.
        within: Another deadline, whose cancellation cancels this one too.

    Raises:
        InputError: `seconds` is not a number of at least 0.
    """

    def __init__(self, seconds: float | None = None, *, within: "Deadline | None" = None) -> None:
        if seconds is not None:
            require_between("the time limit", seconds, 0, math.inf)
        self.seconds = math.inf if seconds is None else float(seconds)
        self._within = within
        self._start = CLOCK.now()
        self._cancelled = False

    @staticmethod
    def of(time_limit: "float | Deadline | None") -> "Deadline":
        """Return the deadline that a `time_limit` argument stands for.

        Args:
            time_limit: Seconds from now, `None` for no limit, or a deadline.

        Returns:
            That very deadline, or a new one.

        Raises:
            InputError: `time_limit` is none of these.
        """
        return time_limit if isinstance(time_limit, Deadline) else Deadline(time_limit)

    @staticmethod
    def resumed(seconds: float, elapsed: float) -> "Deadline":
        """Take up a deadline that was running elsewhere.

        Args:
            seconds: Its whole time.
            elapsed: The seconds that have passed already.

        Returns:
            A deadline with the rest of that time.
        """
        deadline = Deadline(seconds)
        deadline._start -= elapsed
        return deadline

    @property
    def elapsed(self) -> float:
        """The seconds since the start, not counting compilation."""
        return CLOCK.now() - self._start

    @property
    def cancelled(self) -> bool:
        """Whether this deadline, or one that it lies within, was cancelled."""
        return self._cancelled or (self._within is not None and self._within.cancelled)

    @property
    def remaining(self) -> float:
        """The seconds that are left."""
        return 0.0 if self.cancelled else max(self.seconds - self.elapsed, 0.0)

    @property
    def expired(self) -> bool:
        """Whether the time is up, or the deadline was cancelled."""
        return self.cancelled or (self.seconds < math.inf and self.elapsed >= self.seconds)

    def cancel(self) -> None:
        """End this deadline and its shares now."""
        self._cancelled = True

    def share(self, fraction: float = 1.0) -> "Deadline":
        """Give one phase a part of the time.

        Args:
            fraction: Its part of the time that is left.

        Returns:
            A deadline that is cancelled when this one is.
        """
        return Deadline(self.remaining * fraction, within=self)

    @contextmanager
    def cancelled_by_interrupt(self) -> Iterator[None]:
        """Let the first Ctrl-C cancel the deadline, so that the job ends with its best answer.

        Yields:
            Nothing. It is for use in a `with` statement, and acts only in the main thread.
        """
        if (
            threading.current_thread() is not threading.main_thread()
            or signal.getsignal(signal.SIGINT) is not signal.default_int_handler
        ):
            yield
            return

        def interrupt(*_: object) -> None:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            self.cancel()

        signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
