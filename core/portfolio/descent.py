"""Gradient steps: the quickest way down a smooth valley, and onto active constraints."""

from dataclasses import dataclass

from ..algorithm import Search
from ..operators.differences import smooth_variables
from ..operators.initialization import uniform_points
from ..operators.local_search import DENSE_LIMIT, local_search
from ..operators.precision import Precision
from ..operators.quasi_newton import quasi_newton
from ..population import Population
from ..run import Run
from .attempt import apart

LONGEST_STEP = 20_000
"""The most evaluations of a local search, unless 30 gradients take more."""
BOWL_GRADIENTS = 5
"""Steps that assume a round bowl find the bottom of one in this many gradients."""
LARGEST_SAMPLE = 100
"""A random descent starts from the best of at most this many points."""


@dataclass
class Polish:
    """From the best point: with forward differences until they end, then with central ones."""

    central: bool = False
    begun: bool = False
    precision: Precision | None = None

    def advance(self, run: Run, best: Population) -> Search[bool]:
        count = len(smooth_variables(run.space))
        if not (self.begun or best.g.size or best.h.size):
            self.begun = True
            allowance = BOWL_GRADIENTS * (count + 1)
            yield from descend(run, best, allowance, self.precision, bowl=True)
            return False
        gradient = count * (1 + self.central) + 2  # with its line search
        # BFGS needs a few gradients a variable to learn the curvature, and SQP some dozens more.
        allowance, began = _allowance(40 + 3 * count, gradient), run.nfev
        end = yield from descend(run, best, allowance, self.precision, central=self.central)
        if run.nfev - began > allowance - gradient:  # cut short: go on, unless it only creeps
            return not apart(run.space, best, end)
        finished, self.central = self.central, True
        return finished


@dataclass
class RandomDescent:
    """A look into another valley: a short descent from the best of some random points."""

    precision: Precision | None = None

    def advance(self, run: Run, best: Population) -> Search[bool]:
        sample = yield uniform_points(run, int(LARGEST_SAMPLE ** run.rng.random()))
        count = len(smooth_variables(run.space))
        gradients = 2 * count + (40 if best.g.size or best.h.size else 10)
        allowance = _allowance(gradients, count + 2)
        yield from descend(run, sample.fittest(1), allowance, self.precision)
        return True


def descend(
    run: Run,
    start: Population,
    max_evals: float,
    precision: Precision | None,
    *,
    central: bool = False,
    bowl: bool = False,
) -> Search[Population]:
    """Take gradient steps from an evaluated point, and return the best point that was seen.

    SciPy's solvers take twenty times as long as a cheap objective does. So they serve only where
    the compiled one cannot: with constraints, with many variables, or with batches to fill.
    With `bowl`, the steps assume that the curvature is much the same in every direction.
    """
    constrained = start.g.size or start.h.size
    if constrained or run.batch_size > 1 or len(smooth_variables(run.space)) > DENSE_LIMIT:
        method = "L-BFGS-B" if bowl else None
        return local_search(run, start, max_evals, method, central=central, precision=precision)
    return quasi_newton(run, start, max_evals, precision, central=central, bowl=bowl)


def _allowance(gradients: int, cost: int) -> int:
    return min(gradients * cost, max(LONGEST_STEP, 30 * cost))
