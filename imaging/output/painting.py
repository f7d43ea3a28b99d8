"""The output images. A painter turns some rows of a page into the same rows of its output.

Its `result` is `None` for a page that could not be thresholded, which is all left out.
"""

import colorsys
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from PIL import ImageColor

from ...core.plots import PALETTE
from ..model.counting import Pixels
from ..result import LEFT_OUT, Labels, Segmentation

Painter = Callable[[Pixels, Labels, Segmentation | None], Pixels]


def paint_labels(grey: Pixels, labels: Labels, result: Segmentation | None) -> Pixels:
    return labels


def paint_class(number: int) -> Painter:
    """255 in one class, and 0 elsewhere."""
    return lambda grey, labels, result: (labels == number) * np.uint8(255)


def paint_means(grey: Pixels, labels: Labels, result: Segmentation | None) -> Pixels:
    """In the image's own type. Pixels that are left out are NaN, or 0 among integers."""
    is_float = grey.dtype.kind == "f"
    means = np.full(LEFT_OUT + 1, np.nan if is_float else 0, dtype=grey.dtype)
    for number, each in enumerate(result.classes if result else ()):
        means[number] = each.mean if is_float else round(each.mean)
    return means[labels]


def paint_overlay(grey: Pixels, labels: Labels, result: Segmentation | None) -> Pixels:
    """The classes' colours over the image. Pixels that are left out are black."""
    if result is None:
        return np.zeros((*grey.shape, 3), dtype=np.uint8)
    low, high = result.histogram.bulk
    shown = np.where(labels == LEFT_OUT, low, grey).astype(float).clip(low, high)
    light = ((shown - low) * (102 / (high - low))).astype(np.uint8) * (labels != LEFT_OUT)
    tints = np.zeros((LEFT_OUT + 1, 3), dtype=np.uint8)
    tints[: len(result.classes)] = 0.6 * class_colours(len(result.classes))
    return tints[labels] + light[..., None]


def class_colours(count: int) -> NDArray[np.uint8]:
    if count <= len(PALETTE):
        return np.array([ImageColor.getrgb(colour) for colour in PALETTE[:count]], dtype=np.uint8)
    hues = 0.6 + 0.382 * np.arange(count)  # the golden angle keeps neighbours apart
    return (255 * np.array([colorsys.hsv_to_rgb(hue % 1, 0.8, 0.9) for hue in hues])).astype("u1")
