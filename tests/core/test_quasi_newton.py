"""The compiled descent, and the step in a box that it rests on."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy.optimize import lsq_linear, rosen

from desuite.core import Algorithm, State, minimize
from desuite.core.operators.quadratic import boxed_minimum
from desuite.core.operators.quasi_newton import quasi_newton

pytestmark = pytest.mark.filterwarnings("error")
ROOT = np.linalg.qr(np.random.default_rng(0).normal(size=(6, 6)))[0] * np.logspace(0, 3, 6)


@dataclass(frozen=True, kw_only=True)
class Descent(Algorithm):
    allowance: int = 5000
    central: bool = False
    bowl: bool = False

    def start(self, run):
        start, options = (yield run.x0), {"central": self.central, "bowl": self.bowl}
        end = yield from quasi_newton(run, start, self.allowance, **options)
        run.stop = "converged"
        return State(end)

    def step(self, run, state):
        raise NotImplementedError


def descended(fun, x0, edge=5.0, integrality=None, **settings):
    def inside(x):
        assert (abs(x) <= edge).all()
        return fun(x)

    bounds = [(-edge, edge)] * len(x0)
    return minimize(inside, bounds, Descent(**settings), x0=x0, integrality=integrality)


def valley(x):
    return (((x - 1) @ ROOT) ** 2).sum()


def test_follows_a_curved_valley():
    result = descended(rosen, [-1.2, 1, 0.5])
    assert result.fun < 1e-8 and result.nfev < 500


def test_central_differences_give_more_digits():
    forward, central = (descended(valley, np.full(6, -3), central=c).fun for c in (False, True))
    assert central < 1e-12 and forward < 1e-3


def test_a_round_bowl_takes_two_gradients():
    assert (
        descended(lambda x: (x - 1) @ (x - 1), np.full(20, 4), allowance=50, bowl=True).fun < 1e-10
    )


@pytest.mark.parametrize(("edge", "height"), [(1e-100, 1e200), (1e100, 1e-200)])
def test_units_do_not_matter(edge, height):
    result = descended(lambda x: height * rosen(2 * x / edge), [-edge / 2, edge / 2], edge)
    assert result.fun < 1e-8 * height


def test_ends_exactly_on_the_faces_that_hold_it():
    result = descended(lambda x: ((x - [9, -9, 1]) ** 2).sum() + x[0] * x[2] / 5, [0, 0, 0])
    assert result.x.tolist() == [5, -5, pytest.approx(0.5)]


@pytest.mark.parametrize("allowance", [0, 6, 7, 8, 20, 33, 100])
@pytest.mark.parametrize("central", [False, True])
def test_keeps_to_its_allowance(allowance, central):
    result = descended(valley, np.zeros(6), allowance=allowance, central=central)
    assert allowance - 14 <= result.nfev - 1 <= allowance


@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e308])
def test_backs_away_from_a_wall(bad):
    assert descended(lambda x: bad if x[0] > 1.1 else (x - 1) @ (x - 1), [-4, -4]).fun < 1e-10


@pytest.mark.parametrize(("value", "evaluations"), [(1.0, 3), (np.nan, 1), (-np.inf, 1)])
def test_has_nothing_to_do_without_a_slope(value, evaluations):
    assert descended(lambda x: value, [0, 0]).nfev == evaluations


def test_whole_variables_are_held():
    result = descended(lambda x: (x[0] - x[1]) ** 2 + x[0], [3, 0], integrality=[True, False])
    assert result.x == pytest.approx([3, 3])


@pytest.mark.parametrize("seed", range(40))
def test_the_step_in_a_box_is_that_of_bounded_least_squares(seed):
    rng = np.random.default_rng(seed)
    matrix, wanted = rng.normal(size=(7, 6)) + rng.normal(size=(7, 1)), 3 * rng.normal(size=7)
    low, high = rng.random((2, 6)) * [[-1], [1]]
    low[0] = high[1] = 0
    step = boxed_minimum(-matrix.T @ wanted, matrix.T @ matrix, low, high)
    assert step == pytest.approx(lsq_linear(matrix, wanted, (low, high), "bvls").x, abs=1e-8)


def test_a_model_that_is_not_convex_has_no_step():
    box = np.ones(2)
    assert np.isnan(boxed_minimum(box, np.diag([1.0, -1]), -box, box)).any()
