"""`minimize`: the loop, fed by a function."""

from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from .arrays import Floats
from .clock import Deadline
from .domain.coding import Coding, Repair, VariablesLike
from .domain.feasible import PullBack, anchors_among
from .errors import InputError
from .feeding import Feeder, Watch
from .files import StrPath
from .loop import Callback
from .objective import Constraints, Objective
from .optimizer import Optimizer, Seed
from .registry import AlgorithmLike
from .workers.evaluators import WorkersLike

ANCHOR_SAMPLE = 256
"""So many random points are tried as anchors for `keep_feasible`, before one is searched for."""
ANCHOR_EFFORT = 200
"""That search goes on for so many tries a variable, to get well inside the region."""


def minimize(
    fun: Callable[..., Any],
    bounds: VariablesLike,
    algorithm: AlgorithmLike = "auto",
    *,
    args: Any = (),
    constraints: Constraints = (),
    integrality: ArrayLike | None = None,
    maximize: bool = False,
    max_evals: int | None = None,
    time_limit: float | Deadline | None = None,
    target: float | None = None,
    seed: Seed = None,
    vectorized: bool = False,
    workers: WorkersLike = 1,
    batch_size: int = 1,
    eval_timeout: float | None = None,
    noisy: bool | None = None,
    callback: Callback | None = None,
    checkpoint: StrPath | None = None,
    log: StrPath | None = None,
    warm_start: StrPath | None = None,
    x0: Any = None,
    repair: Repair | None = None,
    unique: bool = False,
    revisit: bool = False,
    equality_tolerance: float = 1e-4,
) -> OptimizeResult:
    """Find the point inside `bounds` where `fun` is least.

    >>> result = minimize(lambda x: (x[0] - 1) ** 2, [(-5, 5)], target=1e-12, seed=1)
    >>> result.x.round(3), result.stop
    (array([1.]), 'target')

    Args:
        fun: Takes a point and gives a number, or `Scores` with constraint values too. NaN loses
            to every number. It may raise `Failure` to say that a point has no value.
        bounds: A (low, high) pair for each variable, or SciPy's `Bounds`; then a point is an
            array. Or a dictionary of `Real`, `Integer` and `Choice` by name; then a point is a
            dictionary. No function is ever called outside the bounds.
        algorithm: A name from `desuite algorithms`, or an object such as `DE(scale=0.7)`.
        args: Further arguments, which `fun` gets after the point.
        constraints: SciPy's constraint objects. `fun` is never called where an inequality with
            `keep_feasible` is violated.
        integrality: True for each variable that takes whole values. Bounds (0, 1) make it binary.
        maximize: Seek the greatest value. A `target` is then met at or above it.
        max_evals: The most evaluations. With no time limit either, 10,000 a variable and at
            least 100,000.
        time_limit: The most seconds, not counting compilation.
        target: Stop once a feasible value is at or below this.
        seed: The same seed gives the same result, unless the time limit ends the run.
        vectorized: `fun` and nonlinear constraints take many points at once, one a row, or a
            dictionary with an array for each name.
        workers: A number of processes (-1 for all cores), an executor, a Dask client, or a
            function like `map`. An evaluation that kills its process fails, and the run goes on.
        batch_size: How many points can be evaluated at once, for an algorithm that can choose.
        eval_timeout: The seconds after which an evaluation is killed, and fails. With any value,
            `math.inf` too, even one worker is a process of its own.
        noisy: Whether a point's value varies between evaluations. If so, the result is an
            estimate, with a `standard_error`. With None, `auto` repeats one point to find out.
        callback: Gets the result so far after each generation. To stop, it returns True or
            raises StopIteration.
        checkpoint: A file that the run is saved to as it goes, and resumed from if it exists.
        log: A CSV file to which each evaluation is appended as it ends.
        warm_start: An earlier log, whose best points start the search.
        x0: A point, or several, for the first population.
        repair: ``repair(points, rng)`` gives the points to evaluate and keep in their place.
        unique: Keep a trial out of a population that already holds that point.
        revisit: Let a point of a whole-number space be evaluated again. It is quicker if `fun`
            costs only microseconds.
        equality_tolerance: How far an equality constraint may miss and still be met.

    Returns:
        `x`, `fun`, `nfev`, `nit`, `maxcv` (the largest constraint violation), `success` (the
        point is feasible and meets the target, if there is one), `stop` and `message` (why the
        run ended), `history` (`nfev`, `fun` and `violation` at each improvement), `failures`,
        `last_failure`, and `checks` (the calls, besides `nfev`, that confirmed saved values).
        With named variables, `params` is the best point by name.
        Ctrl-C returns the best point so far, with `stop` "interrupted".

    Raises:
        InputError: An argument is wrong, or the checkpoint is damaged or another problem's.
            Any exception of `fun` other than `Failure` is passed on.
    """
    return drive(Optimizer, **locals())


