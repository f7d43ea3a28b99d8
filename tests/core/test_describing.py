"""Named variables, further arguments, joint constraints, `keep_feasible` and whole numbers."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

from desuite.core import (
    DE,
    Choice,
    Failure,
    InputError,
    Integer,
    Optimizer,
    Real,
    Scores,
    minimize,
    pareto,
    registry,
)

VARIABLES = {
    "rate": Real(3e-7, 7, log=True),
    "layers": Integer(1, 8),
    "kind": Choice(["a", None, (1, 2)]),
}
SHORT = {"max_evals": 1500, "seed": 1}


def loss(p, best_rate=1e-4):
    return math.log(p["rate"] / best_rate) ** 2 + abs(p["layers"] - 3) + (p["kind"] is not None)


def spying(fun, seen):
    return lambda x: seen.append(x.copy()) or fun(x)


def test_the_objective_gets_and_the_result_gives_values_by_name():
    result = minimize(loss, VARIABLES, args=(1e-5,), **SHORT)
    assert result.params == {"rate": pytest.approx(1e-5, rel=1e-3), "layers": 3, "kind": None}
    assert type(result.params["layers"]) is int
    assert result.x.tolist() == [result.params["rate"], 3, 1]
    assert result.fun == loss(result.params, 1e-5)


def test_a_log_scale_is_sampled_by_decades_and_meets_its_bounds_exactly():
    rates = [p["rate"] for p in Optimizer({"rate": Real(1e-6, 1, log=True)}, "de", seed=1).ask()]
    assert 35 < sum(rate < 1e-3 for rate in rates) < 65
    ends = [{"rate": rate, "layers": 8, "kind": (1, 2)} for rate in (3e-7, 7)]
    assert Optimizer(VARIABLES, "de", x0=ends).ask(2) == ends


def test_algorithms_are_told_which_variables_have_no_order():
    assert Optimizer(VARIABLES)._run.space.unordered.tolist() == [False, False, True]


def test_constraints_and_repairs_see_the_users_numbers():
    def doubled(points, rng):
        assert ((points[:, 0] >= 3e-7) & (points[:, 0] <= 7)).all()
        points[:, 1] = 2 * np.ceil(points[:, 1] / 2)
        return points

    limits = [LinearConstraint([[1, 0, 0]], 0.01), NonlinearConstraint(lambda p: p["layers"], 3, 9)]
    result = minimize(
        loss, VARIABLES, "jde", constraints=limits, repair=doubled, max_evals=4000, seed=1
    )
    assert result.params == {"rate": pytest.approx(0.01, rel=0.01), "layers": 4, "kind": None}


def test_a_vectorised_objective_gets_an_array_for_each_name():
    def losses(p):
        return [loss(dict(zip(p, row, strict=True))) for row in zip(*p.values(), strict=True)]

    assert (
        minimize(losses, VARIABLES, vectorized=True, **SHORT).params
        == minimize(loss, VARIABLES, **SHORT).params
    )


def test_a_front_has_names_too():
    front = pareto(lambda p, k: (loss(p), k * p["layers"]), VARIABLES, args=(2,), **SHORT)
    assert [p["layers"] for p in front.params] == [3, 2, 1]
    assert front.fun.tolist() == [[loss(p), 2 * p["layers"]] for p in front.params]


def test_maximising_reports_the_objectives_own_values():
    result = minimize(lambda x: 5 - x @ x, [(-1, 1)] * 2, maximize=True, target=4.99, seed=1)
    assert (
        result.stop == "target" and result.fun == result.history.fun[-1] == 5 - result.x @ result.x
    )


@pytest.mark.parametrize(
    ("mistake", "complaint"),
    [
        (lambda: Real(0, 1, log=True), "above 0"),
        (lambda: Real(0, math.inf), "finite"),
        (lambda: Integer(0.2, 0.8), "no whole number"),
        (lambda: Choice("abc"), "list of options"),
        (lambda: Choice([1, 1]), "only once"),
        (lambda: Optimizer({}), "at least one"),
        (lambda: Optimizer({"a": [1, 2]}), r"bounds\['a'\] must be a Real"),
        (lambda: Optimizer({"a": (2, 1)}), r"bounds\['a'\]: low 2 is above"),
        (lambda: Optimizer([Real(0, 1)]), "dictionary"),
        (lambda: Optimizer(VARIABLES, integrality=True), "Integer"),
        (lambda: Optimizer(VARIABLES, x0={"rate": 1, "layers": 1}), "no value for 'kind'"),
        (lambda: Optimizer(VARIABLES, x0={"rate": 9, "layers": 1, "kind": "a"}), "rate: 9"),
        (lambda: Optimizer(VARIABLES, x0={"rate": 1, "layers": 1, "kind": "b"}), "option 'b'"),
        (lambda: minimize(loss, VARIABLES, eval_timeout=0), "eval_timeout"),
    ],
)
def test_a_bad_description_is_named(mistake, complaint):
    with pytest.raises(InputError, match=complaint):
        mistake()


@pytest.mark.parametrize("vectorized", [False, True])
def test_one_simulation_gives_the_objective_and_the_constraints(vectorized):
    def parts(x):
        return (x**2).sum(-1), 1 - x[..., 0], x[..., 1] - 2

    box, cap = [(-5, 5)] * 3, LinearConstraint([[0, 0, 1]], ub=-1)
    apart = [
        NonlinearConstraint(lambda x: parts(x)[1], -np.inf, 0),
        NonlinearConstraint(lambda x: parts(x)[2], 0, 0),
        cap,
    ]
    options = {"vectorized": vectorized, "max_evals": 3000, "seed": 1}
    joint = minimize(lambda x: Scores(*parts(x)), box, constraints=cap, **options)
    assert joint.x == pytest.approx([1, 2, -1], abs=1e-3)
    assert joint.fun == minimize(lambda x: parts(x)[0], box, constraints=apart, **options).fun


@pytest.mark.parametrize("algorithm", ["auto", "sde"])
def test_a_joint_simulation_may_fail_or_give_nan(algorithm):
    def simulate(x):
        if x[0] < -2:
            raise Failure("no mesh")
        return math.nan if x[1] < -2 else Scores(x @ x, [1 - x[0], 1 - x[1]])

    seen = []
    result = minimize(spying(simulate, seen), [(-5, 5)] * 2, algorithm, max_evals=3000, seed=1)
    assert result.x == pytest.approx([1, 1], abs=0.05) and result.success
    assert (result.nfev, result.failures) == (len(seen), sum(x[0] < -2 for x in seen))


def test_a_failure_of_a_vectorised_call_is_traced_to_its_point():
    def fussy(points):
        if (points[:, 0] > 4.5).any():
            raise Failure
        return (points**2).sum(1)

    options = {"bounds": [(-5, 5)] * 2, "algorithm": "de", "vectorized": True, **SHORT}
    plain = minimize(lambda x: np.where(x[:, 0] > 4.5, np.nan, (x**2).sum(1)), **options)
    result = minimize(fussy, **options)
    assert result.history.tolist() == plain.history.tolist() and result.failures > 0


@pytest.mark.parametrize("algorithm", ["auto", "de"])
@pytest.mark.parametrize(
    "constraint",
    [
        LinearConstraint([[-1, 1]], 0.1, keep_feasible=True),
        NonlinearConstraint(
            lambda x: [x[1] - x[0], x[0]], [0.1, -9], 99, keep_feasible=[True, False]
        ),
    ],
    ids=["linear", "one component"],
)
def test_keep_feasible_is_obeyed(algorithm, constraint):
    seen = []
    fun = spying(lambda x: math.sqrt(x[1] - x[0]) + (x[0] - 1) ** 2, seen)
    result = minimize(fun, [(-5, 5)] * 2, algorithm, constraints=constraint, **SHORT)
    assert min(x[1] - x[0] for x in seen) >= 0.1 and len(seen) == result.nfev
    assert result.fun == pytest.approx(math.sqrt(0.1), abs=1e-3)


def test_a_point_whose_constraint_is_nan_is_not_feasible():
    root = NonlinearConstraint(lambda x: x[0] if x[0] > 0 else np.nan, 0, 9, keep_feasible=True)
    assert minimize(
        lambda x: math.log(x[0]), [(-5, 5)], "de", constraints=root, max_evals=300
    ).success


def test_a_tiny_feasible_region_is_found_first():
    ball = NonlinearConstraint(lambda x: ((x - 3) ** 2).sum(), -np.inf, 1e-2, keep_feasible=True)
    seen = []
    result = minimize(spying(np.sum, seen), [(-5, 5)] * 4, constraints=ball, max_evals=300, seed=1)
    assert max(map(ball.fun, seen)) <= 1e-2 and result.fun < 11.85


def test_an_empty_feasible_region_is_refused():
    with pytest.raises(InputError, match=r"keep_feasible.*misses by 1"):
        minimize(lambda x: 1 / 0, [(0, 1)], constraints=Bounds(2, 3, keep_feasible=True))


def test_a_checkpoint_is_not_checked_at_a_point_that_is_now_forbidden(tmp_path):
    minimize(np.sum, [(0, 1)], max_evals=20, checkpoint=tmp_path / "run")
    with pytest.raises(InputError, match="another problem"):
        limit = Bounds(0.9, 1, keep_feasible=True)
        minimize(lambda x: 1 / 0, [(0, 1)], constraints=limit, checkpoint=tmp_path / "run")


GRID = {"bounds": [(0, 9)] * 2, "integrality": True, "seed": 1}


def bowl(x):
    return ((x - 3) ** 2).sum(-1)


@pytest.mark.parametrize("algorithm", registry.ALGORITHMS)
def test_a_grid_is_evaluated_once_and_then_the_run_ends(algorithm):
    seen = []
    solve, fun = (pareto, lambda x: [bowl(x)] * 2) if algorithm == "mo-sde" else (minimize, bowl)
    result = solve(spying(fun, seen), algorithm=algorithm, max_evals=500, **GRID)
    assert len(set(map(tuple, seen))) == len(seen) == result.nfev == 100
    assert (result.stop, result.success, result.x.ravel().tolist()) == ("converged", True, [3, 3])
    assert result.message == "Every point of the space was evaluated."


def test_the_algorithm_gets_the_true_values_of_repeats():
    @dataclass(frozen=True, kw_only=True)
    class Audit(DE):
        def step(self, run, state):
            batch = yield run.rng.uniform(run.space.low, run.space.high, (30, 2))
            x = run.space.rounded(batch.x)
            assert batch.f.tolist() == bowl(x).tolist() and batch.g.tolist() == (x - 5).tolist()
            assert batch.violation.tolist() == np.maximum(x - 5, 0).sum(1).tolist()

    result = minimize(lambda x: Scores(bowl(x), x - 5), algorithm=Audit(population_size=5), **GRID)
    assert result.nit > 3


def test_a_large_space_is_searched_without_repeats_across_a_resumption(tmp_path):
    options = {
        "bounds": [(-50, 50), (0, 1), (2.5, 2.5), (0, 1e18)],
        "integrality": [1, 1, 0, 1],
        "seed": 1,
    }
    whole, parts = [], []
    minimize(spying(bowl, whole), algorithm="sde", max_evals=4000, **options)
    for budget in (1234, 4000):
        start = len(parts)
        result = minimize(
            spying(bowl, parts),
            algorithm="sde",
            max_evals=budget,
            checkpoint=tmp_path / "run",
            **options,
        )
        del parts[start : start + result.checks]
    assert np.array_equal(whole, parts) and len(set(map(tuple, whole))) == 4000


@pytest.mark.parametrize("option", ["noisy", "revisit"])
def test_repeats_can_be_allowed(option):
    assert minimize(bowl, algorithm="de", max_evals=300, **GRID, **{option: True}).nfev == 300


def test_a_repair_may_leave_only_part_of_the_grid():
    seen = []
    limit = LinearConstraint([[1, -1]], ub=0, keep_feasible=True)
    result = minimize(spying(bowl, seen), constraints=limit, max_evals=500, **GRID)
    assert len(set(map(tuple, seen))) == len(seen) == 55 and "Every point" in result.message


def test_failed_points_are_not_tried_again_either():
    def never(x):
        raise Failure

    result = minimize(never, **GRID)
    assert (result.nfev, result.failures, result.stop) == (100, 100, "converged")
