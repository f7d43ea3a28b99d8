"""Sweeps and trees, with no other solver to find what they miss."""

import math
import threading
import time

import numpy as np
import pytest

from desuite.core.clock import Deadline
from desuite.trimloss import Order, Problem, Rules, Stock, plan, read_orders, tradeoff
from desuite.trimloss.exact import boxes, filling, prover, sweep, tree
from desuite.trimloss.exact.covers import Covers, rules_out, tabulate
from desuite.trimloss.exact.relaxation import Relaxation
from desuite.trimloss.model.budget import Budget
from desuite.trimloss.model.incumbent import Incumbent
from desuite.trimloss.model.instance import Instance
from desuite.trimloss.search.decoder import greedy

from .small_orders import brute_force, optimum, planted, random_problem, seeds
from .test_bounds import Countdown

KINDS = pytest.mark.parametrize("kind", [sweep.Sweep, tree.Tree])


def started(problem, relaxed):
    incumbent = Incumbent(Instance.of(problem))
    if relaxed:
        incumbent.price(Relaxation(incumbent.instance).solve(Deadline()))
    return incumbent


def sweep_the_last(patterns, monkeypatch):
    monkeypatch.setattr(tree, "SWEPT", patterns)
    monkeypatch.setattr(tree, "SWEPT_AT_ONCE", patterns // 2)


def only(kind, monkeypatch, work, swept):
    sweep_the_last(swept, monkeypatch)
    monkeypatch.setattr(prover.Prover, "_kinds", lambda self, slots: [kind] * self._sweeps)
    monkeypatch.setattr(sweep, "SLICE", work)
    monkeypatch.setattr(tree, "WORK_A_SLICE", 1)


FREE_REELS = 839
"""In this order a lot costs nothing, and a tree's fixed patterns can spend more than all."""


@KINDS
@pytest.mark.parametrize("seed", sorted({*seeds(150), FREE_REELS}))
def test_attempts_alone_agree_with_brute_force_and_their_bounds_hold_at_every_pause(
    seed, kind, monkeypatch
):
    only(kind, monkeypatch, work=300, swept=(0, 0, 1, 2, 0)[seed % 5])
    monkeypatch.setattr(sweep, "REACH", (2, 3, 50)[seed % 3])
    monkeypatch.setattr(tree, "FEW_CHILDREN", (1, 2, 50)[seed % 3])
    monkeypatch.setattr(Instance, "counts_setups", True)
    problem = random_problem(seed)
    incumbent, cheapest = started(problem, seed % 2), brute_force(problem)
    attempts = prover.Prover(incumbent)
    for turn in range(60):
        attempts.run(Budget(Countdown(turn % 20 + 3)), slices=1, threads=1 + seed % 4)
        assert all(incumbent.materials[: n + 1].min() <= c + 1e-9 for n, c in cheapest.items())
    if cheapest and incumbent.instance.setups[-1]:
        attempts.run(Budget(Deadline()))
        assert incumbent.settled
    if incumbent.settled:
        assert incumbent.cost == pytest.approx(optimum(problem) if cheapest else math.inf)


@KINDS
@pytest.mark.parametrize("seed", seeds(200))
def test_a_plan_that_only_just_fits_is_not_missed(seed, kind, monkeypatch):
    monkeypatch.setattr(sweep, "REACH", (20, 500)[seed % 5 > 0])
    monkeypatch.setattr(sweep, "SLICE", 5_000)
    sweep_the_last(seed % 7 // 3, monkeypatch)
    known = planted(seed)
    incumbent, slots = started(known.problem, seed % 4), len(known.patterns)
    for count in range(slots, 0, -1):
        search = kind(incumbent, count, float(known.cost) + incumbent.instance.material_grain)
        while incumbent.best is None and not search.done:
            search.advance(Deadline(), threads=3)
    assert incumbent.cost <= float(known.cost) + 1e-9


@pytest.mark.parametrize("seed", seeds(25))
def test_trees_and_sweeps_prove_the_same_optimum_beyond_brute_force(seed, monkeypatch):
    rng, costs = np.random.default_rng(seed), []
    orders = map(Order, rng.choice(range(15, 60), 7, replace=False), rng.integers(2, 25, 7))
    rules = [{}, {"surplus_cost": "0.1"}, {"overrun": "0.3"}, {"max_trim": 9}, {"min_runs": 2}]
    stocks = [Stock(140), Stock(110, count=6)][: 1 + seed % 2]
    problem = Problem(list(orders), stocks, Rules(setup_cost="0.6", **rules[seed % 5]))
    for kind in (sweep.Sweep, tree.Tree):
        only(kind, monkeypatch, work=10**7, swept=seed % 4)
        incumbent = started(problem, relaxed=True)
        incumbent.offer(greedy(incumbent.instance, 1.0 * incumbent.instance.size), "de")
        prover.Prover(incumbent).run(Budget(Deadline()))
        costs.append(incumbent.cost)
    assert costs[0] == pytest.approx(costs[1])


def test_threads_that_wait_for_a_branch_return_when_the_sweep_is_done(monkeypatch):
    search = sweep.Branch.search

    def holding_the_interpreter(branch, aim):
        until = time.monotonic() + 0.002
        while time.monotonic() < until:
            pass
        return search(branch, aim)

    def advance(attempt):
        while not attempt.done:
            attempt.advance(Deadline())

    monkeypatch.setattr(sweep.Branch, "search", holding_the_interpreter)
    monkeypatch.setattr(sweep, "SLICE", 300)
    for _ in range(5):
        attempt = sweep.Sweep(started(read_orders("sample:ali-1").problem, relaxed=True), 3, 30)
        others = [threading.Thread(target=advance, args=[attempt], daemon=True) for _ in range(3)]
        for thread in others:
            thread.start()
        while not attempt.done and any(thread.is_alive() for thread in others):
            time.sleep(0.01)
        for thread in others:
            thread.join(20)
        assert attempt.done
        assert not any(thread.is_alive() for thread in others)


def test_a_tree_with_too_many_children_proves_nothing_and_sweeps_take_over(monkeypatch):
    for name in ("FEW_CHILDREN", "MANY_CHILDREN", "MOST_CHILDREN"):
        monkeypatch.setattr(tree, name, 1)
    monkeypatch.setattr(prover, "BRANCHED_FROM", 1)
    sweep_the_last(0, monkeypatch)
    problem = read_orders("sample:ali-1").problem
    incumbent = started(problem, relaxed=True)
    search, before = tree.Tree(incumbent, 4, 30), incumbent.materials
    while not search.done:
        search.advance(Deadline())
    assert search.lost
    assert (incumbent.materials == before).all()
    prover.Prover(incumbent).run(Budget(Deadline()))
    assert (incumbent.settled, incumbent.cost) == (True, pytest.approx(19.6))


@pytest.mark.parametrize("seed", seeds(100))
def test_no_box_around_a_known_shape_loses_it_and_the_shape_is_filled(seed, monkeypatch):
    monkeypatch.setattr(sweep, "REACH", (10, 100)[seed % 5 > 1])
    known, rng = planted(seed), np.random.default_rng(seed)
    incumbent = started(known.problem, seed % 4)
    branch = sweep.Branch.of(incumbent.instance, incumbent.duals.piece, len(known.patterns))
    _, facts, covers, state, stack = branch
    widths = sorted(stock.width for stock in known.problem.stocks)
    slots = sorted((-p.runs, widths.index(p.stock_width)) for p in known.patterns)
    shape = np.abs(slots).T.repeat(2, axis=0)
    aim, tolls = boxes.Aim(float(known.cost) + 1e-9, known.reels), np.zeros(len(slots))
    for spread in (9, 4, 2, 2, 1):
        box = shape + rng.integers(spread, size=shape.shape) * [[-1], [1], [-1], [1]]
        box = box.clip(stack.boxes[0, [0, 0, 2, 2]], stack.boxes[0, [1, 1, 3, 3]])
        assert boxes._stays_open(facts, covers, state, box, tolls, aim)
        assert (box[::2] <= shape[::2]).all()
        assert (shape[1::2] <= box[1::2]).all()
    state.tolls[0], money = tolls, aim.money - facts.price[shape[2]] @ shape[0]
    assert filling.fill(facts, covers, state, shape, money, 10**9) == filling.FOUND


@pytest.mark.parametrize("seed", range(30))
def test_the_table_holds_the_cheapest_cover_of_each_quantity(seed):
    rng, top = np.random.default_rng(seed), 45
    low = rng.integers(1, 15, 3)
    high, tolls, overshoot = low + rng.choice([0, 1, 6], 3), rng.random(3), rng.choice([0, 2, 99])
    covers = Covers.blank(np.ones(1), overshoot, top, 3)
    tabulate(covers, np.array([low, high]), 0, tolls, top)
    for first in range(3):
        exactly = np.append(0, np.full(top + 99, np.inf))
        for x in range(1, len(exactly)):
            for slot in range(first, 3):
                before = exactly[max(x - high[slot], 0) : max(x - low[slot] + 1, 0)]
                exactly[x] = min(exactly[x], tolls[slot] + before.min(initial=np.inf))
        surplus = np.arange(overshoot + 1)
        cheapest = [(exactly[x + surplus] + surplus).min() for x in range(top + 1)]
        assert covers.excess[first] == pytest.approx(cheapest)


@pytest.mark.parametrize(("need", "too_much"), [(30, False), (31, True)])
def test_a_quantity_beyond_the_table_pays_the_rate_of_the_longest_run(need, too_much):
    covers = Covers.blank(np.ones(1), overshoot=99, reach=2, slots=1)
    covers.capacity[0], box = 3, np.array([[1], [10]])
    assert rules_out(covers, box, 0, np.array([need]), 30.0, np.ones(1), 1, 2) == too_much


@pytest.mark.parametrize("price", ["0.000000000001", "0.333333333333", "999999999.999"])
def test_sweeps_end_whatever_the_scale_of_the_costs(price):
    orders = [Order(5, 7), Order(4, 3), Order(3, 5)]
    problem = Problem(orders, [Stock(12, price), Stock(11, 1)], Rules(setup_cost="0.7"))
    prover.Prover(incumbent := started(problem, relaxed=True)).run(Budget(Deadline()), slices=500)
    assert (incumbent.settled, incumbent.cost) == (True, pytest.approx(optimum(problem), rel=1e-9))


def test_the_mill_is_proved_under_all_its_rules():
    jobs = read_orders("sample:mill").jobs
    results = [plan(job.problem, method="exact", time_limit=3600) for job in jobs]
    assert [(r.status, round(r.cost, 3)) for r in results] == [
        ("optimal", 33.943),
        ("optimal", 30.343),
    ]


def test_runs_of_thousands_are_still_proved():
    orders = [Order(1250, 9_001), Order(980, 14_003), Order(610, 5_507)]
    result = plan(
        Problem(orders, [4200], Rules(setup_cost=400, max_patterns=2)), seed=1, max_evals=2_000
    )
    assert result.status == "optimal"


def test_every_point_of_a_front_is_proved():
    pairs = [(1250, 30), (1100, 6), (1050, 4), (1000, 58), (985, 32), (940, 16), (720, 23)]
    front = tradeoff(Problem([Order(*pair) for pair in pairs], [4200]), seed=1, max_evals=20_000)
    assert len(front) >= 3
    assert {result.status for result in front} == {"optimal"}


def test_a_fibre_order_is_proved(data):
    problem = read_orders(data / "trimloss/fiber/fiber29_5180.txt", setup_cost=1).problem
    result = plan(problem, method="exact", time_limit=3600)
    assert (result.status, result.cost) == ("optimal", 69)
