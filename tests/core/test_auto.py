from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint, rosen

from desuite.core import LSRTDE, Optimizer, minimize

pytestmark = pytest.mark.filterwarnings("error")
TURN = np.linalg.qr(np.random.default_rng(0).normal(size=(8, 8)))[0]


def solve(fun, bounds, seed=1, **options):
    """`minimize` with its default algorithm, checking that every batch lies in the box."""
    low, high = np.transpose(bounds)

    def checked(points):
        assert len(points) and ((low <= points) & (points <= high)).all()
        return fun(points)

    return minimize(checked, bounds, vectorized=True, seed=seed, **options)


def sphere(points):
    return ((points - 1) ** 2).sum(axis=1)


def valley(points):
    return (((points - 1) @ TURN * np.logspace(0, 2, 8)) ** 2).sum(axis=1)


def ridge(points):
    return np.abs((points - 1) @ TURN).max(axis=1)


def rastrigin(points):
    moved = points - 1.3
    return (10 + moved**2 - 10 * np.cos(2 * np.pi * moved)).sum(axis=1)


def ackley(points):
    moved = points - 7
    bowl = np.exp(-0.2 * np.sqrt((moved**2).mean(axis=1)))
    return 20 + np.e - 20 * bowl - np.exp(np.cos(2 * np.pi * moved).mean(axis=1))


def schwefel(points):
    return (418.9828872724338 - points * np.sin(np.sqrt(np.abs(points)))).sum(axis=1)


def stairs(points):
    return np.floor(3 * np.abs(points - 1)).sum(axis=1)


@pytest.mark.parametrize(
    ("fun", "variables", "edge", "budget"),
    [
        (sphere, 8, 5, 100),
        (valley, 8, 5, 1000),
        (lambda points: rosen(points.T), 8, 5, 5000),
        (ridge, 8, 5, 10_000),
        (rastrigin, 20, 5, 15_000),
        (schwefel, 8, 500, 5000),
        (ackley, 8, 32, 10_000),
        (stairs, 20, 50, 8000),
        (sphere, 3, 1e12, 5000),
        (sphere, 400, 5, 5000),
    ],
)
def test_reaches_the_optimum_within_a_budget(fun, variables, edge, budget):
    assert solve(fun, [(-edge, edge)] * variables, max_evals=budget, target=1e-8).success


def test_large_samples_see_through_rotated_ripples():
    def turned(points):
        return rastrigin((points - 1) @ TURN + 1.3)

    # One run's luck differs between builds of LAPACK.
    runs = (solve(turned, [(-5, 5)] * 8, seed, max_evals=150_000, target=1e-8) for seed in range(4))
    assert any(run.success for run in runs)


def test_a_large_budget_has_a_long_episode_of_de(monkeypatch):
    episodes, state_of = [], LSRTDE.state_of
    monkeypatch.setattr(LSRTDE, "state_of", lambda *given: episodes.append(1) or state_of(*given))
    for budget, count in [(100_000, 0), (150_000, 1)]:
        solve(rastrigin, [(-5, 5)] * 8, max_evals=budget)
        assert len(episodes) == count


def test_a_small_budget_is_not_spent_on_the_nearest_ripple():
    assert solve(ackley, [(-32, 32)] * 30, max_evals=1500).fun < 6  # a descent ends near 19


def test_noise_is_not_mistaken_for_a_slope():
    noise = np.random.default_rng(0)
    result = solve(
        lambda p: sphere(p) + noise.normal(0, 0.1, len(p)), [(-5, 5)] * 10, max_evals=2000
    )
    assert sphere(result.x[None]) < 0.5


def test_an_optimum_on_the_bounds_is_met_exactly():
    result = solve(lambda p: np.abs(p - [9, -9, 0.5]).sum(axis=1), [(-2, 3)] * 3, max_evals=3000)
    assert result.x[:2].tolist() == [3, -2]
    assert result.x[2] == pytest.approx(0.5, abs=1e-8)


@pytest.mark.parametrize("budget", [1, 2, 3, 7, 20, 101, 1050])
@pytest.mark.parametrize("integrality", [False, True, [True, False, False]])
def test_spends_exactly_its_budget(budget, integrality):
    result = solve(rastrigin, [(-5, 5)] * 3, max_evals=budget, integrality=integrality)
    assert (result.nfev, result.stop) == (budget, "max_evals")


def test_a_time_limit_alone_is_enough():
    result = solve(rastrigin, [(-5, 5)] * 4, time_limit=1e6, callback=lambda now: now.nfev > 20_000)
    assert result.stop == "callback"
    assert result.fun < 1e-8


