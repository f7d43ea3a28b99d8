"""The local search that ends a run."""

import copy
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import Bounds, NonlinearConstraint, OptimizeResult, minimize

from ..arrays import Floats
from ..space import Space
from .problem import Problem

_UNCONSTRAINED = partial(minimize, method="L-BFGS-B")
# At its default gtol the barrier stops about 1e-4 short of the active constraints.
_CONSTRAINED = partial(minimize, method="trust-constr", options={"gtol": 1e-10})


def polished(
    problem: Problem, space: Space, found: OptimizeResult, polish: bool | Callable[..., Any]
) -> OptimizeResult | None:
    """A local solver's result, if it is better than `found`. Integers are held."""
    low, high = (np.where(space.integer, found.x, side) for side in (space.low, space.high))
    if found.get("maxcv", 0) > 0:
        if problem.forbidden(found.x):
            return None
        warnings.warn(
            "differential evolution didn't find a solution satisfying the constraints; "
            "polishing starts from the least infeasible point",
            UserWarning,
            stacklevel=3,
        )
    constraints = problem.constraints
    if not callable(polish):
        polish = _CONSTRAINED if constraints else _UNCONSTRAINED
        constraints = [_clipped(constraint, low, high) for constraint in constraints]

    def fun(x: Floats) -> float:
        x = np.clip(x, low, high)
        return found.fun if problem.forbidden(x) else problem.values(x[None]).item()

    bounds = Bounds(low, high)  # pyright: ignore[reportArgumentType]
    local = polish(fun, found.x.copy(), bounds=bounds, constraints=constraints)
    if not isinstance(local, OptimizeResult):
        raise ValueError("The result from a user defined polishing function is no OptimizeResult")
    x = np.clip(local.x, low, high)  # where `fun` was in fact evaluated
    near = np.allclose(x, local.x, rtol=1e-9, atol=1e-9)
    better = local.fun < found.fun and local.get("success")
    return OptimizeResult(local, x=x) if better and near else None


def _clipped(constraint: Any, low: Floats, high: Floats) -> Any:
    """trust-constr steps outside the bounds, and stalls if it is told not to."""
    if not isinstance(constraint, NonlinearConstraint):
        return constraint
    clipped = copy.copy(constraint)
    clipped.fun = lambda x: constraint.fun(np.clip(x, low, high))
    return clipped
