import numpy as np
import pytest

from desuite.core import EDEVNS, InputError, minimize
from desuite.core.algorithms import ede_vns
from desuite.core.clock import Deadline
from desuite.core.population import scored
from desuite.core.run import Run
from desuite.core.space import Space
from desuite.datasets.suites import load_problem


@pytest.fixture
def run():
    space, rng = Space.of([(-1000, 1000)] * 2), np.random.default_rng(1)
    return Run(space, rng, 1000, Deadline(), False, np.empty((0, 2)), False, 1e-4)


def valued(x, f):
    none = np.empty((len(x), 0))
    return scored(np.array(x, dtype=float), np.array(f, dtype=float), none, none, 0.0)


def test_the_five_mutations_by_hand(run):
    members = valued([[0], [10], [20], [40], [80]], [5, 4, 3, 2, 1])
    rows, mates = np.zeros(5, dtype=np.int64), np.tile([1, 2, 3, 4], (5, 1))
    points = ede_vns.mutants(run, members, rows, mates, np.arange(5), np.full(5, 0.5)).ravel()
    assert points[:4].tolist() == [10 - 10, 80 - 10, 20 - 15, 40 + 5]
    assert 0 - 10 < points[4] < 10 - 10


def test_opposites_mirror_each_point_through_one_factor(run):
    points = np.array([[1.0, 10.0], [3.0, 30.0], [2.0, 25.0]])
    factors = (ede_vns.generalised_opposites(run, points) + points) / [4, 40]
    assert factors[:, 0] == pytest.approx(factors[:, 1])
    assert ((factors >= 0) & (factors <= 1)).all()


def test_injection_favours_the_better_member(run):
    members, trials = valued([[1, 1], [2, 2]], [9, 0]), np.zeros((4000, 2))
    rows, points = ede_vns.inject(run, members, trials, 0.25)
    assert len(rows) == pytest.approx(4000 * (1 - 0.75**2), rel=0.05)
    assert (points == 2).sum() / (points > 0).sum() == pytest.approx(0.75, abs=0.03)
    assert not trials.any()


def test_a_descent_returns_to_its_first_mutation_after_a_gain(run, monkeypatch):
    algorithm = EDEVNS(population_size=5, injection_rate=0)
    start = algorithm.start(run)
    points = start.send(valued(next(start), [10] * 5))
    with pytest.raises(StopIteration) as done:
        start.send(valued(points, [11] * 5))
    state = done.value.value
    state.strategies[:] = range(5)

    used, mutants = [], ede_vns.mutants
    monkeypatch.setattr(ede_vns, "mutants", lambda *a: used.append(a[4].tolist()) or mutants(*a))
    step = algorithm.step(run, state)
    points = next(step)
    for values in ([11, 11, 9, 11, 12], [8, 11, 11, 11], [11, 11]):
        points = step.send(valued(points, values))
    with pytest.raises(StopIteration):
        step.send(valued(points, [11]))
    assert used == [[0, 1, 2, 3, 4], [1, 0, 2, 2], [0, 3], [1]]
    assert state.population.f.tolist() == [8, 10, 9, 10, 10]


def test_solves_a_problem_with_an_equality():
    problem = load_problem("cec2006/g11")
    arguments = problem.arguments | {"target": problem.target, "max_evals": 40_000, "seed": 1}
    assert minimize(algorithm="ede-vns", **arguments).success


def state_after(algorithm, generations, run_in, answer):
    run = run_in(2, max_evals=10_000)
    state, _ = answer(algorithm.start(run), lambda x: (x**2).sum(axis=1))
    for _ in range(generations):
        answer(algorithm.step(run, state), lambda x: (x**2).sum(axis=1))
    return state


def test_fixed_control_never_changes_the_settings(run_in, answer):
    fixed = state_after(EDEVNS(control="fixed"), 5, run_in, answer).settings
    assert (set(fixed.scale), set(fixed.crossover_rate)) == ({0.7}, {0.9})
    assert len(set(state_after(EDEVNS(), 5, run_in, answer).settings.crossover_rate)) > 5


@pytest.mark.parametrize(("number", "used"), [(1, {0}), (5, {4}), (None, {0, 1, 2, 3, 4})])
def test_one_strategy_can_serve_all_members(run_in, answer, number, used):
    assert set(state_after(EDEVNS(strategy=number), 1, run_in, answer).strategies) == used


@pytest.mark.parametrize("number", [0, 6, 1.5])
def test_there_are_five_strategies(number):
    with pytest.raises(InputError, match="strategy must be"):
        EDEVNS(strategy=number)
