import io
import sys
from decimal import Decimal

import numpy as np
import pytest

from desuite.core import InputError
from desuite.datasets import UCI_SETS, TableFormat, read_table
from desuite.datasets.tables import format as limits

CLEAN = "Order,Width,Qty\nMüller,1380.5,22\nB,520,1250\nC,1560,12\n"
SEMICOLONS = "Order;Width;Qty\nMüller;1380,5;22\nB;520;1250\nC;1560;12\n"
ORDERS = (["Müller", "B", "C"], [Decimal("1380.5"), 520, 1560], [22, 1250, 12])
EXPECT = ("order", "width", "qty")


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(content, expect=(), **format):
        (tmp_path / "t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table("t.csv", TableFormat(**format), expect=expect)

    return read


def orders(table):
    name, width, quantity = map(table.require, EXPECT)
    return table.texts(name), table.decimals(width), table.decimals(quantity)


def grid(table):
    return [cells for _, cells in table.rows]


SAVED = {
    "utf-8 with a mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "utf-8 and one windows byte": b"Caf\xe9\n" + CLEAN.encode(),
    "old mac": CLEAN.replace("\n", "\r"),
    "semicolons": SEMICOLONS,
    "declared delimiter": "sep=;\n" + SEMICOLONS,
    "pipes": CLEAN.replace(",", "|"),
    "aligned with spaces": CLEAN.replace(",", "   ").replace("Width", "Width (mm)"),
    "aligned with tabs": CLEAN.replace(",", ",\t"),
    "padded quotes": CLEAN.replace("B,520", ' "B" , "520" '),
    "thousands commas": CLEAN.replace("1380.5", '"1,380.5"').replace("1250", '"1,250"'),
    "thousands points": SEMICOLONS.replace("1380", "1.380").replace("1250", "1.250"),
    "thousands spaces": SEMICOLONS.replace("1380", "1\u202f380").replace("1250", "1 250"),
    "thousands apostrophes": CLEAN.replace("1380", "1'380").replace("1250", "1'250"),
    "wide digits": CLEAN.replace("520", "\uff15\uff12\uff10"),
    "titles": "Orders, week 12\nStock width;5600\nPrinted;2024-03-01;by;Ann\n\n" + SEMICOLONS,
    "title that is a heading": "Order\n" + CLEAN,
    "comments": "# made by hand, twice\n" + CLEAN.replace("B,", "# urgent\nB,"),
    "blank rows": "\n\n" + CLEAN.replace("\n", "\n,,\n\n"),
    "margins": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "totals": CLEAN + "Total,,1284\n",
    "stale totals": CLEAN + "Total:,,99\n",
    "totals of all columns": CLEAN + "SUM,3460.5,1284\n",
    "totals in the wrong column": CLEAN + ",Total rolls,1284\n",
    "bare totals": CLEAN + ",,1284\n",
    "subtotals": CLEAN.replace("C,", "Subtotal,,1272\nC,") + "Grand total,,1284\n",
    "footnotes": CLEAN + "Total,,1284\n\nPrinted on 2024-03-01\nPage 1\n",
    "footnote with a comma": CLEAN + "\nPrinted by Ann, planning\n",
    "repeated header": CLEAN.replace("C,", "Order,Width,Qty\nC,"),
    "units in headings": CLEAN.replace("Order,Width,Qty", " ORDER ,width_mm,QTY [rolls]"),
    "units row": CLEAN.replace("Qty\n", "Qty\n,mm,pcs\n"),
    "units twice": CLEAN.replace("Width,Qty\n", "Width (mm),Qty\n,mm,-\n"),
    "fenced": f"```csv\n{CLEAN}```\n",
    "ruled": CLEAN.replace("Qty\n", "Qty\n-----,---,-\n"),
    "units in cells": CLEAN.replace(",22", " mm,22").replace(",12", "mm,12"),
    "other order": "Qty,Order,Width\n22,Müller,1380.5\n1250,B,520\n12,C,1560",
}


@pytest.mark.parametrize("expect", [(), EXPECT])
@pytest.mark.parametrize("kind", SAVED)
def test_reads_as_the_clean_file(read, kind, expect):
    assert orders(read(SAVED[kind], expect)) == ORDERS


def test_notes_say_what_was_skipped_or_assumed(read):
    assert read(CLEAN).notes == []
    notes = read(("Week 12\n\n" + CLEAN + "Total,,1284\n").encode("cp1252")).notes
    assert "--charset" in notes[0]
    assert notes[1:] == [
        "t.csv, row 1: skipped as a title; if not so, give --header-row",
        "t.csv, row 7: skipped a totals row; if it is data, give --keep-rows 7",
    ]


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode("utf-16"))))
    table = read_table("-")
    assert (table.place, orders(table)) == ("standard input", ORDERS)


def test_options_settle_the_format(read):
    assert read("Имя,n\nЯ,1\n".encode("cp1251"), charset="cp1251").texts(0) == ["Я"]
    assert grid(read("a:b\n1:2\n", delimiter=":")) == [["1", "2"]]
    assert read("1,2\n3,4\n", header=True).names == ["1", "2"]
    assert len(read("a,b\n3,4\n", header=False)) == 2


