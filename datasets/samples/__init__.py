"""The inputs that ship with the product, as files named <application>-<name>.<suffix>."""

import os
from pathlib import Path
from typing import TypeVar

from ...core.errors import unknown

_FOLDER = Path(__file__).parent
_PREFIX = "sample:"
_Given = TypeVar("_Given")


def sample_names(application: str) -> list[str]:
    """The names of the samples of `application`, such as "trimloss", in order."""
    files = _FOLDER.glob(f"{application}-*.csv")
    return sorted(file.stem.removeprefix(f"{application}-") for file in files)


def sample_path(application: str, name: str) -> Path:
    """The file of the sample `name` of `application`. Raises `InputError` for an unknown name."""
    if name not in (names := sample_names(application)):
        raise unknown("sample", name, names)
    return _FOLDER / f"{application}-{name}.csv"


def sample_name(source: object) -> str | None:
    """NAME, if the source is "sample:NAME"."""
    text = os.fspath(source) if isinstance(source, str | os.PathLike) else ""
    return text.removeprefix(_PREFIX) if text.startswith(_PREFIX) else None


def resolve_sample(application: str, source: _Given) -> _Given | Path:
    """The file of `application` that `source` names as "sample:NAME", or else `source` itself.

    Raises `InputError` for an unknown sample.
    """
    name = sample_name(source)
    return source if name is None else sample_path(application, name)
