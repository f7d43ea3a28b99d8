"""A relaxation that sees setups: a column is a layout together with its run length.

A column of n runs costs n reels and counts as one pattern, and `rows` says what else it counts for.
The rules on one reel, the quantities, the cost of surplus, the counts of reels and the shortest
and longest run are kept. Of several limits on runs only the loosest is.

Patterns are rows of one array here: the pieces of each item, then the stock and the runs.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.clock import Deadline
from ..model.incumbent import Incumbent
from ..model.instance import Cutting, Instance, round_up
from .master import SETTLED
from .pricing import Effort, search_patterns
from .rows import LEAD, PATTERNS, Program, Rest, Rows, extend

SMOOTHING = 0.7
"""How far the duals are drawn to the best so far."""
QUICK, FULL = Effort(cells=600, nodes=5_000), Effort(cells=12_000, nodes=20_000)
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
WORK_A_CALL = 30_000_000
"""The cells of tables or of the tableau between two looks at the clock, which take about 10 ms."""
MOST_PIVOTS = 100
"""After so many pivots for each row, an LP is taken to be lost in rounding, and is left."""
ROUNDING = 1e-12
"""This fraction of its terms is taken off a bound, which far exceeds their rounding error."""


def pricing_cells(instance: Instance) -> int:
    """Return about how many cells of tables one pricing step fills."""
    lengths = sum(len(_run_lengths(instance, stock)) for stock in instance.reels)
    choices = SHORT_RUNS * int(instance.across.sum()) * len(instance.reels)
    return (lengths * len(instance.size) + choices) * QUICK.cells


def is_affordable(instance: Instance) -> bool:
    """Return whether the relaxation is likely to settle within seconds."""
    return len(instance.size) <= MAX_ITEMS and pricing_cells(instance) <= MAX_PRICING


def raise_bounds(incumbent: Incumbent, deadline: Deadline) -> Cutting:
    """Solve for the number of patterns whose bound is lowest, until that one has been solved for.

    Each solution bounds all other numbers too, so few of them need a solution of their own.
    Returns the patterns that the solutions took much of.
    """
    instance, solved, pool = incumbent.instance, set(), incumbent.pool[:POOLED]
    start = Start(np.column_stack([pool.counts, pool.stock, pool.runs]))
    favoured, counts = start.patterns[:0], np.arange(len(instance.setups), dtype=np.float64)
    patterns = instance.max_patterns if incumbent.best is None else len(incumbent.best.cutting)

    def enough(lp: RunLengthRelaxation) -> bool:
        incumbent.prove_each(lp.proof.income - lp.proof.profit * counts)
        return round_up(lp.proof.bound, instance.material_grain) >= lp.value

    while not (patterns in solved or deadline.expired or incumbent.settled):
        solved.add(patterns)
        lp = RunLengthRelaxation(instance, patterns)
        lp.solve(start, enough, deadline)
        start, favoured = (
            Start(lp.taken(0), lp.proof.duals),
            np.vstack([favoured, lp.taken(FAVOURED)]),
        )
        if not incumbent.settled:
            patterns = int(incumbent.weakest_counts()[-1])
    return Cutting(favoured[:, -2].copy(), favoured[:, :-2].copy(), favoured[:, -1].copy())


class Start(NamedTuple):
    """What a like instance has shown, for a relaxation to start from."""

    patterns: Ints
    duals: Floats | None = None


class Proof(NamedTuple):
    """Some duals, and what they prove.

    Reels and surplus cost any plan at least the `income` less its patterns' profits. That holds for
    any duals within their limits, so it does not depend on the LP being solved, or accurately.
    """

    duals: Floats
    income: float
    profit: float
    """No pattern has more, and it is at least 0."""
    bound: float


class RunLengthRelaxation:
    """The LP for at most some number of patterns. If it is `led`, one has the longest run."""

    def __init__(self, instance: Instance, patterns: int, *, led: bool = False) -> None:
        self._instance, self._patterns, self._led = instance, patterns, led
        self._rest, self._rows = Rest.of(instance), Rows.of(instance, patterns, led=led)
        self._program: Program | None = None
        lengths = {stock: _run_lengths(instance, stock) for stock in instance.reels}
        self._blanks = np.zeros((sum(map(len, lengths.values())), len(instance.size) + 2), np.int64)
        """A pattern without pieces for each stock and run length."""
        self._blanks[:, -2] = np.repeat(list(lengths), list(map(len, lengths.values())))
        self._blanks[:, -1] = [runs for own in lengths.values() for runs in own]
        self._leads = self._blanks[:, -1] == self._rest.longest
        self.proof = Proof(0 * self._rows.amounts, 0.0, 0.0, -math.inf)
        self.value = math.inf
        """The LP's value over the columns so far, which no bound can pass."""
        self.work = 0

    def solve(
        self, start: Start, enough: Callable[["RunLengthRelaxation"], bool], deadline: Deadline
    ) -> None:
        """Add columns until the proof is `enough`, no column gains, or the time is up.

        Columns are priced between the LP's duals and the best so far, which damps their swings
        (Wentges). If those gain nothing, the LP's own duals are tried.
        """
        fresh, pull = start.patterns, 0.0
        if start.duals is not None:
            first = start.duals.copy()
            first[LEAD:] = 0
            fresh = np.vstack([fresh, self._price(first, deadline)])
            if enough(self):
                return
        self._program = Program.of(self._instance, self._rows, len(fresh) + COLUMNS_A_STEP)
        duals, pivots = np.zeros_like(self._rows.amounts), 0
        while not deadline.expired and pivots < MOST_PIVOTS * len(self._program.rows):
            done = self._optimise(self._program, fresh.copy(), duals, deadline)
            if not (done or pull or pivots == 0) or not np.isfinite(duals).all():
                return
            pull = SMOOTHING if done and self.proof.bound > -math.inf else 0.0
            pivots, self.value = pivots + done + 1, float(duals @ self._rows.amounts)
            fresh = self._price(duals + pull * (self.proof.duals - duals), deadline)
            if enough(self):
                return

    def taken(self, least: float) -> Ints:
        """Return the patterns of the last basis of which the solution takes at least that much."""
        if self._program is None:
            return self._blanks[:0]
        tableau = self._program.tableau
        basis = tableau.basis[(tableau.basis >= len(tableau.basis)) & (tableau.values >= least)]
        return self._program.patterns[basis]

    def _optimise(self, program: Program, fresh: Ints, duals: Floats, deadline: Deadline) -> int:
        """Add the patterns and solve. Returns the number of pivots."""
        size = program.tableau.columns.size
        most, done = WORK_A_CALL // size + 1, 0
        while not deadline.expired and done < MOST_PIVOTS * len(program.rows):
            done += (more := extend(self._rest, program, fresh[: 0 if done else None], most, duals))
            if more < most:
                break
        self.work += done * size
        return done

    def _price(self, duals: Floats, deadline: Deadline) -> Ints:
        """Keep the duals if they prove the most, and return the patterns that gain the most.

        All run lengths get a quick search. Those that it leaves in doubt get a full one, for as
        long as few patterns have been found.
        """
        duals = np.minimum(np.maximum(duals, 0), self._rows.highest)
        tolls = duals[PATTERNS] + SETTLED * self._instance.unit - duals[LEAD] * self._leads
        patterns, profits = self._blanks.copy(), np.full(len(tolls), math.inf)
        found, items = np.zeros(len(tolls), bool), len(self._rest.size)
        for effort in (QUICK, FULL):
            doubtful = np.flatnonzero(~found & (profits > tolls))
            count = WORK_A_CALL // (items * (3 * effort.cells + effort.nodes)) + 1
            for first in range(0, len(doubtful), count):
                if deadline.expired or (effort is FULL and found.sum() >= FEW_COLUMNS):
                    break
                rows = doubtful[first : first + count]
                own, raised = patterns[rows], tolls[rows]
                search_patterns(self._rest, duals, effort, own, raised, self._blanks[:0])
                patterns[rows], profits[rows], found[rows] = own, raised, own[:, :items].any(axis=1)
                self.work += len(rows) * items * 3 * effort.cells
        if (profit := float(profits.max(initial=0))) < math.inf:
            self._keep(duals, profit, float(profits[self._leads].max(initial=-math.inf)))
        rows = np.flatnonzero(found)
        return patterns[rows[np.argsort((tolls - profits)[rows])[:COLUMNS_A_STEP]]]

    def _keep(self, duals: Floats, profit: float, lead: float) -> None:
        """Take duals that prove more, given the most profit of any pattern and of a longest run."""
        terms = duals[:LEAD] * self._rows.amounts[:LEAD]
        income = float(terms.sum() - ROUNDING * np.abs(terms).sum())
        below = profit - lead if self._led else 0.0
        if (bound := income - profit * self._patterns + below) > self.proof.bound:
            duals[LEAD:] = min(below, self._rows.highest[LEAD]), profit
            self.proof = Proof(duals, income, profit, bound)


def _run_lengths(instance: Instance, stock: int) -> range:
    longest = min(instance.longest_run, instance.max_runs, int(instance.count[stock]))
    return range(instance.min_runs, longest + 1)
