"""One network of the committee, with the examples that it learns from and is judged on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...core.arrays import Floats
from ..exact.output_layer import derivatives, softmax_loss
from ..network import Reals
from ..problem import RowBlock
from ..search.genes import GENES
from ..search.one_unit import Residuals
from ..units import KINDS, GrownNetwork, Kind, outputs_of, terms_of
from .folds import Fold

DIRECT_AMPLITUDE = 0.7
"""The decay treats an input that goes straight to the output layer as this much of itself."""
BIAS_AMPLITUDE = 10.0
"""A bias is expected to be as large as this, so it hardly decays."""
LEAST_RELEVANCE = 0.1
"""This share of the mean is added to every input's relevance, so that each keeps a chance."""


@dataclass(frozen=True, eq=False)
class Weights:
    """A grown network with its weights."""

    network: GrownNetwork
    groups: tuple[Reals, ...]
    output: Floats

    @property
    def vector(self) -> Floats:
        return np.concatenate([each.ravel() for each in (*self.groups, self.output)], dtype=float)

    def signals(self, inputs: Reals) -> Reals:
        return self.network.signals(self.groups, inputs)

    def with_output(self, output: Floats) -> Self:
        return replace(self, output=output)

    def with_vector(self, vector: Floats) -> Self:
        *groups, output = self.network.layers(vector)
        return replace(
            self, groups=tuple(each.astype(np.float32) for each in groups), output=output
        )

    def penalty(self, decay: float) -> Floats:
        """The decay of the output weights that read each signal."""
        direct = [DIRECT_AMPLITUDE] * self.network.inputs
        hidden = [
            GENES[kind].amplitude for kind, units in self.network.groups for _ in range(units)
        ]
        return decay * np.array([*direct, BIAS_AMPLITUDE, *hidden]) ** -2.0

    @classmethod
    def mean(cls, members: Sequence[Self]) -> Self:
        """One network whose scores are the mean of the members', with a group for each kind."""
        first = members[0].network
        direct = first.inputs + 1
        groups: dict[Kind, list[Reals]] = {kind: [] for kind in KINDS}
        reads: dict[Kind, list[Floats]] = {kind: [] for kind in KINDS}
        for member in members:
            start = direct
            for (kind, units), group in zip(member.network.groups, member.groups, strict=True):
                groups[kind].append(group)
                reads[kind].append(member.output[:, start : start + units])
                start += units
        merged: dict[Kind, Reals] = {
            kind: np.vstack(groups[kind]) for kind in KINDS if groups[kind]
        }
        columns = [sum(member.output[:, :direct] for member in members)]
        columns += [part for kind in merged for part in reads[kind]]
        network = replace(first, groups=tuple((kind, len(each)) for kind, each in merged.items()))
        return cls(network, tuple(merged.values()), np.hstack(columns) / len(members))


@dataclass(frozen=True, eq=False)
class Member:
    """A step of growth makes a new member, so a step that does harm can be dropped."""

    weights: Weights
    fold: Fold
    seen: list[RowBlock]
    """The blocks of `fold.seen`, with the network's signals in place of the inputs."""
    held: list[RowBlock]

    @classmethod
    def of(cls, weights: Weights, fold: Fold) -> Self:
        seen, held = (
            [block._replace(inputs=weights.signals(block.inputs)) for block in part.blocks]
            for part in fold
        )
        return cls(weights, fold, seen, held)

    def with_weights(self, weights: Weights) -> Self:
        """The member with other weights for the same hidden units."""
        return replace(self, weights=weights)

    def with_units(self, kind: Kind, group: Reals) -> Self:
        """The member with more hidden units, which the output layer does not read yet."""
        network, output = self.weights.network, self.weights.output

        def extended(block: RowBlock) -> RowBlock:
            terms = terms_of(kind, block.inputs[: network.inputs + 1])
            outputs = outputs_of(kind, group, terms, network.activation)
            return block._replace(inputs=np.vstack([block.inputs, outputs]))

        weights = Weights(
            replace(network, groups=(*network.groups, (kind, len(group)))),
            (*self.weights.groups, group),
            np.pad(output, [(0, 0), (0, len(group))]),
        )
        seen, held = (list(map(extended, part)) for part in (self.seen, self.held))
        return replace(self, weights=weights, seen=seen, held=held)

    def scores(self, block: RowBlock) -> Reals:
        return self.weights.output.astype(np.float32) @ block.inputs

    def held_out_error(self) -> float:
        """The squared error of the probabilities, summed over the held-out examples.

        It is far steadier than a count of errors, and one wild row cannot swamp it as it can the
        cross-entropy.
        """
        error = 0.0
        for block in self.held:
            chances = softmax_loss(self.scores(block), block)[1].astype(float)
            error += ((chances * block.mass - 2 * block.targets) * chances).sum()
            error += block.mass.sum(dtype=float)
        return max(float(error), 0.0)

    def residuals(self) -> Residuals:
        parts = [
            derivatives(softmax_loss(self.scores(block), block)[1], block, len(self.weights.output))
            for block in self.seen
        ]
        slopes, curvatures = map(np.hstack, zip(*parts, strict=True))
        examples = self.fold.seen
        return Residuals(examples.inputs, examples.counts.argmax(axis=0), slopes, curvatures)

    def relevance(self) -> Floats:
        """How much each input matters so far, by the weights of its direct connections."""
        direct = np.linalg.norm(self.weights.output[:, : self.weights.network.inputs], axis=0) ** 2
        return direct + LEAST_RELEVANCE * direct.mean() + 1e-12
