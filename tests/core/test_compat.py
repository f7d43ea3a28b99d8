"""What SciPy's own tests leave unchecked, and where we differ on purpose."""

import inspect

import numpy as np
import pytest
import scipy.optimize
from scipy.optimize import LinearConstraint, NonlinearConstraint, rosen

from desuite.core import differential_evolution

BOX = [(0, 2)] * 2


def test_the_signature_is_scipys():
    ours = inspect.signature(differential_evolution).parameters
    theirs = inspect.signature(scipy.optimize.differential_evolution).parameters
    assert {name: ours[name].default for name in theirs} == {
        name: parameter.default for name, parameter in theirs.items()
    }
    assert list(ours)[:19] == list(theirs)[:19]


@pytest.mark.parametrize("init", ["latinhypercube", "sobol", "halton", "random", np.eye(6, 2)])
def test_counts_and_shapes_are_scipys(init):
    options = {"init": init, "maxiter": 3, "popsize": 7, "tol": 0, "polish": False, "rng": 1}
    ours = differential_evolution(rosen, BOX, **options)
    theirs = scipy.optimize.differential_evolution(rosen, BOX, **options)
    assert ours.keys() == theirs.keys()
    for key in ("nfev", "nit", "message", "success"):
        assert ours[key] == theirs[key]
    assert ours.population.shape == theirs.population.shape


def test_vectorised_points_are_columns_and_each_counts():
    shapes = []

    def fun(columns):
        shapes.append(columns.shape)
        return rosen(columns)

    result = differential_evolution(fun, BOX, vectorized=True, updating="deferred", rng=1)
    assert shapes[0] == (2, 30)
    assert result.nfev == sum(count for _, count in shapes)
    assert result.x == pytest.approx([1, 1])


def test_the_search_calls_the_objective_at_feasible_points_only():
    def fun(x):
        assert x[0] >= x[1]
        return rosen(x)

    limit = NonlinearConstraint(lambda x: x[0] - x[1], 0, np.inf)
    assert differential_evolution(fun, BOX, constraints=limit, polish=False, rng=1).success


@pytest.mark.filterwarnings("ignore:delta_grad")
def test_polishing_stays_inside_the_bounds():
    def inside(x):
        assert ((x >= 0) & (x <= 1)).all()
        return x

    limit = NonlinearConstraint(lambda x: inside(x).sum(), -np.inf, 1)
    result = differential_evolution(
        lambda x: inside(x)[0] + x[1] ** 2, [(0, 1)] * 2, constraints=limit, maxiter=3, rng=1
    )
    assert result.fun < 1e-6


@pytest.mark.filterwarnings("ignore:delta_grad")
def test_polishing_obeys_keep_feasible():
    def fun(x):
        assert x[1] - x[0] >= 0.1
        return np.sqrt(x[1] - x[0]) + (x[0] - 1) ** 2

    limit = LinearConstraint([[-1, 1]], 0.1, keep_feasible=True)
    result = differential_evolution(fun, BOX, constraints=limit, rng=1)
    assert result.fun == pytest.approx(0.1**0.5, abs=1e-3)


def test_each_immediate_trial_starts_from_the_best_point_so_far():
    """Every trial wins, so each is the last one plus a multiple of two members' difference."""
    seen, init = [], np.random.default_rng(1).random((6, 1))
    options = {"init": init, "mutation": 0.5, "maxiter": 1, "polish": False, "rng": 1}
    values = iter([*range(6), *range(-1, -7, -1)])
    differential_evolution(lambda x: seen.append(x[0]) or next(values), [(-99, 99)], **options)
    for row in range(6):
        members = np.array(seen[6 : 6 + row] + seen[row:6])
        steps = 0.5 * (members[:, None] - members)
        assert np.isclose(steps[steps != 0], seen[6 + row] - seen[5 + row if row else 0]).any()


@pytest.mark.parametrize("strategy", ["best1bin", "rand1exp", "mid-to-better/1/bin"])
def test_immediate_updating_keeps_true_values_and_counts(strategy):
    seen = []

    def fun(x):
        seen.append(np.nan if x[0] > 1.5 else rosen(x))
        x[:] = 7  # which must not reach the population
        return np.array([seen[-1]]) if len(seen) % 2 and len(seen) > 30 else seen[-1]

    result = differential_evolution(fun, BOX, strategy=strategy, maxiter=60, polish=False, rng=1)
    assert (result.nfev, result.fun) == (len(seen), np.nanmin(seen))
    assert result.population_energies == pytest.approx(rosen(result.population.T))
    assert result.fun < 1e-3


def test_workers_take_a_lambda_and_change_nothing():
    options = {"updating": "deferred", "maxiter": 5, "rng": 1}
    one, two, mapped = (
        differential_evolution(lambda x: abs(x - 1).sum(), BOX, workers=workers, **options)
        for workers in (1, 2, map)
    )
    assert one.x.tolist() == two.x.tolist() == mapped.x.tolist()


def test_the_objectives_error_is_not_wrapped():
    with pytest.raises(ValueError, match="could not convert"):
        differential_evolution(lambda x: float("x"), BOX)


def test_legacy_seeds_repeat_a_run():
    runs = [
        differential_evolution(rosen, BOX, maxiter=2, seed=np.random.RandomState(1)) for _ in "ab"
    ]
    assert runs[0].population.tolist() == runs[1].population.tolist()