def drive(
    kind: Callable[..., Optimizer],
    /,
    fun: Callable[..., Any],
    bounds: VariablesLike,
    *,
    args: Any = (),
    constraints: Constraints = (),
    vectorized: bool = False,
    workers: WorkersLike = 1,
    eval_timeout: float | None = None,
    by_name: bool = True,
    watch: Watch | None = None,
    punctual: bool = False,
    **options: Any,
) -> OptimizeResult:
    """Make an optimizer of this `kind` with these `options`, and feed it until it is done.

    Without `by_name`, functions get arrays even if the variables have names. `watch` gets the
    optimizer whenever evaluations have been counted. If the run is `punctual`, its time limit
    abandons the evaluations that are under way, once there is an answer.
    """
    if eval_timeout is not None and not (
        isinstance(eval_timeout, Real) and float(eval_timeout) > 0
    ):
        raise InputError(f"eval_timeout must be a number of seconds above 0, not {eval_timeout!r}")
    coding = Coding.of(bounds, options.pop("integrality", None))
    variables = coding.variables if by_name else None
    objective = Objective(fun, constraints, vectorized=vectorized, args=args, variables=variables)
    if objective.guarded:
        options["repair"] = _keeping_feasible(objective, coding, options)
    optimizer = kind(coding, **options, picklable=False, _driven=True)
    return Feeder(optimizer, objective, watch).run(workers, eval_timeout, punctual=punctual)


def _keeping_feasible(objective: Objective, coding: Coding, options: dict[str, Any]) -> Repair:
    """Return the user's repair, followed by one that obeys `keep_feasible`.

    The anchors have a seed of their own, so that a resumed run finds the same ones.
    """
    space, rng = coding.space, np.random.default_rng(0)
    sample = space.clip(rng.uniform(space.low, space.high, (ANCHOR_SAMPLE, space.dimension)))
    if options.get("x0") is not None:
        sample = np.vstack([coding.admit(options["x0"], "x0"), sample])
    sample = coding.decoded(sample)
    anchors = anchors_among(sample, objective.excess(sample))
    if not len(anchors):
        anchors = _searched_anchor(objective, coding)
    pull_back, repair = PullBack(coding.box, objective.excess, anchors), options.get("repair")
    return lambda points, rng: pull_back(points if repair is None else repair(points, rng))


def _searched_anchor(objective: Objective, coding: Coding) -> Floats:
    effort = ANCHOR_EFFORT * coding.space.dimension
    found = drive(
        Optimizer,
        objective.excess,
        coding,
        vectorized=True,
        by_name=False,
        callback=lambda best: best.fun <= 0 and best.nfev >= effort,
        revisit=True,
        seed=0,
    )
    if found.stop == "interrupted":
        raise KeyboardInterrupt
    if not found.fun <= 0:
        raise InputError(
            f"no point was found that meets the constraints with keep_feasible (the nearest "
            f"misses by {found.fun:.3g}); if there is one, give it as x0"
        )
    return found.x[None]
