"""Order books as mills keep them: products, units, tolerances, and what is refused."""

from datetime import date
from decimal import Decimal

import openpyxl
import pandas as pd
import pytest

from desuite.core import InputError
from desuite.datasets import Source, TableError
from desuite.trimloss import plan_book, read_orders

PAPER = {"grammage": 100, "roll_length": 5000}


def read(text, **settings):
    return read_orders(Source("o.csv", text.encode()), **{"stock_width": 3000} | settings)


def orders(book):
    return [order for job in book.jobs for order in job.problem.orders]


def ranges(book):
    return [
        (job.problem.least(order), order.quantity, job.problem.most(order))
        for job in book.jobs
        for order in job.problem.orders
    ]


@pytest.mark.parametrize(
    ("heading", "one", "same", "other"),
    [
        ("Thickness (mm)", "0.8", "0.80", "2"),
        ("Wall thickness", "1 mm", "0.1 cm", "2 mm"),
        ("Gauge", "16", "16", "18"),
        ("Caliper", "12pt", "12PT", "14pt"),
        ("Micron", "12", "12.0", "23"),
        ("Core ID", '3"', "76.2 mm", '6"'),
        ("Profile", "IPE 200", "ipe200", "HEA160"),
        ("Film colour", "Red", "red", "Blue"),
        ("BF", "16", "16", "22"),
        ("Paper type", "Kraft", "KRAFT", "Liner"),
        ("Product", "Kraft", "Kraft", "Liner"),
        ("Length", "C", "C", "S"),
        ("Coating", "PE", "PE", ""),
    ],
)
def test_unlike_products_are_jobs_apart(heading, one, same, other):
    frame = {"Order": [*"ABC"], heading: [one, same, other], "Width": [400, 500, 600], "Qty": 2}
    book = read_orders(pd.DataFrame(frame), stock_width=3000)
    assert [[o.name for o in job.problem.orders] for job in book.jobs] == [["A", "B"], ["C"]]
    assert len({job.name for job in book.jobs}) == 2
    assert len(read_orders(pd.DataFrame(frame), stock_width=3000, ignore=heading).jobs) == 1


def test_a_second_grade_column_parts_the_jobs_too():
    book = read("Grade,Material,Width,Qty\nA,PET,400,1\nA,PP,500,1\n")
    assert [job.name for job in book.jobs] == ["A, PET", "A, PP"]


def test_other_text_is_carried_unless_it_is_grouped_by():
    text = "Order,Customer,Dock,Width,Qty,Price\nA,North,x,400,1,7\nB,South,x,500,1,9\n"
    book = read(text)
    assert dict(orders(book)[1].details) == {"Customer": "South", "Dock": "x"}
    assert [column.name for column in book.reading.unused_columns] == ["Price"]
    assert [job.name for job in read(text, group_by=2).jobs] == ["customer North", "customer South"]


def test_any_role_can_be_given():
    book = read("a,b,c,d\n3,2026-05-04,500,x\n", columns={"a": "quantity", 2: "due", 3: "width"})
    assert [(o.width, o.quantity, o.due) for o in orders(book)] == [(500, 3, date(2026, 5, 4))]
    assert [column.role for column in book.reading.columns] == ["quantity", "due", "width", "text"]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("+10%", (100, 110)),
        ("-5%", (95, 100)),
        ("+10/-0", (100, 110)),
        ("-2% / +5%", (98, 105)),
        ("+5 -3", (97, 105)),
        ("0/+10", (100, 110)),
        ("+10%/0", (100, 110)),
        ("+/-4%", (96, 104)),
        ("+2 rolls", (100, 102)),
        ("+0.1/-0.05", (95, 110)),
    ],
)
def test_a_tolerance_has_the_sides_that_it_shows(cell, expected):
    book = read(f"Width,Qty,Tolerance\n500,100,{cell}\n", underrun="50%", overrun="50%")
    assert ranges(book)[0][::2] == expected


def test_a_tolerance_that_could_be_a_fraction_needs_its_unit():
    text = "Width,Qty,Tolerance\n500,200,0.5\n"
    with pytest.raises(InputError, match="--column-unit Tolerance=%"):
        read(text)
    assert ranges(read(text, column_units={3: "%"})) == [(199, 200, 201)]
    assert ranges(read(text, column_units={3: "fraction"})) == [(100, 200, 300)]


