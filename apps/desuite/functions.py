"""A user's Python function as an objective or a constraint. These objects are sent to workers."""

import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...core.domain.scores import Failure
from ...core.errors import InputError
from .loading import describe, load_object


@dataclass(frozen=True)
class PythonFunction:
    """FILE.py:NAME. What it prints stays off standard output, and what it raises ends the run."""

    name: str

    def __call__(self, point: Any) -> Any:
        function = self.function
        with redirect_stdout(sys.stderr):
            try:
                return function(point)
            except Failure:
                raise
            except Exception as error:
                place = describe(error, self.name.rpartition(":")[0])
                shown = point if isinstance(point, dict) else np.array2string(point, threshold=8)
                raise InputError(f"{place} (at x = {shown!s:.200})") from None

    @cached_property
    def function(self) -> Callable[[Any], Any]:
        with redirect_stdout(sys.stderr):
            function = load_object(self.name)
        if not callable(function):
            raise InputError(f"{self.name}: is not a function")
        return function

    def __reduce__(self) -> tuple[Any, ...]:
        return loaded, (self.name,)


def loaded(name: str) -> PythonFunction:
    """Run the function's file now, so that this is not charged to an evaluation's time-out."""
    wrapper = PythonFunction(name)
    _ = wrapper.function
    return wrapper
