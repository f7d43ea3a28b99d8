"""One run of a study: what is to be done, doing it, and what came of it."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from ..core.algorithm import Algorithm
from ..core.allowance import Cutoff
from ..core.arrays import Floats
from ..core.clock import CLOCK, Deadline
from ..core.driver import minimize
from ..core.errors import InputError
from ..core.fronts.search import pareto
from ..datasets.suites import Problem

Key = tuple[str, str, int]
"""An algorithm's label, a problem's name and a seed."""

CURVE_POINTS = 60


@dataclass(frozen=True)
class Task:
    label: str
    algorithm: Algorithm[Any]
    problem: Problem
    budget: int
    full_budget: bool
    seed: int
    cutoff: Deadline | Cutoff | None = None
    """When to give up."""

    @property
    def key(self) -> Key:
        return self.label, self.problem.name, self.seed


@dataclass(frozen=True)
class Outcome:
    """A row of runs.csv, and the run's progress."""

    algorithm: str
    problem: str
    seed: int
    dimension: int
    official: bool
    budget: int
    evaluations: int
    evaluations_to_target: int | None
    feasible: bool
    success: bool | None
    """It is None if the problem has no target."""
    value: float | None
    error: float | None
    """The value less the optimum, or a front's IGD. It needs a feasible point and an optimum."""
    violation: float | None
    seconds: float
    curve: Floats = field(compare=False, repr=False)
    """Rows of evaluations and the best feasible value by then."""

    @property
    def key(self) -> Key:
        return self.algorithm, self.problem, self.seed


def perform(task: Task) -> Outcome | None:
    """Do a run. One that the time limit cuts short gives None, since it would mislead."""
    problem, began = task.problem, CLOCK.now()
    result = _search(task)
    if result.stop == "interrupted":
        raise KeyboardInterrupt
    if result.stop == "callback":
        return None
    return Outcome(
        algorithm=task.label,
        problem=problem.name,
        seed=task.seed,
        dimension=problem.dimension,
        official=problem.official,
        budget=task.budget,
        evaluations=int(result.nfev),
        violation=_finite(result.maxcv),
        seconds=round(CLOCK.now() - began, 4),
        **(_judge_front if problem.front else _judge_point)(problem, result),
    )


def _search(task: Task) -> OptimizeResult:
    problem, cutoff = task.problem, task.cutoff
    options = problem.arguments | {
        "algorithm": task.algorithm,
        "max_evals": task.budget,
        "seed": task.seed,
        "callback": None if cutoff is None else lambda _: not cutoff.remaining,
    }
    place = f"{task.label} on {problem.name} with seed {task.seed}"
    try:
        if problem.front:
            return pareto(**options)
        return minimize(**options, target=None if task.full_budget else problem.target)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    except Exception as error:
        error.add_note(f"in the run of {place}")
        raise


def _judge_point(problem: Problem, result: OptimizeResult) -> dict[str, Any]:
    history = result.history
    history = history[(history["violation"] == 0) & np.isfinite(history["fun"])]
    feasible, target, optimum = len(history) > 0, problem.target, problem.optimum
    hits = [] if target is None else history["nfev"][history["fun"] <= target].tolist()
    return {
        "evaluations_to_target": hits[0] if hits else None,
        "feasible": feasible,
        "success": None if target is None else bool(hits),
        "value": _finite(result.fun),
        "error": _finite(result.fun - optimum) if feasible and optimum is not None else None,
        "curve": _thinned(np.column_stack([history["nfev"], history["fun"]])),
    }


def _judge_front(problem: Problem, result: OptimizeResult) -> dict[str, Any]:
    from ..core.fronts.measures import igd

    assert problem.front is not None
    return {
        "evaluations_to_target": None,
        "feasible": bool(result.success),
        "success": None,
        "value": None,
        "error": igd(result.fun, problem.front()) if result.success else None,
        "curve": np.empty((0, 2)),
    }


def _thinned(curve: Floats) -> Floats:
    """Keep the rows that are in force at some evenly spaced moments, with the first and last."""
    if len(curve) <= CURVE_POINTS:
        return curve
    moments = np.linspace(curve[0, 0], curve[-1, 0], CURVE_POINTS)
    return curve[np.unique(np.searchsorted(curve[:, 0], moments, side="right") - 1)]


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
