"""The output images. A painter turns some rows of a page into the same rows of its output.

Its `result` is `None` for a page that could not be thresholded, which is all left out.
"""

import colorsys
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from PIL import ImageColor

from ...core.plots import PALETTE
from ..model.stack import LEFT_OUT, Labels, Pixels
from ..result import Segmentation

Painter = Callable[[Pixels, Labels, Segmentation | None], Pixels]

TINT = 0.6
"""The share of an overlay's brightness that is the class's colour."""


def paint_labels(grey: Pixels, labels: Labels, result: Segmentation | None) -> Pixels:
    return labels


def paint_class(number: int) -> Painter:
    """Return the painter of 255 in one class, and 0 elsewhere."""
    return lambda grey, labels, result: (labels == number) * np.uint8(255)


def paint_means(grey: Pixels, labels: Labels, result: Segmentation | None) -> Pixels:
    """Paint the means in the image's type. Pixels left out are NaN, or 0 among integers."""
    is_float = grey.dtype.kind == "f"
    means = np.full(LEFT_OUT + 1, np.nan if is_float else 0, dtype=grey.dtype)
    for number, each in enumerate(result.classes if result else ()):
        if not math.isnan(each.mean):
            means[number] = each.mean if is_float else round(each.mean)
    return means[labels]


def paint_overlay(grey: Pixels, labels: Labels, result: Segmentation | None) -> Pixels:
    """Paint the classes' colours over the image. Pixels that are left out are black."""
    if result is None:
        return np.zeros((*grey.shape, 3), dtype=np.uint8)
    low, high = shown_range(result)
    shown = np.where(labels == LEFT_OUT, low, grey).astype(float).clip(low, high)
    light = ((shown - low) * (255 * (1 - TINT) / (high - low))).astype(np.uint8) * (
        labels != LEFT_OUT
    )
    tints = np.zeros((LEFT_OUT + 1, 3), dtype=np.uint8)
    tints[: len(result.classes)] = TINT * class_colours(len(result.classes))
    return tints[labels] + light[..., None]


def shown_range(result: Segmentation) -> tuple[float, float]:
    """Return the levels of the original image that are shown as black and as white."""
    low, high = result.histogram.bulk
    if result.prepared:  # The histogram is of other levels, but the means are the original's.
        means = [each.mean for each in result.classes if each.share]
        low, high = min(means) - 0.6 * np.ptp(means), max(means) + 0.8 * np.ptp(means)
    return low, high if high > low else low + max(abs(low), 1)


def class_colours(count: int) -> NDArray[np.uint8]:
    if count <= len(PALETTE):
        return np.array([ImageColor.getrgb(colour) for colour in PALETTE[:count]], dtype=np.uint8)
    hues = 0.6 + 0.382 * np.arange(count)  # the golden angle keeps neighbours apart
    return (255 * np.array([colorsys.hsv_to_rgb(hue % 1, 0.8, 0.9) for hue in hues])).astype("u1")
