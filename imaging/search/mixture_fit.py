"""The Gaussian mixture by differential evolution.

Each curve has three genes, in the cells of a `Profile`: the square root of its weight, its mean,
and the logarithm of its standard deviation.
"""

import math

import numpy as np
from scipy.optimize import OptimizeResult

from ...core import DE, minimize
from ...core.arrays import Floats
from ...core.clock import Deadline
from ...core.jit import kernel
from ..model.mixture import Curve, Profile
from .thresholds import Effort

NARROWEST = 0.4
"""The least deviation, in cells. At this one, a curve's height is its weight."""
REACH = 5.5
"""Beyond so many deviations a curve counts as zero."""

MEMBERS = 100
ALGORITHM = DE(strategy="best/1/bin", population_size=MEMBERS, scale=0.6, bound_repair="midpoint")
ROUNDS = 8
"""Short searches from fresh curves, which find different valleys. A long one refines the best."""
RELOCATE = 0.1
"""The share of trials in which one curve is drawn afresh."""
EVALUATIONS_A_CURVE = 30_000
MOST_EVALUATIONS = 600_000
"""The default budget grows with the curves up to this, which takes a few seconds."""
SHORTEST_ROUND = 10 * MEMBERS
"""A round of fewer evaluations would find no valley, so the whole budget goes to one search."""
SCATTER = 0.1
"""How far the last search starts from the best curves, as a share of their weights and widths."""


def fit_curves(profile: Profile, classes: int, effort: Effort) -> tuple[tuple[Curve, ...], int]:
    """The best curves found, in the order of their means, and the number of evaluations."""
    genome = _Genome(profile, classes)
    rng = np.random.default_rng(effort.seed)
    usual = min(EVALUATIONS_A_CURVE * classes, MOST_EVALUATIONS)
    algorithm, budget = effort.plan(3 * classes, ALGORITHM, usual)

    def search(x0: Floats, max_evals: int, deadline: Deadline) -> OptimizeResult:
        return minimize(
            genome.errors,
            np.tile(genome.limits.T, (classes, 1)),
            algorithm,
            vectorized=True,
            x0=x0,
            repair=genome.repair,
            max_evals=max_evals,
            time_limit=deadline,
            seed=rng,
        )

    short = budget * 2 // (3 * ROUNDS)  # The rounds get two thirds of the budget and of the time.
    results = []
    if effort.algorithm is None and short >= SHORTEST_ROUND:
        for done in range(ROUNDS):
            deadline = effort.deadline.share(1 / (ROUNDS - done + ROUNDS / 2))
            results.append(search(genome.fresh(rng), short, deadline))
    start = genome.around(min(results, key=_error).x, rng) if results else genome.fresh(rng)
    spent = sum(result.nfev for result in results)
    results.append(search(start, budget - spent, effort.deadline))
    return genome.curves(min(results, key=_error).x), spent + results[-1].nfev


def _error(result: OptimizeResult) -> float:
    return result.fun


class _Genome:
    """What genes mean, and how to draw likely ones."""

    def __init__(self, profile: Profile, classes: int) -> None:
        self._profile, self._classes = profile, classes
        occupied = np.flatnonzero(profile.shares)
        widest = (occupied[-1] - occupied[0] + 2) / 2
        self.limits = np.array(
            [[1e-4, occupied[0], math.log(NARROWEST)], [1.4, occupied[-1], math.log(widest)]]
        )
        self._running = np.sqrt(profile.shares).cumsum()  # the root gives small peaks their chance

    def errors(self, points: Floats) -> Floats:
        errors = np.empty(len(points))
        _misfits(errors, points, self._profile.shares)
        return errors

    def curves(self, point: Floats) -> tuple[Curve, ...]:
        origin, width = self._profile.origin, self._profile.width
        return tuple(
            Curve(root**2, origin + width * mean, width * math.exp(log_sigma))
            for root, mean, log_sigma in point.reshape(-1, 3).tolist()
        )

    def fresh(self, rng: np.random.Generator) -> Floats:
        return self._draw(MEMBERS * self._classes, rng).reshape(MEMBERS, -1)

    def around(self, point: Floats, rng: np.random.Generator) -> Floats:
        genes = point.reshape(-1, 3)
        spread = np.column_stack([genes[:, 0], np.exp(genes[:, 2]), np.ones(len(genes))])
        near = genes + SCATTER * spread * rng.standard_normal((MEMBERS, *genes.shape))
        near[0] = genes
        return near.clip(*self.limits).reshape(MEMBERS, -1)

    def repair(self, points: Floats, rng: np.random.Generator) -> Floats:
        """Relocate a few curves, and order all by their means, so that like is bred with like."""
        genes = points.reshape(len(points), -1, 3)
        rows = np.flatnonzero(rng.random(len(points)) < RELOCATE)
        genes[rows, rng.integers(self._classes, size=len(rows))] = self._draw(len(rows), rng)
        order = genes[:, :, 1].argsort(axis=1)
        return genes[np.arange(len(points))[:, None], order].reshape(points.shape)

    def _draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Curves that stand where there are pixels, no higher than the histogram there."""
        height, place, breadth = rng.random((3, count))
        cell = self._running.searchsorted(place * self._running[-1])
        log_sigma = self.limits[0, 2] + breadth * (self.limits[1, 2] - self.limits[0, 2])
        weight = np.sqrt(2 * np.pi * height) * self._profile.shares[cell] * np.exp(log_sigma)
        return np.column_stack([np.sqrt(weight), cell, log_sigma]).clip(*self.limits)


@kernel
def _misfits(errors: Floats, genes: Floats, shares: Floats) -> None:
    """Write the error of equation 6.2 for each row of `genes` into `errors`.

    The `ratio` of a Gaussian's values in neighbouring cells itself changes by the constant factor
    `bend`. So after its first cell a curve takes two products a cell, and no exponential.
    """
    misfit = np.empty(len(shares))
    for row in range(len(genes)):
        for cell in range(len(shares)):
            misfit[cell] = shares[cell]
        for k in range(0, genes.shape[1], 3):
            mean, sigma = genes[row, k + 1], math.exp(genes[row, k + 2])
            first = max(math.ceil(mean - REACH * sigma), 0)
            last = min(math.floor(mean + REACH * sigma), len(shares) - 1)
            decay = 0.5 / sigma**2
            value = genes[row, k] ** 2 / (sigma * math.sqrt(2 * math.pi))
            value *= math.exp(-decay * (first - mean) ** 2)
            ratio, bend = math.exp(-decay * (2 * (first - mean) + 1)), math.exp(-2 * decay)
            for cell in range(first, last + 1):
                misfit[cell] -= value
                value *= ratio
                ratio *= bend
        error = 0.0
        for cell in range(len(shares)):
            error += abs(misfit[cell])
        errors[row] = error
