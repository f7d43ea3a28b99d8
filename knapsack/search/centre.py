"""The point that a round of DE searches around. It keeps every link, and nearly fits."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.clock import Deadline
from ...core.jit import lean_kernel
from ...core.operators.streams import uniform
from ..model.instance import Instance
from ..model.relaxation import Relaxation
from .pieces import FAILED, Graph, Pieces, flip, follow_up, keep, undo

WHOLE = 1e-6
"""A share of the LP that falls this little short of a whole copy counts as that copy."""
ELASTICITY = 0.05
"""While annealing, a resource's price doubles when it is overfilled by this share of all items."""
PRICE_STEP = 0.3
"""After each sweep a price keeps this share of that rise, so that it settles without swinging."""
HEAT = 0.15
"""Annealing starts at this share of the median margin, which leaves clear choices alone."""
FLOOR = 0.2
"""Even a resource that the LP finds free is worth this share of an evenly divided price."""


@dataclass(frozen=True)
class Centre:
    instance: Instance
    x: Ints
    prices: Floats
    """The prices of the dense rows at which this point is about the best."""

    @classmethod
    def rounded(cls, instance: Instance, relaxation: Relaxation) -> Self:
        """Round the LP's point down. Among linked columns, those with the larger share prevail."""
        shares, prices = relaxation.shares, relaxation.prices.copy()
        x = np.clip(np.floor(shares + WHOLE), 0, instance.program.upper).astype(np.int64)
        centre = cls(instance, x, prices)
        if not instance.is_linked:
            return centre
        if instance.owed:  # Nothing may be worth leaving such a group empty.
            prices[-1] = 0
            prices[-1] = 1 + 2 * np.abs(centre.margins) @ instance.program.upper
        pieces = Pieces.of(instance, np.maximum(x, shares > 0.5), centre.margins)
        graph = replace(pieces, on=np.zeros_like(pieces.on)).graph(centre.margins)
        wanted = np.flatnonzero(pieces.on)
        order = np.lexsort((graph.margins[wanted], shares[pieces.columns[wanted]]))
        _turn_on(graph, wanted[order])
        return replace(centre, x=pieces.counts(graph.on))

    @property
    def margins(self) -> Floats:
        """Each column's value less the price of its weights."""
        rows = self.instance.program.floats
        return rows.values - self.prices @ rows.dense

    @property
    def lacks_members(self) -> bool:
        """Whether some group from which an item is owed is empty."""
        instance = self.instance
        return bool(instance.owed and -self.x @ instance.program.weights[:, -1] < instance.owed)

    def floored_prices(self, values: Ints, weights: Ints) -> Floats:
        """Return the prices with their floor, which is measured on the given items."""
        sizes = np.maximum(np.abs(weights).mean(axis=0), 1)
        resources = len(sizes) - bool(self.instance.owed)
        total = max(self.prices[:resources] @ sizes[:resources], 1e-3 * np.abs(values).mean(), 1e-3)
        return self.prices + FLOOR * total / max(resources, 1) / sizes

    def annealed(
        self, sweeps: int, rng: np.random.Generator, deadline: Deadline, *, is_cold: bool = False
    ) -> Self:
        """Return the centre after some sweeps over all pieces, at a temperature that falls to 0.

        The resources are held by an augmented Lagrangian, whose prices follow the point.
        """
        program, pieces = self.instance.program, Pieces.of(self.instance, self.x, self.margins)
        sizes = np.maximum(np.abs(program.weights).sum(axis=0), 1)
        stiffness = self.floored_prices(program.values, program.weights) / (ELASTICITY * sizes)
        excess = (self.x @ program.weights - program.capacities).astype(float)
        market = _Market(self.prices.copy(), stiffness, excess, np.empty_like(excess))
        graph = pieces.graph(self.margins)
        values = (program.values[pieces.columns] * pieces.sizes).astype(float)
        weights = (program.weights[pieces.columns] * pieces.sizes[:, None]).astype(float)
        heat = 0 if is_cold else HEAT * np.median(np.abs(self.margins))
        for temperature in np.linspace(heat, 0, sweeps):
            if deadline.expired:
                break
            _sweep(graph, market, values, weights, temperature, int(rng.integers(2**62)))
            market.prices[:] = np.maximum(market.prices + PRICE_STEP * stiffness * excess, 0)
            graph.margins[:] = values - weights @ market.prices
        return replace(self, x=pieces.counts(graph.on), prices=market.prices)


class _Market(NamedTuple):
    """The price of a row rises by its stiffness for each unit of its excess."""

    prices: Floats
    stiffness: Floats
    excess: Floats
    change: Floats
    """What the present move adds to the excess."""


@lean_kernel
def _turn_on(graph: Graph, order: Ints) -> None:
    for piece in order:
        if not graph.on[piece]:
            keep(graph, flip(graph, piece, 0))


@lean_kernel
def _sweep(
    graph: Graph, market: _Market, values: Floats, weights: Floats, temperature: float, key: int
) -> None:
    """Try a move from every piece, and keep it by Metropolis's rule."""
    prices, stiffness, excess, change = market
    for seed in range(len(values)):
        length = flip(graph, seed, 0)
        if length == FAILED:
            continue
        length, gain = follow_up(graph, 0, length), 0.0
        for r in range(len(change)):
            change[r] = 0.0
        for place in range(length):
            piece = graph.journal[place]
            sign = 1.0 if graph.on[piece] else -1.0
            gain += sign * values[piece]
            for r in range(len(change)):
                change[r] += sign * weights[piece, r]
        for r in range(len(change)):
            before = prices[r] + stiffness[r] * excess[r]
            after = max(before + stiffness[r] * change[r], 0.0)
            before = max(before, 0.0)
            gain -= (after - before) * (after + before) / (2 * stiffness[r])
        if gain > temperature * np.log(1 - uniform(key, seed)):
            keep(graph, length)
            for r in range(len(change)):
                excess[r] += change[r]
        else:
            undo(graph, 0, length)
