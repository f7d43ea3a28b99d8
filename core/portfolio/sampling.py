"""Covariance-learning sampling: for variables that interact, and for rugged slopes."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..algorithm import Search
from ..arrays import Floats, Ints
from ..blas import ONE_THREAD
from ..jit import lean_kernel
from ..operators.covariance import Gaussian
from ..population import Population
from ..run import Run
from ..space import Space
from .attempt import ordered_variables, settled

WIDEST = 0.4
"""The largest standard deviation, in widths of the box."""
TINY = 1e-300
"""The least standard deviation of a real variable, which keeps divisions by it finite."""
WHOLE_DEVIATION = 0.2
"""The least standard deviation of a whole variable, so that it goes on changing now and then."""
NARROW_PENALTY, WIDE_PENALTY = 0.1, 100
"""The weights of a point's distance from the box: in standard deviations, and in its widths."""
PATIENCE = 40
"""Generations without a record that end a run; more if a sample is small for its dimension."""
UNTHREADED = 60_000
"""BLAS keeps to one thread by itself in a product of so many multiplications."""

LOW, HIGH, LEAST, MOST = range(4)
Key = tuple[float, float]


@dataclass
class Sampling:
    """One run of CMA-ES, until it settles or stalls."""

    gaussian: Gaussian
    variables: Ints
    records: tuple[Key, Key] = ((math.inf, math.inf), (math.inf, math.inf))
    """The best that the leader and the median of a sample have been."""
    stalled: int = 0
    level: int = 0
    """Generations in a row that were `settled`."""
    origin: Floats | None = None
    """Where it began. Choices keep these values, since a normal distribution cannot draw them."""
    limits: Floats | None = None
    """A column for each variable: its bounds, and the least and the most of its deviation."""

    @classmethod
    def around(cls, space: Space, centre: Floats, reach: float, size: int) -> Self:
        """`size` points a generation, at first with deviations of `reach` widths of the box."""
        free = ordered_variables(space)
        width = (space.high - space.low)[free]
        return cls(Gaussian.around(centre[free], reach * width, size), free, origin=centre)

    def advance(self, run: Run, best: Population) -> Search[bool]:
        gaussian, variables = self.gaussian, self.variables
        if self.limits is None:
            self.limits = self._limits(run.space)
        deviations = gaussian.confine(self.limits[LEAST], self.limits[MOST])
        sample, learn = gaussian.sample, gaussian.learn
        if len(gaussian.rates.weights) * len(variables) ** 2 > UNTHREADED:
            sample, learn = ONE_THREAD(sample), ONE_THREAD(learn)
        drawn, normals = sample(run.rng)
        origin = best.x[0] if self.origin is None else self.origin
        points, penalties = np.empty((len(drawn), len(origin))), np.zeros(len(drawn))
        strayed = _place(points, penalties, origin, variables, drawn, deviations, self.limits)
        batch = yield points
        order = ranking = batch.ranking()
        if strayed:
            order = ranking[(np.arange(len(ranking)) / len(ranking) + penalties[ranking]).argsort()]
        learn(normals.take(order, 0))

        self._note(batch, ranking, best)
        slowness = len(variables) / len(drawn)
        return (
            gaussian.degenerate
            or self.level > 3 + 5 * slowness
            or self.stalled > PATIENCE * (1 + slowness)
            or _is_resolved(gaussian.mean, deviations, self.limits)
        )

    def _limits(self, space: Space) -> Floats:
        low, high = space.low[self.variables], space.high[self.variables]
        restless = min(WHOLE_DEVIATION, self.gaussian.rates.mass / len(low))
        least = np.where(space.integer[self.variables], restless, TINY)
        return np.array([low, high, least, WIDEST * (high - low)])

    def _note(self, batch: Population, ranking: Ints, best: Population) -> None:
        leader, median = batch.key(ranking.item(0)), batch.key(ranking.item(len(ranking) // 2))
        records = min(leader, self.records[0]), min(median, self.records[1])
        self.stalled = self.stalled + 1 if records == self.records else 0
        self.records = records
        self.level = self.level + 1 if settled(batch, ranking, best) else 0


@lean_kernel
def _place(
    points: Floats,
    penalties: Floats,
    origin: Floats,
    variables: Ints,
    drawn: Floats,
    deviations: Floats,
    limits: Floats,
) -> bool:
    """Move what was drawn into the box and into `points`, and say whether any of it lay outside.

    Such a point is to be set back in the ranking by its penalty, as a share of the sample. That is
    strong while the distribution is wide, which keeps the search off the faces of the box, and
    mild once it is narrow, so that it can converge on one.
    """
    strayed = False
    for t in range(len(drawn)):
        if len(variables) < len(origin):
            for j in range(len(origin)):
                points[t, j] = origin[j]
        for j in range(len(variables)):
            variable, low, high = np.uint64(variables[j]), limits[LOW, j], limits[HIGH, j]
            points[t, variable] = min(max(drawn[t, j], low), high)
            excess = drawn[t, j] - points[t, variable]
            if excess != 0:
                narrow, wide = excess / deviations[j], excess / (high - low)
                penalty = NARROW_PENALTY * narrow**2 + WIDE_PENALTY * wide**2
                penalties[t] += penalty / len(variables)
                strayed = True
    return strayed


@lean_kernel
def _is_resolved(mean: Floats, deviations: Floats, limits: Floats) -> bool:
    """Whether every deviation is down to the last digits of the mean, or of the box."""
    for j in range(len(mean)):
        width = limits[HIGH, j] - limits[LOW, j]
        if deviations[j] > max(1e-15 * abs(mean[j]), 1e-12 * min(width, 1)):
            return False
    return True
