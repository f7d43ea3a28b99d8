import numpy as np
import pytest

from desuite.nnclassify.encoding import FARTHEST, MOST_CATEGORIES, encode, fit_features

NAN = np.nan


def encoded(training, new, labels=None):
    kind = object if any(isinstance(cell, str) for cell in training) else float
    labels = np.arange(len(training)) % 2 if labels is None else np.array(labels)
    features = fit_features({"x": np.array(training, kind)}, labels, np.ones(len(training)))
    return encode(features, {"x": np.array(new, kind)}, len(new))[:, :-1]


def test_numbers_are_filled_and_scaled_as_the_training_rows_were():
    # The median is 2, so the column is 0, 2, 2, 8: mean 3, standard deviation 3.
    assert encoded([0, 2, NAN, 8], [9, NAN, 3]).ravel() == pytest.approx([2, -1 / 3, 0])


def test_extreme_numbers_stay_finite():
    assert encoded([-1e300, 1e300], [1e300]).tolist() == [[1]]
    assert encoded([0, 1e-300], [1e300]).tolist() == [[FARTHEST]]


def test_being_missing_gets_an_input_only_if_it_goes_with_the_class():
    column = [1, 2] * 10 + [NAN] * 20
    assert encoded(column, [1, NAN], [0] * 20 + [1] * 20)[:, 1].tolist() == [0, 1]
    assert encoded(column, [1, NAN]).shape == (2, 1)
    texts = ["a", "b"] * 10 + [None] * 20
    assert encoded(texts, [None], [0] * 20 + [1] * 20).tolist() == [[0.5, -0.25, -0.25]]
    assert encoded(texts, ["a", "b", None]).tolist() == [[-1], [1], [0]]


def test_a_tick_box_of_marks_and_blanks_is_kept():
    assert np.ptp(encoded(["x", None, None, "x"], ["x", None])) == 2
    assert encoded([1, NAN, NAN, 1], [1, NAN]).tolist() == [[0, 0], [0, 1]]


def test_an_unseen_category_is_the_average_of_the_seen():
    assert encoded(list("aaaabbcc"), ["b", "z"]).tolist() == [[-0.5, 0.75, -0.25], [0, 0, 0]]


@pytest.mark.parametrize("column", [[5, 5, 5], [NAN] * 3, list("aaa"), list("abc")])
def test_a_column_that_teaches_nothing_gives_no_input(column):
    assert encoded(column, column).shape == (3, 0)


def test_only_the_commonest_categories_get_inputs():
    assert encoded([str(n % 500) for n in range(1000)], ["1"]).shape == (1, MOST_CATEGORIES)


def test_heavy_tails_are_squashed_and_a_rare_flag_is_not_blown_up():
    rng = np.random.default_rng(0)
    columns = {
        "plain": rng.normal(size=2000),
        "heavy": rng.lognormal(0, 2, 2000),
        "flag": 1.0 * (np.arange(2000) < 5),
    }
    features = fit_features(columns, np.arange(2000) % 2, np.ones(2000), robust=True)
    inputs = encode(features, columns, 2000)
    assert [each.knee > 0 for each in features] == [False, True, False]
    assert (np.diff(inputs[columns["heavy"].argsort(), 1]) >= 0).all()
    assert inputs[:, 1].max() < 6
    assert np.ptp(inputs[:, 2]) == pytest.approx(2)


def test_spellings_are_one_category_unless_they_are_codes_or_the_classes_part_them():
    def inputs(training, labels):
        return encoded(training * 10, ["x"], labels * 10).shape[1]

    assert inputs(["red", "Red ", "blue", "green"], [0, 0, 1, 1]) == 3
    assert inputs(["polish", "Polish", "blue", "green"], [0, 1, 1, 1]) == 4
    assert inputs(["Aa", "AA", "aa", "bb"], [0, 0, 0, 1]) == 4
    same = encoded(["2", "TRUE", "x y"] * 2, ["2", "2.0", "TRUE", "True", "x y", "X  Y", "20"])
    assert same[0:6:2].tolist() == same[1:6:2].tolist()
    assert not same[6].any()


def test_a_date_gives_the_parts_that_go_with_the_class():
    days = np.datetime64("2025-03-03", "s") + np.arange(140) * np.timedelta64(1, "D")  # A Monday.
    (feature,) = fit_features({"x": days}, 1 * (np.arange(140) % 7 > 4), np.ones(140))
    assert [part.name for part in feature.parts] == ["time", "weekday"]
    new = np.array(["2026-06-01", "2026-06-07T23:59", "NaT"], "M8[s]")
    assert encode((feature,), {"x": new}, 3)[:, 1].tolist() == [-1.5, 1.5, 0]
