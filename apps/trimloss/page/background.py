"""The solver, in a process of its own, so that it neither slows the page nor takes it down."""

import threading
import time
from collections.abc import Generator
from contextlib import suppress

from ....core.child import Child
from ....core.system import describe_exit
from .search import STOP, Ending, Report, Search

_PROGRAM = f"{__package__}.solving"
_POLL_SECONDS = 0.03
_GRACE_SECONDS = 10
"""A solver that has not obeyed Stop by then is ended. Its last report stands."""


class Solver:
    """It starts at once, so that it is warm by the time that the orders are ready."""

    def __init__(self) -> None:
        self._child = Child(_PROGRAM)

    def close(self) -> None:
        self._child.kill()

    def reports(self, search: Search, stop: threading.Event) -> Generator[Report, None, None]:
        """Run a search. Reports that pile up are merged, and the last has the ending."""
        if self._child.status is not None:
            self._child.kill()
            self._child = Child(_PROGRAM)
        self._child.send((search,))
        stopped_at, ending = None, None
        try:
            while ending is None:
                if stop.is_set() and stopped_at is None:
                    self._child.send((STOP,))
                    stopped_at = time.monotonic()
                if report := self._latest():
                    ending = report.ending
                    yield report
                elif stopped_at and time.monotonic() - stopped_at > _GRACE_SECONDS:
                    yield Report(ending=Ending("stopped"))
                    break
        except EOFError:
            cause = f"its process ended with {describe_exit(self._child.status or 0)}"
            yield Report(ending=Ending("failed", cause))
        finally:
            if ending is None:  # Whatever it might still say must not pass for the next search.
                self._child.kill()

    def _latest(self) -> Report | None:
        latest: Report | None = None
        with suppress(TimeoutError):
            while not (latest and latest.ending):
                report, _ = self._child.receive(0 if latest else _POLL_SECONDS)
                if report:  # Each message is also answered with None.
                    latest = report._replace(plan=report.plan or (latest and latest.plan))
        return latest
