"""Sharing the points of a batch among the workers of an executor, a cluster or a map."""

import math
import queue
import time
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..arrays import Floats
from ..clock import Deadline
from ..domain.scores import Failure
from ..errors import InputError
from ..parallel import Cluster
from .outcomes import Deliver, Outcome
from .tasks import IsolatedTask, Task

Map = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]

CHUNK_SECONDS = 0.01
"""Points that are quicker than this travel together, since sending a task takes time too."""
POLL_SECONDS = 0.05
CLUSTER_POLL_SECONDS = 1.0
LEAST_CLUSTER_QUEUE = 256
"""So many tasks wait at a scheduler, for workers that join late, and to make a cluster grow."""

Running = dict["Future[list[Outcome]]", tuple[int, int]]
"""The position of each task's first point, and the number of its points."""


class OnExecutor:
    """Evaluates on an executor that runs `width` tasks at once."""

    def __init__(
        self,
        executor: Executor,
        width: int,
        task: Task | IsolatedTask,
        deadline: Deadline,
        *,
        vectorized: bool,
        chunks: bool,
        owned: bool = False,
    ) -> None:
        """`chunks` lets quick points share a task. An `owned` executor runs only these tasks."""
        self._executor = executor
        self._width = width
        self._task = task
        self._deadline = deadline
        self._vectorized = vectorized
        self._chunks = chunks
        self._owned = owned
        self._seconds_a_point = math.inf

    def evaluate(self, points: Floats, deliver: Deliver, *, singly: bool = False) -> None:
        size = 1 if singly else self._chunk_size(len(points))
        waiting = deque(range(0, len(points), size))
        running: Running = {}
        ended: queue.Queue[Future[list[Outcome]]] = queue.Queue()
        try:
            while waiting or running:
                while waiting and len(running) < self._room():
                    start = waiting.popleft()
                    chunk = points[start : start + size]
                    # The first task always runs, so that even a time limit of 0 gives an answer.
                    not_after = time.time() + self._deadline.remaining if start else math.inf
                    call_size = size if self._vectorized else None
                    future = self._executor.submit(self._task, chunk, call_size, not_after)
                    running[future] = start, len(chunk)
                    future.add_done_callback(ended.put)
                self._collect(_arrivals(ended), running, deliver)
                if self._deadline.expired:
                    waiting.clear()
                    self._wind_up(running)
        except BaseException:
            self._abandon(running, deliver)
            raise

    def _chunk_size(self, count: int) -> int:
        even = math.ceil(count / max(self._width, 1))
        if self._vectorized:
            return even
        return min(even, max(int(CHUNK_SECONDS / self._seconds_a_point), 1)) if self._chunks else 1

    def _room(self) -> int:
        """Return how many tasks may be out. Each worker has its next one waiting."""
        return 2 * self._width

    def _wind_up(self, running: Running) -> None:
        """Time is up. The evaluations under way are still awaited, and counted."""
        for future, (start, _) in running.items():
            if start:
                future.cancel()

    def _collect(self, futures: list[Any], running: Running, deliver: Deliver) -> None:
        """Deliver what these tasks gave. If one raised, the others are delivered all the same."""
        arrived: list[Outcome] = []
        errors: list[BaseException] = []
        for future in futures:
            start, count = running.pop(future, (None, 0))
            if start is None or future.cancelled():
                continue
            if (error := future.exception()) is None:
                arrived += (each._replace(start=start + each.start) for each in future.result())
            elif type(error).__name__ == "KilledWorker":
                lost = Failure("the cluster lost its worker again and again")
                size = count if self._vectorized else 1
                arrived += (
                    Outcome(at, size, lost, 0.0) for at in range(start, start + count, size)
                )
            else:
                errors.append(error)
        if arrived:
            seconds, sizes = (
                sum(each.seconds for each in arrived),
                sum(each.size for each in arrived),
            )
            self._seconds_a_point = max(seconds / sizes, 1e-9)
            deliver(arrived)
        if errors:
            raise errors[0]

    def _abandon(self, running: Running, deliver: Deliver) -> None:
        """The run ends in an error or by Ctrl-C. What has ended by now is still counted."""
        for future in running:
            future.cancel()
        self._task.abandoned.set()
        if self._owned:
            self._executor.shutdown()
        done = [future for future in running if future.done() and not future.cancelled()]
        self._collect([future for future in done if not future.exception()], running, deliver)


class OnCluster(OnExecutor):
    """Evaluates on a Dask cluster, whose workers may come and go."""

    def __init__(
        self, cluster: Cluster, task: IsolatedTask, deadline: Deadline, **options: bool
    ) -> None:
        super().__init__(cluster.get_executor(pure=False), 0, task, deadline, **options)
        self._cluster = cluster
        self._counted_at = -math.inf

    def _chunk_size(self, count: int) -> int:
        self._count_threads()
        return super()._chunk_size(count)

    def _room(self) -> int:
        self._count_threads()
        return max(super()._room(), LEAST_CLUSTER_QUEUE)

    def _wind_up(self, running: Running) -> None:
        """Dask would cancel running tasks too, so the queued ones are left to see the time."""
        self._count_threads()
        if self._deadline.cancelled or not self._width:
            for future in running:
                future.cancel()

    def _count_threads(self) -> None:
        if time.monotonic() > self._counted_at + CLUSTER_POLL_SECONDS:
            self._width = sum(self._cluster.nthreads().values())
            self._counted_at = time.monotonic()


@dataclass(frozen=True)
class OnMap:
    """Evaluates by ``workers(function, points)``, as SciPy does. Each point has its own call."""

    workers: Map
    task: Task | IsolatedTask
    vectorized: bool

    def evaluate(self, points: Floats, deliver: Deliver, *, singly: bool = False) -> None:
        function = partial(_one_point, self.task, 1 if self.vectorized else None)
        count = 0
        for count, outcome in enumerate(self.workers(function, points), start=1):
            deliver([outcome._replace(start=count - 1)])
        if count != len(points):
            raise InputError(f"workers gave {count} results for {len(points)} points, unlike map")


def _one_point(task: Task | IsolatedTask, size: int | None, point: Floats) -> Outcome:
    return task(np.array([point]), size, math.inf)[0]


def _arrivals(ended: "queue.Queue[Any]") -> list[Any]:
    """Wait a moment for a task to end, and return all that have."""
    try:
        return [ended.get(timeout=POLL_SECONDS), *(ended.get() for _ in range(ended.qsize()))]
    except queue.Empty:
        return []
