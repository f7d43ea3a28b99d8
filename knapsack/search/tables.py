"""The items of a core, laid out for the kernels of the repair and the walk."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Floats, Ints, Mask
from ...core.jit import lean_kernel
from .simd import FULL

Coarse = NDArray[np.uint16]

LARGEST = FULL // 4
"""The largest coarse value or weight, so that a few can be added."""


class Tables(NamedTuple):
    """Each item has a row, and a last row stands for the blank, which is no item.

    An item is *moved* when it is chosen but not `inside`, or the reverse.
    """

    values: Ints
    weights: Ints
    capacities: Ints
    coarse_values: Coarse
    coarse_weights: Coarse
    """Each weight times the price of overfilling its resource, rounded down. Like the values,
    they are shifted until none is negative, which changes no difference between two items."""
    value_scale: float
    weight_scales: Floats
    inside: Mask
    """The items that the centre has chosen."""
    clashes: Coarse
    """1 for each two items that may not both be moved."""
    relations: Coarse
    """For a swap of two items: 2 if they clash and it moves both, 0 if they clash and it moves one
    back, and otherwise 1. It leaves no clash if this and their `blocked` add up to 1."""
    has_clashes: bool
    thresholds: Floats
    """A gene above its threshold chooses the item."""
    orders: Ints
    """Rankings of the items, the most promising first."""

    @staticmethod
    def of(
        values: Ints,
        weights: Ints,
        capacities: Ints,
        penalties: Floats,
        inside: Mask,
        clashes: Mask,
        *,
        thresholds: Floats,
        orders: Ints,
    ) -> "Tables":
        """Add the blank and the coarse numbers, and leave out the rows that cannot be broken."""
        rows = np.maximum(weights, 0).sum(axis=0) > capacities
        values, weights = np.pad(values, (0, 1)), np.pad(weights[:, rows], ((0, 1), (0, 0)))
        priced = (weights - weights.min(axis=0)) * penalties[rows]
        scale = LARGEST / max(priced.max(initial=0), np.ptp(values), 1)
        inside, clashes = np.pad(inside, (0, 1)), np.pad(clashes, (0, 1))
        relations = 1 + clashes * np.where(inside[:, None] != inside, 1, -1)
        return Tables(
            values,
            np.ascontiguousarray(weights),
            capacities[rows],
            ((values - values.min()) * scale).astype(np.uint16),
            np.ascontiguousarray(priced * scale, dtype=np.uint16),
            float(scale),
            penalties[rows] * scale,
            inside,
            np.ascontiguousarray(clashes, dtype=np.uint16),
            np.ascontiguousarray(relations, dtype=np.uint16),
            bool(clashes.any()),
            thresholds,
            orders,
        )


class Choice(NamedTuple):
    """A choice of a core's items in which no two moved ones clash. It may overfill."""

    chosen: Mask
    slack: Ints
    blocked: Coarse
    """For each item, the number of moved items that it clashes with."""


def new_choice(tables: Tables) -> Choice:
    count = len(tables.values)
    return Choice(tables.inside.copy(), tables.capacities.copy(), np.zeros(count, dtype=np.uint16))


@lean_kernel
def note_toggle(blocked: Coarse, clashes: Coarse, item: int, is_moved: bool) -> None:
    """Bring `blocked` up to date after an item was moved, or moved back."""
    step = np.uint16(1 if is_moved else FULL)  # Sums wrap around, so this is 1 or -1.
    for other in range(len(blocked)):
        blocked[other] += step * clashes[item, other]
