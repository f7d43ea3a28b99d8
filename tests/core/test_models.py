"""The precision of values, and the quadratic model that is fitted to them."""

import numpy as np
import pytest

from desuite.core.operators.precision import Precision
from desuite.core.operators.quadratic import Quadratic, bent, boxed_minimum, damping
from desuite.core.portfolio.modelling import _most_telling

VALUES = 10 ** np.random.default_rng(1).uniform(1, 3, 20)


def precision_of(values):
    return Precision.of(np.array(values, dtype=float)[:, None])


@pytest.mark.parametrize(
    ("form", "near", "error"),
    [
        (".5g", [123.45], 1e-2),
        (".5g", [1.2345e-7], 1e-11),
        (".5g", [0.0012, 0.0012345], 1e-7),
        (".3f", [123.456], 1e-3),
        (".3f", [0.002], 1e-3),
        (".3f", [0.0], 1e-3),
        (".17g", [3.0], 0),
    ],
)
def test_the_error_is_that_of_the_last_printed_digit(form, near, error):
    precision = precision_of([format(value, form) for value in VALUES])
    assert precision.coarse == (error > 0)
    assert precision.errors(np.array(near)[:, None]) == pytest.approx([error], abs=0)


def test_single_precision_is_coarse_and_a_constant_is_not():
    assert precision_of(VALUES.astype(np.float32)).digits == 7
    assert not precision_of([2, 2, np.inf]).coarse


def test_steps_follow_the_least_exact_output():
    precision = Precision.of(np.column_stack([np.pi * np.arange(3), [0, 100.0001, 300]]))
    assert precision.step(np.array([1, 50.0]), central=False) == pytest.approx(1e-3)
    assert precision.step(np.array([1, 50.0]), central=True) == pytest.approx(1e-2)


def test_the_fit_recovers_a_quadratic_and_keeps_what_the_points_do_not_show():
    rng, slope, hessian = (
        np.random.default_rng(1),
        np.array([1, -2.0]),
        np.array([[4, 1], [1, 2.0]]),
    )
    points = np.vstack([[0, 0], rng.normal(size=(11, 2))])
    rises = -np.array([Quadratic(slope, hessian).gain(point) for point in points])
    fresh = Quadratic(0 * slope, 0 * hessian).refitted(points, rises, np.zeros(12), np.eye(2))
    assert fresh.slope == pytest.approx(slope, abs=0.02)
    assert fresh.hessian == pytest.approx(hessian, abs=0.02)
    kept = Quadratic(0 * slope, hessian).refitted(points[:3], rises[:3], np.zeros(3), np.eye(2))
    assert kept.slope == pytest.approx(slope) and kept.hessian == pytest.approx(hessian)


@pytest.mark.parametrize(("factor", "added"), [(3, 0), (1, 4)])
def test_a_few_points_show_that_all_curvatures_have_changed_together(factor, added):
    rng, n = np.random.default_rng(1), 8
    turn = np.linalg.qr(rng.normal(size=(n, n)))[0]
    old = turn * np.linspace(1, 6, n) @ turn.T
    true = Quadratic(np.zeros(n), factor * old + added * np.eye(n))
    points = np.vstack([np.zeros(n), rng.normal(size=(2 * n, n)) / n**0.5])  # 45 would settle it.
    rises = -np.array([true.gain(point) for point in points])
    model = Quadratic(np.zeros(n), old).refitted(points, rises, 0 * rises, np.eye(n) / 3)
    assert np.linalg.norm(model.hessian - true.hessian) < 0.2 * np.linalg.norm(old - true.hessian)


@pytest.mark.parametrize(("power", "sign"), [(0.5, 1), (1, 0), (2, -1)])
def test_the_scale_bends_towards_a_quadratic(power, sign):
    points = np.vstack([[0, 0], np.random.default_rng(1).normal(size=(11, 2))])
    values = (((points - [0.5, 0]) ** 2).sum(axis=1) + 0.3) ** power
    model, rises = Quadratic(np.zeros(2), np.zeros((2, 2))), np.abs(values - values[0])
    keep = values >= values[0]
    for _ in range(5):
        model = model.refitted(points[keep], rises[keep], np.zeros(keep.sum()), np.eye(2))
    assert np.sign(model.bend) == sign


@pytest.mark.parametrize("bend", [0.3, 2])
def test_opposite_bends_undo_each_other(bend):
    values, stretches = bent(VALUES, bend)
    back, shrinkages = bent(values, -bend)
    assert back == pytest.approx(VALUES) and stretches * shrinkages == pytest.approx(1)
    assert (bent(VALUES + 1e-4, bend)[0] - values) / 1e-4 == pytest.approx(stretches, rel=1e-4)


def test_a_clump_of_short_steps_does_not_push_out_a_probe():
    positions = np.array([[0, 0], [0.1, 0], [0.101, 0], [0.102, 0], [0, 1], [30, 0]])
    assert _most_telling(positions, 3).tolist() == [0, 1, 4]


@pytest.mark.parametrize(
    ("curvatures", "length"), [([4, 4], 5**0.5 / 4), ([1, 1], 1), ([-3, 5], 1)]
)
def test_damping_keeps_the_step_in_the_unit_ball(curvatures, length):
    curvatures, slopes = np.array(curvatures, dtype=float), np.array([1.0, 2])
    damped = curvatures + damping(curvatures, slopes)
    assert damped.min() > 0
    assert np.linalg.norm(slopes / damped) == pytest.approx(length, rel=0.01)


def test_free_variables_make_up_for_one_held_at_a_face():
    hessian, box = np.array([[2.0, 1], [1, 2]]), np.ones(2)
    assert boxed_minimum(np.array([-4.0, -2]), hessian, -box, box) == pytest.approx([1, 0.5])
