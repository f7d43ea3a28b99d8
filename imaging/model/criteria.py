"""The criteria that add up over classes, as both solvers see them.

A class is a run of a histogram's occupied bins, from `start` up to but not including `end`, so no
class is ever empty. A solution is its `cuts`: the start of each class but the first.
"""

from abc import ABC, abstractmethod

import numpy as np

from ...core.arrays import Floats, Ints
from .histogram import Histogram


class Criterion(ABC):
    """A gain for each class, from running sums. Their total is to be made greatest."""

    def __init__(self, histogram: Histogram) -> None:
        self.bins = len(histogram)

    @abstractmethod
    def gain(self, start: Ints, end: Ints) -> Floats:
        """The gain of classes, element by element. It is meaningless unless ``start < end``."""

    def total(self, cuts: Ints) -> Floats:
        """The gain of whole solutions, one a row."""
        edges = np.empty((len(cuts), cuts.shape[1] + 2), dtype=np.int64)
        edges[:, 0], edges[:, 1:-1], edges[:, -1] = 0, cuts, self.bins
        return self.gain(edges[:, :-1], edges[:, 1:]).sum(axis=1)


class Otsu(Criterion):
    """Minus the scatter within a class; the less there is, the more variance lies between them.

    The sums run outwards from the median, and a class of one bin has no scatter by definition.
    So a wild level, such as -3e38 for "no data", does not round away the rest of the image.
    """

    def __init__(self, histogram: Histogram) -> None:
        super().__init__(histogram)
        weight = _running(histogram.counts)
        middle = int(np.searchsorted(weight, weight[-1] / 2)) - 1
        levels = (histogram.means - histogram.means[middle]) / histogram.span
        self._weight = weight
        self._first = _running(histogram.counts * levels, middle)
        self._second = _running(histogram.counts * levels**2, middle)

    def gain(self, start: Ints, end: Ints) -> Floats:
        gain = self._first[end] - self._first[start]
        gain *= gain / (self._weight[end] - self._weight[start])
        gain -= self._second[end] - self._second[start]
        gain[end - start == 1] = 0
        return gain


class Entropy(Criterion):
    """Kapur's criterion: the entropy of the levels within a class (Ali, eq. 6.9)."""

    def __init__(self, histogram: Histogram) -> None:
        super().__init__(histogram)
        counts = histogram.counts / min(histogram.counts.min(), 1)  # so that no log is negative
        self._weight = _running(counts)
        self._logs = _running(counts * np.log(counts))

    def gain(self, start: Ints, end: Ints) -> Floats:
        weight = self._weight[end] - self._weight[start]
        mean_log = self._logs[end] - self._logs[start]
        mean_log /= weight
        return np.subtract(np.log(weight, out=weight), mean_log, out=weight)

    def ceiling(self, start: Ints, last_start: Ints, end: Ints, last_end: Ints) -> Floats:
        """An upper bound on the gain of all classes that start and end within these ranges.

        They share a core of bins. One bound gives the core all the weight that it can get.
        The other says that each further bin adds at most 1 to exp(entropy).
        """
        core = np.maximum(self._weight[end] - self._weight[last_start], 0)
        logs = np.minimum(self._logs[last_start] - self._logs[end], 0)
        most = self._weight[last_end] - self._weight[start]
        by_weight = most * np.exp(logs / most)
        by_bins = core * np.exp(logs / np.maximum(core, 1))
        by_bins += last_start - start
        by_bins += last_end - end
        return np.log(np.minimum(by_weight, by_bins))

    def median_bin(self, start: Ints, end: Ints) -> Ints:
        """The bin that holds the middle pixel of each run of bins."""
        return self._weight.searchsorted((self._weight[start] + self._weight[end]) / 2) - 1


CRITERIA: dict[str, type[Criterion]] = {"otsu": Otsu, "entropy": Entropy}


def spread_apart(cuts: Ints, bins: int) -> Ints:
    """Rising cuts (along the last axis), moved just enough that every class has a bin."""
    steps = np.arange(1, cuts.shape[-1] + 1)
    slack = np.maximum.accumulate(cuts - steps, axis=-1)
    return np.minimum(np.maximum(slack, 0), bins - 1 - len(steps)) + steps


def _running(terms: Floats, origin: int = 0) -> Floats:
    """Sums whose difference ``[end] - [start]`` is ``terms[start:end].sum()``; 0 at `origin`."""
    sums = np.zeros(len(terms) + 1)
    sums[origin + 1 :] = terms[origin:].cumsum()
    sums[:origin] = -terms[:origin][::-1].cumsum()[::-1]
    return sums
