"""`Optimizer`: the loop, for those who evaluate points themselves."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from .arrays import Floats, Ints
from .batch import shape_of, valueless
from .clock import Deadline
from .controls import check_seed, checked_budget
from .domain.coding import Coding, Repair, VariablesLike
from .errors import InputError, require_between, require_count
from .files import StrPath
from .loop import MESSAGES, Callback
from .record import BestPoint, Record
from .registry import AlgorithmLike, resolve
from .run import Run
from .saving.checkpoint import Checkpoint, identity
from .saving.resumable import Resumable
from .space import Space

Seed = int | np.random.SeedSequence | np.random.Generator | None

DEFAULT_EVALS_PER_VARIABLE = 10_000
LEAST_DEFAULT_EVALS = 100_000


@dataclass(frozen=True)
class Ticket:
    """A point that is out for evaluation.

    Attributes:
        number: It counts from 1 through the run, and can stand for the ticket in `tell`.
        x: The point as numbers.
        params: The point by name, if the variables have names.
    """

    number: int
    x: Floats = field(compare=False)
    params: dict[str, Any] | None = field(compare=False)


class Optimizer(Resumable):
    """A search for those who evaluate points themselves.

    >>> optimizer = Optimizer([(-5, 5)] * 3, algorithm="jde", max_evals=1050, seed=1)
    >>> while not optimizer.done:
    ...     points = optimizer.ask()
    ...     optimizer.tell((points**2).sum(axis=1))
    >>> optimizer.result().nfev
    1050

    It can be pickled or copied between any two calls, and the copy goes on as it would have.
    Having no function to call, it takes the values of a checkpoint or an earlier log on trust.

    Args:
        bounds, algorithm, integrality, maximize: As for `minimize`.
        max_evals, time_limit, target, seed, batch_size, noisy, callback: As for `minimize`.
        checkpoint: A file that the run is saved to at each call, and resumed from if it exists.
        log, warm_start, x0, repair, unique, revisit, equality_tolerance: As for `minimize`.
        picklable: With False it cannot be pickled or copied, which saves microseconds a batch.

    Raises:
        InputError: An argument is wrong, or the checkpoint is damaged or another problem's.
    """

    _several_objectives = False

    def __init__(
        self,
        bounds: VariablesLike,
        algorithm: AlgorithmLike = "auto",
        *,
        integrality: ArrayLike | None = None,
        maximize: bool = False,
        max_evals: int | None = None,
        time_limit: float | Deadline | None = None,
        target: float | None = None,
        seed: Seed = None,
        batch_size: int = 1,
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
        picklable: bool = True,
        _driven: bool = False,
    ) -> None:
        coding = Coding.of(bounds, integrality)
        space, deadline, sign = coding.space, Deadline.of(time_limit), -1.0 if maximize else 1.0
        check_seed(seed)
        require_count("batch_size", batch_size)
        require_between("equality_tolerance", equality_tolerance, 0, math.inf)
        if target is not None:
            require_between("target", target, -math.inf, math.inf)
        run = Run(
            space=space,
            rng=np.random.default_rng(seed),
            max_evals=checked_budget(max_evals) or _default_budget(deadline, space),
            deadline=deadline,
            open_ended=max_evals is None and target is None and deadline.seconds == math.inf,
            x0=np.empty((0, space.dimension)) if x0 is None else coding.admit(x0, "x0"),
            unique=unique,
            equality_tolerance=float(equality_tolerance),
            batch_size=int(batch_size),
            noisy=noisy,
        )
        super().__init__(
            run,
            self._fitting(algorithm),
            self._new_record(),
            target=None if target is None else sign * target,
            callback=callback,
            repair=None if repair is None else coding.encoded_repair(repair),
            shares_rng=isinstance(seed, np.random.Generator | np.random.BitGenerator),
        )
        self._equip(coding, sign, revisit=revisit)
        resumed = False
        if checkpoint is not None:
            problem = identity(
                coding, run, self._algorithm, seeded=seed is not None, maximize=sign < 0
            )
            resumed = self._keep(Checkpoint(checkpoint, problem), log)
        elif log is not None:
            self._keep(None, log)
        elif not picklable:
            self._journal = None
        if warm_start is not None and not resumed:
            self._warm_start(warm_start)
        if not _driven:  # Otherwise a `Feeder` confirms the earlier values first.
            self._trust_earlier()
            if self._memory is not None and self._search is None:
                self._begin()  # The space may be used up already, and then the run is done.

    def ask(self, most: int | None = None) -> Any:
        """Return the next points to evaluate. Asking again before `tell` repeats them.

        Args:
            most: The most points to return. Otherwise they are all that the algorithm can name
                before it knows their values, except for those that are out on tickets.

        Returns:
            An array with a point in each row, or a list of dictionaries if the variables have
            names.

        Raises:
            RuntimeError: The run is done.
        """
        if self._run.stop is not None:
            raise RuntimeError(f"nothing is left to ask for. {MESSAGES[self._run.stop]}")
        self._asked = self._free(most)
        self._save()
        points, variables = self._coding.decoded(self._asked[1]), self._coding.variables
        return points if variables is None else list(map(variables.params, points))

    def ask_tickets(self, most: int | None = None) -> list[Ticket]:
        """Hand out further points, which may be told one by one and in any order.

        Args:
            most: The most tickets to hand out. By default there is one for each point that is due.

        Returns:
            The new tickets. There are none if the run is done, or if the algorithm needs the
            values of the `pending` tickets before it can go on.
        """
        if self.done:
            return []
        rows, points = self._free(most)
        rows = np.arange(len(points)) if rows is None else rows
        numbers = range(self._issued + 1, self._issued + len(rows) + 1)
        self._tickets |= {n: (rows[[at]], points[[at]]) for at, n in enumerate(numbers)}
        self._asked, self._issued = None, self._issued + len(rows)
        self._save()
        return list(map(self._ticket, numbers))

    @property
    def pending(self) -> list[Ticket]:
        """The tickets that are out. They may be told even after the run is done."""
        return list(map(self._ticket, self._tickets))

    def tell(
        self,
        values: ArrayLike,
        inequalities: ArrayLike | None = None,
        equalities: ArrayLike | None = None,
        *,
        ticket: Ticket | int | None = None,
    ) -> None:
        """Report on the points that `ask` gave last, or on the one point of a ticket.

        Args:
            values: The objective's value at each point. NaN loses to every number.
            inequalities: A row for each point, of numbers that must be at most 0.
            equalities: A row for each point, of numbers that must be near 0.
            ticket: A ticket or its number. The other arguments are then that point's alone.

        Raises:
            InputError: The values do not fit the points, or the ticket is not out. Nothing has
                changed then, so the call can be corrected.
            RuntimeError: No points were asked for.
        """
        if ticket is not None:
            rows, x = self._tickets[self._number(ticket)]
            values = [values]  # pyright: ignore[reportAssignmentType]
            inequalities, equalities = _one_row(inequalities), _one_row(equalities)
        elif self._asked is not None and len(self._asked[1]):
            rows, x = self._asked
        else:
            raise RuntimeError("tell() must follow ask(), or name a ticket")
        part = self._scored(x, self._signed(values), inequalities, equalities)
        if shape_of(part) != self._shape:
            self._learn_shape(part)  # It refuses a wrong shape before anything has changed.
        self._hand_in(ticket)
        self._accept(rows, part)
        self._save()

    def fail(self, ticket: Ticket | int, reason: str = "failed") -> None:
        """Report that a ticket's point has no value. It is counted, and loses to every other.

        Args:
            ticket: A ticket or its number.
            reason: Why the evaluation failed, for the log and the result's `last_failure`.

        Raises:
            InputError: The ticket is not out.
        """
        rows, x = self._tickets[self._number(ticket)]
        self._hand_in(ticket)
        self._accept(rows, valueless(x), failure=str(reason) or "failed")
        self._save()

    def result(self) -> OptimizeResult:
        """Return the best answer so far, with the fields that `minimize` gives."""
        return self._result(final=True)

    def _new_record(self) -> Record:
        return BestPoint()

    def _fitting(self, algorithm: AlgorithmLike) -> Any:
        found = resolve(algorithm)
        if found.several_objectives != self._several_objectives:
            kind = "one objective" if self._several_objectives else "several objectives"
            entry = "minimize" if self._several_objectives else "pareto"
            raise InputError(f"algorithm {algorithm!r} is for {kind}; use it with {entry}()")
        return found

    def _free(self, most: int | None) -> tuple[Ints | None, Floats]:
        """Return up to `most` of the rows and points that are due and not out on a ticket."""
        if most is not None:
            require_count("most", most)
        rows, points = self._due()
        if not self._tickets and (most is None or most >= len(points)):
            return rows, points
        rows = np.arange(len(points)) if rows is None else rows
        if self._tickets:
            out = np.concatenate([claim[0] for claim in self._tickets.values()])
            affordable = max(self._run.max_evals - self._run.nfev - len(out), 0)
            rows = np.setdiff1d(rows, out)[: int(min(affordable, len(rows)))]
        return rows[:most], self._wanted.take(rows[:most], axis=0)

    def _signed(self, values: ArrayLike) -> Floats:
        numbers = np.array(values, dtype=float, order="C")
        return numbers if self._sign > 0 else -numbers

    def _ticket(self, number: int) -> Ticket:
        x, variables = self._coding.decoded(self._tickets[number][1])[0], self._coding.variables
        return Ticket(number, x, None if variables is None else variables.params(x))

    def _number(self, ticket: Ticket | int) -> int:
        number = ticket.number if isinstance(ticket, Ticket) else ticket
        if number not in self._tickets:
            told = number in range(1, self._issued + 1)
            raise InputError(f"ticket {number!r} was {'told already' if told else 'never issued'}")
        return number

    def _hand_in(self, ticket: Ticket | int | None) -> None:
        if ticket is None:
            self._asked = None
        else:
            del self._tickets[self._number(ticket)]

    def _save(self) -> None:
        if self._keeper is not None:
            self._keeper.save()

    def _result(self, *, final: bool) -> OptimizeResult:
        result, variables = super()._result(final=final), self._coding.variables
        if self._sign < 0:
            result.fun = 0.0 - result.fun
            if "history" in result:
                result.history.fun = 0.0 - result.history.fun
        if variables is not None:
            result.x = x = self._coding.decoded(result.x)
            if x.ndim == 2:
                result.params = list(map(variables.params, x))
            else:
                result.params = None if np.isnan(x).any() else variables.params(x)
        return result


def _default_budget(deadline: Deadline, space: Space) -> float:
    if deadline.seconds < math.inf:
        return math.inf
    return max(DEFAULT_EVALS_PER_VARIABLE * space.dimension, LEAST_DEFAULT_EVALS)


def _one_row(values: ArrayLike | None) -> ArrayLike | None:
    return None if values is None else np.reshape(values, (1, -1))
