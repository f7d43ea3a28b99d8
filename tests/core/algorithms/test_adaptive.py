"""jDE, JADE, and the ensembles SaDE, CoDE, EPSDE and EDE."""

import numpy as np
import pytest
from scipy.stats import cauchy

from desuite.core import EDE, EPSDE, JADE, JDE, CoDE, SaDE
from desuite.core.algorithm import State
from desuite.core.algorithms.jade import JADEState
from desuite.core.algorithms.sade import SaDEState
from desuite.core.operators import pbest
from desuite.core.operators.control import SelfAdaptation
from desuite.core.operators.ensemble import ROTATION_INVARIANT, breed_from_pool, deal


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def test_current_to_pbest_reads_the_archive_for_r2_only(run_in, points):
    # For the member at 0, with F = 0.5: (100 + r1 - r2) / 2, r1 in {10, 100}, r2 another or 1000.
    run, members, archive = run_in(1), points([0, 10, 100], [3, 2, 1]), np.array([[1000.0]])
    seen = {pbest.breed_to_pbest(run, members, archive, 1, 0.5, 1.0)[0, 0] for _ in range(60)}
    assert seen == {5, 95, -445, -400}


def test_the_archive_sheds_random_rows(rng):
    old, new = np.array([[1.0], [2.0]]), np.array([[3.0]])
    assert pbest.archived(rng, old, new, 3).ravel().tolist() == [1, 2, 3]
    assert {pbest.archived(rng, old, new, 2).sum() for _ in range(30)} == {3, 4, 5}


def test_scales_are_cauchy_redrawn_below_0_and_cut_at_1(rng):
    scales, law = pbest.draw_scales(rng, 0.2, 100_000), cauchy(0.2, 0.1)
    assert scales.min() > 0 and scales.max() == 1
    for level in (0.1, 0.3, 0.999):
        assert (scales > level).mean() == pytest.approx(law.sf(level) / law.sf(0), abs=0.005)


def test_the_lehmer_mean():
    assert pbest.lehmer_mean(np.array([0.2, 0.6])) == pytest.approx(0.4 / 0.8)
    assert pbest.lehmer_mean(np.array([0.2, 0.6]), np.array([3, 1])) == pytest.approx(0.48 / 1.2)


def test_jade_learns_from_strict_winners_only(run_in, points, answer, monkeypatch):
    module = "desuite.core.algorithms.jade"
    monkeypatch.setattr(f"{module}.draw_scales", lambda *_: np.array([0.3, 0.9, 0.1, 0.1]))
    monkeypatch.setattr(f"{module}.draw_rates", lambda *_: np.array([0.7, 0.9, 0.0, 0.0]))
    state = JADEState(points([1, 2, 3, 4], [5, 5, 5, 5]), np.empty((0, 1)))
    answer(JADE(population_size=4).step(run_in(1), state), lambda x: [4, 4, 5, 6])
    assert state.archive.ravel().tolist() == [1, 2]
    assert state.mean_scale == pytest.approx(0.9 * 0.5 + 0.1 * 0.9 / 1.2)
    assert state.mean_rate == pytest.approx(0.9 * 0.5 + 0.1 * 0.8)


def test_jade_draws_around_its_means_and_heads_for_its_elite(run_in, points, monkeypatch):
    monkeypatch.setattr("desuite.core.algorithms.jade.breed_to_pbest", lambda *given: given[2:])
    state = JADEState(points(range(400), range(400)), np.ones((3, 1)), 0.8, 0.3)
    archive, elite, scale, rate = next(JADE(population_size=400).step(run_in(1), state))
    assert (len(archive), elite) == (3, 20)
    assert (np.median(scale), rate.mean(), rate.std()) == pytest.approx((0.8, 0.3, 0.1), abs=0.03)


def test_self_adaptation_renews_each_setting_apart_and_in_its_range(rng):
    proposal = SelfAdaptation.start(20_000, 2, 2).propose(rng, 0.1)
    scale, rate = proposal.scale, proposal.crossover_rate
    assert ((scale < 2).mean(), (rate < 2).mean()) == pytest.approx((0.1, 0.1), abs=0.01)
    assert ((scale < 2) & (rate < 2)).mean() == pytest.approx(0.01, abs=0.005)
    assert np.quantile(scale[scale < 2], [0, 1]) == pytest.approx([0.1, 1], abs=0.01)
    assert np.quantile(rate[rate < 2], [0, 1]) == pytest.approx([0, 1], abs=0.01)


def test_jde_breeds_with_new_settings_and_only_winners_keep_them(run_in, answer):
    run, jde = run_in(50), JDE(renewal=1)
    state, _ = answer(jde.start(run), lambda x: np.ones(100))
    parents = state.population.x.copy()
    _, (trials,) = answer(jde.step(run, state), lambda x: [0] * 50 + [2] * 50)
    scale, rate = state.settings.scale, state.settings.crossover_rate
    assert (set(scale[50:]), set(rate[50:]), len(set(scale[:50]))) == ({0.5}, {0.9}, 50)
    assert np.corrcoef((trials != parents).mean(axis=1)[:50], rate[:50])[0, 1] > 0.9


