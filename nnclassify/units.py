"""A grown network: one hidden layer with units of three kinds, beside direct connections.

As in `network`, examples lie along the last axis, and the last row of the inputs is ones.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np

from ..core.arrays import Floats
from .network import ACTIVATIONS, Reals, as_matrices

Kind = Literal["ridge", "bump", "rule"]
KINDS: tuple[Kind, ...] = get_args(Kind)

CONDITIONS = 3
"""A rule tests at most this many inputs, as a path through a shallow tree does."""
FAINTEST = -30.0
"""The least exponent. Far below it come subnormal numbers, which are many times slower."""


def weights_a_unit(kind: Kind, inputs: int) -> int:
    return {"ridge": inputs + 1, "bump": 2 * inputs + 1, "rule": 3 * CONDITIONS}[kind]


def terms_of(kind: Kind, inputs: Reals) -> Reals:
    """What a unit's weights apply to: the inputs, and for a bump their squares after them."""
    return np.vstack([inputs, inputs[:-1] ** 2]) if kind == "bump" else inputs


def outputs_of(kind: Kind, weights: Reals, terms: Reals, activation: str) -> Reals:
    """The output of each unit (row of `weights`) for each example.

    A ridge is the usual unit, the activation of a weighted sum. A bump is a Gaussian, given by
    the coefficients of its exponent. A rule gives 1 if ``sign * input > threshold`` holds for
    each of its conditions, and else 0; its row holds the inputs' positions, then the signs, and
    then the thresholds. A sign of 0 with a threshold of -1 is a condition that always holds.
    """
    if kind == "rule":
        positions, signs, thresholds = weights.reshape(-1, 3, CONDITIONS).transpose(1, 0, 2)
        tested = terms[positions.astype(np.intp)]
        tested *= signs[..., None]
        return np.asarray((tested > thresholds[..., None]).all(axis=1), dtype=terms.dtype)
    sums = weights @ terms
    if kind == "bump":
        return np.exp(sums.clip(FAINTEST, 0, out=sums), out=sums)
    return ACTIVATIONS[activation].apply(sums)


def slopes_of(kind: Kind, outputs: Reals, activation: str) -> Any:
    """The derivative of a ridge or a bump with respect to its sum, from its output."""
    return outputs if kind == "bump" else ACTIVATIONS[activation].slope(outputs)


@dataclass(frozen=True)
class GrownNetwork:
    """A grown network's shape. Its weights are one vector: group by group, the output layer last.

    The output layer reads the inputs, the 1 for its bias, and then all the hidden units.
    """

    inputs: int
    groups: tuple[tuple[Kind, int], ...]
    """Each group of hidden units has one kind, and a number of units."""
    classes: int
    activation: str = "tanh"

    @property
    def hidden(self) -> tuple[int, ...]:
        """The size of the hidden layer, if there is one."""
        return (sum(units for _, units in self.groups),) if self.groups else ()

    @property
    def outputs(self) -> int:
        return 1 if self.classes == 2 else self.classes

    @cached_property
    def shapes(self) -> list[tuple[int, int]]:
        """Each group's number of units and of weights a unit, and then the output layer's."""
        groups = [(units, weights_a_unit(kind, self.inputs)) for kind, units in self.groups]
        return [*groups, (self.outputs, self.inputs + 1 + sum(self.hidden))]

    @property
    def size(self) -> int:
        return sum(units * weights for units, weights in self.shapes)

    def count(self, kind: Kind) -> int:
        return sum(units for each, units in self.groups if each == kind)

    def layers(self, weights: Reals) -> list[Reals]:
        """A view of each group's matrix, and then of the output layer's."""
        return as_matrices(weights, self.shapes)

    def signals(self, groups: Sequence[Reals], inputs: Reals) -> Reals:
        """What the output layer reads, given a matrix for each group."""
        hidden = [
            outputs_of(kind, weights, terms_of(kind, inputs), self.activation)
            for (kind, _), weights in zip(self.groups, groups, strict=True)
        ]
        return np.vstack([inputs, *hidden])

    def forward(self, weights: Floats, inputs: Reals) -> list[Reals]:
        """What the output layer reads, and the scores."""
        *groups, output = self.layers(weights)
        signals = self.signals(groups, inputs.astype(float))
        return [signals, output @ signals]
