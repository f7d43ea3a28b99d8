import json
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook
from scipy.special import expit

from desuite.core import InputError
from desuite.datasets import Source
from desuite.nnclassify import load_model, predict, save_model, train
from desuite.nnclassify.encoding import DateFeature, NumberFeature, TextFeature

VERSION_1 = Path(__file__).with_name("model-v1.json")
"""Its score for "yes" is relu((weight - 100) / 10 + 2 if red, - 2 if green) - 1."""
VERSION_2 = VERSION_1.with_name("model-v2.json")
"""With x = asinh((dose - 10) / 2), its score is tanh(x) + 2 exp(-x^2), plus 4 for a Saturday or a
Sunday if x > -0.5."""


@pytest.fixture(scope="module")
def model():
    return load_model(VERSION_1)


def test_a_version_1_file_predicts_as_worked_by_hand(model, write):
    result = predict(model, write("Weight (g),colour\n120,red\n100,green\n?,red\n130,blue\n"))
    assert result.probabilities[:, 1] == pytest.approx(expit([3, -1, 2, 2]))
    assert (result.labels, result.rows) == (["yes", "no", "yes", "yes"], [2, 3, 4, 5])
    assert "row 5, column 'colour': the model does not know the category 'blue'" in result.notes[0]


@pytest.mark.parametrize(
    "text",
    ["note,COLOUR,weight (g)\nx,red,120\n", "120,red\n", "no,120,red\n"],
    ids=["by name", "by position", "by position with the label"],
)
def test_columns_are_matched(model, write, text):
    assert predict(model, write(text)).probabilities[:, 1] == pytest.approx(expit([3]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Weight (g),size\n120,3\n", "needs the column 'colour'"),
        ("Weight (cm),colour\n0.12,red\n", r"needs the column 'Weight \(g\)'"),
        ("1,2,3,4\n", "no header and 4 columns"),
        ("Weight (g),colour\nheavy,red\n", "row 2, .*'heavy' is not a number"),
    ],
)
def test_a_table_that_does_not_fit_is_refused(model, write, text, message):
    with pytest.raises(InputError, match=message):
        predict(model, write(text))


def test_the_tables_own_labels_are_scored(model, write):
    text = "Weight (g),colour,ripe\n120,red,yes\n120,red,no\n120,red,\n120,red,maybe\n"
    result = predict(model, write(text))
    assert result.scores.confusion.tolist() == [[0, 1], [0, 1]]
    assert "class 'maybe'" in result.notes[0]


def test_a_version_2_file_predicts_as_worked_by_hand(write):
    table = write("Dose,Day\n10 mg,2025-03-08\n0.0123504 g,3/4/2025\n7.6496 mg,2025-03-09\n")
    expected = [0 + 2 * 1 + 4, np.tanh(1) + 2 / np.e + 0, np.tanh(-1) + 2 / np.e + 0]
    chances = predict(load_model(VERSION_2), table).probabilities[:, 1]
    assert chances == pytest.approx(expit(expected), abs=1e-5)


@pytest.mark.parametrize(("hidden", "version"), [((4, 3), 1), ("auto", 2)])
def test_a_saved_model_is_the_same_model_in_the_oldest_version_that_holds_it(
    iris, tmp_path, hidden, version
):
    model = train(iris, hidden=hidden, seed=1, max_evals=5000).model
    save_model(model, tmp_path / "m.json")
    assert json.loads((tmp_path / "m.json").read_text())["version"] == version
    loaded = load_model(tmp_path / "m.json")
    np.testing.assert_array_equal(*(m.probabilities(iris.columns, 150) for m in (model, loaded)))


def loaded(content):
    return load_model(Source("m.json", content))


def changed(**fields):
    return json.dumps(json.loads(VERSION_1.read_text()) | fields).encode()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (changed(version=3, layers=None), "version 3.*upgrade"),
        (changed(layers=[[[1, 2]], [[1, -1]]]), "layer 1 is not 1 by 3"),
        (changed(layers=[[[1, 2, float("nan")]], [[1, -1]]]), "a weight of layer 1"),
        (changed(classes=["a", "a"]), "'classes'"),
        (changed(activation="exec"), "'activation'"),
        (VERSION_1.read_bytes()[:200], "damaged.*line"),
        (b"\x80\x04\x95 a pickle", "not JSON"),
        (b"[" * 100_000, "not JSON"),
        (b"[]", "not an nnclassify model"),
    ],
    ids=range(9),
)
def test_a_damaged_or_newer_file_is_refused_by_name(content, message):
    with pytest.raises(InputError, match=f"m.json: .*{message}"):
        loaded(content)


def answers_or_refuses(content):
    with suppress(InputError):
        model = loaded(content)
        values = {
            TextFeature: np.array(["red", None]),
            NumberFeature: np.array([1e300, np.nan]),
            DateFeature: np.array(["9999-01-01", "NaT"], "M8[s]"),
        }
        columns = {each.name: values[type(each)] for each in model.features}
        assert model.probabilities(columns, 2).sum(axis=1) == pytest.approx(1)


def places(node):
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


@pytest.mark.parametrize("path", [VERSION_1, VERSION_2], ids=[1, 2])
def test_any_value_replaced_or_deleted_is_answered_or_refused(path):
    strange = [None, True, -1, 0, 7, 1e308, 10**400, float("inf"), "", "\ud800", [], [[]], {}, [{}]]
    for place in range(len(list(places(json.loads(path.read_text()))))):
        for value in (*strange, ...):
            document = json.loads(path.read_text())
            node, key = list(places(document))[place]
            node[key] = value
            if value is ...:
                del node[key]
            answers_or_refuses(json.dumps(document).encode())


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(st.integers(0, VERSION_1.stat().st_size), st.integers(0, 8), st.binary(max_size=8))
def test_any_bytes_spliced_in_are_answered_or_refused(at, cut, patch):
    content = VERSION_1.read_bytes()
    answers_or_refuses(content[:at] + patch + content[at + cut :])


@pytest.mark.parametrize("heading", ["Share", "Share (%)"])
@pytest.mark.parametrize(
    ("fill", "cell", "value"),
    [(50, 0.95, 95), (0.5, 0.01, 0.01), (0.5, "95%", 0.95), (0.5, "1%", 1)],
)
def test_a_version_1_model_reads_per_cent_as_it_was_trained(heading, fill, cell, value, tmp_path):
    share = {"kind": "number", "name": heading, "flags_missing": False}
    share |= {"fill": fill, "mean": fill, "scale": fill}
    model = loaded(changed(layout=[heading], features=[share], layers=[[[1, 1]]]))
    book = Workbook()
    book.active.append([heading])
    book.active.append([cell])
    book.active["A2"].number_format = "0%"
    book.save(tmp_path / "new.xlsx")
    assert predict(model, tmp_path / "new.xlsx").probabilities[0, 1] == pytest.approx(
        expit(value / fill)
    )
