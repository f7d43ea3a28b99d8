"""The rule behind `classes="auto"`."""

import numpy as np

from ...core.clock import Deadline
from ..exact import optimal_cuts
from ..model.criteria import Otsu
from ..model.histogram import Histogram
from ..settings import MAX_AUTO_CLASSES

PRICE = 0.03
"""What a further class must save, in nats a pixel."""


def choose_classes(histogram: Histogram) -> int:
    """The number of Otsu classes that describes a pixel most briefly.

    Naming a pixel's class and then its level costs ``share * log(deviation / share)``, summed over
    the classes, as in Kittler and Illingworth's criterion. Dividing two peaks lowers that, and
    dividing one raises it. Deviations get a floor, or a saturated level would be worth any price.
    """
    coarse = histogram.rebinned(4096)
    otsu, floor = Otsu(coarse), np.ptp(coarse.bulk) / 100

    def cost(count: int) -> float:
        classes = coarse.merged(optimal_cuts(otsu, count, Deadline()))
        shares = classes.counts / classes.counts.sum()
        deviations = np.hypot(np.sqrt(classes.scatter / classes.counts), floor)
        return float(shares @ np.log(deviations / shares)) + PRICE * count

    return min(range(2, min(MAX_AUTO_CLASSES, len(coarse)) + 1), key=cost)
