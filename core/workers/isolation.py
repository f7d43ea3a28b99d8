"""Evaluating in child processes, so that a crash or a hang costs one evaluation and no more."""

import math
import os
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .. import system
from ..arrays import Floats
from ..child import Child
from ..domain.scores import Failure
from ..errors import InputError
from .outcomes import Outcome
from .raised import Raised

POLL_SECONDS = 0.05
IDLE_SECONDS = 5.0
"""On another machine, a child that has had no task for so long is ended, as its run may be dead."""
MOST_STARTS = 5
"""So many children in a row may be killed from outside while they load, before the run gives up."""

Abandoned = Callable[[], bool]


@dataclass(frozen=True)
class Job:
    """A function, and how it is to be run. One job serves a whole run.

    Attributes:
        name: It differs from run to run, and finds the children that have loaded the function.
        function: The function, pickled.
        timeout: The most seconds for one call.
        environment: Variables to set for the children.
        remote: The children are not those of the run's own process.
    """

    name: str
    function: bytes
    timeout: float
    environment: dict[str, str]
    remote: bool


@dataclass(frozen=True)
class _Silence:
    """A child gave no reply. It ended with this exit status, or (None) was given up."""

    status: int | None


class Children:
    """The child processes that serve one job on this machine. Any thread may use them."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._all: set[Child] = set()
        self._idle: dict[Child, threading.Timer | None] = {}

    def evaluate(self, points: Floats, size: int | None, abandoned: Abandoned) -> list[Outcome]:
        """Return what `outcomes` would yield. Some are missing only if the task is `abandoned`.

        An evaluation whose process was killed from outside is tried once more, since an
        administrator or a lack of memory may have hit it by chance.
        """
        found: list[Outcome] = []
        start, killed_at = 0, None
        while start < len(points) and (child := self._ready(abandoned)):
            child.send((points[start:], size, start))
            began = time.perf_counter()
            while isinstance(reply := self._reply(child, self._job.timeout, abandoned), Outcome):
                found.append(reply)
                start, began = start + reply.size, time.perf_counter()
                if start == len(points):
                    self._rest(child)
                    return found
            if abandoned():
                break
            if reply.status is None:
                reason = f"no answer within {self._job.timeout:g} s"
            elif system.killed_from_outside(reply.status) and killed_at != start:
                killed_at = start
                continue
            else:
                reason = f"its process died ({system.describe_exit(reply.status)})"
            count = min(size or 1, len(points) - start)
            found.append(Outcome(start, count, Failure(reason), time.perf_counter() - began))
            start += count
        return found

    def _ready(self, abandoned: Abandoned) -> Child | None:
        """Return an idle child, or a new one once it has loaded the function."""
        while child := self._wake():
            if child.status is None and not abandoned():
                return child
            self._end(child)
        starts = 0
        while not abandoned():
            child = Child(f"{__package__}.process", {**os.environ, **self._job.environment})
            self._all.add(child)
            child.send((self._job.function, sys.path))
            reply, starts = self._reply(child, math.inf, abandoned), starts + 1
            if not isinstance(reply, _Silence):
                return child
            if reply.status is None or abandoned():
                break
            if starts == MOST_STARTS or not system.killed_from_outside(reply.status):
                ending = system.describe_exit(reply.status)
                raise InputError(f"a worker process died while it loaded the objective ({ending})")
        return None

    def _reply(self, child: Child, timeout: float, abandoned: Abandoned) -> Any:
        """Wait for a child's next report. If that is an error, or there is none, end the child."""
        last = time.monotonic() + timeout
        while True:
            try:
                reply, final = child.receive(min(POLL_SECONDS, max(last - time.monotonic(), 0)))
            except TimeoutError:
                if time.monotonic() < last and not abandoned():
                    continue
                self._end(child)
                return _Silence(None)
            except EOFError:
                self._end(child)
                return _Silence(child.status)
            if isinstance(reply, Raised):
                self._end(child)
                raise reply.error()
            if not final:
                return reply

    def _wake(self) -> Child | None:
        with _LOCK:
            child, timer = self._idle.popitem() if self._idle else (None, None)
        if timer is not None:
            timer.cancel()
        return child

    def _rest(self, child: Child) -> None:
        timer = threading.Timer(IDLE_SECONDS, self._retire, [child]) if self._job.remote else None
        with _LOCK:
            self._idle[child] = timer
        if timer is not None:
            timer.daemon = True
            timer.start()

    def _retire(self, child: Child) -> None:
        with _LOCK:
            idle = self._idle.pop(child, None) is not None
        if idle:
            self._end(child)

    def _end(self, child: Child) -> None:
        child.kill()
        self._all.discard(child)
        if self._job.remote:
            system.dismiss_guard()


_LOCK = threading.Lock()
_CHILDREN: dict[str, Children] = {}


def children_of(job: Job) -> Children:
    with _LOCK:
        return _CHILDREN.setdefault(job.name, Children(job))


def end_children(name: str) -> None:
    """End the children of the job of this name, whatever they are doing."""
    with _LOCK:
        children = _CHILDREN.pop(name, None)
    for child in [] if children is None else list(children._all):
        child.kill()
    system.dismiss_guard()
