"""A user's objective and SciPy constraints, as one function of a batch of points."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

from .arrays import Floats, Ints
from .compiled import Compiled
from .domain.calls import Adapted, call_each, product
from .domain.scores import Scores
from .domain.variables import Variables
from .errors import InputError

Constraint = NonlinearConstraint | LinearConstraint | Bounds | dict[str, Any]
Constraints = Constraint | Iterable[Constraint]


@dataclass(frozen=True)
class _Range:
    """``low <= fun(x) <= high``, to which every kind of constraint reduces."""

    fun: Callable[[Floats], Any]
    low: Any
    high: Any
    keep_feasible: Any = False
    _layouts: dict[int, tuple[Ints, Floats, Floats, int]] = field(default_factory=dict)

    def miss(self, values: Floats) -> Floats:
        return np.maximum(np.maximum(self.low - values.ravel(), values.ravel() - self.high), 0)

    def excess(self, values: Floats, name: str) -> Floats:
        """Return, for each row of values, its largest residual among those to keep feasible."""
        columns, _, _, count = self._layout(values.shape[1], name)
        kept = np.broadcast_to(self.keep_feasible, values.shape[1])[columns[:count]].astype(bool)
        excess = self.residuals(values, name)[0][:, kept].max(axis=1, initial=-np.inf)
        return np.where(np.isnan(excess), np.inf, excess)

    def residuals(self, values: Floats, name: str) -> tuple[Floats, Floats]:
        """Return the inequalities (met at or below 0) and equalities of each row of values."""
        width = values.shape[1]
        if width not in self._layouts:
            self._layouts[width] = self._layout(width, name)
        columns, signs, limits, inequalities = self._layouts[width]
        residuals = signs * (values.take(columns, axis=1) - limits)
        return residuals[:, :inequalities], residuals[:, inequalities:]

    def _layout(self, width: int, name: str) -> tuple[Ints, Floats, Floats, int]:
        """Return each residual's column, sign and limit, and how many of them are inequalities."""
        try:
            low, high = (np.broadcast_to(side, width) for side in (self.low, self.high))
        except ValueError:
            raise InputError(
                f"{name} gives {width} values a point, which its limits do not match"
            ) from None
        if not np.all(low <= high):
            raise InputError(f"{name} needs lower limits that are at most its upper ones")
        equal = low == high
        sides = ~equal & (low > -np.inf), ~equal & (high < np.inf), equal
        floors, ceilings, levels = map(np.flatnonzero, sides)
        signs = np.repeat([-1.0, 1.0], [len(floors), len(ceilings) + len(levels)])
        limits = np.concatenate([low[floors], high[ceilings], low[levels]], dtype=float)
        return (
            np.concatenate([floors, ceilings, levels]),
            signs,
            limits,
            len(floors) + len(ceilings),
        )


