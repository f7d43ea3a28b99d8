"""Whether a row is the sum or the mean of other rows, and how surprising that would be by chance.

Evidence is counted in bits: a row of real data matches by chance about once in 2 ** bits times.
"""

import math
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Rows = NDArray[np.intp]

NEAR = 30
"""How many rows on each side of a row show what is usual there."""
WINDOW = 200
"""A block that does not start at the top or at another summary is at most this long."""
_STRIDE = 256
_MOST_DECIMALS = 9
_LARGEST = 1e100
_NOISE = 1e-9
"""The relative error of adding floats, with room to spare."""
_ROUNDING = 0.005
"""Terms that are shown rounded may miss their total, but by no more than this share of it."""
_COLLINEAR = 1e-3
"""Columns of length 1 with a singular value below this say the same thing twice."""


class Agreement(NamedTuple):
    """How a row agrees with a block of rows."""

    is_sum: bool
    """Whether any column is a sum. Otherwise the row is a mean."""
    matches: int
    misses: int
    bits: float


class Figures:
    """The numbers of a table, with NaN where a cell has none, and their usual last places."""

    def __init__(self, values: Floats, steps: Floats) -> None:
        self.values, self.steps = values, steps

    def matches(self, row: int, starts: Rows) -> NDArray[np.int_]:
        """For each block from one of `starts` up to the row, in how many columns the row fits."""
        close = row - starts <= WINDOW
        window = _terms(self.values[max(row - WINDOW, 0) : row][::-1]).cumsum(axis=1)
        totals = window[:, np.where(close, row - starts - 1, 0)]
        for at in np.flatnonzero(~close):
            totals[:, at] = self._total(row) - self._total(int(starts[at]))
        as_sum, as_mean = self._fits(row, *totals)
        return (as_sum | as_mean).sum(axis=1)

    def _total(self, stop: int) -> Floats:
        """The sums and the counts of the rows before `stop`."""
        whole = stop // _STRIDE
        return self._strides[whole] + _terms(self.values[whole * _STRIDE : stop]).sum(axis=1)

    @cached_property
    def _strides(self) -> Floats:
        """The same at every `_STRIDE` rows. Running sums of a million rows would take too long."""
        count = len(self.values) // _STRIDE
        totals = np.zeros((count + 1, 2, self.values.shape[1]))
        for at, column in enumerate(self.values.T):
            pieces = column[: count * _STRIDE].reshape(count, _STRIDE)
            sums, counts = pieces.sum(axis=1), _STRIDE
            if np.isnan(sums).any():
                sums, counts = np.nansum(pieces, axis=1), (~np.isnan(pieces)).sum(axis=1)
            totals[1:, 0, at], totals[1:, 1, at] = sums, counts
        return totals.cumsum(axis=0)

    def agreement(self, row: int, block: Rows) -> Agreement | None:
        """How the row agrees with the rows in `block`, or `None` if it does in no column."""
        own, terms = self.values[row], self.values[block]
        sums, counts = _terms(terms).sum(axis=1)
        as_sum, as_mean = self._fits(row, sums, counts)
        fits = as_sum | as_mean
        if not (fits & (own != 0)).any():
            return None
        errors = np.abs(own - np.where(as_sum, sums, sums / np.maximum(counts, 1)))
        around = np.r_[max(row - NEAR, 0) : row, row + 1 : min(row + NEAR + 1, len(self.values))]
        near = self.values[around]
        # A copy of a term fits for a duller reason, as in a run of equal rows.
        telling = np.flatnonzero(fits & ~(terms == own).any(axis=0))
        bits = {at: _surprise(own[at], errors[at], near[:, at]) for at in telling.tolist()}
        is_sum = bool((as_sum & (own != 0)).any())
        misses = int((~fits & ~np.isnan(own)).sum())
        return Agreement(is_sum, int(fits.sum()), misses, _independent_bits(bits, near))

    def _fits(
        self, row: int, sums: Floats, counts: Floats
    ) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        own = self.values[row]
        size = np.abs(own)
        rounding = np.minimum(self.steps * (1 + np.sqrt(counts)) / 2, _ROUNDING * size)
        as_sum = np.abs(sums - own) <= rounding + _NOISE * (size + self.steps)
        shown = np.minimum(self.steps, [last_place(value) for value in own.tolist()])
        as_mean = np.abs(sums - own * counts) <= (shown / 2 + _NOISE * size) * counts
        return as_sum & (counts > 0), as_mean & (counts > 1)


def _terms(values: Floats) -> Floats:
    """What each cell adds to its column's sum, and what it adds to its count."""
    filled = ~np.isnan(values)
    return np.array([np.where(filled, values, 0), filled])


def last_place(value: float) -> float:
    """The worth of a number's last digit: 0.01 for 2.25, and 1 for any whole number."""
    if not value % 1 > 0:  # NaN has no digits either
        return 1.0
    exponent = int(Decimal(f"{value:.15g}").as_tuple().exponent)
    return 10.0 ** max(exponent, -_MOST_DECIMALS)


def _surprise(value: float, error: float, column: Floats) -> float:
    """The bits against a cell of this column falling so near to a given number by chance.

    The column's density at `value` is estimated from the distance to its k-th nearest neighbour.
    The width of the target is the grain of the numbers, so round numbers coincide easily.
    """
    others = column[np.abs(column) < _LARGEST]
    if not len(others) or abs(value) >= _LARGEST:
        return 0.0
    numbers = [value, *others.tolist()]
    step = min(map(last_place, numbers))
    grain = step * math.gcd(*(round(number / step) for number in numbers))
    width = max(grain, 2 * error, step)
    k = math.ceil(math.sqrt(len(others)))
    distances = np.sort(np.abs(others - value))
    chance = max(k * width / (2 * distances[k - 1] + width), (distances <= width / 2).sum())
    return -math.log2(chance / (len(others) + 1))


def _independent_bits(bits: dict[int, float], near: Floats) -> float:
    """Add up the columns' bits. One that follows from others (cost from count) adds none."""
    columns = np.where(np.abs(near) < _LARGEST, near, 0)
    columns /= np.maximum(np.linalg.norm(columns, axis=0), _NOISE)
    counted: list[int] = []
    for column in sorted(bits, key=bits.__getitem__, reverse=True):
        if np.linalg.matrix_rank(columns[:, [*counted, column]], tol=_COLLINEAR) > len(counted):
            counted.append(column)
    return sum(bits[column] for column in counted)
