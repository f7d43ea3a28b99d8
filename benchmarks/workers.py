"""What workers gain and each feature costs: python benchmarks/workers.py speed-up overheads"""

import math
import os
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path

import numpy as np

from desuite.core import Optimizer, minimize

BOX = [(-5, 5)] * 10
ROUNDS = 3


def busy(x: np.ndarray) -> float:
    end = time.process_time() + 0.02
    while time.process_time() < end:
        pass
    return float(np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2))


def processor_time() -> float:
    """Return the seconds of this process and of its children that have ended."""
    return time.process_time() + os.times().children_user + os.times().children_system


def seconds(clock: Callable[[], float], *arguments: object, **options: object) -> float:
    start = clock()
    minimize(*arguments, seed=1, **options)
    return clock() - start


def speed_up() -> None:
    """Time 500 evaluations of 20 ms. The times include starting the worker processes."""
    print("| algorithm | 1 worker, s | 2 workers, s | speed-up |\n|---|---|---|---|")
    for algorithm in ("de", "auto"):
        minimize(np.sum, BOX, algorithm, max_evals=500)  # This compiles the kernels.
        options = {"max_evals": 500, "batch_size": 2}
        one, two = (
            seconds(time.perf_counter, busy, BOX, algorithm, workers=count, **options)
            for count in (1, 2)
        )
        print(f"| {algorithm} | {one:.1f} | {two:.1f} | {one / two:.2f} |")


def sphere(x: np.ndarray) -> np.ndarray:
    return np.einsum("...i,...i->...", x, x)


def ask_and_tell(evaluations: int) -> float:
    start, optimizer = processor_time(), Optimizer(BOX, "de", max_evals=evaluations, seed=1)
    while not optimizer.done:
        optimizer.tell(sphere(optimizer.ask()))
    return processor_time() - start


def overheads() -> None:
    """Time `de` on the sphere, which costs next to nothing itself."""
    cases = {
        "vectorised": (100_000, {"vectorized": True}),
        "one point a call": (100_000, {}),
        "checkpoint": (100_000, {"checkpoint": "run.ckpt"}),
        "log": (20_000, {"log": "run.csv"}),
        "whole numbers": (10_000, {"integrality": True}),
        "whole numbers, revisited": (10_000, {"integrality": True, "revisit": True}),
        "two workers, start included": (20_000, {"workers": 2}),
        "a time-out and a log, start included": (3_000, {"eval_timeout": 60, "log": "run.csv"}),
    }
    print("| case | µs of processor time an evaluation |\n|---|---|")
    for name, (evaluations, options) in cases.items():
        best = math.inf
        for _ in range(ROUNDS):
            with tempfile.TemporaryDirectory() as folder, chdir(Path(folder)):
                taken = seconds(processor_time, sphere, BOX, "de", max_evals=evaluations, **options)
            best = min(best, taken)
        print(f"| {name} | {best / evaluations * 1e6:.3g} |")
    print(f"| ask and tell | {min(ask_and_tell(100_000) for _ in range(ROUNDS)) * 10:.3g} |")


if __name__ == "__main__":
    parts = {"speed-up": speed_up, "overheads": overheads}
    for part in sys.argv[1:] or parts:
        parts[part]()
