"""Plans at the desk: what is claimed of them, and how searches end. No process is started."""

import json
import threading
from dataclasses import replace

import pytest

from desuite.apps.trimloss.page import background, exports, imports, solving
from desuite.apps.trimloss.page.best import BestSoFar
from desuite.apps.trimloss.page.search import Ending, Report
from desuite.core import Deadline, InputError
from desuite.trimloss import Pattern, Plan, Result, Schedule

TWO_GRADES = "Order,Grade,Width,Qty\nA,K,500,4\nB,L,500,4\n"
SHARED_STOCK = 'stock = [500, "1000:0.6:2"]'


def solver(search):
    reports = []
    seconds = 10 if search.goal == "tradeoff" else 600  # A plan ends at once, with its proof.
    solving.run(search._replace(seconds=seconds), Deadline(), reports.append)
    return reports


@pytest.fixture
def planned(planner):
    """Its one best plan is two reels of 600 + 400, and one of 500 + 500."""
    planner.open("Order,Width,Qty\nA,600,2\nB,400,2\nC,500,2\n")
    planner.set(stock=1000)
    assert planner.search(solver) == Ending("done")
    return planner


def claims(planner):
    plan, saved = planner.view["plan"], json.loads((planner.path / exports.PLAN_FILE).read_text())
    assert (saved["status"], saved["bound"]) == (plan["status"], plan["bound"])
    return plan["status"], plan["cost"], plan["bound"]


def position(planner, width):
    return next(
        at for at, each in enumerate(planner.view["plan"]["patterns"]) if width in each["cuts"]
    )


def change_pattern(planner, width, **changes):
    at = position(planner, width)
    planner.do("set_pattern", at=at, pattern=planner.view["plan"]["patterns"][at] | changes)


def test_a_proof_outlasts_a_lock_and_a_restart(planned):
    planned.do("lock", patterns=[0], locked=True)
    planned.restart()
    assert claims(planned) == ("optimal", 3, 3)


@pytest.mark.parametrize(
    "change",
    [
        lambda planner: planner.do("set_cell", row=2, column=2, text="1"),
        lambda planner: planner.set(underrun="50"),
        lambda planner: planner.do("set_role", column=2, role="ignore"),
    ],
    ids=["order", "rule", "role"],
)
def test_a_proof_ends_with_what_it_was_for_and_returns_with_undo(planned, change):
    change(planned)
    assert claims(planned) == ("feasible", 3, None)
    assert planned.view["plan"]["outdated"]
    planned.step(-1)
    assert claims(planned) == ("optimal", 3, 3)


def test_a_proof_of_another_cost_does_not_count(planned):
    step = planned.path / f"page-steps/{planned.desk.folder.history.steps[-1].number}.json"
    stored = json.loads(step.read_text())
    stored["plan"]["proof"]["cost"] = 2
    step.write_text(json.dumps(stored))
    planned.restart()
    assert claims(planned) == ("feasible", 3, None)


def test_a_plan_changed_by_hand_keeps_only_the_bound(planned):
    change_pattern(planned, 500, runs=2, cuts=[500])
    assert claims(planned) == ("feasible", 4, 3)
    change_pattern(planned, 500, runs=1)
    assert claims(planned) == ("feasible", 3, None)
    assert [order["name"] for order in planned.view["plan"]["left"]] == ["C"]


def test_a_bound_among_locked_patterns_is_not_carried_to_other_plans(planned):
    change_pattern(planned, 500, runs=2, cuts=[500])
    planned.search(solver)
    assert claims(planned) == ("optimal", 4, 4)
    assert "kept" in planned.view["plan"]["scope"]
    assert planned.view["plan"]["patterns"][0]["cuts"] == [500]
    change_pattern(planned, 500, runs=1, cuts=[500, 500])
    assert claims(planned) == ("feasible", 3, None)


def test_a_plan_file_is_not_taken_at_its_word(planned):
    patterns = [{"stock_width": 1000, "runs": 2, "cuts": [width]} for width in (600, 400, 500)]
    document = {"status": "optimal", "bound": 6, "patterns": patterns}
    planned.open(json.dumps(document), "plan.json", imports.take_plan)
    assert claims(planned) == ("feasible", 6, None)


def test_a_plan_is_compared_with_the_last_whole_one(planned):
    change_pattern(planned, 500, cuts=[500])
    planned.do("set_cell", row=0, column=2, text="3")
    planned.search(solver)
    plan = planned.view["plan"]
    assert (plan["last"]["reels"], plan["last"]["waste"], plan["reels"]) == (3, 0, 5)
    assert [(each["name"], each["ordered"]) for each in plan["changes"]["orders"]] == [("A", 3)]


def test_a_plan_that_breaks_a_rule_is_shown_but_cannot_be_taken_away(planned):
    planned.do("lock", patterns=[0], locked=True)
    planned.set(min_trim="10")
    assert "the least is 10" in planned.view["plan"]["faults"][0]
    with pytest.raises(InputError, match="no plan that suits"):
        exports.DOWNLOADS["plan.xlsx"](planned.now)
    assert planned.search(solver).kind == "refused"


