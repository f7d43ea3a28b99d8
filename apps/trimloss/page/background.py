"""The solver, in a process of its own, so that it neither slows the page nor takes it down."""

import math
import threading
import time
from collections.abc import Generator
from contextlib import suppress

from ....core.child import Child
from ....core.system import describe_exit
from .search import STOP, Ending, Report, Task

_PROGRAM = f"{__package__}.solving"
_POLL_SECONDS = 0.03
_FINISHING_SECONDS = 2
"""After Stop, a search that has reported a plan is waited for this long. Then that plan stands."""
_GRACE_SECONDS = 10
"""A search that has reported none is waited for this long, and then its process is ended."""


class Solver:
    """It starts at once, so that it is warm by the time that the orders are ready."""

    def __init__(self) -> None:
        self._child = Child(_PROGRAM)
        self._abandoned = 0
        """How many earlier searches have yet to end. What they report is dropped."""

    def close(self) -> None:
        self._child.kill()

    def reports(self, search: Task, stop: threading.Event) -> Generator[Report, None, None]:
        """Run a search. Reports that pile up are merged, and the last has the ending."""
        if self._child.status is not None:
            self._child.kill()
            self._child, self._abandoned = Child(_PROGRAM), 0
        self._child.send((search,))
        stopped_at, planned, ended = math.inf, False, False
        try:
            while not ended:
                if stop.is_set() and stopped_at == math.inf:
                    self._child.send((STOP,))
                    stopped_at = time.monotonic()
                late = time.monotonic() - stopped_at > (
                    _FINISHING_SECONDS if planned else _GRACE_SECONDS
                )
                if report := self._latest():
                    planned, ended = planned or bool(report.plan), bool(report.ending)
                    yield report
                elif late:
                    if not planned:
                        self._child.kill()
                    yield Report(ending=Ending("stopped"))
                    break
        except EOFError:
            cause = f"its process ended with {describe_exit(self._child.status or 0)}"
            self._child.kill()
            yield Report(ending=Ending("failed", cause))
        finally:
            if not ended:
                self._child.send((STOP,))
                self._abandoned += 1

    def _latest(self) -> Report | None:
        latest: Report | None = None
        with suppress(TimeoutError):
            while not (latest and latest.ending):
                report, _ = self._child.receive(0 if latest else _POLL_SECONDS)
                if report is None:  # Each message is also answered with that.
                    continue
                if self._abandoned:
                    self._abandoned -= bool(report.ending)
                    break
                latest = report._replace(plan=report.plan or (latest and latest.plan))
        return latest
