"""What each method of the portfolio is due, on each kind of problem."""

from typing import NamedTuple

from ..operators.differences import smooth_variables
from ..population import Population
from ..run import Run
from .attempt import free_variables, ordered_variables
from .lattice import has_lattice
from .methods import FIRST_DEPTH, is_large
from .modelling import can_model

SMALL_BUDGET, LARGEST_SMALL_BUDGET = 100, 750
"""Up to this many evaluations a variable, and in all, the run starts with a model. On more, and
with exact values, gradient steps get further, and take a hundredth of the time."""


class Due(NamedTuple):
    share: float
    """The method's share of the evaluations, relative to the other methods' shares."""
    wait: int
    """About how many evaluations a variable pass before its first turn."""


SMOOTH, RUGGED, INEQUALITIES, EQUALITIES, WHOLE = range(5)
DUES = {
    #               smooth        rugged        inequalities  equalities    mostly whole
    "model":      [(0.15,    0), (0.10,    0), (0.00,    0), (0.00,    0), (0.05,   0)],
    "polish":     [(0.15,    0), (0.10,    2), (0.30,    0), (0.30,    0), (0.10,   0)],
    "neighbours": [(0.05,    1), (0.05,    1), (0.40,    1), (0.40,    1), (0.20,   2)],
    "scan":       [(0.05,    0), (0.05,    0), (0.03,  300), (0.02,  500), (0.10,   0)],
    "wide":       [(0.50,    1), (0.50,    1), (0.12,  300), (0.05, 3000), (0.25,   3)],
    "narrow":     [(0.12,  600), (0.12,  600), (0.05, 1000), (0.02, 3000), (0.10, 300)],
    "descent":    [(0.10,  100), (0.06,  100), (0.25,    0), (0.45,    0), (0.05, 100)],
    "lattice":    [(0.00,    0), (0.00,    0), (0.00,    0), (0.00,    0), (1.00, 150)],
    "evolution":  [(0.25, 3000), (0.25, 3000), (0.55,  500), (0.45,  500), (0.50,   1)],
}  # fmt: skip
MAIN_EPISODE = Due(0.25, 1000)
"""On a large budget DE starts sooner, once the quick methods have solved what they can.
It waits as usual while each larger sample still finds a better answer, as in a rippled bowl."""


def is_small(run: Run) -> bool:
    return run.max_evals <= min(SMALL_BUDGET * len(free_variables(run.space)), LARGEST_SMALL_BUDGET)


def dues(
    run: Run, best: Population, *, rugged: bool, coarse: bool, sampling_wins: bool
) -> dict[str, Due]:
    """What each method is due on this kind of problem. Those that cannot help are left out."""
    free, smooth = len(free_variables(run.space)), len(smooth_variables(run.space))
    ordered, constrained = len(ordered_variables(run.space)), bool(best.g.size or best.h.size)
    if 2 * smooth < free:
        kind = WHOLE
    elif constrained:
        kind = EQUALITIES if best.h.size else INEQUALITIES
    else:
        kind = RUGGED if rugged else SMOOTH
    helps = {
        "model": (is_small(run) or coarse) and can_model(run.space) and not constrained,
        "wide": ordered > 0,
        "narrow": ordered > 0,
        "polish": smooth > 0,
        "descent": smooth > 0,
        "neighbours": smooth < free,
        "lattice": has_lattice(run.space),
        "scan": run.max_evals >= 3 * FIRST_DEPTH * smooth,
    }
    table = {name: Due(*row[kind]) for name, row in DUES.items() if helps.get(name, True)}
    if is_large(run, best) and not sampling_wins:
        table["evolution"] = MAIN_EPISODE
    return table
