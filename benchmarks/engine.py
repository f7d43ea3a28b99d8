"""The engine's speed beside its peers: python benchmarks/engine.py [PART ...]

Unless a part says otherwise, all run rand/1/bin with F = 0.5 and CR = 0.9 on the 30-D sphere, with
100 members, for 100,000 evaluations. The contenders take turns, and each one's best time counts.
"""

import argparse
import math
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import numba
import numpy as np
import pygmo
import scipy.optimize
from printing import table

from desuite.core import DE, differential_evolution, minimize

BOUNDS = [(-100.0, 100.0)] * 30
SIZE, EVALS, ROUNDS = 100, 100_000, 5
COLUMNS = ["case", "desuite, µs an evaluation", "peer", "peer, µs", "speed-up"]
TIME_THE_LOOP = """
import engine
print(min(engine.microseconds(lambda: engine.ours("deferred", True)) for _ in range(20)))
"""

Contender = Callable[[], int]
"""Runs once, and says how many evaluations it made."""
Row = list[Any]


def sphere(x: np.ndarray) -> float:
    return x.dot(x)


def sphere_of_rows(points: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->i", points, points)


def rosenbrock(x: np.ndarray) -> float:
    return np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2)


def rastrigin(x: np.ndarray) -> np.ndarray:
    return (10 + x * x - 10 * np.cos(2 * np.pi * x)).sum(axis=-1)


@numba.njit
def jitted_sphere(x: np.ndarray) -> float:
    total = 0.0
    for value in x:
        total += value * value
    return total


@numba.njit
def jitted_ripples(x: np.ndarray) -> float:
    total = jitted_sphere(x)
    for frequency in range(40):
        for value in x:
            total += np.sin(frequency * value)
    return total


def evaluations(*arguments: Any, seeds: Sequence[int] = (1,), **options: Any) -> int:
    return sum(minimize(*arguments, seed=seed, **options).nfev for seed in seeds)


def ours(updating: str, vectorized: bool) -> int:
    fun, algorithm = sphere_of_rows if vectorized else sphere, DE(updating=updating)
    return evaluations(fun, BOUNDS, algorithm, max_evals=EVALS, vectorized=vectorized)


def scipys(updating: str, vectorized: bool) -> int:
    result = scipy.optimize.differential_evolution(
        (lambda columns: sphere_of_rows(columns.T)) if vectorized else sphere,
        BOUNDS,
        strategy="rand1bin",
        init=np.random.default_rng(1).uniform(-100, 100, (SIZE, len(BOUNDS))),
        maxiter=EVALS // SIZE // 5,  # which is enough to time it
        mutation=0.5,
        recombination=0.9,
        tol=0,
        polish=False,
        updating=updating,
        vectorized=vectorized,
        rng=1,
    )
    return (result.nit + 1) * SIZE


class PygmoProblem:
    def __init__(self, fun: Callable[[np.ndarray], float]) -> None:
        self.fun = fun

    def fitness(self, x: np.ndarray) -> tuple[float]:
        return (self.fun(x),)

    def get_bounds(self) -> tuple[np.ndarray, ...]:
        return tuple(np.transpose(BOUNDS))


