"""Gradient-based local search: SciPy's L-BFGS-B and SLSQP, on the counted loop."""

from contextlib import suppress
from typing import Any, Literal

import numpy as np
from scipy.optimize import minimize

from ..algorithm import Search
from ..arrays import Floats, Mask
from ..population import Population
from ..run import Run
from .callout import Evaluate, calling_out
from .differences import outputs, smooth_variables
from .precision import Precision
from .scaled_problem import Finished, ScaledProblem

Method = Literal["L-BFGS-B", "SLSQP"]

DENSE_LIMIT, CONSTRAINED_DENSE_LIMIT = 100, 300
"""The most variables at which SLSQP, whose iterations take cubic time, is chosen."""
ENDLESS = {"maxiter": 2**30, "ftol": 1e-30}
"""The problem says when to stop: the solvers' own tests depend on the objective's size."""


def local_search(
    run: Run,
    start: Population,
    max_evals: float,
    method: Method | None = None,
    *,
    central: bool = False,
    precision: Precision | None = None,
) -> Search[Population]:
    """Descend from one evaluated point, and return the best point seen, which may be `start`.

    Use it as ``population[[row]] = yield from local_search(run, population[[row]], 500)``.
    Integer and fixed variables are held. Nothing is evaluated if no variable is left, if the
    start is NaN, or if `max_evals` does not pay for one gradient and one step.

    Args:
        max_evals: The most evaluations, finite differences included.
        method: The solver. By default it is SLSQP, or L-BFGS-B if the problem is too large.
        central: Whether to take central differences, which cost twice as much for more digits.
        precision: The precision of rounded or noisy values, whose differences need longer steps.
    """
    count = len(smooth_variables(run.space))
    if not 0 < count * (1 + central) < max_evals or not np.isfinite(outputs(start)).all():
        return start
    limit = CONSTRAINED_DENSE_LIMIT if start.g.size or start.h.size else DENSE_LIMIT
    chosen = method or ("SLSQP" if count <= limit else "L-BFGS-B")
    solve = {"SLSQP": _slsqp, "L-BFGS-B": _lbfgsb}[chosen]

    def descend(evaluate: Evaluate) -> Population:
        # This stack has an error state of its own, so the user's functions keep theirs.
        with np.errstate(all="ignore"):
            problem = ScaledProblem(run, start, evaluate, max_evals, central, precision)
            with suppress(Finished):
                solve(problem)
        return problem.best

    return (yield from calling_out(descend))


def _slsqp(problem: ScaledProblem) -> None:
    def constraint(kind: str, rows: Mask, sign: float, limits: Floats) -> dict[str, Any]:
        return {
            "type": kind,
            "fun": lambda z: sign * (problem.values(z)[1:] - limits)[rows],
            "jac": lambda z: sign * problem.slopes(z)[1:][rows],
        }

    margin = 1e-12  # SLSQP arrives from outside, so it aims this far inside
    low, high = problem.low + margin, problem.high - margin
    kinds = [
        ("ineq", (low < high) & np.isfinite(low), 1.0, low),
        ("ineq", low < high, -1.0, high),
        ("eq", low >= high, 1.0, np.zeros(len(low))),
    ]
    # BFGS soon corrects a curvature that it assumed too low, and slowly one too high. So the
    # objective is made steep, except beside constraints, where that spoils the subproblems.
    steepness = 1.0 if len(low) else 1000.0
    minimize(
        lambda z: steepness * problem.values(z)[0],
        problem.origin(),
        method="SLSQP",
        jac=lambda z: steepness * problem.slopes(z)[0],
        bounds=problem.bounds,
        constraints=[constraint(*kind) for kind in kinds if kind[1].any()],
        options=ENDLESS,
    )


def _lbfgsb(problem: ScaledProblem) -> None:
    """Constraints enter as an augmented Lagrangian, whose multipliers shift their values."""
    margin = np.minimum(1e-7, (problem.high - problem.low) / 2)
    low, high = problem.low + margin, problem.high - margin
    z, shifts, penalty = problem.origin(), np.zeros(len(low)), 100.0

    def excess(z: Floats) -> Floats:
        shifted = problem.values(z)[1:] + shifts
        return shifted - np.clip(shifted, low, high)

    def lagrangian(z: Floats) -> tuple[float, Floats]:
        missed = excess(z)
        value = problem.values(z)[0] + penalty / 2 * missed @ missed
        slope = np.r_[1.0, penalty * missed] @ problem.slopes(z)
        return value / 10, slope / 10  # the first step is a tenth of the box

    rounds, iterations = (100, 10) if len(low) else (1, 2**30)
    options = ENDLESS | {"gtol": 0.0, "maxfun": 2**30, "maxiter": iterations}
    for _ in range(rounds):
        z = minimize(
            lagrangian, z, method="L-BFGS-B", jac=True, bounds=problem.bounds, options=options
        ).x
        shifts = excess(z)
