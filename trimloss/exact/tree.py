"""Going through all plans with some number of patterns, longest run first.

A node has fixed some patterns, and no later one runs longer than the last of them. The run-length
relaxation of what is left is far stronger than that of the whole, since its cuts are drawn anew
and its runs are shorter. So most nodes end at once. One that stays tries each run length for its
next pattern, and its children are the layouts whose profit leaves room for a cheap enough plan.

Only one of several plans that are as good is looked for: the one whose patterns, read stock first
and then widest item first, hold the most. In it no layout has room for another piece that does no
harm, and of two patterns with one run length the first holds no less. The last few patterns are
left to a sweep, which is quicker there.
"""

import math
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...core.arrays import Ints, Mask
from ...core.clock import Deadline
from ..model.bounds import fewest_patterns, fewest_reels
from ..model.incumbent import Incumbent
from ..model.instance import Cutting, Instance
from .attempt import WAIT_SECONDS, Attempt
from .boxes import Aim
from .pricing import Effort, search_patterns
from .rows import Rest
from .run_lengths import FULL, QUICK, Proof, RunLengthRelaxation, Start, pricing_cells
from .sweep import Branch, suits_sweeps

MAX_ITEMS, MAX_PRICING = 40, 10_000_000
"""With more widths, or more cells in a pricing step, too few nodes are solved in a second."""
SWEPT, SWEPT_AT_ONCE = 5, 4
"""A node with so few patterns left is swept: after its LP, or with still fewer in place of it."""
CELLS_A_SWEPT = 6
"""One unit of a sweep's work takes as long as so many cells of tables."""
CLOSE = 0.2
"""An LP that cannot end a node is left once its bound is this near, as a fraction of the gap."""
WORK_A_STEP, WORK_A_SLICE = 300_000, 100_000_000
"""The work of a step beside its LP, and of a slice of about 20 ms, in cells of tables."""
LIKELY = 0.05
"""A solution makes a run length likely if it takes this much of such a pattern."""
FEW_CHILDREN = 2
"""With more for one run length, an LP that knows that length is solved to rule some out."""
MANY_CHILDREN, MOST_CHILDREN = 2_000, 100_000
"""The room for a first list of layouts, and for a second. With still more the tree gives up."""
LISTING_NODES = 2_000_000
"""The most nodes of the search for one list, which take about 20 ms."""

Step = Callable[[Deadline], "Iterator[Step] | None"]
"""Some work, which returns the work that it leads to."""


def suits_trees(instance: Instance) -> bool:
    """Return whether the instance is small enough."""
    return len(instance.size) <= MAX_ITEMS and pricing_cells(instance) <= MAX_PRICING


@dataclass
class Node:
    """Some fixed patterns, and what is left. `start` passes from one child to the next."""

    fixed: Cutting
    paid: float
    """The cost of the reels and the surplus of the fixed patterns."""
    rest: Instance
    start: Start

    def with_longest(self, runs: int) -> "Node":
        """Return the node in which no further pattern has more runs."""
        limits = np.minimum(self.rest.run_limits, runs)
        return replace(self, rest=replace(self.rest, run_limits=limits))