@pytest.mark.parametrize(
    ("offset", "height"), [(0, 1), (1000, 1), (-1e6, 1), (0, 1e-20), (0, 1e20)]
)
def test_converges_without_a_budget_whatever_the_offset_and_scale(offset, height):
    result = solve(lambda points: offset + height * rastrigin(points), [(-5, 5)] * 3)
    assert result.stop == "converged"
    assert result.nfev < 50_000
    assert rastrigin(result.x[None]) < 1e-8


@pytest.mark.parametrize("value", [0.0, np.nan, np.inf, -np.inf])
def test_a_constant_objective_ends(value):
    result = solve(lambda points: np.full(len(points), value), [(0, 1)])
    assert result.stop == "converged"


def test_finds_a_small_region_that_is_not_nan():
    def holed(points):
        return np.where((points > 0).all(axis=1), sphere(points), np.nan)

    assert solve(holed, [(-5, 5)] * 7, max_evals=10_000, target=1e-8).success


def test_few_points_need_few_evaluations():
    few = solve(sphere, [(0, 1)] * 3, integrality=True)
    assert (few.fun, few.stop) == (0, "converged")
    assert few.nfev < 1000
    assert solve(sphere, [(2, 2), (0.6, 1.4)], integrality=[False, True]).nfev == 1


def test_a_fixed_variable_stays_fixed():
    result = solve(rastrigin, [(-5, 5), (0.3, 0.3), (-5, 5)], max_evals=15_000)
    assert result.x == pytest.approx([1.3, 0.3, 1.3])


@pytest.mark.parametrize("integrality", [True, [True, False] * 4])
def test_whole_numbers_in_a_valley(integrality):
    options = {"integrality": integrality, "max_evals": 30_000, "target": 1e-8}
    assert solve(valley, [(-60, 100)] * 8, **options).success


def test_a_binary_problem_matches_enumeration():
    rng = np.random.default_rng(3)
    pairs, weights = rng.normal(size=(14, 14)), rng.integers(1, 20, 14)

    def energy(points):
        return (points @ pairs * points).sum(axis=1)

    every = (np.arange(2**14)[:, None] >> np.arange(14)) & 1
    least = energy(every[every @ weights <= 50]).min()
    limit = LinearConstraint(weights, -np.inf, 50)
    result = solve(energy, [(0, 1)] * 14, integrality=True, constraints=limit, max_evals=4000)
    assert result.fun == pytest.approx(least)


def test_equalities_take_few_evaluations():
    ball = NonlinearConstraint(lambda points: (points**2).sum(axis=1), 1, 1)
    options = {"constraints": ball, "max_evals": 1000, "target": -np.sqrt(8)}
    assert solve(lambda points: points.sum(axis=1), [(-2, 3)] * 8, **options).success


def test_an_equality_over_whole_and_real_variables():
    """The least cost of 10.5 units from whole packs of 3 and 4, and at most 0.6 loose."""
    total = LinearConstraint([3, 4, 1], 10.5, 10.5)
    options = {"integrality": [1, 1, 0], "constraints": total, "max_evals": 5000}
    result = solve(lambda points: points @ [2, 3, 5], [(0, 30), (0, 30), (0, 0.6)], **options)
    assert result.success
    assert result.x == pytest.approx([2, 1, 0.5], abs=2e-4)


def vessel(points):
    shell, head, radius, length = points.T / [[16], [16], [1], [1]]
    cost = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
    volume = np.pi * radius**2 * (length + 4 / 3 * radius)
    limits = [0.0193 * radius - shell, 0.00954 * radius - head, 1_296_000 - volume]
    return cost + shell**2 * (3.1661 * length + 19.84 * radius), np.transpose(limits)


@pytest.mark.parametrize("seed", range(5))
def test_real_variables_follow_a_change_of_whole_ones(seed):
    limits = NonlinearConstraint(lambda points: vessel(points)[1], -np.inf, 0)
    options = {"integrality": [1, 1, 0, 0], "max_evals": 10_000, "target": 6059.72}
    bounds = [(1, 99)] * 2 + [(10, 200)] * 2
    assert solve(
        lambda points: vessel(points)[0], bounds, seed, constraints=limits, **options
    ).success


def printed(values, form=".5g"):
    return np.array([float(format(value, form)) for value in values])


def misfit(points):
    times = np.linspace(0, 5, 30)
    height, rate, level = points.T[..., None]
    curves = height * np.exp(-rate * times) + level
    return ((curves - 2.5 * np.exp(-1.3 * times) - 0.5) ** 2).sum(axis=1)


@pytest.mark.parametrize("seed", range(3))
def test_a_printed_curve_fit_needs_few_evaluations(seed):
    assert solve(lambda p: printed(misfit(p)), [(0, 5)] * 3, seed, max_evals=100).fun < 1e-9


