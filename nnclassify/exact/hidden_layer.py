"""Back-propagation through a grown network. Only the polish uses it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...core.arrays import Floats
from ..network import Reals
from ..problem import Map, RowBlock
from ..units import GrownNetwork, slopes_of, terms_of
from .output_layer import derivatives, softmax_loss


@dataclass(frozen=True)
class GrownLoss:
    """The summed cross-entropy and the decay, as a function of all weights.

    Hidden weights decay towards where they start, not towards 0. Rules have no gradient, so they
    stay as they are.
    """

    network: GrownNetwork
    anchor: Floats
    penalty: Floats
    """The decay of the output weights that read each signal."""
    decay: float
    """The decay of the hidden weights."""
    blocks: Sequence[RowBlock]
    map_blocks: Map = map

    def __call__(self, weights: Floats) -> tuple[float, Floats]:
        """The loss and its gradient."""
        layers = self.network.layers(weights)
        moves = self.network.layers(weights - self.anchor)[:-1]
        slopes = [*(self.decay * move for move in moves), self.penalty * layers[-1]]
        loss = float(sum(map(np.vdot, slopes, [*moves, layers[-1]]))) / 2
        gradient = np.concatenate([each.ravel() for each in slopes], dtype=float)
        tally = partial(self._tally, [layer.astype(np.float32) for layer in layers])
        for block_loss, block_gradient in self.map_blocks(tally, self.blocks):
            loss += block_loss
            gradient += block_gradient
        return loss, gradient

    def _tally(self, layers: list[Reals], block: RowBlock) -> tuple[float, Reals]:
        *groups, output = layers
        signals = self.network.signals(groups, block.inputs)
        loss, chances = softmax_loss(output @ signals, block)
        errors = derivatives(chances, block, len(output))[0]
        slopes, start = [], len(block.inputs)
        for (kind, units), group in zip(self.network.groups, groups, strict=True):
            own = slice(start, start := start + units)
            if kind == "rule":
                slopes.append(np.zeros_like(group))
            else:
                steepness = slopes_of(kind, signals[own], self.network.activation)
                blame = output[:, own].T @ errors * steepness
                slopes.append(blame @ terms_of(kind, block.inputs).T)
        return loss, np.concatenate([each.ravel() for each in (*slopes, errors @ signals.T)])
