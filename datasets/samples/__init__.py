"""The inputs that ship with the product, as files named <application>-<name>.<suffix>."""

import os
from pathlib import Path
from typing import TypeVar

from ...core.errors import unknown

_FOLDER = Path(__file__).parent
_PREFIX = "sample:"
_Given = TypeVar("_Given")


def sample_names(application: str) -> list[str]:
    """Return the names of an application's samples, in alphabetical order.

    Args:
        application: A name such as "trimloss".
    """
    files = _FOLDER.glob(f"{application}-*.csv")
    return sorted(file.stem.removeprefix(f"{application}-") for file in files)


def sample_path(application: str, name: str) -> Path:
    """Return the file of a sample.

    Args:
        application: A name such as "trimloss".
        name: One of its `sample_names`.

    Raises:
        InputError: The application has no such sample.
    """
    if name not in (names := sample_names(application)):
        raise unknown("sample", name, names)
    return _FOLDER / f"{application}-{name}.csv"


def sample_name(source: object) -> str | None:
    """Return NAME if the source is "sample:NAME", and otherwise `None`."""
    text = os.fspath(source) if isinstance(source, str | os.PathLike) else ""
    return text.removeprefix(_PREFIX) if text.startswith(_PREFIX) else None


def resolve_sample(application: str, source: _Given) -> _Given | Path:
    """Return the file of a source that is "sample:NAME", and any other source as it is.

    Args:
        application: A name such as "trimloss".
        source: What the user gave as an input.

    Raises:
        InputError: The application has no such sample.
    """
    name = sample_name(source)
    return source if name is None else sample_path(application, name)
