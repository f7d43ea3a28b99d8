import json

import pytest

from desuite.core.clock import Deadline
from desuite.trimloss import check_book, plan_book, read_orders, read_plan, save_plan


@pytest.fixture
def solve(tmp_path):
    def solve(rows, *stock, **settings):
        (tmp_path / "o.csv").write_text("grade,width,qty\n" + rows)
        book = read_orders(tmp_path / "o.csv", stock_width=stock, **settings)
        schedule = plan_book(book, seed=1, max_evals=1800)
        if schedule.complete:
            save_plan(schedule, tmp_path / "p.json")
            assert check_book(book, read_plan(tmp_path / "p.json")).faults == []
        return schedule

    return solve


def test_grades_never_share_a_reel_and_the_totals_are_sums(solve):
    schedule = solve("A,50,1\nB,50,3\n", 100)
    document = json.loads(json.dumps(schedule.to_dict()))
    keys = ("status", "cost", "bound", "gap", "reels")
    assert [document[key] for key in keys] == ["optimal", 3, 3, 0, 3]
    assert document["waste"] == pytest.approx(1 / 3)
    assert {pattern["job"] for pattern in document["patterns"]} == {"A", "B"}
    assert [job["reels"] for job in document["jobs"]] == [1, 2]
    assert document["evaluations"] <= 1800


def test_a_limited_width_goes_to_the_job_that_cannot_do_without(solve):
    schedule = solve("A,40,4\nB,90,2\n", "100:1:2", "80:2")
    assert [plan.patterns[0].stock_width for _, plan in schedule.plans] == [80, 100]
    assert (schedule.status, schedule.cost, schedule.bound) == ("optimal", 6, 6)


def test_a_limited_width_goes_to_the_job_that_saves_the_most(solve):
    # A reel of 100 saves A one reel of 60, and saves B two.
    schedule = solve("A,60,2\nB,50,4\n", "100:0.5:2", "60:1")
    assert schedule.cost == 3


def test_setups_give_way_when_the_reels_run_short(solve):
    # Alone, each job would cut one pattern three times, to save a setup.
    schedule = solve("A,50,3\nA,45,1\nB,50,3\nB,45,1\n", "100::4", setup_cost=5)
    assert (schedule.reels, schedule.cost) == (4, 24)


def test_too_little_stock_for_all_is_proved_infeasible(solve):
    schedule = solve("A,50,3\nB,50,3\n", "100::3")
    assert (schedule.status, schedule.cost) == ("infeasible", None)
    assert schedule.reason == "the stock is short: 1 more reel of 100 is needed"


def test_stock_that_is_too_narrow_does_not_hide_a_shortage(solve):
    schedule = solve("A,60,2\nB,60,2\n", "100::3", "50")
    assert (schedule.status, len(schedule.plans)) == ("infeasible", 0)


def test_one_infeasible_job_is_named_and_the_others_are_planned(solve):
    schedule = solve("A,50,2\nB,70,1\n", 100, max_trim=5)
    assert (schedule.status, len(schedule.plans)) == ("infeasible", 1)
    assert schedule.reason.startswith("B: ")


def test_every_job_has_a_plan_even_after_an_interrupt(tmp_path):
    (tmp_path / "o.csv").write_text("grade,width,qty\nA,30,7\nB,40,9\n")
    deadline = Deadline(60)
    deadline.cancel()
    assert plan_book(read_orders(tmp_path / "o.csv", stock_width=100), time_limit=deadline).complete


@pytest.mark.parametrize("seed", range(4))
def test_jobs_that_overdraw_the_store_get_a_plan_even_with_no_time(tmp_path, seed):
    (tmp_path / "o.csv").write_text("grade,width,qty\nA,40,7\nB,40,9\n")
    book = read_orders(tmp_path / "o.csv", stock_width=["100:9", "80:1:5"])
    assert plan_book(book, time_limit=Deadline(0), seed=seed).complete
