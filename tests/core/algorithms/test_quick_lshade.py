"""The compiled L-SHADE of the portfolio does what the plain one does."""

import copy

import numpy as np
import pytest
from scipy.stats import ks_2samp

from desuite.core import LSHADE
from desuite.core.portfolio.quick_lshade import QuickLSHADE, with_beaten


@pytest.mark.parametrize("seed", range(20))
def test_both_learn_the_same_from_a_generation(run_in, points, seed):
    rng = np.random.default_rng(seed)
    levels = [0.0, 1.0, 2.5, np.inf]
    parents, trials = (
        points(rng.random(4), rng.choice(levels, 4), rng.choice([0, 0, 0, 1.5], 4)) for _ in "ab"
    )
    scale, rate = rng.uniform(0.1, 1, 4), rng.choice([0, 0, 0.3, 0.9], 4)
    plain = LSHADE().state_of(parents)
    quick = copy.deepcopy(plain)
    LSHADE()._learn(run_in(1), plain, trials, scale, rate)
    QuickLSHADE()._learn(run_in(1), quick, trials, scale, rate)
    assert (quick.slot, quick.archive.tolist()) == (plain.slot, plain.archive.tolist())
    assert [*quick.scales, *quick.rates] == pytest.approx([*plain.scales, *plain.rates])


def test_a_full_archive_drops_old_and_new_rows_alike():
    archive, parents = np.arange(4.0)[:, None], np.arange(4.0, 8)[:, None]
    gained = np.array([1.0, 0, -1, 2])
    kept = [with_beaten(archive, parents, gained, 3, key).ravel() for key in range(2000)]
    assert {len(set(rows)) for rows in kept} == {3}
    shares = np.bincount(np.concatenate(kept).astype(int)) / len(kept)
    assert shares == pytest.approx([0.5, 0.5, 0.5, 0.5, 0.5, 0, 0, 0.5], abs=0.05)


def test_both_breed_trials_of_the_same_distribution(run_in, points):
    run, x = run_in(1), np.array([-0.9, -0.2, 0.1, 0.3, 0.95])
    x = run.space.low + (x + 1) / 2 * (run.space.high - run.space.low)
    state = LSHADE().state_of(points(x, [3, 1, 0, 2, 4]))
    state.archive = state.population.x[:2] / 2
    plain, quick = (
        np.hstack([each._breed(run, state, 2)[0] for _ in range(3000)])
        for each in (LSHADE(), QuickLSHADE())
    )
    assert max(ks_2samp(*pair).statistic for pair in zip(plain, quick, strict=True)) < 0.05
