"""A relaxation that sees setups: a column is a layout together with its run length.

A column of n runs costs n reels and counts as one pattern. Towards an order of d pieces it counts
only the q = min(pieces that it makes, d) that are needed, so a long run no longer serves a small
order at a fraction of a setup. Rounding cuts say that k-ths of an order do not add up for free:
since the q sum to at least d, the floor(k q / d) + 1 of the columns with q > 0 sum to more than k.

The rules on one reel, the quantities, the cost of surplus, the counts of reels and the shortest
and longest run are kept. Of several limits on runs only the loosest is.
"""

from dataclasses import replace

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.clock import Deadline
from ..model.incumbent import Incumbent
from ..model.instance import Cutting, Instance, round_up
from .master import SETTLED, SHORTFALL_COST, Master
from .pricing import Effort, Worth, best_patterns

PARTS, FEWER_PARTS, FEWER_FROM = 5, 2, 40
"""The cuts go up to fifths of an order, or only to halves where the widths are so many."""
SMOOTHING = 0.7
"""How far the duals are drawn to the best so far."""
QUICK, FULL = Effort(cells=600, nodes=500), Effort(cells=12_000, nodes=20_000)
COLUMNS_A_STEP, FEW_COLUMNS = 30, 10
"""The most columns that a pricing step adds, and how many are enough to spare the full search."""
MAX_ITEMS, MAX_PRICING = 80, 200_000_000
"""The most widths, and the most table cells of one pricing step. Larger orders keep the bound of
the plain relaxation, since this one would not settle in any usual time."""
SHORT_RUNS = 10
"""In about so many run lengths an item has all its choices, and in the others one."""
FAVOURED = 0.2
"""A solution favours a column of which it takes this much."""
POOLED = 100
"""So many patterns of the latest plans are the first columns."""
RUNS_A_CALL = 16
"""So many run lengths are priced between two looks at the clock."""
ROUNDING = 1e-12
"""This fraction of its terms is taken off a bound, which far exceeds their rounding error."""


def is_affordable(instance: Instance) -> bool:
    """Whether the relaxation is likely to settle within seconds."""
    lengths = sum(len(_run_lengths(instance, stock)) for stock in instance.reels)
    choices = lengths * len(instance.size) + SHORT_RUNS * int(instance.across.sum()) * len(
        instance.reels
    )
    return len(instance.size) <= MAX_ITEMS and choices * QUICK.cells <= MAX_PRICING


def raise_bounds(incumbent: Incumbent, lp: "RunLengthRelaxation", deadline: Deadline) -> None:
    """Solve for the number of patterns whose bound is lowest, until that one has been solved for.

    Each solution bounds all other numbers too, so few of them need a solution of their own.
    """
    instance, solved = incumbent.instance, set()
    lp.add(incumbent.pool[:POOLED])
    patterns = instance.max_patterns
    if incumbent.best is not None:
        patterns = len(incumbent.best.cutting)
    while not (patterns in solved or deadline.expired or incumbent.settled):
        solved.add(patterns)
        incumbent.prove_each(lp.solve(patterns, deadline))
        if not incumbent.settled:
            patterns = int(incumbent.weakest_counts()[-1])


