"""Each bound alone, so that no other solver can make up for it: never too high, and not weak."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from desuite.core.clock import Deadline
from desuite.trimloss import Order, Problem, Rules, Stock, read_orders
from desuite.trimloss.exact import milp, run_lengths, simplex
from desuite.trimloss.exact.pricing import Effort, search_patterns
from desuite.trimloss.exact.relaxation import Relaxation
from desuite.trimloss.exact.rows import KINDS, Rest
from desuite.trimloss.exact.run_lengths import Start
from desuite.trimloss.model.bounds import fewest_patterns
from desuite.trimloss.model.budget import Budget
from desuite.trimloss.model.duals import Duals
from desuite.trimloss.model.incumbent import Incumbent
from desuite.trimloss.model.instance import Cutting, Instance, round_up
from desuite.trimloss.model.layouts import best_layout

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
    run_lengths.raise_bounds(incumbent, deadline or Deadline())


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
        relax_run_lengths(incumbent, Countdown(looks))
        assert_sound(incumbent)


@pytest.mark.parametrize("seed", seeds(200))
def test_the_run_length_bound_holds_for_duals_that_are_off(seed):
    problem, rng = random_problem(seed), np.random.default_rng(seed)
    instance, cheapest = Instance.of(problem), brute_force(problem)
    for patterns in sorted(cheapest)[:3]:
        lp = run_lengths.RunLengthRelaxation(instance, patterns)
        none = lp.taken(0)
        lp.solve(Start(none), lambda _: False, Deadline())
        for duals in [lp.proof.duals] * 6:
            noise = rng.normal(0, 1, len(duals)) * (rng.random(len(duals)) < 0.1)
            lp.solve(Start(none, duals + noise), lambda _: True, Deadline())
        assert lp.proof.bound <= cheapest[patterns] + 1e-9


@pytest.mark.parametrize("seed", seeds(40))
def test_no_one_dual_of_either_sign_overcharges_a_known_plan(seed):
    known = planted(seed)
    instance, longest = Instance.of(known.problem), max(p.runs for p in known.patterns)
    instance = replace(instance, run_limits=np.minimum(instance.run_limits, longest))
    led = longest <= instance.longest_run
    lp = run_lengths.RunLengthRelaxation(instance, len(known.patterns), led=led)
    none, rows = lp.taken(0), 30 * np.eye(len(lp.proof.duals))
    for duals in (*rows, *-rows):
        lp.solve(Start(none, duals), lambda _: True, Deadline())
    lp.solve(Start(none), lambda _: False, Deadline())
    assert lp.value - 1e-3 <= lp.proof.bound <= float(known.cost) + 1e-9


@pytest.mark.parametrize("seed", seeds(30))
def test_the_tableau_reaches_the_optimum_that_highs_finds(seed):
    rng = np.random.default_rng(seed)
    amounts, penalties = rng.integers(-2, 4, 8) * 1.0, rng.choice([0.3, 50], 8)
    columns, costs = rng.integers(-1, 3, (40, 8)) * 1.0, rng.integers(0, 4, 40) * 1.0
    tableau = simplex.Tableau.of(amounts, penalties, more=10)
    for _ in range(10):
        for cost, column in zip(costs, columns, strict=True):
            simplex.add_column(tableau, cost, column)
            pivots = simplex.optimise(tableau, 100)
    best = linprog(np.append(costs, penalties), -np.vstack([columns, np.eye(8)]).T, -amounts)
    duals = [simplex.dual(tableau, row) for row in range(8)]
    assert (pivots, amounts @ duals) == (0, pytest.approx(best.fun, abs=1e-5))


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
    most, floor, pieces = least + rng.choice([0, 3, 99], 4), rng.choice([0, 300, 380]), seed % 5 + 2
    stock = np.array([400]), np.array([floor]), np.array([0.5]), np.array([99]), np.array([0])
    rest = Rest(size, across, least, most, *stock, pieces, 2, 7, True)
    own = np.zeros((4, KINDS))
    own[:, :3], own[:, -2:] = rng.random((4, 3)), 0.15 * rng.random((4, 2))
    duals = np.append(own, [0.25, 0.5, 0, 0])
    every = np.array(list(itertools.product(*map(range, across + 1))))
    every = every[(max(floor, 1) <= every @ size) & (every @ size <= 400)]
    made = every[every.sum(axis=1) <= pieces] * runs[:, None, None]
    counted = np.minimum(made, least)
    cuts = ((counted[..., None] * [1, 2] // least[:, None] + 1) * own[:, 1:3]).sum(axis=-1)
    values = own[:, 0] * counted + cuts * (made > 0) - own[:, -2:].sum(axis=1) * made
    allowed = (made <= most) & ((made >= least) | (made == 0) | (most - made >= 2))
    profits = np.where(allowed.all(axis=-1), values.sum(axis=-1) - 0.25 * runs[:, None], -99)
    best = profits.max(axis=1, initial=-99)
    for cells, nodes in itertools.product((7, 50, 500), (1, 5, 10**6)):
        patterns, bounds = np.zeros((len(runs), 6), np.int64), np.full(len(runs), -99.0)
        patterns[:, -1], effort = runs, Effort(cells, nodes)
        search_patterns(rest, duals, effort, patterns, bounds, patterns[:0])
        assert bounds == pytest.approx(best) if nodes > 5 else (bounds >= best - 1e-9).all()
        above = (profits[0] > best[0] - 3.3).sum() * (best[0] > -99)
        listed, threshold = np.zeros((4, 4), np.int64), np.array([best[0] - 3.3])
        count = search_patterns(rest, duals, effort, patterns[:1], threshold, listed)
        assert count == (above if above <= 4 else -1) or (count == -1 and nodes <= 5)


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
def test_a_better_plan_may_lose_the_whole_gap_in_one_layout(setup):
    """By width, these orders need 1.4 reels. Both plans of two lose at least 0.5 in one reel."""
    incumbent = incumbent_of([(5, 2), (4, 1)], [10], overrun=0, setup_cost=(setup, 0))
    incumbent.offer(Cutting(np.array([0, 0]), np.eye(2, dtype=np.int64), np.array([2, 1])), "de")
    budget = Budget(Deadline())
    milp.solve(incumbent, milp.complete_model(incumbent, budget), budget, "exact", complete=True)
    assert (incumbent.cost, incumbent.settled) == (2 + setup, True)
