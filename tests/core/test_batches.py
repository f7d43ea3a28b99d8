"""With `batch_size`, the default algorithm keeps many workers busy."""

import math
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint, rosen

from desuite.core import Optimizer, minimize

BOX = [(-2, 3)] * 6
BALL = NonlinearConstraint(lambda x: (x**2).sum(axis=-1), 4, 4)


def rounds_and_result(workers, **options):
    optimizer, rounds = Optimizer(BOX, batch_size=workers, **options), 0
    while not optimizer.done:
        points = optimizer.ask()
        optimizer.tell(rosen(points.T))
        rounds += math.ceil(len(points) / workers)
    return rounds, optimizer.result()


@pytest.mark.parametrize(("workers", "budget"), [(8, 300), (8, 2000), (32, 4000), (500, 10_000)])
@pytest.mark.parametrize("integrality", [False, [1, 0] * 3])
def test_the_workers_are_busy(workers, budget, integrality):
    rounds, result = rounds_and_result(workers, max_evals=budget, integrality=integrality, seed=1)
    assert result.nfev == budget > 0.85 * rounds * workers


def test_eight_workers_reach_a_target_much_sooner():
    alone, together = (
        np.median([rounds_and_result(workers, target=1e-6, seed=seed)[0] for seed in range(5)])
        for workers in (1, 8)
    )
    assert alone > 4 * together


def test_a_run_without_a_budget_converges():
    result = minimize(lambda x: (x[0] - 1) ** 2, BOX[:1], batch_size=64, seed=1)
    assert result.stop == "converged" and result.fun < 1e-12


def test_the_result_does_not_depend_on_the_workers():
    options = {"batch_size": 8, "max_evals": 800, "seed": 1}
    with ThreadPoolExecutor(3) as threads:
        runs = [minimize(rosen, BOX, workers=workers, **options) for workers in (1, threads)]
    assert runs[0].history.tolist() == runs[1].history.tolist()


def test_attempts_in_mid_flight_resume_bit_for_bit(tmp_path):
    options = {"constraints": BALL, "batch_size": 16, "max_evals": 2500, "seed": 1}
    whole = minimize(rosen, BOX, **options)
    for pause in (300, 700, 1500, np.inf):
        options |= {"checkpoint": tmp_path / "run", "callback": lambda now, at=pause: now.nfev > at}
        part = minimize(rosen, BOX, **options)
    assert (part.history.tolist(), part.nit) == (whole.history.tolist(), whole.nit)


def test_a_run_may_resume_with_another_batch_size(tmp_path):
    for size, budget in [(1, 900), (8, 1500), (1, 2000)]:
        options = {"batch_size": size, "max_evals": budget, "checkpoint": tmp_path / "run"}
        result = minimize(rosen, BOX, seed=1, **options)
    assert result.nfev == 2000 and result.fun < 1e-8


def test_idle_workers_bring_one_hint():
    with ThreadPoolExecutor(8) as threads, warnings.catch_warnings(record=True) as hints:
        warnings.simplefilter("always")
        for size in (1, 8):
            minimize(rosen, BOX, workers=threads, batch_size=size, max_evals=800, seed=1)
    (hint,) = hints
    assert "of 8 workers" in str(hint.message) and "batch_size=8" in str(hint.message)
