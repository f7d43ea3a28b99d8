"""The function that training minimises: weights in, loss out."""

from collections.abc import Callable, Iterable, Sized
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple, Self

import numpy as np

from ..core.arrays import Floats, Ints
from .network import Network, Reals, decisions, log_partition, probabilities
from .objectives import Objective

BIAS_DECAY = 0.1
"""Biases decay at this share of the rate. Above 0, it makes the loss of `exact` strongly convex."""
FEW_INPUTS = 8
"""With fewer, a hidden unit needs larger weights to bend, so they decay less, in proportion."""
BLOCK_ROWS = 1024
BLOCK_SIGNALS = 250_000
"""The most outputs of one layer that are held at once. They fit a processor's cache."""
LEAST_OF_A_CLASS = 50
"""How many rows of a rare class a sample keeps."""
MOST_GUIDANCE = 0.5
"""With a larger share of the smooth loss, the count would no longer decide."""
TIE_BREAK = 1e-3
"""The least share of the smooth loss, as a part of one row's error."""
FEWEST_SHARED_BLOCKS = 4
"""With fewer blocks of rows, handing them to threads costs more than it saves."""

Map = Callable[..., Iterable[Any]]


def for_blocks(map_tasks: Map, blocks: Sized) -> Map:
    """A map over threads if there are blocks enough for it, and else the plain one."""
    return map_tasks if len(blocks) >= FEWEST_SHARED_BLOCKS else map


class RowBlock(NamedTuple):
    inputs: Reals
    counts: Reals
    targets: Reals
    """How much each example rewards the logarithm of each class's probability."""
    mass: Reals
    """The sum of each example's targets."""


@dataclass(frozen=True)
class Examples:
    """The distinct rows of a table, encoded, and the objective by which they count."""

    inputs: Reals
    """A column for each distinct example, ending in a 1."""
    counts: Reals
    """The weight with which each example (column) occurs in each class (row)."""
    objective: Objective

    @property
    def rows(self) -> int:
        return self.inputs.shape[1]

    @cached_property
    def total(self) -> float:
        return sum(float(block.mass.sum(dtype=float)) for block in self.blocks) or 1.0

    @cached_property
    def blocks(self) -> list[RowBlock]:
        blocks = []
        for start in range(0, self.rows, BLOCK_ROWS):
            rows = slice(start, start + BLOCK_ROWS)
            counts = self.counts[:, rows]
            targets = (self.objective.gains.T @ counts).astype(np.float32)
            blocks.append(RowBlock(self.inputs[:, rows], counts, targets, targets.sum(axis=0)))
        return blocks

    def with_counts(self, counts: Reals) -> Self:
        """The examples with other weights. Those with none are left out."""
        kept = counts.any(axis=0)
        inputs, counts = (each.compress(kept, axis=1) for each in (self.inputs, counts))
        return replace(self, inputs=inputs, counts=counts)

    def sample(self, size: int, rng: np.random.Generator) -> Self:
        """About `size` of the examples. Rare classes keep more, each with less weight."""
        classes = self.counts.argmax(axis=0)
        share = size / self.rows
        chance = np.clip(LEAST_OF_A_CLASS / np.bincount(classes)[classes], share, 1.0)
        kept = rng.random(self.rows) < chance
        return self.with_counts(self.counts * (kept * share / chance).astype(np.float32))


@dataclass(frozen=True)
class Problem(Examples):
    """Examples, and a network of a given shape whose weights are to be found all at once.

    A smooth loss is a mean over the examples, plus about ``weight_decay * |w|^2 / 2`` over their
    total weight. A counted objective adds its error to a share of that loss: see `guidance`.
    """

    network: Network
    weight_decay: float

    @cached_property
    def penalty(self) -> Floats:
        """What each weight's square adds to the smooth loss."""
        penalty = np.full(self.network.size, self.weight_decay / (2 * self.total))
        layers = self.network.layers(penalty)
        for layer in layers:
            layer[:, -1] *= BIAS_DECAY
        if self.network.hidden:
            layers[0] *= min(self.network.inputs / FEW_INPUTS, 1)
        return penalty

    @property
    def guidance(self) -> float:
        """The share of the smooth loss in a counted objective.

        A count is flat almost everywhere, and its minimum fits noise. The smooth loss mends both,
        so it is part of the regularisation: with no weight decay, it only breaks ties.
        """
        return max(min(self.weight_decay, MOST_GUIDANCE), TIE_BREAK / self.rows)

    def losses(self, population: Reals, map_blocks: Map = map) -> Floats:
        """The loss of each row of weights, in their precision and in bounded memory."""
        widest = max(units for units, _ in self.network.shapes)
        widest = max(widest, self.network.classes**2 // min(self.rows, BLOCK_ROWS))
        step = max(BLOCK_SIGNALS // (widest * min(self.rows, BLOCK_ROWS)), 1)
        groups = [population[start : start + step] for start in range(0, len(population), step)]
        smooth, confusion = 0.0, 0.0
        for block_smooth, block_confusion in map_blocks(partial(self._tally, groups), self.blocks):
            smooth, confusion = smooth + block_smooth, confusion + block_confusion
        smooth = smooth / self.total + population**2 @ self.penalty
        if not self.objective.is_counted:
            return smooth
        return self.objective.error(np.asarray(confusion)) + self.guidance * smooth

    def smooth_sum(self, scores: Reals, block: RowBlock) -> Reals:
        """The smooth loss of a block's examples, summed."""
        if self.objective.name == "squared-error":
            chances = probabilities(scores)
            errors = ((chances * block.mass - 2 * block.targets) * chances).sum(axis=(-2, -1))
            return (errors + block.mass.sum()) / self.network.classes
        rewards = block.targets[-self.network.outputs :].ravel()
        return log_partition(scores) @ block.mass - scores.reshape(*scores.shape[:-2], -1) @ rewards

    def _tally(self, groups: list[Reals], block: RowBlock) -> tuple[Floats, Floats | float]:
        smooth, confusion = [], []
        for group in groups:
            scores = self.network.forward(group, block.inputs)[-1]
            smooth.append(self.smooth_sum(scores, block))
            if self.objective.is_counted:
                said = decisions(scores)[:, None, :] == np.arange(self.network.classes)[:, None]
                confusion.append(block.counts @ said.astype(np.float32).mT)
        counted = np.concatenate(confusion, dtype=float) if confusion else 0.0
        return np.concatenate(smooth, dtype=float), counted


def distinct_examples(
    inputs: Reals, labels: Ints, weights: Floats, classes: int
) -> tuple[Reals, Reals]:
    """A problem's `inputs` and `counts`, from single-precision rows of inputs.

    Equal rows are merged and all are sorted. That saves work, and it makes training blind to the
    order of the rows and to whether a row is repeated or has a weight of 2.
    """
    as_bytes = np.ascontiguousarray(inputs).view(f"V{inputs.shape[1] * inputs.itemsize}").ravel()
    _, firsts, merged = np.unique(as_bytes, return_index=True, return_inverse=True)
    counts = np.zeros((classes, len(firsts)), dtype=np.float32)
    np.add.at(counts, (labels, merged), weights)
    return np.ascontiguousarray(inputs[firsts].T), counts
