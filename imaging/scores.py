"""The scores of an answer. They describe it, and do not verify that it is the best.

Where a function takes `classes`, that is the histogram merged into one bin for each class.
"""

import math

import numpy as np

from ..core.arrays import Ints
from .model.histogram import Histogram


def between_class_variance(histogram: Histogram, cuts: Ints) -> float:
    classes = histogram.merged(cuts)
    shares = classes.counts / classes.counts.sum()
    return float(shares @ (classes.means - shares @ classes.means) ** 2)


def kapur_entropy(histogram: Histogram, cuts: Ints) -> float:
    shares = np.concatenate([counts / counts.sum() for counts in np.split(histogram.counts, cuts)])
    return float(0.0 - shares @ np.log(shares))


SCORES = {"otsu": between_class_variance, "entropy": kapur_entropy}


def squared_error(classes: Histogram) -> float:
    """The mean squared distance of a pixel from the mean of its class."""
    return float(classes.scatter.sum() / classes.counts.sum())


def uniformity(classes: Histogram) -> float:
    """Return Ali's uniformity (section 6.3), with the grey range squared so that it has no unit."""
    span = classes.span or 1
    return 1 - 2 * (len(classes) - 1) * squared_error(classes) / span / span


def psnr(classes: Histogram) -> float:
    """Return the class-mean image's PSNR in dB. The peak is 255 for 8 bits, or else the range."""
    least, most = classes.domain
    peak = 255 if most - least == 255 else classes.span
    error = squared_error(classes)
    return 20 * math.log10(peak) - 10 * math.log10(error) if error else math.inf
