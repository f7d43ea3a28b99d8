"""The neighbourhood of a point as a gradient solver sees it, whatever the user's units."""

import math

import numpy as np
from scipy.optimize import Bounds

from ..arrays import Floats
from ..population import Population
from ..run import Run
from .callout import Evaluate
from .differences import Stencil, jacobian, outputs, probe_steps, smooth_variables
from .precision import Precision

PATIENCE, CONSTRAINED_PATIENCE = 8, 30
"""Gradients without a better point that end a search. SQP may stay infeasible for many."""
EAGER_ROUNDS = 6
"""A gradient that takes more rounds of the workers than this waits until its point is accepted."""


class Finished(Exception):
    """The allowance is spent, or further steps are of no use."""


class ScaledProblem:
    """Counted evaluations around `start`, and the `best` of them.

    A position `z` is a move from the start in widths of the box. Its values are the objective's
    gain over the start and then each constraint, all divided by their slopes at the start.
    """

    def __init__(
        self,
        run: Run,
        start: Population,
        evaluate: Evaluate,
        allowance: float,
        central: bool,
        precision: Precision | None,
    ) -> None:
        space = self._space = run.space
        self._evaluate, self._allowance, self._central = evaluate, allowance, central
        self._precision = precision
        self._free = smooth_variables(space)
        self._width = (space.high - space.low)[self._free]
        self.best = self._start = self._point = start
        self._z = [0.0] * len(self._free)
        self._outputs = outputs(start)[0]
        self._offsets = np.r_[start.f, np.zeros(len(self._outputs) - 1)]
        self._batch_size = run.batch_size
        self._trials, self._last_trials = 0, 2
        self._foreseen: Floats | None = None
        self._sloped_at = start.x[0]
        self._slopes: Floats | None = self._differences()
        self._patience = CONSTRAINED_PATIENCE if len(self._outputs) > 1 else PATIENCE
        self._fruitless = 0  # gradients since the last better point
        norms = np.hypot.reduce(self._slopes, axis=1, initial=0.0)
        self._norms = np.where((norms == 0) | np.isinf(norms), 1.0, norms)

        self.bounds = Bounds(*(self._position(side) for side in (space.low, space.high)))  # pyright: ignore
        inequalities, band = start.g.shape[1], np.full(start.h.shape[1], run.equality_tolerance)
        self.low = np.r_[np.full(inequalities, -np.inf), -band] / self._norms[1:]
        self.high = np.r_[np.zeros(inequalities), band] / self._norms[1:]
        """With `low`, the range in which each constraint is met."""

    def origin(self) -> Floats:
        return np.zeros(len(self._free))

    def values(self, z: Floats) -> Floats:
        """Where anything is NaN, the objective is a wall to back away from and the rest stand."""
        self._move_to(z)
        values = (self._outputs - self._offsets) / self._norms
        if not math.isfinite(values[0]):
            values[0] = 1.0
        return values

    def slopes(self, z: Floats) -> Floats:
        """A row for each of the values."""
        self._move_to(z)
        if math.isinf(self._outputs[0]):
            return np.zeros((len(self._outputs), len(z)))
        if self._slopes is None:
            x = self._point.x[0]
            shortest = probe_steps(self._space, x, central=False) * (0.01 if self._central else 0.1)
            self._fruitless += 1
            self._trials, self._last_trials = 0, self._trials
            if self._fruitless > self._patience or (np.abs(x - self._sloped_at) < shortest).all():
                raise Finished
            self._slopes, self._sloped_at = self._differences(), x
        return self._slopes / self._norms[:, None]

    def _position(self, x: Floats) -> Floats:
        return (x - self._start.x[0])[self._free] / self._width

    def _move_to(self, z: Floats) -> None:
        if z.tolist() == self._z:
            return
        if not all(map(math.isfinite, z.tolist())):
            raise Finished
        x = self._start.x.copy()
        x[0][self._free] += z * self._width
        x, self._foreseen = self._space.clip(x), None
        # A line search tends to take as many trials as the last. Earlier ones get only free probes.
        self._trials += 1
        rounds = EAGER_ROUNDS if self._trials >= self._last_trials else 1
        probes = len(self._free) * (1 + self._central)
        eager = self._batch_size > 1 and probes < min(rounds * self._batch_size, self._allowance)
        self._point = self._with_probes(x) if eager else self._counted(x)
        self._z, self._slopes = z.tolist(), None
        found = outputs(self._point)[0]
        self._outputs = (
            found if all(map(math.isfinite, found.tolist())) else np.r_[np.inf, self._outputs[1:]]
        )

    def _with_probes(self, x: Floats) -> Population:
        """Evaluate a trial and its gradient at once: most trials are accepted, and workers wait."""
        stencil = self._stencil(x[0])
        batch = self._counted(np.vstack([x, *stencil.batches()]))
        self._foreseen = self._width * stencil.slopes(outputs(batch[:1]), outputs(batch[1:]))
        return batch[:1]

    def _differences(self) -> Floats:
        if self._foreseen is not None:
            return self._foreseen
        return self._width * jacobian(self._counted, self._stencil(self._point.x[0]), self._point)

    def _stencil(self, x: Floats) -> Stencil:
        central, precision = self._central, self._precision
        least = precision.step(self._outputs, central=central) if precision else 0.0
        return Stencil(self._space, x, self._free, central=central, least=least)

    def _counted(self, points: Floats) -> Population:
        self._allowance -= len(points)
        if self._allowance < 0:
            raise Finished
        batch = self._evaluate(points)
        row = batch.best()
        if batch.key(row) < self.best.key(0):
            self.best, self._fruitless = batch[row : row + 1].copy(), 0
        return batch
