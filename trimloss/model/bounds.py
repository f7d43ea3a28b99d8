"""Costs that no plan can be below."""

import math

import numpy as np

from ...core.arrays import Ints
from .instance import Instance, round_up

MARGIN = 1e-6
"""By this fraction a bound must pass the dearest plan to prove that there is none."""


def _fewest_reels(instance: Instance, pieces: Ints) -> int:
    """Reels for so many pieces of each item: by width, by number, or one for each wide piece."""
    room = max([1, *(reel.room for reel in instance.reels.values())])
    width = sum(map(math.prod, zip(pieces.tolist(), instance.size.tolist(), strict=True)))
    wide = int(pieces[2 * instance.size > room].sum())
    return max(-(-width // room), -(-int(pieces.sum()) // max(instance.max_pieces, 1)), wide)


def fewest_patterns(instance: Instance, material: float = 0.0) -> int:
    """Patterns enough to hold every needed item and to run the reels, which cost `material`."""
    reels = max(_fewest_reels(instance, instance.least), instance.min_reels)
    if instance.price.any() and not instance.surplus_cost.any() and math.isfinite(material):
        reels = max(reels, round(round_up(material / instance.price.max(), 1)))
    longest = int(instance.run_limits.max(initial=1))
    to_run = int(np.searchsorted(np.cumsum(instance.run_limits), reels)) + (reels > 0)
    return max(_fewest_reels(instance, -(-instance.least // longest)), to_run)


def lower_bound(instance: Instance, material: float) -> float:
    """Add setups to a bound on reels and surplus. The sum is infinite if no plan exists."""
    patterns = fewest_patterns(instance, material)
    reels = np.minimum(instance.count, instance.most_reels)
    pieces = np.minimum(instance.most, instance.across * float(instance.most_reels))
    dearest = instance.price @ reels + instance.surplus_cost @ pieces
    if patterns > instance.max_patterns or material > dearest + MARGIN * (dearest + 1):
        return math.inf
    return round_up(material, instance.material_grain) + float(instance.setups[patterns])
