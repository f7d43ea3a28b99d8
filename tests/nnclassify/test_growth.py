import itertools
import signal
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.special import expit, softmax
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import log_loss

from desuite.core import TSDE, Deadline
from desuite.nnclassify import solver, train
from desuite.nnclassify.exact import output_layer
from desuite.nnclassify.exact.hidden_layer import GrownLoss
from desuite.nnclassify.exact.output_layer import OutputLayer
from desuite.nnclassify.growth import grow
from desuite.nnclassify.growth.folds import split
from desuite.nnclassify.growth.member import Weights
from desuite.nnclassify.problem import Problem
from desuite.nnclassify.search.genes import GENES
from desuite.nnclassify.search.one_unit import NewtonGain, Residuals, UnitSearch
from desuite.nnclassify.settings import Settings
from desuite.nnclassify.units import KINDS, GrownNetwork, outputs_of, terms_of


def examples_of(data):
    return solver.pose(data, Settings())[1]


def accuracy(training, data):
    return np.mean(training.model.probabilities(data.columns, len(data)).argmax(1) == data.labels)


def random_weights(rng, inputs, classes, kinds=KINDS):
    groups = []
    for kind in kinds:
        genes = GENES[kind](inputs[:-1])
        groups.append(genes.decode(genes.between(inputs[:-1, :2].T, inputs[:-1, -2:].T, rng)))
    network = GrownNetwork(len(inputs) - 1, tuple((kind, 2) for kind in kinds), classes)
    return Weights(network, tuple(groups), rng.normal(size=network.shapes[-1]))


def test_a_curved_boundary_is_learnt_with_no_back_propagation(xor, monkeypatch):
    monkeypatch.delattr(GrownLoss, "__call__")
    training = train(xor(400), seed=1, max_evals=12_000)
    assert (training.method, training.status) == ("de+convex", "feasible")
    assert accuracy(training, xor(1000, seed=1)) > 0.93
    chances = training.model.probabilities(xor(400).columns, 400)
    assert training.loss == pytest.approx(log_loss(xor(400).labels, chances), abs=1e-4)


@pytest.mark.parametrize(("bits", "repeats"), [(2, 1), (3, 1), (2, 100), (5, 20)])
def test_parity_is_learnt_from_its_truth_table(dataset, bits, repeats):
    points = np.array(list(itertools.product([0, 1], repeat=bits)) * repeats)
    assert train(dataset(points, points.sum(1) % 2), seed=1, max_evals=25_000).scores.accuracy == 1


def test_a_rule_on_two_of_many_columns_is_found(dataset):
    points = np.random.default_rng(0).normal(size=(3000, 60))
    data = dataset(points, (points[:, 3] > 0.3) & (points[:, 55] < -0.2))
    training = train(data.take(np.arange(2000)), seed=1, max_evals=14_000)
    assert training.growth.units["rule"]
    assert accuracy(training, data.take(np.arange(2000, 3000))) > 0.985


def test_noise_is_not_learnt_by_heart_even_if_its_rows_come_twice(dataset):
    rng = np.random.default_rng(0)
    data = dataset(rng.normal(size=(300, 5)), rng.random(300) < 0.5)
    training = train(data.take(np.arange(600) % 300), seed=1)
    assert training.scores.accuracy < 0.72
    assert training.growth.held_out_rows == 300


def test_de_is_not_credited_with_a_model_that_has_nothing_of_it(iris):
    training = train(iris, seed=1, max_evals=40)
    assert (training.method, training.to_dict()["settings"]["hidden"]) == ("convex", [])
    assert training.scores.accuracy > 0.9


def test_a_given_decay_is_kept(xor):
    training = train(xor(200), weight_decay=0, seed=1, max_evals=5000)
    assert {each.decay for each in training.growth.rounds} == {0}
    assert training.scores.accuracy > 0.9


@pytest.mark.parametrize("budget", [1, 7, 150, 2500, 31_000])
@pytest.mark.parametrize("settings", [{}, {"polish": True}, {"objective": "f1"}], ids=range(3))
def test_every_evaluation_is_counted_within_the_budget(xor, monkeypatch, settings, budget):
    calls = []

    def count(owner, name, size):
        method = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *a: calls.append(size(a[1])) or method(*a))

    count(NewtonGain, "__call__", len)
    count(Problem, "losses", len)
    count(OutputLayer, "_tally", lambda _: 1)
    count(GrownLoss, "__call__", lambda _: 1)
    training = train(xor(60), seed=1, max_evals=budget, **settings)
    assert training.evaluations == sum(calls[:-1]) <= budget  # The last call reports the loss.


