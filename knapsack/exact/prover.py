"""The exact method: the branch and bound and HiGHS take turns, since either can be far quicker.

The branch and bound visits many times more nodes, and is exact at any magnitude. HiGHS has cuts
and sparse algebra, which tell where there are many links or resources.
"""

import math

from ...core.clock import Deadline
from ..model.incumbent import Incumbent
from ..model.relaxation import Relaxation
from .branching import BranchAndBound
from .highs import is_trusted, run_highs

QUICK_WORK = 50_000_000
"""The branch and bound's first try, of some 30 ms. It settles most tables that people type."""
WORK_PER_NODE = 500_000
"""The branch and bound does about this much work in the time of one node of HiGHS."""
TURNS = ((0.03, 0.15), (0.35, 1.0))
"""The shares of the time left for the branch and bound and then for HiGHS, in each pair of turns.
The first pair is short, so that a problem that is easy for either does not wait for the other."""
UNTRUSTED_SHARE = 0.4
"""HiGHS gets no more than this where it can only find selections, and not prove them."""
LONGEST_HORIZON = 60.0
"""With more time than this, the turns before the last are measured against this many seconds."""
LEAST_HIGHS_SECONDS = 0.4
"""A shorter turn would end before HiGHS's process has loaded."""


class Prover:
    """Works towards a proof whenever it is given a turn. The branch and bound loses no work."""

    def __init__(self, incumbent: Incumbent, relaxation: Relaxation, largest_model: float) -> None:
        """HiGHS is not given a model with more coefficients than `largest_model`."""
        self._incumbent = incumbent
        self._relaxation = relaxation
        self._largest_model = largest_model
        self._tree = BranchAndBound(incumbent, relaxation)

    def try_quickly(self, *, until_found: bool = False) -> None:
        self._tree.run(self._incumbent.deadline, QUICK_WORK, until_found=until_found)

    def run_for_nodes(self, nodes: int) -> None:
        """Take a turn whose outcome does not depend on the clock."""
        self._tree.run(self._incumbent.deadline, nodes * WORK_PER_NODE)
        self._run_highs(self._incumbent.deadline, 1.0, nodes)

    def run(self, deadline: Deadline) -> None:
        """Take a turn until the deadline."""
        for tree_share, highs_share in TURNS:
            self._tree.run(_turn(deadline, tree_share), math.inf)
            self._run_highs(deadline, highs_share, None)
        self._tree.run(deadline, math.inf)

    def _run_highs(self, deadline: Deadline, share: float, nodes: int | None) -> None:
        if deadline.expired or self._incumbent.proved:
            return
        part = self._relaxation.part_reaching(self._incumbent.threshold)
        program = part.program
        size = len(part.columns) + program.weights.size + program.links.nnz
        can_prove = is_trusted(program) and self._incumbent.places == 1
        if not can_prove and self._tree.can_run and nodes is None:
            share = min(share, UNTRUSTED_SHARE)
        turn = _turn(deadline, share)
        if 0 < size <= self._largest_model and (share == 1 or turn.seconds >= LEAST_HIGHS_SECONDS):
            run_highs(self._incumbent, part, turn, nodes)


def _turn(deadline: Deadline, share: float) -> Deadline:
    seconds = deadline.remaining if share == 1 else share * min(deadline.remaining, LONGEST_HORIZON)
    return Deadline(seconds, within=deadline)
