"""Running tasks in this process, in worker processes, or on a cluster."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, as_completed
from contextlib import contextmanager
from typing import Any, Protocol, TypeVar, runtime_checkable

from . import system
from .errors import InputError, require_count

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


@runtime_checkable
class Cluster(Protocol):
    """A Dask client."""

    def get_executor(self, **options: Any) -> Executor: ...

    def nthreads(self) -> Any: ...


Workers = int | Executor | Cluster

ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
"""The environment of a worker process, whose libraries must not each take all the cores."""
UNKNOWN_WIDTH = 64
"""The tasks that an executor is taken to run at once, if it does not tell."""


def worker_count(workers: int) -> int:
    """Return `workers`, where -1 stands for all the cores that this process may use."""
    if workers == -1:
        import loky

        return loky.cpu_count()
    require_count("workers (or -1 for all cores)", workers)
    return workers


def width_of(workers: Workers) -> int:
    """Return how many tasks can run at once."""
    if isinstance(workers, int):  # It is the usual case, and testing for a protocol is slow.
        return worker_count(workers)
    if isinstance(workers, Cluster):
        return max(sum(workers.nthreads().values()), 1)
    if isinstance(workers, Executor):
        return getattr(workers, "_max_workers", UNKNOWN_WIDTH)
    return worker_count(workers)


@contextmanager
def executor_for(workers: Workers) -> Iterator[Executor | None]:
    """Give an executor, or None for one worker. Only one that starts here is shut down here."""
    if isinstance(workers, Cluster):
        yield workers.get_executor(pure=False)
    elif isinstance(workers, Executor):
        yield workers
    elif (count := worker_count(workers)) == 1:
        yield None
    else:
        import multiprocessing

        import loky

        if multiprocessing.current_process().daemon:
            raise InputError(
                "a worker of a multiprocessing.Pool may not start a pool of its own; pass "
                "workers=1 there, or use a concurrent.futures.ProcessPoolExecutor around it"
            )
        pool = loky.ProcessPoolExecutor(
            count, env=ONE_THREAD, initializer=system.end_with_parent, initargs=(os.getpid(),)
        )
        try:
            yield pool
        finally:
            pool.shutdown(kill_workers=True)


def completed(
    function: Callable[[Task], Outcome], tasks: Iterable[Task], workers: Workers = 1
) -> Iterator[tuple[int, Outcome]]:
    """Yield each task's position and ``function(task)``, in the order in which they finish."""
    tasks = list(tasks)
    if isinstance(workers, int):
        workers = min(worker_count(workers), max(len(tasks), 1))
    with executor_for(workers) as executor:
        if executor is None:
            yield from enumerate(map(function, tasks))
            return
        positions = {executor.submit(function, task): index for index, task in enumerate(tasks)}
        try:
            for future in as_completed(positions):
                yield positions[future], future.result()
        finally:
            if not isinstance(workers, int):
                for future in positions:
                    future.cancel()
