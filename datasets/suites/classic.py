"""Classic functions as problems, where they stand or shifted."""

import zlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from .problem import Problem

Function = Callable[[Floats], Floats]


class Classic(NamedTuple):
    """A row of a suite's table. A `solution` of one number stands for every variable."""

    fun: Function
    low: float
    high: float
    solution: ArrayLike = 0.0
    optimum: float = 0.0
    boxed: bool = False
    """It may go below its optimum outside its box."""


def classic_problem(name: str, row: Classic, dimension: int, tolerance: float) -> Problem:
    solution = np.full(np.shape(row.solution) or dimension, row.solution, dtype=float)
    return Problem(
        name,
        row.fun,
        np.tile([float(row.low), row.high], (len(solution), 1)),
        vectorized=True,
        optimum=row.optimum,
        solution=solution,
        tolerance=tolerance,
        max_evals=10_000 * len(solution),
    )


def shifted(problem: Problem, row: Classic) -> Problem:
    """Move the problem's solution to a seeded point in the middle 80% of its box.

    An algorithm that is drawn to the origin or to the box's diagonal gains nothing there.
    The box of a `boxed` function moves with it.
    """
    name = problem.name.replace("/", "-shifted/")
    solution = np.asarray(problem.solution)
    offset = seeded_point(name, row.low, row.high, problem.dimension) - solution
    bounds = np.asarray(problem.bounds) + (offset[:, None] if row.boxed else 0)
    fun = partial(displaced, row.fun, offset, 0.0)
    return replace(problem, name=name, fun=fun, bounds=bounds, solution=solution + offset)


def displaced(fun: Function, offset: Floats, bias: float, x: Floats) -> Floats:
    return fun(x - offset) + bias


def seeded_generator(name: str) -> np.random.RandomState:
    """Return a generator whose numbers for a name never change, since NumPy has frozen it."""
    return np.random.RandomState(zlib.crc32(name.encode()))


def seeded_point(name: str, low: float, high: float, dimension: int) -> Floats:
    return low + (high - low) * seeded_generator(name).uniform(0.1, 0.9, dimension)
