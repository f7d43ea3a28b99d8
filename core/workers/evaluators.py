"""Choosing where the objective runs."""

import math
import secrets
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import cloudpickle

from ..clock import Deadline
from ..domain.calls import Function
from ..errors import InputError
from ..parallel import ONE_THREAD, Cluster, Workers, width_of
from .executors import Map, OnCluster, OnExecutor, OnMap
from .here import Here
from .isolation import Job, end_children
from .outcomes import Evaluator
from .tasks import IsolatedTask, Task

WorkersLike = Workers | Map


def stays_here(workers: WorkersLike, timeout: float | None) -> bool:
    """Whether the function is called in the caller's own thread."""
    return (
        timeout is None
        and not callable(workers)
        and not _is_shared(workers)
        and width_of(workers) == 1
    )


@contextmanager
def evaluator_for(
    function: Function,
    workers: WorkersLike,
    *,
    vectorized: bool = False,
    timeout: float | None = None,
    deadline: Deadline | None = None,
    chunks: bool = True,
) -> Iterator[Evaluator]:
    """Give the means to evaluate `function`. No process that is started for it outlives this.

    A user's executor or map calls the function itself, unless there is a `timeout`. Otherwise it
    runs in child processes, on a cluster too: a crash there would take the Dask worker with it,
    and then each that tried the task again. Without `chunks`, every point is delivered as it ends.
    """
    deadline = deadline or Deadline()
    if stays_here(workers, timeout):
        yield Here(function, vectorized, deadline)
        return
    threads = isinstance(workers, ThreadPoolExecutor)
    owned = not callable(workers) and not _is_shared(workers)
    with ExitStack() as stack:
        task: Task | IsolatedTask = Task(function)
        if timeout is not None or owned or isinstance(workers, Cluster):
            several = owned and width_of(workers) > 1  # pyright: ignore[reportArgumentType]
            job = Job(
                secrets.token_hex(8),
                _pickled(function),
                math.inf if timeout is None else timeout,
                ONE_THREAD if several else {},
                remote=not (owned or threads),
            )
            task = IsolatedTask(job)
            stack.callback(end_children, job.name)
            if isinstance(workers, Cluster):
                stack.callback(_end_on_cluster, workers, job.name)
                yield OnCluster(workers, task, deadline, vectorized=vectorized, chunks=chunks)
                return
        if callable(workers):
            yield OnMap(workers, task, vectorized)
            return
        width = width_of(workers)
        executor = (
            workers
            if isinstance(workers, Executor)
            else stack.enter_context(ThreadPoolExecutor(width))
        )
        stack.callback(task.abandoned.set)
        options = {"vectorized": vectorized, "chunks": chunks and not threads, "owned": owned}
        yield OnExecutor(executor, width, task, deadline, **options)


def _is_shared(workers: object) -> bool:
    return not isinstance(workers, int) and isinstance(workers, Executor | Cluster)


def _pickled(function: Function) -> bytes:
    try:
        return cloudpickle.dumps(function)
    except Exception as error:  # An object's own pickling may raise anything.
        raise InputError(
            f"the objective cannot be sent to another process ({error}); let it open files, locks "
            "and connections itself, or pass a ThreadPoolExecutor as workers, with no eval_timeout"
        ) from error


def _end_on_cluster(client: Any, name: str) -> None:
    with suppress(Exception):  # If the cluster cannot be reached, its children end by themselves.
        client.run(end_children, name, on_error="ignore")
