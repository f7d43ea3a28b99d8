"""A real Dask scheduler and workers, on loopback."""

import csv
import json
import os
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

import psutil
import pytest

from desuite.core import minimize

distributed = pytest.importorskip("distributed")

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@contextmanager
def dask(folder, *arguments):
    command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def empty_cluster(folder):
    note = folder / "scheduler.json"
    with ExitStack() as stack:
        scheduler = stack.enter_context(
            dask(folder, "scheduler", "--port", "0", "--scheduler-file", note)
        )
        while not (note.exists() and note.read_text().endswith("}")):
            assert scheduler.poll() is None
            time.sleep(0.05)
        address = json.loads(note.read_text())["address"]

        def add_worker(threads=1):
            options = ("--nthreads", str(threads), "--no-nanny", "--local-directory", folder)
            return stack.enter_context(dask(folder, "worker", address, *options))

        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        yield SimpleNamespace(address=address, client=client, add_worker=add_worker)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with empty_cluster(tmp_path_factory.mktemp("cluster")) as cluster:
        cluster.workers = [cluster.add_worker() for _ in range(2)]
        cluster.client.wait_for_workers(2, timeout=120)
        yield cluster


def test_killing_a_worker_in_mid_run_changes_nothing(cluster):
    victim = cluster.workers[0]

    def slow(x):
        if x[0] > 4:
            time.sleep(0.02)
        return x @ x

    def strike(so_far):
        if so_far.nit == 1:
            threading.Timer(0.02, victim.kill).start()

    options = {"bounds": [(-5, 5)] * 3, "algorithm": "de", "max_evals": 600, "seed": 1}
    there = minimize(slow, workers=cluster.client, callback=strike, **options)
    here = minimize(lambda x: x @ x, **options)
    assert victim.wait(60) != 0
    assert (there.history.tolist(), there.nfev) == (here.history.tolist(), here.nfev)


def test_crashes_and_hangs_spare_the_cluster_and_leave_no_process(cluster):
    def fun(x):
        if x[0] == 5:
            os._exit(3)
        time.sleep(600 * (x[0] == -5))
        return x @ x

    before = cluster.client.nthreads()
    options = {"x0": [[5, 0], [-5, 0]], "max_evals": 12, "eval_timeout": 2}
    result = minimize(fun, [(-5, 5)] * 2, "de", workers=cluster.client, **options)
    assert (result.nfev, result.failures) == (12, 2)
    assert cluster.client.nthreads() == before
    assert not psutil.Process(cluster.workers[-1].pid).children()


def test_a_hanging_evaluation_ends_when_its_client_is_killed(cluster, tmp_path):
    script = f"""
import os, time
from distributed import Client
from desuite.core import minimize

def hangs(x):
    with open({str(tmp_path / "pid")!r}, "w") as file:
        print(os.getpid(), file=file)
    time.sleep(600)

minimize(hangs, [(0, 1)], max_evals=1, workers=Client({cluster.address!r}))
"""
    note = tmp_path / "pid"
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path) as main:
        while main.poll() is None and not (note.exists() and note.read_text().endswith("\n")):
            time.sleep(0.05)
        evaluation = psutil.Process(int(note.read_text()))
        main.kill()
    assert not psutil.wait_procs([evaluation], timeout=60)[1]


def test_workers_that_join_late_are_used(tmp_path):
    def meets_three_others(x):
        (tmp_path / f"{os.getpid()}.here").touch()
        while len(list(tmp_path.glob("*.here"))) < 4:
            time.sleep(0.02)
        return x @ x

    def grow():
        late.add_worker(threads=2)
        while not list(tmp_path.glob("*.here")):
            time.sleep(0.02)
        late.add_worker(threads=2)

    with empty_cluster(tmp_path) as late:
        assert minimize(sum, [(0, 1)], workers=late.client, time_limit=0).nfev == 0
        threading.Thread(target=grow, daemon=True).start()
        options = {"workers": late.client, "max_evals": 20, "eval_timeout": 90}
        assert minimize(meets_three_others, [(0, 1)], "de", **options).failures == 0


def test_minimize_runs_on_the_cluster(cli, cluster, tmp_path):
    (tmp_path / "model.py").write_text("def cost(x):\n    return abs(x - 1).sum()\n")
    command = ["minimize", f"{tmp_path}/model.py:cost", "--bounds", "-5:5", "--dimension", 2]
    command += ["--max-evals", 60, "--seed", 1, "--json"]
    there = cli("desuite", *command, "--scheduler", cluster.address)
    assert there.json == cli("desuite", *command).json


def test_a_study_runs_on_the_cluster(cli, cluster, tmp_path):
    def errors(folder, *options):
        command = ["study", "ali/sphere", "--dimension", 2, "--algorithm", "de,jde", "--runs", 2]
        assert cli("desuite", *command, "--max-evals", 500, "-o", folder, *options).status == 0
        with (folder / "runs.csv").open() as runs:
            return sorted(row["error"] for row in csv.DictReader(runs))

    there = errors(tmp_path / "there", "--scheduler", cluster.address)
    assert len(there) == 4
    assert there == errors(tmp_path / "here", "--workers", 1)


def test_an_objective_may_use_its_dask_worker(cluster):
    def cost(x):
        from distributed import get_worker

        return x @ x + len(get_worker().address[:3])

    options = {"max_evals": 60, "seed": 1}
    result = minimize(cost, [(-1, 1)] * 2, "de", workers=cluster.client, **options)
    assert result.fun == minimize(lambda x: x @ x + 3, [(-1, 1)] * 2, "de", **options).fun
    assert (result.nfev, result.failures) == (60, 0)
