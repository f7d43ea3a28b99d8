"""`plan`: the public entry, which combines the searches."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from ...core.clock import Deadline
from ...core.controls import Controls
from ...core.errors import InputError, unknown
from ..problem import Problem
from ..result import Result

if TYPE_CHECKING:
    from ...core.registry import AlgorithmLike

ENCODINGS = ("decoder", "direct")


def plan(
    problem: Problem,
    *,
    method: str = "auto",
    encoding: str = "decoder",
    algorithm: "AlgorithmLike | None" = None,
    seed: int | None = None,
    time_limit: float | Deadline | None = None,
    max_evals: int | None = None,
    workers: int = 1,
    progress: Callable[[Result], object] | None = None,
) -> Result:
    """Find the cheapest plan. The search ends once that is proved; Ctrl-C returns the best so far.

    >>> from desuite.trimloss import Order, Problem, Rules
    >>> result = plan(Problem([Order(330, 8), Order(490, 14)], [2200], Rules(setup_cost=1)))
    >>> result.status, result.reels, len(result.patterns)
    ('optimal', 5, 1)

    Args:
        problem: The orders, the stock and the rules.
        method: "de" searches by DE alone, guided and bounded by an LP; "exact" uses no DE; "auto"
            combines them.
        encoding: "decoder" is the usual search. "direct" is Ali's integer model, searched by DE
            alone.
        algorithm: A name from `desuite algorithms`, or an object such as `DE(scale=0.7)`.
        seed: With `max_evals` and no time limit, the same seed gives the same plan.
        time_limit: The most seconds, not counting compilation, or a `Deadline` that can be
            cancelled.
        max_evals: The most vectors that DE decodes, on one thread.
        workers: A number of threads, or -1 for all cores.
        progress: Gets the result so far as the plan or the bound improves, from any thread.

    Returns:
        The best plan that was found, with its status and its bound. If there is no plan, the
        result's `reason` says why.

    Raises:
        InputError: An argument is out of range, or the orders need more patterns than a plan may
            have.
    """
    from ..model.instance import Instance  # numba is slow to import
    from .planner import Planner

    if encoding not in ENCODINGS:
        raise unknown("encoding", encoding, ENCODINGS)
    if encoding == "direct" and method == "exact":
        raise InputError("the direct encoding is for DE; it cannot go with the exact method")
    controls = Controls(method, algorithm, seed, time_limit, max_evals, workers)
    planner = Planner.of(controls, progress)
    if encoding == "direct":
        planner.method = "direct"
    with planner.budget.deadline.cancelled_by_interrupt():
        instance = Instance.of(problem)
        if refusal := planner.refusal(instance):
            return refusal
        solvers = planner.solvers(instance)
        solvers.run(planner.method, planner.budget)
        if planner.method in ("auto", "de"):
            solvers.simplify(planner.budget)
        return planner.result(solvers.incumbent, split=True)
