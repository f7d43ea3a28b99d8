"""Under noise the answer is an estimate, and its value is honest."""

import pickle
from itertools import count

import numpy as np
import pytest
from scipy.optimize import LinearConstraint

from desuite.core import Optimizer, minimize

pytestmark = pytest.mark.filterwarnings("error")
BOX = [(-5, 5)] * 4


def bowl(points):
    return ((points - 1) ** 2).sum(axis=-1)


def solve(fun=bowl, deviation=1.0, seed=1, bounds=BOX, **options):
    noise = np.random.default_rng(seed)

    def noisy(points):
        return fun(points) + noise.normal(0, deviation, len(points))

    return minimize(noisy, bounds, vectorized=True, seed=seed, **options)


@pytest.mark.parametrize(
    "options", [{}, {"batch_size": 8}, {"algorithm": "jde", "noisy": True}], ids=str
)
def test_the_point_is_near_the_bottom_and_its_value_is_unbiased(options):
    results = [solve(seed=seed, max_evals=3000, **options) for seed in range(5)]
    assert np.median([bowl(result.x) for result in results]) < 0.15  # the luckiest is at 0.5
    misses = [(result.fun - bowl(result.x)) / result.standard_error for result in results]
    assert np.abs(misses).max() < 4
    for result in results:
        assert result.nfev == 3000 and 0.05 < result.standard_error < 0.15
        assert "mean of" in result.message


@pytest.mark.parametrize("algorithm", ["auto", "de"])
@pytest.mark.parametrize("budget", [1, 5, 20, 60, 230])
def test_any_budget_is_spent_exactly(algorithm, budget):
    result = solve(algorithm=algorithm, max_evals=budget, noisy=True)
    assert result.nfev == budget and result.success
    assert ("luckiest" in result.message) == (result.standard_error == np.inf)


def test_a_lucky_value_does_not_reach_the_target():
    assert not solve(max_evals=2000, target=-1.5).success
    reached = solve(max_evals=20_000, target=2)
    assert reached.stop == "target" and reached.fun <= 2 and reached.nfev < 5000


def test_a_run_without_a_budget_ends_on_an_estimate():
    result = solve(bounds=BOX[:2])
    assert result.stop == "converged" and result.nfev < 20_000
    assert abs(result.fun) < 0.3 and bowl(result.x) < 0.02


def test_a_run_that_may_end_at_any_time_keeps_an_estimate():
    result = solve(time_limit=1e6, callback=lambda now: now.nfev > 1500)
    assert abs(result.fun - bowl(result.x)) < 4 * result.standard_error < 2


def test_exact_values_cost_one_repeat_and_none_if_the_user_says_so():
    for noisy, repeats in [(None, 1), (False, 0)]:
        points = Optimizer(BOX, noisy=noisy, seed=1).ask()
        assert len(points) - len(np.unique(points, axis=0)) == repeats
    assert "standard_error" not in solve(deviation=0, max_evals=200)


def test_faint_noise_costs_no_digits():
    assert bowl(solve(deviation=1e-7, max_evals=2000).x) < 1e-6


def test_constraints_whole_numbers_and_failures():
    def holed(points):
        return np.where(points[:, 3] > 3, np.nan, bowl(points))

    limit = LinearConstraint([0, 1, 0, 0], 2)
    result = solve(holed, 0.3, integrality=[1, 0, 0, 0], constraints=limit, max_evals=3000)
    assert result.success and result.x[0] == 1 and result.x[1] >= 2
    assert bowl(result.x) < 1.3


def test_the_greatest_value_is_estimated_too():
    result = solve(lambda points: 7 - bowl(points), maximize=True, max_evals=2000)
    assert result.fun == pytest.approx(7, abs=0.5)


def test_a_noisy_run_goes_on_from_a_pickle():
    def outcome(copied):
        optimizer, noise = Optimizer(BOX, max_evals=800, seed=1), np.random.default_rng(1)
        turns = count()
        while not optimizer.done:
            points = optimizer.ask(5)
            optimizer.tell(bowl(points) + noise.normal(size=len(points)))
            optimizer = (
                pickle.loads(pickle.dumps(optimizer))
                if copied and next(turns) % 25 == 0
                else optimizer
            )
        return optimizer.result().fun, optimizer.result().standard_error

    assert outcome(copied=True) == outcome(copied=False)
