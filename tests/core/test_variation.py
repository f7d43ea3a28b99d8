"""Mutation, crossover, bound repair, selection and updating."""

import re

import numpy as np
import pytest
from scipy.stats import ks_2samp

from desuite.core import DE, Choice, InputError, Optimizer, Real, minimize
from desuite.core.operators.bounds import repair_bounds, repair_code
from desuite.core.operators.generation import independent_batches
from desuite.core.operators.mutation import pick_others
from desuite.core.operators.pbest import draw_rates, draw_scales
from desuite.core.operators.selection import select
from desuite.core.operators.strategies import MUTATIONS, STRATEGIES, strategy_named
from desuite.core.operators.variation import breed, cross
from desuite.core.population import FEW, Population, scored, unconstrained
from desuite.core.portfolio.quick_lshade import draw_settings


def new_run(dimension=1, **options):
    return Optimizer([(-1e6, 1e6)] * dimension, seed=1, **options)._run


def population_of(x, f, g=None):
    x, empty = np.array(x, dtype=float).reshape(len(f), -1), np.empty((len(f), 0))
    g = empty if g is None else np.array(g, dtype=float)[:, None]
    return scored(x, np.array(f, dtype=float), g, empty, 0.0)


@pytest.mark.parametrize(("name", "formula"), MUTATIONS.items())
def test_the_kernel_computes_each_formula(name, formula):
    x = 3.0 ** np.arange(9)
    population = population_of(x, [1, 2, 3, 4, 5, 6, 7, 8, 0])  # only row 8 beats row 0
    members = {"current": x[0], "best": x[8], "better": x[8], **{f"r{k}": x[k] for k in range(8)}}
    expected = eval(re.sub(r"F\(", "0.25 * (", formula), members)
    strategy, picks = strategy_named(f"{name}/bin"), np.arange(1, 8)[None]
    trial = breed(new_run(), population, strategy, 0.25, 1, targets=np.array([0]), picks=picks)
    assert trial.item() == expected


def test_names_and_aliases():
    def same(one, other):
        return repr(strategy_named(one)) == repr(strategy_named(other))

    assert len({repr(strategy_named(name)) for name in STRATEGIES}) == 40
    assert same("randtobest1exp", "rand-repeated-to-best/1/exp")
    assert same("DE/rand & current to best/1/bin", "V11")
    assert same("V40", "best/3/exp")
    with pytest.raises(InputError, match="did you mean 'rand/1/bin'"):
        DE(strategy="rand/1/bn")
    with pytest.raises(InputError, match="at least 8"):
        DE(strategy="rand/3/bin", population_size=7)


def test_the_tournament_makes_the_best_of_three_the_base():
    population = population_of([0, 10, 100, 1000], [0, 3, 1, 2])
    options = {"targets": np.array([0]), "picks": np.array([[1, 2, 3]])}
    trial = breed(new_run(), population, strategy_named("tournament/1/bin"), 0.5, 1, **options)
    assert trial.item() == 100 + 0.5 * (10 - 1000)


def test_picks_are_distinct_and_uniform():
    picks = pick_others(new_run(), 5, np.full(8000, 2), 3)
    assert all(len({2, *row}) == 4 for row in picks.tolist())
    for column in picks.T:
        assert np.bincount(column) == pytest.approx([2000, 2000, 0, 2000, 2000], rel=0.07)


def crossed(rate, exponential):
    targets = np.zeros(5000, dtype=np.int64)
    mutants, parents = np.ones((5000, 10)), np.zeros((1, 10))
    return cross(new_run(10), mutants, parents, targets, rate, "clip", exponential)


@pytest.mark.parametrize("exponential", [False, True])
def test_crossover_keeps_from_one_to_all_mutant_values(exponential):
    assert (crossed(0.0, exponential).sum(axis=1) == 1).all()
    assert crossed(1.0, exponential).all()


def test_binomial_crossover_treats_variables_alike():
    assert crossed(0.3, False).mean(axis=0) == pytest.approx([0.1 + 0.9 * 0.3] * 10, abs=0.025)


def test_exponential_crossover_keeps_one_cyclic_run():
    trials = crossed(0.5, True)
    assert ((trials != np.roll(trials, 1, axis=1)).sum(axis=1) <= 2).all()
    assert trials.sum(axis=1).mean() == pytest.approx(2, abs=0.06)


def repaired(rule, values):
    trials, ones = np.array([values], dtype=float), np.ones(len(values))
    repair_bounds(trials, 4 * ones[None], np.array([0]), 0 * ones, 10 * ones, repair_code(rule), 1)
    return trials[0]


