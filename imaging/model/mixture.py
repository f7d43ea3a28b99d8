"""A sum of Gaussian curves fitted to the histogram (Ali, section 6.2.1), and its thresholds."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from ...core.arrays import Floats, Ints
from .criteria import spread_apart
from .histogram import Histogram, Levels

CELLS = 256
"""The fit sees the bulk of the histogram in at most so many cells."""


class Curve(NamedTuple):
    """``weight`` times the normal density, in the image's own units."""

    weight: float
    mean: float
    sigma: float

    def log_density(self, level: Any) -> Any:
        height = self.weight / (self.sigma * math.sqrt(2 * math.pi))
        return math.log(height) - 0.5 * ((level - self.mean) / self.sigma) ** 2


@dataclass(frozen=True)
class Profile:
    """The share of the pixels in each of a row of equal cells. For 8 bits, a cell is a level."""

    shares: Floats
    origin: float
    """The middle of the first cell."""
    width: float

    @classmethod
    def of(cls, histogram: Histogram) -> Self:
        """Cells over the bulk of the pixels, with a margin in which stray tails count as error.

        Each level is spread over the usual step between levels. Otherwise the empty levels of a
        stretched image would pull the curves down to zero.
        """
        levels = histogram.means
        low, high = histogram.bulk
        gaps = np.diff(levels)
        step = float(np.quantile(gaps, 0.5, method="lower"))
        width = max(step, (high - low) / (CELLS - 1))
        if histogram.whole:
            low, width = round(low), math.ceil(width)
        cells = math.ceil((high - low) / width) + 1
        margin = max(CELLS - cells, CELLS // 4)
        least, most = histogram.domain
        origin = low - width * math.floor(min(margin, (low - least) / width))
        last = min(high + width * margin, most)
        edges = origin + width * (np.arange(math.ceil((last - origin) / width) + 2) - 0.5)

        reach = np.minimum(np.concatenate([[step], gaps, [step]]), step) / 2
        knots = np.column_stack([levels - reach[:-1], levels + reach[1:]]).ravel()
        running = np.concatenate([[0], histogram.counts.cumsum()]).repeat(2)[1:-1]
        shares = np.diff(np.interp(edges, knots, running)) / running[-1]
        return cls(shares, float(origin), float(width))

    @property
    def levels(self) -> Floats:
        return self.origin + self.width * np.arange(len(self.shares), dtype=np.float64)

    def fitted(self, curve: Curve) -> Floats:
        """The share that a curve puts in each cell."""
        density: Floats = np.exp(curve.log_density(self.levels))
        return self.width * density

    def error(self, curves: tuple[Curve, ...]) -> float:
        """The misfit as a share of all pixels (eq. 6.2). Pixels in no cell are all misfit."""
        misfit = np.abs(self.shares - sum(map(self.fitted, curves))).sum()
        return float(misfit + max(1 - self.shares.sum(), 0))


def boundary(lower: Curve, upper: Curve) -> tuple[float, bool]:
    """The level between two means that misclassifies least, and whether the curves cross there.

    Between the means one curve falls and the other rises, so they cross once at most. If one lies
    above the other all the way, the error is least at the mean of the other.
    """
    from scipy.optimize import brentq

    def lead(part: float) -> float:
        level = lower.mean + part * (upper.mean - lower.mean)
        return float(lower.log_density(level) - upper.log_density(level))

    if lead(0) <= 0:
        return lower.mean, False
    if lead(1) >= 0:
        return upper.mean, False
    part = float(brentq(lead, 0, 1))  # pyright: ignore[reportArgumentType]
    return lower.mean + part * (upper.mean - lower.mean), True


def cuts_at(histogram: Histogram, boundaries: Floats) -> tuple[Ints, Levels]:
    """Cuts and thresholds at boundaries, moved only if a class would be empty or a bin split."""
    lows, highs = histogram.lows, histogram.highs
    wanted = (np.ceil(boundaries) if histogram.whole else boundaries).astype(lows.dtype)
    cuts = spread_apart(lows.searchsorted(wanted), len(histogram))
    in_gap = (highs[cuts - 1] < wanted) & (wanted <= lows[cuts])
    return cuts, np.where(in_gap, wanted, lows[cuts])
