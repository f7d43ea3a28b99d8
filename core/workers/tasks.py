"""What is sent to an executor. It travels by cloudpickle, so that lambdas suit any executor."""

import math
import sys
import threading
import time
from functools import cached_property, lru_cache
from typing import Any

import cloudpickle

from ..arrays import Floats
from ..domain.calls import Function
from .isolation import Job, children_of
from .outcomes import Outcome, outcomes

_OUTSIDE_DASK = ("No worker found", "No global client found")
"""How Dask's `get_worker` and `get_client` complain when they are called in a child process."""
_NEED_THEIR_WORKER: set[str] = set()
"""The names of the jobs whose functions did so. They run in the Dask worker itself."""


class Task:
    """Evaluates points in the executor's own thread or process."""

    def __init__(self, function: Function) -> None:
        self._function = function
        self.abandoned = threading.Event()

    def __call__(self, points: Floats, size: int | None, not_after: float) -> list[Outcome]:
        """Return the outcomes, or none if the time of day is past `not_after`."""
        return [] if time.time() > not_after else list(outcomes(self._function, points, size))

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self._pickled,)

    @cached_property
    def _pickled(self) -> bytes:
        return cloudpickle.dumps(self._function)


class IsolatedTask:
    """Evaluates points in a child of the executor's thread or process, unless they need Dask."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.abandoned = threading.Event()

    def __call__(self, points: Floats, size: int | None, not_after: float) -> list[Outcome]:
        if time.time() > not_after:
            return []
        job = self.job
        if job.name not in _NEED_THEIR_WORKER:
            try:
                return children_of(job).evaluate(points, size, self._is_abandoned)
            except ValueError as error:
                untimed = job.timeout == math.inf  # Only a child can be killed when time is up.
                if not (job.remote and untimed and str(error).startswith(_OUTSIDE_DASK)):
                    raise
                _NEED_THEIR_WORKER.add(job.name)
        return _unpickled(job.function)(points, size, math.inf)

    def __reduce__(self) -> tuple[Any, ...]:
        return IsolatedTask, (self.job,)

    def _is_abandoned(self) -> bool:
        return self.abandoned.is_set() or (self.job.remote and _cancelled_by_dask())


@lru_cache(maxsize=1)
def _unpickled(pickled: bytes) -> Task:
    return Task(cloudpickle.loads(pickled))


def _cancelled_by_dask() -> bool:
    """Whether this thread runs a Dask task that nobody wants any more, as its client has died."""
    dask = sys.modules.get("distributed")
    if dask is None:
        return False
    try:
        worker = dask.get_worker()
        return worker.state.tasks[worker.get_current_task()].state == "cancelled"
    except (ValueError, KeyError, AttributeError):  # This is no task of Dask's.
        return False
