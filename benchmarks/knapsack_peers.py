"""A knapsack problem as its user would write it for HiGHS or for CP-SAT, on one core.

Each function takes the problem and a time limit, and returns the count of each item. OR-Tools
brings a HiGHS of its own, so the two must not be called in one process.
"""

from typing import Any

from desuite.knapsack import Problem
from desuite.knapsack.rules import Exclusion, Group, ItemCount, Minimum, Prerequisite, Rule

MANY = 10**6
"""This stands for no limit. The capacities of the generated problems allow far fewer copies."""


def highs(problem: Problem, seconds: float) -> list[int]:
    import highspy

    solver = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
        solver.setOptionValue(option, value)
    counts = _write(
        problem, lambda most: solver.addIntegral(0, most), solver.qsum, solver.addConstr
    )
    solver.setOptionValue("time_limit", seconds)
    solver.maximize(solver.qsum(v * x for v, x in zip(problem.values, counts, strict=True)))
    return [round(x) for x in solver.getSolution().col_value[: len(counts)]]


def cp_sat(problem: Problem, seconds: float) -> list[int]:
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()

    def total(terms: Any) -> Any:
        return cp_model.LinearExpr.sum(list(terms))

    counts = _write(problem, lambda most: model.new_int_var(0, most, ""), total, model.add)
    model.maximize(total(v * x for v, x in zip(problem.values, counts, strict=True)))
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 1
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return [solver.value(x) if found else 0 for x in counts]


def _write(problem: Problem, variable: Any, total: Any, add: Any) -> list[Any]:
    """Add the variables and rules, and return the counts. A linked item gets a yes or no too."""
    tops = [MANY if most is None else most for most in problem.quantities]
    counts = list(map(variable, tops))
    flags = {item: x for item, x in enumerate(counts) if tops[item] == 1}

    def taken(item: int) -> Any:
        if item not in flags:
            flags[item] = variable(1)
            add(flags[item] <= counts[item])
            add(counts[item] <= tops[item] * flags[item])
        return flags[item]

    def use(resource: int) -> Any:
        return total(w * x for w, x in zip(problem.weights[resource], counts, strict=True))

    for resource, capacity in enumerate(problem.capacities):
        if capacity is not None:
            add(use(resource) <= capacity)
    for item in problem.required:
        add(counts[item] >= 1)
    for rule in problem.rules:
        add(_written(rule, taken, use, total, counts))
    return counts


def _written(rule: Rule, taken: Any, use: Any, total: Any, counts: list[Any]) -> Any:
    match rule:
        case Prerequisite(item, needed):
            return taken(item) <= taken(needed)
        case Exclusion(item, other):
            return taken(item) + taken(other) <= 1
        case Group(_, members, exactly):
            present = total([taken(item) for item in members])
            return present == 1 if exactly else present <= 1
        case Minimum(resource, amount):
            return use(resource) >= amount
        case ItemCount(number, at_most):
            return total(counts) <= number if at_most else total(counts) >= number
