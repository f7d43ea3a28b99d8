"""Every solver against brute force, on small orders under all rules at once."""

import math
from collections import Counter
from dataclasses import replace

import pytest

from desuite.core.clock import Deadline
from desuite.trimloss.checker import check
from desuite.trimloss.exact import milp
from desuite.trimloss.model.budget import Budget
from desuite.trimloss.model.incumbent import Incumbent
from desuite.trimloss.model.instance import Instance
from desuite.trimloss.result import Plan
from desuite.trimloss.solver.entry import plan
from desuite.trimloss.solver.front import tradeoff

from .small_orders import brute_force, optimum, random_problem, seeds


def removable_pieces(found):
    """Plans with one piece fewer in one pattern that still give every order its quantity."""
    ordered = Counter()
    for order in found.problem.orders:
        ordered[order.width] += order.wanted
    for index, pattern in enumerate(found.patterns):
        for width in set(pattern.cuts) - set(found.problem.rules.fillers):
            cuts = list(pattern.cuts)
            cuts.remove(width)
            patterns = [
                *found.patterns[:index],
                replace(pattern, cuts=cuts),
                *found.patterns[index + 1 :],
            ]
            lighter = Plan(found.problem, [p for p in patterns if p.cuts])
            if lighter.pieces[width] >= ordered[width] and not check(lighter):
                yield lighter


@pytest.mark.parametrize("seed", seeds(60))
def test_every_method_agrees_with_brute_force(seed):
    problem = random_problem(seed)
    best = optimum(problem)
    proofs = [plan(problem, method="exact", time_limit=600), plan(problem, seed=1, max_evals=300)]
    evolved = plan(problem, method="de", seed=1, max_evals=1500)
    if best is None:
        assert [(result.status, bool(result.reason)) for result in proofs] == [
            ("infeasible", True)
        ] * 2
        assert evolved.status in ("infeasible", "unknown")
        return
    for result in proofs:
        assert (result.status, result.cost) == ("optimal", pytest.approx(best))
    assert evolved.bound - 1e-9 <= best <= evolved.cost + 1e-9
    assert evolved.method == "de"
    for result in (*proofs, evolved):
        assert check(result.plan) == []
        assert not list(removable_pieces(result.plan))


@pytest.mark.parametrize("seed", seeds(20))
@pytest.mark.parametrize("columns", [4_000, 1], ids=["narrow bands", "wide bands"])
def test_the_model_alone_agrees_with_brute_force(seed, columns, monkeypatch):
    monkeypatch.setattr(milp, "MAX_COLUMNS", columns)
    problem = random_problem(seed)
    problem = replace(problem, rules=replace(problem.rules, max_patterns=3))
    incumbent, budget = Incumbent(Instance.of(problem)), Budget(Deadline())
    if not incumbent.settled:
        milp.solve(
            incumbent, milp.complete_model(incumbent, budget), budget, "exact", complete=True
        )
    best = optimum(problem)
    assert incumbent.settled
    assert incumbent.cost == (math.inf if best is None else pytest.approx(best))


@pytest.mark.parametrize("seed", seeds(25))
def test_the_front_agrees_with_brute_force(seed):
    problem, front = random_problem(seed), []
    for patterns, cost in sorted(brute_force(problem).items()):
        if not front or cost < front[-1][1] - 1e-9:
            front.append((patterns, cost))
    results = tradeoff(problem, seed=1, max_evals=2000)
    assert {result.status for result in results} == {"optimal" if front else "infeasible"}
    found = [
        (len(result.patterns), pytest.approx(result.cost)) for result in results if result.plan
    ]
    assert front == found
