"""The default optimiser beside the best published DEs: python benchmarks/cec.py YEAR [VARIABLES]

The functions and the peers are minionpy's, and the budgets the competitions'. An error below 1e-8
counts as 0 and ends a run. On each function all runs are ranked together, and an optimiser's rank
is scaled to lie between 1 and the number of optimisers. Less is better. The last row gives the
standard error of each peer's mean rank less that of `auto`, from the spread of the runs.
"""

import argparse
from collections.abc import Iterator
from contextlib import suppress

import minionpy
import numpy as np
from bbob import Over
from printing import table
from scipy.stats import rankdata

from desuite.core import minimize

OPTIMISERS = ("auto", "LSRTDE", "jSO", "ARRDE")
FUNCTIONS = {2017: [1, *range(3, 31)], 2022: range(1, 13)}
BUDGETS_2022 = {10: 200_000, 20: 1_000_000}
SOLVED, FIRST_SEED = 1e-8, 100


def error(name: str, year: int, function: int, n: int, seed: int) -> float:
    problem = getattr(minionpy, f"CEC{year}Functions")(function, n)
    budget = left = BUDGETS_2022[n] if year == 2022 else 10_000 * n
    least = np.inf

    def values(points: list[list[float]]) -> list[float]:
        nonlocal least, left
        found = problem(points)
        least, left = min(least, min(found[:left]) - problem.f_opt), left - len(found)
        if least < SOLVED or left <= 0:
            raise Over
        return found

    if name == "auto":
        with suppress(Over):
            options = {"max_evals": budget, "vectorized": True, "seed": seed}
            minimize(lambda points: values(points.tolist()), problem.bounds, **options)
    else:
        settings = {} if name == "ARRDE" else {"x_tol": 0.0}  # ARRDE restarts by its tolerance
        peer = getattr(minionpy, name)(values, problem.bounds, None, budget, None, seed, settings)
        try:
            peer.optimize()
        except (Over, RuntimeError):  # Some of its optimisers turn every exception into the latter.
            if least >= SOLVED and left > 0:
                raise
    return float(f"{least:.5g}") if least >= SOLVED else 0.0


def rows(year: int, n: int, runs: int) -> Iterator[list[object]]:
    ranks, seeds = [], range(FIRST_SEED, FIRST_SEED + runs)
    for function in FUNCTIONS[year]:
        errors = np.array(
            [[error(name, year, function, n, s) for s in seeds] for name in OPTIMISERS]
        )
        ranks.append((rankdata(errors).reshape(errors.shape) - 0.5) / runs + 0.5)
        yield [f"F{function}", *(f"{mean:.3g}" for mean in errors.mean(axis=1))]
    yield ["mean rank", *np.mean(ranks, axis=(0, 2))]
    variances = np.var(ranks, axis=2, ddof=1).sum(axis=0) / runs / len(ranks) ** 2
    yield ["standard error", "", *np.sqrt(variances[0] + variances[1:])]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("year", type=int, choices=FUNCTIONS)
    parser.add_argument("variables", type=int, nargs="?", default=10)
    parser.add_argument("--runs", type=int, default=10)
    given = parser.parse_args()
    table("Mean errors", ["function", *OPTIMISERS], rows(given.year, given.variables, given.runs))
