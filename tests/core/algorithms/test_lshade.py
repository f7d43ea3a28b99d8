import numpy as np
import pytest

from desuite.core import LSHADE, InputError, Optimizer, minimize
from desuite.core.algorithms import lshade


def rastrigin(points):
    moved = points - 1.3
    return (10 + moved**2 - 10 * np.cos(2 * np.pi * moved)).sum(axis=1)


def batch_sizes(optimizer):
    sizes = []
    while not optimizer.done:
        points = optimizer.ask()
        optimizer.tell(rastrigin(points))
        sizes.append(len(points))
    return np.array(sizes)


def test_solves_rastrigin_on_the_papers_budget():
    result = minimize(rastrigin, [(-5, 5)] * 10, "lshade", vectorized=True, target=1e-8, seed=1)
    assert result.success


def test_the_population_shrinks_in_line_with_the_budget():
    sizes = batch_sizes(Optimizer([(-5, 5)] * 5, "lshade", max_evals=5000, seed=1))
    due = 90 + (4 - 90) * np.cumsum(sizes) / 5000
    assert sizes[0] == 90
    assert np.abs(sizes[2:-1] - due[1:-2]).max() <= 0.5


@pytest.mark.parametrize(("variables", "budget", "size"), [(30, 1000, 50), (500, 10**7, 1800)])
def test_the_first_population_fits_the_budget_and_the_memory(variables, budget, size):
    assert len(Optimizer([(0, 1)] * variables, "lshade", max_evals=budget).ask()) == size


def test_the_memory_learns_that_variables_interact():
    """Only a high crossover rate gets down a rotated valley this fast."""
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(8, 8)))[0] * np.logspace(0, 2, 8)

    def valley(points):
        return (((points - 1) @ turn) ** 2).sum(axis=1)

    result = minimize(valley, [(-5, 5)] * 8, "lshade", vectorized=True, max_evals=25_000, seed=1)
    assert result.fun < 1e-8


@pytest.fixture
def generation(run_in, answer, monkeypatch):
    """One generation of four members, whose trials have known settings and the given values."""

    def evolve(state, values, violations=0.0, rates=(0.2, 0.8, 0.5, 0.5), **parameters):
        monkeypatch.setattr(lshade, "draw_scales", lambda *_: np.array([0.3, 0.9, 0.1, 0.1]))
        monkeypatch.setattr(lshade, "draw_rates", lambda *_: np.array(rates))
        search = LSHADE(**parameters).evolve(run_in(1), state)
        answer(search, lambda x: values, lambda x: violations)

    return evolve


@pytest.mark.parametrize(
    ("violation", "values", "violations"), [(0, [2, 4, 5, 6], 0), (5, [9, 0, 5, 0], [2, 4, 5, 6])]
)
def test_the_memory_weighs_each_success_by_its_gain(
    generation, points, violation, values, violations
):
    state = LSHADE().state_of(points([1, 2, 3, 4], [5] * 4, violation))
    generation(state, values, violations)  # gains of 3 and 1, a tie and a loss
    assert state.scales == pytest.approx([(3 * 0.09 + 0.81) / (3 * 0.3 + 0.9)] + [0.5] * 5)
    assert state.rates == pytest.approx([(3 * 0.04 + 0.64) / (3 * 0.2 + 0.8)] + [0.5] * 5)
    assert state.archive.ravel().tolist() == [1, 2]


def test_the_memory_is_written_in_turn_and_only_on_success(generation, points):
    state, slots = LSHADE(memory_size=2).state_of(points([1, 2, 3, 4], [5] * 4)), []
    for values in ([4, 9, 9, 9], [9] * 4, [9, 4, 9, 9]):
        generation(state, values, memory_size=2)
        slots.append(state.slot)
    assert slots == [1, 1, 0]
    assert state.scales == pytest.approx([0.3, 0.9])


def test_a_crossover_rate_of_zero_is_remembered_for_good(generation, points):
    state = LSHADE(memory_size=1).state_of(points([1, 2, 3, 4], [5] * 4))
    generation(state, [4, 9, 9, 9], rates=[0.0, 1, 1, 1], memory_size=1)
    generation(state, [3, 3, 3, 3], memory_size=1)
    assert state.rates.tolist() == [lshade.TERMINAL]


def test_the_archive_holds_its_ratio_of_the_population(generation, points):
    state = LSHADE().state_of(points([1, 2, 3, 4], [5] * 4))
    generation(state, [1] * 4, archive_ratio=0.5)
    assert len(state.archive) == 2


def test_trials_draw_on_the_whole_memory_and_head_for_the_elite(run_in, points, monkeypatch):
    monkeypatch.setattr(lshade, "breed_to_pbest", lambda *arguments: arguments[3:])
    state = LSHADE(memory_size=2).state_of(points(range(400), range(400)))
    state.scales[:], state.rates[:] = [0.1, 0.9], [0.9, 0.1]
    elite, scale, rate = next(LSHADE(memory_size=2).evolve(run_in(1), state))
    assert elite == 44
    assert (rate > 0.5).mean() == pytest.approx(0.5, abs=0.1)
    assert np.corrcoef(scale, rate)[0, 1] < -0.7  # a trial's two settings come from one slot


def test_shrinking_drops_the_worst(points):
    state = LSHADE().state_of(points(range(8), [7, 1, 6, 2, 5, 3, 4, 0]))
    LSHADE().shrink(state, 0.5)
    assert sorted(state.population.f) == [0, 1, 2, 3, 4, 5]


@pytest.mark.filterwarnings("error")
def test_infinite_gains_do_not_spoil_the_memory():
    def holed(points):
        return np.where(points[:, 0] < 0, np.nan, ((points - 1) ** 2).sum(axis=1))

    assert (
        minimize(holed, [(-5, 5)] * 2, "lshade", vectorized=True, max_evals=2000, seed=1).fun < 1e-9
    )


@pytest.mark.parametrize(
    "bad", [{"population_size": 3}, {"memory_size": 0}, {"elite_share": 2}, {"archive_ratio": -1}]
)
def test_refuses_bad_parameters(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        LSHADE(**bad)
