"""The loop's promises, whatever the algorithm."""

import time

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, OptimizeResult

from desuite.core import DE, JDE, Deadline, InputError, Optimizer, Restarts, minimize
from desuite.core.driver import drive

BOX = [(-5, 5)] * 2
SHORT = {"max_evals": 1500, "seed": 1}


def sphere(x):
    return x @ x


class Spy:
    def __init__(self, fun):
        self.fun, self.points = fun, []

    def __call__(self, x):
        self.points.append(x.copy())
        return self.fun(x)


def test_nan_never_wins():
    result = minimize(lambda x: np.nan if x[0] < 0 else sphere(x - 1), BOX, seed=1)
    assert result.x == pytest.approx([1, 1], abs=1e-4)


def test_an_objective_that_is_always_nan_is_no_success():
    result = minimize(lambda x: np.nan, BOX, max_evals=300)
    assert not result.success
    assert "No feasible point" in result.message


def test_stopping_does_not_depend_on_the_offset():
    result = minimize(lambda x: sphere(x) + 1000, [(-5, 5)] * 10, seed=1)
    assert result.fun - 1000 < 1e-8


def test_a_variable_with_equal_bounds_stays_fixed():
    spy = Spy(sphere)
    minimize(spy, [(0.1, 0.1), (-1, 1)], max_evals=2000, seed=1)
    assert {point[0] for point in spy.points} == {0.1}


def test_nothing_is_called_outside_the_bounds():
    fun, limit = Spy(lambda x: x[0] + x[1] ** 2), Spy(np.sum)
    constraint = NonlinearConstraint(limit, -np.inf, 1)
    result = minimize(fun, Bounds([0, 0], [1, 1]), constraints=constraint, seed=1)
    seen = np.array(fun.points + limit.points)
    assert 0 <= seen.min() <= seen.max() <= 1
    assert result.fun < 1e-8


def test_a_budget_may_end_in_mid_generation():
    spy = Spy(sphere)
    result = minimize(spy, BOX, DE(population_size=100), max_evals=1050, seed=1)
    assert result.nfev == len(spy.points) == 1050
    assert result.fun == min(map(sphere, spy.points))
    assert isinstance(result, OptimizeResult)


def halt(_):
    raise StopIteration


@pytest.mark.parametrize("callback", [lambda _: True, halt])
def test_nothing_is_evaluated_after_a_callback_stops(callback):
    spy = Spy(sphere)
    result = minimize(spy, BOX, "de", callback=callback)
    assert (len(spy.points), result.stop) == (100, "callback")


@pytest.mark.parametrize("error", [ValueError("mine"), StopIteration(), SystemError()])
def test_the_caller_gets_the_objectives_own_error(error):
    def fail(_):
        raise error

    with pytest.raises(type(error)) as caught:
        minimize(fail, BOX)
    assert caught.value is error


def test_ctrl_c_keeps_the_best_so_far():
    def impatient(x):
        if len(spy.points) == 130:
            raise KeyboardInterrupt
        return spy(x)

    spy = Spy(sphere)
    result = minimize(impatient, BOX, "de", seed=1)
    assert (result.stop, result.nfev) == ("interrupted", 130)
    assert result.fun == min(map(sphere, spy.points))


def test_a_time_limit_does_not_wait_for_a_slow_generation():
    result = minimize(lambda x: time.sleep(0.06) or 0, BOX, "de", time_limit=0.1)
    assert result.stop == "time_limit"
    assert result.nfev <= 2


def test_history_lists_true_improvements():
    spy = Spy(sphere)
    result = minimize(spy, BOX, "de", max_evals=2000, seed=1)
    history = result.history
    assert [sphere(spy.points[nfev - 1]) for nfev in history.nfev] == list(history.fun)
    assert (np.diff(history.fun) < 0).all()
    assert history.fun[-1] == result.fun


def test_an_objective_may_write_into_its_argument():
    def careless(x):
        x -= 1
        return x @ x

    assert minimize(careless, BOX, "de", target=1e-12, seed=1).x == pytest.approx([1, 1], abs=1e-5)


def test_vectorised_and_scalar_runs_agree():
    line = NonlinearConstraint(lambda x: x[..., 0] - x[..., 1], 1, 2)
    scalar, vectorised = (
        minimize(lambda x: (x**2).sum(-1), BOX, "sde", constraints=line, vectorized=flag, **SHORT)
        for flag in (False, True)
    )
    assert scalar.x.tolist() == vectorised.x.tolist()


@pytest.mark.parametrize(
    ("constraint", "expected"),
    [
        (LinearConstraint([[1, 1]], 2, np.inf), [1, 1]),
        (LinearConstraint([[1, 1]], 2, 2), [1, 1]),
        (NonlinearConstraint(lambda x: x, [1, -np.inf], [2, -3]), [1, -3]),
        (Bounds([2, -5], [5, -1]), [2, -1]),
        ({"type": "ineq", "fun": lambda x, low: x[0] - low, "args": (3,)}, [3, 0]),
    ],
)
def test_every_kind_of_constraint(constraint, expected):
    result = minimize(sphere, BOX, "de", constraints=[constraint], max_evals=30_000, seed=1)
    assert result.x == pytest.approx(expected, abs=1e-3)
    assert result.success
    assert result.maxcv <= 1e-4


