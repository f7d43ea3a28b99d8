"""Objectives that numba has compiled give the same runs as any others."""

import numba
import numpy as np
import pytest

from desuite.core import compiled, minimize, pareto

BOX = [(-5, 5)] * 3
OPTIONS = {"algorithm": "jde", "max_evals": 1050, "seed": 1}


@numba.njit
def bowl(x, centre):
    return np.nan if x[0] < -4 else (x[0] - centre[0]) ** 2 + x[1] ** 2 + x[2] ** 2


@numba.njit
def counted(x, calls):
    calls[0] += 1
    if x[0] > calls[1]:
        raise ValueError("too far")
    return x[0]


@pytest.fixture
def threads(monkeypatch):
    """Every batch seems worth three threads. The list gets the size of each that is shared."""
    sizes, shared = [], compiled.Compiled._shared
    monkeypatch.setattr(compiled, "WORTH_THREADS", 0)
    monkeypatch.setattr(compiled, "worker_count", lambda _: 3)
    monkeypatch.setattr(
        compiled.Compiled, "_shared", lambda self, x: sizes.append(len(x)) or shared(self, x)
    )
    return sizes


def same_as_in_python(**options):
    options |= OPTIONS | {"args": (np.ones(1),)}
    ours, plain = (minimize(fun, BOX, **options) for fun in (bowl, bowl.py_func))
    return (ours.history.tolist(), ours.nfev) == (plain.history.tolist(), plain.nfev)


@pytest.mark.parametrize("options", [{}, {"maximize": True}, {"integrality": [1, 0, 0]}])
def test_the_run_is_the_same_and_python_calls_nothing(options, monkeypatch):
    assert same_as_in_python(**options)
    monkeypatch.setattr("desuite.core.domain.calls.Adapted.__call__", None)
    assert minimize(bowl, BOX, args=(np.ones(1),), **OPTIONS | options).nfev == 1050


def test_threads_change_nothing(threads):
    assert same_as_in_python()
    assert sum(threads) > 900


def test_a_function_that_writes_into_its_arguments_stays_on_one_thread(threads):
    calls = np.array([0, 99])
    assert minimize(counted, BOX, args=(calls,), **OPTIONS).nfev == calls[0] == 1050
    assert not threads


def test_a_slow_batch_goes_in_pieces(monkeypatch):
    monkeypatch.setattr(compiled, "WORTH_THREADS", 0)
    monkeypatch.setattr(compiled, "PIECE_SECONDS", 0)
    evaluate = compiled.Compiled(counted, (np.array([0, 99]),))
    assert [len(evaluate(np.zeros((9, 3)), noisy=False)) for _ in range(2)] == [1, 1]


def test_an_error_reaches_the_caller():
    with pytest.raises(ValueError, match="too far"):
        minimize(counted, BOX, args=(np.array([0, 4]),), **OPTIONS)


def test_values_that_are_no_single_numbers_are_left_to_python():
    assert minimize(numba.njit(lambda x: x[:1]), BOX, **OPTIONS).fun < -4.9
    assert pareto(numba.njit(lambda x: (x[0], -x[0])), BOX, max_evals=200, seed=1).nfev == 200
