"""The engine's speed beside its peers: python benchmarks/engine.py [PART ...]

Unless a part says otherwise, all run rand/1/bin with F = 0.5 and CR = 0.9 on the 30-D sphere, with
100 members, for 100,000 evaluations. The contenders take turns, and each one's best time counts.
"""

import argparse
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pygmo
import scipy.optimize
from printing import table

from desuite.core import DE, differential_evolution, minimize

BOUNDS = [(-100.0, 100.0)] * 30
SIZE, EVALS, ROUNDS = 100, 100_000, 5
COLUMNS = ["case", "desuite, µs an evaluation", "peer", "peer, µs", "speed-up"]

Contender = Callable[[], int]
"""Runs once, and says how many evaluations it made."""
Row = list[object]


def sphere(x: np.ndarray) -> float:
    return x.dot(x)


def sphere_of_rows(points: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->i", points, points)


def ours(updating: str, vectorized: bool) -> int:
    fun, algorithm = sphere_of_rows if vectorized else sphere, DE(updating=updating)
    return minimize(fun, BOUNDS, algorithm, max_evals=EVALS, vectorized=vectorized, seed=1).nfev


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


def pagmo(fun: Callable[[np.ndarray], float]) -> int:
    rand_1_bin = pygmo.de(EVALS // SIZE - 1, F=0.5, CR=0.9, variant=7, ftol=0, xtol=0, seed=1)
    population = pygmo.population(PygmoProblem(fun), SIZE, seed=1)
    return pygmo.algorithm(rand_1_bin).evolve(population).problem.get_fevals()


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


def scaling() -> Iterator[Row]:
    """The cost of plain DE as the variables grow."""
    for dimension in (50, 500, 5000):
        run = partial(minimize, sphere_of_rows, BOUNDS[:1] * dimension, vectorized=True, seed=1)
        cost = min(microseconds(lambda r=run: r("de", max_evals=20_000).nfev) for _ in range(3))
        yield [dimension, cost / dimension * 1000]


PARTS = {
    "loop": (loop, COLUMNS),
    "dropin": (dropin, COLUMNS),
    "scaling": (scaling, ["variables", "ns a variable and evaluation"]),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS), default=[*PARTS])
    for name in parser.parse_args().parts:
        part, columns = PARTS[name]
        table(part.__doc__, columns, part())
