"""The parts of a kernel that only compiled code calls."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


def subroutine(function: Function) -> Function:
    """Compile `function` as part of each kernel that calls it. It must not allocate an array.

    It gets no entry from Python and counts no references to arrays. Where tuples of many arrays
    are handed down, those two take most of the time to compile.
    """
    return cast(Function, register_jitable(_nrt=False, error_model="numpy")(function))


def ordinary(number: int) -> int:
    """A constant for which numba compiles no special copy of a subroutine that it is passed to."""
    return cast(int, np.int64(number))
