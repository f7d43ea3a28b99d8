"""The search over layouts, on which every bound rests, against plain enumeration."""

import itertools

import numpy as np
import pytest

from desuite.trimloss.model.layouts import Reel, all_layouts, best_layout


def case(seed):
    rng = np.random.default_rng(seed)
    size, limit = np.sort(rng.integers(3, 20, 5))[::-1].copy(), rng.integers(0, 4, 5)
    reel = Reel(40, int(rng.choice([0, 30, 39])), int(rng.integers(2, 7)))
    every = np.array(list(itertools.product(*map(range, limit + 1))))
    used, pieces = every @ size, every.sum(axis=1)
    fitting = every[(used <= reel.room) & (used >= max(reel.floor, 1)) & (pieces <= reel.pieces)]
    return size, size * rng.uniform(-0.3, 1, 5), limit, reel, fitting


@pytest.mark.parametrize("seed", range(40))
def test_the_best_layout_is_found_and_a_search_cut_short_still_bounds_it(seed):
    *arguments, fitting = case(seed)
    best = (fitting @ arguments[1]).max(initial=-np.inf)
    assert best_layout(*arguments, nodes=10**6).bound == pytest.approx(best)
    assert best_layout(*arguments, nodes=2).bound >= best - 1e-9


@pytest.mark.parametrize("seed", range(40))
def test_all_layouts_above_a_value_are_listed_unless_they_are_too_many(seed):
    size, value, limit, reel, fitting = case(seed)
    wanted = sorted(fitting[fitting @ value > 2].tolist())
    assert sorted(all_layouts(size, value, limit, reel, 2.0, limit < 0, 999).tolist()) == wanted
    if len(wanted) > 2:
        assert all_layouts(size, value, limit, reel, 2.0, limit < 0, len(wanted) - 1) is None
