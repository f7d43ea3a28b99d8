"""`solve`: the public entry, which combines DE and the exact solver."""

from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from ..core.arrays import Mask
from ..core.clock import Deadline
from ..core.controls import DEFAULT_SECONDS, Controls
from ..core.errors import InputError, unknown
from ..core.registry import AlgorithmLike
from .checker import check_selection
from .exact import solve_exactly
from .model.incumbent import Incumbent
from .model.instance import Instance
from .model.relaxation import Relaxation
from .problem import Problem
from .result import Progress, Result, Use
from .search.evolution import Evolution
from .search.thesis import search_as_thesis
from .search.transfer import NAMES as TRANSFER_NAMES

MAX_EXACT_ITEMS, MAX_EXACT_WEIGHTS = 50_000, 1_000_000
MAX_THESIS_ITEMS = 20_000
WORTH_PROVING = 100_000
"""`auto` does not hand HiGHS a model with more coefficients."""
SHORT_TURN, LONG_TURN = 0.08, 0.7
"""HiGHS's share of the time that is left, for each core."""
LP_SHARE = 0.7
"""The most of the time that the LP may take. Nothing finds a good selection without its prices."""
THESIS_SHARE = 0.5
"""The thesis's method never settles, so `auto` divides the time evenly between it and the proof."""
LEAST_SECONDS = 1.0
"""In less, HiGHS adds nothing to a problem that DE has not settled."""


