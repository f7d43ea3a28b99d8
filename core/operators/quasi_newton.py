"""BFGS inside a box, with its arithmetic compiled.

Like SLSQP (Kraft, 1988), it heads for the least point of a quadratic model in the box, and learns
the model's curvature by Powell's damped update. Its line search is more thorough, which saves
gradients. Steps are in widths of the box, and values are in units of the slope at the start, so
that neither depends on the user's units.
"""

import math

import numpy as np

from ..algorithm import Search
from ..arrays import Floats, Ints
from ..jit import kernel, lean_kernel
from ..population import Population
from ..run import Run
from .differences import Stencil, probe_steps, smooth_variables
from .precision import Precision
from .quadratic import boxed_minimum
from .scaled_problem import PATIENCE

FLAT, ROUND = 1e-3, 10.0
"""The curvature that is assumed at first. BFGS soon corrects one that is too low, and slowly one
that is too high. In a bowl the first step is a tenth of the box, and measures the curvature."""
NEAR = 1.5
"""A trial that gains is accepted if the line's bottom seems to be within this factor of it."""
TRIALS, SHORTEST, LONGEST = 10, 0.1, 4
"""A line search has so many trials, and each is between these multiples of the one before."""
DAMPED = 0.2
"""An update leaves at least this share of the curvature along the step, so the model is convex."""
UNRESOLVED, CENTRAL_UNRESOLVED = 0.1, 0.01
"""A step below this share of a forward difference's own is lost in the errors of the slopes."""


def quasi_newton(
    run: Run,
    start: Population,
    max_evals: float,
    precision: Precision | None = None,
    *,
    central: bool = False,
    bowl: bool = False,
) -> Search[Population]:
    """Descend as `local_search` does, on a problem without constraints.

    With `bowl`, each step's curvature is taken to hold in every direction not yet measured.
    """
    search = _Descent(run, start, max_evals, precision, central)
    if 0 < search.gradient_cost < max_evals and math.isfinite(start.f.item(0)):
        yield from search.steps(bowl)
    return search.best


class _Descent:
    """One descent. It counts its evaluations, and keeps the `best` of them."""

    def __init__(
        self, run: Run, start: Population, left: float, precision: Precision | None, central: bool
    ) -> None:
        self.best = start
        self._space, self._free = run.space, smooth_variables(run.space)
        self._widths = (run.space.high - run.space.low)[self._free]
        self._left, self._precision, self._central = left, precision, central
        self._fruitless = 0
        """The gradients since the last better point."""
        self.gradient_cost = len(self._free) * (1 + central)

    def steps(self, bowl: bool) -> Search[None]:
        space, free, point = self._space, self._free, self.best
        slope = yield from self._slope(point)
        unit = math.hypot(*slope.tolist())
        if not 0 < unit < math.inf:
            return
        shortest = probe_steps(space, point.x[0], central=False)[free] / self._widths
        shortest *= CENTRAL_UNRESOLVED if self._central else UNRESOLVED
        curvature = np.eye(len(free)) * (ROUND if bowl else FLAT)
        while self._fruitless < PATIENCE:
            x = point.x[0]
            line = _line(curvature, slope, unit, x, space.low, space.high, free, shortest)
            trial = yield from self._line_search(point, unit, *line)
            if trial is None or self._left < self.gradient_cost + 1:
                return
            self._fruitless += 1
            later = yield from self._slope(trial)
            _learn(curvature, x, trial.x[0], free, self._widths, slope, later, unit, bowl)
            point, slope = trial, later

    def _line_search(
        self, point: Population, unit: float, direction: Floats, descent: float, least: float
    ) -> Search[Population | None]:
        """Try the whole step, and then the bottom of the parabola through each trial.

        A trial costs far less than a gradient, so the search goes on while that bottom is far off
        and the trials gain. There is no result if none gains, or the steps are too short to tell.
        """
        space, length, value = self._space, 1.0, point.f.item(0)
        found, record = None, 0.0
        for _ in range(TRIALS):
            if self._left < 1 or not descent < 0:
                break
            points = _moved(point.x, direction, length, space.low, space.high, self._free)
            if found is not None and points.tobytes() == found.x.tobytes():
                break  # The box is in the way.
            trial = self._counted((yield points))
            rise, promised = (trial.f.item(0) - value) / unit, length * descent
            if length < least:
                return None
            if -math.inf < rise < record:
                found, record = trial, rise
            elif found is not None:
                break
            bottom = promised / (2 * (promised - rise)) if rise > promised else math.inf
            if found is not None and 1 / NEAR < bottom < NEAR:
                break
            length *= min(max(bottom, SHORTEST), LONGEST)
        return found

    def _slope(self, point: Population) -> Search[Floats]:
        """Return the slope along each free variable, for a step of the box's width."""
        central, precision = self._central, self._precision
        least = precision.step(point.f, central=central) if precision else 0.0
        stencil = Stencil(self._space, point.x[0], self._free, central=central, least=least)
        batch = self._counted((yield stencil.probes()))
        slope = stencil.slopes(point.f[:, None], batch.f[:, None])[0]
        _scale(slope, self._widths)
        return slope

    def _counted(self, batch: Population) -> Population:
        self._left -= len(batch.f)
        row = batch.best()
        if batch.key(row) < self.best.key(0):
            self.best, self._fruitless = batch if len(batch.f) == 1 else batch[row : row + 1], 0
        return batch


