"""Steps on a quadratic model: the most from few evaluations, and from values with few digits."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ..algorithm import Search
from ..arrays import Floats, Ints
from ..blas import ONE_THREAD
from ..operators.initialization import central_point
from ..operators.precision import Precision
from ..operators.quadratic import Quadratic
from ..population import Population
from ..run import Run
from ..space import Space
from .attempt import free_variables

MOST_VARIABLES, MOST_POINTS = 50, 200
"""A step takes time in the cube of the points that are fitted: about a millisecond for these."""
FIRST_RADIUS, LEAST_RADIUS = 0.25, 1e-9
"""In widths of the box. The first model is to see the shape of the whole box, and not a ripple."""
FIRST_STEP = 0.5
"""The first step on that model goes at most this share of the way to its points."""
FEWEST_VALUES = 8
"""A whole variable with this many values may be modelled as if it were real."""
PATIENCE = 16
"""Steps a variable without a better point that end the attempt."""
GOOD, POOR = 0.4, 0.03
"""A step that gains this share of what the model promised widens the region, or has failed."""
WIDENING, NARROWEST = 2, 0.56
"""The new radius is this many times a good step, but at least the second figure times the old."""
SHRINKAGE, PROBE_SHRINKAGE = 0.83, 0.95
"""What a failure leaves of the radius: if the model is to blame, and if its points are. It shrinks
slowly, since a small region sees only the nearest ripple."""
POISED, NEAR = 1.0, 1.4
"""The points within NEAR radii must reach this far in every direction for a model to be blamed."""
POISED_AT_THE_END = {2: 0.0, 12: 0.25}
"""What serves as `POISED` with fewer evaluations a variable left than the key."""
BLURRED = 50
"""The region shrinks no more once values in it differ by this many times their error."""
RESHAPING, MOST_RESHAPING, LONGEST = 0.3, 100, 1e4
"""A step stretches the region's axes by this power of their curvatures, of which it heeds ratios
up to the second figure, until the axes' lengths are about the third figure apart."""
FADING = 4
"""Outside the region, what a point tells falls with this power of its distance."""
OUTLIER = 1e8
"""A value this many times further above the best than is usual is a penalty, and is not fitted."""


def can_model(space: Space) -> bool:
    free = free_variables(space)
    stepped = space.unordered | (space.integer & (space.high - space.low < FEWEST_VALUES))
    return len(free) <= MOST_VARIABLES and not stepped[free].any()


class _Proposal(NamedTuple):
    """Steps are in widths of the box, and `length` is in radii."""

    step: Floats
    gain: float
    length: float
    probes: Floats
    """Steps to the region's edge, first in the directions that are known least."""
    reach: float
    """How far the near points reach in the direction that they span least."""
    blurred: bool


