"""The record of a reading, the options that override guesses, and tables from other sources."""

import gzip
import io
import json
import pickle
import zipfile
from decimal import Decimal
from fractions import Fraction

import pandas as pd
import pytest

from desuite.core import InputError
from desuite.datasets import Sheet, Source, TableError, TableFormat, read_table, to_frames
from desuite.datasets.tables import source as sources

BOOK = "Week 12\n\nOrder;Width (mm);Qty;Note\nA;1.380,5;22;x\nB;520;1.250;\nC;9;1;\nTotal;;1.273;\n"


def read(text, expect=(), **format):
    content = text.encode() if isinstance(text, str) else text
    return read_table(Source("t", content), TableFormat(**format), expect=expect)


def test_the_record_has_roles_rows_and_guesses():
    table = read(BOOK)
    part = table.take([0, 1])
    part.use(1, "width")
    part.use(2, "quantity", "rolls")
    part.decimals(2)
    table.ignore(3, "free text")
    table.skip(2, "too narrow")
    record = pickle.loads(pickle.dumps(table.reading())).to_dict()
    assert json.loads(json.dumps(record)) == record
    assert (record["source"], record["header_row"], record["rows"]) == ("t", 3, 2)
    assert record["columns"] == [
        {"position": 2, "name": "Width (mm)", "role": "width", "unit": "mm"},
        {"position": 3, "name": "Qty", "role": "quantity", "unit": "rolls"},
    ]
    assert [tuple(each.values()) for each in record["unused_columns"]] == [
        (1, "Order", ""),
        (4, "Note", "free text"),
    ]
    assert [tuple(each.values()) for each in record["skipped_rows"]] == [
        (1, "title", "above the table", "Week 12", "--header-row"),
        (6, "other", "too narrow", "C", None),
        (7, "summary", "a totals row", "Total", "--keep-rows 7"),
    ]
    assert [(each["option"], each["row"], each["column"]) for each in record["guesses"]] == [
        ("--header-row", 1, None),
        ("--keep-rows 7", 7, None),
        ("--decimal", 5, 3),
    ]
    assert all(each["option"] in each["message"] for each in record["guesses"])


def test_an_error_has_its_place_as_data():
    with pytest.raises(TableError) as caught:
        read("a,b\n1,2\n\n3,x\n5,6\n").floats(1)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.row, error.column, error.heading, error.cause) == (
        4,
        2,
        "b",
        "'x' is not a number",
    )
    with pytest.raises(TableError) as caught:
        read("a,b\n1,2\n3,4,5\n")
    assert (caught.value.row, caught.value.column) == (3, None)


def test_options_override_the_guesses_about_rows():
    assert read("a,b\n2024,2025\n1,5\n", header_row=2).names == ["2024", "2025"]
    assert len(read("Title\n1,5\n2,7\n", header_row=0)) == 3
    assert read(BOOK, skip_rows="4, 6-7").row_numbers == [5]
    sparse = "colour,size\nred,S\nred,L\n# 5,\nlight blue,\n"
    assert [len(read(sparse, keep_rows=rows)) for rows in ((), "all", [4, 5])] == [2, 3, 4]
    assert read("a,b\nkg,mm\ng,cm\n", keep_rows="2").texts(0) == ["kg", "g"]


@pytest.mark.parametrize(
    ("format", "message"),
    [
        ({"keep_rows": "3-"}, "--keep-rows takes row numbers"),
        ({"skip_rows": "5-3"}, "--skip-rows takes row numbers"),
        ({"skip_rows": [0]}, "at least 1"),
        ({"skip_rows": "2-4", "keep_rows": [3]}, "row 3 is in both"),
        ({"header_row": 2}, "row 2 is empty"),
        ({"header_row": 1, "header": False}, "contradicts"),
        ({"skip_rows": "1-9"}, "no rows but those in --skip-rows"),
    ],
)
def test_options_that_cannot_be_meant(format, message):
    with pytest.raises(InputError, match=message):
        read(BOOK, **format)


