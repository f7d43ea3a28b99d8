"""What `desuite minimize` evaluates: a user's Python function or an external command.

These objects are sent to workers. Run as a module, this file is the child process in which a
function with a time-out is called.
"""

import math
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ...core import system
from ...core.arrays import Floats
from ...core.child import Child, serve
from ...core.clock import Deadline
from ...core.errors import InputError
from .loading import describe, load_object, names_python
from .variables import Variables


class Failure(float):
    """The NaN of an evaluation that gave no value, and why."""

    reason: str

    @classmethod
    def because(cls, reason: str) -> Self:
        failure = cls(math.nan)
        failure.reason = reason
        return failure


@dataclass(frozen=True)
class Function:
    """FILE.py:NAME. What it prints stays off standard output, and what it raises ends the run."""

    name: str

    def __call__(self, x: Floats) -> Any:
        with redirect_stdout(sys.stderr):
            function = self.load()
            try:
                return function(x)
            except Exception as error:
                place = describe(error, self.name.rpartition(":")[0])
                raise InputError(f"{place} (at x = {np.array2string(x, threshold=8)})") from None

    def load(self) -> Callable[[Floats], Any]:
        with redirect_stdout(sys.stderr):
            function = load_object(self.name)
        if not callable(function):
            raise InputError(f"{self.name}: is not a function")
        return function


@dataclass(frozen=True)
class TimedFunction:
    """A function in a child process, since nothing else can stop compiled code."""

    name: str
    timeout: float

    def __call__(self, x: Floats) -> Any:
        deadline = Deadline(None)
        replies = []
        for reply in Child.of(__spec__.name).call((self.name, x), deadline):
            if not replies:  # the file has loaded, and the time-out begins
                deadline.seconds = deadline.elapsed + self.timeout
            replies.append(reply)
        if replies and isinstance(replies[-1], InputError):
            raise replies[-1]
        if len(replies) == 2:
            return replies[-1]
        return _late(self.timeout) if deadline.expired else Failure.because("its process died")


@dataclass(frozen=True)
class Command:
    """A program that gets a point as arguments, and ends its output with the value."""

    words: list[str]
    variables: Variables
    timeout: float | None

    def __call__(self, x: Floats) -> float:
        with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
            process = system.spawn(
                self._arguments(x),
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=err,
            )
            try:
                status = process.wait(self.timeout)
            except subprocess.TimeoutExpired as late:
                return _late(late.timeout)
            finally:
                system.end(process)
            answer, complaint = _last_line(out), _last_line(err)
        if status:
            return Failure.because(f"exit status {status}: {complaint}".removesuffix(": "))
        try:
            return float(re.split(r"[\s=:]", answer)[-1])
        except ValueError:
            return Failure.because(f"its output does not end with a number: {answer!r}")

    def _arguments(self, x: Floats) -> list[str]:
        """Values take the place of each {NAME}; with no such place, they follow the command."""
        values = {f"{{{k}}}": repr(v) for k, v in self.variables.values(x.tolist()).items()}
        filled = [re.sub(r"{\w+}", lambda m: values.get(m[0], m[0]), word) for word in self.words]
        return filled if filled != self.words else [*filled, *values.values()]


def objective_named(text: str, variables: Variables, timeout: float | None) -> Callable[..., Any]:
    if names_python(text):
        Function(text).load()
        return Function(text) if timeout is None else TimedFunction(text, timeout)
    try:
        words = system.split_command(text)
    except ValueError as error:
        raise InputError(f"{text}: {error}") from None
    if not words or not shutil.which(words[0]):
        raise InputError(f"{text}: is neither FILE.py:FUNCTION nor a program that can be run")
    return Command(words, variables, timeout)


def _late(timeout: float) -> Failure:
    return Failure.because(f"no answer within {timeout:g} s")


def _last_line(file: Any) -> str:
    file.seek(max(file.seek(0, 2) - 1000, 0))
    return file.read().decode(errors="replace").strip().rpartition("\n")[2].strip()


def _answer(report: Callable[[object], None], name: str, x: Floats) -> Any:
    try:
        Function(name).load()
        report(None)
        return Function(name)(x)
    except InputError as error:
        return error


if __name__ == "__main__":
    serve(_answer)
