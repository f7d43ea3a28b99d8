"""A user's functions, called as SciPy calls them."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, cast

import numpy as np
from scipy.optimize import NonlinearConstraint

from ..arrays import Floats
from ..domain.scores import Failure
from ..objective import Objective, listed
from ..population import Population, scored
from ..space import Space
from ..workers.evaluators import evaluator_for, stays_here
from ..workers.outcomes import outputs_of


@dataclass(frozen=True)
class _Bound:
    """A function with its extra arguments, which a user's process pool can pickle."""

    func: Callable[..., Any]
    args: tuple[Any, ...]

    def __call__(self, x: Floats) -> Any:
        return self.func(x, *self.args)


class Problem:
    """Vectorised functions take a point a column, and the objective sees feasible points only."""

    def __init__(
        self,
        func: Callable[..., Any],
        args: Iterable[Any] | None,
        constraints: Any,
        space: Space,
        vectorized: bool,
    ) -> None:
        self.nfev = 0
        self.constraints = listed(constraints)
        extra = () if args is None else tuple(args)
        self._func = _Bound(func, extra) if extra else func
        self._space = space
        self._plain = not (self.constraints or space.integer.any())
        self._vectorized = vectorized
        self._map: Callable[[Floats], Iterable[Any]] = lambda points: map(self._func, points)
        by_rows = [_by_rows(c) if vectorized else c for c in self.constraints]
        self._limits = Objective(_nothing, by_rows, vectorized=vectorized)

    @contextmanager
    def using(self, workers: Any) -> Iterator[None]:
        """Evaluate through a map-like callable, or on what `minimize` takes as `workers`."""
        if callable(workers):
            self._map = partial(cast(Any, workers), self._func)
            yield
            return
        with evaluator_for(self._func, workers) as evaluator:
            if not stays_here(workers, None):
                self._map = lambda points: map(_value, outputs_of(evaluator, points))
            yield

    def evaluate(self, points: Floats) -> Population:
        seen = self._space.rounded(points)
        if self.constraints:
            return scored(points, *self._where_feasible(seen), 0.0)
        none = np.empty((len(points), 0))
        return scored(points, self.values(seen), none, none, 0.0)

    def key(self, x: Floats) -> tuple[float, float]:
        """Evaluate one point, as quickly as may be, and give its violation and its value."""
        if not self._plain:
            return self.evaluate(x[None]).key(0)
        self.nfev += 1
        value = self._func(x.copy())
        if not isinstance(value, float):
            value = self._checked([value], 1).item()
        return (math.inf, math.inf) if math.isnan(value) else (0.0, value)

    def _where_feasible(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        _, g, h = self._limits.scores(points)
        assert g is not None and h is not None
        feasible = (g <= 0).all(axis=1) & (h == 0).all(axis=1)
        values = np.full(len(points), np.inf)
        if feasible.any():
            values[feasible] = self.values(points[feasible])
        return values, np.ascontiguousarray(g), np.ascontiguousarray(h)

    def values(self, points: Floats) -> Floats:
        self.nfev += len(points)
        outputs = self._func(points.T) if self._vectorized else list(self._map(points))
        return self._checked(outputs, len(points))

    def _checked(self, outputs: Any, count: int) -> Floats:
        values = np.array(outputs, dtype=float)
        if values.size != count:
            raise RuntimeError(
                "The vectorized function must return shape (S,) for points of shape (N, S)"
                if self._vectorized
                else "func(x, *args) must return a scalar value"
            )
        return values.reshape(-1)

    def forbidden(self, x: Floats) -> bool:
        """Whether a point breaks a constraint that has `keep_feasible`."""
        kept = [getattr(constraint, "keep_feasible", False) for constraint in self.constraints]
        return any(map(np.any, kept)) and any(
            np.any(keep & (miss != 0)) for keep, miss in zip(kept, self.violations(x), strict=True)
        )

    def violations(self, x: Floats) -> list[Floats]:
        """How far a point misses each component of each constraint."""
        return self._limits.misses(x.copy())


def _value(output: Any) -> Any:
    """SciPy has no failed evaluations, so a worker's death ends the run."""
    if isinstance(output, Failure):
        raise output
    return output


def _nothing(x: Floats) -> Floats:
    return np.zeros(x.shape[:-1])


def _by_rows(constraint: Any) -> Any:
    if not isinstance(constraint, NonlinearConstraint):
        return constraint

    def fun(points: Floats) -> Floats:
        return np.reshape(constraint.fun(points.T), (-1, len(points))).T

    return NonlinearConstraint(fun, constraint.lb, constraint.ub)
