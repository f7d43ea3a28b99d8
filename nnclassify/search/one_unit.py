"""Finding one hidden unit by differential evolution, against what the network still gets wrong."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg

from ...core.algorithm import Algorithm
from ...core.arrays import Floats, Ints
from ...core.clock import Deadline
from ..network import JITTER, Reals
from ..units import Kind, outputs_of, terms_of
from .engine import evolve
from .genes import GENES

CANDIDATES = 60
"""A search scores this many first units, and the best of them are its first population."""
EVALS_A_ROOT, USUAL_EVALS, MOST_EVALS = 8, 400, 1_600
"""A search gets the first times the root of the rows, within the other two. A longer table
supports a finer unit, and makes each further unit dearer."""
FEWEST_EVALS = 60
"""A shorter search is not worth starting."""
FEWEST_ROWS, MOST_ROWS, ROW_SHARE = 1_500, 5_000, 1 / 8
"""A search sees this share of the examples, within these limits."""
MOST_INPUTS = 48
"""A search sees at most this many inputs, since so few generations cannot settle more weights."""
NEIGHBOURS = 8
"""The second example of a pair is the nearest of another class among this many."""


class Residuals(NamedTuple):
    """What is left to learn. Each array has a column for each example."""

    inputs: Reals
    labels: Ints
    slopes: Reals
    """The derivative of the loss with respect to each score."""
    curvatures: Reals
    """The second derivative of the loss with respect to each score."""


class Found(NamedTuple):
    weights: Floats
    evaluations: int


def usual_evals(rows: int) -> int:
    return min(max(USUAL_EVALS, int(EVALS_A_ROOT * rows**0.5)), MOST_EVALS)


@dataclass(frozen=True)
class UnitSearch:
    """Searches for units of one kind. They differ by the examples and inputs that each draws."""

    kind: Kind
    activation: str
    residuals: Residuals
    relevance: Floats
    """For each input, in proportion to its chance of being among those that a search sees."""
    decay: float
    algorithm: Algorithm[Any]
    budget: int
    deadline: Deadline

    def run(self, rng: np.random.Generator) -> Found | None:
        """Find one unit, unless the time has run out."""
        if self.deadline.expired:
            return None
        keys = rng.exponential(size=len(self.relevance)) / self.relevance
        positions = np.sort(keys.argsort()[:MOST_INPUTS])
        sample = _sample(self.residuals, positions, rng)
        genes = GENES[self.kind](sample.inputs[:-1])
        gain = NewtonGain(sample, self.decay, self.decay / genes.amplitude**2)
        terms = terms_of(self.kind, sample.inputs)

        def loss(population: Floats) -> Floats:
            weights = genes.decode(population).astype(np.float32)
            return -gain(outputs_of(self.kind, weights, terms, self.activation))

        def draw(count: int) -> Floats:
            first = genes.between(*_pairs(sample, count, rng), rng)
            return first.clip(*np.transpose(genes.bounds))

        best, evaluations = self.best_genes(loss, draw, genes.bounds, rng)
        weights = genes.widen(genes.decode(best[None])[0], positions, len(self.relevance))
        return Found(weights, evaluations)

    def best_genes(
        self,
        loss: Callable[[Floats], Floats],
        draw: Callable[[int], Floats],
        bounds: list[tuple[float, float]],
        rng: np.random.Generator,
    ) -> tuple[Floats, int]:
        """The best genes that DE finds from drawn ones, and the evaluations that it took."""
        first = draw(min(CANDIDATES, self.budget // 2))
        first = first[loss(first).argsort(kind="stable")]
        members = getattr(self.algorithm, "population_size", None) or CANDIDATES
        left = self.budget - len(first)
        result = evolve(loss, bounds, self.algorithm, first[:members], left, self.deadline, rng)
        return result.x, len(first) + result.nfev


class NewtonGain:
    """How far one Newton step on a new unit's output weights would lower the loss, doubled.

    For each score that is the square of the unit's product with the slopes, over its variance
    under the curvatures plus its decay. The network's bias and direct connections would take over
    the part of the unit that is linear in the inputs, so that part is taken out of both. The
    linear part is fitted under the scores' mean curvature, which lets all scores share one basis.
    """

    def __init__(self, sample: Residuals, decay: float, unit_decay: float) -> None:
        inputs, _, slopes, curvatures = sample
        self._scores, self._decay = len(slopes), unit_decay
        self._totals = curvatures.sum(axis=1) + np.float32(1e-9)
        slopes = slopes - curvatures * (slopes.sum(axis=1) / self._totals)[:, None]
        weighted = inputs * curvatures.mean(axis=0)
        gram = (weighted @ inputs.T).astype(float)
        gram[np.diag_indices_from(gram)] += decay + JITTER * gram.trace() + 1e-9
        whiten = linalg.inv(np.linalg.cholesky(gram), check_finite=False).astype(np.float32)
        basis = whiten @ weighted
        slopes -= (slopes @ inputs.T @ whiten.T) @ basis
        self._probes = np.ascontiguousarray(np.vstack([slopes, curvatures, basis]).T)
        self._curvatures = np.ascontiguousarray(curvatures.T)

    def __call__(self, outputs: Reals) -> Floats:
        """The gain of each unit, from its row of outputs, which is overwritten."""
        scores = self._scores
        products = outputs @ self._probes
        pulls, sums = products[:, :scores], products[:, scores : 2 * scores]
        squares = np.square(outputs, out=outputs) @ self._curvatures
        variances = np.maximum(squares - sums**2 / self._totals, 0)
        total = squares.sum(axis=1)
        curved = total - scores * (products[:, 2 * scores :] ** 2).sum(axis=1)
        centred = total - sums.sum(axis=1) ** 2 / self._totals.sum()
        share = np.minimum(np.maximum(curved, 0) / np.maximum(centred, 1e-9), 1)
        return (pulls**2 / (share[:, None] * variances + self._decay + 1e-9)).sum(axis=1)


def _sample(residuals: Residuals, positions: Ints, rng: np.random.Generator) -> Residuals:
    """Examples drawn by their error, and weighted so that their sums stand for those of all."""
    errors = _errors(residuals)
    size = np.clip(ROW_SHARE * len(errors), FEWEST_ROWS, MOST_ROWS)
    chances = errors
    for _ in range(4):  # What a chance has above 1 goes to the others.
        chances = np.minimum(chances * (size / chances.sum()), 1)
    rows = np.flatnonzero(rng.random(len(errors)) < chances)
    inputs, labels, slopes, curvatures = residuals
    weights = (1 / chances[rows]).astype(np.float32)
    return Residuals(
        inputs[np.append(positions, -1)[:, None], rows],
        labels[rows],
        slopes[:, rows] * weights,
        curvatures[:, rows] * weights,
    )


def _errors(residuals: Residuals) -> Floats:
    return (np.abs(residuals.slopes) + residuals.curvatures).sum(axis=0).astype(float) + 1e-12


def _pairs(sample: Residuals, count: int, rng: np.random.Generator) -> tuple[Reals, Reals]:
    """Examples drawn by their error, and a neighbour of another class for each, one a row."""
    points, errors = sample.inputs[:-1].T, _errors(sample)
    wrong = rng.choice(len(points), count, p=errors / errors.sum())
    others = rng.integers(len(points), size=(count, NEIGHBOURS))
    distances = ((points[others] - points[wrong, None]) ** 2).sum(axis=-1)
    distances[sample.labels[others] == sample.labels[wrong, None]] = np.inf
    return points[wrong], points[others[np.arange(count), distances.argmin(axis=1)]]