def test_short_stock_is_explained_and_can_be_planned_in_part(planned):
    planned.do("set_lot", lot=0, name="count", text="2")
    ending = planned.search(solver)
    assert ending.kind == "infeasible"
    assert "1 more reel" in ending.message
    planned.search(solver, "partial")
    assert (planned.view["plan"]["reels"], len(planned.view["plan"]["left"]) > 0) == (2, True)


def test_a_point_of_the_trade_off_replaces_only_its_job(planner):
    planner.open("Grade,Width,Qty\nK,600,1\nK,300,4\nL,500,2\n")
    planner.set(stock=1000)
    planner.search(solver, "tradeoff")
    assert [point["reels"] for point in planner.view["fronts"][0]["points"]] == [4, 2]
    for point, reels in enumerate([5, 3]):
        planner.do("pick_point", job=0, point=point)
        assert (planner.view["plan"]["reels"], planner.view["plan"]["left"]) == (reels, [])
    planner.set(kerf="1")
    assert planner.view["fronts"] is None
    with pytest.raises(InputError, match="have changed"):
        planner.do("pick_point", job=0, point=0)


def test_a_point_that_takes_the_stock_of_another_job_is_locked_and_planned_round(planner):
    planner.open(TWO_GRADES)
    planner.open(SHARED_STOCK, take=imports.take_machine)
    planner.search(solver, "tradeoff")
    planner.do("pick_point", job=1, point=0)
    assert "2 are in stock" in planner.view["plan"]["faults"][0]
    planner.search(solver)
    patterns = [(p["job"], p["stock_width"], p["locked"]) for p in planner.view["plan"]["patterns"]]
    assert patterns == [("L", 1000, True), ("K", 500, False)]


def test_a_solver_that_raises_leaves_the_plan_as_it_was(planned, monkeypatch):
    monkeypatch.setattr(solving, "plan_book", lambda *_, **__: 1 / 0)
    assert planned.search(solver) == Ending("failed", "ZeroDivisionError: division by zero")
    assert claims(planned)[1] == 3


def test_what_an_abandoned_search_says_late_is_not_taken_for_the_next(monkeypatch):
    replies = [Report(plan={"of": "first"})]

    class Child:
        status = None

        def send(self, _):
            pass

        def receive(self, _):
            if not replies:
                raise TimeoutError
            return replies.pop(0), False

    monkeypatch.setattr(background, "Child", lambda _: Child())
    monkeypatch.setattr(background, "_FINISHING_SECONDS", -1)
    process, stop = background.Solver(), threading.Event()
    stop.set()
    assert list(process.reports(None, stop))[-1].ending == Ending("stopped")
    replies += [Report(plan={"of": of}, ending=Ending("done")) for of in ("first", "second")]
    assert [each.plan for each in process.reports(None, threading.Event())] == [{"of": "second"}]


def test_a_search_that_finds_nothing_better_keeps_the_present_plan(planned, monkeypatch):
    nothing = Schedule(planned.now.book, (Result("unknown", "de"),))
    monkeypatch.setattr(solving, "plan_book", lambda *_, **__: nothing)
    assert planned.search(solver) == Ending("done")
    assert claims(planned) == ("feasible", 3, None)


def test_nothing_else_is_done_during_a_search_which_is_one_step(planned):
    draft, steps = planned.now.work.plan, len(planned.desk.folder.history.steps)

    def answer(_):
        yield Report(plan=draft)
        for attempt in (lambda: planned.set(kerf="1"), lambda: planned.search(None)):
            with pytest.raises(InputError, match="under way"):
                attempt()
        yield Report(plan=draft, ending=Ending("done"))

    assert planned.search(answer) == Ending("done")
    assert len(planned.desk.folder.history.steps) == steps + 1


def test_the_best_so_far_never_takes_more_stock_than_there_is(planner):
    planner.open(TWO_GRADES)
    planner.open(SHARED_STOCK, take=imports.take_machine)
    book = planner.now.book
    best = BestSoFar(book, [])

    def offer(job, stock, bound=None):
        pattern = Pattern(stock, 2000 // stock, (500,) * (stock // 500))
        plan = Plan(book.jobs[job].problem, (pattern,))
        best.offer_job(book.jobs[job], Result("optimal", "de", plan, bound))

    offer(0, 1000, bound=1.2)
    offer(1, 1000, bound=1.2)
    assert best.cost is None
    offer(1, 500)
    offer(0, 500)
    schedule = best.schedule(effort=0)
    assert (schedule.status, schedule.cost, schedule.bound) == ("feasible", 3.2, 2.4)
    assert best.beats(replace(schedule, results=(schedule.results[0], Result("unknown", ""))))
    assert not best.beats(schedule)
