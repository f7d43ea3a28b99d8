"""The one loop that drives every algorithm. It alone counts evaluations and ends a run.

What has an underscore here is hidden from users, but shared with the layers around the loop.
"""

import copy
import math
from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from .algorithm import Algorithm, Search, State
from .arrays import Floats, Ints
from .batch import STRAY, Batch, is_valueless, shape_of, valueless
from .domain.coding import Repair
from .domain.memory import Memory
from .errors import InputError
from .estimate import averaged, estimated, is_interim_due, is_last, measure_further
from .population import Population, scored
from .record import BestPoint, Record
from .run import Run, Stop
from .saving.journal import Conditions, Journal, Moment, Told

Callback = Callable[[OptimizeResult], object]

MESSAGES: dict[Stop | None, str] = {
    None: "The search is under way.",
    "target": "The target value was reached.",
    "max_evals": "The budget of evaluations was spent.",
    "time_limit": "The time limit was reached.",
    "callback": "The callback asked to stop.",
    "interrupted": "The search was interrupted.",
    "converged": "The search converged.",
}
USED_UP = "Every point of the space was evaluated."
AVERAGED = " The objective is noisy, so the value is the mean of {} fresh evaluations."
LUCKY = " The objective is noisy, and the value is only the luckiest that was seen."


