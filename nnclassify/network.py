"""A feed-forward network, run for many sets of weights at once.

Examples lie along the last axis of every array. Two classes share one output, the score of the
second against a score of 0 for the first.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Floats, Ints

Reals = NDArray[np.floating[Any]]
"""Single precision in the search, where it doubles the speed, and double elsewhere."""

JITTER = 1e-5
"""This share is added to the diagonal of a matrix that was summed in single precision, so that it
stays positive definite."""
FIRST_SPREAD = 1.5
"""The spread of a unit's sum under its first weights: curved, but not saturated."""


class Activation(NamedTuple):
    apply: Callable[[Reals], Reals]
    """The function itself, which overwrites its argument."""
    slope: Callable[[Reals], Any]
    """The derivative, from the unit's output."""


def _logistic(sums: Reals) -> Reals:
    """Compute the logistic in place, by way of tanh, which is vectorised and cannot overflow."""
    sums *= 0.5
    np.tanh(sums, out=sums)
    sums += 1
    sums *= 0.5
    return sums


ACTIVATIONS = {
    "tanh": Activation(lambda z: np.tanh(z, out=z), lambda h: 1 - h * h),
    "logistic": Activation(_logistic, lambda h: h * (1 - h)),
    "relu": Activation(lambda z: np.maximum(z, 0, out=z), lambda h: h > 0),
}


@dataclass(frozen=True)
class Network:
    """A network's shape. Its weights are one vector: layer by layer, unit by unit, bias last."""

    inputs: int
    hidden: tuple[int, ...]
    classes: int
    activation: str = "tanh"

    @property
    def outputs(self) -> int:
        return 1 if self.classes == 2 else self.classes

    @cached_property
    def shapes(self) -> list[tuple[int, int]]:
        """Each layer's number of units, and of weights a unit."""
        widths = (self.inputs, *self.hidden, self.outputs)
        return [(units, sources + 1) for sources, units in pairwise(widths)]

    @property
    def size(self) -> int:
        return sum(units * weights for units, weights in self.shapes)

    def layers(self, weights: Reals) -> list[Reals]:
        """A view of each layer's matrix. `weights` is a vector, or one vector a row."""
        return as_matrices(weights, self.shapes)

    def random_weights(self, rng: np.random.Generator, count: int) -> Floats:
        """Draw `count` sets of weights to start a search from."""
        weights = rng.normal(0, FIRST_SPREAD, (count, self.size))
        for layer in self.layers(weights):
            layer /= np.sqrt(layer.shape[-1])
        return weights

    def forward(self, weights: Reals, inputs: Reals) -> list[Reals]:
        """What each layer gives, the scores last. The last row of `inputs` is ones, for biases."""
        first, *later = self.layers(weights)
        # All networks read the same inputs, so their first layers are one matrix product.
        sums = first.reshape(-1, len(inputs)) @ inputs
        signals: list[Reals] = [sums.reshape(*first.shape[:-1], -1)]
        for layer in later:
            signals[-1] = ACTIVATIONS[self.activation].apply(signals[-1])
            sums = layer[..., :-1] @ signals[-1]
            sums += layer[..., -1:]
            signals.append(sums)
        return signals


def as_matrices(weights: Reals, shapes: list[tuple[int, int]]) -> list[Reals]:
    """Views of the last axis of `weights` as one matrix after another."""
    matrices, start = [], 0
    for units, each in shapes:
        part = weights[..., start : start + units * each]
        matrices.append(part.reshape(*weights.shape[:-1], units, each))
        start += units * each
    return matrices


def log_partition(scores: Reals) -> Reals:
    """The logarithm of the softmax's denominator. SciPy's `logsumexp` is several times slower."""
    if scores.shape[-2] == 1:
        score = scores[..., 0, :]
        size = np.abs(score)
        return 0.5 * (score + size) + np.log(1 + np.exp(-size))
    top = scores.max(axis=-2)
    shifted = scores - top[..., None, :]
    return top + np.log(np.exp(shifted, out=shifted).sum(axis=-2))


def probabilities(scores: Reals) -> Reals:
    """A row for each class."""
    if scores.shape[-2] == 1:
        scores = np.concatenate([np.zeros_like(scores), scores], axis=-2)
    odds = np.exp(scores - scores.max(axis=-2, keepdims=True))
    return odds / odds.sum(axis=-2, keepdims=True)


def decisions(scores: Reals) -> Ints:
    """The class with the highest score; the first such in a tie."""
    if scores.shape[-2] == 1:
        return (scores[..., 0, :] > 0).astype(np.int64)
    return scores.argmax(axis=-2)
