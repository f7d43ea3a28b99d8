"""The first evaluations of a run, and what they show of the problem."""

from dataclasses import replace

import numpy as np

from ..algorithm import Search
from ..arrays import Floats
from ..operators.differences import outputs, smooth_variables
from ..operators.precision import Precision
from ..population import Population
from ..run import Run
from .attempt import whole_batches

LEAST_BUDGET = 20
"""A smaller budget spares no evaluation to look for noise, and could do nothing about it."""
JITTER = 1e-10
"""Two values that differ by a smaller share come from sums in another order, and not from noise."""
REPEATS = 6
"""Evaluations of one point by which noise is measured."""
LINES = 5
"""Lines that are probed for ruggedness. Each costs two evaluations."""
NUDGE = 1e-6
"""The tiny step, as a share of its line."""
STEEPER = 2
"""Fine slopes that are this many times the coarse ones mean ripples; a bowl gives about 1."""


def looking_for_noise(run: Run, points: Floats) -> Search[Population]:
    """Evaluate points. If it is open whether values are noisy, the last goes twice to settle it.

    Where all variables are whole, the loop would answer the repeat from its memory.
    """
    worth_it = run.max_evals >= LEAST_BUDGET and len(smooth_variables(run.space))
    if run.noisy is not None or not worth_it:
        return (yield points)
    batch = yield np.vstack([points, points[-1:]])
    once, again = outputs(batch[-2:])
    if (batch.x[-2] == batch.x[-1]).all():  # a repair may have moved them apart
        both = np.isfinite(once) & np.isfinite(again)
        run.noisy = bool((abs(once[both] / 2 - again[both] / 2) > JITTER * abs(once[both])).any())
    return batch[:-1]


def with_noise(run: Run, precision: Precision, best: Population) -> Search[Precision]:
    """The precision, and in it the noise at the best point if there is any."""
    if not run.noisy or run.max_evals < LEAST_BUDGET:
        return precision
    values = outputs((yield best.x.repeat(whole_batches(run, REPEATS), axis=0)))
    with np.errstate(all="ignore"):
        noise = values.std(axis=0, ddof=1)
    return replace(precision, noise=np.where(np.isfinite(noise), noise, 0.0))


def is_rugged(run: Run, sample: Population) -> Search[bool]:
    """Whether the slopes at the best point disagree with the shape of lines from it to others.

    Each line gives two slopes: that of a tiny step, and that of the parabola through its ends
    and its middle. In a bowl they are alike. Ripples and noise make the first far steeper.
    """
    sample = sample[np.isfinite(sample.f)]
    count = min(LINES, len(sample) // 3)
    if not count:
        return False
    best = sample.fittest(1)
    ends = sample[np.delete(np.arange(len(sample)), sample.best())[-count:]]
    lines = ends.x - best.x
    probes = yield run.space.clip(best.x + np.vstack([NUDGE * lines, lines / 2]))
    with np.errstate(over="ignore", invalid="ignore"):
        near, middle = np.split(probes.f - best.f, 2)
        fine, coarse = near / NUDGE, 4 * middle - (ends.f - best.f)
        return bool(np.linalg.norm(fine) > STEEPER * np.linalg.norm(coarse))
