"""The methods of the portfolio: how each one sizes its next attempt, and what it is due."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..operators.covariance import usual_sample_size
from ..operators.differences import BATCH_VALUES, smooth_variables
from ..operators.initialization import uniform_points
from ..population import Population
from ..run import Run
from .attempt import Attempt, free_variables
from .descent import Polish, RandomDescent
from .evolution import Evolution
from .sampling import Sampling
from .scan import Scan

REACH = 0.2
"""The first deviation of wide sampling, in widths of the box."""
FIRST_DEPTH = 24
"""Points on each line in the first scan."""
GROWTH = 3
"""Each sample of wide sampling is this many times the last, since large ones see past ripples."""
NARROW_REACHES = (-2, -0.5)
"""Narrow sampling starts at `REACH` times ten to a random power in this range."""
FIRST_EPISODE = 500
"""Evaluations a variable in the first episode of DE. On fewer, a population cannot converge."""


@dataclass
class Account:
    """What one method has had so far."""

    spent: int = 0
    turns: int = 0
    tries: int = 0
    """Turns that ended on the best point as it now stands."""


def _scan(run: Run, best: Population, account: Account) -> Attempt:
    depth = FIRST_DEPTH * 2 ** min(account.turns, 3)
    return Scan(run.rng.permutation(free_variables(run.space)), depth)


def _wide(run: Run, best: Population, account: Account) -> Attempt:
    """Samples grow, if the budget leaves them the 60 + 8n generations that converging takes."""
    n = len(free_variables(run.space))
    usual = usual_sample_size(n)
    affordable = min((run.max_evals - run.nfev) / (60 + 8 * n), BATCH_VALUES / n)
    size = max(usual, int(min(usual * GROWTH ** min(account.turns, 5), 10 * n * n, affordable)))
    centre = uniform_points(run, 1)[0] if account.turns else best.x[0]
    return Sampling.around(run.space, centre, REACH, size)


def _narrow(run: Run, best: Population, account: Account) -> Attempt:
    """Around the best point and a random one by turns, on a random scale."""
    size = usual_sample_size(len(free_variables(run.space))) * min(1 + account.turns, 4)
    centre = uniform_points(run, 1)[0] if account.turns % 2 else best.x[0]
    return Sampling.around(run.space, centre, REACH * 10 ** run.rng.uniform(*NARROW_REACHES), size)


def _evolution(run: Run, best: Population, account: Account) -> Attempt:
    """Episodes grow with the run. The first has the user's points, and the last the best one."""
    allowance = max(
        FIRST_EPISODE * len(free_variables(run.space)), 2 * account.spent, run.nfev // 2
    )
    seeds, left = run.x0[: 0 if account.turns else None], run.max_evals - run.nfev
    if left < 2 * allowance:
        return Evolution(int(left), np.vstack([best.x, seeds]))
    return Evolution(allowance, seeds.copy())


class Method(NamedTuple):
    plan: Callable[[Run, Population, Account], Attempt]
    tries: float = math.inf
    """The most turns that are worth taking on one best point."""
    rough: bool = False
    """It stops short of the bottom, so what it finds is polished sooner."""


METHODS = {
    "polish": Method(lambda *_: Polish(), tries=1),
    "scan": Method(_scan, tries=4, rough=True),
    "wide": Method(_wide),
    "narrow": Method(_narrow),
    "descent": Method(lambda *_: RandomDescent(), rough=True),
    "evolution": Method(_evolution),
}


class Due(NamedTuple):
    share: float
    """Of the evaluations, relative to the other methods."""
    wait: int
    """About how many evaluations a variable pass before its first turn."""


SMOOTH, RUGGED, INEQUALITIES, EQUALITIES, WHOLE = range(5)
DUES = {
    #              smooth        rugged        inequalities  equalities    mostly whole
    "polish":    [(0.15,    0), (0.10,    2), (0.30,    0), (0.30,    0), (0.10,   0)],
    "scan":      [(0.05,    0), (0.05,    0), (0.03,  300), (0.02,  500), (0.10,   0)],
    "wide":      [(0.50,    1), (0.50,    1), (0.12,  300), (0.05, 3000), (0.25,   2)],
    "narrow":    [(0.12,  600), (0.12,  600), (0.05, 1000), (0.02, 3000), (0.10, 300)],
    "descent":   [(0.10,  100), (0.06,  100), (0.25,    0), (0.45,    0), (0.05, 100)],
    "evolution": [(0.25, 3000), (0.25, 3000), (0.55,  500), (0.45,  500), (0.50,   1)],
}  # fmt: skip


def dues(run: Run, best: Population, rugged: bool) -> dict[str, Due]:
    """What each method is due on this kind of problem. Those that cannot help are left out."""
    free, smooth = len(free_variables(run.space)), len(smooth_variables(run.space))
    if 2 * smooth < free:
        kind = WHOLE
    elif best.g.size or best.h.size:
        kind = EQUALITIES if best.h.size else INEQUALITIES
    else:
        kind = RUGGED if rugged else SMOOTH
    table = {name: Due(*row[kind]) for name, row in DUES.items()}
    if not smooth:
        del table["polish"], table["descent"]
    if run.max_evals < 3 * FIRST_DEPTH * smooth:
        del table["scan"]
    return table
