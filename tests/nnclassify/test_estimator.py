import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.datasets import load_wine
from sklearn.model_selection import GridSearchCV
from sklearn.utils.estimator_checks import parametrize_with_checks

from desuite.core import InputError
from desuite.nnclassify import DEClassifier, load_model, predict, save_model


@parametrize_with_checks(
    [DEClassifier(hidden, max_evals=800, random_state=0) for hidden in (3, "auto")]
)
def test_scikit_learns_checks(estimator, check):
    check(estimator)


def test_grid_search_finds_the_better_setting():
    grid = {"weight_decay": [1e5, 1.0], "hidden": [(), (3,)]}
    search = GridSearchCV(DEClassifier(max_evals=1500, random_state=0), grid, cv=2)
    search.fit(*load_wine(return_X_y=True))
    assert search.best_params_["weight_decay"] == 1.0
    assert search.best_score_ > 0.9


def test_the_seed_decides_and_the_loss_curve_falls():
    X, y = load_wine(return_X_y=True)
    first, again, other = (
        DEClassifier(12, max_evals=400, random_state=n).fit(X, y) for n in (1, 1, 2)
    )
    assert first.loss_curve_ == again.loss_curve_ != other.loss_curve_
    assert first.loss_curve_ == sorted(first.loss_curve_, reverse=True)
    assert (len(first.loss_curve_), first.n_evals_) == (10, 400)
    assert first.loss_ == pytest.approx(first.loss_curve_[-1], abs=1e-5)


@pytest.mark.parametrize(
    ("class_weight", "chance"), [(None, 0.1), ("balanced", 0.5), ({"yes": 27}, 0.75)]
)
def test_class_weights_move_the_prior(class_weight, chance):
    X, y = np.zeros((100, 1)), ["yes"] * 10 + ["no"] * 90
    model = DEClassifier((), class_weight=class_weight, max_evals=800, random_state=0).fit(X, y)
    assert model.predict_proba([[0]])[0, 1] == pytest.approx(chance, abs=0.01)


def test_a_frame_with_text_and_gaps_trains_and_serves_the_command(tmp_path):
    frame = pd.DataFrame(
        {
            "colour": pd.Categorical(["red", "blue", None, "red"] * 10),
            "size": pd.array([1, None, 3, 2] * 10, dtype="Int64"),
        }
    )
    labels = pd.Series(["a", "b", "b", "a"] * 10, name="kind")
    model = DEClassifier(max_evals=1000, random_state=0).fit(frame, labels)
    assert model.score(frame, labels) == 1
    save_model(model.model_, tmp_path / "model.json")
    frame.assign(kind=labels).to_csv(tmp_path / "rows.csv", index=False)
    result = predict(load_model(tmp_path / "model.json"), tmp_path / "rows.csv")
    np.testing.assert_array_equal(result.probabilities, model.predict_proba(frame))
    assert result.scores.accuracy == 1


def test_an_estimator_pickled_by_release_0_1_predicts_as_it_did():
    rows = np.arange(60)
    frame = pd.DataFrame(
        {
            "size": np.where(rows % 11 == 0, np.nan, rows % 10 / 4),
            "colour": np.array(["red", "Red", "blue"])[rows % 3],
            "code": (rows % 4).astype(str),
            "day": pd.to_datetime("2024-01-01") + pd.to_timedelta(rows % 2, "D"),
        }
    )
    model = pickle.loads(Path(__file__).with_name("estimator-0.1.pickle").read_bytes())
    before = [0.497795, 0.857024, 0.14761, 0.252111, 0.946574, 0.439857]
    assert model.predict_proba(frame[:6])[:, 1] == pytest.approx(before, abs=1e-6)
    assert "hidden=2" in repr(model)
    assert clone(model).fit(frame, model.predict(frame)).model_.network.hidden == (2,)


ROWS = np.random.default_rng(0).permutation(240)
DAYS = pd.to_datetime("2024-01-01") + pd.to_timedelta(ROWS, "D")


def quick(**settings):
    return DEClassifier(max_evals=300, random_state=0, **settings)


@pytest.mark.parametrize(
    "cells",
    [
        DAYS,
        DAYS.tz_localize("Asia/Tokyo"),
        DAYS.strftime("%d.%m.%Y"),
        DAYS.date,
        pd.to_timedelta(ROWS, "h"),
        ROWS.astype(str),
        [f"{n * 10:,} kg" for n in ROWS],
        [f"({120 - n})" if n < 120 else n - 120 for n in ROWS.tolist()],
    ],
    ids=range(8),
)
def test_dates_and_numbers_held_as_text_keep_their_order(cells):
    frame, labels = pd.DataFrame({"x": cells}), ROWS > 100
    assert quick().fit(frame[:160], labels[:160]).score(frame[160:], labels[160:]) > 0.95


def test_new_rows_are_read_as_the_training_rows_were():
    frame = pd.DataFrame({"code": pd.Categorical(ROWS % 4), "mass": [f"{n} kg" for n in ROWS]})
    model = quick().fit(frame, (ROWS % 4 == 2) | (ROWS > 200))
    new = pd.DataFrame({"code": [2.0, 3.0, 3.0], "mass": ["1 kg", "900 g", "0.3 t"]})
    assert model.predict(new).tolist() == [True, False, True]
    with pytest.warns(UserWarning, match="'code' holds no category that the model knows"):
        model.predict(new.assign(code="north"))
    with pytest.raises(InputError, match="'5 m' is in m, and cannot be converted to kg"):
        model.predict(new.assign(mass="5 m"))


def test_columns_are_declared_by_name_or_by_position_from_0():
    labels = ROWS % 12 % 5 == 2
    points = np.column_stack([ROWS % 12, ROWS % 7])
    assert quick(hidden=()).fit(points, labels).score(points, labels) < 0.9
    assert quick(categorical=[0]).fit(points, labels).score(points, labels) == 1
    frame = pd.DataFrame({"a": points[:, 0], "b": np.where(ROWS % 2, "none known", ROWS % 7)})
    with pytest.warns(UserWarning, match="'none known' is not a number"):
        model = quick(categorical=["a"], numeric=["b"]).fit(frame, labels)
    assert [each.width for each in model.model_.features] == [12, 1]
    with pytest.raises(InputError, match="unknown column 'c'"):
        quick(numeric=["c"]).fit(frame, labels)


def test_an_id_is_left_out_with_a_warning():
    frame = pd.DataFrame({"patient_id": ROWS, "x": ROWS % 2})
    with pytest.warns(UserWarning, match="'patient_id' looks like an id"):
        assert len(quick().fit(frame, ROWS % 2).model_.features) == 1
    assert len(quick(numeric="patient_id").fit(frame, ROWS % 2).model_.features) == 2


@pytest.mark.parametrize("hidden", [(), "auto"])
def test_weights_that_sum_to_1_are_as_good_as_none(hidden):
    X, y = load_wine(return_X_y=True)
    plain, shares = (quick(hidden=hidden).fit(X, y, w) for w in (None, np.full(178, 1 / 178)))
    assert shares.predict_proba(X) == pytest.approx(plain.predict_proba(X), abs=1e-3)
