"""The histogram, which is all that a criterion knows of an image."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...core.arrays import Floats, Ints
from ...core.errors import InputError

Levels = NDArray[Any]
"""Grey levels in the image's own units: int64 or float64."""

NEGLIGIBLE = 1e-10
"""A level with a smaller share is empty. No image has one; a computed histogram may."""
TAIL = 0.001
"""The share of the pixels at each end that is not counted to the bulk."""
WILD = 100
"""A level is wild if it lies this many times the range of the other levels outside that range."""


@dataclass(frozen=True)
class Histogram:
    """Occupied bins in rising order. A bin is one grey level, unless levels were merged."""

    counts: Floats
    lows: Levels
    highs: Levels
    means: Floats
    scatter: Floats
    """Each bin's sum of squared distances from its mean."""
    domain: tuple[float, float]
    """The least and greatest level that could have occurred."""

    @classmethod
    def of_levels(cls, levels: Levels, counts: NDArray[Any], domain: tuple[float, float]) -> Self:
        """Return the histogram of distinct levels in rising order, each of which has pixels."""
        whole = levels.dtype.kind != "f"
        largest = 2**53 if whole else 1e140  # beyond these, sums of squares are lost
        for level in (*levels[:1].tolist(), *levels[-1:].tolist()):
            if abs(level) > largest:
                raise InputError(f"the grey level {level:g} is too large; mask it or rescale")
        levels = levels.astype(np.int64 if whole else np.float64)
        return cls(
            counts.astype(float),
            levels,
            levels,
            levels.astype(float),
            np.zeros(len(levels)),
            domain,
        )

    @classmethod
    def of_counts(cls, counts: ArrayLike, levels: ArrayLike | None = None) -> Self:
        """Return the histogram of a user's counts, at `levels` in any order or else from 0."""
        try:
            counts = np.asarray(counts, dtype=float)
            levels = np.arange(counts.size) if levels is None else np.asarray(levels)
            finite = np.isfinite(levels).all() and np.isfinite(counts.sum())
        except (TypeError, ValueError):
            raise InputError("a histogram's counts and levels must be numbers") from None
        if counts.ndim != 1 or levels.shape != counts.shape:
            raise InputError(
                f"a histogram needs one count a level, not {counts.shape} for {levels.shape}"
            )
        if not finite or (counts < 0).any():
            raise InputError("a histogram must be finite, and no count may be negative")
        if not counts.any():
            raise InputError("the histogram is empty")
        levels, position = np.unique(levels, return_inverse=True)
        counts = np.bincount(position, counts)
        occupied = counts > NEGLIGIBLE * counts.sum()
        return cls.of_levels(levels[occupied], counts[occupied], (levels.item(0), levels.item(-1)))

    def __len__(self) -> int:
        return len(self.counts)

    @property
    def whole(self) -> bool:
        """The levels are integers."""
        return self.lows.dtype.kind == "i"

    @property
    def binned(self) -> bool:
        return bool((self.lows != self.highs).any())

    @property
    def span(self) -> float:
        return float(self.highs[-1] - self.lows[0])

    @cached_property
    def bulk(self) -> tuple[float, float]:
        """The range without the darkest and brightest 0.1% of pixels, unless that leaves none."""
        running = np.cumsum(self.counts)
        first, last = running.searchsorted([TAIL * running[-1], (1 - TAIL) * running[-1]])
        low, high = self.means[[first, last] if first < last else [0, -1]].tolist()
        return low, high

    def within(self, low: float, high: float) -> "Histogram":
        """Return a histogram of single levels without those below `low` or above `high`."""
        kept = (low <= self.lows) & (self.highs <= high)
        if not kept.any():
            raise InputError("no level of the histogram lies within the range")
        return Histogram.of_levels(self.lows[kept], self.counts[kept], self.domain)

    def merged(self, cuts: Ints) -> "Histogram":
        """One bin for each run of bins; `cuts` are where the second and later runs start."""
        edges = np.concatenate([[0], cuts, [len(self)]]).astype(np.int64)
        starts = edges[:-1]
        counts = np.add.reduceat(self.counts, starts)
        lows = np.minimum.reduceat(self.lows, starts)
        highs = np.maximum.reduceat(self.highs, starts)
        means = (np.add.reduceat(self.counts * self.means, starts) / counts).clip(lows, highs)
        distances = self.means - np.repeat(means, edges[1:] - starts)
        scatter = np.add.reduceat(self.scatter + self.counts * distances**2, starts)
        return Histogram(counts, lows, highs, means, scatter, self.domain)

    def grouped(self, keys: NDArray[Any]) -> "Histogram":
        """One bin for each run of equal `keys`."""
        return self.merged(np.flatnonzero(keys[1:] != keys[:-1]) + 1)

    def rebinned(self, bins: int) -> "Histogram":
        """Return the histogram in at most `bins` bins of equal width. A smaller one is kept."""
        if len(self) <= bins:
            return self
        return self.grouped(Binning.over(self, bins).index(self.lows))

    def __add__(self, other: "Histogram") -> "Histogram":
        """The bins of both in rising order, not yet `grouped` where they coincide."""
        order = np.argsort(np.concatenate([self.lows, other.lows]), kind="stable")
        columns = {
            name: np.concatenate([getattr(self, name), getattr(other, name)])[order]
            for name in ("counts", "lows", "highs", "means", "scatter")
        }
        return Histogram(**columns, domain=self.domain)


@dataclass(frozen=True)
class Binning:
    """Bins of equal width."""

    low: float
    width: float
    bins: int
    strays: int
    """1 if the first and last bin are kept for levels far outside the others, else 0."""

    @classmethod
    def over(cls, histogram: Histogram, bins: int) -> Self:
        """Bins over a histogram's range, less any wild levels such as a mark for "no data"."""
        lows, margin = histogram.lows, len(histogram) // 100
        first, last = float(lows[margin]), float(lows[-1 - margin])
        reach = WILD * (last - first)
        tame = lows[(first - reach <= lows) & (lows <= last + reach)]
        strays = int(len(tame) < len(lows) and bins > 2)
        inner, span = bins - 2 * strays, float(tame[-1] - tame[0])
        width = math.ceil((span + 1) / inner) if histogram.whole else span / (inner - 1e-6)
        return cls(float(tame[0]), width, inner, strays)

    def index(self, levels: Levels) -> Floats:
        position = np.floor((levels - self.low) / self.width)
        return position.clip(-self.strays, self.bins - 1 + self.strays)
