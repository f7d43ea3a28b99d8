import numpy as np
import pandas as pd
import pytest

from desuite.core import InputError
from desuite.datasets import TableFormat
from desuite.nnclassify import read_costs, read_dataset

ROWS = range(40)


@pytest.mark.parametrize(
    ("header", "row", "label"),
    [
        ("a,b,c", lambda n: f"{n / 8},{n % 5},{n % 2}", "c"),
        ("a,Class,c", lambda n: f"{n / 8},{n % 5},{n % 2}", "Class"),
        ("sex,b,c", lambda n: f"{'MF'[n % 2]},{n % 5},{n % 3}", "c"),
        ("kind,b,c", lambda n: f"{'MF'[n % 2]},{n % 5},{n / 8}", "kind"),
        ("", lambda n: f"{n % 3},{n / 8},{n * 37}", "column 1"),
        ("", lambda n: f"{'LBR'[n % 3]},{n % 4},{n % 5}", "column 1"),
        ("", lambda n: f"{'MF'[n % 2]},{n % 4},{n % 2}", "column 3"),
        ("", lambda n: f"{84_000 + 7 * n},{'MB'[n % 2]},{n / 4},{n / 8}", "column 2"),
        ("", lambda n: f"{n / 8:<7} {n % 5}   {'AB'[n % 2]}", "column 3"),
        ("species,b,sex", lambda n: f"{'ACG'[n % 3]},{n / 8},{'MF'[n % 2]}", "species"),
        ("id,Survived,b,port", lambda n: f"{n},{n % 2},{n / 8},{'CQS'[n % 3]}", "Survived"),
        ("a,default,b,deposit", lambda n: f"{n / 8},{n % 2},{n % 7},{n % 3}", "deposit"),
        ("a,b,c,Remarks,ID", lambda n: f"{n / 8},{n % 5},{n % 2},checked,{n}", "c"),
        ("a,kind,b", lambda n: f"{n / 8},{'MF'[n % 2]},{n / 4}", "kind"),
        (
            "",
            lambda n: ",".join(["dr"[n % 2], *("yn"[n // k % 2] for k in (3, 5, 7, 9))]),
            "column 1",
        ),
        (
            "",
            lambda n: (
                f"{'ep'[n % 2 and n != 7]},{'abcd'[n % 4]},{'xy'[n // 3 % 2]},{'uvw'[n // 4 % 3]}"
            ),
            "column 1",
        ),
        (
            "",
            lambda n: f"{'ep'[n // 4 % 2]},{'abcd'[n % 4]},{'xy'[n // 3 % 2]},{'uv'[n % 2]}",
            "column 4",
        ),
    ],
)
def test_the_label_is_guessed_and_named(write, header, row, label):
    data = read_dataset(write([header, *map(row, ROWS)]), format=TableFormat(header=bool(header)))
    assert data.target == label
    assert any(label in note and "taken as the label" in note for note in data.notes)


def test_an_unclear_label_names_the_other_candidates(write):
    lines = [f"{'MF'[n % 2]},{n / 8},{n % 3}" for n in ROWS]
    unclear, clear = (read_dataset(write([f"sex,b,{c}", *lines])).notes[0] for c in ("c", "class"))
    assert unclear.endswith("though it could be 'sex'; if not so, give --target")
    assert "could be" not in clear
    with pytest.raises(InputError, match=r"is continuous.*--target, such as 'b'"):
        read_dataset(write(["a,b,c", *(f"{n / 4},{n % 2},{n / 8}" for n in ROWS)]))


def test_a_data_frame_is_a_table_and_a_cost_matrix():
    frame = pd.DataFrame({"size": np.arange(40) / 4, "kind": pd.Categorical([1, 2] * 20)})
    data = read_dataset(frame.assign(ok=[True, False] * 20))
    assert (data.target, data.columns["kind"][:2].tolist()) == ("ok", ["1", "2"])
    assert [each.role for each in data.reading.columns] == ["number", "category", "label"]
    costs = pd.DataFrame([[0, 1], [5, 0]], index=["a", "b"], columns=["a", "b"])
    assert read_costs(costs, ("b", "a")).tolist() == [[0, 5], [1, 0]]


def test_target_and_drop_go_by_name_or_position(write):
    path = write(["a,b,c,d", *(f"{n % 2},{n % 3},{n % 4},{n % 5}" for n in ROWS)])
    data = read_dataset(path, target="2", drop=["A", 4])
    assert (data.target, list(data.columns), data.notes) == ("b", ["c"], ())


def test_arff_keeps_nominal_numbers_as_text_and_keel_names_its_output(write):
    head = "@relation r\n@attribute y {p,q}\n@attribute a {1,2}\n@attribute b real\n@outputs y\n"
    data = read_dataset(write(head + "@data\np,1,0.5\nq,2,?\nq,?,1\n", "keel.dat"))
    assert data.target == "y"
    assert data.columns["a"].tolist() == ["1", "2", None]
    np.testing.assert_array_equal(data.columns["b"], [0.5, np.nan, 1])


@pytest.mark.parametrize(
    ("name", "cell", "is_id"),
    [
        ("x", lambda n: n + 1, True),
        ("x", lambda n: 500 + n * 7 % 40, True),
        ("PassengerId", lambda n: n * 37 % 101, True),
        ("Order no", lambda n: 4000 + n * 37 % 101, True),
        ("x", lambda n: f"name {n}", True),
        ("x", lambda n: 1_000_000 + n * 7919 % 101, True),
        ("price", lambda n: 100_000 * (1 + n % 2) + n * 7919 % 101, False),
        ("income", lambda n: n * 7919 % 20_011, False),
        ("Year", lambda n: 1980 + n, False),
        ("acid", lambda n: n * 37 % 101 / 10, False),
        ("pipe ID", lambda n: n * 37 % 101 / 10, False),
        ("shop_id", lambda n: n % 3, False),
        ("x", lambda n: f"{1980 + n}-01-15", False),
    ],
)
def test_an_id_is_left_out_with_a_note_unless_it_is_declared(write, name, cell, is_id):
    path = write([f"{name},b,y", *(f"{cell(n)},{n % 3},{n % 2}" for n in ROWS)])
    data = read_dataset(path)
    assert any("looks like an id" in note for note in data.notes) == is_id
    assert (name not in data.columns) == is_id == bool(data.reading.unused_columns)
    assert name in read_dataset(path, categorical=[1]).columns


def test_an_only_input_is_never_taken_for_an_id(write):
    assert list(read_dataset(write(["x,y", *(f"{n},{n % 2}" for n in ROWS)])).columns) == ["x"]


def test_a_stray_word_does_not_turn_numbers_into_categories(write):
    data = read_dataset(
        write(["a,y", *(f"{'unknown' if n == 7 else n / 4},{n % 2}" for n in ROWS)])
    )
    assert np.flatnonzero(np.isnan(data.columns["a"])).tolist() == [7]
    assert data.columns["a"][8] == 2
    assert "row 9, column 'a': 'unknown' is not a number" in data.notes[-1]


def test_labels_are_sorted_as_numbers_and_rows_without_one_are_skipped(write):
    data = read_dataset(write("a,y\n1,10\n2,?\n3,2\n4,2.0\n5,\n"), target="y")
    assert (data.classes, data.labels.tolist()) == (("2", "10"), [1, 0, 0])
    assert "row 3, column 'y': has no label; skipped this row and 1 more" in data.notes[-1]


def test_classes_that_differ_in_case_alone_are_pointed_out(write):
    assert "'yes' and 'Yes'" in read_dataset(write("a,y\n1,Yes\n2,no\n3,yes\n")).notes[-1]


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        (["a,y", *(f"{n},yes" for n in ROWS)], {}, "one class only, 'yes'"),
        (["a,y", *(f"{n % 2},{n / 8}" for n in ROWS)], {}, "column 'y': is continuous"),
        (["a,y", *(f"{n % 2},{n * 1000}" for n in ROWS)], {}, "is continuous"),
        (["a,y", "1,0.5", "2,1.7", "3,2.1", "4,3.3"], {}, "is continuous"),
        (["a,y", *(f"{n % 2},p{n}" for n in ROWS)], {}, "40 different texts"),
        (["a,y", *(f"{n},c{n % 201}" for n in range(500))], {}, "201 classes .* limit of 200"),
        (["a,y", "1,", "2,"], {"target": "y"}, "is empty"),
        (["y", "1", "2"], {}, "at least one more"),
        (["a,a,y", "1,2,p", "3,4,q"], {}, "2 columns are named 'a'"),
        (["a,b,y", "1,2,p", "3,4,q"], {"target": "y", "drop": "y"}, "cannot be dropped"),
        (["a,kind", "1,p", "3,q"], {"target": "kynd"}, "did you mean 'kind'"),
    ],
)
def test_what_cannot_be_learnt_is_refused(write, lines, options, message):
    with pytest.raises(InputError, match=message):
        read_dataset(write(lines), **options)


def test_costs_are_matched_by_class_in_any_order(write):
    path = write("true,2,1\n2,0,9\n1,3,0\n")
    assert read_costs(path, ("1", "2")).tolist() == [[0, 3], [9, 0]]
    assert read_costs(write(",a,b\na,0,1\nb,5,0\n", "b.csv"), ("a", "b")).tolist() == [
        [0, 1],
        [5, 0],
    ]
    with pytest.raises(InputError, match="each class once down the first column: '1', '3'"):
        read_costs(path, ("1", "3"))


def test_the_raw_uci_files_give_the_registrys_labels(data):
    from desuite.datasets import UCI_SETS

    for entry in UCI_SETS.values():
        if not entry.has_header:
            raw, named = read_dataset(data / "uci" / entry.file), read_dataset(f"uci:{entry.name}")
            np.testing.assert_array_equal(raw.labels, named.labels)
            assert sum("like an id" in note for note in raw.notes) == len(entry.dropped)
            assert len(named.columns) == entry.features


def test_the_labels_of_the_larger_sets_are_guessed(data):
    first = ["agaricus-lepiota.data", "house-votes-84.data", "letter-recognition.data"]
    for path in (data / "uci" / "larger").iterdir():
        read = read_dataset(path)
        assert read.target == read.layout[0 if path.name in first else -1], path.name
