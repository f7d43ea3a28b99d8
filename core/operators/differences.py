"""Slopes of the objective and the constraints, by finite differences inside the box."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats, Ints
from ..population import Population
from ..space import Space
from .callout import Evaluate

EPSILON = float(np.finfo(float).eps)
BATCH_VALUES = 1_000_000
"""The most numbers in a batch of probes, which keeps memory linear in the variables."""


def smooth_variables(space: Space) -> Ints:
    """The variables that have a slope: neither integer nor fixed."""
    return np.flatnonzero(~space.integer & (space.low < space.high))


def outputs(points: Population) -> Floats:
    """A row for each point: its objective, inequalities and equalities."""
    return np.concatenate([points.f[:, None], points.g, points.h], axis=1)


def probe_steps(space: Space, x: Floats, *, central: bool, least: float = 0.0) -> Floats:
    """How far to move each variable: the usual balance of rounding against curvature.

    Values that are less exact than floating point need at least `least` widths of the box.
    """
    width = space.high - space.low
    share = 100 * EPSILON**0.5 if central else EPSILON**0.5
    step = share * np.maximum(np.minimum(np.abs(x), width), np.minimum(width, 1.0))
    return np.maximum(np.maximum(step, least * width), 4 * np.spacing(np.abs(x)))


class Stencil:
    """The probes around a point: one for each of `variables`, or two if `central`."""

    def __init__(
        self, space: Space, x: Floats, variables: Ints, *, central: bool = False, least: float = 0.0
    ) -> None:
        step = probe_steps(space, x, central=central, least=least)
        ahead, behind = space.clip(x + step), space.clip(x - step)
        if not central:
            ahead, behind = np.where(ahead - x >= (x - behind) / 2, ahead, behind), x
        ahead, behind = ahead[variables], behind[variables]
        self._x, self._central, self._spans = x, central, ahead - behind
        self._ends = np.concatenate([ahead, behind]) if central else ahead
        self._moved = np.concatenate([variables, variables]) if central else variables

    def batches(self) -> Iterator[Floats]:
        rows = max(BATCH_VALUES // len(self._x), 1)
        for first in range(0, len(self._moved), rows):
            part = slice(first, first + rows)
            probes = self._x[None].repeat(len(self._moved[part]), axis=0)
            probes[np.arange(len(probes)), self._moved[part]] = self._ends[part]
            yield probes

    def slopes(self, at_point: Floats, at_probes: Floats) -> Floats:
        """The slope of each output (a row) along each variable. One that meets a NaN is 0."""
        count = len(self._spans)
        with np.errstate(all="ignore"):
            rise = at_probes[:count] - (at_probes[count:] if self._central else at_point)
            slopes = rise.T / self._spans
        return np.ascontiguousarray(np.where(np.isfinite(slopes), slopes, 0.0))


def jacobian(evaluate: Evaluate, stencil: Stencil, point: Population) -> Floats:
    """Evaluate the probes around a point, and return the slopes of its `outputs`."""
    probed = [outputs(evaluate(probes)) for probes in stencil.batches()]
    return stencil.slopes(outputs(point), np.concatenate(probed))