def test_a_seed_repeats_a_run_whatever_the_threads(xor, monkeypatch):
    monkeypatch.setattr(grow, "FEWEST_SHARED_ROWS", 0)
    one, two, other = (
        train(xor(6000), seed=seed, max_evals=4000, workers=workers).model.weights.tolist()
        for seed, workers in ((1, 1), (1, 2), (2, 1))
    )
    assert one == two != other


def test_a_long_table_grows_on_a_sample_and_is_fitted_whole_in_bounded_memory(xor, monkeypatch):
    monkeypatch.setattr(grow, "MOST_ROWS", 1000)
    kept = train(xor(5000), seed=1, max_evals=6000)
    monkeypatch.setattr(output_layer, "MOST_KEPT", 0)
    recomputed = train(xor(5000), seed=1, max_evals=6000)
    assert kept.growth.held_out_rows == pytest.approx(200, rel=0.2)
    assert kept.scores.accuracy > 0.95
    np.testing.assert_array_equal(kept.model.weights, recomputed.model.weights)


def test_with_no_time_the_model_gives_the_classes_shares(lopsided):
    training = train(lopsided, time_limit=0, polish=True)
    assert training.evaluations == 0
    chances = training.model.probabilities(lopsided.columns, 400)
    assert chances[:, 1] == pytest.approx(lopsided.labels.mean(), abs=1e-3)


def test_an_interrupt_reaches_the_caller_unless_the_deadline_took_it(xor, monkeypatch):
    deadline, calls, gain = Deadline(), itertools.count(), NewtonGain.__call__

    def interrupted(self, outputs):
        if next(calls) % 200 == 199:  # That is in the middle of a later round.
            stops.pop(0)()
        return gain(self, outputs)

    monkeypatch.setattr(NewtonGain, "__call__", interrupted)
    stops = [deadline.cancel, partial(signal.default_int_handler, signal.SIGINT, None)]
    training = train(xor(9000), seed=1, time_limit=deadline)
    assert next(calls) == 200
    assert training.scores.accuracy > 0.7
    with pytest.raises(KeyboardInterrupt):
        train(xor(9000), seed=1)


def test_the_polish_is_named_and_lowers_the_loss(xor):
    plain, polished = (train(xor(400), seed=1, max_evals=2000, polish=flag) for flag in (0, 1))
    assert polished.method == "de+convex+gradient"
    assert polished.loss < 0.9 * plain.loss


@pytest.mark.parametrize(("objective", "score"), [("balanced-accuracy",) * 2, ("f1", "f1")])
def test_training_for_a_score_raises_that_score(lopsided, objective, score):
    usual, aimed = (train(lopsided, objective=o, seed=1, max_evals=3000) for o in (None, objective))
    score = score.replace("-", "_")
    assert getattr(aimed.scores, score) > getattr(usual.scores, score) + 0.08
    assert aimed.growth.aimed


def test_a_dear_miss_is_avoided(lopsided):
    scores = train(lopsided, costs=[[0, 1], [30, 0]], seed=1, max_evals=3000).scores
    assert scores.confusion[1, 1] > 9 * scores.confusion[1, 0]


def test_weights_move_the_boundary(lopsided):
    heavy = replace(lopsided, weights=np.where(lopsided.labels, 7.5, 1))
    plain, weighted = (train(each, seed=1, max_evals=2000).scores for each in (lopsided, heavy))
    assert weighted.confusion[1, 1] > plain.confusion[1, 1] + 10


@pytest.mark.parametrize(
    "settings",
    [
        *({"algorithm": name} for name in ("auto", "lshade", "rcpde", TSDE(population_size=8))),
        *({"activation": name} for name in ("relu", "logistic")),
        {"objective": "squared-error"},
    ],
    ids=range(7),
)
def test_any_algorithm_activation_and_smooth_objective_grows(xor, settings):
    assert train(xor(200), seed=1, max_evals=4500, **settings).scores.accuracy > 0.88


@pytest.mark.parametrize("whitened", [1500, 0])
def test_the_output_layer_reaches_the_optimum_of_logistic_regression(iris, monkeypatch, whitened):
    monkeypatch.setattr(output_layer, "MOST_WHITENED", whitened)
    examples, weights = examples_of(iris), np.zeros((3, 5))
    for _ in range(3):
        layer = OutputLayer(examples.blocks)
        weights = layer.fit(weights, np.array([2, 2, 2, 2, 1e-6]), 30, Deadline()).weights
    labels, rows = examples.counts.nonzero()
    points = examples.inputs[:-1].T
    peer = LogisticRegression(C=0.5, tol=1e-8).fit(
        points[rows], labels, examples.counts[labels, rows]
    )
    ours = softmax(weights @ examples.inputs, axis=0).T
    assert ours == pytest.approx(peer.predict_proba(points), abs=0.01)


