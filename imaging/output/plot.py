"""The image, its classes, and the histogram with thresholds and curves."""

import math
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from ...core.plots import literal, new_figure
from ..model.mixture import CELLS, Profile
from ..model.stack import Labels, Pixels
from ..result import Segmentation
from .painting import class_colours, paint_overlay, shown_range

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PREVIEW = 800
"""The most pixels shown along a side."""


def plot_segmentation(
    result: Segmentation, title: str, page: tuple[Pixels, Labels] | None
) -> "Figure":
    """Draw a page's levels and labels beside the histogram, or without a `page` that alone."""
    if page is None:
        figure, axes = new_figure()
    else:
        figure, (left, middle, axes) = new_figure(1, 3, (12, 3.8), width_ratios=(1, 1, 1.4))
        grey, labels = page
        sparse = (slice(None, None, math.ceil(max(grey.shape) / PREVIEW)),) * 2
        grey, labels = grey[sparse], labels[sparse]
        low, high = shown_range(result)
        left.imshow(grey.astype(float).clip(low, high), cmap="gray", vmin=low, vmax=high)
        middle.imshow(paint_overlay(grey, labels, result))
        left.set_title(literal(title))
        middle.set_title(_caption(result))
        left.set_axis_off()
        middle.set_axis_off()
    _draw_histogram(axes, result)
    return figure


def _caption(result: Segmentation) -> str:
    count = len(result.classes)
    caption = "1 class" if count == 1 else f"{count} classes"
    return caption + (
        "" if result.objects is None else f", objects: {len(result.objects['class']):,}"
    )


def _draw_histogram(axes: "Axes", result: Segmentation) -> None:
    histogram, thresholds = result.histogram, result.thresholds
    colours = class_colours(len(result.classes)) / 255
    if result.curves:
        profile = Profile.of(histogram)
        levels, shares, width = profile.levels, profile.shares, profile.width
        fitted = [profile.fitted(curve) for curve in result.curves]
        for curve, colour in zip(fitted, colours, strict=True):
            axes.plot(levels, curve, color=colour, linewidth=1.5)
        axes.plot(levels, sum(fitted), color="black", linewidth=1, label="sum of the curves")
        axes.legend(frameon=False, fontsize=8)
    else:
        width = histogram.span / (CELLS - 1) or 1
        width = math.ceil(width) if histogram.whole else width
        cells = np.rint((histogram.means - histogram.lows[0]) / width).astype(np.int64)
        shares = np.bincount(cells, histogram.counts) / histogram.counts.sum()
        levels = histogram.lows[0] + width * np.arange(len(shares))
        if shares.max() > 100 * np.median(shares[shares > 0]):
            axes.set_yscale("log")
    alpha = 0.4 if result.curves else 0.85
    edges = np.append(levels - width / 2, levels[-1] + width / 2)
    cuts = [0, *np.searchsorted(levels, thresholds), len(levels)]
    for (first, end), colour in zip(pairwise(cuts), colours, strict=True):
        if first < end:  # An outline for each class is drawn far sooner than a bar for each cell.
            axes.stairs(
                shares[first:end], edges[first : end + 1], fill=True, color=colour, alpha=alpha
            )
    for threshold in thresholds:
        axes.axvline(threshold, color="#555555", linestyle="--", linewidth=0.8)
    if 0 < len(thresholds) < 12:
        above = axes.secondary_xaxis("top")
        above.set_xticks(
            thresholds, [f"{each:.5g}" for each in thresholds], fontsize=8, rotation=45
        )
        above.spines["top"].set_visible(False)
    axes.set_title(f"{result.criterion}, {result.status}")
    axes.set(xlabel="prepared level" if result.prepared else "grey level", ylabel="share of pixels")