@pytest.mark.parametrize(
    "text",
    [
        'w,n\n"1,250",3\n',
        "w;n\n1,250;3\n",
        "w;n\n1.250;3\n",
        "w\tn\n1.250\t3\n",
        "w,n\n1.250,3\n950,4\n",
        "w;Order no\n1.250;4711.10\n",
        "w;a;b\n1.250;0.5;0,5\n",
    ],
)
def test_an_ambiguous_number_is_refused_until_the_option_settles_it(read, text):
    for numbers in ("decimals", "floats"):
        with pytest.raises(InputError, match=r"t\.csv, row 2, column 'w': .*--decimal"):
            getattr(read(text), numbers)(0)
    values = {read(text, decimal=mark).floats(0)[0] for mark in ("point", "comma")}
    assert values == {1.25, 1250}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("w;n\n1,250;3\n0,5;4\n", "1.25"),
        ("w;n\n1,250;3\n1,000,000;4\n", "1250"),
        ("w;n\n1.250;0,5\n", "1250"),
        ("w,n\n24.125,3\n30,4\n", "24.125"),
        ("w n\n1.250 3\n", "1.25"),
        ("w;n\n12,34,567;3\n", "1234567"),
        ("w;n\n\u22121,5e3;3\n", "-1500"),
        ('w,n\n"$1,200.50",3\n', "1200.5"),
    ],
)
def test_the_file_settles_its_decimal_mark(read, text, value):
    assert read(text).decimals(0)[0] == Decimal(value)
    assert read(text).floats(0)[0] == float(value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("w,n\n\n1,2\n12O0,3\n", "row 4, column 'w': '12O0' is not a number"),
        ("w,n\nabc,2\n1,2\n3,4\n", "row 2, column 'w': 'abc' is not"),
        ("w,n\n1,2\n3,4\nabc\n", "row 4, column 'w': 'abc' is not"),
        ("w,n\n1,2\n3,4\n5;6\n", "row 4, column 'w': '5;6' is not"),
        ('w,n\n1,"a\nb"\n,3\n', "row 4, column 'w': the value is missing"),
        ("w,n\n1,250,3\n", "row 2: has 3 cells where the header has 2"),
        ('w,n\n1,"a\n2,b\n3,c\n', "row 2: a quotation mark"),
        ("w;n\n1.5;1\n2,5;2\n", "row 3, column 'w': '2,5' is not a number with a decimal point"),
        ("w,n\n5 mm,1\n2 cm,2\n", "row 3, column 'w': '2 cm' is not in the unit"),
        ("w,n\n5%,1\n0.05,2\n", "not in the unit"),
        ("w,n\n1e999,1\n", "too large"),
        ("w,n\ninf,1\n", "not a number"),
        ("w,n\n1 2,1\n", "not a number"),
        ("1 2 3\n4 5 6\n7 8\n", "row 3: has 2 cells where other rows have 3"),
        ("w,n,name\n5,1,A\n7,2,B\n9,9,Total\n", "row 4: is labelled 'Total' but is not the sum"),
        ("w,n\n", "has a header but no rows"),
        (" \n", "is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "is not a text file"),
        (b"PK\x03\x04 broken", "cannot be read as a workbook"),
    ],
)
@pytest.mark.parametrize("expect", [(), ("w", "n")])
def test_errors_name_the_place_and_the_cause(read, text, message, expect):
    with pytest.raises(InputError, match=message):
        read(text, expect).floats(0, missing=False)


@pytest.mark.parametrize(
    "rows",
    [
        "A,500,10\nTotal Packaging,600,10\n",
        "A,500,10\nTotal,600,10\nB,700,4\n",
        "#1001,500,10\n# 1002,600,10\n",
        "A,1,1\nB,2,2\nC,3,3\n",
        "A,500,10\nB,600,10\n,700,20\n",
        "Sum Yung,500,10\nSummer,600,\nSum Yung,700,3\n",
    ],
)
def test_rows_that_only_look_special_are_kept(read, rows):
    assert len(read("Order,Width,Qty\n" + rows)) == rows.count("\n")


@pytest.mark.parametrize(
    ("text", "has_header"),
    [
        ("5.1,3.5,setosa\n4.9,3.0,virginica\n", False),
        ("?,3.5,a\n4.9,?,b\n4,1,b\n", False),
        ("5.1,,,a\n4.9,1,2,b\n4,1,3,b\n", False),
        ("B,1,1\nR,1,2\nL,2,1\n", False),
        ("y,n,a\nn,y,b\ny,y,a\n", False),
        ("colour,size\nred,big\nblue,small\n", True),
        ("0,1,2,label\n5.5,3,4,a\n6.5,3,4,b\n", True),
        ("value,1,2\n3,5,7\n4,1,2\n", True),
        ("a,1,2,3\nb,5,7,9\n", False),
        ("kind,x\nred,unknown\nred,1\nblue,2\nblue,3\n", True),
        (",a,b\n0,5,6\n1,7,8\n", True),
        ("a\n1\n2\n", True),
        ("# a b\n1 2\n3 4\n", True),
    ],
)
def test_a_header_is_told_from_data(read, text, has_header):
    table = read(text)
    assert (table.has_header, len(table)) == (has_header, text.count("\n") - has_header)


