"""The one work that all tabs share: its changes in turn, its history, and the search under way."""

import threading
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ....core.errors import InputError, require_between
from ....datasets import Source
from . import imports
from .background import Solver
from .changes import Change
from .exports import PLAN_FILE, folder_files
from .folder import Files, Folder
from .limits import MOST_SECONDS
from .machine_form import MACHINE_FILE
from .review import Review, review
from .search import Ending, Report, Task
from .sheet import ORDERS_FILE
from .view import work_view
from .wording import worded
from .work import Work

_TAKERS = {
    MACHINE_FILE: imports.take_machine,
    ORDERS_FILE: imports.take_orders,
    PLAN_FILE: imports.take_plan,
}


class Conflict(InputError):
    """A tab would change a work that is not the one that it shows."""


class Shown(NamedTuple):
    """A saved work. A new one replaces it whole, so that it can be read without a lock."""

    revision: int
    review: Review
    view: dict[str, Any]


@dataclass(frozen=True)
class Run:
    """A search that is under way, or has just ended."""

    goal: str
    seconds: float
    elapsed: float | None = None
    """It is `None` until the solver has started."""
    compiling: bool = False
    """Whether the solver's clock stands still, as it does while a part is first compiled."""
    trace: tuple[tuple[float, float, float | None], ...] = ()
    """The time, the cost and the bound at each improvement."""
    ending: Ending | None = None


class Desk:
    def __init__(self, folder: Folder, solver: Solver) -> None:
        self.folder, self._solver = folder, solver
        self._lock, self._stop = threading.RLock(), threading.Event()
        self._follower: threading.Thread | None = None
        self._typing: object = None
        self.run: Run | None = None
        self.shown = Shown(0, review(folder.load(folder.history.at)), {})
        if not self.take_in_files():
            self._go_to(folder.history.at)

    @property
    def searching(self) -> bool:
        return self.run is not None and self.run.ending is None

    @property
    def stopping(self) -> bool:
        return self.searching and self._stop.is_set()

    def change(
        self, revision: int, make: Callable[[Review], Change], typing: object = None
    ) -> None:
        """Make and save a change. Those with one mark of `typing` are undone as one."""
        with self._turn(revision):
            work, label = make(self.shown.review)
            self._add(work, label, amend=typing is not None and typing == self._typing)
            self._typing = typing

    def step(self, revision: int, by: int) -> None:
        """Undo with -1, and redo with 1."""
        with self._turn(revision):
            steps, at = self.folder.history
            if not 0 <= at + by < len(steps):
                raise InputError(f"there is nothing to {'undo' if by < 0 else 'redo'}")
            self._go_to(at + by)

    def take_in_files(self) -> bool:
        """Follow what other programs have done to the folder's files. Says whether they had."""
        with self._lock:
            found = {name: self.folder.foreign(name) for name in _TAKERS}
            if self.searching or not any(found.values()):
                return False
            work, notices = self.shown.review.work, []
            for name, content in found.items():
                try:
                    work = _TAKERS[name](work, Source(name, content)) if content else work
                except InputError as error:
                    notices.append(f"{name} could not be taken in: {error}")
            self._add(work, "taking in the files that were changed", notices=notices)
            return True

    def start(self, revision: int, goal: str, seconds: float) -> None:
        require_between("the time limit", seconds, 1, MOST_SECONDS)
        with self._turn(revision):
            now = self.shown.review
            patterns = now.plan.patterns if now.plan else []
            search = Task(goal, now.book, now.reading.basis, patterns, seconds)
            self._stop.clear()
            self._follower = threading.Thread(target=self._follow, args=(search,), daemon=True)
            self.run = Run(goal, seconds)
            self._follower.start()

    def stop(self) -> None:
        self._stop.set()

    def close(self) -> None:
        """Let a search under way save its best so far."""
        self.stop()
        if self._follower is not None:
            self._follower.join()

    @contextmanager
    def _turn(self, revision: int) -> Iterator[None]:
        with self._lock:
            if self.searching:
                raise InputError("a search is under way; stop it first, which keeps its best plan")
            if revision != self.shown.revision:
                raise Conflict("another tab has changed the work")
            yield

    def _follow(self, search: Task) -> None:
        """A search is one step of the history, which is saved anew with each better plan."""
        before, saved = self.shown.review.work, False
        run = Run(search.goal, search.seconds)
        try:
            with closing(self._solver.reports(search, self._stop)) as reports:
                for report in reports:
                    if change := _change(before, report):
                        with self._lock:
                            self._add(*change, amend=saved)
                        saved = True
                    run = _advanced(run, report)
                    self.run = replace(run, ending=None)
        except Exception as error:
            traceback.print_exc()
            run = replace(run, ending=Ending("failed", str(error)))
        self.run = run

    def _add(
        self, work: Work, label: str, amend: bool = False, notices: Sequence[str] = ()
    ) -> None:
        now = review(work, self.shown.review)
        self._save(
            now, lambda files: [*notices, *self.folder.add(now.work, label, files, amend=amend)]
        )

    def _go_to(self, at: int) -> None:
        self._save(review(self.folder.load(at)), lambda files: self.folder.go_to(at, files))

    def _save(self, now: Review, save: Callable[[Files], list[str]]) -> None:
        """A work that cannot be shown is not saved, and one that cannot be saved is not shown."""
        view = work_view(now)
        try:
            notices = save(folder_files(now))
        except OSError as error:
            cause = error.strerror or error
            raise InputError(
                f"the change could not be saved in {self.folder.path}: {cause}"
            ) from None
        steps, at = self.folder.history
        view |= {
            "notices": list(map(worded, notices)),
            "undo": steps[at].label if at > 0 else None,
            "redo": steps[at + 1].label if at + 1 < len(steps) else None,
        }
        self.shown, self._typing = Shown(self.shown.revision + 1, now, view), None
        if not self.searching:
            self.run = None


def _change(before: Work, report: Report) -> Change | None:
    if report.fronts:
        return Change(replace(before, fronts=report.fronts), "working out the trade-off")
    return Change(before.with_plan(report.plan), "planning") if report.plan else None


def _advanced(run: Run, report: Report) -> Run:
    elapsed, plan = max(report.elapsed, run.elapsed or 0), report.plan
    point = [(elapsed, plan["cost"], plan["proof"]["bound"])] if plan else []
    trace, compiling = (*run.trace, *point), elapsed == run.elapsed
    return replace(run, elapsed=elapsed, compiling=compiling, trace=trace, ending=report.ending)
