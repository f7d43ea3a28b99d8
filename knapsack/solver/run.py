"""`solve`: the public entry. It checks the arguments, runs the methods and checks their answer."""

from collections.abc import Callable

from threadpoolctl import threadpool_limits

from ...core.clock import Deadline
from ...core.controls import DEFAULT_SECONDS, Controls
from ...core.errors import InputError, require_count, unknown
from ...core.registry import AlgorithmLike
from ..checker import Verdict, check_selection
from ..model.incumbent import Entry, Incumbent
from ..model.instance import Instance
from ..model.links import Infeasible
from ..problem import Problem
from ..result import Alternative, Progress, Result, Use
from ..search.transfer import NAMES as TRANSFER_NAMES
from .conflict import explain_infeasibility
from .schedule import follows_thesis, run_methods

MAX_EXACT_ITEMS, MAX_EXACT_WEIGHTS = 50_000, 1_000_000
MAX_THESIS_ITEMS = 20_000
MAX_ALTERNATIVES = 1_000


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
    alternatives: int = 0,
) -> Result:
    """Find the most valuable selection. Ctrl-C returns the best so far.

    Args:
        problem: The items, capacities and rules.
        method: "de" or "exact" alone, or "auto" for both.
        algorithm: One of the engine's algorithms, in place of the tuned DE. "ede-vns" is the
            whole method of Paldrak's thesis.
        transfer: The transfer function of "ede-vns".
        seed: With `max_evals` and no time limit, it makes the run repeatable.
        time_limit: The seconds for all solving; 10 if `max_evals` is not given either.
        max_evals: The most trials that DE evaluates.
        workers: The number of threads, or -1 for all cores.
        progress: This is called, from any thread, when the selection or the bound improves.
        alternatives: How many of the next best different selections to find as well.

    Returns:
        The selection with its value, a bound and a status. If no selection keeps the rules, the
        result names a few that conflict.

    Raises:
        InputError: An argument is wrong, the problem is too large for the method, or nothing
            limits the copies of a valuable item.
    """
    controls = Controls(method, algorithm, seed, time_limit, max_evals, workers)
    _check_options(problem, controls, transfer, alternatives)
    deadline = controls.start(DEFAULT_SECONDS)
    with deadline.cancelled_by_interrupt(), threadpool_limits(1):
        try:
            instance = Instance.of(problem, spare=alternatives)
        except Infeasible:
            return _infeasible(problem, deadline, "presolve", 0)
        incumbent = Incumbent(instance, deadline, 1 + alternatives, progress)
        prices = run_methods(incumbent, controls, transfer)
        if incumbent.proved and not incumbent.entries:
            return _infeasible(problem, deadline, incumbent.bound_source, incumbent.evaluations)
    return _result(incumbent, controls, instance.resource_prices(prices), deadline.elapsed)


def _check_options(
    problem: Problem, controls: Controls, transfer: str | None, alternatives: int
) -> None:
    require_count("the number of alternatives", alternatives, 0)
    if alternatives > MAX_ALTERNATIVES:
        raise InputError(f"at most {MAX_ALTERNATIVES:,} alternatives can be listed")
    if transfer is not None:
        if transfer not in TRANSFER_NAMES:
            raise unknown("transfer function", transfer, TRANSFER_NAMES)
        if not follows_thesis(controls):
            raise InputError("a transfer function goes only with the algorithm ede-vns")
    items, weights = len(problem.items), problem.weights.size
    if controls.method == "exact" and (items > MAX_EXACT_ITEMS or weights > MAX_EXACT_WEIGHTS):
        most = f"{MAX_EXACT_ITEMS:,} items and {MAX_EXACT_WEIGHTS:,} weights"
        raise InputError(f"the exact method takes at most {most}; use auto")
    if follows_thesis(controls):
        if items > MAX_THESIS_ITEMS:
            raise InputError(
                f"ede-vns takes at most {MAX_THESIS_ITEMS:,} items; use the default algorithm"
            )
        if problem.rules or problem.has_copies:
            raise InputError("ede-vns takes no copies and no rules; use the default algorithm")


def _infeasible(problem: Problem, deadline: Deadline, source: str, evaluations: int) -> Result:
    reason, conflict = explain_infeasibility(problem, deadline)
    return Result(
        problem,
        "infeasible",
        "presolve" if source == "presolve" else "exact",
        evaluations=evaluations,
        seconds=deadline.elapsed,
        reason=reason,
        conflict=conflict,
    )


def _result(
    incumbent: Incumbent, controls: Controls, prices: list[float], seconds: float
) -> Result:
    instance, problem = incumbent.instance, incumbent.instance.problem
    bound = instance.worth(incumbent.ceiling)
    known = {
        "bound_source": incumbent.bound_source,
        "evaluations": incumbent.evaluations,
        "seconds": seconds,
    }
    if not incumbent.entries:
        reason = "no selection that keeps the rules was found in time, but there may be one"
        method = "exact" if controls.method == "exact" else "de"
        return Result(problem, "unknown", method, bound=bound, reason=reason, **known)
    (best, verdict), *others = (_checked(incumbent, entry) for entry in incumbent.entries)
    return Result(
        problem,
        "optimal" if best.proved else "feasible",
        best.method,
        best.selected,
        best.value,
        best.value if best.proved else bound,
        resources=list(
            map(Use, problem.resources, problem.capacities, verdict.used, verdict.slack)
        ),
        history=incumbent.history,
        counts=best.counts,
        alternatives=[each for each, _ in others],
        alternatives_proved=incumbent.proved if incumbent.places > 1 else None,
        prices=prices,
        **known,
    )


def _checked(incumbent: Incumbent, entry: Entry) -> tuple[Alternative, Verdict]:
    problem = incumbent.instance.problem
    selected, counts = incumbent.instance.selection(entry.x)
    verdict = check_selection(problem, selected, counts)
    if verdict.faults:
        raise RuntimeError(f"the checker refused the selection: {'; '.join(verdict.faults)}")
    names, proved = [problem.items[item] for item in selected], incumbent.is_unbeaten(entry)
    return Alternative(selected, counts, names, verdict.value, entry.method, proved), verdict
