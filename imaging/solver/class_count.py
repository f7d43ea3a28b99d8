"""The rule behind `classes="auto"`."""

import numpy as np

from ...core.clock import Deadline
from ..exact import optimal_cuts
from ..model.criteria import Otsu
from ..model.histogram import Histogram
from ..model.peaks import count_peaks
from ..settings import MAX_AUTO_CLASSES

PRICE = 0.03
"""What a further class must save, in nats a pixel."""
BINS = 4096
"""The counts are compared on at most so many bins, which keeps nine exact solutions quick."""


def choose_classes(histogram: Histogram) -> int:
    """The number of Otsu classes that describes a pixel most briefly.

    Naming a pixel's class and then its level costs ``share * log(deviation / share)``, summed over
    the classes, as in Kittler and Illingworth's criterion. Dividing two peaks lowers that, and
    dividing one raises it. Deviations get a floor, or a saturated level would be worth any price.
    A long, flat tail is also cheaper in several parts, so no more classes are taken than the
    histogram has peaks, unless it has so few levels that each may be a class.
    """
    coarse = histogram.rebinned(BINS)
    otsu, floor = Otsu(coarse), np.ptp(coarse.bulk) / 100

    def cost(count: int) -> float:
        classes = coarse.merged(optimal_cuts(otsu, count, Deadline()))
        shares = classes.counts / classes.counts.sum()
        deviations = np.hypot(np.sqrt(classes.scatter / classes.counts), floor)
        return float(shares @ np.log(deviations / shares)) + PRICE * count

    most = len(coarse) if len(coarse) <= MAX_AUTO_CLASSES else count_peaks(histogram)
    return min(range(2, min(max(most, 2), MAX_AUTO_CLASSES, len(coarse)) + 1), key=cost)
