"""`pareto`: the loop, fed by a function of several objectives."""

from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from ..clock import Deadline
from ..domain.coding import Repair, VariablesLike
from ..driver import drive
from ..errors import require_count
from ..files import StrPath
from ..loop import Callback
from ..objective import Constraints
from ..operators.crowding import least_crowded
from ..operators.dominance import undominated
from ..optimizer import Optimizer, Seed
from ..population import Population
from ..record import Record
from ..registry import AlgorithmLike
from ..saving.journal import Moment, Since
from ..saving.resumable import MOST_LEADERS
from ..workers.evaluators import WorkersLike
from .record import Front


class ParetoOptimizer(Optimizer):
    """This is `Optimizer` for several objectives: `tell` takes a row of values for each point.

    Its result is that of `pareto`.

    Args:
        bounds, algorithm, front_size: As for `pareto`.
        options: The keywords of `Optimizer`, except `maximize`, `target` and `unique`.

    Raises:
        InputError: An argument is wrong, or the checkpoint is damaged or another problem's.
    """

    _several_objectives = True

    def __init__(
        self,
        bounds: VariablesLike,
        algorithm: AlgorithmLike = "mo-sde",
        *,
        front_size: int = 100,
        **options: Any,
    ) -> None:
        require_count("front_size", front_size)
        self._front_size = int(front_size)
        super().__init__(bounds, algorithm, target=None, unique=False, **options)

    def _new_record(self) -> Record:
        return Front(self._front_size)

    def _best_first(self, points: Population) -> Population:
        front = undominated(points)
        if len(front) > MOST_LEADERS:
            front = front[least_crowded(front.f, MOST_LEADERS, one_by_one=True)] + front
        return front + points

    def _take_up(self, moment: Moment, past: Since) -> None:
        """A resumed run may ask for a front of another size."""
        if isinstance(moment.record, Front):
            moment.record.size = self._front_size
        super()._take_up(moment, past)


def pareto(
    fun: Callable[..., Any],
    bounds: VariablesLike,
    algorithm: AlgorithmLike = "mo-sde",
    *,
    front_size: int = 100,
    args: Any = (),
    constraints: Constraints = (),
    integrality: ArrayLike | None = None,
    max_evals: int | None = None,
    time_limit: float | Deadline | None = None,
    seed: Seed = None,
    vectorized: bool = False,
    workers: WorkersLike = 1,
    eval_timeout: float | None = None,
    noisy: bool | None = None,
    callback: Callback | None = None,
    checkpoint: StrPath | None = None,
    log: StrPath | None = None,
    warm_start: StrPath | None = None,
    x0: Any = None,
    repair: Repair | None = None,
    revisit: bool = False,
    equality_tolerance: float = 1e-4,
) -> OptimizeResult:
    """Find the points inside `bounds` where no objective can fall unless another rises.

    >>> front = pareto(lambda x: (x[0], (x[0] - 2) ** 2), [(0, 5)], max_evals=2000, seed=1)
    >>> front.fun.shape, front.x[[0, -1]].round(1).ravel()
    ((100, 2), array([0., 2.]))

    Args:
        fun: Takes a point and gives two or more numbers, all to be minimised; if `vectorized`,
            a row of them for each row. A point with a NaN or infinite value is left out.
        bounds: As for `minimize`.
        algorithm: "mo-sde", or an object such as `MOSDE(crossover_rate=0.9)`.
        front_size: The most points to return. They are chosen to lie evenly along the front.
        args, constraints, integrality, max_evals, time_limit, seed, vectorized: As for `minimize`.
        workers, eval_timeout, noisy, checkpoint, log, warm_start, x0: As for `minimize`.
        repair, revisit, equality_tolerance: As for `minimize`.
        callback: It gets the front so far after each generation, and stops the run by returning
            True.

    Returns:
        `x` and `fun` with a row for each point, in order of the first objective; `nfev`, `nit`,
        `maxcv`, `stop`, `message` and `failures`; and `success`, which says that they are feasible.
        If none was, the points are those of least violation. With named variables, `params` has
        a dictionary for each point.

    Raises:
        InputError: An argument is wrong, or the checkpoint is damaged or another problem's.
    """
    return drive(ParetoOptimizer, **locals())
