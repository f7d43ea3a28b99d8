"""The algorithms' linear algebra has one thread, and the objective keeps the user's setting."""

import numpy as np
import pytest
import scipy.linalg  # noqa: F401  It loads a BLAS of its own.
from threadpoolctl import ThreadpoolController

from desuite.core import minimize
from desuite.core.blas import ONE_THREAD
from desuite.core.operators import covariance, quadratic, scaled_problem

BLAS = ThreadpoolController().select(user_api="blas")


def threads():
    return {library.num_threads for library in BLAS.lib_controllers}


@pytest.fixture(autouse=True)
def two_threads():
    with BLAS.limit(limits=2):
        if threads() != {2}:
            pytest.skip("this BLAS has no threads to set")
        yield


def test_blocks_that_overlap_put_the_setting_back_once():
    with pytest.raises(ZeroDivisionError), ONE_THREAD:
        with ONE_THREAD:
            pass
        assert threads() == {1}
        raise ZeroDivisionError
    assert threads() == {2}


@pytest.mark.parametrize(
    ("owner", "name", "variables", "options"),
    [
        (quadratic.Quadratic, "gain", 3, {"max_evals": 20}),
        (scaled_problem.ScaledProblem, "values", 3, {"max_evals": 400, "batch_size": 2}),
        (covariance, "dpotrf", 70, {"max_evals": 4000}),
    ],
)
def test_only_the_algorithm_is_held_to_one_thread(owner, name, variables, options, monkeypatch):
    original, inside, outside = getattr(owner, name), set(), set()

    def watched(*arguments, **keywords):
        inside.update(threads())
        return original(*arguments, **keywords)

    def objective(points):
        outside.update(threads())
        return np.floor(1e3 * (points**2).sum(axis=1)) if variables > 3 else points.std(axis=1)

    monkeypatch.setattr(owner, name, watched)
    minimize(objective, [(-1, 2)] * variables, vectorized=True, seed=1, **options)
    assert (inside, outside) == ({1}, {2})
