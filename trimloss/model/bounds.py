"""Costs that no plan can be below.

Bounds speak only of plans from which no pattern, run or piece can be dropped. Some cheapest plan
is of that kind, under any limit on patterns.
"""

import math

import numpy as np

from ...core.arrays import Floats, Ints
from .instance import Instance, round_each_up, round_up

MARGIN = 1e-6
"""By this fraction a bound must pass the dearest plan to prove that there is none."""


def _reels_to_hold(instance: Instance, pieces: Ints) -> int:
    """Reels for so many pieces of each item: by width, by number, or one for each wide piece."""
    room = max([1, *(reel.room for reel in instance.reels.values())])
    width = sum(map(math.prod, zip(pieces.tolist(), instance.size.tolist(), strict=True)))
    wide = int(pieces[2 * instance.size > room].sum())
    return max(-(-width // room), -(-int(pieces.sum()) // max(instance.max_pieces, 1)), wide)


def fewest_reels(instance: Instance, material: float = 0.0) -> int:
    """The fewest reels of a plan whose reels and surplus cost at least `material`."""
    reels = max(_reels_to_hold(instance, instance.least), instance.min_reels)
    if instance.price.any() and not instance.surplus_cost.any() and math.isfinite(material):
        reels = max(reels, round(round_up(material / instance.price.max(), 1)))
    return reels


def fewest_patterns(instance: Instance, material: float = 0.0) -> int:
    """Patterns enough to hold every needed item and to run the reels, which cost `material`."""
    reels = fewest_reels(instance, material)
    to_run = int(np.searchsorted(np.cumsum(instance.run_limits), reels)) + (reels > 0)
    return max(_reels_to_hold(instance, -(-instance.least // max(instance.max_runs, 1))), to_run)


def by_patterns(instance: Instance, material: float) -> Floats:
    """Bound reels and surplus for 0, 1, 2 and more patterns, given a bound for any number."""
    patterns = np.arange(len(instance.setups))
    reels = patterns * instance.min_runs
    possible = (patterns >= fewest_patterns(instance, material)) & (reels <= instance.most_reels)
    return np.where(possible, np.maximum(material, reels * instance.price.min()), math.inf)


def sharpened(instance: Instance, materials: Floats) -> Floats:
    """Bounds on reels and surplus, rounded up, and infinite where no plan can cost so much."""
    reels = np.minimum(instance.count, instance.most_reels)
    pieces = np.minimum(instance.most, instance.across * float(instance.most_reels))
    dearest = instance.price @ reels + instance.surplus_cost @ pieces
    possible = materials <= dearest + MARGIN * (dearest + 1)
    return np.where(possible, round_each_up(materials, instance.material_grain), math.inf)
