"""Totals and averages are left out by their arithmetic, and real rows stay."""

import random

import pytest

from desuite.core import InputError
from desuite.datasets import Source, TableFormat, read_table

PLANT, IT = "Roof,95,41\nSilo,82,37\n", "Mail,73,12\nERP,14,66\nWeb,31,9\n"
ITEMS = ["Roof", "Silo", "Mail", "ERP", "Web"]


def read(rows, header="Project,NPV,Cost\n", reserve=None, **format):
    return read_table(Source("t", (header + rows).encode()), TableFormat(**format), reserve=reserve)


SUMMARISED = {
    "a total of any name": PLANT + IT + "Portfolio,295,165\n",
    "a total on top": "Portfolio,295,165\n" + PLANT + IT,
    "subtotals of any name": PLANT + "Plant,177,78\n" + IT + "Office,118,87\n",
    "three levels": PLANT + "Plant,177,78\n" + IT + "Office,118,87\nFirm,295,165\n",
    "subtotals above their groups": "Plant,177,78\n" + PLANT + "Office,118,87\n" + IT,
    "a pivot table": "Plant,177,78\n" + PLANT + "Office,118,87\n" + IT + "Firm,295,165\n",
    "nameless subtotals": PLANT + ",177,78\n" + IT + ",118,87\n",
    "labels that end in total": PLANT + "Plant total,177,78\n" + IT + "IT total,118,87\n",
    "a subtotal of one row": "Roof,95,41\nRoofing total,95,41\nSilo,82,37\n" + IT,
    "one labelled subtotal": PLANT + "Zwischensumme,177,78\n" + IT,
    "an average": PLANT + IT + "Average,59,33\n",
    "a total and an average": PLANT + IT + "Total,295,165\nMean,59.0,33.0\n",
    "an average and a total": PLANT + IT + "Mean,59,33\nTotal,295,165\n",
    "rounded averages": PLANT + "Avg plant,88.5,39\n" + IT + "Avg IT,39.33,29\n",
    "a total with a mean in it": PLANT + IT + "Overall,295,33\n",
    "a total with a gap": PLANT + IT + "To spend,,165\n",
}


@pytest.mark.parametrize("kind", SUMMARISED)
def test_summaries_are_left_out_and_named(kind):
    table = read(SUMMARISED[kind])
    assert table.texts(0) == ITEMS
    left_out = table.reading().skipped_rows
    assert len(left_out) == SUMMARISED[kind].count("\n") - 5 == len(table.notes)
    for row, note in zip(left_out, table.notes, strict=True):
        assert (row.kind, row.option) == ("summary", f"--keep-rows {row.row}")
        assert note.endswith(row.option)


@pytest.mark.parametrize("kind", SUMMARISED)
def test_every_row_can_be_kept(kind):
    table = read(SUMMARISED[kind], keep_rows="all")
    assert (len(table), table.notes) == (SUMMARISED[kind].count("\n"), [])


@pytest.mark.parametrize(
    "rows",
    [
        "Acme,500,10\nBolt,600,20\nCrane,700,30\n",
        "A,400,10\nB,600,20\nC,1000,30\n",
        "Acme,437,19\nBolt,437,19\nCrane,437,19\nDelta,437,19\n",
        "Acme,0,0\nBolt,437,19\nCrane,437,19\n",
        "\u00d8 10,1000,10\n\u00d8 12,2000,20\n\u00d8 16,1500,15\n",
        PLANT + IT + "Budget,,165\n",
        PLANT + "Average Joe,12,90\n" + IT,
    ],
)
def test_coincidences_are_data_and_need_no_note(rows):
    table = read(rows)
    assert (len(table), table.notes) == (rows.count("\n"), [])


@pytest.mark.parametrize(
    ("rows", "row"),
    [
        ("Acme,410,10\nBolt,620,20\nCrane,1030,30\n", 2),
        ("SO-1,410,11\nSO-2,625,20\nSO-3,1035,31\nSO-4,300,5\n", 2),
        ("Acme,10,100\nBolt,20,200\nCrane,30,300\nDelta,60,600\nElgin,15,150\n", 3),
        (PLANT + "Plant total,170,70\n" + IT, 2),
    ],
)
def test_what_is_unclear_is_kept_and_said(rows, row):
    table = read(rows)
    assert (len(table), table.doubtful) == (rows.count("\n"), [row])
    assert table.notes[0].endswith(f"give --skip-rows {row + 2}")
    assert read(rows, keep_rows=[row + 2]).notes == []
    assert row + 2 not in read(rows, skip_rows=str(row + 2)).row_numbers