class RunLengthRelaxation:
    """An LP that keeps its columns and its basis while the limit on patterns changes.

    Its rows are the pieces made of each item; the pieces needed of each item and the cuts on them;
    the reels of each lot; all reels; and the patterns.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        items, self._lots = len(instance.size), np.unique(instance.lot, return_index=True)[1]
        self.columns = Cutting.blank(0, items)
        self.favourites = self.columns
        """The columns that a solution has taken much of."""
        pairs = [
            (stock, runs) for stock in instance.reels for runs in _run_lengths(instance, stock)
        ]
        stocks, runs = np.array(pairs, np.int64).reshape(-1, 2).T
        self._blanks = Cutting(stocks, np.zeros((len(runs), items), np.int64), runs)
        """A pattern without pieces for each stock and run length."""
        self._known: set[bytes] = set()
        self._parts = PARTS if items < FEWER_FROM else FEWER_PARTS
        self._demand = self._counted(instance.least[None])[0]
        ranges = [
            (np.full(items, -np.inf), np.where(instance.harmless, np.inf, instance.quantity)),
            (self._demand, np.full(len(self._demand), np.inf)),
            (np.full(len(self._lots), -np.inf), instance.count[self._lots]),
            ([instance.min_reels, -np.inf], [np.inf, np.inf]),
        ]
        low, high = (np.concatenate(side) for side in zip(*ranges, strict=True))
        self._master = master = Master(instance, len(low))
        master.limit_rows(low, high)
        master.add_slacks(instance.surplus_cost, np.arange(items), -1.0)
        master.limit_columns(instance.most - instance.quantity)
        missing = np.zeros((items + 1, len(low)))  # a whole order, or one reel
        missing[:items, items : items + len(self._demand)] = self._counted(np.diag(instance.least))
        missing[items, -2] = 1
        master.add(np.append(instance.least + 1, 1) * SHORTFALL_COST * master.unit, missing)

    def add(self, patterns: Cutting) -> int:
        """Add the patterns that are new, and count them."""
        instance, made = self._instance, patterns.counts * patterns.runs[:, None]
        keys = np.column_stack([patterns.stock, patterns.runs, patterns.counts])
        rows = {key.tobytes(): row for row, key in enumerate(keys)}
        fresh = np.array([row for key, row in rows.items() if key not in self._known], np.int64)
        self._known.update(rows)
        if len(fresh):
            new, made = patterns[fresh], made[fresh]
            self.columns += new
            reels = (instance.lot[new.stock, None] == instance.lot[self._lots]) * new.runs[:, None]
            matrix = np.column_stack([made, self._counted(made), reels, new.runs, 0 * new.runs + 1])
            self._master.add(instance.price[new.stock] * new.runs, matrix)
        return len(fresh)

    def solve(self, patterns: int, deadline: Deadline) -> Floats:
        """Add columns until the bound for that many patterns can rise no further, or time is up.

        Returns a bound on the cost of reels and surplus for 0, 1, 2 and more patterns. Columns are
        priced between the LP's duals and the best so far, which damps their swings (Wentges).
        """
        master, grain = self._master, self._instance.material_grain
        master.limit_rows(np.array([-np.inf]), np.array([patterns]), len(master.duals) - 1)
        counts = np.arange(len(self._instance.setups))
        bounds, best, center = np.zeros(len(counts)), -np.inf, master.duals
        while master.solve(deadline) and round_up(bounds[patterns], grain) < master.value:
            for pull in (SMOOTHING, 0.0) if best > -np.inf else (0.0,):
                duals = master.duals + pull * (center - master.duals)
                worth, rates, income = self._values(duals)
                toll = SETTLED * master.unit - min(duals[-1], 0.0)
                columns, profit = self._priced(worth, rates, toll, deadline)
                if income - profit * patterns > best:
                    best, center = income - profit * patterns, np.append(duals[:-1], -profit)
                if profit < np.inf:
                    bounds = np.maximum(bounds, income - profit * counts)
                if self.add(columns):
                    break
            else:
                break
        amounts = master.amounts[len(master.amounts) - len(self.columns) :]
        self.favourites += self.columns[amounts >= FAVOURED]
        return bounds

    def _counted(self, made: Ints) -> Ints:
        """For each row of pieces made, what it adds to the pieces needed and to each cut."""
        least = self._instance.least
        counted = np.minimum(made, least)
        parts = counted[:, :, None] * np.arange(1, self._parts + 1) // np.maximum(least, 1)[:, None]
        cuts = (parts + 1) * (counted > 0)[:, :, None]
        return np.hstack([counted, cuts.reshape(len(made), -1)])

    def _values(self, duals: Floats) -> tuple[Worth, Floats, float]:
        """From the duals: what pieces are worth, what a reel of each stock costs, and the income.

        A pattern's profit is its worth less the cost of its reels at those rates. Reels and surplus
        cost any plan at least the income less its patterns' profits. That holds for any duals that
        have the right signs, so it does not depend on the LP being solved, or solved accurately.
        """
        instance, items = self._instance, len(self._instance.size)
        each, demand, lots, (reel, _) = np.split(
            duals, np.cumsum([items, len(self._demand), len(self._lots)])
        )
        each = np.clip(each, np.where(instance.limited, -np.inf, -instance.surplus_cost), 0)
        count = np.minimum(instance.count[self._lots], instance.most_reels)
        demand, lots, reel = np.maximum(demand, 0), np.minimum(lots, 0), max(reel, 0.0)
        beyond = np.where(instance.limited, instance.most - instance.quantity, 0)
        gains = demand @ self._demand + reel * instance.min_reels
        losses = each @ instance.quantity + np.minimum(each + instance.surplus_cost, 0) @ beyond
        losses += lots @ count
        worth = Worth.of(instance, each, demand[:items], demand[items:].reshape(items, -1))
        rates = (
            instance.price - reel - lots[np.searchsorted(instance.lot[self._lots], instance.lot)]
        )
        return worth, rates, float(gains + losses - ROUNDING * (gains - losses))

    def _priced(
        self, worth: Worth, rates: Floats, toll: float, deadline: Deadline
    ) -> tuple[Cutting, float]:
        """The patterns whose profit most exceeds `toll`, and a bound on the profit of any.

        All run lengths get a quick search. Those that it leaves in doubt get a full one, for as
        long as few patterns have been found.
        """
        patterns = replace(self._blanks, counts=np.zeros_like(self._blanks.counts))
        profits, found = np.full(len(patterns), np.inf), np.zeros(len(patterns), bool)
        for effort in (QUICK, FULL):
            for stock, reel in self._instance.reels.items():
                doubtful = np.flatnonzero((patterns.stock == stock) & ~found & (profits > toll))
                for rows in np.split(doubtful, range(RUNS_A_CALL, len(doubtful), RUNS_A_CALL)):
                    if deadline.expired or (effort is FULL and found.sum() >= FEW_COLUMNS):
                        break
                    runs, layouts = patterns.runs[rows], patterns.counts[rows]
                    costs, bounds = rates[stock] * runs + toll, np.zeros(len(rows))
                    best_patterns(worth, reel, effort, runs, costs, layouts, bounds)
                    patterns.counts[rows], found[rows] = layouts, layouts.any(axis=1)
                    profits[rows] = bounds - costs + toll
        best = np.argsort(np.where(found, -profits, np.inf))[: min(found.sum(), COLUMNS_A_STEP)]
        return patterns[best], float(profits.max(initial=toll))


def _run_lengths(instance: Instance, stock: int) -> range:
    longest = min(instance.longest_run, instance.max_runs, int(instance.count[stock]))
    return range(instance.min_runs, longest + 1)
