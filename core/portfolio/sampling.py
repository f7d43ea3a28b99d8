"""Covariance-learning sampling: for variables that interact, and for rugged slopes."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..algorithm import Search
from ..arrays import Floats, Ints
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

    @classmethod
    def around(cls, space: Space, centre: Floats, reach: float, size: int) -> Self:
        """`size` points a generation, at first with deviations of `reach` widths of the box."""
        free = ordered_variables(space)
        width = (space.high - space.low)[free]
        return cls(Gaussian.around(centre[free], reach * width, size), free, origin=centre)

    def advance(self, run: Run, best: Population) -> Search[bool]:
        gaussian, space, variables = self.gaussian, run.space, self.variables
        low, high = space.low[variables], space.high[variables]
        width = high - low
        restless = min(WHOLE_DEVIATION, gaussian.rates.mass / len(low))
        least = np.where(space.integer[variables], restless, TINY)
        deviations = gaussian.confine(least, WIDEST * width)
        drawn, normals = gaussian.sample(run.rng)
        inside = np.minimum(np.maximum(drawn, low), high)
        points = (best.x if self.origin is None else self.origin[None]).repeat(len(drawn), axis=0)
        points[:, variables] = inside
        batch = yield points
        ranking = batch.ranking()
        gaussian.learn(normals[_penalised(ranking, drawn - inside, deviations, width)])

        self._note(batch, ranking, best)
        slowness = len(variables) / len(drawn)
        finest = np.maximum(1e-15 * np.abs(gaussian.mean), 1e-12 * np.minimum(width, 1))
        return bool(
            gaussian.degenerate
            or self.level > 3 + 5 * slowness
            or self.stalled > PATIENCE * (1 + slowness)
            or (deviations <= finest).all()
        )

    def _note(self, batch: Population, ranking: Ints, best: Population) -> None:
        leader, median = batch.key(ranking[0]), batch.key(ranking[len(batch) // 2])
        records = min(leader, self.records[0]), min(median, self.records[1])
        self.stalled = self.stalled + 1 if records == self.records else 0
        self.records = records
        self.level = self.level + 1 if settled(batch, ranking, best) else 0


def _penalised(ranking: Ints, excess: Floats, deviations: Floats, width: Floats) -> Ints:
    """The ranking, with points set back by how far they had to be moved into the box.

    The penalty is strong while the distribution is wide, which keeps the search off the faces of
    the box, and mild once it is narrow, so that it can converge on one.
    """
    if not excess.any():
        return ranking
    squares = NARROW_PENALTY * (excess / deviations) ** 2 + WIDE_PENALTY * (excess / width) ** 2
    penalty = squares.mean(axis=1)
    return ranking[np.argsort(np.arange(len(ranking)) / len(ranking) + penalty[ranking])]
