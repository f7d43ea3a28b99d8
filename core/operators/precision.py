"""How exactly the objective and the constraints are known, judging by the values they gave.

An external program prints a few digits, and a simulation may be noisy. A difference over the
usual tiny step is then zero or nonsense, so steps are sized to the precision that is seen.
"""

from dataclasses import dataclass
from decimal import Decimal
from typing import Self

import numpy as np

from ..arrays import Floats

FULL_DIGITS = 13
"""Values with this many significant digits are taken to be exact."""
SINGLE_DIGITS = 7
"""The digits of a single-precision number."""
WIDEST_STEP = 0.05
"""The longest step of a difference, in widths of the box."""


@dataclass(frozen=True)
class Precision:
    """Each array has an entry for each output: the objective, the inequalities, the equalities."""

    digits: Floats
    """The most significant digits that a value had."""
    decimals: Floats
    """The most places after the point."""
    spread: Floats
    """How much the output typically varies over the box."""
    noise: Floats
    """Its standard deviation at one point."""

    @classmethod
    def of(cls, outputs: Floats) -> Self:
        """Judge by the outputs of points from all over the box, one a row."""
        columns = [column[np.isfinite(column)] for column in outputs.T]
        digits, decimals, spread = np.array([_describe(column) for column in columns]).T.copy()
        return cls(digits, decimals, spread, np.zeros(len(columns)))

    @property
    def coarse(self) -> bool:
        return bool((self.digits < FULL_DIGITS).any() or self.noise.any())

    def errors(self, outputs: Floats) -> Floats:
        """How far the first row of outputs may be from the truth. Others are of points nearby."""
        errors = self.noise.copy()
        for k in np.flatnonzero((self.digits < FULL_DIGITS) & np.isfinite(outputs).all(axis=0)):
            values = outputs[:, k].tolist()
            # A program that prints significant digits shows more decimals as its values shrink.
            decimals = max(self.decimals[k], *(_written(value)[1] for value in values))
            leading = Decimal(values[0]).adjusted() if values[0] else -np.inf
            errors[k] += 10.0 ** max(-decimals, leading + 1 - self.digits[k])
        return errors

    def step(self, outputs: Floats, *, central: bool) -> float:
        """The step, in widths of the box, that balances these errors against curvature."""
        share = float((self.errors(outputs[None]) / self.spread).max())
        return min(share ** (1 / 3 if central else 1 / 2), WIDEST_STEP)


def _describe(values: Floats) -> tuple[float, float, float]:
    """The digits, decimals and spread of one output. One that never varies counts as exact."""
    distinct = np.unique(values)
    if len(distinct) < 2:
        return FULL_DIGITS, 0, np.inf
    digits, decimals = np.max([_written(value) for value in distinct.tolist()], axis=0)
    with np.errstate(over="ignore"):
        if (distinct.astype(np.float32) == distinct).all():
            digits = min(digits, SINGLE_DIGITS)
        return digits, decimals, distinct[len(distinct) // 2] - distinct[0]


def _written(value: float) -> tuple[int, int]:
    """The significant digits and the decimals of a number's shortest form."""
    _, digits, exponent = Decimal(repr(float(value))).normalize().as_tuple()
    return len(digits), -int(exponent)