def test_an_infeasible_problem_gives_the_least_violation():
    result = minimize(sphere, BOX, "de", constraints=LinearConstraint([[1, 0]], 7), **SHORT)
    assert not result.success
    assert result.maxcv == pytest.approx(2, abs=0.05)


def test_whole_values_are_equally_likely_at_the_start():
    algorithm = DE(population_size=6000)
    points = Optimizer([(-0.5, 2.9)], algorithm, integrality=True, revisit=True, seed=1).ask()
    values, counts = np.unique(points, return_counts=True)
    assert values.tolist() == [0, 1, 2]
    assert counts == pytest.approx([2000] * 3, rel=0.07)


def test_a_seeded_and_repaired_search_sees_only_repaired_points():
    spy = Spy(sphere)
    minimize(spy, BOX, "de", x0=[2, 1], repair=lambda points, rng: np.sort(points), **SHORT)
    assert spy.points[0].tolist() == [1, 2]
    assert all(low <= high for low, high in spy.points)


def test_restarts_leave_a_converged_population():
    spy = Spy(lambda x: np.floor(sphere(x)))
    minimize(spy, BOX, Restarts(algorithm=JDE(population_size=10), patience=5), **SHORT)
    assert sum(sphere(point) > 16 for point in spy.points[500:]) > 100


def test_ask_and_tell_in_pieces_equal_minimize():
    optimizer = Optimizer(BOX, "jde", **SHORT)
    while not optimizer.done:
        optimizer.tell([sphere(point) for point in optimizer.ask(7)])
    whole = minimize(sphere, BOX, "jde", **SHORT)
    assert optimizer.result().history.tolist() == whole.history.tolist()
    with pytest.raises(RuntimeError, match="nothing is left"):
        optimizer.ask()


def test_tell_must_match_ask():
    optimizer = Optimizer(BOX, "de")
    with pytest.raises(RuntimeError, match="must follow ask"):
        optimizer.tell([1.0])
    optimizer.ask()
    with pytest.raises(InputError, match="one number a point"):
        optimizer.tell([1.0])


@pytest.mark.parametrize("shift", [0, 37.5])
def test_sde_reproduces_the_thesis_on_the_sphere(shift):
    def fun(points):
        return ((points - shift) ** 2).sum(axis=1)

    result = minimize(fun, [(-100, 100)] * 30, "sde", target=1e-8, vectorized=True, seed=1)
    assert result.nfev == pytest.approx(45_980, rel=0.1)


def test_a_misspelt_option_is_a_type_error():
    with pytest.raises(TypeError, match="max_eval"):
        minimize(sphere, BOX, max_eval=10)
    with pytest.raises(TypeError, match="popsize"):
        DE(popsize=10)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"bounds": [(0, 1), (2, 1)]}, r"bounds\[1\]: low 2.0 is above"),
        ({"bounds": [(0, np.inf)]}, r"bounds\[0\].*finite"),
        ({"bounds": [(0, None)]}, r"bounds\[0\].*finite"),
        ({"bounds": (0, 1)}, "pair"),
        ({"bounds": [(0.2, 0.8)], "integrality": True}, "no whole number"),
        ({"integrality": [True] * 3}, "integrality"),
        ({"algorithm": "lshad"}, "did you mean 'lshade'"),
        ({"max_evals": 0}, "max_evals"),
        ({"time_limit": -1}, "time limit"),
        ({"workers": 0}, "workers"),
        ({"x0": [0, 9]}, r"outside bounds\[1\]"),
        ({"fun": lambda x: None}, "real numbers"),
        ({"fun": lambda x: "3"}, "real numbers"),
        ({"fun": lambda x: x}, "one number a point"),
        ({"constraints": NonlinearConstraint(lambda x: x, [0] * 3, 1)}, r"constraints\[0\]"),
    ],
)
def test_bad_arguments_are_named(arguments, complaint):
    with pytest.raises(InputError, match=complaint):
        minimize(**{"fun": sphere, "bounds": BOX, **arguments})


def test_a_punctual_run_abandons_an_evaluation_once_it_has_an_answer():
    deadline, calls = Deadline(3600), []

    def hanging(x):
        calls.append(x)
        time.sleep(0.06 if len(calls) == 1 else 0)  # A slow evaluation is counted at once.
        if len(calls) == 2:
            deadline.cancel()
            time.sleep(60)
        return x @ x

    result = drive(Optimizer, hanging, [(1, 2)], time_limit=deadline, punctual=True, seed=1)
    assert (result.stop, result.nfev, result.fun) == ("time_limit", 1, calls[0] @ calls[0])