@pytest.mark.parametrize(
    ("rule", "expected"), [("clip", [0, 5, 10]), ("reflect", [2, 5, 7]), ("midpoint", [2, 5, 7])]
)
def test_bound_repair(rule, expected):
    assert repaired(rule, [-2, 5, 13]).tolist() == expected


@pytest.mark.parametrize("rule", ["resample", "reflect"])
def test_far_strays_are_spread_over_the_box(rule):
    values = repaired(rule, [99] * 2000)
    assert np.histogram(values, 4, (0, 10))[0] == pytest.approx([500] * 4, rel=0.15)


def test_selection_follows_debs_rules():
    population = population_of([0] * 5, f=[5, 5, 0, 0, 5], g=[0, 0, 2, 2, 0])
    trials = population_of([1] * 5, f=[5, 0, 9, 9, np.nan], g=[-1, 1, 0, 1, 0])
    assert select(new_run(), population, trials).tolist() == [True, False, True, True, False]
    assert population.g.ravel().tolist() == [-1, 0, 0, 1, 0]


def test_unique_selection_refuses_a_point_that_is_held():
    population, trials = population_of([1, 2, 3], [1, 2, 3]), population_of([0, 0, 1], [0, 0, 1])
    select(new_run(unique=True), population, trials)
    assert population.x.ravel().tolist() == [0, 2, 1]


def test_a_batch_ends_where_a_trial_reads_one_of_its_targets():
    assert independent_batches(np.array([[3], [4], [1], [0], [3]])) == [0, 2, 4, 5]


def test_immediate_updating_uses_winners_at_once():
    """With F = 0 a trial is a copy of its donor, so the sequential result can be replayed."""
    algorithm = DE(population_size=30, scale=0, updating="immediate")
    optimizer = Optimizer([(0, 1)], algorithm, seed=1)
    members = optimizer.ask()[:, 0]
    optimizer.tell(members)
    row = 0
    for _ in range(12):
        trials = optimizer.ask()[:, 0]
        for trial in trials:
            assert trial in np.delete(members, row)
            members[row], row = min(members[row], trial), (row + 1) % 30
        optimizer.tell(trials)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_every_strategy_solves_a_shifted_sphere(strategy):
    algorithm = DE(strategy=strategy, population_size=50, scale=0.6)
    options = {"target": 1e-6, "vectorized": True, "seed": 1}
    assert minimize(lambda x: ((x - 3) ** 2).sum(1), [(-5, 5)] * 3, algorithm, **options).success


@pytest.mark.parametrize("algorithm", ["de", "jade", "lsrtde"])
def test_an_option_between_two_good_ones_is_not_favoured(algorithm):
    """The search soon holds only options 3 and 7. As numbers, their differences would give 5."""
    seen = []

    def cost(given):
        seen.append(given["kind"])
        return (given["kind"] not in (3, 7)) + given["size"] ** 2

    variables = {"kind": Choice(range(11)), "size": Real(-1, 1)}
    minimize(cost, variables, algorithm, max_evals=4000, seed=1)
    others = np.delete(np.bincount(seen[2000:]), [3, 7])
    assert len(others) == 9 and others.max() < 2 * others.mean() < 120


def test_settings_from_a_key_are_distributed_as_those_from_the_generator():
    rng, scales, rates = np.random.default_rng(1), np.array([0.05, 0.7]), np.array([0.2, 0.95])
    slots = rng.integers(2, size=20_000)
    usual = draw_scales(rng, scales[slots], 20_000), draw_rates(rng, rates[slots], 20_000)
    quick = draw_settings(scales, rates, 20_000, 1)
    assert all(ks_2samp(*pair).statistic < 0.02 for pair in zip(usual, quick, strict=True))
    assert np.corrcoef(*quick)[0, 1] == pytest.approx(np.corrcoef(*usual)[0, 1], abs=0.03)


@pytest.mark.parametrize("count", [1, 7, FEW, FEW + 1])
def test_a_ranking_follows_debs_rules_and_keeps_the_order_of_ties(count):
    rng, none = np.random.default_rng(count), np.empty((count, 0))
    f, violation = rng.choice([-np.inf, 0, 1, np.inf], count), rng.choice([0, 1, np.inf], count)
    points = Population(none, f, violation, none, none)
    assert points.ranking().tolist() == sorted(range(count), key=points.key)


@pytest.mark.parametrize("levels", [5, 10**9])
def test_many_feasible_points_keep_the_order_of_ties_too(levels):
    f = np.random.default_rng(1).integers(levels, size=500).astype(float)
    points = unconstrained(np.zeros((500, 1)), f)
    assert points.ranking().tolist() == sorted(range(500), key=points.key)
