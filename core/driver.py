"""`minimize`: the loop, fed by a function."""

from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from .arrays import Floats
from .clock import Deadline
from .evaluation import Here, OnWorkers
from .files import StrPath
from .objective import Constraints, Objective
from .optimizer import Callback, Optimizer, Repair, Seed
from .parallel import Workers, executor_for, width_of
from .registry import AlgorithmLike
from .resume import resume
from .space import BoundsLike


def minimize(
    fun: Callable[[Floats], Any],
    bounds: BoundsLike,
    algorithm: AlgorithmLike = "auto",
    *,
    constraints: Constraints = (),
    integrality: ArrayLike | None = None,
    max_evals: int | None = None,
    time_limit: float | Deadline | None = None,
    target: float | None = None,
    seed: Seed = None,
    vectorized: bool = False,
    workers: Workers = 1,
    callback: Callback | None = None,
    checkpoint: StrPath | None = None,
    x0: ArrayLike | None = None,
    repair: Repair | None = None,
    unique: bool = False,
    equality_tolerance: float = 1e-4,
    batch_size: int = 1,
    noisy: bool | None = None,
    revisit: bool = False,
) -> OptimizeResult:
    """Find the point inside `bounds` where `fun` is least.

    >>> result = minimize(lambda x: (x[0] - 1) ** 2, [(-5, 5)], target=1e-12, seed=1)
    >>> result.x.round(3), result.stop
    (array([1.]), 'target')

    Args:
        fun: Takes a point and gives a number. NaN loses to every number.
        bounds: A (low, high) pair for each variable, or SciPy's `Bounds`. No function is ever
            called outside them.
        algorithm: A name from `desuite algorithms`, or an object such as `DE(scale=0.7)`.
        constraints: SciPy's constraint objects.
        integrality: True for each variable that takes whole values. Bounds (0, 1) make it binary.
        max_evals: The most evaluations. With no time limit either, 10,000 a variable and at
            least 100,000.
        time_limit: The most seconds, not counting compilation.
        target: Stop once a feasible value is at or below this.
        seed: The same seed gives the same result, unless the time limit ends the run.
        vectorized: `fun` and nonlinear constraints take many points at once, one a row.
        workers: A number of processes (-1 for all cores), an executor or a Dask client.
        callback: Gets the result so far after each generation. To stop, it returns True or
            raises StopIteration.
        checkpoint: A file that the run is saved to as it goes, and resumed from if it exists.
        x0: A point, or rows of points, for the first population.
        repair: ``repair(points, rng)`` gives the points to evaluate and keep in their place.
        unique: Keep a trial out of a population that already holds that point.
        equality_tolerance: How far an equality constraint may miss and still be met.

    Returns:
        `x`, `fun`, `nfev`, `nit`, `maxcv` (the largest constraint violation), `success` (the
        point is feasible and meets the target, if there is one), `stop` and `message` (why the
        run ended), and `history` (`nfev`, `fun` and `violation` at each improvement).
        Ctrl-C returns the best point so far, with `stop` "interrupted".
    """
    objective = Objective(fun, constraints, vectorized=vectorized)
    optimizer = Optimizer(
        bounds,
        algorithm,
        integrality=integrality,
        max_evals=max_evals,
        time_limit=time_limit,
        target=target,
        seed=seed,
        callback=callback,
        x0=x0,
        repair=repair,
        unique=unique,
        equality_tolerance=equality_tolerance,
        batch_size=batch_size,
        noisy=noisy,
        revisit=revisit,
    )
    return drive(optimizer, objective, workers, checkpoint)


def drive(
    optimizer: Optimizer, objective: Objective, workers: Workers, checkpoint: StrPath | None
) -> OptimizeResult:
    """Evaluate what the optimizer asks for until it is done."""
    saved = None if checkpoint is None else resume(optimizer, objective, checkpoint)

    def deliver(outputs: list[Any], count: int) -> bool:
        optimizer._take(count, *objective.gather(outputs, count))
        if saved is not None:
            saved.save_if_due()
        return not optimizer.done

    try:
        with executor_for(workers) as executor:
            if executor is None:
                evaluate = Here(objective.call, objective.vectorized)
            else:
                width = width_of(workers)
                evaluate = OnWorkers(objective.call, objective.vectorized, executor, width)
            while not optimizer.done:
                evaluate(optimizer.ask(), deliver)
    except (KeyboardInterrupt, SystemError) as error:
        if not _is_interrupt(error):
            raise
        optimizer._run.stop = "interrupted"
    finally:
        if saved is not None and optimizer._run.nfev:
            saved.save()
    return optimizer.result()


def _is_interrupt(error: BaseException | None) -> bool:
    """Ctrl-C inside a kernel arrives as the cause of a SystemError."""
    while isinstance(error, SystemError):
        error = error.__cause__
    return isinstance(error, KeyboardInterrupt)
