"""Evaluations that crash or hang, and runs that are killed. Tests wait on events, not on time."""

import math
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import psutil
import pytest

from desuite.core import DE, InputError, Optimizer, minimize
from desuite.core.workers import executors

BOX = [(-5, 5)] * 2
SMALL = {"bounds": BOX, "algorithm": DE(population_size=8), "max_evals": 24, "seed": 3}
posix = pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")


def wait_until(condition):
    for _ in range(6000):
        if condition():
            return True
        time.sleep(0.02)
    return False


def gone(processes):
    def runs(process):
        try:
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return wait_until(lambda: not any(map(runs, processes)))


def undisturbed():
    bad = []
    result = minimize(lambda x: bad.append(x) or np.nan if x[0] > 2.5 else x @ x, **SMALL)
    assert bad
    return result.history.tolist(), len(bad)


@pytest.mark.parametrize(
    "options",
    [
        {"workers": 2},
        {"workers": 2, "vectorized": True},
        {"eval_timeout": math.inf},
        {"workers": map, "eval_timeout": math.inf},
    ],
    ids=str,
)
def test_a_point_that_kills_its_worker_fails_and_the_run_goes_on(options):
    before = psutil.Process().children(recursive=True)

    def crashes(x):
        if (x[..., 0] > 2.5).any():
            os._exit(7)
        return x @ x if x.ndim == 1 else [point @ point for point in x]

    result = minimize(crashes, **SMALL, **options)
    assert (result.history.tolist(), result.failures) == undisturbed()
    assert result.last_failure == "its process died (exit status 7)"
    assert gone(set(psutil.Process().children(recursive=True)) - set(before))


def test_a_hang_is_killed_with_all_that_it_started(tmp_path):
    def hangs(x):
        if x[0] == 5:
            child = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(600)"])
            (tmp_path / "pid").write_text(str(child.pid))
            child.wait()
        return x @ x

    result = minimize(hangs, x0=[5, 0], eval_timeout=3, **SMALL)
    assert (result.nfev, result.failures, result.last_failure) == (24, 1, "no answer within 3 s")
    pid = int((tmp_path / "pid").read_text())
    assert not psutil.pid_exists(pid) or gone([psutil.Process(pid)])


@posix
def test_a_worker_that_is_killed_from_outside_gets_one_more_try(tmp_path):
    def unlucky(x):
        if x[0] == 5 or not (tmp_path / "struck").exists():
            (tmp_path / "struck").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return x @ x

    result = minimize(unlucky, x0=[[0, 0], [5, 0]], eval_timeout=math.inf, **SMALL)
    assert (result.fun, result.failures) == (0, 1)
    assert "SIGKILL" in result.last_failure


def test_a_users_process_pool_that_breaks_is_replaced():
    with (
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool,
        pytest.warns(UserWarning, match="died"),
    ):
        result = minimize(lambda x: os._exit(7) if x[0] > 2.5 else x @ x, workers=pool, **SMALL)
    assert (result.history.tolist(), result.failures) == undisturbed()


def test_what_cannot_travel_is_explained():
    class Awkward(Exception):
        def __init__(self, a, b):
            super().__init__("the mesh is inside out")

    def fails(x):
        raise Awkward(1, 2)

    with pytest.raises(RuntimeError, match="inside out"):
        minimize(fails, BOX, eval_timeout=math.inf)
    with pytest.raises(InputError, match="cannot be sent to another process"):
        minimize(lambda x, lock: 0, BOX, args=(threading.Lock(),), workers=2)


def test_ctrl_c_counts_all_that_ended_beside_a_slow_evaluation(monkeypatch):
    release, ended = threading.Event(), []

    def fun(x):
        if x[0] == 5:
            release.wait()
        ended.append(x)
        return x @ x

    def interrupt(ended_tasks):
        """Press Ctrl-C when 99 have ended, which the loop has not yet been told."""
        if len(ended) < 99:
            return usual(ended_tasks)
        threads.submit(int).result()  # The one free thread has then finished its last task.
        raise KeyboardInterrupt

    usual = executors._arrivals
    monkeypatch.setattr(executors, "_arrivals", interrupt)
    with ThreadPoolExecutor(2) as threads:
        result = minimize(fun, BOX, "de", x0=[5, 0], workers=threads)
        release.set()
    assert (result.stop, result.nfev) == ("interrupted", 99)


RUN = """
import os, subprocess, sys, time
from concurrent.futures import ThreadPoolExecutor
from desuite.core import minimize

def fun(x):
    if x[0] == 5:
        if {starts_a_program}:
            subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(600)"])
        open("hanging", "w").close()
        time.sleep(600)
    return x @ x

x0 = [[i / 100, 1] for i in range(99)]
x0.insert({slow_row}, [5, 0])
minimize(fun, [(-5, 5)] * 2, "de", x0=x0, workers={workers}, checkpoint="run", log="log.csv")
"""


@posix
@pytest.mark.parametrize(
    ("workers", "slow_row", "blow"),
    [
        ("1", 99, "SIGKILL"),
        ("ThreadPoolExecutor(8)", 0, "SIGTERM"),
        ("2", 0, "SIGKILL"),
        ("2", 0, "SIGHUP"),
    ],
)
def test_a_killed_run_keeps_what_ended_and_leaves_no_process(workers, slow_row, blow, tmp_path):
    script = RUN.format(workers=workers, slow_row=slow_row, starts_a_program=workers == "2")
    log = tmp_path / "log.csv"
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path) as main:
        try:
            assert wait_until(lambda: log.exists() and log.read_text().count("\n") == 100)
            assert wait_until((tmp_path / "hanging").exists)
            started = psutil.Process(main.pid).children(recursive=True)
        finally:
            main.send_signal(getattr(signal, blow))
    assert gone(started) and len(started) == (4 if workers == "2" else 0)
    x0 = [[i / 100, 1] for i in range(99)]
    x0.insert(slow_row, [5, 0])
    resumed = Optimizer(BOX, "de", x0=x0, checkpoint=tmp_path / "run")
    assert resumed.result().nfev == 99
    assert resumed.ask().tolist() == [[5, 0]]


IN_A_POOL = """
import multiprocessing
from desuite.core import InputError, minimize
from desuite.core.parallel import completed

def job(_):
    try:
        list(completed(abs, [1, 2], 2))
    except InputError as error:
        return minimize(sum, [(0, 1)], "de", max_evals=20, workers=2).nfev, str(error)

if __name__ == "__main__":
    with multiprocessing.Pool(1) as pool:
        print(*pool.map(job, [0])[0])
"""


def test_workers_inside_a_pool_work_or_say_why_not(tmp_path):
    (tmp_path / "script.py").write_text(IN_A_POOL)
    out = subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path, text=True)
    assert out.startswith("20 a worker of a multiprocessing.Pool may not")
