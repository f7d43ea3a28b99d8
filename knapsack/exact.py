"""The exact model, in PuLP, solved by HiGHS."""

import math
from collections.abc import Callable

import numpy as np
import pulp

from ..core.arrays import Floats, Ints, Mask
from ..core.clock import Deadline
from ..core.milp.model import Outcome
from ..core.milp.solver import solve_problem, warm_up
from .model.incumbent import Incumbent

TOLERANCE = 1e-9
"""How far, as a share of itself, a bound from HiGHS's floating point is trusted."""
LARGEST = 1e6
"""Rows with larger numbers are scaled down, since HiGHS's tolerances are absolute."""
MOST_CUTS = 20


def solve_exactly(
    incumbent: Incumbent,
    fits: Callable[[Mask], bool],
    deadline: Deadline,
    *,
    undecided: Mask | None = None,
    max_nodes: int | None = None,
) -> None:
    """Put HiGHS's selections and bounds on the incumbent.

    Items that are not `undecided` stay as the incumbent's selection has them. HiGHS may overfill a
    resource within its tolerance. A selection that `fits` refuses is cut off, and it runs again.
    """
    warm_up()
    instance, start = incumbent.instance, incumbent.chosen
    items = np.arange(len(instance.values)) if undecided is None else np.flatnonzero(undecided)
    settled = np.zeros(len(instance.values), dtype=np.bool_) if start is None else start.copy()
    settled[items] = False
    values, offset = instance.values[items], int(instance.values[settled].sum())
    capacities = instance.loose_capacities - instance.weights[settled].sum(axis=0)
    unit = _unit(values, LARGEST * 1000)
    model = build_model(values / unit, instance.weights[items], capacities, deadline.share(0.7))
    if model is None:
        return
    variables = model.variables()

    def selection(x: Floats) -> Mask:
        chosen = settled.copy()
        chosen[items] = x > 0.5
        return chosen

    def note(outcome: Outcome) -> None:
        if outcome.x is not None:
            chosen = selection(outcome.x)
            if instance.values[chosen].sum() > incumbent.value and fits(chosen):
                incumbent.offer(chosen, "exact")
        bound = offset + outcome.bound * unit
        if incumbent.chosen is not None and bound <= incumbent.value * (1 + TOLERANCE) + 0.5:
            incumbent.tighten(incumbent.value, "exact")
        elif math.isfinite(bound):
            incumbent.tighten(bound * (1 + TOLERANCE) + 1e-3, "exact")

    names = [variable.name for variable in variables]
    given = None if start is None else dict(zip(names, start[items].tolist(), strict=True))
    options = {} if max_nodes is None else {"mip_max_nodes": min(max_nodes, 2**31 - 1)}
    for _ in range(MOST_CUTS):
        outcome, _ = solve_problem(model, deadline, start=given, options=options, on_progress=note)
        if incumbent.proved or outcome.status != "optimal" or outcome.x is None:
            return
        taken = outcome.x > 0.5
        signs = np.where(taken, 1, -1 if fits(selection(outcome.x)) else 0)
        model += _total(signs, variables) <= int(taken.sum()) - 1
        options["mip_feasibility_tolerance"] = 1e-9  # pyright: ignore[reportArgumentType]


def build_model(
    values: Floats, weights: Ints, capacities: Ints, deadline: Deadline
) -> pulp.LpProblem | None:
    """Paldrak's equations 46 and 47, or None if time runs out while they are written."""
    model = pulp.LpProblem("knapsack", pulp.LpMaximize)
    take = [model.add_variable(f"x{item:07}", 0, 1, "Integer") for item in range(len(values))]
    model += _total(values, take)
    for row, capacity in zip(weights.T, capacities.tolist(), strict=True):
        if deadline.expired:
            return None
        unit = _unit(row, LARGEST)
        model += _total(row / unit, take) <= capacity / unit
    return model


def _total(factors: Floats | Ints, variables: list[pulp.LpVariable]) -> pulp.LpAffineExpression:
    """Twice as fast as `lpDot`."""
    terms = zip(factors.tolist(), variables, strict=True)
    return pulp.lpSum(factor * variable for factor, variable in terms if factor)


def _unit(numbers: Ints, largest: float) -> float:
    """The least power of two, from 1, that brings the numbers down to `largest`."""
    return 2.0 ** math.ceil(math.log2(max(numbers.max() / largest, 1)))
