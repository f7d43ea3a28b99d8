"""Slopes of the objective and the constraints, by finite differences inside the box."""

import math
from collections.abc import Iterator

import numpy as np

from ..arrays import Floats, Ints
from ..jit import kernel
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
    return _steps(x, space.low, space.high, central, least)


@kernel
def _steps(x: Floats, low: Floats, high: Floats, central: bool, least: float) -> Floats:
    steps, share = np.empty(len(x)), (100 if central else 1) * math.sqrt(EPSILON)
    for j in range(len(x)):
        size, width = abs(x[j]), high[j] - low[j]
        step = share * max(min(size, width), min(width, 1.0))
        steps[j] = max(step, least * width, 4 * np.spacing(size))
    return steps


class Stencil:
    """The probes around a point: one for each of `variables`, or two if `central`."""

    def __init__(
        self, space: Space, x: Floats, variables: Ints, *, central: bool = False, least: float = 0.0
    ) -> None:
        self._x, self._variables = x, variables
        self._ends, self._spans = _ends(x, space.low, space.high, variables, central, least)

    def probes(self) -> Floats:
        return _probes(self._x, self._variables, self._ends, 0, len(self._ends))

    def batches(self) -> Iterator[Floats]:
        """Yield the probes in parts, for when there may be too many to hold at once."""
        rows = max(BATCH_VALUES // len(self._x), 1)
        for first in range(0, len(self._ends), rows):
            yield _probes(self._x, self._variables, self._ends, first, rows)

    def slopes(self, at_point: Floats, at_probes: Floats) -> Floats:
        """The slope of each output (a row) along each variable. One that meets a NaN is 0."""
        return _slopes(at_point, at_probes, self._spans)


@kernel
def _ends(
    x: Floats, low: Floats, high: Floats, variables: Ints, central: bool, least: float
) -> tuple[Floats, Floats]:
    """Return where each probe moves its variable to, and the span of each difference.

    Central differences have all the probes ahead, and then all those behind. A forward
    difference goes behind instead where the box leaves little room ahead.
    """
    count, steps = len(variables), _steps(x, low, high, central, least)
    ends, spans = np.empty(count * (1 + central)), np.empty(count)
    for k in range(count):
        j = variables[k]
        ahead = min(max(x[j] + steps[j], low[j]), high[j])
        behind = min(max(x[j] - steps[j], low[j]), high[j])
        if central:
            ends[k], ends[count + k], spans[k] = ahead, behind, ahead - behind
        else:
            ends[k] = ahead if ahead - x[j] >= (x[j] - behind) / 2 else behind
            spans[k] = ends[k] - x[j]
    return ends, spans


@kernel
def _probes(x: Floats, variables: Ints, ends: Floats, first: int, most: int) -> Floats:
    probes = np.empty((min(most, len(ends) - first), len(x)))
    for row in range(len(probes)):
        for j in range(len(x)):
            probes[row, j] = x[j]
        probes[row, variables[(first + row) % len(variables)]] = ends[first + row]
    return probes


@kernel
def _slopes(at_point: Floats, at_probes: Floats, spans: Floats) -> Floats:
    count = len(spans)
    slopes, central = np.empty((at_probes.shape[1], count)), len(at_probes) > count
    for output in range(len(slopes)):
        for k in range(count):
            base = at_probes[count + k, output] if central else at_point[0, output]
            slope = (at_probes[k, output] - base) / spans[k]
            slopes[output, k] = slope if np.isfinite(slope) else 0.0
    return slopes


def jacobian(evaluate: Evaluate, stencil: Stencil, point: Population) -> Floats:
    """Evaluate the probes around a point, and return the slopes of its `outputs`."""
    probed = [outputs(evaluate(probes)) for probes in stencil.batches()]
    return stencil.slopes(outputs(point), np.concatenate(probed))
