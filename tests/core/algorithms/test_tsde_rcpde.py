import numpy as np
import pytest

from desuite.core import RCPDE, TSDE, InputError, minimize
from desuite.core.algorithms.rcpde import SETTINGS, STRATEGIES, RCPDEState
from desuite.core.algorithms.tsde import tournament_mutants
from desuite.core.clock import Deadline
from desuite.core.population import scored
from desuite.core.run import Run
from desuite.core.space import Space


def new_run(dimension, seed=0):
    space = Space.of([(-1e6, 1e6)] * dimension)
    rng, no_points = np.random.default_rng(seed), np.empty((0, dimension))
    return Run(space, rng, np.inf, Deadline(), False, no_points, False, 1e-4)


def evaluated(x, f):
    none = np.empty((len(x), 0))
    return scored(np.array(x, dtype=float), np.array(f, dtype=float), none, none, 0.0)


def sphere(points):
    return ((points - 1) ** 2).sum(axis=1)


def test_tournament_mutant_worked_by_hand():
    # Target 0 has three others, so both tournaments go to the best of them, at 100. With F = 0.5
    # the mutant is r1 + (100 - r1) / 2 + (100 - r2) / 2 = 100 + (r1 - r2) / 2.
    population = evaluated([[0], [10], [100], [1000]], [0, 2, 1, 3])
    mutants = tournament_mutants(new_run(1), population, np.zeros(200, dtype=np.int64), 0.5)
    assert set(mutants[:, 0]) == {55, 145, -350, 550, -395, 595}


def test_the_two_tournaments_are_apart_and_of_three():
    # With F = 1 and unit vectors the mutant is best1 + best2 - r2. Of five others the best wins a
    # tournament of three with chance 6/10, the next 3/10, the third 1/10; each is r2 with 1/5.
    population = evaluated(np.eye(6), range(6))
    mutants = tournament_mutants(new_run(6), population, np.full(20_000, 5), 1.0)
    assert mutants.mean(axis=0) == pytest.approx([1.0, 0.4, 0.0, -0.2, -0.2, 0], abs=0.02)
    assert ((mutants[:, 0] == 1) & (mutants[:, 1] == 1)).any()


def test_a_tournament_prefers_the_feasible():
    population = evaluated([[0], [10], [100], [1000]], [0, 2, 1, 3])
    population.violation[2] = 1.0
    mutants = tournament_mutants(new_run(1), population, np.zeros(200, dtype=np.int64), 1.0)
    assert set(mutants[:, 0]) == {20 - 10, 20 - 100, 20 - 1000}


def first_trials(name, setting, size=40, dimension=200):
    """RCPDE's trials when all members are unit vectors and use one strategy and setting."""
    population = evaluated(np.eye(size, dimension), range(size))
    state = RCPDEState(population, np.full(size, STRATEGIES.index(name)), np.full(size, setting))
    return next(RCPDE().step(new_run(dimension), state))


def test_rcpde_current_to_rand_worked_by_hand():
    # F = 0.8 and no crossover, though CR is 0.2: 0.2 current + 0.8 r1 + 0.8 r2 - 0.8 r3.
    trials = first_trials("current-to-rand/1", 1)
    assert np.diag(trials) == pytest.approx(0.2)
    for trial in trials:
        assert np.sort(trial[trial != 0]) == pytest.approx([-0.8, 0.2, 0.8, 0.8])


def test_rcpde_rand_to_best_repeats_its_base():
    # F = 0.5: r1 / 2 + best / 2 + r2 / 2 - r3 / 2. V9 would leave a whole r1.
    trials = first_trials("rand-repeated-to-best/1", 3)
    np.fill_diagonal(trials, 0)
    assert set(trials[:, 1:].ravel()) == {-0.5, 0, 0.5}
    assert np.median(trials[:, 0]) == 0.5


@pytest.mark.parametrize("name", ["rand/1", "rand/2", "tsde"])
@pytest.mark.parametrize("setting", range(4))
def test_rcpde_crosses_at_each_members_rate(name, setting):
    x = np.random.default_rng(1).normal(size=(40, 200))
    strategies, settings = np.full(40, STRATEGIES.index(name)), np.full(40, setting)
    trials = next(
        RCPDE().step(new_run(200), RCPDEState(evaluated(x, x[:, 0]), strategies, settings))
    )
    assert (trials != x).mean() == pytest.approx([0.1, 0.2, 0.5, 0.9][setting], abs=0.02)


def test_rcpde_redraws_for_losers_only():
    size = 200
    x = np.random.default_rng(1).normal(size=(size, 3))
    state = RCPDEState(evaluated(x, np.zeros(size)), np.full(size, 4), np.full(size, 2))
    step = RCPDE().step(new_run(3), state)
    trials = next(step)
    with pytest.raises(StopIteration):
        step.send(evaluated(trials, [0, 1] * (size // 2)))  # a tie wins
    assert set(state.strategy[::2]) == {4}
    assert set(state.setting[::2]) == {2}
    assert set(state.strategy[1::2]) == set(range(len(STRATEGIES)))
    assert set(state.setting[1::2]) == set(range(len(SETTINGS)))
    np.testing.assert_array_equal(state.population.x[::2], trials[::2])
    np.testing.assert_array_equal(state.population.x[1::2], x[1::2])


@pytest.mark.parametrize(
    ("algorithm", "printed"), [("tsde", 84), (TSDE(crossover="exp"), 129), ("rcpde", 121)]
)
def test_generations_on_the_sphere_are_near_those_of_tables_5_2_and_6_1(algorithm, printed):
    bounds = [(-5.12, 5.12)] * 10
    runs = [
        minimize(sphere, bounds, algorithm, target=1e-4, seed=seed, vectorized=True)
        for seed in range(5)
    ]
    assert np.mean([run.nit for run in runs]) == pytest.approx(printed, rel=0.25)


@pytest.mark.parametrize(
    "build",
    [
        lambda: TSDE(population_size=3),
        lambda: TSDE(tournament_size=0),
        lambda: TSDE(crossover="one-point"),
        lambda: RCPDE(population_size=5),
    ],
)
def test_bad_parameters_are_refused(build):
    with pytest.raises(InputError):
        build()