def test_the_gain_is_twice_what_a_newton_step_with_the_unit_saves():
    rng = np.random.default_rng(0)
    inputs = np.vstack([rng.normal(size=(2, 500)), np.ones(500)])
    labels = rng.random(500) < expit(inputs[0] ** 2 - 1 + inputs[1])
    chances = expit(rng.normal(0, 0.3, 3) @ inputs)
    slopes, curvatures = chances - labels, chances * (1 - chances)

    def saved(signals):
        pull = signals @ slopes
        return pull @ np.linalg.solve(signals * curvatures @ signals.T, pull)

    units = np.array([inputs[0] ** 2, np.tanh(2 * inputs[1] + 1)])
    single = [each.astype(np.float32) for each in (inputs, labels, slopes[None], curvatures[None])]
    gains = NewtonGain(Residuals(*single), 0, 0)(units.astype(np.float32))
    expected = [saved(np.vstack([inputs, unit])) - saved(inputs) for unit in units]
    assert gains == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("kind", KINDS)
def test_de_improves_on_the_units_that_it_starts_from(xor, monkeypatch, kind):
    best_genes, gains = UnitSearch.best_genes, []

    def compared(self, loss, draw, bounds, rng):
        best, evaluations = best_genes(self, loss, draw, bounds, rng)
        gains.append(loss(best[None])[0] / loss(draw(60)).min())
        return best, evaluations

    monkeypatch.setattr(UnitSearch, "best_genes", compared)
    monkeypatch.setattr("desuite.nnclassify.growth.schedule.KINDS", (kind,))
    train(xor(300), seed=1, max_evals=2800)
    assert np.mean(gains) > 1.1


@pytest.mark.parametrize("kind", KINDS)
def test_a_unit_on_some_inputs_gives_the_same_among_all(kind):
    rng = np.random.default_rng(0)
    inputs, positions = np.vstack([rng.normal(size=(6, 50)), np.ones(50)]), np.array([1, 4, 5])
    few = inputs[[*positions, -1]]
    (narrow,) = random_weights(rng, few, 2, [kind]).groups
    wide = np.array([GENES[kind](few[:-1]).widen(unit, positions, 6) for unit in narrow])
    expected = outputs_of(kind, narrow, terms_of(kind, few), "tanh")
    assert outputs_of(kind, wide, terms_of(kind, inputs), "tanh") == pytest.approx(expected)


def test_the_model_gives_the_mean_of_its_members_scores(iris):
    rng, inputs = np.random.default_rng(0), examples_of(iris).inputs
    members = [
        random_weights(rng, inputs, 3, kinds) for kinds in (KINDS, ["rule", "ridge", "rule"])
    ]
    expected = np.mean([each.output @ each.signals(inputs) for each in members], axis=0)
    mean = Weights.mean(members)
    assert mean.network.forward(mean.vector, inputs)[-1] == pytest.approx(expected, abs=1e-5)


def test_the_polishs_gradient_is_that_of_its_loss(iris):
    rng, examples = np.random.default_rng(0), examples_of(iris.take(np.arange(0, 150, 5)))
    weights = random_weights(rng, examples.inputs, 3, ["ridge", "bump"])
    weights.groups[1][:, 4] -= 0.5  # A bump's exponent is cut off at 0, where it has a kink.
    loss = GrownLoss(weights.network, 0.9 * weights.vector, weights.penalty(2), 2, examples.blocks)
    ahead, behind = (approx_fprime(weights.vector, lambda w: loss(w)[0], h) for h in (2e-3, -2e-3))
    assert loss(weights.vector)[1] == pytest.approx((ahead + behind) / 2, abs=0.03)


def test_each_row_is_held_out_once_with_the_classes_in_proportion(lopsided):
    examples = examples_of(lopsided)
    folds = split(examples, 9, np.random.default_rng(0))
    held = np.concatenate([fold.held.inputs[0] for fold in folds])
    assert sorted(held) == sorted(examples.inputs[0])
    for seen, unseen in folds:
        assert not set(seen.inputs[0]) & set(unseen.inputs[0])
        assert unseen.counts[1].sum() == pytest.approx(examples.counts[1].sum() / 5, abs=1)
