import numpy as np
import pytest
from sklearn.datasets import make_moons

from desuite.core import RCPDE, TSDE, InputError
from desuite.core.clock import Deadline
from desuite.nnclassify import solver, train
from desuite.nnclassify.problem import Problem
from desuite.nnclassify.search import all_weights
from desuite.nnclassify.settings import Settings


def test_curved_boundaries_are_learnt_with_no_gradient(dataset, xor, monkeypatch):
    monkeypatch.delattr(solver, "descend")
    assert (
        train(
            dataset(*make_moons(200, noise=0.15, random_state=0)), method="de", seed=1
        ).scores.accuracy
        > 0.95
    )
    assert train(xor(300), method="de", seed=1, max_evals=6000).scores.accuracy > 0.9


@pytest.mark.parametrize(("polish", "budget"), [(False, 1), (False, 1050), (True, 3), (True, 100)])
def test_every_evaluation_is_counted_within_the_budget(iris, monkeypatch, polish, budget):
    calls, smooth_sum = [], Problem.smooth_sum

    def counting(self, scores, block):
        calls.append(len(scores) if scores.ndim == 3 else 1)
        return smooth_sum(self, scores, block)

    monkeypatch.setattr(Problem, "smooth_sum", counting)
    training = train(iris, seed=1, method="de", max_evals=budget, polish=polish)
    assert training.evaluations == sum(calls[:-1]) == budget  # the last call reports the loss


def test_the_polish_lowers_the_loss_and_is_named(iris):
    plain, polished = (
        train(iris, seed=1, hidden=12, max_evals=800, polish=flag) for flag in (False, True)
    )
    assert (plain.method, polished.method) == ("de", "de+gradient")
    assert polished.loss < plain.loss - 0.05
    assert plain.status == polished.status == "feasible"


def test_with_no_budget_the_search_stops_when_it_stalls(iris):
    assert 4000 < train(iris, hidden=12, seed=1).evaluations < 25_000


def test_no_time_at_all_still_gives_a_model(iris):
    assert train(iris, hidden=12, time_limit=0, polish=True).evaluations <= 40


def test_an_interrupt_reaches_the_caller_unless_the_deadline_took_it(iris):
    def interrupt(*_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        train(iris, hidden=12, progress=interrupt)
    deadline = Deadline()
    assert (
        train(
            iris, hidden=12, time_limit=deadline, progress=lambda *_: deadline.cancel()
        ).evaluations
        <= 80
    )


def test_the_thesis_preset_is_that_of_tables_7_2_to_7_4(iris):
    tsde = TSDE(population_size=30, scale=0.5, crossover_rate=0.7)
    assert Settings.of("thesis").tuned_algorithm() == tsde
    assert Settings.of("thesis", algorithm="rcpde").tuned_algorithm() == RCPDE(population_size=30)
    training = train(iris, preset="thesis", seed=1)
    assert len(training.phases[0].curve) == 1 + 500
    assert training.settings.objective == "squared-error"
    assert training.loss < 0.02


@pytest.mark.parametrize("algorithm", ["auto", "sde", "lshade", "rcpde", TSDE(population_size=8)])
def test_any_algorithm_trains(iris, algorithm):
    assert train(iris, hidden=0, algorithm=algorithm, seed=1, max_evals=1500).scores.accuracy > 0.85


@pytest.mark.parametrize(
    ("objective", "score", "lead"),
    [
        ("accuracy", "accuracy", 0),
        ("balanced-accuracy", "balanced_accuracy", 0.1),
        ("f1", "f1", 0.1),
    ],
)
def test_training_for_a_score_raises_that_score(lopsided, objective, score, lead):
    common = {"hidden": 0, "seed": 1, "max_evals": 2000, "weight_decay": 0}
    usual, direct = train(lopsided, **common), train(lopsided, objective=objective, **common)
    assert getattr(direct.scores, score) > getattr(usual.scores, score) + lead


def test_a_dear_miss_is_avoided(lopsided):
    scores = train(lopsided, costs=[[0, 1], [30, 0]], hidden=0, seed=1, max_evals=2000).scores
    (_, alarms), (missed, found) = scores.confusion
    assert found > 9 * missed
    assert scores.cost == (alarms + 30 * missed) / 400


def test_a_large_table_is_searched_on_growing_samples_whatever_the_threads(xor, monkeypatch):
    monkeypatch.setattr(all_weights, "SMALLEST_SAMPLE", 300)
    one, two = (train(xor(5000), hidden=4, seed=1, max_evals=3000, workers=n) for n in (1, 2))
    assert [phase.rows for phase in one.phases] == pytest.approx([312, 1250, 5000], rel=0.15)
    assert one.evaluations == 3000
    np.testing.assert_array_equal(one.model.weights, two.model.weights)


def test_the_default_work_is_bounded_for_any_table():
    for rows, weights in [(100_000, 291), (2_000_000, 100), (5_000, 10_000)]:
        stages = all_weights.plan_stages(rows, weights, None)
        assert stages[-1].rows == rows
        assert sum(stage.work for stage in stages) * (weights + 500) <= 8e11


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"objective": "acuracy"}, "did you mean 'accuracy'"),
        ({"preset": "fast"}, "unknown preset"),
        ({"hidden": (4, 0)}, "hidden layer must be a whole number"),
        ({"hidden": "many"}, "must be 'auto'"),
        ({"hidden": 10**9}, "weights are more than the limit"),
        ({"objective": "f1", "polish": True}, "no gradient"),
        ({"objective": "cost"}, "cost matrix"),
        ({"costs": [[0, 1], [1, 0]]}, "3 by 3"),
        ({"costs": np.ones((3, 3))}, "nothing to learn"),
        ({"method": "exact"}, "--hidden 0"),
        ({"weight_decay": -1}, "weight decay"),
    ],
)
def test_bad_settings_are_refused(iris, settings, message):
    with pytest.raises(InputError, match=message):
        train(iris, **settings)


def test_a_misspelt_option_is_a_type_error(iris):
    with pytest.raises(TypeError, match="hiden"):
        train(iris, hiden=3)
