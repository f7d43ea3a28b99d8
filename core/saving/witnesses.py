"""Confirming that saved values are those of today's functions.

No inspection of code can tell that, since a function may read any file. So a few saved points,
the witnesses, are evaluated again.
"""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats
from ..population import Population

LEAST_REPEATS = 3
"""A value that comes out the same so many times is taken to be free of noise."""
MOST_REPEATS = 12
NOISE_REACH = 6.0
"""A saved value may lie so many standard deviations from the mean of the new ones. With the
deviation estimated from 12 repeats, Gaussian noise goes further once in 8,000 times."""
LUCK = 4.0
"""The best value may lie so many deviations further off, since it is the luckiest of a run."""
ROUNDING = 1e-9
"""The relative difference that another machine's arithmetic may make."""
CANCELLATION = 1e-14
"""The same for a value near 0, relative to the largest value of the witnesses."""


def witnesses_among(points: Population) -> Population:
    """Return the best point, the first and the last, of those that have a value.

    The best vouches for the answer. The first lies anywhere in the box, where an edit shows that
    leaves the optimum as it was. Choosing again among these and later points keeps both.
    """
    values = points.f.reshape(len(points), -1) if len(points) else np.empty((0, 1))
    rows = np.flatnonzero(np.isfinite(points.violation) & np.isfinite(values).all(axis=1))
    if not len(rows):
        return points[rows]
    best = rows[np.lexsort((values[rows, 0], points.violation[rows]))[0]]
    return points[np.unique([rows[0], best, rows[-1]])]


def confirm(
    witnesses: Population, evaluate: Callable[[Floats], list[Population | None]], *, noisy: bool
) -> bool:
    """Return whether the functions still give the witnesses' values, allowing for noise.

    `evaluate` gives a population of one for each point, or None where the evaluation failed.
    """
    saved = _values(witnesses)
    best = np.lexsort((saved[:, 0], witnesses.violation))[0]
    slack = ROUNDING * np.abs(saved) + CANCELLATION * np.abs(saved).max(axis=0)
    samples: dict[int, list[Floats]] = {row: [] for row in range(len(saved))}
    for repeat in range(1, MOST_REPEATS + 1):
        for row, now in zip(list(samples), evaluate(witnesses.x[list(samples)]), strict=True):
            if now is not None and _widths(now) != _widths(witnesses):
                return False
            samples[row].append(np.full(saved.shape[1], np.inf) if now is None else _values(now)[0])
            new, reach = np.array(samples[row]), NOISE_REACH + LUCK * (row == best)
            doubtful = ~_explained(saved[row], new, slack[row], reach)
            steady = (new == new[0]).all(axis=0)
            if not doubtful.any():
                del samples[row]
            elif repeat >= LEAST_REPEATS and not noisy and (doubtful & steady).any():
                return False
        if not samples:
            return True
    return False


def _explained(saved: Floats, new: Floats, slack: Floats, reach: float) -> np.ndarray:
    """Say for each column whether the saved value came again, or lies within the noise."""
    with np.errstate(invalid="ignore", over="ignore"):
        explained = ((new == saved) | (np.abs(new - saved) <= slack)).any(axis=0)
        for column in np.flatnonzero(~explained):
            numbers = new[np.isfinite(new[:, column]), column]
            if len(numbers) >= LEAST_REPEATS:
                distance = abs(numbers.mean() - saved[column])
                explained[column] = distance <= reach * numbers.std(ddof=1)
    return explained


def _values(points: Population) -> Floats:
    values = np.column_stack([points.f, points.g, points.h])
    return np.where(np.isnan(values), np.inf, values)


def _widths(points: Population) -> tuple[int, int, int]:
    return points.f[0].size, points.g.shape[1], points.h.shape[1]
