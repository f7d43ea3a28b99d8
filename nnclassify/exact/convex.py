"""What can be proved of a network with no hidden layer."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...core.clock import Deadline
from ..problem import Problem
from .gradient import Descent, descend, loss_and_gradient

CONVEX_EVALS = 20_000
"""A safety net: L-BFGS usually needs a few hundred."""
PROVED_GAP = 1e-8
"""A loss this near to its bound is called optimal."""
MARGIN = 1e-4
"""By how much a right answer's score must lead in the MILP, whose weights are from -1 to 1."""


def convex_optimum(problem: Problem, deadline: Deadline, max_evals: int | None = None) -> Descent:
    """The least cross-entropy, which has no other local minimum."""
    start = np.zeros(problem.network.size)
    function = partial(loss_and_gradient, problem)
    return descend(function, start, max_evals or CONVEX_EVALS, deadline, least_slope=1e-10)


def convex_bound(problem: Problem, weights: Floats) -> float:
    """A cross-entropy that no weights go below; the nearer `weights` are to the best, the tighter.

    Weight decay curves the loss at least as much as the bowl ``penalty @ w**2``. So the loss lies
    above such a bowl that touches it at `weights`, and above that bowl's bottom. Along one
    weight, ``g * t + penalty * t**2`` is least at ``-g**2 / (4 * penalty)``.
    """
    if not problem.penalty.all():
        return 0.0
    loss, gradient = loss_and_gradient(problem, weights)
    return max(loss - float((gradient**2 / (4 * problem.penalty)).sum()), 0.0)


class FewestErrors(NamedTuple):
    weights: Floats | None
    bound: int
    """No classifier that decides with a lead of `MARGIN` makes fewer errors."""


def fewest_errors(problem: Problem, deadline: Deadline) -> FewestErrors:
    """The linear classifier with the fewest errors, by a MILP. The counts must be whole."""
    import pulp

    from ...core.milp.solver import solve_problem

    network, milp = problem.network, pulp.LpProblem("fewest_errors")
    variables = [milp.add_variable(f"w{index}", -1, 1) for index in range(network.size)]
    width = network.inputs + 1
    units = [variables[start : start + width] for start in range(0, network.size, width)]
    errors = []
    for true, example in np.argwhere(problem.counts).tolist():
        inputs = problem.inputs[:, example].tolist()
        scores = [0] * (network.outputs == 1) + [pulp.lpDot(unit, inputs) for unit in units]
        widest = min(network.outputs, 2) * sum(map(abs, inputs))
        wrong = milp.add_variable(f"wrong{len(errors)}", cat="Binary")
        for other in set(range(network.classes)) - {true}:
            milp += scores[true] - scores[other] + (widest + MARGIN) * wrong >= MARGIN
        errors.append(float(problem.counts[true, example]) * wrong)
    milp += pulp.lpSum(errors)
    # With HiGHS's own tolerance, a `wrong` of nearly 0 could stand in for the margin.
    outcome, values = solve_problem(milp, deadline, options={"mip_feasibility_tolerance": 1e-8})
    weights = np.array([values.get(each.name, 0.0) for each in variables]) if values else None
    return FewestErrors(weights, math.ceil(max(outcome.bound, 0.0) - 1e-6))
