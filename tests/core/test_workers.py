import multiprocessing
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing.pool import ThreadPool

import pytest
from scipy.optimize import NonlinearConstraint

from desuite.core import InputError, minimize
from desuite.core.parallel import completed


def search(workers, vectorized=False):
    shift = 1.5
    result = minimize(
        lambda x: ((x - shift) ** 2).sum(-1),
        [(-5, 5)] * 3,
        constraints=NonlinearConstraint(lambda x: x.sum(-1), -9, 3),
        max_evals=400,
        seed=1,
        vectorized=vectorized,
        workers=workers,
    )
    return result.x.tolist(), result.nfev, result.history.tolist()


def test_a_closure_on_two_workers_gives_the_result_of_one():
    assert search(2) == search(1)


@pytest.mark.parametrize("vectorized", [False, True])
def test_threads_give_the_result_of_one_and_are_left_running(vectorized):
    with ThreadPoolExecutor(3) as threads:
        assert search(threads, vectorized) == search(1)
        assert threads.submit(int).result() == 0


@pytest.mark.parametrize("vectorized", [False, True])
def test_workers_may_be_a_map(vectorized):
    with ThreadPool(2) as pool:
        assert search(pool.map, vectorized) == search(map, vectorized) == search(1)
    with pytest.raises(InputError, match="0 results"):
        search(lambda function, points: [])


def test_a_lambda_suits_the_standard_process_pool():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as processes:
        assert search(processes) == search(1)


def test_a_workers_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        minimize(lambda x: 1 / 0, [(0, 1)], workers=2)


def test_evaluations_under_way_at_the_time_limit_are_counted():
    threads_seen = []

    def slow(x):
        threads_seen.append(threading.get_ident())
        time.sleep(0.06)
        return x[0]

    with ThreadPoolExecutor(3) as threads:
        result = minimize(slow, [(0, 1)], "de", time_limit=0.2, workers=threads)
    assert result.nfev == len(threads_seen) < 100
    assert len(set(threads_seen)) > 1


@pytest.mark.parametrize("workers", [1, 2])
def test_completed_gives_each_outcome_with_its_position(workers):
    assert dict(completed(lambda n: n * n, [3, 4, 5], workers)) == {0: 9, 1: 16, 2: 25}
