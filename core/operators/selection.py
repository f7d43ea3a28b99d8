"""One-to-one selection by Deb's rules."""

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..jit import kernel
from ..population import Population, precedes
from ..run import Run


def select(
    run: Run, population: Population, trials: Population, targets: Ints | None = None
) -> Mask:
    """Put each trial that is no worse than its target in the target's place, and say which won."""
    if targets is None:
        targets = np.arange(len(trials))
    won = np.empty(len(targets), dtype=np.bool_)
    p, t = population, trials
    _select(won, targets, run.unique, p.x, p.f, p.violation, t.x, t.f, t.violation)
    if p.g.size or p.h.size:
        _copy_winners(won, targets, p.g, t.g)
        _copy_winners(won, targets, p.h, t.h)
    return won


@kernel
def _select(
    won: Mask,
    targets: Ints,
    unique: bool,
    x: Floats,
    f: Floats,
    violation: Floats,
    trial_x: Floats,
    trial_f: Floats,
    trial_violation: Floats,
) -> None:
    for t in range(len(targets)):
        row = int(targets[t])
        won[t] = not precedes(f[row], violation[row], trial_f[t], trial_violation[t])
        if won[t] and unique:
            won[t] = not _holds(x, f, trial_x[t], trial_f[t])
        if won[t]:
            f[row], violation[row] = trial_f[t], trial_violation[t]
            for j in range(x.shape[1]):
                x[row, j] = trial_x[t, j]


@kernel
def _holds(x: Floats, f: Floats, point: Floats, value: float) -> bool:
    for row in range(len(f)):
        if f[row] == value:
            j = 0
            while j < len(point) and x[row, j] == point[j]:
                j += 1
            if j == len(point):
                return True
    return False


@kernel
def _copy_winners(won: Mask, targets: Ints, held: Floats, offered: Floats) -> None:
    for t, row in enumerate(targets):
        if won[t]:
            for k in range(held.shape[1]):
                held[row, k] = offered[t, k]
