import numpy as np
import pytest
from sklearn import metrics
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import StratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from desuite.core import InputError
from desuite.nnclassify import evaluate
from desuite.nnclassify.assessment import baselines
from desuite.nnclassify.scores import Scores

QUICK = {"max_evals": 400, "hidden": 0, "seed": 1}


def test_folds_are_scikit_learns_and_each_is_scaled_on_its_training_rows(iris):
    result = evaluate(iris, folds=3, **QUICK)
    points = np.column_stack(list(iris.columns.values()))
    folds = StratifiedKFold(3, shuffle=True, random_state=0)
    peer = make_pipeline(StandardScaler(), LogisticRegression())
    expected = cross_val_score(peer, points, iris.labels, cv=folds)
    assert [fold.accuracy for fold in result.baselines["logistic"].folds] == pytest.approx(expected)
    assert result.baselines["logistic"].accuracy_sd == pytest.approx(expected.std(ddof=1))
    assert result.baselines["majority"].accuracy == pytest.approx(0.32)
    assert result.network.pooled.sizes.tolist() == [50, 50, 50]
    for training, (seen, _) in zip(result.trainings, folds.split(points, iris.labels), strict=True):
        assert training.model.features[0].mean == pytest.approx(points[seen, 0].mean())


def test_baselines_that_are_short_of_time_get_a_sample_with_every_class(iris, monkeypatch):
    many = iris.take(np.r_[np.tile(np.arange(100), 100), 100:104])
    fitted, fit = [], baselines._timed_fit

    def noting(classifier, inputs, labels):
        fitted.append(np.bincount(labels).tolist())
        return fit(classifier, inputs, labels)

    monkeypatch.setattr(baselines, "_timed_fit", noting)
    result = evaluate(many, folds=2, time_limit=0, **QUICK)
    assert fitted == [[2500, 2500, 2], *[[500, 500, 2]] * 3] * 2
    assert [each.cut_short for each in result.baselines.values()] == [False, True, True, True]
    assert result.network.cut_short and "ended the network's training" in result.notes[-1]


def test_baselines_with_time_enough_end_on_all_the_rows(iris, monkeypatch):
    monkeypatch.setattr(baselines, "FIRST_ROWS", 12)
    free, limited = (evaluate(iris, folds=2, time_limit=limit, **QUICK) for limit in (None, 1e6))
    for name, each in limited.baselines.items():
        assert (each.accuracy, each.cut_short) == (free.baselines[name].accuracy, False)
    assert not limited.network.cut_short


def test_a_class_smaller_than_the_fold_count_is_named(iris):
    result = evaluate(iris.take(np.arange(101)), folds=4, baselines=False, **QUICK)
    assert "'Iris-virginica' has only 1 row, fewer than the 4 folds" in result.notes[0]
    assert result.accuracy > 0.95


@pytest.mark.parametrize(
    ("rows", "message"),
    [(range(47, 54), "give --folds 3"), (range(51), "at least 2 rows"), (range(50), "one class")],
)
def test_folds_that_cannot_be_made_are_refused(iris, rows, message):
    with pytest.raises(InputError, match=message):
        evaluate(iris.take(np.array(rows)))


def test_scores_are_scikit_learns():
    true, said = np.random.default_rng(0).integers(0, [[3], [2]], (2, 200))
    scores = Scores.of(("a", "b", "c"), true, said)
    assert scores.accuracy == metrics.accuracy_score(true, said)
    assert scores.balanced_accuracy == pytest.approx(metrics.balanced_accuracy_score(true, said))
    assert scores.f1 == pytest.approx(metrics.f1_score(true, said, average="macro"))
    figures = [
        [row[key] for row in scores.by_class()] for key in ("precision", "recall", "f1", "rows")
    ]
    expected = metrics.precision_recall_fscore_support(true, said, zero_division=0)
    np.testing.assert_allclose(figures, expected)


@pytest.mark.parametrize(("share", "rarer"), [(0.2, 1), (0.8, 0), (0.5, 1)])
def test_of_two_classes_f1_is_the_rarer_ones(share, rarer):
    true = (np.arange(200) < 200 * share).astype(int)
    said = true ^ (np.random.default_rng(0).random(200) < 0.1 + 0.3 * true)
    expected = metrics.f1_score(true, said, pos_label=rarer)
    assert Scores.of(("a", "b"), true, said).f1 == pytest.approx(expected)


def test_a_class_that_neither_occurs_nor_is_given_is_left_out_of_the_means():
    true, said = np.array([0, 0, 0, 1, 1]), np.array([0, 0, 1, 1, 3])
    scores = Scores.of(tuple("abcd"), true, said)
    assert scores.f1 == pytest.approx(metrics.f1_score(true, said, average="macro"))
    assert (scores.balanced_accuracy, scores.errors) == (pytest.approx(7 / 12), 2)


@pytest.mark.parametrize("settings", [{}, {"costs": [[0, 1], [3, 0]]}], ids=["accuracy", "cost"])
def test_importance_ranks_the_columns_by_what_shuffling_them_costs(dataset, settings):
    points = np.random.default_rng(0).normal(size=(400, 4)) * [1, 1, 1, 0]
    data = dataset(points, points @ [0, 3, 1, 0] > 0)
    result = evaluate(data, folds=2, baselines=False, importance=True, **QUICK, **settings)
    strong, weak, *rest = result.importance
    assert (strong.column, weak.column) == ("x1", "x2")
    assert strong.loss > 2 * weak.loss > 0.1
    assert {each.column: each.loss for each in rest} == {"x0": pytest.approx(0, abs=0.03), "x3": 0}
    assert result.to_frames()["Importance"]["column"].tolist()[:2] == ["x1", "x2"]


def test_results_give_their_tables_as_data_frames(iris):
    result = evaluate(iris, folds=2, seed=1, max_evals=600)
    table = result.to_frame().set_index("classifier")
    assert table.index.tolist() == ["network", "majority", "logistic", "mlp", "trees"]
    assert table.loc["trees", "accuracy"] == result.baselines["trees"].accuracy > 0.9
    tables = result.trainings[0].to_frames()
    assert tables["Confusion"].set_index("true").to_numpy().sum() == 75
    assert tables["Growth"]["units"][0] == 0
