"""Orders and machines on their way in: the page must read them as the command line does."""

import gzip
import io
import shlex

import openpyxl
import pytest

from desuite.apps.trimloss.page import exports, imports, limits
from desuite.apps.trimloss.page.wording import worded
from desuite.core import InputError
from desuite.datasets import Source, TableFormat
from desuite.trimloss import RULES, read_orders


def orders(book):
    return [(o.name, float(o.width), o.quantity) for job in book.jobs for o in job.problem.orders]


def faults(planner):
    return [(each["row"], each["column"]) for each in planner.view["orders"]["faults"]]


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        "Week 12\n\nOrder,Width (mm),Rolls\nA,500,3\nB,700,4\nTotal,,7\n",
        "Auftrag;Breite;Menge\nÄ;1.250,5;3\nB;1.100;4\n",
        "Order\tWidth\tQty\nA, B\t12,5\t3\n'=1+1\t14\t4\n",
        "A,500,3\nB,700,4\n",
        "Order,Width (in),Qty\nA,24 3/4,3\nB,1.125,4\n",
        workbook(Orders=[["Order", "Width", "Qty"], ["A", 1.125, 3], ["B", 24.5, 4]]),
        workbook(Orders=[["Width", "Qty", "Tolerance"], [1.125, 300, "2,5%"], [2.125, 4, "5%"]]),
    ],
    ids=["titles", "german", "pasted", "headless", "inches", "workbook", "mixed marks"],
)
def test_a_file_gives_the_orders_that_the_library_reads(planner, content):
    planner.open(content)
    planner.set(stock=3000)
    source = Source("x", content.encode() if isinstance(content, str) else content)
    assert orders(planner.now.book) == orders(read_orders(source, stock_width=3000))


def test_a_number_with_two_readings_is_a_fault_until_the_mark_is_chosen(planner):
    planner.open("Width\tQty\n1.250\t3\n")
    planner.set(stock=3000)
    assert faults(planner) == [(0, 0)]
    assert "--" not in planner.view["orders"]["faults"][0]["message"]
    planner.do("set_decimal", mark="comma")
    assert orders(planner.now.book) == [("", 1250, 3)]


@pytest.mark.parametrize("total", [7, 9])
def test_a_total_is_shown_switched_off_with_its_reason(planner, total):
    planner.open(f"Order,Width,Qty\nA,500,3\nB,700,4\nTotal,1200,{total}\n")
    planner.set(stock=3000)
    assert [on for _, on in planner.view["orders"]["rows"]] == [True, True, False]
    assert any(note.startswith("Row 4 is off") for note in planner.view["orders"]["notes"])
    planner.do("switch_rows", rows=[2], on=True)
    assert len(orders(planner.now.book)) == 3


def test_every_fault_is_at_its_cell_even_past_rows_that_are_off(planner):
    planner.open("Order,Width,Qty\nA,500,3\nB,600,1\nC,7oo,4\nD,800,-2\nE,9000,1\nF,400,1\n")
    planner.do("switch_rows", rows=[1], on=False)
    assert faults(planner) == [(2, 1), (3, 2)]
    planner.set(stock=3000)
    assert faults(planner) == [(2, 1), (3, 2), (4, 1)]
    with pytest.raises(InputError, match="free of faults"):
        planner.search(None)


def test_a_role_moves_between_columns_and_outlasts_the_file(planner):
    planner.open("Order,Slit,Core size,Qty\nA,500,76,3\n")
    planner.set(stock=3000)
    planner.do("set_role", column=2, role="width")
    planner.do("set_role", column=1, role="width")
    planner.open("Order,Slit,Core size,Qty\nB,600,76,4\n", "next week.csv")
    assert orders(planner.now.book) == [("B", 600, 4)]


def test_pasted_cells_fill_a_block_and_add_rows(planner):
    planner.open("Order,Width,Qty\nA,500,3\n")
    planner.set(stock=3000)
    planner.do("paste_cells", row=0, column=1, text="510\t4\r\n620\t5")
    assert orders(planner.now.book) == [("A", 510, 4), ("", 620, 5)]
    with pytest.raises(InputError, match="past the last column"):
        planner.do("paste_cells", row=0, column=2, text="1\t2")


