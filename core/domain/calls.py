"""A user's functions as functions of an array. Workers import this file, so it is light."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Floats
from .variables import Variables

Function = Callable[[Floats], Any]


@dataclass(frozen=True)
class Adapted:
    """A function that takes its point by name, or takes further arguments."""

    function: Callable[..., Any]
    variables: Variables | None
    args: tuple[Any, ...]

    @classmethod
    def of(
        cls, function: Callable[..., Any], variables: Variables | None, args: tuple[Any, ...]
    ) -> Function:
        """Return the function itself where it needs no adapting, since each layer costs time."""
        return function if variables is None and not args else cls(function, variables, args)

    def __call__(self, x: Floats) -> Any:
        if self.variables is None:
            return self.function(x, *self.args)
        point = self.variables.params(x) if x.ndim == 1 else self.variables.columns(x)
        return self.function(point, *self.args)


def product(matrix: Any, x: Floats) -> Floats:
    """Return the values of linear constraints at a point, or at each row of points."""
    return (matrix @ x.T).T


def call_each(functions: Sequence[Function], x: Floats) -> list[Any]:
    """Call each function on a copy of `x`, and copy arrays, since it may write into either."""
    outputs = (function(x.copy()) for function in functions)
    return [np.array(value) if isinstance(value, np.ndarray) else value for value in outputs]
