"""An external program as an objective. These objects are sent to workers."""

import os
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any, Self

from ...core import system
from ...core.arrays import Floats
from ...core.domain.scores import Failure, Scores
from ...core.domain.variables import Variables
from ...core.errors import InputError
from .templates import Template, filled, names_in

TAIL_BYTES = 100_000
"""So much of the end of a program's output is searched for its values."""
LONGEST_QUOTE = 200


@dataclass(frozen=True)
class Program:
    """A command that gets a point in its arguments or input files, and prints the values last.

    Attributes:
        words: The command.
        variables: The variables, whose values take the place of each {NAME}.
        timeout: The most seconds that it may run.
        templates: The input files of an evaluation.
        folders: Where each evaluation gets a folder of its own. None is the working folder.
        keep: Whether those folders are kept.
        result_file: The file that ends with the values, if standard output does not.
        inequalities: How many values that must be at most 0 follow the objective's.
        equalities: How many values that must be 0 follow those.
    """

    words: list[str]
    variables: Variables
    timeout: float | None
    templates: list[Template]
    folders: Path | None
    keep: bool
    result_file: str | None
    inequalities: int
    equalities: int

    @classmethod
    def of(cls, command: str, **fields: Any) -> Self:
        """Return the program of a command line, or raise an `InputError` if it cannot work."""
        try:
            self = cls(system.split_command(command), **fields)
        except ValueError as error:
            raise InputError(f"{command}: {error}") from None
        written = [template.name for template in self.templates]
        if len(set(written)) < len(written):
            raise InputError("--template: two templates would be written under the same name")
        first = self.words[0] if self.words else ""
        if os.path.normpath(first) not in written and not shutil.which(first):
            raise InputError(
                f"{command}: is neither FILE.py:FUNCTION nor a program that can be run"
            )
        if self.templates and (unused := [n for n in self.variables.kinds if n not in self._named]):
            raise InputError(f"neither the command nor a template has the place {{{unused[0]}}}")
        return self if self.folders is None else self._movable(written)

    def __call__(self, x: Floats) -> float | Scores:
        params = self.variables.params(x)
        arguments = [filled(word, params) for word in self.words]
        if not self._named:
            arguments += map(str, params.values())
        with (
            self._folder() as folder,
            _stream(folder, "stdout") as out,
            _stream(folder, "stderr") as err,
        ):
            if folder is not None:
                for template in self.templates:
                    template.write(folder, params)
            if status := self._run(arguments, folder, out, err):
                reason = f"{system.describe_exit(status)}: {_last_line(_tail(err))}"
                raise Failure(reason.removesuffix(": "))
            if folder is None or self.result_file is None:
                return self._values(_tail(out), "its output")
            if not (folder / self.result_file).is_file():
                raise Failure(f"it wrote no file {self.result_file}")
            with (folder / self.result_file).open("rb") as file:
                return self._values(_tail(file), self.result_file)

    @property
    def _named(self) -> set[str]:
        texts = [*self.words, *(template.text for template in self.templates)]
        return set().union(*map(names_in, texts)) & self.variables.kinds.keys()

    def _movable(self, written: list[str]) -> Self:
        """Give files their whole paths, since the command will run in another folder."""
        own = [*written, os.path.normpath(self.result_file or os.devnull)]

        def whole(word: str) -> str:
            ours = os.path.normpath(word) in own
            return str(Path(word).absolute()) if not ours and os.path.isfile(word) else word  # noqa: PTH113

        first = self.words[0]
        return replace(
            self, words=[whole(shutil.which(first) or first), *map(whole, self.words[1:])]
        )

    @contextmanager
    def _folder(self) -> Iterator[Path | None]:
        if self.folders is None:
            yield None
            return
        self.folders.mkdir(parents=True, exist_ok=True)
        folder = Path(tempfile.mkdtemp(prefix=time.strftime("%Y%m%d-%H%M%S-"), dir=self.folders))
        try:
            yield folder
        except Failure as failure:
            raise Failure(f"{failure} (in {folder})") if self.keep else failure from None
        finally:
            if not self.keep:
                shutil.rmtree(folder, ignore_errors=True)

    def _run(
        self, arguments: list[str], folder: Path | None, out: IO[bytes], err: IO[bytes]
    ) -> int:
        if folder is not None and (folder / arguments[0]).is_file():
            arguments = [str(folder / arguments[0]), *arguments[1:]]  # Windows does not look there.
        process = system.spawn(
            arguments, stdin=subprocess.DEVNULL, stdout=out, stderr=err, cwd=folder
        )
        try:
            return process.wait(self.timeout)
        except subprocess.TimeoutExpired:
            raise Failure(f"no answer within {self.timeout:g} s") from None
        finally:
            system.end(process)

    def _values(self, text: str, source: str) -> float | Scores:
        """Read the numbers that end a text. Each may have a label, such as `mass =`."""
        count = 1 + self.inequalities + self.equalities
        if count > 1:
            text = re.sub(r"[^\W\d][\w.()\[\]/-]*[ \t]*[=:]", " ", text)
        # A comma between digits may be a decimal mark, so it parts only numbers that have points.
        separators = r"[\s=:]" if count == 1 else r"[\s;]+|,\s+" + "|," * ("." in _last_line(text))
        words = [word for word in re.split(separators, text.strip()) if word or count == 1]
        try:
            numbers = [float(re.sub(r"(?<=[\d.])[dD](?=[+-]?\d)", "e", w)) for w in words[-count:]]
        except ValueError:
            numbers = []
        if len(numbers) < count:
            wanted = "a number" if count == 1 else f"{count} numbers"
            raise Failure(f"{source} does not end with {wanted}: {_last_line(text)!r}")
        edge = 1 + self.inequalities
        return numbers[0] if count == 1 else Scores(numbers[0], numbers[1:edge], numbers[edge:])


def _stream(folder: Path | None, name: str) -> IO[bytes]:
    return tempfile.TemporaryFile() if folder is None else (folder / f"{name}.log").open("w+b")


def _tail(file: IO[bytes]) -> str:
    file.seek(max(file.seek(0, os.SEEK_END) - TAIL_BYTES, 0))
    return file.read().decode("utf-8-sig", errors="replace")


def _last_line(text: str) -> str:
    return text.strip().rpartition("\n")[2].strip()[-LONGEST_QUOTE:]
