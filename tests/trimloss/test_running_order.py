"""Due dates, kept patterns, and the run sheet that shows the running order."""

import random
from collections import Counter
from datetime import date
from html.parser import HTMLParser
from itertools import permutations

import openpyxl
import pytest

from desuite.core import InputError
from desuite.datasets import Source
from desuite.trimloss import (
    Order,
    Pattern,
    Plan,
    Problem,
    check_book,
    knife_moves,
    plan_book,
    read_orders,
    read_plan,
    run_sheet,
    save_plan,
    sequence,
)
from desuite.trimloss.due_dates import urgencies

QUICK = {"seed": 1, "max_evals": 900}


def read(text, **settings):
    return read_orders(Source("o.csv", text.encode()), **{"stock_width": 100} | settings)


def given(book, *patterns):
    entries = [dict(zip(("job", "runs", "cuts"), each, strict=True)) for each in patterns]
    faults, schedule = check_book(book, read_plan([e | {"stock_width": 100} for e in entries]))
    assert faults == []
    return schedule


def reels_until_done(orders, patterns):
    """For each due date, the reels of the patterns that must run to finish all due by then."""
    totals = []
    for due in sorted({order.due for order in orders}):
        short, reels = Counter(), 0
        for order in orders:
            short[order.width] += order.quantity * (order.due <= due)
        for pattern in patterns:
            if +short:
                short.subtract(pattern.cuts * pattern.runs)
                reels += pattern.runs
        totals.append(reels)
    return totals


@pytest.mark.parametrize("seed", range(25))
def test_earlier_orders_are_finished_in_the_fewest_reels(seed):
    rng = random.Random(seed)
    widths = [10, 15, 20, 25, 30]
    patterns = [Pattern(100, rng.randint(1, 4), rng.choices(widths, k=2)) for _ in range(5)]
    orders = []
    for width, count in Counter(w for each in patterns for w in each.cuts * each.runs).items():
        first = rng.randint(1, count)
        orders += [Order(width, n, due=rng.randint(1, 4)) for n in (first, count - first) if n]
    ordered = sequence(Plan(Problem(orders, [100]), patterns), effort=0.02)
    best = min(reels_until_done(orders, each) for each in permutations(patterns))
    assert reels_until_done(orders, ordered.patterns) == best


def test_knife_moves_are_saved_within_a_due_date():
    orders = [Order(width, n, due=1) for width, n in ((50, 2), (10, 1), (11, 1), (12, 1))]
    layouts = [[7, 50], [10, 50], [12], [11, 50]]
    plan = Plan(
        Problem([*orders, Order(7, 1, due=2)], [100]), [Pattern(100, 1, c) for c in layouts]
    )
    ordered = sequence(plan)
    assert (ordered.patterns[-1].cuts, knife_moves(ordered)) == ((50, 7), [1, 2, 1, 1])


def test_jobs_give_way_to_due_dates_and_late_orders_are_named():
    book = read(
        "Order,Grade,Width,Qty,Due\n"
        "a,A,90,2,2026-05-09\nb,B,80,3,2026-05-05\nc,A,70,4,2026-05-04\nd,B,60,1,\n",
        reels_a_day=3,
        start="2026-05-04",
    )
    schedule = plan_book(book, **QUICK)
    assert [step.pattern.cuts[0] for step in schedule.steps] == [70, 80, 90, 60]
    shown = {o["name"]: (o["finished"], o["late"]) for o in schedule.to_dict()["orders"]}
    assert shown == {
        "c": ("2026-05-05", True),
        "b": ("2026-05-06", True),
        "a": ("2026-05-06", False),
        "d": ("2026-05-07", None),
    }
    again = check_book(book, read_plan(schedule.to_dict())).schedule
    assert again.to_dict()["patterns"] == schedule.to_dict()["patterns"]


def test_the_order_that_is_due_first_takes_every_place_of_its_width():
    book = read("Order,Width,Qty,Due\nlate,50,5,2\nearly,50,3,1\nother,30,2,3\n")
    schedule = given(book, ("", 4, [50, 50]), ("", 1, [30, 30]))
    first, second = ([(o.name, n) for o, n in p.shares] for p in schedule.steps[0].pieces)
    assert (first, second) == ([("early", 2), ("late", 2)], [("early", 1), ("late", 3)])
    assert [row.last_reel for row in schedule.deliveries[0][1]] == [4, 2, 5]
    assert schedule.most_open == 2


def test_an_order_is_open_from_its_first_piece_to_its_last():
    book = read("Width,Qty\n10,2\n20,1\n30,1\n40,1\n")
    apart = given(book, ("", 1, [10]), ("", 1, [20, 30]), ("", 1, [10, 40]))
    together = given(book, ("", 1, [10]), ("", 1, [10, 40]), ("", 1, [20, 30]))
    assert (apart.most_open, together.most_open) == (3, 2)


