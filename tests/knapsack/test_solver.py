from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog

from desuite.core import InputError
from desuite.core.clock import Deadline
from desuite.knapsack import Problem, read_problem, read_problems, solve
from desuite.knapsack.model.instance import Instance

METHODS = ["auto", "de", "exact"]


def quickly(problem, method="auto", max_evals=200, **options):
    return solve(problem, method=method, seed=1, max_evals=max_evals, **options)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("values", "weights", "capacities", "selected"),
    [
        ([2, 2, 3], [0.1, 0.2, 0.25], [0.3], [0, 1]),
        ([2, 2, 3], np.float32([0.1, 0.2, 0.25]), [0.3], [0, 1]),
        ([1, 99, -1, 5, 4], [[0, 11, 0, 6, 6], [0, 0, 0, 1, 1]], [10, 2], [0, 3]),
        ([5, 4, 3], [[1, 0, 0], [1, 1, 1]], [0, 1], [1]),
        ([2, 2, 3], [10**12, 10**12 + 1, 10**12 + 2], [2 * 10**12], [2]),
        ([10**30, 3 * 10**30, 10**30], [1, 2, 1], [2], [1]),
        ([1e-30, 3e-30, 1e-30], [1e-9, 2e-9, 1e-9], [2e-9], [1]),
    ],
)
def test_cases_that_other_tools_get_wrong(method, values, weights, capacities, selected):
    result = quickly(Problem(values, weights, capacities), method)
    assert result.selected == selected
    assert result.status == "optimal" or method == "de"


def test_a_perfect_fit_in_more_digits_than_a_float_holds():
    third, rest = Decimal("0." + "3" * 40), Decimal("0." + "6" * 39 + "7")
    problem = Problem([2, 2, 3], [third, rest, Decimal("0.9")], [1])
    result = quickly(problem)
    assert (result.selected, result.status, result.resources[0].slack) == ([0, 1], "optimal", 0)
    assert quickly(problem, "de").bound >= 4


@pytest.mark.parametrize("seed", range(3))
def test_de_reaches_what_the_exact_solver_proves(correlated, seed):
    problem = correlated(30, 4, seed)
    exact, de, auto = (quickly(problem, method, 1000) for method in ("exact", "de", "auto"))
    assert (exact.status, exact.method, exact.evaluations) == ("optimal", "exact", 0)
    assert (de.value, de.status, de.method, de.bound_source) == (
        exact.value,
        "feasible",
        "de",
        "lp",
    )
    assert de.gap == pytest.approx(float(1 - Fraction(de.value) / Fraction(de.bound)))
    assert (auto.value, auto.status, auto.method) == (exact.value, "optimal", "de")


def test_what_the_exact_solver_finds_is_credited_to_it(correlated):
    problem = correlated(30, 3)
    result = quickly(problem, max_evals=1, algorithm="ede-vns")
    assert (result.status, result.method) == ("optimal", "exact")


def test_a_run_is_repeatable_on_any_number_of_threads(correlated):
    problem = correlated(300, 10)
    one, three = (quickly(problem, "de", 3001, workers=workers) for workers in (1, 3))
    assert one.to_dict() == three.to_dict()
    assert [each[1:] for each in one.history] == [each[1:] for each in three.history]
    assert one.evaluations == 3001


def test_the_exact_solver_beside_de_ends_the_run_with_its_proof(correlated):
    result = solve(correlated(25, 3), seed=1, workers=2, time_limit=600)
    assert (result.status, result.bound_source) == ("optimal", "exact")


def test_many_items_come_near_the_lp_bound(correlated):
    problem = correlated(3000, 8)
    result = quickly(problem, "de")
    lp = linprog(-problem.values.astype(float), problem.weights, problem.capacities, bounds=(0, 1))
    assert result.bound == int(-lp.fun)
    assert result.gap < 3e-4


def test_items_that_all_break_even():
    weights = np.random.default_rng(1).integers(1000, 9999, 2000)
    result = quickly(Problem(weights, weights, [weights[::3].sum()]), "de", 2000)
    assert (result.status, result.resources[0].slack) == ("optimal", 0)


def test_no_time_still_gives_a_selection_and_a_true_bound(correlated):
    problem = correlated(200, 5)
    hasty, patient = solve(problem, time_limit=0, seed=1), quickly(problem, "de")
    assert 0.9 * patient.value < hasty.value <= patient.bound <= hasty.bound
    nothing = solve(problem, method="exact", time_limit=0)
    assert (nothing.status, nothing.value, nothing.gap) == ("unknown", None, None)


def test_cancelling_returns_the_best_so_far(correlated):
    deadline, seen = Deadline(600), []

    def stop(state):
        seen.append(state.value)
        deadline.cancel()

    result = solve(correlated(200, 10), time_limit=deadline, progress=stop)
    assert (result.status, result.value) == ("feasible", max(seen))


@pytest.mark.parametrize("algorithm", ["jde", "sde"])
def test_other_algorithms_of_the_engine(correlated, algorithm):
    problem = correlated(30, 4)
    assert quickly(problem, "de", 500, algorithm=algorithm).value == quickly(problem, "de").value


def test_required_items_that_do_not_fit():
    result = solve(Problem([1, 1], [2, 2], [3], resources=["kg"], require=[0, 1]))
    assert (result.status, result.selected) == ("infeasible", [])
    assert "kg is 4, above its capacity 3" in result.reason


def test_a_wrong_answer_never_leaves(monkeypatch):
    monkeypatch.setattr(Instance, "selection", lambda *_: ([0, 1], [1, 1]))
    with pytest.raises(RuntimeError, match="checker refused"):
        quickly(Problem([1, 1], [2, 2], [3]), "de")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "best"}, "unknown method"),
        ({"algorithm": "jdee"}, "did you mean 'jde'"),
        ({"transfer": "v1"}, "only with the algorithm ede-vns"),
        ({"algorithm": "ede-vns", "transfer": "v9"}, "unknown transfer function"),
        ({"max_evals": 0}, "max_evals"),
        ({"workers": 0}, "workers"),
        ({"alternatives": -1}, "the number of alternatives"),
        ({"alternatives": 1001}, "at most 1,000 alternatives"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        solve(Problem([1], [1], [1]), **options)


def test_the_55_small_problems(data):
    problems = [each for k in (1, 2) for each in read_problems(data / f"knapsack/mknap{k}.txt")]
    assert len(problems) == 55
    for problem in problems:
        assert quickly(problem, "de", 600).value == problem.known_optimum, problem.name


def test_chu_beasley(data, references):
    result = quickly(read_problem(data / "knapsack/mknapcb6.txt", instance=10), "de", 10_000)
    assert result.value > 0.9995 * references["knapsacks"]["mknapcb6"]["10"]
    assert result.bound == 217_552  # The published bound of the relaxation is 217,552.9.
