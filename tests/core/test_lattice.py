"""Small spaces of whole numbers, whose valleys are narrower than the grid."""

import pickle

import numpy as np
import pytest

from desuite.core import Choice, Integer, Optimizer, minimize
from desuite.core.domain.coding import Coding
from desuite.core.portfolio.lattice import Lattice, has_lattice

TEETH = np.arange(14, 61)
GEARS = {"bounds": [(14, 60)] * 4, "integrality": True}


def mismatch(points):
    return np.abs(points[:, 0] * points[:, 1] / points[:, 2] / points[:, 3] - 1 / np.e**2)


@pytest.fixture
def searches(monkeypatch):
    """The searches of a lattice that have taken a step."""
    advance, searches = Lattice.advance, {}

    def watched(self, run, best):
        finished = yield from advance(self, run, best)
        searches[id(self)] = self
        return finished

    monkeypatch.setattr(Lattice, "advance", watched)
    return searches


def test_finds_the_best_of_five_million_ratios():
    products = np.unique(np.outer(TEETH, TEETH))
    least = np.abs(products[:, None] / products - 1 / np.e**2).min()
    options = GEARS | {"max_evals": 10_000, "target": least + 1e-12, "vectorized": True}
    assert sum(minimize(mismatch, seed=seed, **options).success for seed in range(5)) >= 4


def test_a_fixed_variable_stays_exact_and_no_point_is_tried_twice(searches):
    def checked(points):
        assert (points[:, 4] == 0.1).all() and (points[:, :4] >= 14).all()
        return mismatch(points)

    bounds, whole = [*GEARS["bounds"], (0.1, 0.1)], [1, 1, 1, 1, 0]
    options = {"max_evals": 6000, "revisit": True, "vectorized": True, "seed": 1}
    minimize(checked, bounds, integrality=whole, **options)
    (search,) = searches.values()
    assert len(np.unique(search.seen)) == len(search.seen) > 1000


def test_goes_on_bit_for_bit_from_a_pickle(searches):
    optimizer, twin = Optimizer(**GEARS, max_evals=5000, seed=1), None
    while not optimizer.done:
        optimizer.tell(mismatch(optimizer.ask()))
        if twin is None and any(len(search.seen) > 500 for search in searches.values()):
            twin = pickle.loads(pickle.dumps(optimizer))
    while not twin.done:
        twin.tell(mismatch(twin.ask()))
    assert twin.result().nit == optimizer.result().nit
    assert twin.result().history.tolist() == optimizer.result().history.tolist()


@pytest.mark.parametrize(
    ("variables", "served"),
    [
        ([Integer(1, 50)] * 4, True),
        ([Integer(1, 50)], False),
        ([Integer(1, 50)] * 7, False),
        ([Integer(0, 1)] * 20, False),
        ([Integer(1, 50), Integer(1, 50), (0, 1)], False),
        ([Integer(1, 50), Integer(1, 50), Choice(["a", "b", "c", "d", "e", "f"])], False),
    ],
)
def test_serves_only_small_spaces_of_ordered_whole_numbers(variables, served):
    space = Coding({f"x{k}": kind for k, kind in enumerate(variables)}).space
    assert has_lattice(space) == served
