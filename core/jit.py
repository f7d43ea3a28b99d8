"""Compilation of hot loops: cached where a cache can be written, and never on the clock."""

import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import register_jitable

from .clock import CLOCK, WALL, Clock

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` on first use. It releases the GIL, and divides as NumPy does."""
    try:
        compiled: Any = numba.njit(nogil=True, error_model="numpy", cache=True)(function)
    except RuntimeError:  # neither the installation nor the user's cache folder is writable
        return cast(Function, numba.njit(nogil=True, error_model="numpy")(function))
    # numba watches only the kernel's own file, and would go on using what that took from others.
    with suppress(AttributeError):  # It has no cache if compilation is switched off.
        index = compiled._cache._cache_file
        index._source_stamp = index._source_stamp, _sources_of(function.__code__.co_filename)
    return cast(Function, compiled)


@cache
def _sources_of(file: str) -> tuple[int, int]:
    """Return checksums of the engine and of a file's own package, whose code its kernels hold."""
    engine = Path(__file__).parent
    own = next((each for each in Path(file).parents if each.parent == engine.parent), engine)
    return _checksum(engine), _checksum(own)


@cache
def _checksum(package: Path) -> int:
    return zlib.crc32(b"".join(path.read_bytes() for path in sorted(package.rglob("*.py"))))


def lean_kernel(function: Function) -> Function:
    """Compile `function` as `kernel` does, but without counting references to its arrays.

    numba otherwise counts every array of a tuple at each call, which takes longer than a small
    kernel's work. A lean kernel cannot create or return an array, so its caller passes them in.
    """
    compiled: Any = kernel(function)
    if hasattr(compiled, "targetoptions"):  # It has none if compilation is switched off.
        compiled.targetoptions["_nrt"] = False
    return cast(Function, compiled)


def subroutine(function: Function) -> Function:
    """Compile `function` as part of each kernel that calls it. It must not allocate an array.

    It gets no entry from Python and counts no references to arrays. Where tuples of many arrays
    are handed down, those two take most of the time to compile.
    """
    return cast(Function, register_jitable(_nrt=False, error_model="numpy")(function))


def ordinary(number: int) -> int:
    """A constant for which numba compiles no special copy of a subroutine that it is passed to."""
    return cast(int, np.int64(number))


class _Pause(event.Listener):
    def __init__(self, clock: Clock) -> None:
        self._clock = clock

    def on_start(self, event: event.Event) -> None:
        self._clock.pause()

    def on_end(self, event: event.Event) -> None:
        self._clock.resume()


event.register("numba:compiler_lock", _Pause(CLOCK))  # It is held for loading from the cache too.
event.register("numba:compile", _Pause(WALL))