@lean_kernel
def _scale(slope: Floats, widths: Floats) -> None:
    """Multiply without NumPy's warning of an overflow, which only ends the descent."""
    for k in range(len(widths)):
        slope[k] *= widths[k]


@kernel
def _line(
    curvature: Floats,
    slope: Floats,
    unit: float,
    x: Floats,
    low: Floats,
    high: Floats,
    free: Ints,
    shortest: Floats,
) -> tuple[Floats, float, float]:
    """Return the step to the model's least point in the box, and two facts about it.

    They are the slope along it, and the share of it at which no variable moves by its `shortest`.
    """
    n = len(free)
    scaled, back, ahead = np.empty(n), np.empty(n), np.empty(n)
    for k in range(n):
        j = free[k]
        width = high[j] - low[j]
        scaled[k], back[k], ahead[k] = (
            slope[k] / unit,
            (low[j] - x[j]) / width,
            (high[j] - x[j]) / width,
        )
    direction, descent, least = boxed_minimum(scaled, curvature, back, ahead), 0.0, np.inf
    for k in range(n):
        descent += scaled[k] * direction[k]
        least = min(least, shortest[k] / abs(direction[k]))
    return direction, descent, least


@kernel
def _moved(
    point: Floats, direction: Floats, length: float, low: Floats, high: Floats, free: Ints
) -> Floats:
    moved = point.copy()
    for k in range(len(free)):
        j = free[k]
        value = point[0, j] + length * direction[k] * (high[j] - low[j])
        moved[0, j] = min(max(value, low[j]), high[j])
    return moved


@kernel
def _learn(
    curvature: Floats,
    x: Floats,
    later_x: Floats,
    free: Ints,
    widths: Floats,
    slope: Floats,
    later_slope: Floats,
    unit: float,
    bowl: bool,
) -> None:
    """Update the curvature so that it explains how the slope changed over a step."""
    n = len(free)
    step, change, expected = np.empty(n), np.empty(n), np.zeros(n)
    for k in range(n):
        step[k] = (later_x[free[k]] - x[free[k]]) / widths[k]
        change[k] = (later_slope[k] - slope[k]) / unit
    seen = assumed = 0.0
    for i in range(n):
        for j in range(n):
            expected[i] += curvature[i, j] * step[j]
        seen += step[i] * change[i]
        assumed += step[i] * expected[i]
    if not assumed > 0:
        return
    scale = seen / assumed if bowl and seen > 0 else 1.0  # Oren and Luenberger's self-scaling
    if seen < DAMPED * assumed * scale:
        share = (1 - DAMPED) * assumed / (assumed - seen)
        seen = DAMPED * assumed
        for k in range(n):
            change[k] = share * change[k] + (1 - share) * expected[k]
    for i in range(n):
        for j in range(n):
            forgotten = curvature[i, j] - expected[i] * expected[j] / assumed
            curvature[i, j] = scale * forgotten + change[i] * change[j] / seen
