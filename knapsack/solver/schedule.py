"""When DE runs, and when the exact method has its turns."""

import math
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import numpy as np

from ...core.arrays import Floats
from ...core.controls import Controls
from ..exact.prover import Prover
from ..model.incumbent import Incumbent
from ..model.relaxation import Relaxation
from ..search.evolution import Evolution
from ..search.thesis import search_as_thesis

LP_SHARE = 0.7
"""The most of the time that the LP may take. Nothing finds a good selection without its prices."""
THESIS_SHARE = 0.5
"""The thesis's method never settles, so `auto` divides the time evenly between it and the proof."""
WORTH_PROVING = 100_000
"""`auto` does not hand HiGHS a model with more coefficients."""
PROOF_SHARE = 0.7
"""The exact method's share of the time that is left, for each core, once DE has settled."""
LOOK_SHARE, LOOK_AFTER, LEAST_LOOK = 0.08, 0.2, 1.0
"""If DE has not settled after this part of the budget, the exact method gets this share for one
look, provided that it comes to so many seconds."""
UNEVEN_SIZES, UNEVEN_SHARE = 0.6, 0.65
"""Where the logarithms of the items' sizes deviate more than this, a few large items decide much.
Branching is then strong and DE's rounds disagree, so that look gets this share."""
COLUMNS_PER_REPEAT, MOST_REPEATS = 30, 5
"""DE has settled once it has found the best value again, and once more per so many columns."""
EVALS_PER_NODE, LEAST_NODES = 20, 2_000
"""With `max_evals`, the exact method's turn is counted in nodes and not in seconds."""
FRUITLESS_ROUNDS = 3
"""After so many rounds without a selection, even `de` asks the exact method whether one exists."""


def follows_thesis(controls: Controls) -> bool:
    return isinstance(controls.algorithm, str) and controls.algorithm.lower() == "ede-vns"


def run_methods(incumbent: Incumbent, controls: Controls, transfer: str | None) -> Floats:
    """Search and prove until the budget is spent. Returns the LP's prices of the dense rows."""
    program, deadline = incumbent.instance.program, incumbent.deadline
    if not len(program.values):
        incumbent.offer(np.zeros(0, dtype=np.int64), "presolve")
        incumbent.tighten(-math.inf, "presolve")
        return np.zeros(len(program.capacities))
    relaxation = Relaxation.of(program, deadline.share(LP_SHARE))
    incumbent.tighten(relaxation.bound, "lp")
    if not incumbent.proved and relaxation.proves_infeasible(deadline.share(LP_SHARE)):
        incumbent.tighten(-math.inf, "lp")
    if not incumbent.proved:
        _Schedule(incumbent, relaxation, controls).run(transfer or "mixed")
    return relaxation.prices


class _Schedule:
    def __init__(self, incumbent: Incumbent, relaxation: Relaxation, controls: Controls) -> None:
        self._incumbent = incumbent
        self._relaxation = relaxation
        self._controls = controls
        largest = math.inf if controls.method == "exact" else WORTH_PROVING
        self._prover = Prover(incumbent, relaxation, largest)
        weights = np.abs(relaxation.program.weights)
        sizes = (weights / weights.mean(axis=0).clip(1e-9)).sum(axis=1)
        is_uneven = not sizes.any() or np.log(sizes[sizes > 0]).std() > UNEVEN_SIZES
        self._look_share = UNEVEN_SHARE if is_uneven else LOOK_SHARE

    def run(self, transfer: str) -> None:
        incumbent, controls, deadline = self._incumbent, self._controls, self._incumbent.deadline
        if controls.method == "exact":
            self._prover.run(deadline)
        elif follows_thesis(controls):
            rng, is_auto = np.random.default_rng(controls.seed), controls.method == "auto"
            turn = deadline.share(THESIS_SHARE if is_auto else 1)
            search_as_thesis(incumbent, transfer, rng, controls.max_evals, turn)
            if is_auto:
                self._prove(1.0)
        else:
            with ThreadPoolExecutor(controls.threads) as pool:
                evolution = Evolution(incumbent, self._relaxation, controls, pool)
                try:
                    if controls.method == "auto":
                        self._search_and_prove(evolution, pool)
                    else:
                        self._search(evolution)
                finally:
                    deadline.cancel()  # Otherwise the pool would wait for the exact method.

    def _search(self, evolution: Evolution) -> None:
        """DE cannot prove that nothing is feasible, so it leaves that to the exact method."""
        for number, _ in enumerate(evolution.rounds(), 1):
            if not self._incumbent.entries and (number >= FRUITLESS_ROUNDS or evolution.is_spent):
                self._prover.try_quickly(until_found=True)

    def _search_and_prove(self, evolution: Evolution, pool: Executor) -> None:
        """Give the exact method turns between DE's rounds, or beside them on a spare core."""
        given, threads = 0.0, self._controls.threads
        beside: Future[None] | None = None
        for number, _ in enumerate(evolution.rounds()):
            if beside is not None and not beside.done():
                continue
            if not given and (number == 0 or evolution.repeats or evolution.is_spent):
                self._prover.try_quickly()
            share = self._share(evolution)
            if share <= given or self._incumbent.deadline.expired:
                continue
            given = share
            if threads == 1 or self._controls.counted:
                self._prove(share)
            else:
                evolution.threads -= 1
                beside = pool.submit(self._prove, share)
                beside.add_done_callback(lambda _: setattr(evolution, "threads", threads))
        if beside is not None:
            beside.result()

    def _share(self, evolution: Evolution) -> float:
        """Return the share of the time left that the exact method deserves now.

        It is large once DE keeps finding the same value, since only a proof is then missing.
        """
        incumbent, controls, deadline = self._incumbent, self._controls, self._incumbent.deadline
        columns = len(self._relaxation.part_reaching(incumbent.threshold).columns)
        is_settled = evolution.repeats >= min(1 + columns // COLUMNS_PER_REPEAT, MOST_REPEATS)
        if controls.max_evals is not None:  # Neither the clock nor the cores may matter then.
            return PROOF_SHARE * (
                is_settled or incumbent.evaluations > LOOK_AFTER * controls.max_evals
            )
        share = min((PROOF_SHARE if is_settled else self._look_share) * controls.threads, 1)
        is_late = deadline.elapsed > LOOK_AFTER * deadline.seconds
        return (
            share if is_settled or (is_late and share * deadline.remaining >= LEAST_LOOK) else 0.0
        )

    def _prove(self, share: float) -> None:
        if (budget := self._controls.max_evals) is None:
            self._prover.run(self._incumbent.deadline.share(share))
        else:
            self._prover.run_for_nodes(max(budget // EVALS_PER_NODE, LEAST_NODES))