class Objective:
    """Evaluates points. One evaluation is one call of the objective and of each constraint."""

    def __init__(
        self,
        fun: Callable[..., Any],
        constraints: Constraints,
        *,
        vectorized: bool,
        args: Any = (),
        variables: Variables | None = None,
    ) -> None:
        """With `variables`, the objective and nonlinear constraints get their points by name."""
        if not callable(fun):
            raise TypeError(f"the objective must be callable, not {type(fun).__name__}")
        self.vectorized = vectorized
        args = tuple(args) if isinstance(args, tuple | list) else () if args is None else (args,)
        self._ranges = [_as_range(constraint, variables) for constraint in listed(constraints)]
        self.constrained = bool(self._ranges)
        plain = not (vectorized or self._ranges or variables)
        self.compiled = Compiled.of(fun, args) if plain else None
        """A quicker way to evaluate a batch, if there is one."""
        fun = Adapted.of(fun, variables, args)
        functions = [fun, *(constraint.fun for constraint in self._ranges)]
        self.call = partial(call_each, functions) if self._ranges else fun
        """Takes a point, or a batch if `vectorized`; `gather` reads what it gives."""
        self.guarded = any(np.any(constraint.keep_feasible) for constraint in self._ranges)
        """Whether there are points at which the objective must not be called."""

    def excess(self, points: Floats) -> Floats:
        """Return a number for each point, which is above 0 if `keep_feasible` forbids the point."""
        excess = np.full(len(points), -np.inf)
        for index, constraint in enumerate(self._ranges):
            if np.any(constraint.keep_feasible):
                arguments = [points.copy()] if self.vectorized else points.copy()
                outputs = [np.array(constraint.fun(argument)) for argument in arguments]
                values, name = self._rows(outputs, len(points), index)
                excess = np.maximum(excess, constraint.excess(values, name))
        return excess

    def scores(self, points: Floats) -> Scores:
        """Evaluate points here and now."""
        outputs = map(self.call, [points.copy()] if self.vectorized else points.copy())
        return self.gather(list(outputs), len(points))

    def misses(self, x: Floats) -> list[Floats]:
        """Return how far a point is from meeting each component of each constraint."""
        return [c.miss(_numbers(c.fun(x[None] if self.vectorized else x))) for c in self._ranges]

    def gather(self, outputs: list[Any], count: int) -> Scores:
        """Join what `call` gave for `count` points."""
        if not self._ranges:
            return self._own_scores(outputs, count)
        own, *columns = zip(*outputs, strict=True)
        value, g, h = self._own_scores(own, count)
        residuals = [] if g is None else [(g, h)]
        for index, (constraint, column) in enumerate(zip(self._ranges, columns, strict=True)):
            residuals.append(constraint.residuals(*self._rows(column, count, index)))
        return Scores(value, *(np.concatenate(kind, 1) for kind in zip(*residuals, strict=True)))

    def _own_scores(self, outputs: Sequence[Any], count: int) -> Scores:
        """Join the objective's outputs, which may bring constraint values with them."""
        if type(outputs[0]) is not Scores:
            try:
                return Scores(self._join(outputs))
            except InputError:  # Looking for them only now costs plain numbers nothing.
                if Scores not in map(type, outputs):
                    raise
        if not self.vectorized:
            outputs = _with_nan_as_scores(outputs)
        values, *kinds = zip(*outputs, strict=True)
        constraints = [
            np.empty((count, 0)) if all(part is None for part in kind) else self._join(kind)
            for kind in kinds
        ]
        if any(len(rows) != count for rows in constraints):
            raise InputError(
                f"the constraints in Scores must have a row for each of {count} points"
            )
        return Scores(
            self._join(values), *(rows.reshape(count, rows[0].size) for rows in constraints)
        )

    def _rows(self, outputs: Sequence[Any], count: int, index: int) -> tuple[Floats, str]:
        """Join a constraint's outputs into a row for each point, and name the constraint."""
        name, values = f"constraints[{index}]", self._join(outputs)
        if len(values) != count:
            raise InputError(
                f"{name} gave shape {values.shape} for {count} points; "
                "with vectorized=True it takes one point a row and gives a row for each"
            )
        return values.reshape(count, -1), name

    def _join(self, outputs: Any) -> Floats:
        if not self.vectorized:
            return _numbers(outputs)
        if len(outputs) == 1 and (numbers := _numbers(outputs[0])).ndim:
            return numbers
        return np.concatenate([np.atleast_1d(_numbers(output)) for output in outputs])


def listed(constraints: Any) -> list[Constraint]:
    """Return one constraint, several or None as a list."""
    if isinstance(constraints, NonlinearConstraint | LinearConstraint | Bounds | dict):
        return [constraints]
    return [] if constraints is None else list(constraints)


def _with_nan_as_scores(outputs: Sequence[Any]) -> list[Scores]:
    """Let a plain NaN among `Scores` stand for a point at which all of them are NaN."""
    model = next(output for output in outputs if type(output) is Scores)
    nan = Scores(*(None if part is None else np.full(np.shape(part), np.nan) for part in model))
    for output in outputs:
        if type(output) is not Scores and not np.isnan(_numbers(output)).all():
            raise InputError(f"the objective gave Scores at some points, and {output!r:.40} too")
    return [output if type(output) is Scores else nan for output in outputs]


def _numbers(output: Any) -> Floats:
    try:
        numbers = np.array(output)
        if numbers.dtype.kind == "O":  # fractions and decimals convert, None does not
            numbers = np.vectorize(float, otypes=[float])(numbers)
        return numbers.astype(float, casting="same_kind", copy=False)
    except (TypeError, ValueError):
        raise InputError(
            f"the objective and constraints must give real numbers, not {output!r:.80}"
        ) from None


def _as_range(constraint: Constraint, variables: Variables | None) -> _Range:
    match constraint:
        case NonlinearConstraint():
            fun = Adapted.of(constraint.fun, variables, ())
        case LinearConstraint():
            fun = partial(product, constraint.A)
        case Bounds():
            fun = np.asarray
        case {"type": "eq" | "ineq" as kind, "fun": fun}:
            fun = Adapted.of(fun, variables, tuple(constraint.get("args", ())))
            return _Range(fun, 0.0, 0.0 if kind == "eq" else np.inf)
        case _:
            raise TypeError(
                "a constraint must be NonlinearConstraint, LinearConstraint or Bounds, "
                f"not {constraint!r}"
            )
    return _Range(fun, constraint.lb, constraint.ub, constraint.keep_feasible)
