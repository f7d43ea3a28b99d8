from dataclasses import replace

import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression

from desuite.core import Deadline
from desuite.nnclassify import Validation, solver, train, validate
from desuite.nnclassify.assessment.validation import Comparison
from desuite.nnclassify.exact.convex import convex_bound, convex_optimum, fewest_errors
from desuite.nnclassify.network import Network
from desuite.nnclassify.objectives import Objective
from desuite.nnclassify.problem import Problem
from desuite.nnclassify.settings import Settings


def test_the_convex_optimum_is_logistic_regressions_and_is_proved(lopsided):
    training = train(lopsided, hidden=0, method="exact")
    assert (training.status, training.method) == ("optimal", "exact")
    points = np.column_stack(list(lopsided.columns.values()))
    peer = LogisticRegression(C=0.5).fit((points - points.mean(0)) / points.std(0), lopsided.labels)
    assert training.model.weights == pytest.approx([*peer.coef_[0], *peer.intercept_], abs=0.03)
    assert train(lopsided, hidden=0, method="exact", max_evals=2).status == "feasible"
    assert train(lopsided, hidden=0, method="exact", weight_decay=0).status == "feasible"


def test_the_convex_bound_holds_wherever_it_is_taken(iris):
    least = train(iris, hidden=0, method="exact")
    _, problem = solver.pose(iris, least.settings)
    for spread in (1e-4, 1e-3, 1e-2, 1.0):
        near = least.model.weights + np.random.default_rng(0).normal(0, spread, 15)
        assert convex_bound(problem, near) <= least.loss
    assert convex_bound(problem, least.model.weights + 1e-4) > least.loss - 1e-4


@pytest.mark.parametrize(
    ("points", "labels", "fewest"),
    [
        ([[0, 0], [0, 1], [1, 0], [1, 1]], [0, 1, 1, 0], 1),
        ([[0], [1], [2], [3], [4], [5]], [0, 1, 0, 1, 0, 1], 2),
        ([[0], [0], [0], [1]], [0, 0, 1, 1], 1),
        ([[0]] * 5 + [[1]], [0, 0, 0, 1, 1, 1], 2),
        ([[0], [1], [2]], [0, 1, 2], 0),
        ([[0], [1], [2], [3]], [0, 1, 2, 0], 1),
    ],
)
def test_the_milp_finds_the_fewest_errors_worked_by_hand(dataset, points, labels, fewest):
    _, problem = solver.pose(dataset(points, labels), Settings(hidden=()))
    assert fewest_errors(problem, Deadline()).bound == fewest


@pytest.mark.parametrize(("classes", "half_gap"), [(2, 1.1e-4), (3, 0.6e-4)])
def test_the_milp_lets_a_row_be_as_wrong_as_the_largest_weights_make_it(classes, half_gap):
    inputs = np.array([[-half_gap, half_gap, 10], [1, 1, 1]])
    counts = np.array([[3, 0, 1], [0, 3, 0], [0, 0, 0]])[:classes]
    objective = Objective.of("accuracy", counts.sum(axis=1))
    problem = Problem(inputs, counts, objective, Network(1, (), classes), 0)
    assert fewest_errors(problem, Deadline()).bound == 1


def test_de_reaches_both_proved_minima(xor):
    result = validate(xor(24), rows=24, seed=1, max_evals=5000, time_limit=None)
    assert result.loss.status == result.errors.status == result.status == "optimal"
    assert result.errors.de == result.errors.exact > 0
    assert result.to_frame()["rows"].tolist() == [24, 24]


def test_a_starved_search_is_not_called_optimal(iris):
    result = validate(iris, rows=12, seed=1, max_evals=1, time_limit=None)
    assert result.status == "feasible"
    assert result.loss.excess > 0.1
    assert result.errors.excess > 0


def test_the_convex_bound_is_the_least_loss_where_only_the_decay_curves(lopsided):
    _, problem = solver.pose(lopsided, Settings(hidden=()))
    problem = replace(problem, inputs=problem.inputs * np.float32([[0], [1], [1]]))
    best = convex_optimum(problem, Deadline())
    aside = best.weights + np.array([3.0, 0, 0])
    assert convex_bound(problem, aside) == pytest.approx(best.losses[-1], abs=1e-9)


def test_with_no_decay_or_far_from_the_optimum_the_bound_is_zero(lopsided):
    for decay, weights in ((0, np.zeros(3)), (2, np.full(3, 9.0))):
        _, problem = solver.pose(lopsided, Settings(hidden=(), weight_decay=decay))
        assert convex_bound(problem, weights) == 0


def test_only_a_loss_at_its_bound_is_called_optimal(iris):
    least = train(iris, hidden=0, method="exact")
    for budget in range(10, least.evaluations, 3):
        early = train(iris, hidden=0, method="exact", max_evals=budget)
        assert early.status == "feasible" or early.loss < least.loss + 1e-8


def test_a_milp_with_no_time_claims_nothing(xor):
    _, problem = solver.pose(xor(24), Settings(hidden=()))
    assert fewest_errors(problem, Deadline(0)).bound == 0


@pytest.mark.parametrize(
    ("de", "exact", "bound", "status", "excess"),
    [
        (3, 2, 2, "optimal", 1),
        (3, 3, 2, "feasible", 1),
        (2, 2 + 1e-6, 2, "feasible", 0),
        (1, 2, 2, "feasible", 0),  # DE went below the bound, so the bound is no proof.
        (3, None, 0, "unknown", 3),
    ],
)
def test_a_comparison_is_proved_only_if_the_solver_meets_a_true_bound(
    de, exact, bound, status, excess
):
    comparison = Comparison(10, 1, de, exact, bound)
    assert (comparison.status, comparison.excess) == (status, excess)


@pytest.mark.parametrize(
    ("loss", "errors", "status"),
    [
        (0.5, 2, "optimal"),
        (0.50001, 2, "feasible"),
        (0.4, 2, "feasible"),
        (0.5, 3, "feasible"),
        (0.5, 1, "feasible"),
    ],
)
def test_de_is_optimal_only_at_both_bounds(loss, errors, status):
    result = Validation(Comparison(10, 1, loss, 0.5, 0.5), Comparison(10, 1, errors, 2, 2))
    assert result.status == status
