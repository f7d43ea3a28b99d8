"""The folder of saved work: its history for Undo, and the product's own files.

Each state of the work is a file in `page-steps` that never changes. Replacing `page.json`, which
lists them, is the one act that saves a change. The order, machine and plan files are written after
it, and again at the next start, so a kill at any moment leaves a whole state.
"""

import hashlib
import itertools
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import filelock

from ....core.errors import InputError
from ....core.files import replacing
from ....core.formats import Versions
from .limits import MOST_STEPS
from .work import Work

FORMAT = "trimloss-page"
VERSIONS = Versions("planning page's work", newest=1)

Files = Mapping[str, bytes | None]
"""The content that each of the product's files should have. `None` is no file."""


class Step(NamedTuple):
    number: int
    label: str
    """What led to it."""


_EMPTY = Step(0, "")
"""The work of a new folder, which needs no file."""


class History(NamedTuple):
    steps: tuple[Step, ...] = (_EMPTY,)
    at: int = 0
    """The position of the present step. Those after it can be redone."""


class Folder:
    """Only one server at a time can have a folder open."""

    def __init__(self, path: Path) -> None:
        self.path = path.resolve()
        self._index, self._steps = self.path / "page.json", self.path / "page-steps"
        self._steps.mkdir(parents=True, exist_ok=True)
        self._lock = filelock.FileLock(self._steps / "lock", thread_local=False)
        try:
            self._lock.acquire(blocking=False)
        except filelock.Timeout:
            raise InputError(
                f"{path}: another trimloss serve has this folder open; use the address that it "
                "printed, or give another --folder"
            ) from None
        self.history = History()
        self._written: dict[str, list[str]] = {}
        """The digests that each of the product's files may have, if no one else has changed it."""
        if self._index.exists():
            with _opened(self._index) as index:
                self.history = History(tuple(Step(*step) for step in index["steps"]), index["at"])
                self._written = dict(index["written"])
                self.load(self.history.at)

    def close(self) -> None:
        self._lock.release()

    def load(self, at: int) -> Work:
        if self.history.steps[at] == _EMPTY:
            return Work()
        with _opened(self._step_path(self.history.steps[at])) as stored:
            return Work.from_dict(stored)

    def add(self, work: Work, label: str, files: Files, *, amend: bool = False) -> list[str]:
        """Save a step after the present one, or in its place. Gives what the planner must hear."""
        steps, at = self.history
        step = Step(max(each.number for each in steps) + 1, label)
        _write(self._step_path(step), _document(work.to_dict()))
        kept = (*steps[: at + 1 - amend], step)[-MOST_STEPS:]
        notices = self._commit(History(kept, len(kept) - 1), files)
        for dropped in set(steps) - set(kept):
            with suppress(OSError):
                self._step_path(dropped).unlink()
        return notices

    def go_to(self, at: int, files: Files) -> list[str]:
        return self._commit(self.history._replace(at=at), files)

    def foreign(self, name: str) -> bytes | None:
        """The content of one of the product's files, if the page did not write it."""
        content = self._content(name)
        return (
            None if content is None or _digest(content) in self._written.get(name, ()) else content
        )

    def _commit(self, history: History, files: Files) -> list[str]:
        written, foreign = dict(self._written), {n for n in files if self.foreign(n) is not None}
        present = {name: self._content(name) for name in files}
        for name, content in files.items():
            own = (content, None if name in foreign else present[name])
            written[name] = sorted({_digest(each) for each in own if each is not None})
        _write(self._index, _document(history._asdict() | {"written": written}))
        self.history, self._written = history, written
        notices = []
        for name, content in files.items():
            try:
                if name in foreign and content != present[name]:
                    kept = self._set_aside(self.path / name)
                    notices.append(f"{name} was changed outside the page, and is kept as {kept}")
                if content is None:
                    (self.path / name).unlink(missing_ok=True)
                elif content != present[name]:
                    _write(self.path / name, content)
            except (OSError, InputError):
                notices.append(
                    f"your work is saved, but {name} is out of date, since it cannot be written; "
                    "close it if another program has it open"
                )
        return notices

    def _set_aside(self, path: Path) -> str:
        names = (path.with_stem(f"{path.stem}-kept-{number}") for number in itertools.count(1))
        return path.rename(next(name for name in names if not name.exists())).name

    def _content(self, name: str) -> bytes | None:
        path = self.path / name
        return path.read_bytes() if path.is_file() else None

    def _step_path(self, step: Step) -> Path:
        return self._steps / f"{step.number:d}.json"


@contextmanager
def _opened(path: Path) -> Iterator[dict[str, Any]]:
    """A stored document. A fault in it, or in the use that is made of it, names the file."""
    try:
        document = json.loads(path.read_bytes())
        if document["format"] != FORMAT:
            raise ValueError
        VERSIONS.check(document["version"], path)
        yield document
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError):
        raise InputError(
            f"{path}: is damaged, or is not the page's; it is left as it is, so restore it or give "
            "another --folder"
        ) from None


def _document(content: dict[str, Any]) -> bytes:
    return json.dumps({"format": FORMAT, "version": VERSIONS.newest, **content}).encode()


def _write(path: Path, content: bytes) -> None:
    with replacing(path, sole_writer=True) as scratch:
        scratch.write_bytes(content)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
