"""Solving under rules: agreement with brute force, conflicts, alternatives and gains."""

from decimal import Decimal

import numpy as np
import pytest

from desuite.core import InputError
from desuite.knapsack import Problem, check_selection, resource_gains, solve

METHODS = ["auto", "de", "exact"]


def quickly(problem, method="auto", max_evals=600, **options):
    return solve(problem, method=method, seed=1, max_evals=max_evals, **options)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_agrees_with_brute_force(small_case, method):
    """`benchmarks/knapsacks.py brute` runs thousands more."""
    statuses = set()
    for seed in range(100 if method == "de" else 250):
        case, alternatives = small_case(seed), 3 * (seed % 3 == 0)
        result = quickly(case.problem, method, alternatives=alternatives)
        assert not case.falsehoods(result), seed
        values = [each.value for each in (result, *result.alternatives) if each.value is not None]
        assert values == case.ranking[: 1 + alternatives], seed
        assert (result.status == "infeasible") == (not case.ranking), seed
        statuses.add(result.status)
    assert statuses == {"optimal", "infeasible"} | ({"feasible"} if method == "de" else set())


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("arguments", "rules", "counts"),
    [
        # A circle of prerequisites is taken whole or not at all.
        (([9, -1, -1, 6], [1, 1, 1, 1], [3]), {"prerequisites": {0: 1, 1: 2, 2: 0}}, [1, 1, 1, 0]),
        (([9, -1, -1, 6], [1, 1, 1, 1], [2]), {"prerequisites": {0: 1, 1: 2, 2: 0}}, [0, 0, 0, 1]),
        # Any number of copies needs one copy of its prerequisite.
        (([5, -7], [2, 1], [9]), {"quantities": ["any", 5], "prerequisites": {0: 1}}, [4, 1]),
        # A group limits the different items, and a count limits the copies.
        (([3, 4], [1, 2], [9]), {"quantities": [3, 2], "one_of": [[0, 1]]}, [3, 0]),
        (([3, 4], [1, 2], [9]), {"quantities": [3, 2], "max_items": 3}, [1, 2]),
        # A loan without a limit pays for the items, as far as that is worth while.
        (([9, -1], [7, -2], [0]), {"quantities": [2, None]}, [2, 7]),
        # Each item frees some of what the other uses, so no one resource limits either.
        (([1, 1], [[2, -1], [-1, 2]], [7, 7]), {"quantities": [None, None]}, [7, 7]),
        # The cheapest way to reach a least amount.
        (([-5, -3], [4, 3], [None]), {"quantities": [None] * 2, "at_least": {"r0": 7}}, [1, 1]),
        (([3, 5], [2, 4], [1999999999]), {"quantities": [None, None]}, [999999999, 0]),
        (([3, 5, 1], [], []), {"max_items": 2, "exclusions": {0: 1}}, [0, 1, 1]),
    ],
)
def test_rules_by_hand(method, arguments, rules, counts):
    result = quickly(Problem(*arguments, **rules), method)
    taken = dict(zip(result.selected, result.counts, strict=True))
    assert [taken.get(item, 0) for item in range(len(counts))] == counts


@pytest.mark.parametrize("weights", [[1, 0], [1, -1], [1, 1e-10]])
def test_copies_that_nothing_limits_are_refused(weights):
    with pytest.raises(InputError, match="nothing limits 'b'"):
        solve(Problem([1, 1], weights, [5], items="ab", quantities=[1, None]))


