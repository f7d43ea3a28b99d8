"""The box that is searched."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds

from .arrays import Floats, Mask
from .errors import InputError

BoundsLike = Bounds | ArrayLike
WIDEST = 1e300
"""The largest bound: mutation adds up several differences, and they must not overflow."""


@dataclass(frozen=True)
class Space:
    """Bounds and integrality.

    Algorithms see only real numbers. An integer variable gets half a unit more on each side, so
    that every whole value has an equal share, and is rounded on its way to the objective.
    """

    low: Floats
    high: Floats
    integer: Mask
    unordered: Mask
    """The integer variables whose values are codes of options, which have no order."""

    @classmethod
    def of(cls, bounds: BoundsLike, integrality: ArrayLike | None = None) -> Self:
        low, high = _read_bounds(bounds)
        try:
            integer = np.broadcast_to(np.asarray(integrality, dtype=bool), low.shape).copy()
        except ValueError:
            raise InputError(f"integrality must be one flag or {len(low)} of them") from None
        first, last = np.ceil(low), np.floor(high)
        for index in np.flatnonzero(integer & (first > last)):
            raise InputError(f"bounds[{index}]: no whole number from {low[index]} to {high[index]}")
        return cls(
            np.where(integer, np.nextafter(first - 0.5, first), low),
            np.where(integer, np.nextafter(last + 0.5, last), high),
            integer,
            np.zeros_like(integer),
        )

    @property
    def dimension(self) -> int:
        return len(self.low)

    @cached_property
    def has_choices(self) -> bool:
        return bool(self.unordered.any())

    def clip(self, points: Floats) -> Floats:
        return np.minimum(np.maximum(points, self.low), self.high)  # `np.clip` takes longer

    def rounded(self, points: Floats) -> Floats:
        """Return the points as the objective sees them."""
        return np.where(self.integer, np.rint(points) + 0.0, points)  # + 0.0 turns -0 into 0

    def admit(self, points: ArrayLike, name: str) -> Floats:
        """Return a user's point or points as rows, checked to lie in the box."""
        try:
            rows = np.array(points, dtype=float, ndmin=2, order="C")
        except (TypeError, ValueError):
            raise InputError(
                f"{name} must be a point or rows of points, not {points!r:.60}"
            ) from None
        if rows.ndim != 2 or rows.shape[1] != self.dimension:
            raise InputError(f"{name} must have {self.dimension} values a point, not {rows.shape}")
        for row, column in np.argwhere(~((self.low <= rows) & (rows <= self.high))):
            raise InputError(f"{name}: {rows[row, column]} lies outside bounds[{column}]")
        return rows


def _read_bounds(bounds: BoundsLike) -> tuple[Floats, Floats]:
    if isinstance(bounds, Bounds):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    try:
        pairs = np.array(bounds, dtype=float)
    except (TypeError, ValueError):
        pairs = np.empty((0, 2))
    if pairs.ndim != 2 or pairs.shape[1] != 2 or not len(pairs):
        raise InputError(
            "bounds must be a (low, high) pair of numbers for each variable, or a dictionary "
            "of Real, Integer and Choice by name"
        )
    for index, (low, high) in enumerate(pairs):
        if not (abs(low) <= WIDEST and abs(high) <= WIDEST):
            raise InputError(f"bounds[{index}]: ({low}, {high}) must be finite, within {WIDEST:g}")
        if low > high:
            raise InputError(f"bounds[{index}]: low {low} is above high {high}")
    return pairs[:, 0].copy(), pairs[:, 1].copy()
