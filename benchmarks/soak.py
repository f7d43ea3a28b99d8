"""A run under random faults, beside an undisturbed one: python benchmarks/soak.py processes dask

Some points crash their worker, and some hang in a program that they start. Meanwhile this script
kills workers, Dask workers and the run itself, and starts the run again until it ends. It kills
only processes that descend from those that it started. The exit status is 1 if a check fails.
"""

import argparse
import csv
import json
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
import zlib
from collections import Counter
from contextlib import ExitStack, chdir, suppress
from pathlib import Path

import numpy as np
import psutil

from desuite.core import Failure, minimize

PROBLEM = {"bounds": [(-5, 5)] * 4, "algorithm": "auto", "max_evals": 900, "seed": 1}
WORKERS = 3
EVAL_TIMEOUT = 1.5
CRASHES, HANGS = 0.05, 0.02
"""The shares of the points that crash and that hang."""
MEAN_PAUSE = 0.5
"""The seconds between two kills, on average."""
RUN_SHARE, DASK_SHARE = 0.15, 0.05
"""The shares of the kills that hit the run itself, and a Dask worker with all its tasks."""
MOST_SECONDS = 360
MOST_CHECKS = 3
"""So many saved points are evaluated again by each resumption, to confirm the objective."""
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def rastrigin(x: np.ndarray) -> float:
    return float(np.sum((x - 1) ** 2 - 10 * np.cos(2 * np.pi * (x - 1)) + 10))


def record(event: str, x: np.ndarray, pid: int) -> None:
    """Keep a ledger that owes nothing to the engine."""
    with Path("ledger").open("a") as ledger:
        ledger.write(json.dumps([event, time.time(), pid, x.tolist()]) + "\n")


def simulation(x: np.ndarray) -> float:
    fate = random.Random(zlib.crc32(x.tobytes()))
    record("began", x, os.getpid())
    time.sleep(fate.uniform(0.01, 0.09))
    if (draw := fate.random()) < CRASHES:
        fate.choice([os.abort, lambda: os._exit(3), lambda: signal.raise_signal(signal.SIGSEGV)])()
    if draw < CRASHES + HANGS:
        program = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(600)"])
        record("hung", x, program.pid)
        program.wait()
    record("ended", x, os.getpid())
    return rastrigin(x)


def run(scheduler: str | None) -> None:
    """Be the run that is disturbed."""
    workers: object = WORKERS
    if scheduler:
        from distributed import Client

        workers = Client(scheduler)
    files = {"checkpoint": "run.ckpt", "log": "log.csv"}
    result = minimize(simulation, **PROBLEM, **files, workers=workers, eval_timeout=EVAL_TIMEOUT)
    print(json.dumps([result.x.tolist(), result.history.tolist(), result.nfev, result.failures]))


def ledger(since: float = 0) -> list[tuple[str, float, int, tuple[float, ...]]]:
    lines = Path("ledger").read_text().split("\n")[:-1]
    return [(kind, at, pid, tuple(x)) for kind, at, pid, x in map(json.loads, lines) if at >= since]


def logged() -> list[tuple[tuple[float, ...], str]]:
    """Return each logged point, and why it failed."""
    text = Path("log.csv").read_text() if Path("log.csv").exists() else ""
    rows = list(csv.reader(text.split("\n")[1:-1]))
    return [(tuple(map(float, row[: len(PROBLEM["bounds"])])), row[-1]) for row in rows]


