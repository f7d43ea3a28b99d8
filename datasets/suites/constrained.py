"""Constrained problems, from a formula for one point.

Some algorithms ask for a few points at a time, and NumPy then spends far longer on its calls
than on arithmetic. So each formula is a kernel, compiled when its problem is first evaluated.
"""

from collections.abc import Callable, Sequence
from importlib import import_module
from typing import NamedTuple

import numpy as np
from scipy.optimize import NonlinearConstraint

from ...core.arrays import Floats
from .problem import Problem

Values = tuple[float, Sequence[float] | Floats, Sequence[float] | Floats]
"""The objective, the inequalities (met at or below 0) and the equalities."""


class Program(NamedTuple):
    """A row of a suite's table."""

    formula: Callable[[Floats], Values]
    bounds: Sequence[tuple[float, float]]
    inequalities: int
    equalities: int
    optimum: float | None


def constrained_problem(name: str, tolerance: float, max_evals: int) -> Problem:
    program, batch = program_named(name), _Batch(name)
    constraints = []
    if program.inequalities:
        constraints.append(NonlinearConstraint(batch.inequalities, -np.inf, 0))
    if program.equalities:
        constraints.append(NonlinearConstraint(batch.equalities, 0, 0))
    return Problem(
        name,
        batch.objective,
        np.array(program.bounds, dtype=float),
        constraints=tuple(constraints),
        vectorized=True,
        optimum=program.optimum,
        tolerance=tolerance,
        max_evals=max_evals,
    )


def program_named(name: str) -> Program:
    """Return the row of a suite's table for a name such as "cec2006/g07"."""
    suite, _, member = name.partition("/")
    return import_module(f".{suite}", __package__).PROGRAMS[member]


class _Batch:
    """A formula as three functions of a batch, which share one pass over its points."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._formula = program_named(name).formula
        self._last: tuple[bytes, list[tuple]] = (b"", [(), (), ()])

    def __reduce__(self) -> tuple[type, tuple[str]]:
        """It goes to workers by name: a kernel that is sent to them is compiled there anew."""
        return _Batch, (self._name,)

    def objective(self, x: Floats) -> Floats:
        return self._part(x, 0)

    def inequalities(self, x: Floats) -> Floats:
        return self._part(x, 1)

    def equalities(self, x: Floats) -> Floats:
        return self._part(x, 2)

    def _part(self, x: Floats, index: int) -> Floats:
        points = np.array(x, dtype=float, order="C", ndmin=2)
        key, parts = self._last
        if key != points.tobytes():
            parts = list(zip(*map(self._formula, points), strict=True))
            self._last = points.tobytes(), parts
        values = np.array(parts[index])
        return values if np.ndim(x) == 2 else values[0]
