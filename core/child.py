"""Calls into a child process that can be killed when time is up.

The child is a module of this package whose main is ``serve(handler)``. A child that finishes
its job is kept for the next one. Calls block without the GIL, and any thread may make them.
"""

import atexit
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, NoReturn

from . import system
from .clock import Deadline

POLL_SECONDS = 0.01


class Child:
    def __init__(self, module: str) -> None:
        self._module = module
        self._process = system.spawn(
            [sys.executable, "-P", "-m", module], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        self._replies: queue.SimpleQueue[tuple[Any, bool] | None] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    @classmethod
    def of(cls, module: str) -> "Child":
        """An idle child of this module, or a new one."""
        with suppress(IndexError):
            while True:
                child = _IDLE[module].pop()
                if child._process.poll() is None:
                    return child
                child.kill()
        return cls(module)

    def call(self, arguments: tuple[Any, ...], deadline: Deadline) -> Iterator[Any]:
        """Each report of the handler and then its result; fewer if it crashes or time is up."""
        final = False
        try:
            self._send(arguments)
            while not final and not deadline.expired:
                try:
                    reply = self._replies.get(timeout=POLL_SECONDS)
                except queue.Empty:
                    continue
                if reply is None:
                    break
                value, final = reply
                yield value
        finally:
            if final:
                self.release()
            else:
                self.kill()

    def release(self) -> None:
        _IDLE[self._module].append(self)

    def kill(self) -> None:
        assert self._process.stdin is not None
        system.end(self._process)
        with suppress(OSError):
            self._process.stdin.close()

    def _send(self, job: object) -> None:
        assert self._process.stdin is not None
        with suppress(OSError):  # `_listen` reports the death
            pickle.dump(job, self._process.stdin)
            self._process.stdin.flush()

    def _listen(self) -> None:
        assert self._process.stdout is not None
        try:
            with self._process.stdout as pipe, suppress(EOFError, pickle.UnpicklingError):
                while True:
                    self._replies.put(pickle.load(pipe))
        finally:
            self._replies.put(None)


def serve(handler: Callable[..., object]) -> NoReturn:
    """The child's side: answer each call with ``handler(report, *arguments)``."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for stream in (0, 1):  # the handler must not read or write the parent's pipes
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    jobs: queue.SimpleQueue[tuple[Any, ...]] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                jobs.put(pickle.load(requests))
        finally:  # the parent is gone, so end even in mid-job
            os._exit(0)

    def report(value: object, final: bool = False) -> None:
        pickle.dump((value, final), replies)
        replies.flush()

    threading.Thread(target=listen, daemon=True).start()
    while True:
        report(handler(report, *jobs.get()), final=True)


_IDLE: defaultdict[str, list[Child]] = defaultdict(list)

system.after_fork(_IDLE.clear)  # A forked copy must not talk to its parent's children.


@atexit.register
def _kill_idle() -> None:
    for children in _IDLE.values():
        while children:
            children.pop().kill()