class Tree(Attempt):
    """A search for the plans of `slots` patterns that cost less than a ceiling."""

    def __init__(self, incumbent: Incumbent, slots: int, ceiling: float) -> None:
        super().__init__(incumbent, slots, ceiling)
        instance = incumbent.instance
        rest = replace(
            instance, run_limits=instance.run_limits[:slots], setups=instance.setups[: slots + 1]
        )
        pool = incumbent.pool[: 4 * slots]
        start = Start(np.column_stack([pool.counts, pool.stock, pool.runs]))
        root = Node(pool[:0], 0.0, rest, start)
        self._stack: list[Iterator[Step]] = [iter([partial(self._open, root, root)])]
        self._busy = self._work = 0
        self._waiting = threading.Condition(self._lock)
        self._may_sweep = suits_sweeps(instance)

    def advance(self, deadline: Deadline, threads: int = 1) -> None:
        """Do one slice of work, depth first. A step that the deadline cuts short is done again."""
        pause = self._work + WORK_A_SLICE * threads
        self._follow_incumbent()
        while self._work < pause and not deadline.expired and (step := self._next_step()):
            try:
                more = step(deadline)
            except TimeoutError:
                more = iter([step])
            with self._lock:
                self._busy -= 1
                self._work += WORK_A_STEP
                if more is not None:
                    self._stack.append(more)
                self._waiting.notify_all()

    def _next_step(self) -> Step | None:
        with self._lock:
            if self._busy and not self._stack:
                self._waiting.wait(WAIT_SECONDS)
            while self._stack and not self.done:
                if (step := next(self._stack[-1], None)) is not None:
                    self._busy += 1
                    return step
                self._stack.pop()
            if not (self._busy or self.done):
                self._conclude()
        return None

    def _open(self, parent: Node, node: Node, deadline: Deadline) -> Iterator[Step] | None:
        """Offer the node's plan, or rule the node out, or return a step for each run length.

        Those nearest to the longest run of the LP's solution come first.
        """
        rest, money = node.rest, self._money - node.paid
        if money < 0:
            return None
        if not (rest.least.any() or rest.min_reels):
            self._offer(node.fixed)
            return None
        if fewest_patterns(rest) > rest.max_patterns or self._incumbent.duals.on(rest) > money:
            return None
        if (cheapest := rest.price.min()) * rest.max_runs > money:
            node = node.with_longest(int(money / cheapest) + 1)
        slots = rest.max_patterns if self._may_sweep else math.inf
        if slots <= SWEPT_AT_ONCE:
            return self._start_sweep(node, 0.0, deadline)
        if (lp := self._relax(node, parent, deadline, led=False)) is None:
            return None
        if slots <= SWEPT:
            return self._start_sweep(node, lp.proof.bound, deadline)
        shortest = max(-(-fewest_reels(rest) // rest.max_patterns), rest.min_runs)
        lengths = np.arange(min(rest.longest_run, node.rest.max_runs), shortest - 1, -1)
        likeliest = lp.taken(LIKELY)[:, -1].max(initial=0)
        lengths = lengths[np.argsort(np.abs(lengths - likeliest), kind="stable")]
        return (partial(self._branch, node, lp.proof, runs) for runs in lengths.tolist())

    def _start_sweep(self, node: Node, bound: float, deadline: Deadline) -> Iterator[Step] | None:
        rest = node.rest
        if not rest.reels:
            return None
        branch = Branch.of(rest, self._incumbent.duals.piece, rest.max_patterns)
        return self._sweep(node, branch, fewest_reels(rest, bound), deadline)

    def _sweep(self, node: Node, branch: Branch, reels: int, _: Deadline) -> Iterator[Step] | None:
        """Sweep what is left for one slice, and return the step that goes on with that."""
        before = int(branch.covers.work[0])
        if (found := branch.search(Aim(self._money - node.paid, reels))) is not None:
            self._offer(node.fixed + found)
        self._work += CELLS_A_SWEPT * (int(branch.covers.work[0]) - before)
        return iter([partial(self._sweep, node, branch, reels)]) if branch.is_open else None

    def _branch(
        self, parent: Node, proof: Proof, runs: int, deadline: Deadline
    ) -> Iterator[Step] | None:
        """Return a step for each pattern of so many runs that can come next."""
        node = parent.with_longest(runs)
        children = self._children(node, proof, runs, FEW_CHILDREN)
        if children is None:
            if (lp := self._relax(node, parent, deadline, led=True)) is None:
                return None
            children = self._children(node, lp.proof, runs, MANY_CHILDREN)
            if children is None:
                children = self._children(node, lp.proof, runs, MOST_CHILDREN)
        if children is None:
            self.lost = self.done = True
            return None
        return (
            partial(self._descend, node, children[row : row + 1]) for row in range(len(children))
        )

    def _descend(self, parent: Node, pattern: Cutting, deadline: Deadline) -> Iterator[Step] | None:
        paid, rest = parent.paid + parent.rest.material(pattern), parent.rest.after(pattern)
        return self._open(parent, Node(parent.fixed + pattern, paid, rest, parent.start), deadline)

    def _relax(
        self, node: Node, parent: Node, deadline: Deadline, *, led: bool
    ) -> RunLengthRelaxation | None:
        """The node's LP, or None if that rules the node out."""
        money = self._money - node.paid

        def enough(lp: RunLengthRelaxation) -> bool:
            return lp.proof.bound > money or lp.value - lp.proof.bound < CLOSE * (money - lp.value)

        lp = RunLengthRelaxation(node.rest, node.rest.max_patterns, led=led)
        lp.solve(parent.start, enough, deadline)
        self._work += lp.work
        if deadline.expired:
            raise TimeoutError
        if len(taken := lp.taken(0)):
            node.start = parent.start = Start(taken, lp.proof.duals)
        return None if lp.proof.bound > money else lp

    def _children(self, node: Node, proof: Proof, runs: int, most: int) -> Cutting | None:
        """The next patterns that the proof leaves, or None if a stock has more than `most`."""
        rest, items = node.rest, len(node.rest.size)
        least = proof.income - proof.profit * (rest.max_patterns - 1) - self._money + node.paid
        effort = Effort((FULL if most == MOST_CHILDREN else QUICK).cells, LISTING_NODES)
        children, blank = node.fixed[:0], np.zeros((1, items + 2), np.int64)
        for stock in np.flatnonzero(rest.count >= runs).tolist():
            blank[0, -2:], layouts = (stock, runs), np.empty((most, items), np.int64)
            count = search_patterns(
                Rest.of(rest), proof.duals, effort, blank, np.array([least]), layouts
            )
            if count < 0:
                return None
            if count:
                layouts = layouts[:count][_holds_most(node, stock, runs, layouts[:count])]
                children += Cutting(
                    np.full(len(layouts), stock), layouts, np.full(len(layouts), runs)
                )
        return children


def _holds_most(node: Node, stock: int, runs: int, layouts: Ints) -> Mask:
    """Which layouts can be the next of the one plan that is looked for."""
    rest, fixed = node.rest, node.fixed
    useful = rest.across if rest.pads else np.minimum(rest.across, -(-rest.least // runs))
    left = rest.room[stock] - layouts @ rest.size
    grows = (rest.harmless & (layouts < useful) & (rest.size <= left[:, None])).any(axis=1)
    kept = ~grows | (layouts.sum(axis=1) >= rest.max_pieces)
    if len(fixed) and fixed.runs[-1] == runs:
        more = np.column_stack([0 * left + stock - fixed.stock[-1], layouts - fixed.counts[-1]])
        kept &= more[np.arange(len(more)), (more != 0).argmax(axis=1)] <= 0
    return kept
