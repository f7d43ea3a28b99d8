import numba
import numpy as np
import pytest

from desuite.core.clock import Deadline
from desuite.knapsack import Problem, check_selection
from desuite.knapsack.model.instance import Instance
from desuite.knapsack.model.relaxation import Relaxation
from desuite.knapsack.search import simd
from desuite.knapsack.search.centre import Centre
from desuite.knapsack.search.core_items import Core
from desuite.knapsack.search.repair import drop_and_add, repair_trials
from desuite.knapsack.search.tables import Tables, new_choice


def test_lanes_saturate():
    @numba.njit
    def work(table):
        one, other = simd.load(table, 0), simd.load(table, 1)
        simd.store(table, 2, simd.plus(one, other))
        simd.store(table, 3, simd.minus(one, other))
        simd.store(table, 4, simd.barred(simd.minus(one, simd.spread(40_000))))
        simd.store(table, 5, simd.lesser(one, other))
        return simd.least(one)

    table = np.random.default_rng(1).integers(2**16, size=(6, simd.LANES), dtype=np.uint16)
    one, other = table[:2].astype(int)
    assert work(table) == one.min()
    assert (table[2] == np.minimum(one + other, simd.FULL)).all()
    assert (table[3] == np.maximum(one - other, 0)).all()
    assert (table[4] == simd.FULL * (one > 40_000)).all()
    assert (table[5] == np.minimum(one, other)).all()


def tables_of(weights, capacities, clashes=()):
    count, pairs = len(weights), np.zeros((len(weights),) * 2, dtype=bool)
    for a, b in clashes:
        pairs[a, b] = pairs[b, a] = True
    return Tables.of(
        np.ones(count, dtype=int),
        np.array(weights),
        np.array(capacities),
        np.ones(len(capacities)),
        np.zeros(count, dtype=bool),
        pairs,
        thresholds=np.full(count, 0.5),
        orders=np.arange(count)[None],
    )


def greedy(tables, chosen):
    choice = new_choice(tables)
    choice.chosen[:-1] = chosen
    choice.slack[:] -= choice.chosen @ tables.weights
    fits = drop_and_add(choice, tables, tables.orders[0])
    return fits, choice.chosen[:-1].astype(int).tolist()


def test_drop_and_add_by_hand():
    tables = tables_of([[4, 1], [3, 3], [1, 1], [5, 1]], [6, 5])
    assert greedy(tables, [1, 0, 0, 1]) == (True, [1, 0, 1, 0])
    assert greedy(tables_of([[2], [2], [2]], [4], [(0, 1)]), [0, 0, 0]) == (True, [1, 0, 1])


def test_the_repair_adds_an_item_that_makes_room():
    assert greedy(tables_of([[3], [-2], [-1]], [-3]), [1, 0, 0]) == (True, [0, 1, 1])
    assert not greedy(tables_of([[3], [-2], [-1]], [-4]), [1, 0, 0])[0]


def core_of(problem):
    instance = Instance.of(problem)
    relaxation = Relaxation.of(instance.program, Deadline())
    centre, rng = Centre.rounded(instance, relaxation), np.random.default_rng(1)
    return Core.of(centre, relaxation.margins, instance.tight_capacities, rng)


def repaired(core):
    """Some trials before and after their repair."""
    tables, rng = core.tables, np.random.default_rng(1)
    before = rng.random((100, len(tables.thresholds)))
    before[:2] = [[0], [1]]
    after = before.copy()
    repair_trials(after, rng.integers(2**62, size=100), tables)
    return before > tables.thresholds, after.astype(np.int64)


@pytest.mark.parametrize("spread", [0.001, 1, 5])
def test_trials_fit_even_where_16_bits_cannot_tell_the_items_apart(spread):
    numbers = (1e9 * np.random.default_rng(2).lognormal(0, spread, (6, 150))).astype(int) + 1
    core = core_of(Problem(numbers[0], numbers[1:], numbers[1:].sum(axis=1) // 3))
    _, after = repaired(core)
    assert set(after.ravel()) == {0, 1}
    assert (after @ core.tables.weights[:-1] <= core.tables.capacities).all()


def test_the_walk_improves_on_the_greedy_repair(correlated):
    core = core_of(correlated(200, 10))
    before, walked = repaired(core)
    values, only_greedy = core.tables.values[:-1], [greedy(core.tables, x)[1] for x in before]
    assert (walked @ values > only_greedy @ values).mean() > 0.8


@pytest.mark.parametrize("seed", range(3))
def test_every_repaired_trial_keeps_the_links(correlated, seed):
    rng = np.random.default_rng(seed)
    groups = rng.permutation(120).reshape(-1, 4).tolist()
    problem = correlated(
        120,
        3,
        seed,
        tightness=0.25,
        quantities=rng.integers(1, 5, 120),
        prerequisites=rng.integers(120, size=(60, 2)),
        exclusions=[pair for pair in rng.integers(120, size=(60, 2)) if pair[0] != pair[1]],
        one_of=groups[:10],
        exactly_one_of=groups[10:16],
    )
    core = core_of(problem)
    points = [core.point(chosen > 0) for chosen in repaired(core)[1]]
    assert core.tables.has_clashes
    assert len({x.tobytes() for x in points}) > 20
    faults = [check_selection(problem, *core.centre.instance.selection(x)).faults for x in points]
    assert all("above its capacity" in fault for each in faults for fault in each)
    assert faults.count(()) > 90
