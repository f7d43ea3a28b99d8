"""Each bound alone, so that no other solver can make up for it: never too high, and not weak."""

import itertools
import math

import numpy as np
import pytest

from desuite.core.clock import Deadline
from desuite.trimloss import Order, Problem, Rules, Stock, read_orders
from desuite.trimloss.exact import milp, run_lengths
from desuite.trimloss.exact.pricing import Effort, Worth, best_patterns
from desuite.trimloss.exact.relaxation import Relaxation
from desuite.trimloss.model.bounds import fewest_patterns
from desuite.trimloss.model.budget import Budget
from desuite.trimloss.model.duals import Duals
from desuite.trimloss.model.incumbent import Incumbent
from desuite.trimloss.model.instance import Cutting, Instance, round_up
from desuite.trimloss.model.layouts import Reel, best_layout

from .small_orders import brute_force, planted, random_problem, seeds


class Countdown(Deadline):
    """A deadline that expires once it has been asked so many times."""

    def __init__(self, looks):
        super().__init__()
        self.looks = looks

    @property
    def expired(self):
        self.looks -= 1
        return self.looks < 0


def incumbent_of(pairs, stocks, **rules):
    return Incumbent(Instance.of(Problem([Order(*p) for p in pairs], stocks, Rules(**rules))))


def assert_sound(incumbent):
    """Under no limit on patterns does a bound pass the cheapest plan."""
    for patterns, material in brute_force(incumbent.instance.problem).items():
        assert incumbent.materials[: patterns + 1].min() <= material + 1e-9


def relax_run_lengths(incumbent, deadline=None):
    lp = run_lengths.RunLengthRelaxation(incumbent.instance)
    run_lengths.raise_bounds(incumbent, lp, deadline or Deadline())
    return lp


@pytest.mark.parametrize("seed", seeds(200))
def test_the_plain_bounds_hold_wherever_the_time_runs_out(seed):
    instance = Instance.of(random_problem(seed))
    for looks in (0, 2, 4, math.inf):
        incumbent = Incumbent(instance)
        incumbent.price(Relaxation(instance).solve(Countdown(looks)))
        assert_sound(incumbent)


@pytest.mark.parametrize("seed", seeds(200))
def test_any_values_for_the_pieces_give_a_bound(seed):
    instance, rng = Instance.of(random_problem(seed)), np.random.default_rng(seed)
    incumbent = Incumbent(instance)
    for _ in range(5):
        piece, best = rng.uniform(-0.3, 1, len(instance.size)), np.full(len(instance.room), -np.inf)
        for stock, reel in instance.reels.items():
            best[stock] = best_layout(instance.size, piece, instance.across, reel, 10**6).bound
        incumbent.price(Duals.at(instance, piece, rng.uniform(0, 0.5), best))
    assert_sound(incumbent)


@pytest.mark.parametrize("seed", seeds(200))
def test_the_run_length_bound_holds_wherever_the_time_or_a_search_runs_out(seed, monkeypatch):
    instance = Instance.of(random_problem(seed))
    for looks in (3, 8, 20, math.inf):
        if looks == 20:
            monkeypatch.setattr(run_lengths, "QUICK", Effort(cells=3, nodes=2))
        incumbent = Incumbent(instance)
        lp = relax_run_lengths(incumbent, Countdown(looks))
        assert_sound(incumbent)
    for patterns in range(1, min(instance.max_patterns, 4) + 1):
        incumbent.prove_each(lp.solve(patterns, Deadline()))
    assert_sound(incumbent)


@pytest.mark.parametrize("seed", seeds(200))
def test_the_run_length_bound_holds_for_duals_that_are_off(seed, monkeypatch):
    solve, rng = run_lengths.Master.solve, np.random.default_rng(seed)

    def inaccurate(master, deadline):
        solved = solve(master, deadline)
        master.duals = master.duals + rng.normal(0, 1, len(master.duals)) * (
            rng.random(len(master.duals)) < 0.1
        )
        return solved

    monkeypatch.setattr(run_lengths.Master, "solve", inaccurate)
    incumbent = Incumbent(Instance.of(random_problem(seed)))
    relax_run_lengths(incumbent)
    assert_sound(incumbent)


@pytest.mark.parametrize("seed", seeds(40))
def test_no_one_dual_of_either_sign_overcharges_a_known_plan(seed):
    known = planted(seed)
    instance = Instance.of(known.problem)
    lp, widths = run_lengths.RunLengthRelaxation(instance), [s.width for s in known.problem.stocks]
    stock, runs = np.array([(widths.index(p.stock_width), p.runs) for p in known.patterns]).T
    made = runs[:, None] * [[p.cuts.count(w) for w in instance.widths] for p in known.patterns]
    rows = np.eye(len(lp._master.duals))
    for duals in (*rows, *-rows):
        worth, rates, income = lp._values(duals)
        values = made @ worth.each + lp._counted(made) @ np.append(worth.needed, worth.parts)
        assert income - (values - rates[stock] * runs).sum() <= float(known.cost) + 1e-9


def test_the_cost_of_surplus_is_not_taken_for_reels():
    incumbent = incumbent_of(
        [(5, 1)], [10], max_trim=0, surplus_cost=10, max_runs=1, max_patterns=1, min_reels=1
    )
    incumbent.price(Relaxation(incumbent.instance).solve(Deadline()))
    assert incumbent.bound == pytest.approx(11)


@pytest.mark.parametrize(("name", "bound"), [("ali-1", 19.6), ("ali-2", 8.6), ("ali-3", 10.3)])
def test_the_run_length_bound_alone_reaches_the_optima_of_the_thesis(name, bound):
    incumbent = Incumbent(Instance.of(read_orders(f"sample:{name}").problem))
    assert incumbent.bound < bound - 0.1
    relax_run_lengths(incumbent)
    assert incumbent.bound == pytest.approx(bound)


