"""Slopes of the objective and the constraints, by finite differences inside the box."""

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
    return np.column_stack([points.f, points.g, points.h])


def probe_steps(space: Space, x: Floats, *, central: bool, least: float = 0.0) -> Floats:
    """How far to move each variable: the usual balance of rounding against curvature.

    Values that are less exact than floating point need at least `least` widths of the box.
    """
    width = space.high - space.low
    share = 100 * EPSILON**0.5 if central else EPSILON**0.5
    step = share * np.maximum(np.minimum(np.abs(x), width), np.minimum(width, 1.0))
    return np.maximum(np.maximum(step, least * width), 4 * np.spacing(np.abs(x)))


def jacobian(
    evaluate: Evaluate,
    space: Space,
    point: Population,
    variables: Ints,
    *,
    central: bool = False,
    least: float = 0.0,
) -> Floats:
    """The slope of each of `outputs` (a row) along each of `variables` (a column) at one point.

    It costs an evaluation a variable, or two if `central`. A slope that meets a NaN is 0.
    """
    x = point.x[0]
    step = probe_steps(space, x, central=central, least=least)
    ahead, behind = space.clip(x + step), space.clip(x - step)
    if not central:
        ahead, behind = np.where(ahead - x >= (x - behind) / 2, ahead, behind), x
    ends = np.concatenate([ahead[variables], behind[variables]]) if central else ahead[variables]
    moved = np.resize(variables, len(ends))
    rows, probed = max(BATCH_VALUES // len(x), 1), []
    for first in range(0, len(moved), rows):
        part = slice(first, first + rows)
        probes = np.tile(x, (len(moved[part]), 1))
        probes[np.arange(len(probes)), moved[part]] = ends[part]
        probed.append(outputs(evaluate(probes)))
    values = np.vstack(probed)
    with np.errstate(all="ignore"):
        rise = values[: len(variables)] - (values[len(variables) :] if central else outputs(point))
        slopes = rise.T / (ahead - behind)[variables]
    return np.ascontiguousarray(np.where(np.isfinite(slopes), slopes, 0.0))
