import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from sklearn import metrics

from desuite.nnclassify.exact.gradient import loss_and_gradient
from desuite.nnclassify.network import ACTIVATIONS, Network, decisions, probabilities
from desuite.nnclassify.objectives import Objective
from desuite.nnclassify.problem import Problem, distinct_examples


def posed(objective, classes=3, hidden=(4, 3), activation="tanh", rows=50, decay=0.0, costs=None):
    rng = np.random.default_rng(0)
    inputs = np.column_stack([rng.normal(size=(rows, 2)), np.ones(rows)]).astype(np.float32)
    labels = rng.choice(classes, rows, p=np.arange(classes, 0, -1) / sum(range(classes + 1)))
    merged, counts = distinct_examples(inputs, labels, np.ones(rows), classes)
    goal = Objective.of(objective, counts.sum(axis=1, dtype=float), costs)
    problem = Problem(merged, counts, goal, Network(2, hidden, classes, activation), decay)
    return problem, inputs.T, labels


def test_forward_pass_worked_by_hand():
    # Hidden: relu(1*2 + 2*-1 + 1) = 1 and relu(-1*2 + 0 + 1) = 0. Score: 3*1 + 5*0 - 1 = 2.
    weights = np.array([1.0, 2, 1, -1, 0, 1, 3, 5, -1])
    hidden, scores = Network(2, (2,), 2, "relu").forward(weights, np.array([[2.0], [-1], [1]]))
    assert hidden.tolist() == [[1], [0]]
    assert scores.tolist() == [[2]]
    assert probabilities(scores)[:, 0] == pytest.approx([1 / (1 + np.e**2), 1 / (1 + np.e**-2)])


@pytest.mark.parametrize("classes", [2, 3])
def test_losses_of_a_population_are_scikit_learns_metrics(classes):
    costs = np.array([[0.0, 1, 4], [5, 0, 2], [3, 7, 1]])[:classes, :classes]
    f1 = "binary" if classes == 2 else "macro"
    expected = {
        "cross-entropy": lambda y, p: metrics.log_loss(y, p),
        "squared-error": lambda y, p: metrics.mean_squared_error(np.eye(classes)[y], p),
        "accuracy": lambda y, p: 1 - metrics.accuracy_score(y, p.argmax(1)),
        "balanced-accuracy": lambda y, p: 1 - metrics.balanced_accuracy_score(y, p.argmax(1)),
        "f1": lambda y, p: 1 - metrics.f1_score(y, p.argmax(1), average=f1),
        "cost": lambda y, p: (
            (costs[y, p.argmax(1)] - costs.min(1)[y]).sum() / np.ptp(costs, axis=1)[y].sum()
        ),
    }
    for name, metric in expected.items():
        given = costs if name == "cost" else None
        problem, inputs, labels = posed(name, classes, rows=2500, costs=given)  # three blocks
        population = problem.network.random_weights(np.random.default_rng(1), 70)  # two groups
        losses = problem.losses(population.astype(np.float32))
        for member in (0, 69):
            chances = probabilities(problem.network.forward(population[member], inputs)[-1]).T
            assert losses[member] == pytest.approx(metric(labels, chances), abs=1e-5), name


def test_weight_decay_is_over_the_number_of_rows_and_spares_the_biases():
    plain, decayed = (posed("cross-entropy", 2, (), decay=decay)[0] for decay in (0, 4))
    weights = np.array([[1.0, 2, 10]])
    assert decayed.losses(weights) - plain.losses(weights) == pytest.approx(4 * (5 + 10) / 2 / 50)


@pytest.mark.parametrize("activation", ACTIVATIONS)
@pytest.mark.parametrize("objective", ["cross-entropy", "squared-error"])
@pytest.mark.parametrize("classes", [2, 3])
def test_the_gradient_is_that_of_the_loss(activation, objective, classes):
    problem, *_ = posed(objective, classes, activation=activation, decay=1.0)
    weights = problem.network.random_weights(np.random.default_rng(1), 1)[0]
    loss, gradient = loss_and_gradient(problem, weights)
    assert loss == pytest.approx(problem.losses(weights[None])[0])
    numeric = approx_fprime(weights, lambda w: problem.losses(w[None])[0], 1e-7)
    assert gradient == pytest.approx(numeric, abs=1e-5)


def test_huge_scores_do_not_overflow():
    for classes in (2, 3):
        problem, *_ = posed("cross-entropy", classes, ())
        weights = 1e4 * problem.network.random_weights(np.random.default_rng(1), 3)
        assert np.isfinite(problem.losses(weights.astype(np.float32))).all()


def test_a_tie_goes_to_the_first_class_in_decisions_and_probabilities():
    for scores in (np.zeros((1, 1)), np.zeros((3, 1))):
        assert decisions(scores).tolist() == probabilities(scores).argmax(axis=0).tolist() == [0]


def test_memory_does_not_grow_with_the_population_and_threads_change_nothing():
    problem, *_ = posed("cross-entropy", hidden=(50,), rows=5000)
    population = problem.network.random_weights(np.random.default_rng(1), 200).astype(np.float32)
    tracemalloc.start()
    alone = problem.losses(population)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 10e6  # all hidden outputs at once would be 200 MB
    with ThreadPoolExecutor(2) as pool:
        np.testing.assert_array_equal(problem.losses(population, pool.map), alone)


def test_equal_rows_are_merged():
    rows = np.array([[1, 1], [2, 1], [1, 1], [1, 1]], dtype=np.float32)
    inputs, counts = distinct_examples(rows, np.array([0, 1, 1, 0]), np.array([1, 2, 3, 4]), 2)
    assert dict(zip(inputs[0], counts.T.tolist(), strict=True)) == {1: [5, 3], 2: [0, 2]}


def test_a_sample_keeps_a_rare_class_at_its_true_share():
    labels = (np.arange(20_000) < 10).astype(int)
    rows = np.column_stack([np.arange(20_000), np.ones(20_000)]).astype(np.float32)
    inputs, counts = distinct_examples(rows, labels, np.ones(20_000), 2)
    objective = Objective.of("cross-entropy", counts.sum(axis=1))
    problem = Problem(inputs, counts, objective, Network(1, (), 2), 0)
    sample = problem.sample(1000, np.random.default_rng(0))
    assert np.count_nonzero(sample.counts[1]) == 10
    assert sample.counts.sum(axis=1) == pytest.approx([1000, 0.5], rel=0.1)
