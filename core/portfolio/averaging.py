"""Finding the bottom through noise, by sampling that stays wide enough to feel the slopes."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..algorithm import Search
from ..arrays import Floats
from ..operators.covariance import usual_sample_size
from ..population import Population
from ..run import Run
from .attempt import whole_batches
from .sampling import Sampling

AUDIBLE = 5
"""A sample must vary by this many times the variance of the noise, or the search widens."""
WIDENING = 1.25
LEAST_REACH = 1e-6
"""The narrowest start, in widths of the box, for when the best points are all alike."""
RECENCY = 4
"""The average weighs the t-th centre by t to this power less one, so it forgets the way down."""


@dataclass
class Averaging:
    """CMA-ES whose answer is the average of its centres (Polyak and Juditsky, 1992).

    A search that narrows until noise drowns the differences learns nothing more. This one is kept
    wider than that, so each generation still points to the bottom, and their errors cancel.
    """

    sampling: Sampling
    average: Floats
    variance: float = 0.0
    """That of the noise at the centre."""

    @classmethod
    def among(cls, run: Run, elite: Population, allowance: float) -> Self:
        """Start as the best points are spread, with as large a sample as leaves time to learn."""
        n, width = run.space.dimension, run.space.high - run.space.low
        size = max(usual_sample_size(n), int(allowance / (30 + 5 * n)))
        if run.batch_size > 1:
            size = max(whole_batches(run, size + _repeats(size)) - _repeats(size), size // 2, 4)
        centre = np.where(run.space.unordered, elite.x[0], np.median(elite.x, axis=0))
        sampling = Sampling.around(run.space, centre, LEAST_REACH, size)
        offsets = (elite.x - centre)[:, sampling.variables]
        sampling.gaussian.spread_as(offsets, LEAST_REACH * width[sampling.variables])
        return cls(sampling, sampling.gaussian.mean.copy())

    def advance(self, run: Run, best: Population) -> Search[None]:
        """Take a generation. Some repeats of its centre go with it, to measure the noise."""
        gaussian = self.sampling.gaussian
        size, generation = len(gaussian.rates.weights), self.sampling.advance(run, best)
        centres = self.finalists(run)[1:].repeat(_repeats(size), axis=0)
        batch = yield np.vstack([next(generation), centres])
        with suppress(StopIteration):  # Its own reasons to end do not hold under noise.
            generation.send(batch[:size])
        weight = RECENCY / (gaussian.generation + RECENCY - 1)
        self.average += weight * (gaussian.mean - self.average)
        self.variance += max(weight, 1 / RECENCY) * (_variance(batch.f[size:]) - self.variance)
        if _variance(batch.f[:size]) < AUDIBLE * self.variance:
            gaussian.units *= WIDENING

    def finalists(self, run: Run) -> Floats:
        """The average, and the latest centre, which is better while the search still descends."""
        assert self.sampling.origin is not None
        points = np.tile(self.sampling.origin, (2, 1))
        points[:, self.sampling.variables] = self.average, self.sampling.gaussian.mean
        return run.space.clip(points)


def _repeats(size: int) -> int:
    return 2 + size // 16


def _variance(values: Floats) -> float:
    values = values[np.abs(values) < 1e150]  # whose squares do not overflow
    return float(values.var(ddof=1)) if len(values) > 1 else 0.0
