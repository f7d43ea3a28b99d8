"""How well `auto` uses many workers: python benchmarks/batches.py [rounds] [sleeping]

"rounds" counts the time that workers would take on bbob if all evaluations took equally long.
"sleeping" measures it, on threads and an objective that sleeps.
"""

import argparse
import math
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import cocoex
import numpy as np
from printing import table
from scipy.optimize import rosen

from desuite.core import Optimizer, minimize

BUDGET, TOLERANCE, INSTANCES = 2000, 1e-4, (11, 12, 13)
"""The budget is in evaluations a variable."""
FUNCTIONS = (1, 2, 3, 5, 6, 7, 8, 9, 10, 11, 12, 14)
"""Those that one worker solves within the budget."""
SLEEP = 0.05


def simulated(function: int, n: int, instance: int, workers: int) -> tuple[int, int]:
    """The rounds of the workers until the target or the budget, and the evaluations."""
    problem = cocoex.BareProblem("bbob", function, n, instance)
    limits = {"max_evals": BUDGET * n, "target": problem.best_value() + TOLERANCE}
    optimizer = Optimizer([(-5, 5)] * n, batch_size=workers, seed=instance, **limits)
    rounds = 0
    while not optimizer.done:
        points = optimizer.ask()
        optimizer.tell(np.atleast_1d(problem(points)))
        rounds += math.ceil(len(points) / workers)
    return rounds, optimizer.result().nfev


def rounds() -> Iterator[list[object]]:
    for n in (5, 10):
        cases = [(function, n, instance) for function in FUNCTIONS for instance in INSTANCES]
        alone = np.array([simulated(*case, 1)[0] for case in cases])
        for workers in (8, 32):
            taken, made = np.transpose([simulated(*case, workers) for case in cases])
            busy = made.sum() / taken.sum() / workers
            yield [n, workers, f"{busy:.0%}", np.exp(np.log(alone / taken).mean())]


def sleepy(x: np.ndarray) -> float:
    time.sleep(SLEEP)
    return rosen(x)


def sleeping() -> Iterator[list[object]]:
    """Three runs on the 6-D Rosenbrock function, to 1e-6."""
    seconds = {}
    for workers in (1, 8, 32):
        start = time.perf_counter()
        with ThreadPoolExecutor(workers) as threads:
            options = {"workers": threads, "batch_size": workers, "target": 1e-6}
            made = sum(minimize(sleepy, [(-2, 3)] * 6, seed=s, **options).nfev for s in range(3))
        seconds[workers] = time.perf_counter() - start
        yield [
            6,
            workers,
            f"{made * SLEEP / seconds[workers] / workers:.0%}",
            seconds[1] / seconds[workers],
        ]


if __name__ == "__main__":
    parts = {"rounds": rounds, "sleeping": sleeping}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", default=[*parts])
    minimize(rosen, [(-2, 3)] * 6, max_evals=2000, batch_size=8)  # compile
    for name in parser.parse_args().parts:
        table(name, ["variables", "workers", "busy", "times sooner than one"], parts[name]())
