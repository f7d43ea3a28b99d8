"""The linear relaxation over all layouts, by column generation (Gilmore and Gomory).

It keeps the rules on one reel, the quantities, the cost of surplus and the counts of reels. It
drops setups and run lengths, so its value bounds the cost of reels and surplus in every plan.
"""

import math

import highspy
import numpy as np

from ...core.arrays import Floats, Ints
from ...core.clock import Deadline
from ..model.duals import Duals
from ..model.instance import UNLIMITED, Cutting, Instance
from ..model.layouts import best_layout

SHORTFALL_COST = 1e4
"""A missing piece costs this many reels. That keeps the LP feasible; no bound depends on it."""
QUICK_NODES, FULL_NODES = 2_000, 1_000_000
"""The most nodes of a pricing step: at first, and if that finds no column."""
COLUMNS_A_STEP = 60
"""About how many columns a pricing step adds at most, over all stocks."""
OPTIONS = {"output_flag": False, "threads": 1, "presolve": "off", "simplex_strategy": 4}
"""Strategy 4 is the primal simplex, whose basis stays feasible as columns are added."""


class Relaxation:
    """An LP that keeps its columns and its basis while the quantities shrink."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._items, stocks = len(instance.size), len(instance.room)
        self._unit = float(max(instance.price.max(), instance.surplus_cost.max())) or 1.0
        self._known: set[tuple[int, bytes]] = set()
        self.columns = Cutting.blank(0, self._items)
        self.value = math.inf
        self.runs = np.zeros(0)
        """The runs of each column in the last solution."""
        self._lp = highspy.Highs()
        for option, setting in OPTIONS.items():
            self._lp.setOptionValue(option, setting)
        rows = self._items + stocks + 1  # pieces, reels of each stock, all reels
        none = np.zeros(0, dtype=np.int32)
        self._lp.addRows(rows, np.zeros(rows), np.zeros(rows), 0, none, none, np.zeros(0))
        items = np.arange(self._items)
        self._add_slacks(items, -1.0, instance.surplus_cost / self._unit)  # surplus
        self._add_slacks(np.append(items, rows - 1), 1.0, np.full(self._items + 1, SHORTFALL_COST))
        self._slacks = 2 * self._items + 1
        self.restrict(instance)

    def add(self, cutting: Cutting) -> int:
        """Add the layouts that are new, and count them."""
        fresh = []
        for row, (stock, counts) in enumerate(zip(cutting.stock, cutting.counts, strict=True)):
            key = int(stock), np.flatnonzero(counts).tobytes() + counts[counts > 0].tobytes()
            if key not in self._known:
                self._known.add(key)
                fresh.append(row)
        if not fresh:
            return 0
        new, count = cutting[np.array(fresh)], len(fresh)
        self.columns += new
        stocks = np.eye(len(self._instance.room))[new.stock]
        matrix = np.hstack([new.counts, stocks, np.ones((count, 1))]).astype(float)
        columns, rows = np.nonzero(matrix)
        starts = np.searchsorted(columns, np.arange(count))
        cost = self._instance.price[new.stock] / self._unit
        self._lp.addCols(
            count, cost, np.zeros(count), np.full(count, np.inf),
            len(rows), starts.astype(np.int32), rows.astype(np.int32), matrix[columns, rows],
        )  # fmt: skip
        return count

    def restrict(self, rest: Instance) -> None:
        """Turn to what is left of the instance."""
        self._instance = rest
        low = np.concatenate([rest.least, 0 * rest.count, [rest.min_reels]]).astype(float)
        high = np.concatenate([rest.quantity, _open(rest.count), [np.inf]])
        for row in range(len(low)):
            self._lp.changeRowBounds(row, low[row], high[row])
        usable = np.where((self.columns.counts <= rest.across).all(axis=1), np.inf, 0)
        shortfall = np.full(self._items + 1, np.inf)
        high = np.concatenate([_open(rest.most - rest.quantity), shortfall, usable])
        self._lp.changeColsBounds(
            len(high), np.arange(len(high), dtype=np.int32), np.zeros(len(high)), high
        )

    def solve(self, deadline: Deadline, nodes: int = FULL_NODES) -> Duals:
        """Add columns until none is found or time is up. Returns the best duals met."""
        instance, best = self._instance, Duals.by_size(self._instance)
        while not deadline.expired and self._run(deadline):
            duals = np.array(self._lp.getSolution().row_dual) * self._unit
            piece, reel = duals[: self._items], max(float(duals[-1]), 0.0)
            piece = np.where(instance.limited, piece, np.maximum(piece, -instance.surplus_cost))
            needed = instance.price - duals[self._items : -1] - reel + 1e-7 * self._unit
            for effort in sorted({QUICK_NODES, nodes}):
                columns, worth = self._priced(piece, needed, effort, deadline)
                best = max(best, Duals.at(instance, piece, reel, worth), key=lambda d: d.bound)
                if self.add(columns):
                    break
            else:
                break
            if self.value < best.bound + 1e-7 * self._unit:
                break
        self.runs = np.pad(self.runs, (0, len(self.columns) - len(self.runs)))
        return best

    def _run(self, deadline: Deadline) -> bool:
        self._lp.setOptionValue("time_limit", self._lp.getRunTime() + deadline.remaining)
        self._lp.run()
        if self._lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return False
        self.value = self._lp.getObjectiveValue() * self._unit
        self.runs = np.array(self._lp.getSolution().col_value[self._slacks :])
        return True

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

    def _add_slacks(self, rows: Ints, sign: float, cost: Floats) -> None:
        count = len(rows)
        self._lp.addCols(
            count, cost, np.zeros(count), np.full(count, np.inf),
            count, np.arange(count, dtype=np.int32), rows.astype(np.int32), np.full(count, sign),
        )  # fmt: skip


def _open(limits: Ints) -> Floats:
    """The limits, with infinity for those that stand for none."""
    return np.where(limits > UNLIMITED // 2, np.inf, limits)
