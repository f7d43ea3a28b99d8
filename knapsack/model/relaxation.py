"""The LP relaxation: a price for each resource, and the bound that those prices prove."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.optimize import linprog, minimize
from scipy.special import expit

from ...core.arrays import Floats, Ints, Mask
from ...core.clock import Deadline
from .instance import Instance

LP_ITEMS = 1_000
"""The most items that go to the simplex method. The rest are settled by approximate prices."""


@dataclass(frozen=True)
class Relaxation:
    """Any prices prove a bound, so it holds however early or inexactly the LP was solved."""

    prices: Floats
    margins: Floats
    """Each item's value less the price of its weights: its reduced cost."""
    bound: float
    inside: Mask
    """A selection that fits: the items that the LP takes whole."""

    @classmethod
    def of(cls, instance: Instance, deadline: Deadline) -> Self:
        scale, sizes = instance.values.mean(), instance.weights.mean(axis=0)
        values, weights = instance.values / scale, instance.weights / sizes
        capacities = instance.loose_capacities / sizes

        def bound_at(prices: Floats) -> float:
            return float(prices @ capacities + np.maximum(values - weights @ prices, 0).sum())

        prices = np.full(len(sizes), 1 / len(sizes))
        if len(values) > LP_ITEMS or len(sizes) > 100:
            prices = _approximate_prices(values, weights, capacities, prices, deadline)
        shares = np.zeros(len(values))
        if solved := _simplex(values, weights, capacities, prices, deadline):
            shares = solved[1]
            prices = min(solved[0], prices, key=bound_at)

        margins = values - weights @ prices
        order = np.lexsort((-margins / values, -shares.round(9)))
        inside = np.zeros(len(values), dtype=np.bool_)
        inside[order[: _fitting(instance.weights[order], instance.capacities)]] = True
        rounding = 1e-12 * (bound_at(prices) + values[margins > -1e-9].sum())
        return cls(
            prices * scale / sizes, margins * scale, (bound_at(prices) + rounding) * scale, inside
        )

    def undecided(self, value: int) -> Mask:
        """The items that a selection worth `value` or more may treat against their margin."""
        return np.abs(self.margins) <= self.bound - value


def _fitting(weights: Floats | Ints, capacities: Floats | Ints) -> int:
    """How many of the first items fit together."""
    return int((weights.cumsum(axis=0) <= capacities).all(axis=1).sum())


def _approximate_prices(
    values: Floats, weights: Floats, capacities: Floats, prices: Floats, deadline: Deadline
) -> Floats:
    """Minimise the bound with its corners rounded off, less and less."""

    def rounded_bound(prices: Floats, softness: float) -> tuple[float, Floats]:
        margins = (values - weights @ prices) / softness
        bound = prices @ capacities + softness * np.logaddexp(0, margins).sum()
        return bound, capacities - expit(margins) @ weights

    def stop_in_time(_: Floats) -> None:
        if deadline.expired:
            raise StopIteration

    for softness in (1e-1, 1e-2, 1e-3):
        if not deadline.expired:
            prices = minimize(
                rounded_bound,
                prices,
                (softness,),
                "L-BFGS-B",
                jac=True,
                bounds=[(0, None)] * len(prices),
                callback=stop_in_time,
                options={"maxiter": 100},
            ).x
    return prices


def _simplex(
    values: Floats, weights: Floats, capacities: Floats, prices: Floats, deadline: Deadline
) -> tuple[Floats, Floats] | None:
    """Prices and the items' shares, from the LP over the items nearest to breaking even."""
    if deadline.expired:
        return None
    order = np.argsort(weights @ prices - values, kind="stable")
    first = _fitting(weights[order], capacities) - LP_ITEMS // 2
    first = max(min(first, len(values) - LP_ITEMS), 0)
    near, shares = order[first : first + LP_ITEMS], np.zeros(len(values))
    shares[order[:first]] = 1
    limit = {"time_limit": deadline.remaining} if math.isfinite(deadline.remaining) else {}
    left = capacities - shares @ weights
    lp = linprog(
        -values[near], weights[near].T, left, bounds=(0, 1), options={"presolve": False} | limit
    )
    if not lp.success:
        return None
    shares[near] = lp.x
    return np.maximum(-lp.ineqlin.marginals, 0), shares