def test_one_figure_and_a_word_of_the_name_do_not_make_a_total():
    assert read("Acme,10\nBolt,20\nTotal Oil,30\nCrane,5\n", "Order,Qty\n").doubtful == [2]
    assert len(read("a,10\nb,20\nX total,30\nc,5\nd,7\nY total,12\n", "Order,Qty\n")) == 4


def test_a_stale_total_is_refused_until_an_option_settles_it():
    rows = PLANT + IT + "Total,177,78\nBudget,,90\n"
    with pytest.raises(InputError, match=r"row 7: is labelled.*--skip-rows 7.*--keep-rows 7"):
        read(rows)
    assert (len(read(rows, skip_rows="7")), len(read(rows, keep_rows="7"))) == (6, 7)


def test_totals_by_category_may_stand_apart_from_their_rows():
    rows = "a,Plant,95\nb,IT,73\nc,Plant,82\nd,IT,14\nPlant total,,177\nTotal,IT,87\n"
    assert read(rows, "Project,Site,NPV\n").texts(0) == list("abcd")


def test_reserved_rows_are_neither_summaries_nor_terms():
    rows = PLANT + IT + "Funds,295,165\nPortfolio,295,165\n"
    assert read(rows, reserve=lambda cells: cells[0] == "Funds").texts(0) == [*ITEMS, "Funds"]


def test_rounded_terms_and_decimal_commas_still_add_up():
    rows = "Roof;1.033,33;4,1\nSilo;833,33;3,7\nMail;733,33;1,2\nAlles;2.600,00;9\n"
    assert len(read(rows, "Project;NPV;Cost\n")) == 3


def test_subtotals_are_found_in_a_long_table():
    rng, lines = random.Random(0), []
    for group in range(40):
        block = [(rng.randint(1, 999), rng.randint(1, 999)) for _ in range(rng.randint(3, 20))]
        lines += [f"p{group}-{at},{a},{b}\n" for at, (a, b) in enumerate(block)]
        lines.append("Region,{},{}\n".format(*map(sum, zip(*block, strict=True))))
    table = read("".join(lines))
    assert (len(table), len(table.reading().skipped_rows)) == (len(lines) - 40, 40)
    assert len(table.notes) < 10


@pytest.mark.parametrize("classes", [("yes", "no"), ("Average", "Good"), ("Total", "Partial")])
def test_no_row_of_a_training_table_is_lost(classes):
    rng = random.Random(1)
    for _ in range(12):
        rows = [
            f"{rng.randint(0, 5)},{rng.randint(0, 5)},{rng.choice(classes)}\n"
            for _ in range(rng.randint(20, 70))
        ]
        assert len(read("".join(rows), "x,y,class\n")) == len(rows)


def test_a_word_among_other_words_only_describes_its_row():
    rows = "2,40,poor,bad\n4,30,good,bad\n3,35,average,good\n1,39,good,good\n"
    table = read(rows, "years,hours,holidays,class\n")
    assert (len(table), table.notes) == (4, [])


def test_many_labels_are_summaries_only_if_they_add_up():
    rng, lines = random.Random(2), []
    for _ in range(30):
        block = [(rng.randint(1, 99), rng.randint(1, 99)) for _ in range(rng.randint(1, 4))]
        lines += [f"{rng.choice(['Average', 'Good'])},{a},{b}\n" for a, b in block]
        lines.append("Subtotal,{},{}\n".format(*map(sum, zip(*block, strict=True))))
    table = read("".join(lines))
    assert (len(table), set(table.texts(0))) == (len(lines) - 30, {"Average", "Good"})


@pytest.mark.parametrize(
    "rows",
    [
        "g0,3,1,1,2\ng0,7,2,2,3\ng1,10,3,3,\n",
        "Acme,300,10,9,11\nBolt,700,20,18,22\nCorr,450,30,27,\nDyn,410,7,7,7\n",
    ],
)
def test_an_order_with_a_cell_left_unfilled_is_no_total(rows):
    assert len(read(rows, header="Order,Width,Qty,Min,Max\n")) == rows.count("\n")
