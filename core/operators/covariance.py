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
    """For the covariance, from best to worst. The worse half is negative."""
    parents: Floats
    """For the mean: the positive weights, and zeros."""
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
        variances = self.covariance.diagonal() if self.covariance.ndim == 2 else self.covariance
        return _confine(self.units, variances, least, most)

    def sample(self, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Points, and the standard normal rows that they came from."""
        normals = rng.standard_normal((len(self.rates.weights), len(self.mean)))
        return self.mean + self._shaped(normals) * self.units, normals

    def learn(self, normals: Floats) -> None:
        """Adapt to the normal rows of a sample, ordered from its best point to its worst."""
        rates, moves = self.rates, self._shaped(normals)
        self.generation += 1
        _follow(
            self.mean,
            self.units,
            self.step_path,
            self.shape_path,
            rates.parents @ normals,
            rates.parents @ moves,
            (rates.mass, rates.step_path, rates.damping, rates.shape_path),
            self.generation,
        )
        rows = self.covariance.reshape(-1, len(self.mean))
        _reshape(
            rows, self.shape_path, normals, moves, rates.weights, rates.rank_one, rates.rank_many
        )
        if self.covariance.ndim == 1:
            self.root = np.sqrt(self.covariance)
            return
        root, failure = dpotrf(self.covariance, lower=True)
        self.root, self.degenerate = self.root if failure else root, bool(failure)

    def _shaped(self, normals: Floats) -> Floats:
        return normals @ self.root.T if self.root.ndim == 2 else normals * self.root


@kernel
def _confine(units: Floats, variances: Floats, least: Floats, most: Floats) -> Floats:
    deviations = np.empty(len(units))
    for j in range(len(units)):
        spread = math.sqrt(variances[j])
        deviations[j] = max(min(spread * units[j], most[j]), least[j])
        units[j] = deviations[j] / spread
    return deviations


@kernel
def _follow(
    mean: Floats,
    units: Floats,
    step_path: Floats,
    shape_path: Floats,
    normal: Floats,
    move: Floats,
    rates: tuple[float, float, float, float],
    generation: int,
) -> None:
    """Make the parents' mean move, extend both paths by it, and adapt the step size."""
    n, (mass, step_rate, damping, shape_rate) = len(mean), rates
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

    A covariance of one row is a diagonal. A move that counts against its direction is scaled to
    the usual length, so that no variance can become negative.
    """
    rows, n = covariance.shape
    kept = 1 - rank_one - rank_many * weights.sum()
    for i in range(rows):
        for j in range(n):
            covariance[i, j] = (
                kept * covariance[i, j] + rank_one * path[j if rows == 1 else i] * path[j]
            )
    for t in range(len(moves)):
        weight, move, squares = rank_many * weights[t], moves[t], 0.0
        if weight < 0:
            for j in range(n):
                squares += normals[t, j] ** 2
            weight *= n / squares
        if rows == 1:
            for j in range(n):
                covariance[0, j] += weight * move[j] * move[j]
            continue
        for i in range(n):
            row, factor = covariance[i], weight * move[i]
            for j in range(n):
                row[j] += factor * move[j]
