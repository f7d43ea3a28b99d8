"""Planning from a store: lots, the products that they serve, remnants and shortfalls."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from desuite.core import InputError
from desuite.datasets import Source
from desuite.trimloss import (
    Order,
    Problem,
    Rules,
    Stock,
    check_book,
    plan_book,
    read_machine,
    read_orders,
    read_plan,
    read_stock,
    save_machine,
    save_stock,
)
from desuite.trimloss.model.instance import Cutting, Instance
from desuite.trimloss.model.tidy import finished

QUICK = {"seed": 1, "max_evals": 900}


def read(orders, stock, **settings):
    files = Source("o.csv", orders.encode()), Source("s.csv", stock.encode())
    return read_orders(files[0], stock_file=files[1], **settings)


def lots_of(book):
    return {job.name: [lot.name for lot in job.problem.stocks] for job in book.jobs}


def test_a_lot_serves_only_its_product():
    book = read(
        "Grade,Thickness (mm),Width,Qty\nA,0.8,40,1\nA,2,40,1\nB,2,40,1\n",
        "Name,Width,Count,Cost,Grade,Gauge,Diameter\n"
        "thin,100,1,1,a,0.80,1500\nthick,100,1,2,,2,1500\nany,90,,3,,,\nboth,80,1,4,A; B,,\n",
    )
    assert lots_of(book) == {
        "A, thickness 0.8 mm": ["thin", "any", "both"],
        "A, thickness 2 mm": ["thick", "any", "both"],
        "B": ["thick", "any", "both"],
    }


def test_a_reel_costs_the_same_whichever_job_cuts_it():
    book = read("Grade,Width,Qty\nA,40,2\nB,40,2\n", "Width,Count,Product\n160,,A\n80,,B\n")
    assert [result.cost for result in plan_book(book, **QUICK).results] == [1, 0.5]


def test_a_job_that_no_lot_serves_is_short_and_the_others_can_be_cut():
    book = read("Grade,Width,Qty\nA,50,2\nB,50,3\n", "Width,Count,Grade\n100,5,A\n")
    assert "2 more reels of 100 (B) are needed" in plan_book(book, **QUICK).reason
    partial = plan_book(book, partial=True, **QUICK).to_dict()
    assert (partial["reels"], [(o["job"], o["left"]) for o in partial["left"]]) == (1, [("B", 3)])


def test_the_cheaper_lot_of_a_width_goes_first():
    book = read("Width,Qty\n50,6\n", "Name,Width,Count,Cost\nnew,100,,5\nold,100,2,1\n")
    schedule = plan_book(book, **QUICK)
    assert (schedule.cost, {s.lot_names: s.pattern.runs for s in schedule.steps}) == (
        7,
        {"old": 2, "new": 1},
    )
    by_hand = read_plan([{"stock_width": 100, "runs": 3, "cuts": [50, 50]}])
    assert check_book(book, by_hand).schedule.cost == 7
    named = read_plan([{"stock_width": 100, "runs": 3, "cuts": [50, 50], "lot": "old"}])
    assert check_book(book, named).faults == [
        "the plan cuts 3 reels of 100 (old), and 2 are in stock"
    ]


def test_reels_that_differ_only_in_name_run_as_one_pattern():
    book = read("Width,Qty\n50,4\n", "Reel ID,Width\nR1,100\nR2,100\nR3,100\n", min_runs=2)
    schedule = plan_book(book, **QUICK)
    assert [step.lot_names for step in schedule.steps] == ["R1 (1), R2 (1)"]
    assert [lot.count for lot in schedule.remaining_stock] == [0, 0, 1]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_remnant_is_no_waste_and_the_next_run_cuts_it(tmp_path, suffix):
    rules = {"kerf": 2, "min_remnant": 30, "max_trim": 5}
    book = read("Grade,Width (mm),Qty\nA,58,1\n", "Width,Count,Cost\n100,2,10\n", **rules)
    first = plan_book(book, **QUICK)
    assert first.waste == pytest.approx(0.02)
    save_stock(first.remaining_stock, path := tmp_path / f"left.{suffix}", "mm")
    later = read_orders(Source("o", b"Grade,Width (cm),Qty\nA,4,1\nB,4,1\n"), stock=path)
    assert later.machine.stocks == (
        Stock(10, 10, 1),
        Stock(4, 4, 1, "remnant", {"grade": "A"}),
    )
    assert plan_book(later, **QUICK).cost == 14


def test_leftovers_are_gathered_into_a_remnant():
    book = read("Width,Qty\n45,2\n25,2\n", "Width,Count\n100,\n", min_remnant=50)
    assert sorted(step.remnant for step in plan_book(book, **QUICK).steps) == [0, 55]


def test_patterns_are_split_to_drop_unordered_pieces_and_to_take_optional_ones():
    problem = Problem([Order(50, 10), Order(9, 1), Order(2, 0, most=3)], [60])
    instance = Instance.of(problem)
    cutting = Cutting(np.array([0]), np.array([[1, 1, 0]]), np.array([10]))
    assert instance.plan(finished(instance, cutting, split=True)).produced == (10, 1, 3)
    costly = Instance.of(replace(problem, rules=Rules(setup_cost=1)))
    assert len(finished(costly, cutting, split=True)) == 1


def test_optional_pieces_cost_nothing_and_add_no_reel_even_a_free_one():
    book = read("Width,Qty,Max\n70,2,\n30,0,9\n", "Width,Count,Cost\n100,,0\n", surplus_cost=5)
    schedule = plan_book(book, **QUICK)
    assert (schedule.cost, schedule.waste, schedule.results[0].plan.produced) == (0, 0, (2, 2))


def test_stock_and_machines_survive_their_files(tmp_path):
    frame = pd.DataFrame({"Width (in)": ["80 1/4", "70"], "Count": [3, None], "Grade": ['"é"', ""]})
    settings = {"name": "A\nB", "stock": read_stock(frame), "overrun": "5%", "core": "3 in"}
    save_machine(settings, path := tmp_path / "m.toml")
    assert read_machine(path) == settings
    machine = read_orders(Source("o", b"Width,Qty\n20,1\n"), path).machine
    assert machine.stocks == (Stock(80.25, None, 3, "", {"grade": '"é"'}), Stock(70))
    save_machine(machine, path)
    assert read_orders(Source("o", b"Width,Qty\n20,1\n"), path).machine == machine


@pytest.mark.parametrize(
    ("stock", "message"),
    [
        ("Count,Cost\n1,2\n", "s.csv: no column is named 'Width'"),
        ("Width,Count\n100,1\n,2\n", "s.csv, row 3, column 'Width': the width is missing"),
        ("Width,Count\n100,1.5\n", "row 2, column 'Count': a count must be a whole number"),
        ("Width,Count\n100,?\n", "a count must be a number of reels, or blank"),
        ("Width,Count\n100,#REF!\n", "#REF!"),
        ("Width,Count,Cost\n100,1,-2\n", "row 2: the cost of stock 100 must not be negative"),
        ("Width,Tonnes\n100,12\n", "column 'Tonnes': head this column 'Count'"),
    ],
)
def test_bad_stock_is_refused_with_its_place(stock, message):
    with pytest.raises(InputError, match=message):
        read("Width,Qty\n50,2\n", stock)
