"""`differential_evolution`, with SciPy's arguments, messages and result."""

import inspect
import math
import sys
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from ..arrays import Floats
from ..clock import Deadline
from ..controls import check_seed
from ..errors import InputError, require_count, unknown
from ..jit import kernel
from ..operators.generation import Updating
from ..operators.strategies import strategy_named
from ..population import Population
from ..run import Run
from ..space import BoundsLike, Space
from .algorithm import Dithered
from .polish import polished
from .problem import Problem

# Programs compare these, so they are SciPy's.
CONVERGED = "Optimization terminated successfully."
EXHAUSTED = "Maximum number of iterations has been exceeded."
HALTED = "callback function requested stop early"
RUNNING = "in progress"


def differential_evolution(
    func: Callable[..., Any],
    bounds: BoundsLike,
    args: Iterable[Any] | None = (),
    strategy: str | Callable[..., Any] = "best1bin",
    maxiter: int | None = 1000,
    popsize: int = 15,
    tol: float = 0.01,
    mutation: float | tuple[float, float] = (0.5, 1),
    recombination: float = 0.7,
    rng: Any = None,
    callback: Callable[..., Any] | None = None,
    disp: bool = False,
    polish: bool | Callable[..., Any] = True,
    init: str | ArrayLike = "latinhypercube",
    atol: float = 0,
    updating: Updating = "immediate",
    workers: Any = 1,
    constraints: Any = (),
    x0: ArrayLike | None = None,
    *,
    integrality: ArrayLike | None = None,
    vectorized: bool = False,
    seed: Any = None,
) -> OptimizeResult:
    """A drop-in for `scipy.optimize.differential_evolution`; docs/scipy.md lists what differs.

    >>> from scipy.optimize import rosen
    >>> differential_evolution(rosen, [(0, 2)] * 3, rng=1).x.round(6)
    array([1., 1., 1.])

    Args:
        func: Takes a point and `args`, and gives a number.
        bounds: A (low, high) pair for each variable, or SciPy's `Bounds`.
        args: Further arguments, which `func` gets after the point.
        strategy: One of SciPy's names or the engine's, or a function that makes a trial.
        maxiter: The most generations.
        popsize: The number of members for each variable that is not fixed.
        tol, atol: The run has converged once the standard deviation of the members' values is at
            most `atol` plus `tol` times the size of their mean.
        mutation: The scale factor, or a range from which it is drawn in each generation.
        recombination: The chance that a trial takes a value from its mutant.
        rng, seed: A seed or a random generator, under either name.
        callback: Gets ``intermediate_result``, or the best point and the convergence, after each
            generation. To stop, it returns True or raises StopIteration.
        disp: Print the best value after each generation.
        polish: Finish with a local search. It may be a function like `scipy.optimize.minimize`.
        init: "latinhypercube", "sobol", "halton", "random", or an array with a member in each row.
        updating: "immediate" lets each trial see the winners before it, and "deferred" does not.
        workers: A number of processes (-1 for all cores), a function like `map`, an executor or a
            Dask client.
        constraints: SciPy's constraint objects.
        x0: A point that takes the place of the first member.
        integrality: True for each variable that takes whole values.
        vectorized: `func` and the constraints take many points at once, one a column.

    Returns:
        SciPy's result, with `x`, `fun`, `nfev`, `nit`, `success`, `message`, `population` and
        `population_energies`. Polishing may add `jac`, and constraints add `constr` and `maxcv`.

    Raises:
        InputError: An argument is wrong. This is a kind of ValueError.
        TypeError: Both `rng` and `seed` are given.
    """
    if rng is not None and seed is not None:
        raise TypeError("differential_evolution() got multiple values for rng: give rng or seed")
    if not callable(strategy):
        strategy_named(strategy)
    require_count("popsize", popsize, 0)
    updating, vectorized = _compatible(updating, workers, vectorized)
    space = Space.of(bounds, integrality)
    problem = Problem(func, args, constraints, space, vectorized)
    watch = _Watch(problem, space, 1000 if maxiter is None else maxiter, tol, atol, callback, disp)
    algorithm = Dithered(
        strategy=strategy,
        popsize=popsize,
        scale=_scale_range(mutation),
        crossover_rate=float(recombination),
        init=init,
        updating=updating,
    )
    run = Run(
        space=space,
        rng=_generator(seed if rng is None else rng),
        max_evals=math.inf,
        deadline=Deadline(),
        open_ended=True,
        x0=np.empty((0, space.dimension)) if x0 is None else space.admit(x0, "x0"),
        unique=False,
        equality_tolerance=0.0,
    )
    with problem.using(workers):
        result = next(filter(None, map(watch, algorithm.generations(run, problem))))
        if polish and not space.integer.all():
            if local := polished(problem, space, result, polish):
                result.update(x=local.x, fun=local.fun, jac=local.get("jac"))
                result.population[0], result.population_energies[0] = local.x, local.fun
            result.update(nfev=problem.nfev, success=result.message == CONVERGED)
            _add_violations(result, problem)
    if result.get("maxcv", 0) > 0:
        result.message = f"The solution does not satisfy the constraints, MAXCV = {result.maxcv}"
    return result


