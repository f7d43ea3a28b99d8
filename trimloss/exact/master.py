"""The master problem of a column generation: an LP on HiGHS that keeps its basis as it grows."""

import highspy
import numpy as np

from ...core.arrays import Floats, Ints
from ...core.clock import Deadline
from ..model.instance import UNLIMITED, Instance

SHORTFALL_COST = 1e4
"""What is missing costs this many reels. That keeps an LP feasible; no bound depends on it."""
SETTLED = 1e-7
"""A column is added only if it gains this many reels."""
OPTIONS = {"output_flag": False, "threads": 1, "presolve": "off", "simplex_strategy": 4}
"""Strategy 4 is the primal simplex, whose basis stays feasible as columns are added."""


class Master:
    """Costs, values and duals are in the instance's money. HiGHS sees them in units of `unit`."""

    def __init__(self, instance: Instance, rows: int) -> None:
        self.unit = instance.unit
        self.value = np.inf
        self.amounts = np.zeros(0)
        """How much of each column the last solution takes."""
        self.duals = np.zeros(rows)
        self._lp = highspy.Highs()
        for option, setting in OPTIONS.items():
            self._lp.setOptionValue(option, setting)
        none = np.zeros(0, dtype=np.int32)
        self._lp.addRows(rows, np.zeros(rows), np.zeros(rows), 0, none, none, np.zeros(0))

    def add(self, costs: Floats, matrix: np.ndarray) -> None:
        """Add a column for each row of `matrix`."""
        columns, rows = np.nonzero(matrix)
        starts = np.searchsorted(columns, np.arange(len(costs)))
        self._add(costs, starts, rows, matrix[columns, rows].astype(float))

    def add_slacks(self, costs: Floats, rows: Ints, sign: float) -> None:
        """Add a column for each of `rows`, with `sign` in that row alone."""
        self._add(costs, np.arange(len(rows)), rows, np.full(len(rows), sign))

    def limit_rows(self, low: np.ndarray, high: np.ndarray, first: int = 0) -> None:
        """Set the ranges of the rows from `first` on."""
        for row, (least, most) in enumerate(zip(low, _open(high), strict=True), first):
            self._lp.changeRowBounds(row, float(least), most)

    def limit_columns(self, high: np.ndarray) -> None:
        """Set the most that each of the first columns may take."""
        columns = np.arange(len(high), dtype=np.int32)
        self._lp.changeColsBounds(len(high), columns, np.zeros(len(high)), _open(high))

    def solve(self, deadline: Deadline) -> bool:
        """Return False, and keep the last solution, unless an optimum is found in time."""
        if deadline.expired:
            return False
        self._lp.setOptionValue("time_limit", self._lp.getRunTime() + deadline.remaining)
        self._lp.run()
        if self._lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return False
        solution = self._lp.getSolution()
        self.value = self._lp.getObjectiveValue() * self.unit
        self.amounts = np.array(solution.col_value)
        self.duals = np.array(solution.row_dual) * self.unit
        return True

    def _add(self, costs: Floats, starts: Ints, rows: Ints, entries: Floats) -> None:
        count = len(costs)
        self._lp.addCols(
            count, costs / self.unit, np.zeros(count), np.full(count, np.inf),
            len(rows), starts.astype(np.int32), rows.astype(np.int32), entries,
        )  # fmt: skip
        self.amounts = np.append(self.amounts, np.zeros(count))


def _open(limits: np.ndarray) -> Floats:
    """The limits, with infinity for those that stand for none."""
    return np.where(limits > UNLIMITED // 2, np.inf, limits)
