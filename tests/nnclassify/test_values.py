"""Columns as people write them, in training and in prediction."""

import gzip
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

from desuite.core import InputError
from desuite.nnclassify import predict, read_dataset, train
from desuite.nnclassify.reading.dates import parse_date

ROWS = np.random.default_rng(0).permutation(60).tolist()


@pytest.fixture
def table(write):
    """Writes a table of one column and a label, which says whether a row's number is above 30."""

    def table(cell, heading="x"):
        lines = [f'"{cell(n)}",{"high" if n > 30 else "low"}' for n in ROWS]
        return write([f"{heading},class", *lines], "training.csv")

    return table


@pytest.fixture
def ask(write):
    def ask(path, heading, *cells):
        model = train(read_dataset(path), hidden=0, method="exact").model
        lines = [f'{row},"{cell}"' for row, cell in enumerate(cells)]
        return predict(model, write([f"ref,{heading}", *lines], "new.csv"))

    return ask


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2025-03-04", "2025-03-04"),
        ("2025/3/4 7:05", "2025-03-04 07:05"),
        ("2025-03-04T19:05:09.25+01:00", "2025-03-04 19:05:09"),
        ("04.03.2025", "2025-03-04"),
        ("4/3/25 12:30 AM", "2025-03-04 00:30"),
        ("4/3/99", "1999-03-04"),
        ("Tue, 4 Mar 2025", "2025-03-04"),
        ("04-MAR-25", "2025-03-04"),
        ("March 4th, 2025 1:00 pm", "2025-03-04 13:00"),
        ("Mar 2025", "2025-03-01"),
        ("2025-03", "2025-03-01"),
        ("2025\u5e743\u67084\u65e5", "2025-03-04"),
        ("2 days", "1970-01-03"),
        ("17:45", "1970-01-01 17:45"),
        ("2 days 01:00:00", "1970-01-03 01:00"),
        *(
            (text, None)
            for text in ("31/02/2025", "10-19", "May", "Plant 2025", "1.2.3", "3:2", "")
        ),
    ],
)
def test_a_date_is_read_in_the_usual_forms(text, expected):
    assert parse_date(text, "dmy") == (expected and datetime.fromisoformat(expected))


def test_the_order_of_day_and_month_is_proved_or_guessed_aloud_and_then_remembered(table, ask):
    proved = table(
        lambda n: (pd.Timestamp("2025-01-05") + pd.Timedelta(days=n)).strftime("%d/%m/%Y")
    )
    assert len(read_dataset(proved).notes) == 1
    assert ask(proved, "x", "01/03/2025", "03/01/2025").labels == ["high", "low"]
    swapped = ask(proved, "x", "03/01/2025", "01/13/2025")
    assert swapped.labels == ["high", "low"]
    assert "must have the month first" in swapped.notes[0]
    unclear = table(lambda n: f"{1 + n % 12}/{1 + n % 5}/2025")
    assert "--date-order" in read_dataset(unclear).notes[-1]
    told = read_dataset(unclear, date_order="dmy")
    assert (len(told.notes), told.columns["x"].max()) == (1, np.datetime64("2025-05-12"))


def test_values_beyond_a_limit_are_numbers_just_beyond_it(table, ask):
    path = table(lambda n: "<25" if n < 25 else "> 50" if n > 50 else n)
    data = read_dataset(path)
    assert (data.columns["x"].min(), data.columns["x"].max()) == (24.75, 50.5)
    assert "just beyond the limit" in data.notes[-1]
    assert ask(path, "x", "<0,5", ">100", "\u226545").labels == ["low", "high", "high"]
    assert read_dataset(table(lambda n: "<30" if n < 30 else ">=30")).columns["x"].dtype == object


