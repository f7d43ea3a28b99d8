"""The program as a PuLP model, solved by HiGHS.

HiGHS computes in floats, with tolerances. Its selections are always checked exactly, and its
bounds are used only for programs that `is_trusted` accepts.
"""

import math

import numpy as np
import pulp

from ...core.arrays import Floats
from ...core.clock import Deadline
from ...core.milp.model import Outcome
from ...core.milp.solver import solve_problem, warm_up
from ..model.incumbent import Incumbent
from ..model.program import Part, Program

TOLERANCE = 1e-7
"""HiGHS's tolerance for rows, for whole numbers and for reduced costs."""
TRUSTED_SIZE = 0.25 / TOLERANCE
"""Up to this size of a row, an error of `TOLERANCE` in every term at once is a quarter unit."""
LARGEST_ENTRY = TRUSTED_SIZE
"""Rows with larger numbers are scaled down, since the tolerances are absolute."""
BUILDING_SHARE = 0.7
"""If writing the model takes more of the time than this, too little is left to solve it."""


def is_trusted(program: Program) -> bool:
    """Whether the tolerances are too small to confuse two different totals of any row.

    All numbers are whole, so different totals are at least 1 apart. The objective counts as a row.
    """
    rows = program.floats
    return max(rows.value_size, rows.sizes.max(initial=0)) <= TRUSTED_SIZE


def run_highs(incumbent: Incumbent, part: Part, deadline: Deadline, max_nodes: int | None) -> None:
    """Give the incumbent HiGHS's selections, and its bounds where they can be trusted.

    `part` must hold every point that deserves a place.
    """
    warm_up()
    program = part.program
    model = build_model(program, deadline.share(BUILDING_SHARE))
    if model is None or not (variables := model.variables()):
        return
    # A column that has no value and stands in no row is not in the model.
    columns, trusted = [int(each.name[1:]) for each in variables], is_trusted(program)

    def note(outcome: Outcome) -> None:
        if outcome.x is not None:
            x = np.zeros_like(program.upper)
            x[columns] = np.rint(outcome.x)
            incumbent.offer(part.expand(x), "exact")
        if trusted:
            incumbent.tighten(part.offset + outcome.bound + 0.5, "exact")

    # Presolve combines and rescales rows, after which `is_trusted` would say nothing of them.
    options = {"mip_feasibility_tolerance": TOLERANCE, "presolve": "off"} if trusted else {}
    if max_nodes is not None:
        options |= {"mip_max_nodes": min(max_nodes, 2**31 - 1)}
    start = None
    for entry in incumbent.entries[:1]:
        x = (entry.x - part.low)[part.columns]
        if program.admits(x):
            start = {f"x{column}": count for column, count in enumerate(x.tolist())}
    solve_problem(model, deadline, start=start, options=options, on_progress=note)


def build_model(program: Program, deadline: Deadline) -> pulp.LpProblem | None:
    """Return Paldrak's equations 46 and 47 with the further rules, or `None` if time runs out."""
    model, rows = pulp.LpProblem("knapsack", pulp.LpMaximize), program.floats
    counts = [
        model.add_variable(f"x{column}", 0, most, "Integer")
        for column, most in enumerate(program.upper.tolist())
    ]
    values = rows.values / _unit(rows.values)
    model += _total(values, counts)
    for r, limit in enumerate(rows.limits.tolist()):
        if deadline.expired:
            return None
        if (link := r - len(rows.dense)) < 0:
            columns = np.flatnonzero(rows.dense[r])
            entries = rows.dense[r, columns]
        else:
            places = slice(rows.starts[link], rows.starts[link + 1])
            columns, entries = rows.columns[places], rows.entries[places]
        unit = _unit(entries)
        model += _total(entries / unit, [counts[at] for at in columns]) <= limit / unit
    return model


def _total(factors: Floats, variables: list[pulp.LpVariable]) -> pulp.LpAffineExpression:
    """This is twice as fast as `lpDot`."""
    terms = zip(factors.tolist(), variables, strict=True)
    return pulp.lpSum(factor * variable for factor, variable in terms if factor)


def _unit(numbers: Floats) -> float:
    """Return the least power of two, from 1, that brings the numbers down to `LARGEST_ENTRY`."""
    largest = np.abs(numbers).max(initial=0)
    return 2.0 ** math.ceil(math.log2(max(largest / LARGEST_ENTRY, 1)))
