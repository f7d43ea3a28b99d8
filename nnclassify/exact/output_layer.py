"""The output layer of a grown network. With the hidden units fixed, its loss is convex."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
from scipy import linalg

from ...core.arrays import Floats
from ...core.clock import Deadline
from ..network import JITTER, Reals
from ..problem import Map, RowBlock
from ..units import FAINTEST
from .gradient import Descent, descend

CURVATURE_ROWS = 4_000
"""About this many examples, drawn by their curvature, stand for all in the preconditioner."""
MOST_WHITENED = 1_500
"""With more signals than this, a full preconditioner would cost more than it saves."""
MOST_KEPT = 100_000_000
"""Up to this many signals are computed once and kept. More are computed anew at each evaluation."""
LEAST_SLOPE, LEAST_GAIN = 1e-2, 1e-4
"""A fit ends at this preconditioned slope, or when a step gains less than this share."""


def softmax_loss(scores: Reals, block: RowBlock) -> tuple[float, Reals]:
    """The summed cross-entropy of a block, and each class's probability for each example."""
    if len(scores) == 1:
        scores = np.vstack([np.zeros_like(scores), scores])
    scores = scores - scores.max(axis=0)
    odds = np.exp(np.maximum(scores, FAINTEST))
    totals = odds.sum(axis=0)
    odds /= totals
    return float(np.log(totals) @ block.mass - np.vdot(scores, block.targets)), odds


def derivatives(chances: Reals, block: RowBlock, outputs: int) -> tuple[Reals, Reals]:
    """The first and second derivatives of the cross-entropy with respect to each score."""
    chances = chances[-outputs:]
    expected = chances * block.mass
    return expected - block.targets[-outputs:], expected * (1 - chances)


@dataclass(frozen=True)
class OutputLayer:
    """Multinomial logistic regression on fixed signals, by preconditioned L-BFGS.

    Hidden units are much alike, so plain L-BFGS would crawl. The weights are therefore searched in
    coordinates in which the loss curves about equally in all directions at the start.
    """

    blocks: Sequence[RowBlock]
    map_blocks: Map = map
    signals: Callable[[Reals], Reals] | None = None
    """Makes a block's signals from its inputs. Without it, the inputs are the signals."""

    @classmethod
    def over(
        cls, blocks: Sequence[RowBlock], signals: Callable[[Reals], Reals], map_blocks: Map
    ) -> Self:
        """The layer for blocks of a network's inputs, in bounded memory."""
        if signals(blocks[0].inputs).size * len(blocks) > MOST_KEPT:
            return cls(blocks, map_blocks, signals)
        return cls([block._replace(inputs=signals(block.inputs)) for block in blocks], map_blocks)

    def fit(self, start: Floats, penalty: Floats, max_evals: int, deadline: Deadline) -> Descent:
        """Lower the summed cross-entropy plus ``(penalty * weights**2).sum() / 2``."""
        if max_evals < 1 or deadline.expired:
            return Descent(start)
        whiten = self._whitener(start, penalty)
        apply = np.matmul if whiten.ndim == 2 else np.multiply

        def weights_at(step: Floats) -> Floats:
            return start + apply(step.reshape(start.shape), whiten)

        def loss_and_gradient(step: Floats) -> tuple[float, Floats]:
            weights = weights_at(step)
            gradient = penalty * weights
            loss = float(np.vdot(gradient, weights)) / 2
            tally = partial(self._tally, weights.astype(np.float32))
            for block_loss, block_gradient in self.map_blocks(tally, self.blocks):
                loss += block_loss
                gradient += block_gradient
            return loss, apply(gradient, whiten.T).ravel()

        origin = np.zeros(start.size)
        descent = descend(loss_and_gradient, origin, max_evals, deadline, LEAST_SLOPE, LEAST_GAIN)
        return Descent(weights_at(descent.weights), descent.losses)

    def _signals(self, block: RowBlock) -> Reals:
        return block.inputs if self.signals is None else self.signals(block.inputs)

    def _tally(self, weights: Reals, block: RowBlock) -> tuple[float, Reals]:
        signals = self._signals(block)
        loss, errors = softmax_loss(weights @ signals, block)
        errors *= block.mass
        errors -= block.targets
        return loss, errors[-len(weights) :] @ signals.T

    def _whitener(self, start: Floats, penalty: Floats) -> Floats:
        """The inverse of a root of the curvature: a matrix, or only its diagonal."""
        curvature = self._curvature(start)
        if curvature.ndim == 1:
            return (curvature + penalty + 1e-9) ** -0.5
        diagonal = np.diag_indices_from(curvature)
        curvature[diagonal] += penalty + JITTER * curvature[diagonal] + 1e-9
        lower = np.linalg.cholesky(curvature)
        return linalg.solve_triangular(lower, np.eye(len(lower)), lower=True, check_finite=False)

    def _curvature(self, start: Floats) -> Floats:
        """The second derivatives at `start`, averaged over the scores, or only their diagonal."""
        weights = start.astype(np.float32)
        wanted = CURVATURE_ROWS / len(self.blocks)

        def of_block(block: RowBlock) -> Reals:
            signals = self._signals(block)
            chances = softmax_loss(weights @ signals, block)[1]
            shares = derivatives(chances, block, len(weights))[1].mean(axis=0, dtype=float) + 1e-12
            if len(shares) > wanted:
                # Evenly spaced marks on the running sum draw examples with no random numbers.
                spacing = shares.sum() / wanted
                shares = spacing * np.diff(np.round(shares.cumsum() / spacing), prepend=0)
            rows = np.flatnonzero(shares)
            scaled = signals[:, rows] * np.sqrt(shares[rows], dtype=np.float32)
            return scaled @ scaled.T if len(scaled) <= MOST_WHITENED else (scaled**2).sum(axis=1)

        return sum(self.map_blocks(of_block, self.blocks), np.zeros(1))