ORDERS = "Order,Grade,Width,Qty\na,A,30,6\nb,A,40,3\nc,B,50,4\n"
EARLIER = [("A", 3, [30, 40, 30]), ("B", 1, [50]), ("B", 3, [50])]


def test_kept_patterns_run_first_as_they_are_and_the_changes_are_listed():
    before = given(read(ORDERS), *EARLIER)
    after = plan_book(read(ORDERS + "d,A,20,5\n"), keep=before, keep_patterns=[2, 1], **QUICK)
    assert [step.pattern for step in after.steps[:2]] == [s.pattern for s in before.steps[:2]]
    assert (after.reels, after.status) == (7, "optimal")
    assert after.scope == "among the plans that have the kept patterns"
    changes = Counter(each.change for each in after.changes.patterns)
    assert changes == {"kept": 2, "new": 2, "runs": 1}
    assert [tuple(each) for each in after.changes.orders] == [("A", "d", 20, 0, 5)]


def test_keeping_all_of_an_unchanged_book_changes_nothing():
    before = given(book := read(ORDERS, setup_cost=1, max_patterns=2), *EARLIER)
    after = plan_book(book, keep=before, **QUICK)
    assert [step.pattern for step in after.steps] == [step.pattern for step in before.steps]
    assert (after.cost, after.bound) == (10, 10)


@pytest.mark.parametrize(
    ("orders", "numbers", "message"),
    [
        (ORDERS, [4], "the number of a pattern to keep must be a whole number from 1 to 3"),
        (ORDERS.replace("b,A,40,3\n", ""), [1], "A: the plan cuts pieces of 40"),
    ],
)
def test_patterns_that_cannot_be_kept_are_refused(orders, numbers, message):
    with pytest.raises(InputError, match=message):
        plan_book(read(orders), keep=given(read(ORDERS), *EARLIER), keep_patterns=numbers)


NAME, CUSTOMER = "SO-2026-10431-rev-B-second-delivery", "<b>North & South</b>"


@pytest.fixture
def schedule():
    book = read(
        f"Order,Customer,Grade,Width,Qty\n{NAME},{CUSTOMER},A,30,3\nx,West,A,20,3\ny,,B,50,1\n",
        min_trim=4,
        name="Winder & 2",
        start="2026-05-04",
    )
    return given(book, ("A", 2, [30, 20]), ("A", 1, [30, 20, 20]), ("B", 1, [50]))


def test_the_run_sheet_has_all_that_the_operator_needs(schedule):
    texts, tags = [], Counter()
    parser = HTMLParser()
    parser.handle_data = lambda text: texts.append(" ".join(text.split()))
    parser.handle_starttag = lambda tag, attributes: tags.update(
        [(tag, dict(attributes).get("class"))]
    )
    parser.feed(run_sheet(schedule))
    page = " ".join(filter(None, texts))
    assert page.count("Machine: Winder & 2 · 2026-05-04") == tags["table", "run-sheet"] == 2
    assert (tags["svg", None], tags["b", None]) == (3, 0)
    assert "Pattern 2 of 3: 1 run of 100" in page
    assert f"edge 2 2 stays trim 1 30 32 stays 1 {NAME} {CUSTOMER} 2 20 52 stays 1 x West" in page
    assert "3 20 72 ▼ move 1 x West" in page


def test_the_workbook_and_the_frames_hold_the_same_and_print_a_job_a_page(schedule, tmp_path):
    save_plan(schedule, tmp_path / "p.xlsx")
    workbook = openpyxl.load_workbook(tmp_path / "p.xlsx")
    page, frame = workbook["Cutting list"], schedule.to_frame()
    assert list(schedule.to_frames()) == workbook.sheetnames
    assert [cell.value for cell in page[1]] == list(frame)
    second = frame[frame["Pattern"] == 2]
    assert second["Knife at"].tolist() == [2, 32, 52, 72]
    assert second["Knife"].tolist() == ["stays", "stays", "stays", "move"]
    assert second[["Order", "Customer", "Rolls"]].iloc[1].tolist() == [NAME, CUSTOMER, 1]
    assert set(frame["Date"].astype(str)) == {str(date(2026, 5, 4))}
    assert [each.id for each in page.row_breaks.brk] == [8]
    assert (page.print_title_rows, page.sheet_properties.pageSetUpPr.fitToPage) == ("$1:$1", True)
    assert page.oddHeader.right.text == "2026-05-04"


def test_with_many_choices_just_enough_patterns_run_early():
    others = [Order(width, 1, due=2) for width in range(10, 24)]
    problem = Problem([Order(50, 3, due=1), Order(50, 11, due=2), *others], [100])
    plan = Plan(problem, [Pattern(100, 1, [50, order.width]) for order in others])
    assert sorted(urgencies(plan)) == [1] * 3 + [2] * 11
