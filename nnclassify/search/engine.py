"""The one call into the shared engine."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from ...core.algorithm import Algorithm
from ...core.arrays import Floats
from ...core.clock import Deadline
from ...core.driver import minimize


def evolve(
    loss: Callable[[Floats], Floats],
    bounds: list[tuple[float, float]],
    algorithm: Algorithm[Any],
    first: Floats,
    budget: int,
    deadline: Deadline,
    rng: np.random.Generator,
    callback: Callable[[OptimizeResult], bool] | None = None,
) -> OptimizeResult:
    """Minimise a loss that takes a whole population, starting from the points `first`."""
    result = minimize(
        loss,
        bounds,
        algorithm,
        x0=first,
        max_evals=budget,
        time_limit=deadline,
        seed=rng,
        vectorized=True,
        callback=callback,
    )
    if result.stop == "interrupted" and not deadline.cancelled:
        raise KeyboardInterrupt  # The engine caught it, but our caller did not ask for that.
    return result
