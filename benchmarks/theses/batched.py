"""The constrained test problems, with a batch of points evaluated in one compiled call.

The values are those of the suites. Compiling takes a moment for each problem in each process,
which only a study of millions of evaluations repays.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numba
import numpy as np

from desuite.core import Scores
from desuite.datasets.suites import Problem, load_problem
from desuite.datasets.suites.constrained import program_named


def batched(name: str) -> Problem:
    """Return a problem of the suite cec2006 or kajee, such as "cec2006/g07"."""
    return replace(load_problem(name), fun=partial(_scores, name), constraints=())


def _scores(name: str, points: np.ndarray) -> Scores:
    return Scores(*_compiled(name)(points))


@cache
def _compiled(name: str) -> Callable[[np.ndarray], tuple[np.ndarray, ...]]:
    formula, _, inequalities, equalities, _ = program_named(name)
    formula, given = (formula.func, formula.args) if type(formula) is partial else (formula, ())

    @numba.njit
    def evaluate(given: tuple, points: np.ndarray) -> tuple[np.ndarray, ...]:
        count = len(points)
        f, g, h = np.empty(count), np.empty((count, inequalities)), np.empty((count, equalities))
        for row in range(count):
            values = formula(*(given + (points[row],)))  # noqa: RUF005 (numba cannot unpack it)
            f[row] = values[0]
            if inequalities:  # numba drops a branch that is not taken, with its empty tuple.
                for k in range(inequalities):
                    g[row, k] = values[1][k]
            if equalities:
                for k in range(equalities):
                    h[row, k] = values[2][k]
        return f, g, h

    return partial(evaluate, given)
