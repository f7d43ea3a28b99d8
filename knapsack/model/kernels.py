"""Kernels that allocate nothing."""

from typing import Any, cast

from ...core.jit import Function, kernel


def lean_kernel(function: Function) -> Function:
    """Compile `function` as `kernel` does, but without counting references to its arrays.

    numba otherwise counts every array of a tuple at each call, which takes longer than a small
    kernel's work. A lean kernel cannot create or return an array, so its caller passes them in.
    """
    compiled: Any = kernel(function)
    if hasattr(compiled, "targetoptions"):  # It has none if compilation is switched off.
        compiled.targetoptions["_nrt"] = False
    return cast(Function, compiled)
