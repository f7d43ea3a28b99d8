"""A cheap test of whether gradients say anything about the box at large."""

import numpy as np

from ..algorithm import Search
from ..population import Population
from ..run import Run

LINES = 5
"""Lines that are probed. Each costs two evaluations."""
NUDGE = 1e-6
"""The tiny step, as a share of its line."""
STEEPER = 2
"""Fine slopes that are this many times the coarse ones mean ripples; a bowl gives about 1."""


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
