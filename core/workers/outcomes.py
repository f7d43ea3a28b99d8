"""Calling a function on points, wherever that happens. Workers import this file, so it is light."""

import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..arrays import Floats
from ..domain.calls import Function
from ..domain.scores import Failure

PIECE_SECONDS = 0.05
"""Quick evaluations are gathered for so long before they are counted, which saves overhead."""


class Outcome(NamedTuple):
    """What one call gave. It is for one point, or for `size` if the function is vectorised."""

    start: int
    """The position of its first point."""
    size: int
    output: Any
    """What the function returned, or a `Failure`."""
    seconds: float


Deliver = Callable[[list[Outcome]], None]


class Evaluator(Protocol):
    def evaluate(self, points: Floats, deliver: Deliver, *, singly: bool = False) -> None:
        """Deliver outcomes as they end. Once time is up, the other points may be left out.

        With `singly`, each point has a call of its own even if the function is vectorised.
        """


def outcomes(
    function: Function, points: Floats, size: int | None, start: int = 0
) -> Iterator[Outcome]:
    """Call a vectorised function on `size` points at a time, or another (None) on each point."""
    points = np.array(points)  # The function may write into them, and Dask's are read-only.
    for at in range(0, len(points), size or 1):
        argument = points[at] if size is None else points[at : at + size]
        began = time.perf_counter()
        try:
            output = function(argument)
        except Failure as failure:
            output = Failure(str(failure))
        if isinstance(output, np.ndarray):
            output = output.copy()  # The function may use the same array for its next answer.
        count = 1 if size is None else len(argument)
        yield Outcome(start + at, count, output, time.perf_counter() - began)


def outputs_of(evaluator: Evaluator, points: Floats) -> list[Any]:
    """Return an output or a `Failure` for each point, in order."""
    found: dict[int, Any] = {}
    while left := [at for at in range(len(points)) if at not in found]:

        def keep(arrived: list[Outcome], left: list[int] = left) -> None:
            found.update((left[outcome.start], outcome.output) for outcome in arrived)

        evaluator.evaluate(points[left], keep, singly=True)
    return [found[at] for at in range(len(points))]