@pytest.mark.parametrize(
    "above",
    ["Budget,,60,55\nUsed,,0,0\n", "Limits,Year 1,Year 2\nBudget,60,55\n\n", ",,Y1,Y2\n,,60,55\n"],
)
@pytest.mark.parametrize("expect", [(), ("project", "npv")])
def test_a_header_below_other_figures(above, expect):
    table = read(above + "Project,NPV,Year 1,Year 2\nA,90,40,20\nB,80,41,30\nC,7,10,3\n", expect)
    assert (table.names[1], table.texts(0), len(table.titles)) == ("NPV", ["A", "B", "C"], 2)


def test_a_second_table_further_down_does_not_replace_the_first():
    text = "w,n\n1,2\n3,4\n5,9\n\nname,w,n\nx,7,1\n"
    with pytest.raises(InputError, match="row 6: has 3 cells"):
        read(text, ["name", "w", "n"])
    with pytest.raises(InputError, match="row 6: has 3 cells"):
        read(text)


def test_rows_set_aside_are_read_under_the_same_columns():
    table = read(",Budget,,60\n,Project,NPV,Cost\n,A,9,4\n,B,8,5\n,Total,,9\n", ["npv", "project"])
    limits = table.set_aside("title")
    assert (limits.decimals(2), limits.where(0, 2)) == ([60], "t, row 1, column 'Cost'")
    assert table.set_aside().texts(0) == ["Budget", "Total"]
    limits.skip(0, "the limits")
    assert (table.reading().skipped_rows[0].reason, table.reading().rows) == ("the limits", 2)


def test_records_may_run_across_the_columns():
    text = ",P1,P2,P3,Total,Available\nNPV,141,187,121,449,\nYear 1,75,90,60,225,150\nz,1,x,3,4,5\n"
    table = read(text).transposed()
    assert (table.names[1:], table.texts(0)) == (
        ["NPV", "Year 1", "z"],
        ["P1", "P2", "P3", "Available"],
    )
    assert table.decimals(2) == [75, 90, 60, 150]
    with pytest.raises(TableError, match="t, row 4, column 'P2': 'x' is not") as caught:
        table.floats(3)
    assert (caught.value.row, caught.value.column) == (4, 3)


@pytest.mark.parametrize(
    ("cell", "value", "unit"),
    [
        ("(123)", -123, ""),
        ("($1,200.50)", -1200.5, "$"),
        ("$ (5)", -5, "$"),
        ("$-5", -5, "$"),
        ("$ -", 0, "$"),
        ("$700K", 700_000, "$"),
        ("€1.2bn", 1_200_000_000, "€"),
        ("3 Mio €", 3_000_000, "€"),
        ("45k", 45_000, ""),
        ("1.2M", Decimal("1.2"), "m"),
        ("\uff08\uff11\uff12\uff09", -12, ""),
        ("6' 3 1/2\"", 75.5, "in"),
        ("2'-6\"", 30, "in"),
        ("6 ft 3 in", 75, "in"),
        ("4'", 4, "ft"),
    ],
)
def test_numbers_as_people_write_them(cell, value, unit):
    assert read(f"a;b\n{cell};1\n").measures(0) == [(value, unit)]


@pytest.mark.parametrize("cell", ["300 K", "(-5)", "(5", "$5 kg", "6' 13\"", "5B"])
def test_what_only_looks_like_a_number(cell):
    assert read(f"a;b\n{cell};1\n", header=True).non_numbers(0) == [0]


def test_units_of_headings_and_of_neighbours():
    table = read(
        "Width \uff08mm\uff09,NPV,Cost (EUR millions)\n1,1.2M,2\n2,800K,€500K\n", ["width"]
    )
    assert (table.unit(table.require("width")), table.decimals(1)) == ("mm", [1_200_000, 800_000])
    assert table.decimals(2, unit="€") == [2_000_000, 500_000]
    assert table.floats(0, unit="cm").tolist() == [0.1, 0.2]
    with pytest.raises(InputError, match=r"row 2.*is in mm, and cannot be converted to kg"):
        table.floats(0, unit="kg")


def test_in_text_a_typed_na_is_missing_but_an_error_is_not():
    table = read("a,b\n1,2\n#N/A,#DIV/0!\n3,5\n")
    assert (table.decimals(0, missing=True), table.unreadable(1)) == ([1, None, 3], [1])