def test_columns_are_found_by_synonym_name_or_position(read):
    table = read("Roll Width [Millimetres],QTY.,2\n1,2,3\n4,5,6\n", ["qty", "roll width"])
    assert (table.find("width", "roll width"), table.find("qty"), table.find("x")) == (0, 1, None)
    assert (table.unit(0), table.unit(1)) == ("mm", "")
    assert [table.column(choice) for choice in ("qty", "1", 2, "2")] == [1, 0, 1, 2]
    for choice, message in (("0", "1 to 3"), ("QTYY", "did you mean 'QTY.'")):
        with pytest.raises(InputError, match=message):
            table.column(choice)
    with pytest.raises(InputError, match="mean the same"):
        read("Width (mm),Width (in)\n1,2\n").find("width")


def test_missing_values_and_doubled_tabs(read):
    table = read("1.5\t\t?\tx\n2.5\t7\tNA\n3.5\t8\t\t\tx\n")
    np.testing.assert_array_equal(table.floats(1), [np.nan, 7, 8])
    assert table.decimals(1, missing=True) == [None, 7, 8]
    assert table.labels(2) == ["x", None, "x"]
    assert [table.is_numeric(column) for column in range(3)] == [True, True, False]
    assert grid(read("a\tb\tc\n1\t\t3\n4\t5\t6\n"))[0] == ["1", "", "3"]


def test_fractions_and_units(read):
    table = read('Width (in),n\n24 3/4,1\n24-1/2",1\n8\u215b,1\n600 mm,1\n')
    assert table.measures(0) == [(24.75, "in"), (24.5, "in"), (8.125, "in"), (600, "mm")]


def test_a_known_header_is_never_taken_for_a_title(read):
    with pytest.raises(InputError, match="row 2: has 2 cells where the header has 1"):
        read("w\n1,5\n2,5\n", ["w"])
    with pytest.raises(InputError, match="row 2, column 'w': 'abc' is not"):
        read("w,n\nabc,def\n1,2\n3,4\n", ["w"]).floats(0)


def test_a_title_may_be_longer_than_the_table(read):
    table = read("Stock,5600\nKerf,3\nTrim,100\nWeek,12\nw,n\n500,2\n", ["w", "n"])
    assert (grid(table), table.titles[0].cells) == ([["500", "2"]], ["Stock", "5600"])


def test_special_rows_are_split_off_and_keep_their_numbers(read):
    table = read("item;value;weight\na;3;0,5\nb;4;1\nCapacity (kg);;1,500\n")
    items, capacity = table.split("capacity")
    assert (items.texts(0), capacity.decimals(2)) == (["a", "b"], [1.5])
    assert capacity.where(0) == "t.csv, row 4"


def test_arff_and_keel_keep_their_declarations(read):
    table = read(
        "% a comment\n@RELATION r\n@attribute 'the size' real [0, 2]\n@attribute code{1, 2}\n"
        "@attribute kind {'a, b', NA}\n@outputs code\n@data\n"
        "1.250, 2, 'a, b' % note\n?, 1, NA\n{0 7}\n"
    )
    assert (table.names, table.output) == (["the size", "code", "kind"], 1)
    assert table.nominal == {1: ("1", "2"), 2: ("a, b", "NA")}
    np.testing.assert_array_equal(table.floats(0), [1.25, np.nan, 7])
    assert (table.is_numeric(1), table.labels(2)) == (False, ["a, b", "NA", "a, b"])
    with pytest.raises(InputError, match="row 4: has 2 values for 1"):
        read("@relation r\n@attribute a real\n@data\n1,2\n")


@pytest.mark.parametrize(("limit", "what"), [("MAX_ROWS", "rows"), ("MAX_CELLS", "cells")])
def test_limits(read, monkeypatch, limit, what):
    monkeypatch.setattr(limits, limit, 10)
    with pytest.raises(InputError, match=f"more than 10 {what}"):
        read("1,2\n" * 20)


def test_public_data_sets(data):
    blanks = {"breast-cancer": 16, "liver": 4, "mammographic": 162}
    for name, entry in UCI_SETS.items():
        table = read_table(data / "uci" / entry.file)
        found = sum(table.labels(column).count(None) for column in range(len(table.names)))
        assert (len(table), found, table.notes) == (entry.rows, blanks.get(name, 0), []), name


def test_a_tab_among_runs_of_spaces_is_only_more_space(tmp_path):
    path = tmp_path / "lined-up.data"
    path.write_text("0.5 \t 1   A\n1.5 \t 2   B\n2.5 \t 3   A\n")
    table = read_table(path)
    assert (table.floats(1).tolist(), table.texts(2)) == ([1, 2, 3], ["A", "B", "A"])


def test_a_label_is_the_same_whether_its_accent_is_stored_apart_or_not(read):
    assert read("colour,n\ngr\u00fcn,1\ngru\u0308n,2\n").labels(0) == ["grün", "grün"]