def linked(correlated, items, seed):
    rng = np.random.default_rng(seed)
    groups = rng.permutation(items).reshape(-1, 4).tolist()
    return correlated(
        items,
        3,
        seed,
        tightness=0.3,
        quantities=rng.integers(1, 4, items),
        prerequisites=rng.integers(items, size=(items // 3, 2)),
        exclusions=[pair for pair in rng.integers(items, size=(items // 3, 2)) if np.ptp(pair)],
        one_of=groups[: items // 20],
        exactly_one_of=groups[-items // 20 :],
        max_items=items // 3,
    )


@pytest.mark.parametrize("seed", range(3))
def test_de_reaches_what_is_proved_under_mixed_rules(correlated, seed):
    problem = linked(correlated, 60, seed)
    proved, de = quickly(problem), quickly(problem, "de", 4000)
    assert (proved.status, de.method, de.value) == ("optimal", "de", proved.value)


def test_de_comes_near_the_bound_with_many_linked_items(correlated):
    result = quickly(linked(correlated, 2000, 1), "de", 2000)
    assert (result.method, result.gap < 5e-4) == ("de", True)


def test_the_thesis_method_refuses_rules():
    with pytest.raises(InputError, match="no copies and no rules"):
        solve(Problem([1, 1], [1, 1], [1], max_items=1), algorithm="ede-vns")


@pytest.mark.parametrize("method", METHODS)
def test_only_the_rules_in_conflict_are_named(correlated, method):
    chain = {10: 11, 11: 12, 20: 21, 30: 31}
    rules = {"prerequisites": chain, "exclusions": {12: 5, 1: 2}, "require": [3, 5, 10]}
    result = quickly(correlated(40, 3, max_items=30, **rules), method)
    assert result.status == "infeasible"
    expected = ["5 is mandatory", "10 is mandatory", "10 requires 11", "11 requires 12"]
    assert result.conflict == [*expected, "12 excludes 5"]
    assert "; ".join(result.conflict) in result.reason


@pytest.mark.parametrize("method", METHODS)
def test_a_conflict_that_only_a_search_can_show(method):
    weights = [[4, 6, 9, 15, 22], [1] * 5]
    result = quickly(Problem([1] * 5, weights, [17, 4], at_least={"r0": 16}, min_items=1), method)
    assert (result.status, result.conflict) == (
        "infeasible",
        ["r0 is at least 16", "r0 is at most 17"],
    )


def test_without_time_the_rules_that_are_named_still_conflict():
    result = solve(Problem([1, 1], [2, 2], [3], require=[0, 1], max_items=5), time_limit=0)
    assert (result.status, len(result.conflict)) == ("infeasible", 4)


def test_alternatives_include_what_presolve_would_settle():
    result = quickly(Problem([5, 1, -2], [1, 0, 0], [1]), alternatives=20)
    assert [each.value for each in result.alternatives] == [5, 4, 3, 1, 0, -1, -2]
    assert (result.value, result.alternatives_proved) == (6, True)
    assert result.to_frames()["Alternatives"]["value"].iloc[0] == 5


def test_an_order_that_is_not_proved_says_so(correlated):
    result = quickly(correlated(200, 10), "de", alternatives=5)
    values = [each.value for each in (result, *result.alternatives)]
    assert values == sorted(values, reverse=True)
    assert len({tuple(each.selected) for each in (result, *result.alternatives)}) == 6
    assert not any(each.proved for each in result.alternatives)
    assert result.alternatives_proved is False


def test_what_more_of_each_resource_gains(monkeypatch):
    monkeypatch.setattr("desuite.knapsack.solver.gains.TRIAL_SECONDS", 600)
    weights = [[40, 40, 10], [0.2, 0.3, 0.3], [1, 1, 1]]
    problem = Problem([90, 80, 70], weights, [77, 0.55, 9], resources=["cash", "staff", "room"])
    result = quickly(problem)
    cash, staff, room = resource_gains(result, time_limit=None)
    assert (cash.binds, cash.extra, cash.gain, cash.proved) == (True, 3, 10, True)
    assert (staff.extra, staff.gain, room.binds, room.gain) == (Decimal("0.275"), 0, False, 0)
    assert not staff.binds
    more = problem.varied(capacities={"cash": 80})
    assert check_selection(more, quickly(more).selected).value == result.value + cash.gain
    assert [each.gain for each in resource_gains(result, time_limit=0)] == [None] * 3


def test_a_price_is_in_the_units_of_the_problem():
    result = quickly(Problem([0.6, 0.25, 0.1], [[3e3, 2e3, 2e3], [1, 1, 1]], [4e3, 3]))
    assert result.prices == pytest.approx([0.25 / 2e3, 0])


def test_results_as_frames():
    result = quickly(Problem([3, 1], [2, 1], [5], items="ab", quantities=[2, 9]))
    assert result.to_frame().to_numpy().tolist() == [["a", 2, 3, 2], ["b", 1, 1, 1]]
    assert result.to_frames()["Resources"].to_numpy().tolist() == [["r0", 5, 5, 0]]
