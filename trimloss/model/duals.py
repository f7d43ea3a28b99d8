"""Values for the pieces, and the bound on the cost of reels and surplus that they give."""

from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Floats
from .instance import Instance


@dataclass(frozen=True)
class Duals:
    """A value for each piece and for each reel cut, and what they prove."""

    piece: Floats
    reel: float
    par: Floats
    """For each stock, a value that no layout exceeds."""
    bound: float = 0.0
    """A bound on reels and surplus. A plan exceeds it by what its reels fall short of `par`."""

    @classmethod
    def at(cls, instance: Instance, piece: Floats, reel: float, best: Floats) -> "Duals":
        """The Lagrangian bound, which holds for any values if no layout is worth more than `best`.

        Values are first scaled down until no unlimited stock makes a profit (Farley's bound).
        """
        price, worth = instance.price, np.maximum(best + reel, 0)
        profitable = (worth > price) & (instance.count >= instance.most_reels)
        scale = float((price[profitable] / worth[profitable]).min(initial=1))
        duals = cls(piece * scale, reel * scale, np.maximum(price, worth * scale) - reel * scale)
        return replace(duals, bound=duals.on(instance))

    @classmethod
    def by_size(cls, instance: Instance) -> "Duals":
        """The bound from the total width, which needs no LP."""
        rate = min(
            (instance.price[s] / max(r.room, 1) for s, r in instance.reels.items()), default=0
        )
        best = np.where(instance.count >= instance.min_runs, rate * instance.room, 0)
        return cls.at(instance, rate * instance.size.astype(float), 0.0, best)

    def on(self, rest: Instance) -> float:
        """The bound for the instance, or for what is left of it."""
        most = np.minimum(rest.most, rest.across * float(rest.most_reels))
        made = np.array([rest.least, rest.quantity, np.maximum(most, rest.quantity)])
        pieces = self.piece * made + rest.surplus_cost * (made - rest.quantity).clip(0)
        profit = np.minimum(rest.count, rest.most_reels) @ (self.par + self.reel - rest.price)
        return float(pieces.min(axis=0).sum() + self.reel * rest.min_reels - profit)

    def guide(self, instance: Instance) -> Floats:
        """The pieces' values in units of size."""
        rate = (self.par / np.maximum(instance.room, 1)).min()
        return np.maximum(self.piece, 0) / rate if rate > 0 else instance.size.astype(float)
