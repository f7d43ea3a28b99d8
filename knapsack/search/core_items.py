"""Core reduction: DE searches the items that nearly break even, and the LP decides the rest."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import expit

from ...core.arrays import Floats, Ints, Mask
from ..model.instance import Instance
from ..model.relaxation import Relaxation
from .repair import LARGEST, Tables, drop_and_add

BASE_SIZE = 50
"""A core has this many items and two more for each resource, if the items are alike in size."""
RANKINGS = 256
NOISE = 0.6
"""How far an item strays among the rankings, in units of the core's median leaning."""


@dataclass(frozen=True)
class Core:
    instance: Instance
    items: Ints
    settled: Mask
    """The items outside the core that are taken."""
    ranking: Ints
    """Of all the instance's items."""
    tables: Tables

    @classmethod
    def of(
        cls, instance: Instance, relaxation: Relaxation, width: float, rng: np.random.Generator
    ) -> Self:
        """A core of `width` times the usual size. Chance varies it from round to round."""
        resources = len(instance.capacities)
        # A large item's margin says less about it than the same margin says about a small one.
        leanings = relaxation.margins / instance.values ** rng.uniform(0.5, 1)
        unevenness = 1 + min(np.log(instance.values).std(), 2)
        count = round(width * unevenness * (BASE_SIZE + 2 * resources))
        items = _nearest(leanings, relaxation.inside, count)
        settled = relaxation.inside.copy()
        settled[items] = False
        values, weights = instance.values[items], instance.weights[items]

        leanings = leanings[items] / max(width * np.median(np.abs(leanings[items])), 1e-30)
        noisy = leanings + NOISE * rng.standard_normal((RANKINGS, len(items)))
        penalties = _penalties(relaxation.prices, values, weights) * rng.uniform(0.8, 1.2)
        scale = LARGEST / max((weights * penalties).max(), values.max())
        tables = Tables(
            values=_with_blank(values),
            weights=_with_blank(weights),
            capacities=instance.capacities - instance.weights[settled].sum(axis=0),
            coarse_values=_with_blank(values * scale).astype(np.uint16),
            coarse_weights=_with_blank(weights * (penalties * scale)).astype(np.uint16),
            value_scale=float(scale),
            weight_scales=penalties * scale,
            thresholds=np.clip(expit(-2 * leanings), 0.001, 0.999),
            orders=np.argsort(-noisy, axis=1, kind="stable"),
        )
        ranking = np.argsort(-relaxation.margins / instance.values, kind="stable")
        return cls(instance, items, settled, ranking, tables)

    def chosen(self, point: Floats) -> Mask:
        """A repaired trial as a selection of all items, with any that still fit."""
        weights, chosen = self.instance.weights, self.settled.copy()
        chosen[self.items] = point > 0.5
        slack = self.instance.capacities - weights[chosen].sum(axis=0)
        drop_and_add(chosen, slack, weights, self.ranking)
        return chosen


def _nearest(leanings: Floats, inside: Mask, count: int) -> Ints:
    """The items that lean least, in equal numbers from inside and outside."""
    order = np.argsort(np.abs(leanings), kind="stable")
    inside = inside[order]
    places = np.where(inside, inside.cumsum(), (~inside).cumsum())
    return order[np.argsort(places, kind="stable")[:count]]


def _penalties(prices: Floats, values: Ints, weights: Ints) -> Floats:
    """What the walk pays for overfilling each resource by one unit.

    Even a resource that the LP finds free costs something. The more resources there are, the
    rarer is a selection that fits, and the higher the price must be.
    """
    sizes = np.maximum(weights.mean(axis=0), 1)
    even = max(prices @ sizes, 1e-3 * values.mean()) / len(prices) / sizes
    return (1.1 + 0.25 * np.sqrt(len(prices))) * (prices + 0.2 * even)


def _with_blank(rows: np.ndarray) -> np.ndarray:
    return np.concatenate([rows, np.zeros_like(rows[:1])])
