"""Between the points that algorithms search and the points that users see."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError
from ..space import BoundsLike, Space
from .variables import Choice, Real, Variables

Repair = Callable[[Floats, np.random.Generator], Floats]


class Coding:
    """A user's variables as a `Space`.

    An algorithm's point is *encoded*: it holds the logarithm of a variable on a log scale, and
    its integers are not yet rounded. A *decoded* point holds the numbers that the user means.

    Attributes:
        variables: The named variables, or None if the user gave plain bounds.
        space: The box of encoded points.
        box: The box of decoded points.
    """

    def __init__(
        self, bounds: BoundsLike | Mapping[str, Any], integrality: ArrayLike | None = None
    ) -> None:
        self.variables = Variables.of(bounds) if isinstance(bounds, Mapping) else None
        if not isinstance(bounds, Mapping):
            self.box = Space.of(bounds, integrality)
        elif integrality is not None:
            raise InputError("named variables take no integrality; declare them as Integer")
        kinds = [] if self.variables is None else list(self.variables.kinds.values())
        if kinds:
            ends = [
                (0, len(k.options) - 1) if isinstance(k, Choice) else (k.low, k.high) for k in kinds
            ]
            box = Space.of(ends, [not isinstance(kind, Real) for kind in kinds])
            self.box = replace(box, unordered=np.array([isinstance(k, Choice) for k in kinds]))
        self._logs = [at for at, kind in enumerate(kinds) if isinstance(kind, Real) and kind.log]
        self._rounds = bool(self.box.integer.any())
        self.space = self.box
        if self._logs:
            low, high = self.encoded(np.array([self.box.low, self.box.high]))
            self.space = replace(self.box, low=low, high=high)

    @staticmethod
    def of(bounds: "VariablesLike", integrality: ArrayLike | None = None) -> "Coding":
        return bounds if isinstance(bounds, Coding) else Coding(bounds, integrality)

    @property
    def names(self) -> list[str]:
        """The variables' names, which are x1, x2 and so on if the user gave none."""
        if self.variables is None:
            return [f"x{number}" for number in range(1, self.box.dimension + 1)]
        return list(self.variables.kinds)

    def decoded(self, points: Floats) -> Floats:
        """Return a new array with the points as the user's functions see them."""
        points = self.space.rounded(points) if self._rounds else points.copy()
        if logs := self._logs:
            exponents, low, high = points[..., logs], self.box.low[logs], self.box.high[logs]
            # The bounds themselves must come back exactly, and nothing may be rounded past them.
            at_bound = [exponents <= self.space.low[logs], exponents >= self.space.high[logs]]
            points[..., logs] = np.select(at_bound, [low, high], np.clip(10**exponents, low, high))
        return points

    def encoded(self, points: Floats) -> Floats:
        """Return a new array with the points as algorithms see them."""
        points = np.array(points, dtype=float, order="C")
        points[..., self._logs] = np.log10(points[..., self._logs])
        return points

    def admit(self, points: Any, place: str) -> Floats:
        """Check and encode a user's point or points, which may be dictionaries."""
        listed: Any = [points] if isinstance(points, Mapping) else points
        if self.variables is not None and isinstance(listed, list | tuple):
            row = self.variables.row
            listed = [row(each, place) if isinstance(each, Mapping) else each for each in listed]
        return self.encoded(self.box.admit(listed, place))

    def encoded_repair(self, repair: Repair) -> Repair:
        """Turn a repair of decoded points into one of encoded points."""

        def encoded(points: Floats, rng: np.random.Generator) -> Floats:
            if not self._logs:
                return repair(self.decoded(points), rng)
            repaired = repair(self.decoded(points), rng)
            kept = repaired == self.decoded(points)  # These are spared the logarithm's rounding.
            return np.where(kept, self.space.rounded(points), self.encoded(repaired))

        return encoded


VariablesLike = BoundsLike | Mapping[str, Any] | Coding
