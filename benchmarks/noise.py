"""Noisy objectives, beside pycma's mean: python benchmarks/noise.py

Normal noise of deviation 1 is added to bbob functions. The error is that of the point returned,
without noise, as the geometric mean over runs. The bias is the value reported less the true one.
pycma runs for the whole budget, alone and with its noise handler.
"""

import argparse
import warnings
from collections.abc import Iterator
from itertools import product

import cma
import cocoex
import numpy as np
from printing import table

from desuite.core import minimize

FUNCTIONS = {1: "sphere", 8: "Rosenbrock", 10: "ellipsoid", 14: "powers", 17: "Schaffer"}
SIZES = [(2, 300), (5, 1000), (10, 5000)]


class Noisy:
    def __init__(self, function: int, dimension: int, instance: int) -> None:
        self._problem = cocoex.BareProblem("bbob", function, dimension, instance)
        self._rng = np.random.default_rng([function, instance])
        self.dimension, self.seed = dimension, instance

    def error(self, points: np.ndarray) -> np.ndarray:
        return self._problem(np.array(points)) - self._problem.best_value()

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return np.atleast_1d(self.error(points)) + self._rng.normal(size=len(points))


def ours(fun: Noisy, budget: int) -> tuple[float, float]:
    """The error and the bias. It is not told of the noise."""
    bounds = [(-5, 5)] * fun.dimension
    result = minimize(fun, bounds, max_evals=budget, vectorized=True, seed=fun.seed)
    return float(fun.error(result.x)), result.fun - float(fun.error(result.x))


def pycma(fun: Noisy, budget: int, *, handled: bool) -> float:
    options = {"bounds": [-5, 5], "maxfevals": budget, "seed": fun.seed, "verbose": -9}
    options |= {"tolstagnation": budget, "eval_final_mean": False}
    handler = cma.NoiseHandler(fun.dimension) if handled else None
    start = np.zeros(fun.dimension)
    _, search = cma.fmin2(lambda x: fun(x[None]).item(), start, 2.0, options, noise_handler=handler)
    return float(fun.error(search.result.xfavorite))


def rows(instances: list[int]) -> Iterator[list[object]]:
    for (n, budget), function in product(SIZES, FUNCTIONS):
        cases = [(function, n, instance) for instance in instances]
        errors, biases = zip(*(ours(Noisy(*case), budget) for case in cases), strict=True)
        peers = [[pycma(Noisy(*case), budget, handled=h) for case in cases] for h in (False, True)]
        means = np.exp(np.log([errors, *peers]).mean(axis=1))
        yield [FUNCTIONS[function], n, budget, *(f"{mean:.2g}" for mean in means), np.mean(biases)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, nargs="+", default=range(11, 19))
    warnings.simplefilter("ignore")
    columns = ["function", "variables", "evaluations", "auto", "pycma", "handled", "auto's bias"]
    table("", columns, rows(parser.parse_args().instances))