def test_a_workbook_brings_its_stock_and_asks_between_sheets_of_orders(planner):
    week = [["Width", "Qty"], [500, 3]]
    content = workbook(One=week, Two=[*week, [600, 1]], Stock=[["Width", "Count"], [2000, 9]])
    with pytest.raises(imports.UnreadTable) as asked:
        planner.open(content)
    assert asked.value.sheets == ["One", "Two"]
    planner.open(content, take=lambda *given: imports.take_orders(*given, TableFormat("Two")))
    assert len(orders(planner.now.book)) == 2
    assert [(lot.width, lot.count) for lot in planner.now.book.machine.stocks] == [(2000, 9)]


def test_a_machine_file_passes_through_the_form_unchanged(planner):
    machine = """name = "<b>"
        unit = "in"
        kerf = "1/8"
        min_trim = "25.4 mm"
        overrun = 0.075
        fillers = [6.5, 12]
        max_runs = [9, 4]
        setup_cost = [2, 0.5]
        parent_weight = "2 t"
        reels_a_day = 12
        start = 2027-01-04
        stock = [{width = 96, cost = 1.125, count = 4, name = "a", product = {grade = "K; L"}}, 80]
    """
    table = "Width,Qty,Grade\n20,3,K\n"
    planner.open(table)
    planner.open(machine, take=imports.take_machine)
    wanted = read_orders(Source("o", table.encode()), Source("m", machine.encode())).machine
    assert planner.now.book.machine == wanted
    saved = Source("m", exports.machine_file(planner.now))
    assert read_orders(Source("o", table.encode()), saved).machine == wanted
    assert planner.view["machine"]["fields"]["overrun"] == "7.5"


def test_each_field_of_the_form_has_its_own_fault(planner):
    planner.set(stock="wide", kerf="-1")
    planner.do("set_lot", lot=0, name="count", text="1.5")
    assert set(planner.view["machine"]["faults"]) == {"kerf", "lot.0.width", "lot.0.count"}
    planner.do("delete_lot", lot=0)
    planner.set(stock=100, kerf="", min_trim="9", max_trim="8")
    assert set(planner.view["machine"]["faults"]) == {"max_trim"}
    with pytest.raises(InputError, match="fault"):
        exports.machine_file(planner.now)


def test_the_command_that_is_shown_reads_the_same_orders(planner, cli, monkeypatch):
    planner.open("Order;Slit;Metres;Qty\n=1+1;1.250;900;3\nB;600;900;1\nTotal;400;900;2\n")
    planner.set(stock=300, unit="cm")
    planner.do("set_role", column=1, role="width")
    planner.do("set_unit", column=1, unit="mm")
    planner.do("set_role", column=2, role="roll length")
    planner.do("set_unit", column=2, unit="m")
    planner.do("set_decimal", mark="comma")
    planner.do("switch_rows", rows=[0, 1, 2], on=True)
    planner.do("switch_rows", rows=[1], on=False)
    monkeypatch.chdir(planner.path)
    plan = cli(*shlex.split(planner.view["orders"]["command"]), "--json").json
    read = [(order["name"], order["width"], order["ordered"]) for order in plan["orders"]]
    assert read == orders(planner.now.book) == [("=1+1", 125, 3), ("Total", 40, 2)]


def test_input_past_the_limits_is_refused(planner):
    with pytest.raises(InputError, match="at most 10,000"):
        planner.open("Width,Qty\n" + "5,1\n" * (limits.MOST_ORDERS + 1))
    with pytest.raises(InputError, match="unpacked"):
        imports.unpacked(Source("x.gz", gzip.compress(bytes(61_000_000), 1)))
    assert planner.view["orders"] is None


@pytest.mark.parametrize(
    "table",
    [
        "Slit,Qty\n5,1\n",
        "Width,Lots\n5,7\n6,9\n",
        "Width,Length,Qty\n9,200,1\n9,300,1\n",
        "Width (mm),Tonnes\n500,2\n",
        "Width,Weight\n500,2\n",
        "Width,Qty,Tolerance\n500,2,0.5\n",
        "Width,Qty,Due\n500,2,soon\n",
        "Width,Qty\n#REF!,2\n5,1\n",
    ],
)
def test_no_fault_sends_the_planner_to_the_command_line(planner, table):
    planner.open(table)
    planner.set(stock=3000, reels_a_day="5")  # An unreadable date is a fault only with a pace.
    (fault, *_) = planner.view["orders"]["faults"]
    assert "--" not in fault["message"]
    assert "page-orders" not in fault["message"]


def test_a_rule_is_named_as_the_form_labels_it():
    assert (
        worded("give --reel-cost")
        == f"Give “{RULES['reel_cost'].words.capitalize()}” under Machine."
    )
