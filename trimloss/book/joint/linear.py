"""The linear relaxation of a book, by column generation, and plans that are rounded from it."""

from dataclasses import dataclass

import highspy
import numpy as np

from ....core.arrays import Floats, Ints
from ....core.clock import Deadline
from ...model.instance import Cutting
from ...model.layouts import best_layout
from .ledger import Cuttings, Goal, Ledger
from .pool import Pool, on_stock

_PENALTY = 1e4
"""The cost of a piece or reel from nowhere, relative to the goal's largest weight. It keeps the
program feasible while layouts are few, and no bound depends on its size."""
_TOLERANCE = 1e-7
"""HiGHS's own tolerance. A layout must gain more than this to be worth adding."""
_BOUNDING_NODES, _ROUNDING_NODES = 200_000, 3_000
"""The longest search for a layout while a bound is sought, and while a plan is."""
_LAYOUTS_A_ROUND = 8
"""The most layouts, with no item in common, that one stock adds between two solves."""


@dataclass(frozen=True)
class Prices:
    """What the relaxation proves, in the units of its goal."""

    bound: float
    """No plan is better. One that runs a layout is worse by at least that layout's loss."""
    pieces: list[Floats]
    """For each job, the value of a piece of each item."""
    reels: list[Floats]
    """For each job, the price of a reel of each stock. Less its pieces, that is a layout's loss."""
    tallies: Floats


