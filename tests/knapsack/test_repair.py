import numba
import numpy as np
import pytest

from desuite.core.clock import Deadline
from desuite.knapsack import Problem
from desuite.knapsack.model.instance import Instance
from desuite.knapsack.model.relaxation import Relaxation
from desuite.knapsack.search import simd
from desuite.knapsack.search.core_items import Core
from desuite.knapsack.search.repair import drop_and_add, repair_trials


def test_lanes_saturate():
    @numba.njit
    def work(table):
        one, other = simd.load(table, 0), simd.load(table, 1)
        simd.store(table, 2, simd.plus(one, other))
        simd.store(table, 3, simd.minus(one, other))
        simd.store(table, 4, simd.barred(simd.minus(one, simd.spread(40_000))))
        return simd.least(one)

    table = np.random.default_rng(1).integers(2**16, size=(5, simd.LANES), dtype=np.uint16)
    one, other = table[:2].astype(int)
    assert work(table) == one.min()
    assert (table[2] == np.minimum(one + other, simd.FULL)).all()
    assert (table[3] == np.maximum(one - other, 0)).all()
    assert (table[4] == simd.FULL * (one > 40_000)).all()


def test_drop_and_add_by_hand():
    weights = np.array([[4, 1], [3, 3], [1, 1], [5, 1]])
    chosen, slack = np.array([True, False, False, True]), np.array([6 - 9, 5 - 2])
    drop_and_add(chosen, slack, weights, np.arange(4))
    assert (chosen.tolist(), slack.tolist()) == ([True, False, True, False], [1, 3])


def repaired(problem):
    """A core, and some trials before and after their repair."""
    instance, rng = Instance.of(problem), np.random.default_rng(1)
    tables = Core.of(instance, Relaxation.of(instance, Deadline()), 1, rng).tables
    before = rng.random((100, len(tables.thresholds)))
    before[:2] = [[0], [1]]
    after = before.copy()
    repair_trials(after, rng.integers(2**62, size=100), tables)
    return tables, before > tables.thresholds, after.astype(np.int64)


@pytest.mark.parametrize("spread", [0.001, 1, 5])
def test_trials_fit_even_where_16_bits_cannot_tell_the_items_apart(spread):
    numbers = (1e9 * np.random.default_rng(2).lognormal(0, spread, (6, 150))).astype(int) + 1
    tables, _, after = repaired(Problem(numbers[0], numbers[1:], numbers[1:].sum(axis=1) // 3))
    assert set(after.ravel()) == {0, 1}
    assert (after @ tables.weights[:-1] <= tables.capacities).all()


def test_the_walk_improves_on_the_greedy_repair(correlated):
    tables, greedy, walked = repaired(correlated(200, 10))
    for chosen in greedy:
        slack = tables.capacities - chosen @ tables.weights[:-1]
        drop_and_add(chosen, slack, tables.weights, tables.orders[0])
    assert (walked @ tables.values[:-1] > greedy @ tables.values[:-1]).mean() > 0.8