def test_a_small_budget_is_enough_for_a_narrow_valley():
    assert solve(valley, [(-5, 5)] * 8, max_evals=200).fun < 1e-6


def test_a_small_budget_follows_a_cone_to_its_tip():
    assert solve(lambda p: np.sqrt(sphere(p)), [(-5, 5)] * 4, max_evals=80).fun < 1e-3


def test_a_small_budget_reaches_a_corner():
    assert solve(lambda p: p @ [1, -10, 100, -0.1], [(0, 1)] * 4, max_evals=25).fun == -10.1


@pytest.mark.parametrize("bad", [np.nan, 1e30, np.finfo(float).max])
def test_a_model_is_not_spoilt_by_failures(bad):
    def holed(points):
        return np.where(points[:, 0] > 1.5, bad, sphere(points))

    assert solve(holed, [(-5, 5)] * 3, max_evals=80).fun < 1e-6


@pytest.mark.parametrize("edge", [1e-200, 1e300])
@pytest.mark.parametrize("height", [0, 1e-300, 1e300])
def test_a_model_bears_any_scale(edge, height):
    result = solve(lambda p: height * sphere(p / edge + 0.7), [(-edge, edge)] * 2, max_evals=150)
    assert result.nfev == 150 and result.fun <= 1e-6 * height


def test_a_model_serves_whole_variables_with_many_values():
    result = solve(sphere, [(-50, 80)] * 4, integrality=[1, 1, 0, 0], max_evals=80)
    assert result.x == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("form", [".5g", ".3f"])
def test_differences_are_sized_to_printed_digits(form):
    ball = NonlinearConstraint(lambda points: printed((points**2).sum(axis=1), form), -np.inf, 1)
    options = {"constraints": ball, "max_evals": 400, "target": 100 - np.sqrt(6) + 0.02}
    assert solve(lambda p: printed(100 + p.sum(axis=1), form), [(-2, 3)] * 6, **options).success


def test_x0_comes_first_and_is_refined():
    def needle(points):
        return np.minimum(sphere(points), 1e-4)

    x0 = np.full((2, 5), [[3.0], [1.001]])
    assert (Optimizer([(-5, 5)] * 5, x0=x0).ask()[:2] == x0).all()
    assert solve(needle, [(-5, 5)] * 5, x0=x0, max_evals=200).fun < 1e-12


def test_only_repaired_points_are_evaluated():
    def keep_three(points, rng):
        order = np.argsort(-points + rng.random(points.shape) / 2, axis=1)
        return (order.argsort(axis=1) < 3).astype(float)

    def cost(points):
        assert (points.sum(axis=1) == 3).all()
        return points @ np.arange(30.0)

    options = {"integrality": True, "repair": keep_three, "unique": True, "max_evals": 3000}
    assert solve(cost, [(0, 1)] * 30, **options).fun == 0 + 1 + 2


def test_asks_in_batches_and_steps_are_short():
    calls, steps = [], [0]

    def counted(points):
        calls.append(len(points))
        return rastrigin(points)

    solve(counted, [(-5, 5)] * 10, max_evals=50_000, callback=lambda now: steps.append(now.nfev))
    assert calls.count(1) < 0.05 * 50_000
    assert max(np.diff(steps)) < 2500


def test_batches_do_not_grow_with_the_square_of_the_variables():
    sizes = []
    solve(lambda p: sizes.append(len(p)) or sphere(p), [(-5, 5)] * 2000, max_evals=2500)
    assert max(sizes) <= 600


def test_resumes_bit_for_bit_from_any_method(tmp_path):
    ball = NonlinearConstraint(lambda points: (points**2).sum(axis=1), 4, 4)
    options = {"constraints": ball, "max_evals": 8000}
    whole = solve(rastrigin, [(-5, 5)] * 2, **options)
    for pause in [*range(0, 8000, 900), np.inf]:
        part = solve(
            rastrigin,
            [(-5, 5)] * 2,
            checkpoint=tmp_path / "run.npz",
            callback=lambda now, pause=pause: now.nfev > pause,
            **options,
        )
    assert (part.x.tolist(), part.nit) == (whole.x.tolist(), whole.nit)
    assert part.history.tolist() == whole.history.tolist()


@pytest.mark.parametrize("repair", [None, lambda points, rng: np.minimum(points, 2)])
def test_ask_and_tell_may_come_from_any_thread(repair):
    options = {"max_evals": 150, "seed": 1, "repair": repair}
    optimizer = Optimizer([(-5, 5)] * 8, **options)
    while not optimizer.done:
        with ThreadPoolExecutor(1) as thread:
            thread.submit(optimizer.tell, valley(optimizer.ask())).result()
    alone = minimize(valley, [(-5, 5)] * 8, vectorized=True, **options)
    assert optimizer.result().history.tolist() == alone.history.tolist()
