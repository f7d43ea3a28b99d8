"""The methods of the portfolio, and how each one sizes its next attempt."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..algorithms.lsrtde import LSRTDE
from ..operators.covariance import usual_sample_size
from ..operators.differences import BATCH_VALUES, smooth_variables
from ..operators.initialization import uniform_points
from ..operators.precision import Precision
from ..population import Population
from ..run import Run
from .attempt import Attempt, free_variables, whole_batches
from .descent import Polish, RandomDescent
from .evolution import Evolution
from .lattice import Lattice
from .modelling import Modelling
from .neighbours import Neighbours, whole_variables
from .sampling import Sampling
from .scan import Scan

REACH = 0.2
"""The first deviation of wide sampling, in widths of the box."""
MODEL_TURN = 40
"""Evaluations a variable in a turn of the model. If it needs more, sampling is likely to win."""
DEPARTURES = 6
"""Moves that gain, in one turn among the neighbours."""
FIRST_DEPTH = 24
"""Points on each line in the first scan."""
GROWTH = 3
"""Each sample of wide sampling is this many times the last, since large ones see past ripples."""
NARROW_REACHES = (-2, -0.5)
"""Narrow sampling starts at `REACH` times ten to a random power in this range."""
FIRST_EPISODE = 500
"""Evaluations a variable in the first episode of DE. On fewer, a population cannot converge."""
FIRST_LATTICE, LONGEST_LATTICE = 2000, 20_000
"""Evaluations a variable in the first search of a lattice, and the most in all of a later one."""
LARGE_BUDGET, LEAST_LARGE_BUDGET, MANY_VARIABLES = 8000, 150_000, 8
"""From these many evaluations a variable and in all, and these many variables, the first episode of
DE is a long one of L-SRTDE. On less it would starve the large samples, which find more."""
MAIN_SHARE, LONGEST_MAIN = 0.75, 30_000
"""That episode gets this share of what is left, but at most these many evaluations a variable."""


@dataclass
class Account:
    """What one method has had so far."""

    spent: int = 0
    turns: int = 0
    tries: int = 0
    """Turns that ended on the best point as it now stands."""


class Turn(NamedTuple):
    """What a method knows when it plans an attempt."""

    run: Run
    best: Population
    account: Account
    precision: Precision | None
    """None if the values are as exact as floating point."""


def is_large(run: Run, best: Population) -> bool:
    """Whether the problem and its budget suit one long episode of L-SRTDE.

    Where there are constraints or whole variables, several shorter ones of L-SHADE do better.
    """
    plain = not (best.g.size or best.h.size or run.space.integer.any() or run.open_ended)
    n = len(free_variables(run.space))
    least = max(LARGE_BUDGET * n, LEAST_LARGE_BUDGET)
    return plain and n >= MANY_VARIABLES and least <= run.max_evals < math.inf


def _model(turn: Turn) -> Attempt:
    """From the best point and from a random one by turns."""
    space, turns = turn.run.space, turn.account.turns
    variables, elsewhere = free_variables(space), turns % 2 == 1
    if turns == 1 and 0 < len(smooth := smooth_variables(space)) < len(variables):
        variables, elsewhere = smooth, False  # whole variables have cut the first turn short
    return Modelling(variables, turn.best, turn.precision, elsewhere, MODEL_TURN * len(variables))


def _scan(turn: Turn) -> Attempt:
    depth = FIRST_DEPTH * 2 ** min(turn.account.turns, 3)
    return Scan(turn.run.rng.permutation(free_variables(turn.run.space)), depth)


def _wide(turn: Turn) -> Attempt:
    """Samples grow, if the budget leaves them the 60 + 8n generations that converging takes."""
    run, turns = turn.run, turn.account.turns
    n = len(free_variables(run.space))
    usual = usual_sample_size(n)
    affordable = min((run.max_evals - run.nfev) / (60 + 8 * n), BATCH_VALUES / n)
    size = max(usual, int(min(usual * GROWTH ** min(turns, 5), 10 * n * n, affordable)))
    centre = uniform_points(run, 1)[0] if turns else turn.best.x[0]
    return Sampling.around(run.space, centre, REACH, whole_batches(run, size))


def _narrow(turn: Turn) -> Attempt:
    """Around the best point and a random one by turns, on a random scale."""
    run, turns = turn.run, turn.account.turns
    size = usual_sample_size(len(free_variables(run.space))) * min(1 + turns, 4)
    centre = uniform_points(run, 1)[0] if turns % 2 else turn.best.x[0]
    reach = REACH * 10 ** run.rng.uniform(*NARROW_REACHES)
    return Sampling.around(run.space, centre, reach, whole_batches(run, size))


def _evolution(turn: Turn) -> Attempt:
    """Episodes grow with the run. The first has the user's points, and the last the best one."""
    run, account = turn.run, turn.account
    n = len(free_variables(run.space))
    allowance = max(FIRST_EPISODE * n, 2 * account.spent, run.nfev // 2)
    seeds, left = run.x0[: 0 if account.turns else None], run.max_evals - run.nfev
    if is_large(run, turn.best) and not account.turns:
        main = min(MAIN_SHARE * left, LONGEST_MAIN * n)
        return Evolution(max(int(main), 1), seeds.copy(), engine=LSRTDE())
    if left < 2 * allowance:
        return Evolution(int(left), np.vstack([turn.best.x, seeds]))
    return Evolution(allowance, seeds.copy())


def _lattice(turn: Turn) -> Attempt:
    n = len(free_variables(turn.run.space))
    return Lattice(min(max(FIRST_LATTICE * n, 2 * turn.account.spent), LONGEST_LATTICE))


def _neighbours(turn: Turn) -> Attempt:
    """Each try on one point is four times as patient as the last."""
    space, best = turn.run.space, turn.best
    seen = space.rounded(best.x)[:, whole_variables(space)]
    patience = 2 * 4**turn.account.tries
    return Neighbours(best, patience, patience + DEPARTURES, seen, best.key(0), turn.precision)


class Method(NamedTuple):
    plan: Callable[[Turn], Attempt]
    tries: float = math.inf
    """The most turns that are worth taking on one best point."""
    rough: bool = False
    """It stops short of the bottom, so what it finds is polished sooner."""
    most: float = math.inf
    """Evaluations a variable after which it gets no further turn, since it is slow to compute."""


METHODS = {
    "model": Method(_model, most=2 * MODEL_TURN),
    "polish": Method(lambda turn: Polish(precision=turn.precision), tries=1),
    "neighbours": Method(_neighbours, tries=3, rough=True),
    "scan": Method(_scan, tries=4, rough=True),
    "wide": Method(_wide),
    "narrow": Method(_narrow),
    "descent": Method(lambda turn: RandomDescent(turn.precision), rough=True),
    "lattice": Method(_lattice),
    "evolution": Method(_evolution),
}
