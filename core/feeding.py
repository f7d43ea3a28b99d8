"""Feeding an optimizer with a function's values, until the run is done."""

import math
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor
from contextlib import contextmanager, nullcontext
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from . import system
from .arrays import Floats, Ints
from .batch import valueless
from .compiled import Compiled
from .domain.scores import Failure
from .objective import Objective
from .optimizer import Optimizer
from .parallel import width_of
from .population import Population, unconstrained
from .saving.keeper import LEAST_PAUSE
from .saving.witnesses import confirm, witnesses_among
from .workers.evaluators import WorkersLike, evaluator_for, stays_here
from .workers.here import Here
from .workers.idleness import Idleness
from .workers.outcomes import PIECE_SECONDS, Evaluator, Outcome, outputs_of
from .workers.overtime import Overtime, cut_short

Watch = Callable[[Optimizer], object]

_FLOATS = frozenset({float, np.float64})


class Feeder:
    """Evaluates what an optimizer asks for. `watch` is called whenever evaluations are counted."""

    def __init__(self, optimizer: Optimizer, objective: Objective, watch: Watch | None) -> None:
        self._optimizer = optimizer
        self._objective = objective
        self._watch = watch
        self._keeper = optimizer._keeper
        several = optimizer._several_objectives
        self._plain = not (objective.constrained or several)
        """A point has one value, unless the objective gives `Scores`."""
        self._confirmed = False
        self._checks = 0
        self._singly = False
        """A vectorised call failed, so the points of this batch are tried one by one."""
        self._errors: list[BaseException] = []
        """What went wrong in the thread that saves."""

    def run(self, workers: WorkersLike, timeout: float | None, *, punctual: bool) -> OptimizeResult:
        optimizer, run = self._optimizer, self._optimizer._run
        on_time = cut_short(run.deadline, lambda: self._confirmed and run.nfev > 0)
        try:
            with on_time if punctual else nullcontext():
                self._feed_through_crashes(workers, timeout)
        except (KeyboardInterrupt, SystemError) as error:
            cause = _cause(error)
            if not isinstance(cause, KeyboardInterrupt):
                raise
            if not self._confirmed and run.nfev:
                raise KeyboardInterrupt from None  # The saved answer may be another problem's.
            run.stop = (run.stop or "time_limit") if isinstance(cause, Overtime) else "interrupted"
        finally:
            if self._keeper is not None and self._confirmed and run.nfev:
                self._keeper.save()
            system.dismiss_guard()
        result = optimizer.result()
        result.checks = self._checks
        return result

    def _feed_through_crashes(self, workers: WorkersLike, timeout: float | None) -> None:
        try:
            self._feed(workers, timeout)
        except BrokenExecutor:
            if not isinstance(workers, Executor):
                raise
            message = "a process of the executor died; the run goes on in processes of its own"
            warnings.warn(message, stacklevel=2)
            self._feed(width_of(workers), math.inf if timeout is None else timeout)

    def _feed(self, workers: WorkersLike, timeout: float | None) -> None:
        optimizer, objective, run = self._optimizer, self._objective, self._optimizer._run
        if self._keeper is None and optimizer._earlier is None and stays_here(workers, timeout):
            self._confirmed = True
            if objective.compiled is not None and not optimizer._several_objectives:
                self._feed_compiled(objective.compiled)
            self._feed_quickly()
        if optimizer.done and self._confirmed:
            return
        with evaluator_for(
            objective.call,
            workers,
            vectorized=objective.vectorized,
            timeout=timeout,
            deadline=run.deadline,
            chunks=self._keeper is None,
        ) as evaluator:
            if not self._confirmed:
                self._confirm(evaluator)
            idleness = Idleness(optimizer._algorithm, run.batch_size, workers)
            with self._saving(evaluator):
                while not optimizer.done:
                    idleness.note(self._evaluate_due(evaluator))

    def _feed_compiled(self, compiled: Compiled) -> None:
        optimizer, run = self._optimizer, self._optimizer._run
        while run.stop is None and not compiled.given_up:
            rows, x = optimizer._due()
            if not len(x):  # The space is used up.
                return
            values = compiled(optimizer._coding.decoded(x), noisy=bool(run.noisy))
            if len(values):
                rows, x = _leading(rows, x, len(values))
                self._count(rows, self._unconstrained(x, values))

    def _feed_quickly(self) -> None:
        """Call the function here with the least overhead, until the run ends or a call fails."""
        optimizer, clock = self._optimizer, time.monotonic
        function, vectorized = self._objective.call, self._objective.vectorized
        while optimizer._run.stop is None:
            rows, x = optimizer._due()
            if not len(x):  # The space is used up.
                return
            points, outputs = optimizer._coding.decoded(x), []
            try:
                if vectorized:
                    outputs.append(function(points))
                    continue
                # The first value is counted at once, so that a run that is cut short has it.
                due = clock() + PIECE_SECONDS if optimizer._run.nfev else -math.inf
                for point in points:
                    outputs.append(function(point))
                    if clock() > due:  # The time limit must not wait for the rest of a slow batch.
                        break
            except Failure as failure:
                rows = np.arange(len(x)) if rows is None else rows
                count = len(x) if vectorized else 1
                quick = [Outcome(at, 1, output, 0.0) for at, output in enumerate(outputs)]
                outputs, quick = [], [*quick, Outcome(len(quick), count, failure, 0.0)]
                self._deliver(rows, x, quick)
                return
            finally:
                if outputs:
                    rows, x = (rows, x) if vectorized else _leading(rows, x, len(outputs))
                    self._count(rows, self._scored(x, outputs))

    def _count(self, rows: Ints | None, part: Population) -> None:
        self._optimizer._accept(rows, part)
        if self._watch is not None:
            self._watch(self._optimizer)

    def _evaluate_due(self, evaluator: Evaluator) -> int:
        """Evaluate the points that are due, and return how many they were."""
        optimizer, run = self._optimizer, self._optimizer._run
        rows, x = optimizer._due()
        rows = np.arange(len(x)) if rows is None else rows
        singly, self._singly = self._singly, False
        if len(x):
            points = optimizer._coding.decoded(x)
            evaluator.evaluate(points, lambda ended: self._deliver(rows, x, ended), singly=singly)
        run.stop = run.stop or optimizer._limit_reached()
        if self._errors:
            raise self._errors[0]
        return len(x)

    def _deliver(self, rows: Ints, x: Floats, ended: list[Outcome]) -> None:
        optimizer = self._optimizer
        if valued := [each for each in ended if not isinstance(each.output, Failure)]:
            at = [row for each in valued for row in range(each.start, each.start + each.size)]
            seconds = [each.seconds / each.size for each in valued for _ in range(each.size)]
            part = self._scored(x[at], [each.output for each in valued])
            optimizer._accept(rows[at], part, np.array(seconds))
        for start, size, output, seconds in ended:
            if isinstance(output, Failure) and size > 1:
                self._singly = True
            elif isinstance(output, Failure):
                part, reason = valueless(x[[start]]), str(output) or "failed"
                optimizer._accept(rows[[start]], part, np.array([seconds]), reason)
        if self._keeper is not None:
            self._keeper.save_if_due()
        if self._watch is not None:
            self._watch(optimizer)

    def _scored(self, x: Floats, outputs: list[Any]) -> Population:
        optimizer, first = self._optimizer, outputs[0]
        if self._plain and self._objective.vectorized:
            if type(first) is np.ndarray and first.shape == (len(x),) and first.dtype == float:
                return self._unconstrained(x, first.copy())
        elif self._plain and _FLOATS.issuperset(map(type, outputs)):
            return self._unconstrained(x, np.fromiter(outputs, float, len(outputs)))
        values, g, h = self._objective.gather(outputs, len(x))
        return optimizer._scored(x, optimizer._signed(values), g, h)

    def _unconstrained(self, x: Floats, values: Floats) -> Population:
        """Return points with one value each, which needs none of the checks and conversions."""
        return unconstrained(x, values if self._optimizer._sign > 0 else -values)

    def _confirm(self, evaluator: Evaluator) -> None:
        """Refuse a checkpoint, or distrust an earlier log, whose values are not today's."""
        optimizer, keeper = self._optimizer, self._keeper
        checkpoint = None if keeper is None else keeper.checkpoint
        if checkpoint and keeper and not self._gives(evaluator, keeper.witnesses):
            raise checkpoint.another_problem(
                "the objective or a constraint differs, or fails at a point where it had a value"
            )
        if optimizer._earlier is not None:
            if not self._gives(evaluator, witnesses_among(optimizer._earlier)):
                warnings.warn(
                    "the earlier log's values are not those of this objective and these "
                    "constraints; its best points start the search, and are evaluated anew",
                    stacklevel=2,
                )
                optimizer._earlier = None
            optimizer._trust_earlier()
        self._confirmed = True

    def _gives(self, evaluator: Evaluator, witnesses: Population | None) -> bool:
        decoded = self._optimizer._coding.decoded
        if not witnesses:
            return True
        if self._objective.guarded and (self._objective.excess(decoded(witnesses.x)) > 0).any():
            return False

        def evaluate(x: Floats) -> list[Population | None]:
            self._checks += len(x)
            outputs = enumerate(outputs_of(evaluator, decoded(x)))
            return [
                None if isinstance(output, Failure) else self._scored(x[[row]], [output])
                for row, output in outputs
            ]

        return confirm(witnesses, evaluate, noisy=bool(self._optimizer._run.noisy))

    @contextmanager
    def _saving(self, evaluator: Evaluator) -> Iterator[None]:
        """Save from another thread, since this one may be held up by a slow evaluation."""
        keeper, ended = self._keeper, threading.Event()
        if keeper is None:
            yield
            return

        def keep_saving() -> None:
            try:
                while not ended.wait(LEAST_PAUSE):
                    if isinstance(evaluator, Here):
                        evaluator.flush()
                    keeper.save_if_due()
            except Exception as error:
                self._errors.append(error)

        thread = threading.Thread(target=keep_saving, daemon=True)
        thread.start()
        try:
            yield
        finally:
            ended.set()
            thread.join()


def _leading(rows: Ints | None, x: Floats, count: int) -> tuple[Ints | None, Floats]:
    """Return the first of some rows and of their points."""
    if count == len(x):
        return rows, x
    return np.arange(count) if rows is None else rows[:count], x[:count]


def _cause(error: BaseException | None) -> BaseException | None:
    """Ctrl-C inside a kernel arrives as the cause of a SystemError."""
    while isinstance(error, SystemError):
        error = error.__cause__
    return error
