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
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any, NoReturn

from . import system
from .clock import Deadline

POLL_SECONDS = 0.01
EXIT_SECONDS = 1.0


class Child:
    """A process that runs `module`, with this process's environment unless another is given."""

    def __init__(self, module: str, environment: Mapping[str, str] | None = None) -> None:
        self._module = module
        self._process = system.spawn(
            [sys.executable, "-P", "-m", module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
        )
        self._replies: queue.Queue[tuple[Any, bool] | None] = queue.Queue()
        threading.Thread(target=self._listen, daemon=True).start()

    @classmethod
    def of(cls, module: str) -> "Child":
        """Return an idle child of this module, or a new one."""
        with suppress(IndexError):
            while True:
                child = _IDLE[module].pop()
                if child.status is None:
                    return child
                child.kill()
        return cls(module)

    @property
    def status(self) -> int | None:
        """The exit status, or None while the process runs."""
        return self._process.poll()

    def call(self, arguments: tuple[Any, ...], deadline: Deadline) -> Iterator[Any]:
        """Yield the handler's reports and then its result, until it crashes or time is up."""
        final = False
        try:
            self.send(arguments)
            while not final and not deadline.expired:
                try:
                    value, final = self.receive(POLL_SECONDS)
                except TimeoutError:
                    continue
                except EOFError:
                    break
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

    def send(self, arguments: tuple[Any, ...]) -> None:
        """Start a call of the handler. If the child is dead, `receive` will say so."""
        assert self._process.stdin is not None
        with suppress(OSError, ValueError):
            pickle.dump(arguments, self._process.stdin)
            self._process.stdin.flush()

    def receive(self, seconds: float) -> tuple[Any, bool]:
        """Return the next report, and whether it is the handler's result.

        Raises:
            TimeoutError: None came within `seconds`.
            EOFError: The child has died.
        """
        try:
            reply = self._replies.get(timeout=seconds)
        except queue.Empty:
            if self.status is not None:  # A process that it forked may be holding the pipe open.
                system.end(self._process)
            raise TimeoutError from None
        if reply is None:
            with suppress(subprocess.TimeoutExpired):  # Its own exit status is worth a short wait.
                self._process.wait(EXIT_SECONDS)
            raise EOFError
        return reply

    def _listen(self) -> None:
        assert self._process.stdout is not None
        try:
            with self._process.stdout as pipe, suppress(EOFError, pickle.UnpicklingError):
                while True:
                    self._replies.put(pickle.load(pipe))
        finally:
            self._replies.put(None)


def serve(handler: Callable[..., object], *, prints: bool = False) -> NoReturn:
    """Be the child, and answer each call with ``handler(report, *arguments)``.

    What the handler prints goes to standard error if it `prints`, and is dropped otherwise.
    """
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDWR)  # The handler must not use the parent's pipes.
    os.dup2(nothing, 0)
    os.dup2(2 if prints else nothing, 1)
    jobs: queue.Queue[tuple[Any, ...]] = queue.Queue()

    def listen() -> None:
        try:
            while True:
                jobs.put(pickle.load(requests))
        finally:  # The parent is gone, so end even in mid-job.
            os._exit(0)

    def report(value: object, final: bool = False) -> None:
        replies.write(pickle.dumps((value, final)))  # Nothing is written if pickling fails.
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
