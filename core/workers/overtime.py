"""Ending an evaluation that is still under way when time is up."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .. import system
from ..clock import Deadline

GRACE_SECONDS = 0.15
"""A run with quick evaluations ends by itself within so long after its deadline."""


class Overtime(KeyboardInterrupt):
    """Time is up. All that cleans up after Ctrl-C does so after this too."""


@contextmanager
def cut_short(deadline: Deadline, has_answer: Callable[[], bool]) -> Iterator[None]:
    """Raise `Overtime` in the block once the deadline is past, but not before there is an answer.

    Only the main thread can be interrupted, so in any other the block runs to its end.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    ended = threading.Event()

    def watch() -> None:
        while not ended.wait(min(deadline.remaining, 1.0) + GRACE_SECONDS / 3):
            if deadline.expired and has_answer():
                if not ended.wait(GRACE_SECONDS):
                    interrupt()
                return

    def give_up() -> None:
        if not ended.is_set():
            raise Overtime

    with system.main_thread_alarm(give_up) as interrupt:
        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            yield
        finally:
            ended.set()
            watcher.join()
