"""A journal that also writes a run's checkpoint and log."""

import threading
import time
from collections.abc import Callable

from ..arrays import Floats
from ..batch import is_valueless, joined
from ..population import Population
from .checkpoint import Checkpoint, Contents
from .journal import Journal, Moment, Page, Since, Told
from .log import Log
from .witnesses import witnesses_among

LEAST_PAUSE = 0.1
MOST_PAUSE = 0.5
"""The seconds between two saves of a checkpoint, which keep each evaluation safe within one."""
SAVING_SHARE = 0.05
"""Within those limits, saving takes no more than this share of the time."""


class Keeper(Journal):
    """Any thread may save while the loop adds evaluations.

    Log lines are written just after the checkpoint that holds their evaluations, and that
    checkpoint holds the lines too. So the log has each counted evaluation once, wherever a kill
    falls.
    """

    def __init__(
        self,
        checkpoint: Checkpoint | None,
        log: Log | None,
        describe: Callable[[Page, list[Told]], Since],
    ) -> None:
        super().__init__()
        self.checkpoint = checkpoint
        self.log = log
        self.witnesses: Population | None = None
        self.replaying = False
        """The evaluations that are added now are in the files already."""
        self._describe = describe
        self._unsaved: list[tuple[Population, Floats | None, str]] = []
        self._changed = False
        self._due = 0.0
        self._lock = threading.RLock()

    def wants_new_page(self) -> bool:
        """A checkpoint starts at the latest step, since a new budget may change what follows."""
        return self.checkpoint is not None or super().wants_new_page()

    def turn_page(self, moment: Moment, remembered: int, failures: int, last_failure: str) -> None:
        with self._lock:
            super().turn_page(moment, remembered, failures, last_failure)
        if self.checkpoint is not None and self.obstacle is not None:
            raise self.obstacle

    def add(self, told: Told, seconds: Floats | None, failure: str) -> None:
        with self._lock:
            super().add(told, seconds, failure)
            if not self.replaying:
                self._unsaved.append((told.points, seconds, failure))
                self._changed = True

    def save_if_due(self) -> None:
        """Save if the last save is long enough ago. A file that is locked is tried again later."""
        start = time.monotonic()
        if start < self._due or not self._changed:
            return
        try:
            self.save()
        except PermissionError:  # On Windows, a spreadsheet or a virus scanner has it open.
            self._changed = True
        if self.checkpoint is not None:
            pause = (time.monotonic() - start) / SAVING_SHARE
            self._due = start + min(max(pause, LEAST_PAUSE), MOST_PAUSE)

    def save(self) -> None:
        with self._lock:
            self._take_unsaved()
            if self.checkpoint is not None and self.page is not None:
                since = self._describe(self.page, self.page.told)
                unlogged = None if self.log is None else self.log.unwritten()
                self.checkpoint.save(self.page.moment, Contents(since, self.witnesses, unlogged))
            if self.log is not None:
                self.log.write()
            self._changed = False

    def _take_unsaved(self) -> None:
        valued = [points for points, _, _ in self._unsaved if not is_valueless(points)]
        if valued and self.checkpoint is not None:
            earlier = [] if self.witnesses is None else [self.witnesses]
            self.witnesses = witnesses_among(joined(earlier + valued, valued[0]))
        logged = 0
        try:
            for entry in self._unsaved:
                if self.log is not None:
                    self.log.add(*entry)
                logged += 1
        finally:
            del self._unsaved[:logged]
