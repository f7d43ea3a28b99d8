"""The one loop that drives every algorithm: ask for points, evaluate them, tell.

What has an underscore here is hidden from users, but shared with `driver` and `resume`.
"""

import copy
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from .algorithm import Search, State
from .arrays import Floats
from .checkpoint import Checkpoint, Moment
from .clock import Deadline
from .controls import check_seed, checked_budget
from .errors import InputError, require_between, require_count
from .population import Population, scored
from .record import BestPoint, Record
from .registry import AlgorithmLike, resolve
from .run import Run, Stop
from .space import BoundsLike, Space

Seed = int | np.random.SeedSequence | np.random.Generator | None
Callback = Callable[[OptimizeResult], object]
Repair = Callable[[Floats, np.random.Generator], Floats]

DEFAULT_EVALS_PER_VARIABLE = 10_000

MESSAGES: dict[Stop | None, str] = {
    None: "The search is under way.",
    "target": "The target value was reached.",
    "max_evals": "The budget of evaluations was spent.",
    "time_limit": "The time limit was reached.",
    "callback": "The callback asked to stop.",
    "interrupted": "The search was interrupted.",
    "converged": "The search converged.",
}


class Optimizer:
    """A search for those who evaluate points themselves. The arguments are `minimize`'s.

    >>> optimizer = Optimizer([(-5, 5)] * 3, algorithm="jde", max_evals=1050, seed=1)
    >>> while not optimizer.done:
    ...     points = optimizer.ask()
    ...     optimizer.tell((points**2).sum(axis=1))
    >>> optimizer.result().nfev
    1050
    """

    _several_objectives = False

    def __init__(
        self,
        bounds: BoundsLike,
        algorithm: AlgorithmLike = "auto",
        *,
        integrality: ArrayLike | None = None,
        max_evals: int | None = None,
        time_limit: float | Deadline | None = None,
        target: float | None = None,
        seed: Seed = None,
        callback: Callback | None = None,
        x0: ArrayLike | None = None,
        repair: Repair | None = None,
        unique: bool = False,
        equality_tolerance: float = 1e-4,
        batch_size: int = 1,
        noisy: bool | None = None,
        revisit: bool = False,
    ) -> None:
        space = Space.of(bounds, integrality)
        deadline = Deadline.of(time_limit)
        check_seed(seed)
        require_count("batch_size", batch_size)
        require_between("equality_tolerance", equality_tolerance, 0, math.inf)
        if target is not None:
            require_between("target", target, -math.inf, math.inf)
        self._run = Run(
            space=space,
            rng=np.random.default_rng(seed),
            max_evals=checked_budget(max_evals) or _default_budget(deadline, space),
            deadline=deadline,
            open_ended=max_evals is None and target is None and deadline.seconds == math.inf,
            x0=np.empty((0, space.dimension)) if x0 is None else space.admit(x0, "x0"),
            unique=unique,
            equality_tolerance=float(equality_tolerance),
            batch_size=int(batch_size),
            noisy=noisy,
        )
        self._algorithm = resolve(algorithm)
        if self._algorithm.several_objectives != self._several_objectives:
            kind = "one objective" if self._several_objectives else "several objectives"
            entry = "minimize" if self._several_objectives else "pareto"
            raise InputError(f"algorithm {algorithm!r} is for {kind}; use it with {entry}()")
        self._seed = None if seed is None else repr(self._run.rng.bit_generator.state)
        self._revisit = revisit
        self._target = target
        self._callback = callback
        self._repair = repair
        self._has_integers = bool(space.integer.any())
        self._record = self._new_record()
        self._state: State | None = None
        self._checkpoint: Checkpoint | None = None
        self._asked = 0
        self._told: Population | None = None  # the evaluated part of the algorithm's batch
        self._wanted = np.empty((0, space.dimension))  # the rest of it
        self._search: Search[None] | None = None

    @property
    def done(self) -> bool:
        return self._run.stop is not None

    def ask(self, most: int | None = None) -> Floats:
        """The next points to evaluate, one a row. Asking again before `tell` repeats them."""
        run = self._run
        if run.stop is not None:
            raise RuntimeError(f"nothing is left to ask for. {MESSAGES[run.stop]}")
        if self._search is None:
            self._begin()
        self._asked = int(min(len(self._wanted), run.max_evals - run.nfev))
        if most is not None:
            require_count("most", most)
            self._asked = min(self._asked, most)
        points = self._wanted[: self._asked]
        return run.space.rounded(points) if self._has_integers else points.copy()

    def tell(
        self,
        values: ArrayLike,
        inequalities: ArrayLike | None = None,
        equalities: ArrayLike | None = None,
    ) -> None:
        """Report on the points last asked for, with a row of constraint values for each.

        An inequality is met at or below 0, an equality within `equality_tolerance` of 0.
        """
        if not self._asked:
            raise RuntimeError("tell() must follow ask()")
        self._take(self._asked, values, inequalities, equalities)

    def result(self) -> OptimizeResult:
        """The best answer so far."""
        return self._result(final=True)

    def _new_record(self) -> Record:
        return BestPoint()

    def _begin(self) -> None:
        self._search = self._steps()
        self._wanted = self._prepared(next(self._search))

    def _steps(self) -> Search[None]:
        run = self._run
        while run.stop is None:
            if self._state is None:
                self._state = yield from self._algorithm.start(run)
            else:
                yield from self._algorithm.step(run, self._state)
                run.nit += 1
            if self._checkpoint is not None:
                self._checkpoint.mark(self._moment())
            if self._callback is not None:
                self._call_back(self._callback)

    def _take(
        self, count: int, values: ArrayLike, g: ArrayLike | None, h: ArrayLike | None
    ) -> None:
        """Count the next points as evaluated. How a batch is split up changes nothing."""
        run = self._run
        piece = scored(
            self._wanted[:count],
            self._record.shape(np.array(values, dtype=float, order="C"), count),
            _rows(g, count, "inequalities"),
            _rows(h, count, "equalities"),
            run.equality_tolerance,
        )
        if self._checkpoint is not None:
            self._checkpoint.log(piece)
        batch = piece if self._told is None else self._told + piece
        self._asked, self._wanted = 0, self._wanted[count:]
        run.nfev += count
        if len(self._wanted):
            self._told = batch
            run.stop = self._limit_reached()
            return
        self._record.note(batch, run.nfev - len(batch))
        self._told = None
        run.stop = self._limit_reached()
        assert self._search is not None
        try:
            points = self._search.send(batch)
        except StopIteration:
            return
        if run.stop is None:
            self._wanted = self._prepared(points)

    def _prepared(self, points: Floats) -> Floats:
        if self._repair is not None:
            points = self._repair(self._run.space.rounded(points), self._run.rng)
        return np.ascontiguousarray(points, dtype=float)

    def _limit_reached(self) -> Stop | None:
        run = self._run
        if self._target is not None and self._record.reached(self._target):
            return "target"
        if run.nfev >= run.max_evals:
            return "max_evals"
        if run.deadline.expired:
            return "interrupted" if run.deadline.cancelled else "time_limit"
        return None

    def _call_back(self, callback: Callback) -> None:
        try:
            halt = callback(self._result(final=False))
        except StopIteration:
            halt = True
        if halt and self._run.stop is None:
            self._run.stop = "callback"

    def _result(self, *, final: bool) -> OptimizeResult:
        run, record = self._run, self._record
        if self._told is not None:
            record = copy.deepcopy(record)
            record.note(self._told, run.nfev - len(self._told))
        fields: dict[str, Any] = record.summary(run.space, final=final)
        message = MESSAGES[run.stop]
        if not fields["success"]:
            message += " No feasible point with a finite value was found."
        elif self._target is not None and not record.reached(self._target):
            fields["success"] = False
            message += " The target was not reached."
        return OptimizeResult(fields, nfev=run.nfev, nit=run.nit, stop=run.stop, message=message)

    def _moment(self) -> Moment:
        run = self._run
        rng = run.rng.bit_generator.state
        return Moment(self._state, self._record, rng, run.nfev, run.nit, run.stop == "converged")

    def _attach(self, checkpoint: Checkpoint) -> None:
        """Take up a checkpoint's moment, and keep the checkpoint up to date from here on."""
        run, moment = self._run, checkpoint.moment
        if moment is not None:
            self._state, self._record = moment.state, moment.record
            run.rng.bit_generator.state, run.nfev, run.nit = moment.rng, moment.nfev, moment.nit
            run.stop = "converged" if moment.converged and run.open_ended else self._limit_reached()
        self._checkpoint = checkpoint
        checkpoint.mark(self._moment())

    def _replay(self, known: Population) -> None:
        """Answer the algorithm from evaluations that were made before."""
        run = self._run
        while len(known) and not self.done:
            count = len(self.ask(len(known)))
            piece = known[:count]
            if not np.array_equal(piece.x, self._wanted[:count]):
                break
            self._take(count, piece.f, piece.g, piece.h)
            known = known[count:]
        if len(known):  # another budget led elsewhere: these still count, and may be the best
            assert self._checkpoint is not None
            self._checkpoint.log(known)
            self._record.note(known, run.nfev)
            run.nfev += len(known)
            run.stop = run.stop or self._limit_reached()


def _default_budget(deadline: Deadline, space: Space) -> float:
    timed = deadline.seconds < math.inf
    return math.inf if timed else DEFAULT_EVALS_PER_VARIABLE * max(space.dimension, 10)


def _rows(values: ArrayLike | None, count: int, name: str) -> Floats:
    if values is None:
        return np.empty((count, 0))
    rows = np.array(values, dtype=float, order="C")
    if rows.ndim not in (1, 2) or len(rows) != count:
        raise InputError(f"{name} must have a row for each of {count} points, not {rows.shape}")
    return rows if rows.ndim == 2 else rows[:, None]