def alive(process: psutil.Process) -> bool:
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Soak:
    """It works in the current folder."""

    def __init__(self, stack: ExitStack, seed: int, dask: bool) -> None:
        self.stack, self.rng = stack, random.Random(seed)
        self.kills: Counter[str] = Counter()
        self.seen: set[psutil.Process] = set()
        self.oldest_unsaved = 0.0
        self.unsaved = self.repeated = 0
        self.dask_workers: list[subprocess.Popen[bytes]] = []
        self.address = self.start_cluster() if dask else None
        Path("ledger").touch()

    def start(self, *arguments: str, **options: object) -> subprocess.Popen[bytes]:
        process = subprocess.Popen(
            [sys.executable, *arguments], stderr=subprocess.DEVNULL, **options
        )
        self.stack.callback(process.wait)
        self.stack.callback(process.kill)
        return process

    def start_cluster(self) -> str:
        note = Path("scheduler.json")
        scheduler = self.start(
            "-m", "dask", "scheduler", "--port", "0", "--scheduler-file", str(note), *LOOPBACK
        )
        while not (note.exists() and note.read_text().endswith("}")):
            if scheduler.poll() is not None:
                sys.exit(
                    "The Dask scheduler did not start; install desuite with its extra 'cluster'."
                )
            time.sleep(0.1)
        return json.loads(note.read_text())["address"]

    def fill_cluster(self) -> None:
        while self.address and len(self.dask_workers) < 2:
            options = ["--nthreads", "2", "--no-nanny", "--local-directory", ".", *LOOPBACK]
            self.dask_workers.append(self.start("-m", "dask", "worker", self.address, *options))

    def disturb(self) -> list[object]:
        """Start the run again and again, and return its answer."""
        last = time.monotonic() + MOST_SECONDS
        while time.monotonic() < last:
            began, saved = time.time(), {x for x, _ in logged()}
            arguments = ["--scheduler", self.address] if self.address else []
            main = self.start(__file__, "run", *arguments, stdout=subprocess.PIPE)
            killed = False
            while main.poll() is None and not killed and time.monotonic() < last:
                self.fill_cluster()
                time.sleep(self.rng.expovariate(1 / MEAN_PAUSE))
                killed = self.strike(main, began)
            again = {x for kind, _, _, x in ledger(began) if kind == "began"} & saved
            self.repeated += max(len(again - self.asked_twice(again)) - MOST_CHECKS, 0)
            if main.poll() == 0:
                return json.loads(main.communicate()[0])
            if not killed and main.poll() is not None:
                sys.exit(f"The run ended by itself with status {main.poll()}.")
        sys.exit(f"The run did not end within {MOST_SECONDS} s.")

    def asked_twice(self, points: set[tuple[float, ...]]) -> set[tuple[float, ...]]:
        """An algorithm may itself come back to a point, and then the log has it twice."""
        counts = Counter(x for x, _ in logged())
        return {x for x in points if counts[x] > 1}

    def strike(self, main: subprocess.Popen[bytes], began: float) -> bool:
        """Kill something, and return whether it was the run itself."""
        family: list[psutil.Process] = []
        for root in [main, *self.dask_workers]:
            with suppress(psutil.NoSuchProcess):
                family += psutil.Process(root.pid).children(recursive=True)
        self.seen.update(family)
        events, draw = ledger(began), self.rng.random()
        pids = {pid for kind, _, pid, _ in events if kind == "began"}
        workers = [process for process in family if process.pid in pids and alive(process)]
        if not workers or main.poll() is not None:
            return False
        if draw < RUN_SHARE:
            main.send_signal(
                self.rng.choice([signal.SIGKILL] * 4 + [signal.SIGTERM, signal.SIGHUP])
            )
            now = time.time()
            main.wait()
            self.kills["run"] += 1
            self.audit(began, now)
            return True
        if draw < RUN_SHARE + DASK_SHARE and self.dask_workers:
            self.dask_workers.pop(0).kill()
            self.kills["Dask worker"] += 1
        else:
            with suppress(psutil.NoSuchProcess):
                self.rng.choice(workers).kill()
                self.kills["worker"] += 1
        return False

    def audit(self, began: float, killed_at: float) -> None:
        """Note the evaluations that had ended when the run was killed, but were not yet saved."""
        saved = {x for x, _ in logged()}
        latest = {x: (kind, at) for kind, at, _, x in ledger(began) if at <= killed_at}
        ages = [
            killed_at - at for x, (kind, at) in latest.items() if kind == "ended" and x not in saved
        ]
        self.unsaved += len(ages)
        self.oldest_unsaved = max([self.oldest_unsaved, *ages])

    def left_running(self) -> int:
        """Count the processes that are left, once those of killed runs have had time to notice."""
        for _, at, pid, _ in ledger():
            with suppress(psutil.NoSuchProcess):
                if (process := psutil.Process(pid)).create_time() <= at:
                    self.seen.add(process)
        last = time.monotonic() + 10
        while any(map(alive, self.seen)) and time.monotonic() < last:
            time.sleep(0.1)
        return sum(map(alive, self.seen))


def soak(part: str, seed: int) -> bool:
    with ExitStack() as stack:
        stack.enter_context(chdir(stack.enter_context(tempfile.TemporaryDirectory())))
        trial, began = Soak(stack, seed, part == "dask"), time.monotonic()
        answer = trial.disturb()
        left, rows = trial.left_running(), logged()
    failed, asked = {x for x, reason in rows if reason}, []

    def undisturbed(x: np.ndarray) -> float:
        asked.append(tuple(x.tolist()))
        if asked[-1] in failed:
            raise Failure
        return rastrigin(x)

    calm = minimize(undisturbed, **PROBLEM)
    expected = [calm.x.tolist(), [*map(list, calm.history.tolist())], calm.nfev, calm.failures]
    hangs = sum(reason.startswith("no answer") for _, reason in rows)
    crashes = sum(bool(reason) for _, reason in rows) - hangs
    faults = crashes + hangs + trial.kills.total()
    kills = ", ".join(f"{count} of a {victim}" for victim, count in sorted(trial.kills.items()))
    age = f"{trial.oldest_unsaved:.2f} s"
    once = sorted(asked) == sorted(x for x, _ in rows)
    timely = trial.oldest_unsaved < 1
    checks = {
        f"{faults} faults: {crashes} crashes, {hangs} hangs; kills: {kills}": faults >= 100,
        "the answer, history and counts are those of the undisturbed run": answer == expected,
        f"the log has each of its {len(asked)} evaluations once": once,
        f"{trial.repeated} saved evaluations were made again, checks aside": not trial.repeated,
        f"{trial.unsaved} were unsaved at a kill; the oldest had ended {age} before": timely,
        f"{left} of {len(trial.seen)} processes were left running": not left,
    }
    print(f"{part}, seed {seed}, {time.monotonic() - began:.0f} s")
    for text, passed in checks.items():
        print(" ", "ok    " if passed else "FAILED", text)
    return all(checks.values())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=["processes", "dask", "run"])
    parser.add_argument("--seed", type=int, default=1, help="The seed of the kills.")
    parser.add_argument("--scheduler", help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.parts == ["run"]:
        run(given.scheduler)
    else:
        sys.exit(not all([soak(part, given.seed) for part in given.parts]))  # noqa: C419