def solve(
    problem: Problem,
    *,
    method: str = "auto",
    algorithm: AlgorithmLike | None = None,
    transfer: str | None = None,
    seed: int | None = None,
    time_limit: float | Deadline | None = None,
    max_evals: int | None = None,
    workers: int = 1,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Find the most valuable selection. Ctrl-C returns the best so far.

    Args:
        method: "de" or "exact" alone, or "auto" for both.
        algorithm: One of the engine's, in place of the tuned DE. "ede-vns" is the whole method
            of Paldrak's thesis.
        transfer: The transfer function of "ede-vns".
        seed: With `max_evals` and no time limit, makes the run repeatable.
        time_limit: Seconds for all solving; 10 if `max_evals` is not given either.
        max_evals: The most trials that DE evaluates.
        workers: Threads; -1 for all cores.
        progress: Called, from any thread, when the selection or the bound improves.
    """
    controls = Controls(method, algorithm, seed, time_limit, max_evals, workers)
    job = _Job(problem, controls, transfer)
    deadline = controls.start(DEFAULT_SECONDS)
    if faults := check_selection(problem, problem.required).faults:
        reason = f"the required items do not fit: {'; '.join(faults)}"
        return Result(problem, "infeasible", "presolve", reason=reason)
    with deadline.cancelled_by_interrupt(), threadpool_limits(1):
        incumbent = Incumbent(Instance.of(problem), deadline, progress)
        job.run(incumbent)
    return _checked(problem, incumbent, deadline.elapsed)


@dataclass(frozen=True)
class _Job:
    problem: Problem
    controls: Controls
    transfer: str | None

    def __post_init__(self) -> None:
        if self.transfer is not None:
            if self.transfer not in TRANSFER_NAMES:
                raise unknown("transfer function", self.transfer, TRANSFER_NAMES)
            if not self.follows_thesis:
                raise InputError("a transfer function goes only with the algorithm ede-vns")
        items, weights = len(self.problem.items), self.problem.weights.size
        if self.controls.method == "exact" and (
            items > MAX_EXACT_ITEMS or weights > MAX_EXACT_WEIGHTS
        ):
            most = f"{MAX_EXACT_ITEMS:,} items and {MAX_EXACT_WEIGHTS:,} weights"
            raise InputError(f"the exact method takes {most}; use auto")
        if self.follows_thesis and items > MAX_THESIS_ITEMS:
            raise InputError(f"ede-vns takes {MAX_THESIS_ITEMS:,} items; use the default algorithm")

    @property
    def follows_thesis(self) -> bool:
        algorithm = self.controls.algorithm
        return isinstance(algorithm, str) and algorithm.lower() == "ede-vns"

    def run(self, incumbent: Incumbent) -> None:
        if not len(incumbent.instance.values):
            incumbent.offer(np.zeros(0, dtype=np.bool_), "presolve")
            return
        deadline, rng = incumbent.deadline, np.random.default_rng(self.controls.seed)
        relaxation = Relaxation.of(incumbent.instance, deadline.share(LP_SHARE))
        incumbent.tighten(relaxation.bound, "lp")
        if self.controls.method == "exact":
            solve_exactly(incumbent, self._fits(incumbent), deadline)
        elif self.follows_thesis:
            share = deadline.share(THESIS_SHARE if self.controls.method == "auto" else 1)
            search_as_thesis(
                incumbent, self.transfer or "mixed", rng, self.controls.max_evals, share
            )
            if self.controls.method == "auto":
                self._prove(incumbent, relaxation, 1)
        else:
            with ThreadPoolExecutor(self.controls.threads) as pool:
                search = Evolution(
                    incumbent,
                    relaxation,
                    self.controls.algorithm,
                    rng,
                    self.controls.max_evals,
                    pool,
                    self.controls.threads,
                )
                try:
                    self._search_and_prove(search, pool)
                finally:
                    deadline.cancel()  # or the pool would wait for HiGHS

    def _search_and_prove(self, search: Evolution, pool: Executor) -> None:
        """DE first, with turns for HiGHS between its rounds, or beside them on a spare core."""
        incumbent, given = search.incumbent, 0.0
        beside: Future[None] | None = None
        for _ in search.rounds():
            share = self._turn(search) if self.controls.method == "auto" else 0.0
            if share <= given or (beside is not None and not beside.done()):
                continue
            given = share
            if self.controls.threads == 1 or self.controls.max_evals is not None:
                self._prove(incumbent, search.relaxation, share)
            else:
                search.threads -= 1
                beside = pool.submit(self._prove, incumbent, search.relaxation, share)
                beside.add_done_callback(
                    lambda _: setattr(search, "threads", self.controls.threads)
                )
        if beside is not None:
            beside.result()

    def _turn(self, search: Evolution) -> float:
        """The share of the time left that HiGHS deserves now.

        It is large once DE keeps finding the same value, since only a proof is then missing. The
        more items are open, the more repeats that takes. Otherwise HiGHS gets one short look.
        """
        incumbent = search.incumbent
        open_items = search.relaxation.undecided(incumbent.value).sum()
        settled = search.repeats >= min(1 + open_items // 30, 5)
        if self.controls.max_evals is not None:  # nodes limit the turn, and neither clock nor cores
            return LONG_TURN * (settled or incumbent.evaluations > self.controls.max_evals / 5)
        share = min((LONG_TURN if settled else SHORT_TURN) * self.controls.threads, 1)
        is_late = incumbent.deadline.elapsed > incumbent.deadline.seconds / 5
        is_enough = share * incumbent.deadline.remaining >= LEAST_SECONDS
        return share if settled or (is_late and is_enough) else 0.0

    def _prove(self, incumbent: Incumbent, relaxation: Relaxation, share: float) -> None:
        """Give HiGHS the items that the LP leaves open, now that a good value is known."""
        undecided = relaxation.undecided(incumbent.value)
        size = undecided.sum() * (len(incumbent.instance.capacities) + 1)
        if not incumbent.deadline.expired and 0 < size <= WORTH_PROVING:
            nodes = (
                None
                if self.controls.max_evals is None
                else max(self.controls.max_evals // 20, 2000)
            )
            deadline = incumbent.deadline.share(share)
            solve_exactly(
                incumbent, self._fits(incumbent), deadline, undecided=undecided, max_nodes=nodes
            )

    def _fits(self, incumbent: Incumbent) -> Callable[[Mask], bool]:
        return lambda chosen: (
            not check_selection(self.problem, incumbent.instance.selection(chosen)).faults
        )


def _checked(problem: Problem, incumbent: Incumbent, seconds: float) -> Result:
    bound = incumbent.instance.worth(incumbent.bound)
    known = {"bound_source": incumbent.bound_source, "seconds": seconds}
    if incumbent.chosen is None or incumbent.method is None:
        reason = "the exact solver found no selection in time"
        return Result(problem, "unknown", "exact", bound=bound, reason=reason, **known)
    selected = incumbent.instance.selection(incumbent.chosen)
    verdict = check_selection(problem, selected)
    if verdict.faults:
        raise RuntimeError(f"the checker refused the selection: {'; '.join(verdict.faults)}")
    uses = map(Use, problem.resources, problem.capacities, verdict.used, verdict.slack)
    return Result(
        problem,
        "optimal" if incumbent.proved else "feasible",
        incumbent.method,
        selected,
        verdict.value,
        verdict.value if incumbent.proved else bound,
        resources=list(uses),
        evaluations=incumbent.evaluations,
        history=incumbent.history,
        **known,
    )