@pytest.mark.parametrize(
    ("algorithm", "scales", "rates"),
    [(JDE(renewal=1), 100, 100), (EDE(), 5, 5), (EPSDE(population_size=200), 6, 9), (CoDE(), 2, 3)],
    ids=["jde", "ede", "epsde", "code"],
)
def test_trials_are_bred_with_the_variety_of_settings(
    algorithm, scales, rates, run_in, answer, monkeypatch
):
    def settings(*given, **_):
        return [each for each in given if isinstance(each, np.ndarray) and each.dtype == float]

    breeding = "breed" if isinstance(algorithm, JDE) else "breed_from_pool"
    monkeypatch.setattr(f"{algorithm.__module__}.{breeding}", settings)
    run = run_in(1)
    state, _ = answer(algorithm.start(run), lambda x: x[:, 0])
    scale, rate = next(algorithm.step(run, state))
    assert len(set(scale)) >= scales and len(set(rate)) >= rates


def test_each_trial_follows_its_own_strategy(run_in, points):
    # With F = 0, best/1 gives the best, and current-to-rand a point on the way to another member.
    members, choice = points(10 * np.eye(4), [1, 2, 3, 0]), np.array([0, 1, 0, 1, 1])
    pool, rates = ("best/1/bin", ROTATION_INVARIANT), np.array([1.0, 0, 1, 0, 0])
    trials = breed_from_pool(run_in(4), members, pool, choice, np.zeros(5), rates)
    assert trials[[0, 2]].tolist() == [[0, 0, 0, 10]] * 2
    for trial, target in zip(trials[[1, 3, 4]], [1, 3, 0], strict=True):
        assert trial[target] > 0 and np.count_nonzero(trial) == 2
        assert trial.sum() == pytest.approx(10)


def test_universal_sampling_gives_each_its_share(rng):
    hands = np.array([deal(rng, np.array([5.0, 0.0, 3.0, 2.0]), 10) for _ in range(40)])
    assert all(np.bincount(hand).tolist() == [5, 0, 3, 2] for hand in hands)
    assert set(hands[:, 0]) == {0, 2, 3}


def test_sade_learns_success_rates_and_median_crossover_rates(points):
    state = SaDEState(
        points([0], [0]),
        weights=np.ones(3),
        rate_centres=np.full(3, 0.5),
        choices=np.array([[0, 0, 1, 2], [0, 0, 1, 2]]),
        rates=np.array([[0.1, 0.9, 0.6, 0.3], [0.2, 0.7, 0.8, 0.3]]),
        wins=np.array([[1, 1, 1, 0], [1, 0, 1, 0]], dtype=bool),
    )
    state.learn()
    assert state.weights == pytest.approx([0.76, 1.01, 0.01])
    assert state.rate_centres == pytest.approx([0.2, 0.7, 0.5])


def test_sade_waits_for_a_full_learning_period(run_in, answer):
    run, sade = run_in(2), SaDE(learning_period=3)
    state, _ = answer(sade.start(run), lambda x: x[:, 0])
    learnt = []
    for _ in range(4):
        answer(sade.step(run, state), lambda x: x[:, 0])
        learnt.append(len(set(state.weights)) > 1)
    assert learnt == [False, False, False, True]


def test_sade_breeds_by_what_it_learnt_and_records_the_outcome(run_in, answer):
    run, sade = run_in(2), SaDE()
    state, _ = answer(sade.start(run), lambda x: np.ones(50))
    state.weights[:], state.rate_centres[:] = [4, 0, 1, 0], [0.2, 0.5, 0.8, 0.5]
    for _ in range(2):
        answer(sade.step(run, state), lambda x: [0] * 20 + [2] * 30)
    choice, rate = state.choices[1], state.rates[1]
    assert np.bincount(choice).tolist() == [40, 0, 10]
    assert (rate[choice == 0].mean(), rate[choice == 2].mean()) == pytest.approx(
        (0.2, 0.8), abs=0.1
    )
    assert state.wins[1].tolist() == [True] * 20 + [False] * 30


def test_code_keeps_the_best_of_a_members_three_trials(run_in, points, answer):
    state, values = State(points(range(6), [5] * 6)), np.full((3, 6), 9)
    values[:, :3] = [[1, 4, 4], [2, 2, 3], [3, 3, 0]]
    answer(CoDE(population_size=6).step(run_in(1), state), lambda x: values.ravel())
    assert state.population.f.tolist() == [1, 2, 0, 5, 5, 5]


def test_epsde_keeps_winning_combinations_and_passes_them_on(run_in, answer):
    run, epsde = run_in(1), EPSDE(population_size=200)
    state, _ = answer(epsde.start(run), lambda x: np.ones(200))
    winner = state.combinations[0]
    answer(epsde.step(run, state), lambda x: [0] + [2] * 199)
    assert state.combinations[0] == winner and state.wins.sum() == state.wins.flat[winner] == 1
    assert 99 <= (state.combinations == winner).sum() <= 102


def test_ede_draws_a_new_strategy_for_losers_only(run_in, answer):
    run, ede = run_in(1), EDE()
    state, _ = answer(ede.start(run), lambda x: np.ones(100))
    state.choice[:] = 0
    answer(ede.step(run, state), lambda x: [0] * 50 + [2] * 50)
    assert set(state.choice[:50]) == {0} and set(state.choice[50:]) == {0, 1, 2, 3}
    assert set(state.settings.scale[50:]) == {0.9} != set(state.settings.scale[:50])