@pytest.mark.parametrize(
    ("text", "settings", "rolls"),
    [
        ("Width (mm),Tonnes,Roll weight (kg)\n1000,20,800\n", {}, 25),
        ("Width (mm),Tons\n1000,5\n", PAPER, 10),
        ("Width (mm),Qty,Type\n1000,5,MT\n", PAPER, 10),
        ("Width (mm),Qty,UoM\n1000,5,reels\n", PAPER, 5),
        ("Width (mm),Weight (short tons)\n1000,11\n", PAPER, 20),  # 9,979 kg
        # A roll of 1 m by 1 m across a core of 0.1 m holds 0.7775 cubic metres.
        ("Width (mm),Tonnes,Diameter\n1000,7.7,1000\n", {"core": 100, "density": 1000}, 10),
        ("Width (mm),Tonnes,Dia (m),Core (mm),Density\n1000,7.8,1,100,1\n", {}, 11),
        ("Width (mm),Tonnes,Dia,Core,GSM,Caliper (µm)\n1000,3.8,1000,100,50,100\n", {}, 10),
        ("Width (mm),Tonnes,Micron,Length (m)\n1000,1,20,10000\n", {"density": 1.25}, 4),
        ("Width (mm),Required Weight (kg)\n300,4100\n", {"parent_weight": "20 t"}, 3),
        ("Width (mm),Running length (m),Roll length\n1000,10001,2000\n", {}, 6),
        ("Width (mm),Qty (km)\n1000,20\n", PAPER, 4),
        ("Width (mm),Qty,Unit\n1000,50000,ft\n", PAPER, 4),
        ("Width (mm),Qty (m),Dia,Core,Micron\n1000,77000,1000,100,100\n", {}, 10),
        ("Width,Reels,Qty\n1000,4,3200\n", {}, 4),
        ("Width (mm),Qty (kg),Qty (pcs)\n1000,3200,4\n", {}, 4),
        ("Width,Qty\n1000,2.99999999999\n", {}, 3),
    ],
)
def test_orders_become_rolls(text, settings, rolls):
    assert orders(read(text, **settings))[0].quantity == rolls


def test_a_book_in_inches_must_say_which_tons_pounds_and_lengths_it_means():
    text = "Width (in),Tons,Basis Weight,Length\n50,10,24,10000\n"  # A roll is 1,000 lb.
    with pytest.raises(InputError, match=r'Tons=short-ton .*"Basis Weight=lb/1000ft2" .*Length=ft'):
        read(text, stock_width=200)
    units = {"Tons": "short-ton", "Basis Weight": "lb/1000ft2", "Length": "ft"}
    assert ranges(read(text, stock_width=200, column_units=units)) == [(20, 20, None)]
    headed = "Width (in),Short tons,Basis weight (lb/3000 sq ft),Length (ft)\n50,10,72,10000\n"
    assert ranges(read(headed, stock_width=200)) == [(20, 20, None)]
    assert ranges(read("Width (in),Rolls,Basis Weight\n50,3,42\n", stock_width=200))[0][1] == 3


def test_a_weight_that_no_whole_rolls_meet_is_said_to_be_outside_its_tolerance():
    book = read("Width (mm),Tonnes\n1000,0.6\n", overrun="5%", underrun="2%", **PAPER)
    assert "no whole number of rolls is within the tolerance of 0.6 t" in book.notes[0]
    (order,) = plan_book(book, max_evals=100).to_dict()["orders"]
    assert (order["produced"], order["within_tolerance"]) == (2, False)
    lenient = read("Width (mm),Tonnes\n1000,0.6\n", overrun="5%", underrun="20%", **PAPER)
    assert (ranges(lenient), lenient.notes) == ([(1, 1, 1)], ())


@pytest.mark.parametrize(
    ("text", "stock", "widths"),
    [
        ('Length,Qty\n"6\' 3 1/2""",4\n4\',3\n', "20 ft", ["75.5", "48"]),
        ("Width,Unit,Qty\n40,cm,1\n500,mm,1\n", 3000, None),
        ("Width,Qty\n24.749999999999996,1\n16.6666666666667,6\n", 100, ["24.75", "16.666666"]),
        ("Mark,Length\nA,227\nB,160\n", 400, ["227", "160"]),
        ("227\n160.5\n", 400, ["227", "160.5"]),
        ("piece_length,qty\n1200,4\n", 6000, ["1200"]),
        ("Size,Length,Qty\n2x4,96,4\n", 192, ["96"]),
        ("Width (mm),Width (in),Qty\n1000,39.37,1\n", 3000, ["1000"]),
        ("Width,Slit width,Qty\n1250,120,1\n1250,55,2\n", 1250, ["120", "55"]),
        ("Width,Length,Qty\n12,50,9\n19,50,8\n25,66,5\n", 1400, ["12", "19", "25"]),
    ],
)
def test_the_size_that_is_cut_is_found(text, stock, widths):
    book = read(text, stock_width=stock, unit=None if widths else "mm")
    assert sorted(o.width for o in orders(book)) == sorted(map(Decimal, widths or [400, 500]))


def test_bars_of_unlike_sections_are_apart_once_their_length_is_named():
    text = "Length,Width,Qty\n1800,90,4\n2350,90,6\n550,140,8\n"
    with pytest.raises(InputError, match="'Length' and 'Width' could each be the size"):
        read(text)
    book = read(text, width_column="Length")
    assert [job.name for job in book.jobs] == ["section width 90", "section width 140"]


