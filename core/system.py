"""All that differs between POSIX and Windows: starting and ending processes, and command lines.

No process that `spawn` starts outlives this one. A small guard process is told of each, and ends
those that are left when its pipe closes, which happens even after ``kill -9``. This file is also
the guard's program, so it imports nothing of the package.
"""

import atexit
import os
import re
import shlex
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

POSIX = sys.platform != "win32"
"""Tests set this to False, to run what Windows runs."""

_NEW_PROCESS_GROUP = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
_PARENT_POLL_SECONDS = 0.2


def split_command(text: str) -> list[str]:
    """Split a command line into words as the system's shell would, without running a shell.

    On Windows a backslash is part of a path, and only double quotes group words.

    Raises:
        ValueError: A quotation is not closed.
    """
    if POSIX:
        return shlex.split(text)
    if len(re.findall(r'(?<!\\)"', text)) % 2:
        raise ValueError("No closing quotation")
    words = re.findall(r'(?:\\"|"(?:\\"|[^"])*"|[^\s"])+', text)
    return [re.sub(r'\\(")|"', r"\1", word) for word in words]


def after_fork(forget: Callable[[], object]) -> None:
    """Have a forked copy of this process call `forget`. Windows does not fork."""
    if sys.platform != "win32" and POSIX:
        os.register_at_fork(after_in_child=forget)


def spawn(command: Sequence[str], **options: Any) -> "subprocess.Popen[bytes]":
    """Start a process that Ctrl-C does not reach. The caller must pass it to `end` at last."""
    _GUARD.start()
    process = _detached(command, **options)
    _GUARD.watch(process.pid)
    return process


def end(process: "subprocess.Popen[bytes]") -> None:
    """End a process that `spawn` started, if it still runs, and all that it started."""
    if _GUARD.watches(process.pid):
        _kill_family(process.pid, alive=process.poll() is None)
        _GUARD.forget(process.pid)
    process.wait()


def dismiss_guard() -> None:
    """End the guard process if it has nothing to watch. The next `spawn` starts another."""
    _GUARD.dismiss()


def killed_from_outside(status: int) -> bool:
    """Whether an exit status tells of a user's or the system's order, and not of a crash."""
    return POSIX and _signal_name(status) in ("SIGKILL", "SIGTERM", "SIGHUP")


def describe_exit(status: int) -> str:
    """Say how a process ended, such as "exit status 3" or "signal SIGSEGV"."""
    if POSIX and status < 0:
        return f"signal {_signal_name(status)}"
    return f"exit status {status if 0 <= status < 256 else hex(status & 0xFFFFFFFF)}"


def end_with_parent(pid: int) -> None:
    """Make this process, which another library started, exit when the process `pid` is gone."""
    import psutil

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            parent = psutil.Process(pid)
            while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                time.sleep(_PARENT_POLL_SECONDS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def main_thread_alarm(handle: Callable[[], None]) -> Iterator[Callable[[], None]]:
    """Give a function by which any thread makes the main one call `handle`, even out of a wait."""
    rung, main = False, threading.get_ident()
    # Windows wakes a waiting thread only for Ctrl-C. Elsewhere, hardly any program uses this one.
    number = signal.SIGVTALRM if sys.platform != "win32" and POSIX else signal.SIGINT

    def ring() -> None:
        nonlocal rung
        rung = True
        if sys.platform != "win32":
            signal.pthread_kill(main, number)
        else:
            signal.raise_signal(number)

    def answer(*arguments: Any) -> None:
        if rung:
            handle()
        elif callable(usual):
            usual(*arguments)

    usual = signal.signal(number, answer)
    try:
        yield ring
    finally:
        signal.signal(number, usual or signal.SIG_DFL)


def _signal_name(status: int) -> str:
    return next((each.name for each in signal.Signals if each == -status), str(-status))


def _detached(command: Sequence[str], **options: Any) -> "subprocess.Popen[Any]":
    if POSIX:
        return subprocess.Popen(command, start_new_session=True, **options)
    return subprocess.Popen(command, creationflags=_NEW_PROCESS_GROUP, **options)


def _kill_family(pid: int, *, alive: bool) -> None:
    """Kill a process and its descendants. On POSIX, orphans are found too, by their session."""
    import psutil

    family = [pid] if alive else []
    if alive:
        with suppress(psutil.Error):
            root = psutil.Process(pid)
            root.suspend()  # It must start nothing more while its descendants are listed.
            family += [child.pid for child in root.children(recursive=True)]
    if sys.platform != "win32" and POSIX:
        sessions = {pid, *family}
        for other in psutil.pids():
            with suppress(OSError):
                if os.getsid(other) in sessions:
                    family.append(other)
        with suppress(OSError):
            os.killpg(pid, signal.SIGKILL)
    for member in set(family):
        with suppress(psutil.Error):
            psutil.Process(member).kill()


class _Guard:
    """This process's end of the pipe to the guard. A line holds an id, negated to withdraw it."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._process: subprocess.Popen[bytes] | None = None
        self._watched: set[int] = set()

    def start(self) -> None:
        with self._lock:
            if self._process is None or self._process.poll() is not None:
                self._process = _detached(
                    [sys.executable, "-P", __file__],
                    bufsize=0,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                )
                for pid in self._watched:
                    self._send(pid)

    def watch(self, pid: int) -> None:
        with self._lock:
            self.start()
            self._watched.add(pid)
            self._send(pid)

    def watches(self, pid: int) -> bool:
        return pid in self._watched

    def forget(self, pid: int) -> None:
        with self._lock:
            self._watched.discard(pid)
            self._send(-pid)

    def dismiss(self) -> None:
        with self._lock:
            if self._process is not None and not self._watched:
                self._process.kill()
                self._process.communicate()
                self._process = None

    def disown(self) -> None:
        """In a forked copy, let go of the pipe, which would keep the parent's guard waiting."""
        if self._process is not None and self._process.stdin is not None:
            self._process.stdin.close()
            self._process.poll()  # This marks it as no child of the copy.
        self.__init__()

    def _send(self, number: int) -> None:
        if self._process is not None and self._process.stdin is not None:
            with suppress(OSError):  # Someone has killed the guard; `start` replaces it.
                self._process.stdin.write(b"%d\n" % number)


def _keep_guard() -> None:
    watched: set[int] = set()
    for number in map(int, sys.stdin):
        if number > 0:
            watched.add(number)
        else:
            watched.discard(-number)
    for pid in watched:
        _kill_family(pid, alive=True)


_GUARD = _Guard()
after_fork(_GUARD.disown)
atexit.register(dismiss_guard)

if __name__ == "__main__":
    _keep_guard()