def pagmo(fun: Callable[[np.ndarray], float], evals: int = EVALS) -> int:
    rand_1_bin = pygmo.de(evals // SIZE - 1, F=0.5, CR=0.9, variant=7, ftol=0, xtol=0, seed=1)
    population = pygmo.population(PygmoProblem(fun), SIZE, seed=1)
    return pygmo.algorithm(rand_1_bin).evolve(population).problem.get_fevals()


def fast_de(fun: Callable[[np.ndarray], float], evals: int) -> int:
    """The DE that fcmaes has in C++, which has a strategy of its own."""
    from fcmaes import decpp

    bounds = scipy.optimize.Bounds(*np.transpose(BOUNDS))
    return decpp.minimize(fun, bounds=bounds, popsize=SIZE, max_evaluations=evals).nfev


def on_one_core(contender: Contender) -> int:
    with mock.patch("desuite.core.compiled.WORTH_THREADS", math.inf):
        return contender()


def microseconds(contender: Contender) -> float:
    start = time.perf_counter()
    evaluations = contender()
    return (time.perf_counter() - start) / evaluations * 1e6


def race(case: str, mine: Contender, name: str, peer: Contender) -> Row:
    mine()  # compile
    us, them = np.min([(microseconds(mine), microseconds(peer)) for _ in range(ROUNDS)], axis=0)
    return [case, us, name, them, them / us]


def loop() -> Iterator[Row]:
    """`minimize` with plain DE."""
    for case, setting in {
        "vectorised": ("deferred", True),
        "immediate": ("immediate", False),
    }.items():
        yield race(case, partial(ours, *setting), "SciPy", partial(scipys, *setting))
    yield race("scalar", partial(ours, "deferred", False), "pygmo", partial(pagmo, sphere))


def dropin() -> Iterator[Row]:
    """SciPy's default call (best1bin, immediate, polished), cut to 100 generations."""

    def call(solver: Callable[..., Any], dimension: int) -> int:
        return solver(sphere, BOUNDS[:dimension], maxiter=100, rng=1).nfev

    for n in (2, 10, 30):
        theirs = partial(call, scipy.optimize.differential_evolution, n)
        yield race(f"{n} variables", partial(call, differential_evolution, n), "SciPy", theirs)


def compiled() -> Iterator[Row]:
    """The same numba function for all: the sphere, and one that takes some dozens of µs."""
    for case, fun in {"sphere": jitted_sphere, "costly": jitted_ripples}.items():
        evals = EVALS if case == "sphere" else EVALS // 10
        mine = partial(evaluations, fun, BOUNDS, "de", max_evals=evals)
        yield race(case, mine, "pygmo", partial(pagmo, fun, evals))
        yield race(case, mine, "fcmaes", partial(fast_de, fun, evals))
        yield race(case, mine, "desuite on one core", partial(on_one_core, mine))


def auto() -> Iterator[Row]:
    """What choosing among methods costs, on cheap functions of 10 variables, over three seeds."""
    for case, fun, vectorized in [
        ("sphere, by one dot product", sphere, False),
        ("sphere, by np.sum", lambda x: np.sum(x**2), False),
        ("Rosenbrock", rosenbrock, False),
        ("Rastrigin", rastrigin, False),
        ("Rastrigin, vectorised", rastrigin, True),
    ]:
        options = {"max_evals": EVALS, "vectorized": vectorized, "seeds": (1, 2, 3)}
        run = partial(evaluations, fun, [(-5, 6)] * 10, **options)
        _, us, _, them, _ = race(case, partial(run, "auto"), "jde", partial(run, "jde"))
        yield [case, us, them, us / them]


def release() -> Iterator[Row]:
    """The vectorised loop beside another copy of desuite, whose folder is in DESUITE_RELEASE."""
    if "DESUITE_RELEASE" not in os.environ:
        sys.exit("set DESUITE_RELEASE to a folder in which the release is installed as desuite")
    command = [sys.executable, "-c", TIME_THE_LOOP]

    def timed(**variables: str) -> float:
        folder = Path(__file__).parent
        return float(subprocess.check_output(command, cwd=folder, env=os.environ | variables))

    rounds = [(timed(), timed(PYTHONPATH=os.environ["DESUITE_RELEASE"])) for _ in range(ROUNDS)]
    us, them = np.min(rounds, axis=0)
    yield ["vectorised", us, "the release", them, them / us]


def scaling() -> Iterator[Row]:
    """The cost of plain DE as the variables grow."""
    for dimension in (50, 500, 5000):
        run = partial(evaluations, sphere_of_rows, BOUNDS[:1] * dimension, "de", vectorized=True)
        cost = min(microseconds(partial(run, max_evals=20_000)) for _ in range(3))
        yield [dimension, cost / dimension * 1000]


PARTS = {
    "loop": (loop, COLUMNS),
    "dropin": (dropin, COLUMNS),
    "compiled": (compiled, COLUMNS),
    "auto": (auto, ["objective", "auto, µs an evaluation", "jde, µs", "ratio"]),
    "release": (release, COLUMNS),
    "scaling": (scaling, ["variables", "ns a variable and evaluation"]),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS), default=[*PARTS])
    for name in parser.parse_args().parts:
        part, columns = PARTS[name]
        table(part.__doc__, columns, part())
