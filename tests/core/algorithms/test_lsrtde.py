import numpy as np
import pytest

from desuite.core import LSRTDE, InputError, minimize
from desuite.core.algorithms import lsrtde


@pytest.fixture
def bred(run_in, points, monkeypatch):
    """The donors and scales of a generation of 2,000 members, whose rows are in order of merit."""

    def breed(success_rate):
        monkeypatch.setattr(lsrtde, "mutate", lambda _, *settings: settings)
        monkeypatch.setattr(lsrtde, "cross", lambda _, settings, *__: settings)
        state = LSRTDE().state_of(points(range(2000), range(2000)))
        state.success_rate = success_rate
        return next(LSRTDE().evolve(run_in(1), state))

    return breed


@pytest.mark.parametrize(("success_rate", "scale", "elite"), [(0, 0.4, 1400), (0.4, 0.641, 85)])
def test_success_makes_steps_longer_and_greedier(bred, success_rate, scale, elite):
    donors, scales = bred(success_rate)
    assert (scales.mean(), scales.std()) == pytest.approx((scale, 0.02), abs=0.002)
    assert donors[:, 2].max() - 2000 == pytest.approx(elite - 1, rel=0.01)


def test_one_donor_is_new_and_chosen_by_rank_and_the_other_is_any_of_the_best(bred):
    *_, pbest, _, r1, r2 = bred(0.1)[0].T
    assert (r1 < 1000).mean() == pytest.approx(1 / (1 + np.exp(-1.5)), abs=0.03)
    assert r1.max() < 2000 <= r2.min() and r2.mean() == pytest.approx(3000, abs=50)
    assert (r2 != pbest).all()


def test_successes_enter_both_populations_and_teach_the_memory(run_in, points, answer, monkeypatch):
    trials = np.array([[1.0, 0], [2, 2], [3, 3], [4, 4]])  # the first changes half of its values
    monkeypatch.setattr(lsrtde, "cross", lambda *_: trials)
    state = LSRTDE().state_of(points(np.zeros((4, 2)), [5] * 4))
    state.oldest = 3
    answer(LSRTDE().evolve(run_in(2), state), lambda x: [2, 4, 6, 5])
    assert state.newest.f.tolist() == [4, 5, 5, 2] and state.newest.x[1, 0] == 4
    assert state.population.f.tolist() == [2, 4, 5, 5]
    assert (state.success_rate, state.oldest, state.slot) == (0.75, 2, 1)
    assert state.rates == pytest.approx([(1 + (3 * 0.25 + 1) / (3 * 0.5 + 1)) / 2, 1, 1, 1, 1])


def test_shrinking_drops_the_worst_and_keeps_the_ring_in_order(points):
    state = LSRTDE().state_of(points(range(8), range(8)))
    state.newest = points(range(8), [7, 1, 6, 2, 5, 3, 4, 0])
    LSRTDE().shrink(state, 0.5)
    assert state.newest.f.tolist() == [1, 2, 5, 3, 4, 0]
    assert state.population.f.tolist() == [0, 1, 2, 3, 4, 5]


def test_solves_a_rotated_valley():
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(8, 8)))[0] * np.logspace(0, 3, 8)
    options = {"vectorized": True, "max_evals": 50_000, "target": 1e-8, "seed": 1}
    assert minimize(
        lambda p: (((p - 1) @ turn) ** 2).sum(1), [(-5, 5)] * 8, "lsrtde", **options
    ).success


@pytest.mark.parametrize("bad", [{"population_size": 3}, {"memory_size": 0}])
def test_refuses_bad_parameters(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        LSRTDE(**bad)