@pytest.mark.parametrize(
    ("cell", "heading", "new_heading", "new"),
    [
        ("{} kg", "x", "x", ["900 g", "0.05 t"]),
        ("{} kg", "x", "x (g)", ["900", "50000"]),
        ("{}", "x (kg)", "x [g]", ["900", "50000"]),
        ("{}", "x (kg)", "x (kg)", ["900 g", "50"]),
        ("{}%", "x", "x", ["5%", "55"]),
        ("{}%", "x", "x", ["0.05", "0.55"]),
        ("0.{:02}", "x", "x", ["5%", "55%"]),
        ("{}", "x", "x", ["5%", "55%"]),
        ("{} mmol/L", "x", "x", ["<2 mmol/l", "55"]),
    ],
)
def test_new_rows_are_brought_into_the_training_unit(table, ask, cell, heading, new_heading, new):
    assert ask(table(cell.format, heading), new_heading, *new).labels == ["low", "high"]


@pytest.mark.parametrize(
    ("cell", "new", "message"),
    [
        ("{} kg", "5 cm", "cannot be converted to kg"),
        ("{} mmol/L", "90 mg/dL", "is in mg/dl, and cannot be converted to mmol/l"),
        ("{}", "900 g", "is in g, but the training table showed no unit"),
        ("2025-01-01 10:{:02}", "soon", "'soon' is not a date"),
    ],
)
def test_what_cannot_be_converted_is_refused(table, ask, cell, new, message):
    with pytest.raises(InputError, match=message):
        ask(table(cell.format), "x", new)


@pytest.mark.parametrize(("new", "note"), [("", "is empty"), ("90000", "lie far from")])
def test_an_empty_or_far_column_gets_a_note(table, ask, new, note):
    assert note in ask(table(str), "x", new).notes[0]


def test_a_workbooks_per_cent_is_the_same_as_a_text_files(table, tmp_path):
    model = train(read_dataset(table("{}%".format)), hidden=0, method="exact").model
    book = Workbook()
    for row in (["x"], [0.05], [0.55]):
        book.active.append(row)
    for (cell,) in book.active["A2:A3"]:
        cell.number_format = "0%"
    book.save(tmp_path / "new.xlsx")
    assert predict(model, tmp_path / "new.xlsx").labels == ["low", "high"]


def test_codes_are_categories_if_their_heading_or_the_user_says_so(table):
    for heading, options, kind in (
        ("x", {}, float),
        ("x", {"categorical": "x"}, object),
        ("Region code", {}, object),
        ("Region code", {"numeric": [1]}, float),
    ):
        data = read_dataset(table(lambda n: 100 + n % 7, heading), **options)
        assert data.columns[heading].dtype == kind


def test_every_row_gets_an_answer_and_keeps_its_cells(write, tmp_path):
    lines = [f"{'red' if n % 2 else 'blue'},{n % 7},{n % 5},{n % 2 == 1}" for n in ROWS]
    packed = tmp_path / "training.csv.gz"
    packed.write_bytes(gzip.compress("\n".join(["colour,a,b,buy", *lines]).encode()))
    model = train(read_dataset(packed), hidden=0, method="exact").model
    new = "row,colour,a,b,buy\n007,RED,1,2,TRUE\n008,Blue,2,1,FALSE\nTotal,red,3,3,\nlast,,,,\n"
    result = predict(model, write(new), keep="row")
    assert result.scores.confusion.tolist() == [[1, 0], [0, 1]]
    answers = result.to_frame()
    assert answers["row (input)"].tolist() == ["007", "008", "Total", "last"]
    assert answers["prediction"].tolist()[:3] == ["True", "False", "True"]
    frame = pd.DataFrame({"colour": ["red", None], "a": [1, None], "b": [2, None]})
    assert len(predict(model, frame).labels) == 2


def test_a_row_of_empty_cells_gets_an_answer_so_that_the_others_do_not_slip(table, write, tmp_path):
    model = train(read_dataset(table(str)), hidden=0, method="exact").model
    text = 'x,note\n,\n5,"two\nlines"\n\n"",\n55,b\n,\n'
    result = predict(model, write(text))
    assert (result.rows, result.labels[1::2]) == ([2, 3, 6, 7], ["low", "high"])
    book = Workbook()
    for row in (["x"], [5], [None], [55]):
        book.active.append(row)
    book.save(tmp_path / "new.xlsx")
    assert predict(model, tmp_path / "new.xlsx").rows == [2, 3, 4]
