"""A user's own Python, named as FILE.py:NAME."""

import sys
import traceback
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from ...core.errors import InputError, unknown


def names_python(text: str) -> bool:
    file, _, name = text.rpartition(":")
    return file.endswith(".py") and name.isidentifier()


def load_object(text: str) -> Any:
    """Run the file, once, and give what it defines under that name.

    The file is not left among the modules, so its functions travel to workers by value.
    """
    if not names_python(text):
        raise InputError(f"{text}: write a Python object as FILE.py:NAME")
    file, _, name = text.rpartition(":")
    if not Path(file).is_file():
        raise InputError(f"{file}: no such file")
    try:
        defined = _run(Path(file).resolve())
    except Exception as error:
        raise InputError(describe(error, file)) from error
    if name not in defined:
        raise InputError(f"{file}: {unknown('name', name, (n for n in defined if n[0] != '_'))}")
    return defined[name]


def describe(error: Exception, file: str) -> str:
    """Describe an error in a user's code, with the last line of the file that it passed."""
    path = Path(file).resolve()
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if Path(frame.filename) == path]
    return f"{file}{f', line {lines[-1]}' if lines else ''}: {type(error).__name__}: {error}"


@cache
def _run(path: Path) -> dict[str, Any]:
    sys.path.append(str(path.parent))  # for the modules beside it
    module = ModuleType("desuite_user_file")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses look their module up
    try:
        exec(compile(path.read_bytes(), path, "exec"), vars(module))
    finally:
        del sys.modules[module.__name__]
    return vars(module)