@pytest.mark.parametrize(
    ("pairs", "stocks", "rules", "bound"),
    [
        ([(5, 9), (4, 1)], [10], {"setup_cost": 1}, 7),
        ([(5, 3)], [10], {"max_trim": 0, "surplus_cost": 2, "setup_cost": 1}, 5),
        ([(5, 3)], [10], {"min_reels": 3, "setup_cost": 1}, 4),
        ([(5, 8)], [Stock(10, 1, 2), Stock(10, 3)], {"setup_cost": 1}, 10),
        ([(5, 5)], [10], {"min_runs": 2, "overrun": 0}, 5),
        ([(5, 3)], [10], {"max_trim": 0, "overrun": 0, "setup_cost": 1}, math.inf),
    ],
)
def test_the_run_length_bound_sees_each_rule(pairs, stocks, rules, bound):
    relax_run_lengths(incumbent := incumbent_of(pairs, stocks, **rules))
    assert incumbent.bound == pytest.approx(bound)


def test_the_run_length_bound_is_left_out_where_it_is_too_dear():
    assert run_lengths.is_affordable(incumbent_of([(3, 500), (4, 70)], [10]).instance)
    assert not run_lengths.is_affordable(incumbent_of([(3, 10**7), (4, 70)], [10]).instance)
    many = incumbent_of([(100 + n, 5) for n in range(500)], [1000])
    assert not run_lengths.is_affordable(many.instance)


@pytest.mark.parametrize("seed", seeds(60))
def test_the_best_pattern_of_a_run_length_is_found_and_any_effort_bounds_it(seed):
    rng = np.random.default_rng(seed)
    size, across = np.sort(rng.integers(30, 200, 4))[::-1].copy(), rng.integers(1, 4, 4)
    least, runs = rng.integers(1, 12, 4), np.arange(2, 8)
    most = least + rng.choice([0, 3, 99], 4)
    each, needed, parts = -0.3 * rng.random(4), rng.random(4), rng.random((4, 2))
    worth = Worth(size, across, least, most, 2, True, each, needed, parts)
    reel = Reel(400, int(rng.choice([0, 300, 380])), int(rng.integers(2, 7)))
    every = np.array(list(itertools.product(*map(range, across + 1))))
    every = every[(max(reel.floor, 1) <= every @ size) & (every @ size <= reel.room)]
    made = every[every.sum(axis=1) <= reel.pieces] * runs[:, None, None]
    counted = np.minimum(made, least)
    cuts = ((counted[..., None] * [1, 2] // least[:, None] + 1) * parts).sum(axis=-1)
    values = (each * made + needed * counted + cuts * (made > 0)).sum(axis=-1)
    allowed = (made <= most) & ((made >= least) | (made == 0) | (most - made >= 2))
    best = np.where(allowed.all(axis=-1), values, -9).max(axis=1, initial=-9)
    for cells, nodes in itertools.product((7, 50, 500), (1, 5, 10**6)):
        layouts, bounds = np.zeros((len(runs), 4), np.int64), np.zeros(len(runs))
        best_patterns(worth, reel, Effort(cells, nodes), runs, np.full(6, -9.0), layouts, bounds)
        assert bounds == pytest.approx(best) if nodes > 5 else (bounds >= best - 1e-9).all()


@pytest.mark.parametrize(
    ("pairs", "rules", "patterns"),
    [
        ([(6, 1), (7, 1), (8, 1)], {}, 3),
        ([(4, 9), (3, 9), (5, 9)], {}, 2),
        ([(1, 1), (2, 1), (3, 1)], {"max_pieces": 1}, 3),
        ([(5, 20)], {"max_runs": (4, 3, 2)}, 4),
        ([(5, 1)], {"max_runs": 2, "min_reels": 5}, 3),
    ],
)
def test_the_fewest_patterns_are_counted_by_each_rule(pairs, rules, patterns):
    assert fewest_patterns(incumbent_of(pairs, [10], **rules).instance) == patterns


@pytest.mark.parametrize(
    ("bound", "grain", "rounded"),
    [
        (0.1 + 0.2, 0.1, 0.3),
        (7.001, 1, 8),
        (7 + 1e-9, 1, 7),
        (1e9 + 0.01, 1, 1e9),
        (-2.5, 1, 0),
        (math.inf, 1, math.inf),
    ],
)
def test_a_bound_is_rounded_up_unless_only_rounding_lifts_it(bound, grain, rounded):
    assert round_up(bound, grain) == pytest.approx(rounded, rel=1e-14)


def test_a_bound_on_the_whole_cost_is_not_lifted_by_the_rounding_of_dear_setups():
    incumbent = incumbent_of([(5, 2)], [10], reel_cost="0.001", setup_cost=10**9)
    incumbent.prove(10**9 + 0.001)
    assert incumbent.materials[1] == pytest.approx(0.001)


@pytest.mark.parametrize("setup", [0, 1])
def test_a_better_plan_may_lose_the_whole_gap_in_one_layout(setup, monkeypatch):
    """By width, these orders need 1.4 reels. Both plans of two lose at least 0.5 in one reel."""
    monkeypatch.setattr(milp, "FEW_PATTERNS", 0)
    incumbent = incumbent_of([(5, 2), (4, 1)], [10], overrun=0, setup_cost=(setup, 0))
    incumbent.offer(Cutting(np.array([0, 0]), np.eye(2, dtype=np.int64), np.array([2, 1])), "de")
    budget = Budget(Deadline())
    milp.solve(incumbent, milp.complete_model(incumbent, budget), budget, "exact", complete=True)
    assert (incumbent.cost, incumbent.settled) == (2 + setup, True)
