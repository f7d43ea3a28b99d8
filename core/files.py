"""Writing files so that nothing is lost."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import InputError

StrPath = str | os.PathLike[str]


def check_output(path: StrPath, inputs: Iterable[StrPath] = ()) -> None:
    """Refuse, before any work is done, a path that cannot be written or that is an input."""
    path = Path(path)
    folder = path.resolve().parent
    if path.is_dir():
        raise InputError(f"{path}: is a folder, not a file")
    if not folder.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist")
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: is not a regular file")
    if not os.access(folder, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
        raise InputError(f"{path}: no permission to write it")
    if path.exists() and any(Path(other).exists() and path.samefile(other) for other in inputs):
        raise InputError(f"{path}: is an input, and would be overwritten")


@contextmanager
def replacing(path: StrPath, *, sole_writer: bool = False) -> Iterator[Path]:
    """Give a scratch path to write, which takes the place of `path` only if all goes well.

    The scratch path has the same suffix, for writers that choose their format by it. For a
    `sole_writer` it is always the same, so that a kill leaves no litter that the next write does
    not remove.
    """
    check_output(path)
    path = Path(path).resolve()
    scratch = path.with_name(
        f".{path.name if sole_writer else secrets.token_hex(6)}.part{path.suffix}"
    )
    try:
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        if path.exists():
            shutil.copymode(path, scratch)
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: StrPath, text: str) -> None:
    """Write UTF-8 text atomically."""
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="backslashreplace", newline="")