@dataclass
class Modelling:
    """A trust-region search without derivatives, after Powell's NEWUOA.

    The model is a regression, so it bears rounding and ripples. The region is an ellipsoid that
    takes on the shape of the model's contours, so that it lies along narrow valleys.
    """

    variables: Ints
    known: Population
    """The best point of this attempt, and then those near it."""
    precision: Precision | None = None
    """By default it is judged by the first points."""
    elsewhere: bool = False
    """Start from a random point instead."""
    allowance: float = math.inf
    radius: float = FIRST_RADIUS
    shape: Floats | None = None
    """The region's axes as columns, with determinant 1."""
    hessian: Floats | None = None
    stalled: int = 0
    bend: float = 0.0
    """How far the scale is bent on which the values are most like a quadratic."""

    def advance(self, run: Run, best: Population) -> Search[bool]:
        n = len(self.variables)
        if self.shape is None:
            self.shape, self.hessian = np.eye(n), np.zeros((n, n))
            if self.elsewhere:
                self.known = yield central_point(run, 1 - 2 * FIRST_RADIUS)
            yield from self._explore_axes(run)
            self.radius *= FIRST_STEP
            return False
        with np.errstate(all="ignore"), ONE_THREAD:
            proposal = self._propose(run)
        if proposal is None:
            return True
        before = self.known.f.item(0)
        yield from self._try(run, proposal)
        self.stalled = 0 if self.known.f[0] < before else self.stalled + 1
        space = run.space
        spacing = (space.integer / np.maximum(space.high - space.low, 1))[self.variables].max()
        resolved = self.radius < max(LEAST_RADIUS, spacing / 2)
        return resolved or self.stalled > PATIENCE * n or self.allowance <= 0

    def _explore_axes(self, run: Run) -> Search[None]:
        """Two points along each axis, through the best point so far."""
        axes = np.diag(run.rng.choice([-self.radius, self.radius], len(self.variables)))
        for group in np.array_split(axes, math.ceil(2 * len(axes) / max(run.batch_size, 2))):
            low, high = self._room(run)
            steps = np.vstack([group, -group])
            # Beside a face of the box, both go to the other side.
            yield from self._evaluate(
                run, np.where((low <= steps) & (steps <= high), steps, -steps / 2)
            )
        self.precision = self.precision or Precision.of(self.known.f[:, None])

    def _try(self, run: Run, proposal: _Proposal) -> Search[None]:
        """Take the step, and size the region by how it fares. Spare workers probe meanwhile."""
        before, success = self.known.f.item(0), -math.inf
        probes = proposal.probes[: run.batch_size - 1]
        if proposal.gain > 0:
            batch = yield from self._evaluate(run, np.vstack([proposal.step, probes]))
            success = (before - batch.f.item(0)) / proposal.gain
            if batch.f.item(0) == math.inf:  # the model learns nothing, and would go there again
                self.radius *= NARROWEST * min(proposal.length, 1)
                return
        left = (run.max_evals - run.nfev) / len(self.variables)
        poised = next((reach for few, reach in POISED_AT_THE_END.items() if left < few), POISED)
        if success > GOOD:
            self.radius = min(self.radius * max(WIDENING * proposal.length, NARROWEST), 1)
        elif success > POOR:
            self.radius *= max(min(proposal.length, 1), NARROWEST)
        elif proposal.reach >= poised and not proposal.blurred:
            self.radius *= SHRINKAGE
        else:
            if not (proposal.gain > 0 and len(probes)):
                yield from self._evaluate(run, proposal.probes[: run.batch_size])
            self.radius *= 1 if proposal.blurred else PROBE_SHRINKAGE ** (1 + len(probes))

    def _propose(self, run: Run) -> _Proposal | None:
        """Fit the model and find its best step. There is none on a plateau, or if it overflows."""
        assert self.shape is not None and self.hessian is not None and self.precision is not None
        axes = self.radius * self.shape
        inverse = np.linalg.inv(axes).astype(float)
        positions = self._keep_nearest(run, inverse)
        rises = self.known.f - self.known.f[0]
        error = self.precision.errors(self.known.f[:4, None])[0]
        errors = error + rises * 10.0 ** (0.5 - self.precision.digits[0])
        if not (rises.any() and positions.any()):
            return None
        distances = np.linalg.norm(positions, axis=1)
        typical = np.median(rises[: max(np.count_nonzero(distances < 2), len(axes) + 1)])
        unit = typical + error or rises.max()
        model = Quadratic(np.zeros(len(axes)), axes.T @ self.hessian @ axes / unit, self.bend)
        variables = axes * np.linalg.norm(inverse, axis=0)[:, None]
        try:
            model = model.refitted(positions, rises / unit, errors / unit, variables)
            curvatures, directions = np.linalg.eigh(model.hessian)
        except np.linalg.LinAlgError:
            return None
        self.hessian, self.bend = unit * inverse.T @ model.hessian @ inverse, model.bend
        low, high = self._room(run)
        step = model.best_step(curvatures, directions, inverse, low, high)
        if not np.isfinite(step).all():
            return None
        # Where the slope outweighs the curvatures, they say little about the contours.
        slope = model.slope @ inverse
        slope[np.where(slope > 0, low, high) == 0] = 0  # A face of the box bears that part.
        self._reshape(np.abs(curvatures) + math.hypot(*slope @ axes), directions)

        move = inverse @ step
        length = math.sqrt(move @ move)
        fresh = np.abs(positions - move).sum(axis=1).min() > 1e-3 * max(length, 0.05)
        blurred = bool(typical < BLURRED * error)
        reach, probes = _least_known(positions, distances)
        if blurred:  # averaging needs new points, and not the same few again
            probes = np.linalg.qr(run.rng.standard_normal(probes.shape))[0]
        downhill = np.where(probes @ model.slope > 0, -1, 1)[:, None] * probes @ axes.T
        gain = unit * model.gain(move) if fresh else 0.0
        return _Proposal(step, gain, length, self._inwards(run, downhill), reach, blurred)

    def _keep_nearest(self, run: Run, inverse: Floats) -> Floats:
        """Keep the points that serve the model, nearest first, and give their positions."""
        known, n = self.known, len(self.variables)
        x, rises = run.space.rounded(known.x)[:, self.variables], known.f - known.f[0]
        positions = (x - x[0]) / self._widths(run) @ inverse.T
        order = np.lexsort((rises, np.einsum("ij,ij->i", positions, positions)))
        usual = np.median(rises[(rises > 0) & (rises < math.inf)].tolist() or 0)
        order = order[~(rises[order] > OUTLIER * usual)]
        most = min((n + 1) * (n + 2), MOST_POINTS)  # This is twice the model's coefficients.
        order = order[_most_telling(positions[order], most)]
        self.known = known[order]
        return positions[order]

    def _reshape(self, curvatures: Floats, directions: Floats) -> None:
        assert self.shape is not None
        stretch = np.maximum(curvatures / curvatures.max(), 1 / MOST_RESHAPING) ** -RESHAPING
        shape = self.shape @ (directions * stretch / np.exp(np.log(stretch).mean()))
        if np.isfinite(shape).all() and np.linalg.cond(shape, "fro") < LONGEST * len(shape):
            self.shape = shape

    def _inwards(self, run: Run, steps: Floats) -> Floats:
        """Each step, or its opposite if the box cuts that one less."""
        low, high = self._room(run)
        ahead, back = np.clip(steps, low, high), np.clip(-steps, low, high)
        return np.where((abs(back).sum(axis=1) > abs(ahead).sum(axis=1))[:, None], back, ahead)

    def _evaluate(self, run: Run, steps: Floats) -> Search[Population]:
        points = self.known.x[:1].repeat(len(steps), axis=0)
        points[:, self.variables] += steps * self._widths(run)
        batch = yield run.space.rounded(run.space.clip(points))
        # Of rounded values that tie, the latest is the best aimed. So the batch goes in front.
        known = batch + self.known
        self.known = known[np.argsort(known.f, kind="stable")]
        self.allowance -= len(batch)
        return batch

    def _room(self, run: Run) -> tuple[Floats, Floats]:
        """The longest steps from the best point to either side."""
        x, widths = self.known.x[0], self._widths(run)
        low, high = (
            (side - x)[self.variables] / widths for side in (run.space.low, run.space.high)
        )
        return low, high

    def _widths(self, run: Run) -> Floats:
        return (run.space.high - run.space.low)[self.variables]


def _most_telling(positions: Floats, count: int) -> Ints:
    """Return the rows of `count` positions, which come nearest first, without changing the order.

    A point tells little if it is far outside the region, or if a nearer one is close beside it.
    Going by distance alone would let a clump of short steps push out every probe.
    """
    apart = cdist(positions, positions)
    gaps = np.where(np.tri(len(apart), k=-1, dtype=bool), apart, np.inf).min(axis=1)
    return np.sort(np.argsort(-gaps / np.maximum(apart[0], 1) ** FADING, kind="stable")[:count])


def _least_known(positions: Floats, distances: Floats) -> tuple[float, Floats]:
    """Return the least reach of the near points, and unit directions from the least spanned on."""
    weights = np.minimum(NEAR / distances, 1) ** 2 / np.maximum(distances, 1)
    weighted = positions * weights[:, None]
    reaches, directions = np.linalg.eigh(weighted.T @ weighted)
    return math.sqrt(max(reaches[0], 0)), directions.T
