"""A normal distribution that learns from ranked samples: CMA-ES with the active update.

The rules and their constants are those of Hansen's tutorial (2016). Beyond `FULL_LIMIT`
variables only the diagonal is learnt (Ros and Hansen, 2008), which takes linear time.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.linalg.lapack import dpotrf  # pyright: ignore[reportAttributeAccessIssue]

from ..arrays import Floats
from ..jit import kernel

FULL_LIMIT = 100


def usual_sample_size(dimension: int) -> int:
    return 4 + int(3 * math.log(dimension))


@dataclass(frozen=True)
class Rates:
    """The weights and learning rates that follow from a dimension and a sample size."""

    weights: Floats
    """The weights for the covariance, from the best point to the worst. Half are negative."""
    parents: Floats
    """The weights for the mean, which are the positive ones and then zeros."""
    mass: float  # mu_eff
    step_path: float  # c_sigma
    damping: float  # d_sigma
    shape_path: float  # c_c
    rank_one: float  # c_1
    rank_many: float  # c_mu

    @classmethod
    def of(cls, n: int, size: int) -> Self:
        raw = math.log((size + 1) / 2) - np.log(np.arange(1, size + 1))
        good, bad = np.maximum(raw, 0), np.maximum(-raw, 0)
        good, bad = good / good.sum(), bad / bad.sum()
        mass, bad_mass = float(1 / (good @ good)), float(1 / (bad @ bad))
        haste = 1 if n <= FULL_LIMIT else (n + 2) / 3
        one = haste * 2 / ((n + 1.3) ** 2 + mass)
        many = min(1 - one, haste * 2 * (mass - 1.75 + 1 / mass) / ((n + 2) ** 2 + mass))
        against = min(1 + one / many, 1 + 2 * bad_mass / (mass + 2), (1 - one - many) / (n * many))
        step_path = (mass + 2) / (n + mass + 3)
        damping = 1 + 2 * max(0, math.sqrt((mass - 1) / (n + 1)) - 1) + step_path
        shape_path = (4 + mass / n) / (n + 4 + 2 * mass / n)
        return cls(good - against * bad, good, mass, step_path, damping, shape_path, one, many)


@dataclass
class Gaussian:
    """Samples are ``mean + units * root @ z`` for standard normal `z`."""

    rates: Rates
    mean: Floats
    units: Floats
    """The step size, in each variable's own units."""
    covariance: Floats
    """A matrix, or only its diagonal."""
    root: Floats
    """The Cholesky factor of the covariance, which costs less than its eigenvectors."""
    step_path: Floats
    shape_path: Floats
    generation: int = 0
    degenerate: bool = False
    """The covariance has become singular, and nothing more can be learnt."""

    @classmethod
    def around(cls, mean: Floats, deviations: Floats, size: int) -> Self:
        n = len(mean)
        identity = np.eye(n) if n <= FULL_LIMIT else np.ones(n)
        paths = np.zeros(n), np.zeros(n)
        return cls(
            Rates.of(n, size), mean.copy(), deviations.copy(), identity, identity.copy(), *paths
        )

    def spread_as(self, offsets: Floats, least: Floats) -> None:
        """Take on the spread of some points about the mean, with deviations of at least `least`."""
        self.units = np.maximum(np.abs(offsets).mean(axis=0), least)
        if self.covariance.ndim == 2:
            scaled, n = offsets / self.units, len(self.mean)
            doubt = n / (n + len(offsets)) / 10  # Few points show correlations that are not there.
            self.covariance = scaled.T @ scaled / len(offsets) + doubt * np.eye(n)
            self.root = np.linalg.cholesky(self.covariance)  # pyright: ignore

    def confine(self, least: Floats, most: Floats) -> Floats:
        """Stretch each variable until its standard deviation is in a range, and return those."""
        return _confine(self.units, self.covariance, least, most)

    def sample(self, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Return points, and the standard normal rows that they came from."""
        normals = rng.standard_normal((len(self.rates.weights), len(self.mean)))
        return _drawn(normals, np.ascontiguousarray(self.root.T), self.mean, self.units), normals

    def learn(self, normals: Floats) -> None:
        """Adapt to the normal rows of a sample, ordered from its best point to its worst."""
        rates, root, path = self.rates, np.ascontiguousarray(self.root.T), self.shape_path
        self.generation += 1
        moves = _follow(
            self.mean,
            self.units,
            self.step_path,
            path,
            root,
            normals,
            rates.parents,
            (rates.mass, rates.step_path, rates.damping, rates.shape_path),
            self.generation,
        )
        covariance = self.covariance
        _reshape(covariance, path, normals, moves, rates.weights, rates.rank_one, rates.rank_many)
        if covariance.ndim == 1:
            self.root = np.sqrt(covariance)
            return
        root, failure = dpotrf(covariance, lower=True)
        self.root, self.degenerate = self.root if failure else root, bool(failure)


@kernel
def _shaped(normals: Floats, root: Floats) -> Floats:
    """Give normal rows the covariance. `root` is the transposed factor, or its diagonal."""
    if root.ndim == 2:
        return np.dot(normals, root)
    return normals * root


@kernel
def _drawn(normals: Floats, root: Floats, mean: Floats, units: Floats) -> Floats:
    points = _shaped(normals, root)
    for t in range(len(points)):
        for j in range(len(mean)):
            points[t, j] = mean[j] + points[t, j] * units[j]
    return points


@kernel
def _confine(units: Floats, covariance: Floats, least: Floats, most: Floats) -> Floats:
    deviations = np.empty(len(units))
    for j in range(len(units)):
        spread = math.sqrt(covariance[j, j] if covariance.ndim == 2 else covariance[j])
        deviations[j] = max(min(spread * units[j], most[j]), least[j])
        units[j] = deviations[j] / spread
    return deviations


@kernel
def _follow(
    mean: Floats,
    units: Floats,
    step_path: Floats,
    shape_path: Floats,
    root: Floats,
    normals: Floats,
    parents: Floats,
    rates: tuple[float, float, float, float],
    generation: int,
) -> Floats:
    """Make the parents' mean move, extend both paths by it, and adapt the step size.

    The result is the move that each row of `normals` stands for.
    """
    n, (mass, step_rate, damping, shape_rate) = len(mean), rates
    moves, normal, move = _shaped(normals, root), np.zeros(n), np.zeros(n)
    for t in range((len(parents) + 1) // 2):  # The worse half has no weight.
        for j in range(n):
            normal[j] += parents[t] * normals[t, j]
            move[j] += parents[t] * moves[t, j]
    squares = 0.0
    for j in range(n):
        mean[j] += move[j] * units[j]
        step_path[j] = _extended(step_path[j], normal[j], step_rate, mass)
        squares += step_path[j] ** 2
    length = math.sqrt(squares / n) / (1 - 1 / (4 * n) + 1 / (21 * n * n))  # 1 for a random walk
    growth = math.exp(min(step_rate / damping * (length - 1), 1))
    warmed = math.sqrt(1 - (1 - step_rate) ** (2 * generation))
    steady = length < warmed * (1.4 + 2 / (n + 1))  # h_sigma
    for j in range(n):
        units[j] *= growth
        shape_path[j] = _extended(shape_path[j], steady * move[j], shape_rate, mass)
    return moves


@kernel
def _extended(path: float, move: float, rate: float, mass: float) -> float:
    return (1 - rate) * path + math.sqrt(rate * (2 - rate) * mass) * move


@kernel
def _reshape(
    covariance: Floats,
    path: Floats,
    normals: Floats,
    moves: Floats,
    weights: Floats,
    rank_one: float,
    rank_many: float,
) -> None:
    """Fade the covariance, and add the outer products of the path and of each weighted move.

    A move that counts against its direction is scaled to the usual length, so that no variance
    can become negative.
    """
    n = len(path)
    kept, weighted = 1.0 - rank_one, np.empty(moves.shape)
    for t in range(len(moves)):
        weight, squares = rank_many * weights[t], 0.0
        kept -= weight
        if weight < 0:
            for j in range(n):
                squares += normals[t, j] ** 2
            weight *= n / squares
        for j in range(n):
            weighted[t, j] = weight * moves[t, j]
    if covariance.ndim == 1:
        for j in range(n):
            covariance[j] = kept * covariance[j] + rank_one * path[j] ** 2
        for t in range(len(moves)):
            for j in range(n):
                covariance[j] += weighted[t, j] * moves[t, j]
    else:
        products = np.dot(weighted.T, moves)
        for i in range(n):
            for j in range(n):
                added = rank_one * path[i] * path[j] + products[i, j]
                covariance[i, j] = kept * covariance[i, j] + added
