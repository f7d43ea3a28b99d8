"""Costly objectives, whose values may be rounded: python benchmarks/small_budgets.py

The score is that of bbob.py, on the true values of the points that were evaluated. `auto` runs once
for each budget. The peers need no budget, so one run is read at each. COBYQA and lq-CMA-ES start
in the middle of the box, and start again from a random point when they have converged.
The lead is that of the first optimiser over the best of the others, with its standard error.
"""

import argparse
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain, product

import cma
import cocoex
import numpy as np
import optuna
import scipy.optimize
import scipy.stats
from bbob import FUNCTIONS, TARGETS, Over
from printing import table

from desuite.core import minimize


class Trial:
    """One function of one point, which gives its value to some digits and keeps the true error."""

    def __init__(self, function: int, n: int, instance: int, digits: int, budget: int) -> None:
        self._problem = cocoex.BareProblem("bbob", function, n, instance)
        self._digits = digits
        self.bounds, self.budget = [(-5.0, 5.0)] * n, budget * n
        self.seed = 100 * instance + function
        self.errors: list[float] = []

    def __call__(self, x: np.ndarray) -> float:
        value = self._problem(np.array(x, dtype=float))
        self.errors.append(value - self._problem.best_value())
        if len(self.errors) >= self.budget or self.errors[-1] <= TARGETS[-1]:
            raise Over
        return float(f"{value:.{self._digits}g}")

    def starts(self) -> Iterator[np.ndarray]:
        rng, n = np.random.default_rng(self.seed), len(self.bounds)
        return chain([np.zeros(n)], (rng.uniform(-4, 4, n) for _ in range(self.budget)))

    def score(self, budget: int) -> float:
        return float((min(self.errors[: budget * len(self.bounds)]) <= TARGETS).mean())


def auto(trial: Trial) -> None:
    minimize(trial, trial.bounds, max_evals=trial.budget, seed=trial.seed)


def cobyqa(trial: Trial) -> None:
    options = {"initial_tr_radius": 2.0, "final_tr_radius": 1e-8}
    for start in trial.starts():
        scipy.optimize.minimize(trial, start, method="COBYQA", bounds=trial.bounds, options=options)


def lq_cma(trial: Trial) -> None:
    options = {"bounds": [-5, 5], "seed": trial.seed, "verbose": -9}
    cma.fmin_lq_surr2(trial, trial.starts().__next__, 2.0, options, restarts=20)


def tpe(trial: Trial) -> None:
    names = [f"x{index}" for index in range(len(trial.bounds))]
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=trial.seed))
    study.optimize(lambda asked: trial(np.array([asked.suggest_float(x, -5, 5) for x in names])))


OPTIMISERS: dict[str, Callable[[Trial], None]] = {
    "auto": auto,
    "COBYQA": cobyqa,
    "lq-CMA-ES": lq_cma,
    "TPE": tpe,
}


def scores(name: str, budgets: list[int], *case: int) -> list[float]:
    """The score at each budget."""

    def run(budget: int) -> Trial:
        trial = Trial(*case, budget)
        with suppress(Over):
            OPTIMISERS[name](trial)
        return trial

    longest = run(budgets[-1])
    shorter = [run(budget) if name == "auto" else longest for budget in budgets[:-1]]
    return [trial.score(budget) for trial, budget in zip([*shorter, longest], budgets, strict=True)]


def lead(first: np.ndarray, *others: np.ndarray) -> str:
    """The functions are fixed, so only the spread between instances counts as chance."""
    if not others:
        return ""
    leads = (first - max(others, key=np.mean)).reshape(len(FUNCTIONS), -1).mean(axis=0)
    return f"{leads.mean():+.3f} ± {scipy.stats.sem(leads):.3f}"


def rows(given: argparse.Namespace) -> Iterator[list[object]]:
    budgets = sorted(given.budgets)
    for n, digits in product(given.dimensions, given.digits):
        cases = list(product(FUNCTIONS, [n], given.instances, [digits]))
        runs = np.array(
            [[scores(name, budgets, *case) for case in cases] for name in given.optimisers]
        )
        for budget, each in zip(budgets, runs.transpose(2, 0, 1), strict=True):
            means = (f"{mean:.3f}" for mean in each.mean(axis=1))
            yield [n, digits, budget * n, *means, lead(*each)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dimensions", type=int, nargs="+", default=[5])
    parser.add_argument("--budgets", type=int, nargs="+", default=[10, 20, 50], help="a variable")
    parser.add_argument("--digits", type=int, nargs="+", default=[5, 17])
    parser.add_argument("--instances", type=int, nargs="+", default=range(21, 27))
    parser.add_argument("--optimisers", nargs="+", choices=OPTIMISERS, default=list(OPTIMISERS))
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    optuna.logging.set_verbosity(optuna.logging.CRITICAL)
    columns = ["variables", "digits", "evaluations", *arguments.optimisers, "lead"]
    table("", columns, rows(arguments))