@pytest.mark.parametrize(
    "text",
    [
        '"x","y"\n"1",5,6\n"2",7,9\n',
        '"x" "y"\n"Mazda RX4" 5 6\n"Fiat" 7 9\n',
        "x\ty\ng1\t5\t6\ng2\t7\t9\n",
    ],
)
def test_row_names(text):
    table = read(text)
    assert (table.has_row_names, table.decimals(table.require("x"))) == (True, [5, 7])
    with pytest.raises(InputError, match="has 3 cells"):
        read(text, row_names=False)


def test_a_comma_too_many_is_not_taken_for_a_row_name():
    text = "name,n\nDoe,A,5\nRoe,B,7\n"
    with pytest.raises(InputError, match="give --row-names"):
        read(text)
    assert read(text, row_names=True).texts(1) == ["A", "B"]


def zipped(**files):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return file.getvalue()


def test_one_table_in_an_archive(monkeypatch):
    text = "a,b\n" + "1,2\n" * 500
    litter = {"README.txt": "x", "__MACOSX/._t.csv": "x", "d/": ""}
    archives = gzip.compress(text.encode()), zipped(t=text, **litter)
    for content in archives:
        assert len(read(content)) == 500
    with pytest.raises(InputError, match="must hold one table, but holds 't', 'u'"):
        read(zipped(t=text, u=text))
    with pytest.raises(InputError, match="cannot be unpacked"):
        read(archives[0][:-9])
    monkeypatch.setattr(sources, "MAX_BULK_BYTES", 1000)
    for content in archives:
        with pytest.raises(InputError, match="t, unpacked: is larger than"):
            read(content)


def test_a_frame_is_a_table():
    frame = pd.DataFrame(
        {
            "Width (mm)": pd.array([0.1, 1.25, None], dtype="float32"),
            "n": pd.array([1, None, 7], dtype="Int64"),
            "code": pd.Categorical([2, 5, 2]),
            "text": [" 5 kg", None, "6 kg"],
            "day": pd.to_datetime(["2025-01-16", None, "2025-02-01"]),
            "flag": [True, False, True],
        },
        index=pd.Index(["a", "b", "c"], name="Order"),
    )
    table = read_table(frame)
    assert (table.require("order"), table.texts(0), table.unit(1)) == (0, ["a", "b", "c"], "mm")
    assert table.decimals(1, missing=True) == [Decimal("0.1"), 1.25, None]
    assert table.decimals(2, missing=True) == [1, None, 7]
    assert (table.is_numeric(3), table.labels(3)) == (False, ["2", "5", "2"])
    assert table.measures(4) == [(5, "kg"), None, (6, "kg")]
    assert (table.labels(5)[:2], table.texts(6)[0]) == (["2025-01-16", None], "TRUE")
    assert [cells for _, cells in table.rows] == [
        [table.texts(c)[r] for c in range(7)] for r in range(3)
    ]
    with pytest.raises(TableError, match="DataFrame, row 2, column 'n': the value is missing"):
        table.floats(2, missing=False)


def test_a_frames_totals_and_blank_rows_are_not_data():
    rows = [["A", 500, 3], [None] * 3, ["B", 600, 4], ["C", 7, 1], ["Total", None, 8]]
    table = read_table(pd.DataFrame(rows))
    assert (table.has_header, table.names[0], table.row_numbers) == (False, "column 1", [1, 3, 4])
    assert read_table(pd.DataFrame(rows), TableFormat(skip_rows="1")).row_numbers == [3, 4]
    assert len(read_table(pd.DataFrame(rows), TableFormat(keep_rows="all"))) == 5
    with pytest.raises(InputError, match="is empty"):
        read_table(pd.DataFrame({"a": []}))


def test_a_sheet_is_a_frame():
    sheet = Sheet("s", ["name", "n", "x"], [["=A", Decimal(2), Fraction(1, 4)], ["B", 3, None]])
    expected = pd.DataFrame({"name": ["=A", "B"], "n": [2, 3], "x": [0.25, None]})
    pd.testing.assert_frame_equal(to_frames([sheet])["s"], expected)
