"""The linear relaxation over all layouts, by column generation (Gilmore and Gomory).

It keeps the rules on one reel, the quantities, the cost of surplus and the counts of reels. It
drops setups and run lengths, so its value bounds the cost of reels and surplus in every plan.
"""

import numpy as np

from ...core.arrays import Floats
from ...core.clock import Deadline
from ..model.duals import Duals
from ..model.instance import Cutting, Instance
from ..model.layouts import best_layout
from .master import SETTLED, SHORTFALL_COST, Master

QUICK_NODES, FULL_NODES = 2_000, 1_000_000
"""The most nodes of a pricing step: at first, and if that finds no column."""
COLUMNS_A_STEP = 60
"""About how many columns a pricing step adds at most, over all stocks."""


class Relaxation:
    """An LP that keeps its columns and its basis while the quantities shrink.

    Its rows are the pieces of each item, the reels of each stock, and all reels.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._items = len(instance.size)
        self._known: set[tuple[int, bytes]] = set()
        self.columns = Cutting.blank(0, self._items)
        items, all_reels = np.arange(self._items), self._items + len(instance.room)
        self._master = master = Master(instance, all_reels + 1)
        master.add_slacks(instance.surplus_cost, items, -1.0)
        shortfall = np.full(self._items + 1, SHORTFALL_COST * master.unit)
        master.add_slacks(shortfall, np.append(items, all_reels), 1.0)
        self.restrict(instance)

    @property
    def value(self) -> float:
        return self._master.value

    @property
    def runs(self) -> Floats:
        """The runs of each column in the last solution."""
        return self._master.amounts[2 * self._items + 1 :]

    def add(self, cutting: Cutting) -> int:
        """Add the layouts that are new, and count them."""
        fresh = []
        for row, (stock, counts) in enumerate(zip(cutting.stock, cutting.counts, strict=True)):
            key = int(stock), np.flatnonzero(counts).tobytes() + counts[counts > 0].tobytes()
            if key not in self._known:
                self._known.add(key)
                fresh.append(row)
        if fresh:
            new = cutting[np.array(fresh)]
            self.columns += new
            stocks = np.eye(len(self._instance.room))[new.stock]
            matrix = np.hstack([new.counts, stocks, np.ones((len(new), 1))])
            self._master.add(self._instance.price[new.stock], matrix)
        return len(fresh)

    def restrict(self, rest: Instance) -> None:
        """Turn to what is left of the instance."""
        self._instance = rest
        self._master.limit_rows(
            np.concatenate([rest.least, 0 * rest.count, [rest.min_reels]]),
            np.concatenate([rest.quantity, rest.count, [np.inf]]),
        )
        usable = np.where((self.columns.counts <= rest.across).all(axis=1), np.inf, 0)
        shortfall = np.full(self._items + 1, np.inf)
        self._master.limit_columns(np.concatenate([rest.most - rest.quantity, shortfall, usable]))

    def solve(self, deadline: Deadline, nodes: int = FULL_NODES) -> Duals:
        """Add columns until none is found or time is up. Returns the best duals met."""
        instance, master, best = self._instance, self._master, Duals.by_size(self._instance)
        while master.solve(deadline):
            piece, reel = master.duals[: self._items], max(float(master.duals[-1]), 0.0)
            piece = np.where(instance.limited, piece, np.maximum(piece, -instance.surplus_cost))
            needed = instance.price - master.duals[self._items : -1] - reel + SETTLED * master.unit
            for effort in sorted({QUICK_NODES, nodes}):
                columns, worth = self._priced(piece, needed, effort, deadline)
                best = max(best, Duals.at(instance, piece, reel, worth), key=lambda d: d.bound)
                if self.add(columns):
                    break
            else:
                break
            if master.value < best.bound + SETTLED * master.unit:
                break
        return best

    def _priced(
        self, piece: Floats, needed: Floats, nodes: int, deadline: Deadline
    ) -> tuple[Cutting, Floats]:
        """Layouts worth more than `needed`, and a bound on the worth of any, for each stock.

        After the best layout come the best of the items not yet used, which saves many LPs.
        """
        instance, worth = self._instance, np.full(len(needed), -np.inf)
        stocks, layouts = [], []
        for stock, reel in instance.reels.items():
            limit = instance.across.copy()
            effort = QUICK_NODES if deadline.expired else nodes
            counts, worth[stock] = best_layout(
                instance.size, piece, limit, reel, effort, needed[stock]
            )
            for _ in range(1 + COLUMNS_A_STEP // len(needed)):
                if counts is None:
                    break
                stocks.append(stock)
                layouts.append(counts)
                limit[counts > 0] = 0
                counts, _ = best_layout(
                    instance.size, piece, limit, reel, QUICK_NODES, needed[stock]
                )
        counts = np.array(layouts, dtype=np.int64).reshape(-1, self._items)
        kinds = np.array(stocks, dtype=np.int64)
        return Cutting(kinds, counts, np.zeros_like(kinds)), worth