def test_optional_orders_have_a_cap():
    book = read("Width,Qty,Max qty,Optional\n900,5,,\n800,0,10,\n700,,4,\n600,3,,yes\n")
    assert ranges(book) == [(5, 5, None), (0, 0, 10), (0, 0, 4), (0, 0, 3)]
    assert [order.optional for order in orders(book)] == [False, True, True, True]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["2026-03-04", "2026-03-05 00:00:00"], [(3, 4), (3, 5)]),
        (["04/03/2026", "13/03/2026"], [(3, 4), (3, 13)]),
        (["04/03/26", "03/13/26"], [(4, 3), (3, 13)]),
        (["04.03.2026", "5 Mar 2026"], [(3, 4), (3, 5)]),
        (["ASAP", "46086"], [(3, 5), (3, 5)]),
        (["week 12", "TBD"], [12, None]),
    ],
)
def test_due_dates_are_read_as_they_are_written(cells, expected):
    book = read(f"Width,Qty,Due\n500,1,{cells[0]}\n600,1,{cells[1]}\n")
    dates = [date(2026, *each) if isinstance(each, tuple) else each for each in expected]
    assert [order.due for order in orders(book)] == dates


@pytest.mark.parametrize("cells", ["1,2,10", "A,B,C", "High,Medium,low", "H,M,L", "P1,P2,"])
def test_priorities_are_ranked(cells):
    rows = "".join(f"{500 + 7 * n * n},1,{cell}\n" for n, cell in enumerate(cells.split(",")))
    first, second, third = orders(read(f"Width,Qty,Priority\n{rows}"))
    assert first.priority_rank < second.priority_rank < third.priority_rank


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        ("Width,Qty,Ordered\n500,2,3\n", {}, "could each be the quantity.*--quantity-column"),
        ("Width,Cut width,Qty\n500,480,3\n", {}, "could each be the width.*--width-column"),
        ("Width,Stk.zahl\n500,2\n", {}, "--quantity-column.*--ignore 2"),
        ("Width,Qty,Due\n500,2,04/03/2026\n", {"reels_a_day": 5}, "Due=dmy and 2026-04-03 with"),
        ("Width,Qty,Due\n500,2,soonish\n", {"reels_a_day": 5}, "row 2, .*'soonish' is not a date"),
        ("Width,Qty,Tolerance\n500,2,+5/+3\n", {}, "is not a tolerance"),
        ("Width,Qty,Colour\n500,2,#REF!\n", {}, "holds the error #REF!"),
        ("Width (mm),Tonnes,Dia\n500,2,900\n", {}, "--core, --density.*--parent-weight"),
        ("Width (mm),Tonnes,Dia,Core\n500,2,900,3\n", {"density": 700}, "with their units"),
        ("Width,Qty\n500,2\n", {"columns": {1: "girth"}}, "unknown role"),
        ("Width,Qty\n500,2\n", {"column_units": {1: "cubit"}}, "unknown unit"),
        ("Width,Qty\n500,2\n", {"width_column": 1, "ignore": 1}, "cannot be both"),
    ],
)
def test_what_the_file_leaves_open_is_refused(text, settings, message):
    with pytest.raises(InputError, match=message):
        read(text, **settings)


def test_doubts_that_do_not_change_the_plan_are_notes():
    book = read("Width,Qty,Due,Priority\n500,2,04/03/2026,1\n600,1,05/03/2026,meh\n")
    assert ("as 2026-03-04" in book.notes[0], "no order has a" in book.notes[1]) == (True, True)
    assert [order.priority for order in orders(book)] == [None, None]


@pytest.mark.parametrize(
    "cells", ["04/03/2026,03/04/2026", "2026-03-04,mid May", "2026-03-04,12", "2026-03-04,#REF!"]
)
def test_due_dates_that_cannot_be_settled_do_not_stop_the_plan(cells):
    first, second = cells.split(",")
    book = read(f"Width,Qty,Due\n500,2,{first}\n600,1,{second}\n")
    assert [order.due for order in orders(book)] == [None, None]
    assert "does not follow due dates" in book.notes[0]
    assert book.reading.columns[2].role == "text"


def test_a_fault_knows_its_row():
    with pytest.raises(TableError) as raised:
        read("Width,Qty\n500,2\n4000,1\n")
    assert raised.value.row == 3


@pytest.mark.parametrize(("name", "count"), [("Stock", "Qty"), ("Sheet1", "On hand")])
def test_a_workbook_may_hold_the_stock_before_the_orders(tmp_path, name, count):
    workbook = openpyxl.Workbook()
    workbook.active.title = name
    for row in ["Width", count], [3000, 5], [2500, 2], [2000, 9]:
        workbook.active.append(row)
    sheet = workbook.create_sheet("Week 12")
    for row in ["Width", "Qty"], [700, 4]:
        sheet.append(row)
    workbook.save(path := tmp_path / "book.xlsx")
    book = read_orders(path)
    assert [(o.width, o.quantity) for o in orders(book)] == [(700, 4)]
    assert [(lot.width, lot.count) for lot in book.machine.stocks][:2] == [(3000, 5), (2500, 2)]
    other = read_orders(path, stock_width=900)
    assert (len(other.machine.stocks), "--stock-sheet" in other.notes[0]) == (1, True)
