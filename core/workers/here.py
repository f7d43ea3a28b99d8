"""Evaluating in this process, so that a slow evaluation holds back none that has ended."""

import threading
import time

from ..arrays import Floats
from ..clock import Deadline
from ..domain.calls import Function
from .outcomes import PIECE_SECONDS, Deliver, Outcome, outcomes


class Here:
    """Holds quick outcomes for a moment. Another thread may `flush` them during a slow call."""

    def __init__(self, function: Function, vectorized: bool, deadline: Deadline) -> None:
        self._function = function
        self._vectorized = vectorized
        self._deadline = deadline
        self._held: list[Outcome] = []
        self._deliver: Deliver = lambda _: None
        self._lock = threading.RLock()

    def evaluate(self, points: Floats, deliver: Deliver, *, singly: bool = False) -> None:
        size = (1 if singly else len(points)) if self._vectorized else None
        self._deliver, due = deliver, time.monotonic() + PIECE_SECONDS
        try:
            for outcome in outcomes(self._function, points, size):
                # The last one sets the algorithm going, which must happen in this thread.
                with self._lock:
                    self._held.append(outcome)
                    if outcome.start + outcome.size == len(points) or time.monotonic() > due:
                        self.flush()
                        due = time.monotonic() + PIECE_SECONDS
                        if self._deadline.expired:
                            break
        finally:
            self.flush()

    def flush(self) -> None:
        with self._lock:
            held, self._held = self._held, []
            if held:
                self._deliver(held)