class Loop:
    """Runs an algorithm from batch to batch. Its points are encoded, and its values minimised."""

    def __init__(
        self,
        run: Run,
        algorithm: Algorithm[Any],
        record: Record,
        *,
        target: float | None,
        callback: Callback | None,
        repair: Repair | None,
        shares_rng: bool,
    ) -> None:
        self._run = run
        self._algorithm = algorithm
        self._record = record
        self._target = target
        self._callback = callback
        self._repair = repair
        self._shares_rng = shares_rng
        self._memory: Memory | None = None
        self._journal: Journal | None = None
        self._replayed: deque[Conditions] = deque()
        self._shape: object = None
        self._failures = 0
        self._last_failure = ""
        self._state: State | None = None
        self._search: Search[None] | None = None
        self._wanted = np.empty((0, run.space.dimension))
        self._batch: Batch | None = None
        """It is made only if `_wanted` comes back in parts."""

    @property
    def done(self) -> bool:
        """Whether the run has ended, so that nothing is left to ask for."""
        return self._run.stop is not None

    def _due(self) -> tuple[Ints | None, Floats]:
        """Return the rows and points that are still to be evaluated. None is the whole batch."""
        if self._search is None:
            self._begin()
        left = self._run.max_evals - self._run.nfev
        if self._batch is None and left >= len(self._wanted):
            return None, self._wanted
        rows = self._parts().open_rows()[: int(max(min(left, len(self._wanted)), 0))]
        return rows, self._wanted.take(rows, axis=0)

    def _scored(self, x: Floats, f: Floats, g: ArrayLike | None, h: ArrayLike | None) -> Population:
        count = len(x)
        return scored(
            x,
            self._record.shape(f, count),
            _constraint_rows(g, count, "inequalities"),
            _constraint_rows(h, count, "equalities"),
            self._run.equality_tolerance,
        )

    def _accept(
        self, rows: Ints | None, part: Population, seconds: Floats | None = None, failure: str = ""
    ) -> None:
        """Count points as evaluated. The order in which a batch comes back changes nothing."""
        run, count = self._run, len(part.x)
        usual = shape_of(part) == self._shape or self._learn_shape(part)
        if failure:
            self._failures, self._last_failure = self._failures + count, failure
        if self._journal is not None:
            told = Told(rows, part.copy(), self._failures, self._last_failure)
            self._journal.add(told, seconds, failure)
        run.nfev += count
        if rows is None and usual:
            self._advance(part)
        elif rows is not None and rows[0] == STRAY:
            if not is_valueless(part):
                self._record.note(part, run.nfev - count)
            run.stop = run.stop or self._limit_reached()
        else:
            self._gather(np.arange(count) if rows is None else rows, part)

    def _gather(self, rows: Ints, part: Population) -> None:
        run, batch = self._run, self._parts()
        batch.add(rows, part)
        if batch.missing:
            run.stop = run.stop or self._limit_reached()
        elif run.blank is None and self._failures:
            # Nothing has worked yet, so there is nothing to learn from: the algorithm starts anew.
            if self._memory is not None:
                self._memory.add(valueless(batch.points), valued=False)
            run.stop = run.stop or self._limit_reached()
            self._begin()
        else:
            run.blank = part[:0] if run.blank is None else run.blank
            self._advance(batch.evaluated(run.blank))

    def _advance(self, evaluated: Population) -> None:
        """Give the algorithm its batch, and let it go on to the next."""
        run = self._run
        self._batch = None
        self._record.note(evaluated, run.nfev - len(evaluated.x))
        run.stop = run.stop or self._limit_reached()
        if run.max_evals == math.inf or self._shares_rng or self._replayed:
            self._settle_conditions()
        assert self._search is not None
        try:
            self._wanted = np.ascontiguousarray(self._search.send(evaluated), dtype=float)
        except StopIteration:
            self._wanted = self._wanted[:0]

    def _begin(self) -> None:
        self._turn_page()
        search = self._steps()
        if self._repair is not None:
            search = _repaired(search, self._repair, self._run)
        if self._memory is not None:
            search = self._memory.around(search, self._repair)
        self._search, self._batch = search, None
        self._wanted = np.ascontiguousarray(next(search, self._wanted[:0]), dtype=float)

    def _steps(self) -> Search[None]:
        run = self._run
        while run.stop is None:
            if self._state is None:
                self._state = yield from self._algorithm.start(run)
            elif run.noisy and isinstance(self._record, BestPoint):
                yield from self._noisy_step(self._state, self._record)
                run.nit += 1
            else:
                yield from self._algorithm.step(run, self._state)
                run.nit += 1
            if self._journal is not None and self._journal.wants_new_page():
                self._turn_page()
            if self._callback is not None:
                self._call_back(self._callback)

    def _noisy_step(self, state: State, record: BestPoint) -> Search[None]:
        run, algorithm, estimate = self._run, self._algorithm, record.estimate
        watched = self._target is not None or run.max_evals == math.inf
        if not is_last(run, len(state.population)):
            yield from algorithm.step(run, state)
        elif estimate is not None and estimate.last:
            return (yield from measure_further(run, estimate))
        last, converged = is_last(run, len(state.population)), run.stop == "converged"
        if run.stop in (None, "converged") and (
            last or (watched and is_interim_due(run, estimate))
        ):
            run.stop = None
            record.estimate = yield from estimated(run, algorithm.finalists(run, state), last=last)
            run.stop = self._limit_reached() or ("converged" if converged else None)

    def _answer(self) -> Record:
        """Return the record, or under noise one of the estimate, which may still be empty."""
        record = self._record
        if not (self._run.noisy and isinstance(record, BestPoint)):
            return record
        answer = BestPoint()
        if record.estimate is not None:
            answer.note(averaged(self._run, record.estimate.repeats), 0)
        answer.history = record.history
        return answer

    def _parts(self) -> Batch:
        if self._batch is None:
            self._batch = Batch(self._wanted)
        return self._batch

    def _learn_shape(self, part: Population) -> bool:
        """Return whether points have the problem's columns, which the first with values settle."""
        run = self._run
        if run.blank is None and not is_valueless(part):
            run.blank = part[:0]
        if (blank := run.blank) is None:
            return False
        self._shape = shape_of(blank)
        if shape_of(part) != self._shape and not is_valueless(part):
            raise InputError(
                f"a point came with {_counted(part)}, but earlier ones with {_counted(blank)}; "
                "a point that has no values must be reported as a failure"
            )
        return shape_of(part) == self._shape

    def _settle_conditions(self) -> None:
        """Fix what the algorithm will see of the world outside, so that a replay can repeat it."""
        run, generator = self._run, self._run.rng.bit_generator
        if self._replayed:
            run.time_share, state = self._replayed.popleft()
            generator.state = state or generator.state
        else:
            run.time_share = min(run.deadline.elapsed / max(run.deadline.seconds, 1e-9), 1.0)
            state = generator.state if self._shares_rng and self._journal is not None else None
        if self._journal is not None and self._journal.page is not None:
            self._journal.page.conditions.append((run.time_share, state))

    def _turn_page(self) -> None:
        if self._journal is None:
            return
        run, memory = self._run, self._memory
        moment = Moment(
            self._state,
            self._record,
            run.rng.bit_generator.state,
            run.nfev,
            run.nit,
            converged=run.stop == "converged",
            noisy=run.noisy,
            time_share=run.time_share,
            blank=run.blank,
            swept=0 if memory is None else memory.swept,
        )
        self._journal.turn_page(moment, len(memory or ()), self._failures, self._last_failure)

    def _limit_reached(self) -> Stop | None:
        run = self._run
        if self._target is not None and self._answer().reached(self._target):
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
        run, record, batch = self._run, self._record, self._batch
        if batch is not None and batch.missing < len(batch.points) and run.blank is not None:
            record, evaluated = copy.deepcopy(record), batch.evaluated(run.blank)
            record.note(evaluated, run.nfev - len(evaluated))
        estimate = record.estimate if run.noisy and isinstance(record, BestPoint) else None
        record = record if estimate is None else self._answer()
        fields: dict[str, Any] = record.summary(run.space, final=final)
        used_up = run.stop == "converged" and self._memory is not None and self._memory.used_up
        message = USED_UP if used_up else MESSAGES[run.stop]
        if not fields["success"]:
            message += " No feasible point with a finite value was found."
        elif self._target is not None and not record.reached(self._target):
            fields["success"] = False
            message += " The target was not reached."
        if run.noisy and isinstance(record, BestPoint):
            fields["standard_error"] = math.inf if estimate is None else estimate.error
            message += LUCKY if estimate is None else AVERAGED.format(len(estimate.repeats))
        fields.update(failures=self._failures, last_failure=self._last_failure)
        return OptimizeResult(fields, nfev=run.nfev, nit=run.nit, stop=run.stop, message=message)


def _repaired(search: Search[None], repair: Repair, run: Run) -> Search[None]:
    try:
        points = next(search)
        while run.stop is None:
            points = search.send((yield repair(points, run.rng)))
    except StopIteration:
        return


def _constraint_rows(values: ArrayLike | None, count: int, name: str) -> Floats:
    if values is None:
        return np.empty((count, 0))
    rows = np.array(values, dtype=float, order="C")
    if rows.ndim not in (1, 2) or len(rows) != count:
        raise InputError(f"{name} must have a row for each of {count} points, not {rows.shape}")
    return rows if rows.ndim == 2 else rows[:, None]


def _counted(points: Population) -> str:
    values, inequalities, equalities = map(math.prod, shape_of(points))
    return f"{values} objective, {inequalities} inequality and {equalities} equality values"