class Relaxation:
    """The ledger's program with fractional runs, and without setups or limits on runs."""

    def __init__(self, ledger: Ledger, goal: Goal, pools: list[Pool]) -> None:
        self._ledger, self._pools = ledger, pools
        self._scale = float(np.abs(goal.weights).max()) or 1.0
        program = ledger.program.copy()
        for account in ledger.accounts:
            rows = np.append(account.piece_rows, account.min_reels_row)
            program.put(rows, program.variables(np.full(len(rows), np.inf)))
        cost = np.full(len(program.high), _PENALTY)
        cost[: ledger.size] = goal.weights / self._scale
        model = program.model(cost)
        self._lp = lp = highspy.Highs()
        for option, value in {"output_flag": False, "threads": 1, "presolve": "off"}.items():
            lp.setOptionValue(option, value)
        none = np.zeros(0, dtype=np.int32)
        lp.addCols(len(cost), cost, model.low, model.high, 0, none, none, np.zeros(0))
        lp.addRows(
            len(model.row_low), model.row_low, model.row_high, len(model.data),
            model.indptr[:-1].astype(np.int32), model.indices.astype(np.int32), model.data,
        )  # fmt: skip
        self._columns: list[list[int]] = [[] for _ in pools]
        """For each job, the variable of each layout in its pool."""
        self._across = [account.across for account in ledger.accounts]
        for job, pool in enumerate(pools):
            self._add(job, pool.layouts)

    def solve(self, deadline: Deadline, nodes: int = _BOUNDING_NODES) -> Prices | None:
        """Add layouts until none is worth adding, and return the best bound that was met."""
        best = None
        while not deadline.expired:
            self._lp.setOptionValue("time_limit", self._lp.getRunTime() + deadline.remaining)
            self._lp.run()
            if self._lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                break
            prices, added = self._price(nodes)
            if best is None or prices.bound >= best.bound:
                best = prices
            if not added:
                break
        return best

    def rounded(self, deadline: Deadline) -> Cuttings | None:
        """Fix the whole runs, or else round one up, and solve again, until nothing is left.

        The plan may break a rule that the relaxation drops, so the ledger must judge it.
        """
        accounts = self._ledger.accounts
        fixed = [np.zeros(0, dtype=np.int64) for _ in accounts]
        while self.solve(deadline, _ROUNDING_NODES) and not deadline.expired:
            values = np.array(self._lp.getSolution().col_value)
            runs = [values[columns] for columns in self._columns]
            fixed = [np.pad(f, (0, len(r) - len(f))) for f, r in zip(fixed, runs, strict=True)]
            free = [(r - f).max(initial=0) for r, f in zip(runs, fixed, strict=True)]
            if max(free) < 10 * _TOLERANCE:
                return tuple(self._cutting(job, each)[each > 0] for job, each in enumerate(fixed))
            whole = [np.floor(each + 10 * _TOLERANCE).astype(np.int64) for each in runs]
            for account, each in zip(accounts, whole, strict=True):
                each[each < account.instance.min_runs] = 0
            if all(map(np.array_equal, whole, fixed)):
                job = int(np.argmax(free))
                row = np.argmax(runs[job] - fixed[job])
                whole[job][row] = max(fixed[job][row] + 1, accounts[job].instance.min_runs)
            fixed = whole
            self._fix(fixed)
        return None

    def _cutting(self, job: int, runs: Ints) -> Cutting:
        layouts = self._pools[job].layouts
        return Cutting(layouts.stock, layouts.counts, runs)

    def _fix(self, fixed: list[Ints]) -> None:
        """Make these runs the least, and stop layouts of which no whole run would be of use."""
        for job, (account, runs) in enumerate(zip(self._ledger.accounts, fixed, strict=True)):
            instance, cutting = account.instance, self._cutting(job, runs)
            allowed = instance.most - cutting.produced
            needed = np.maximum(instance.quantity - cutting.produced, 0)
            across = np.minimum(account.across, allowed // instance.min_runs)
            self._across[job] = across if instance.pads else np.minimum(across, needed)
            step = np.where(runs, 1, instance.min_runs)[:, None]
            usable = (cutting.counts * step <= allowed).all(axis=1)
            columns = np.array(self._columns[job], dtype=np.int32)
            high = np.where(usable, np.inf, runs)
            self._lp.changeColsBounds(len(columns), columns, runs.astype(float), high)

    def _price(self, nodes: int) -> tuple[Prices, bool]:
        """Add the layouts that gain the most at the present duals, and say whether any was new."""
        solution, bound, added = self._lp.getSolution(), self._lp.getObjectiveValue(), False
        duals, tallies = np.array(solution.row_dual), np.array(solution.col_value)
        pieces = [duals[account.piece_rows] for account in self._ledger.accounts]
        reels = [-duals[account.reel_rows] for account in self._ledger.accounts]
        for job, account in enumerate(self._ledger.accounts):
            size, gain, found = account.instance.size, 0.0, account.cutting(None)
            for stock, reel in account.fits.items():
                limit, least = self._across[job].copy(), reels[job][stock] + _TOLERANCE
                counts, worth = best_layout(size, pieces[job], limit, reel, nodes, least)
                gain = max(gain, worth - reels[job][stock])
                for _ in range(_LAYOUTS_A_ROUND):
                    if counts is None:
                        break
                    found += on_stock(stock, counts[None])
                    limit[counts > 0] = 0
                    counts, _ = best_layout(size, pieces[job], limit, reel, _ROUNDING_NODES, least)
            # No best plan has more reels than this, so no further layouts can gain it more.
            bound -= gain * account.instance.most_reels
            new = self._pools[job].add(found)
            self._add(job, new)
            added |= len(new) > 0
        scale = self._scale
        pieces, reels = [each * scale for each in pieces], [each * scale for each in reels]
        return Prices((bound - _TOLERANCE) * scale, pieces, reels, tallies), added

    def _add(self, job: int, layouts: Cutting) -> None:
        account = self._ledger.accounts[job]
        for stock, counts in zip(layouts.stock, layouts.counts, strict=True):
            items = np.flatnonzero(counts)
            rows = np.append(account.piece_rows[items], account.reel_rows[stock]).astype(np.int32)
            self._columns[job].append(self._lp.getNumCol())
            self._lp.addCol(0.0, 0.0, np.inf, len(rows), rows, np.append(counts[items], 1.0))
