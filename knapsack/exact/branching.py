"""A depth-first branch and bound whose proofs hold in exact arithmetic.

A box of points is given up only when `safe_bound` rules it out, or when it is a single point that
has been looked at. A promising point goes to the incumbent, which judges it exactly.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.clock import Deadline
from ...core.jit import lean_kernel
from ..model.incumbent import Incumbent
from ..model.program import FloatRows, Part, narrow, safe_bound
from ..model.relaxation import Relaxation
from .simplex import NONE, Tableau, new_tableau, optimise, ratio_test, read_prices, reset

LARGEST_LP = 500_000_000
"""An LP may take a pivot for each row and column. With more work than this in all, it would keep
the search from the clock for over a third of a second, and no proof would be finished anyway."""
LARGEST_STACK = 10_000_000
"""The most numbers that the open boxes may take up."""
BURST = 10_000_000
"""The work between two looks at the clock, in entries of the tableau. It takes a few ms."""
NODE_OVERHEAD = 500
"""What a pivot or a node costs besides its tableau, in the same unit."""
WORTH_RESTARTING = 0.7
"""The search starts again once a better selection leaves only this share of its columns open."""
PIVOTS_TO_RESET = 20_000
WHOLE = 1e-6
"""A value of the LP that is this near to a whole number is not branched on."""
OPEN, PIVOTS = range(2)


class Tree(NamedTuple):
    """The boxes that are still open, as a stack."""

    lows: Ints
    highs: Ints
    bounds: Floats
    counters: Ints
    """How many boxes are OPEN, and the PIVOTS since the tableau was reset."""
    point: Ints
    """The last promising point."""
    margins: Floats
    prices: Floats
    """These two are those of the box that is being looked at."""


class BranchAndBound:
    """A proof that can be interrupted, and taken up again where it stood."""

    def __init__(self, incumbent: Incumbent, relaxation: Relaxation) -> None:
        self._incumbent = incumbent
        self._relaxation = relaxation
        self._state: tuple[Part, Tableau, Tree] | None = None
        self._threshold: int | None = None

    @property
    def can_run(self) -> bool:
        """Whether few enough columns were open when it last had a turn."""
        return self._state is not None

    def run(self, deadline: Deadline, work: float, *, until_found: bool = False) -> None:
        """Search until the proof is done, time is up, or so much work has been spent."""
        incumbent = self._incumbent
        while work > 0 and not (deadline.expired or incumbent.proved):
            self._restart_if_smaller()
            if self._state is None or (until_found and incumbent.entries):
                break
            part, tableau, tree = self._state
            if tree.counters[OPEN] == len(tree.bounds):
                if 2 * tree.lows.size > LARGEST_STACK:
                    break
                self._state = part, tableau, (tree := _deepened(tree))
            pivot_work = tableau.table.size + NODE_OVERHEAD
            target = incumbent.threshold - part.offset
            pivots = max(int(min(work, BURST)) // pivot_work, 1)
            spent, found = _explore(tree, tableau, part.program.floats, float(target), pivots)
            work -= spent * pivot_work
            if found:
                incumbent.offer(part.expand(tree.point), "exact")
            bound = tree.bounds[: tree.counters[OPEN]].max(initial=-np.inf)
            incumbent.tighten(part.offset + int(bound) if np.isfinite(bound) else bound, "exact")

    def _restart_if_smaller(self) -> None:
        if self._threshold == self._incumbent.threshold:
            return
        self._threshold = self._incumbent.threshold
        part = self._relaxation.part_reaching(self._threshold)
        columns, rows = len(part.columns), len(part.program.floats.limits)
        if self._state and columns >= WORTH_RESTARTING * len(self._state[0].columns):
            return
        if (rows + columns) * (rows + 1) * columns <= LARGEST_LP:
            tree = Tree(
                lows=np.zeros((1, columns), dtype=np.int64),
                highs=part.program.upper[None].copy(),
                bounds=np.array([np.inf]),
                counters=np.array([1, 0]),
                point=np.full(columns, -1),
                margins=np.empty(columns),
                prices=np.empty(rows),
            )
            self._state = part, new_tableau(part.program), tree


def _deepened(tree: Tree) -> Tree:
    lows, highs, bounds = (np.concatenate([each] * 4) for each in tree[:3])
    return tree._replace(lows=lows, highs=highs, bounds=bounds)


@lean_kernel
def _explore(
    tree: Tree, tableau: Tableau, rows: FloatRows, target: float, most: int
) -> tuple[int, bool]:
    """Search for a point worth `target` or more, for about `most` pivots or until the stack fills.

    Returns the pivots spent, with one more for each node, and whether `tree.point` is new.
    """
    m, spent = len(rows.limits), 0
    margins, prices = tree.margins, tree.prices
    cutoff = target - 1e-9 * rows.value_size  # Stopping any sooner might leave the bound too high.
    while 0 < tree.counters[OPEN] < len(tree.bounds) and spent < most:
        tree.counters[OPEN] -= 1
        top = tree.counters[OPEN]
        low, high = tree.lows[top], tree.highs[top]
        if tree.bounds[top] < target:
            continue
        if tree.counters[PIVOTS] > PIVOTS_TO_RESET:
            tree.counters[PIVOTS] = 0
            reset(tableau)
        pivots, unmet, way = optimise(tableau, low, high, cutoff)
        tree.counters[PIVOTS] += pivots
        spent += pivots + 1
        if unmet != NONE:
            read_prices(prices, tableau, unmet, way)
            if safe_bound(margins, rows, prices, low, high, 0.0) < 0:
                continue
        read_prices(prices, tableau, m, 1.0)
        bound = safe_bound(margins, rows, prices, low, high, 1.0)
        if bound < target:
            continue
        narrow(low, high, margins, bound - target)
        if bound < tree.bounds[top]:
            tree.bounds[top] = bound
        column, last, is_up_first = _fractional_column(tableau, low, high)
        found = False
        if column == NONE:
            found = _take_point(tree.point, tableau, low, high) and _is_good(
                tree.point, rows, target
            )
            column, last, is_up_first = _widest_column(tree.point, rows.values, low, high)
        if column != NONE:
            _split(tree, column, last, is_up_first)
        if found:
            return spent, True
    return spent, False


@lean_kernel
def _split(tree: Tree, column: int, last: int, is_up_first: bool) -> None:
    """Put back the box that was just taken off, as two: up to `last` in one column, and past it."""
    top = tree.counters[OPEN]
    for j in range(tree.lows.shape[1]):
        tree.lows[top + 1, j], tree.highs[top + 1, j] = tree.lows[top, j], tree.highs[top, j]
    tree.bounds[top + 1] = tree.bounds[top]
    tree.lows[top + is_up_first, column] = last + 1
    tree.highs[top + 1 - is_up_first, column] = last
    tree.counters[OPEN] += 2


@lean_kernel
def _fractional_column(tableau: Tableau, low: Ints, high: Ints) -> tuple[int, int, bool]:
    """Choose the column whose two branches lose most in their first pivot (Driebeek, 1966).

    Returns it, the whole number below its value, and whether the upper branch loses less.
    """
    best, best_score, last, is_up_first = NONE, -1.0, 0, False
    for i in range(len(tableau.basic)):
        at, value = tableau.basic[i], tableau.basic_values[i]
        if at < len(low) and low[at] < value < high[at] and WHOLE < value % 1 < 1 - WHOLE:
            down = value % 1 * ratio_test(tableau, i, -1.0)[1]
            up = (1 - value % 1) * ratio_test(tableau, i, 1.0)[1]
            score = max(down, WHOLE) * max(up, WHOLE)
            if score > best_score:
                best, best_score, last, is_up_first = at, score, int(value), up < down
    return best, last, is_up_first


@lean_kernel
def _widest_column(point: Ints, values: Floats, low: Ints, high: Ints) -> tuple[int, int, bool]:
    """Halve a box that the LP's whole point has not settled, where its value varies most."""
    best, best_width = NONE, 0.0
    for j in range(len(low)):
        width = (high[j] - low[j]) * (1 + abs(values[j]))
        if width > best_width:
            best, best_width = j, width
    if best == NONE:
        return NONE, 0, False
    last = (low[best] + high[best]) // 2
    return best, last, point[best] > last


@lean_kernel
def _take_point(point: Ints, tableau: Tableau, low: Ints, high: Ints) -> bool:
    """Set `point` to the LP's point, rounded into the box. Returns whether that changed it."""
    n = len(low)
    changed = n == 0  # Even a box without columns holds a point.
    for k in range(n + len(tableau.basic)):
        at = tableau.nonbasic[k] if k < n else tableau.basic[k - n]
        value = tableau.nonbasic_values[k] if k < n else tableau.basic_values[k - n]
        if at < n:
            count = int(min(value, high[at]) + 0.5) if value > low[at] else low[at]
            changed |= point[at] != count
            point[at] = count
    return changed


@lean_kernel
def _is_good(point: Ints, rows: FloatRows, target: float) -> bool:
    """Whether a point reaches the target within the dense rows. These sums are exact."""
    for r in range(len(rows.dense)):
        if _total(rows.dense[r], point) > rows.limits[r]:
            return False
    return _total(rows.values, point) >= target


@lean_kernel
def _total(amounts: Floats, point: Ints) -> float:
    total = 0.0
    for j in range(len(point)):
        total += amounts[j] * point[j]
    return total