@dataclass
class _Watch:
    """Reports after each generation, and decides when to stop."""

    problem: Problem
    space: Space
    maxiter: int
    tol: float
    atol: float
    callback: Callable[..., Any] | None
    disp: bool
    nit: int = -1

    def __call__(self, population: Population) -> OptimizeResult | None:
        """The result, if the run is to end with this population."""
        self.nit += 1
        spread, level = np.inf, 0.0
        if np.isfinite(population.f).all():
            spread, level = _spread_and_level(population.f)
        if self.nit and self.disp:
            print(f"differential_evolution step {self.nit}: f(x)= {population.f[0]}")  # noqa: T201
        if self.nit and self._halts(population, spread, level):
            message = HALTED
        elif self.nit and spread <= self.atol + self.tol * level:
            message = CONVERGED
        elif self.nit >= self.maxiter:
            message = EXHAUSTED
        else:
            return None
        return self._report(population, message)

    def _halts(self, population: Population, spread: float, level: float) -> bool:
        if self.callback is None:
            return False
        report, tiny = self._report(population, RUNNING), sys.float_info.epsilon
        report.convergence = self.tol / (spread / (level + tiny) + tiny)
        try:
            if set(inspect.signature(self.callback).parameters) == {"intermediate_result"}:
                return bool(self.callback(intermediate_result=report))
            return bool(self.callback(report.x, report.convergence))
        except StopIteration:
            return True

    def _report(self, population: Population, message: str) -> OptimizeResult:
        members = self.space.rounded(population.x)
        report = OptimizeResult(
            x=members[0].copy(),
            fun=population.f[0],
            nfev=self.problem.nfev,
            nit=self.nit,
            message=message,
            success=message in (CONVERGED, RUNNING),
            population=members,
            population_energies=population.f.copy(),
        )
        _add_violations(report, self.problem)
        return report


@kernel
def _spread_and_level(values: Floats) -> tuple[float, float]:
    """NumPy's own calls for these take as long as a small generation does."""
    return float(values.std()), abs(float(values.mean()))


def _add_violations(result: OptimizeResult, problem: Problem) -> None:
    if problem.constraints:
        result.constr = problem.violations(result.x)
        result.maxcv = result.constr_violation = np.concatenate(result.constr).max()
        result.success = bool(result.success and result.maxcv == 0)


def _compatible(updating: Updating, workers: Any, vectorized: bool) -> tuple[Updating, bool]:
    """SciPy lets `workers` overrule `vectorized`, and either overrule `updating`."""
    if updating not in get_args(Updating):
        raise unknown("updating", updating, get_args(Updating))
    parallel = workers != 1
    for clash, keyword, loser in [
        (parallel and updating == "immediate", "workers", "updating='immediate'"),
        (parallel and vectorized, "workers", "the 'vectorized' keyword"),
        (vectorized and not parallel and updating == "immediate", "vectorized", "updating"),
    ]:
        if clash:
            text = f"differential_evolution: the '{keyword}' keyword has overridden {loser}"
            warnings.warn(text, UserWarning, stacklevel=3)
    return "deferred" if parallel or vectorized else updating, vectorized and not parallel


def _scale_range(mutation: Any) -> tuple[float, float]:
    ends = np.ravel(np.asarray(mutation, dtype=float))
    if ends.size not in (1, 2) or not np.all((ends >= 0) & (ends < 2)):
        raise InputError(f"mutation must be a number or a (min, max) in [0, 2), not {mutation!r}")
    return ends.min(), ends.max()


def _generator(given: Any) -> np.random.Generator:
    """With none given, SciPy follows `numpy.random.seed`."""
    if given is None:
        given = np.random
    seed = given.randint(2**31, size=4) if hasattr(given, "randint") else given
    check_seed(seed)
    return np.random.default_rng(seed)
