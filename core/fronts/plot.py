"""A picture of a front."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError
from ..files import StrPath
from ..plots import PALETTE, literal, new_figure, save_figure
from .measures import as_front

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_PAIRED = 4
"""The most objectives that get a panel for each pair."""
TRUTH = "#bbbbbb"


def plot_front(
    front: ArrayLike,
    path: StrPath | None = None,
    *,
    true_front: ArrayLike | None = None,
    labels: Sequence[str] | None = None,
) -> "Figure":
    """Draw a front, such as the `fun` of `pareto`, and save it to `path` if that is given.

    Up to four objectives are drawn pair by pair. More become parallel axes, a line a point.

    Args:
        front: A row of objective values for each point.
        path: A file whose name ends in .png, .svg, .pdf or .jpg.
        true_front: Points to draw in grey behind the front.
        labels: A name for each objective.

    Returns:
        The Matplotlib figure.

    Raises:
        InputError: The points or the labels do not fit together, or `path` cannot be written.
    """
    points = as_front(front, "front")
    count = points.shape[1]
    truth = points[:0] if true_front is None else as_front(true_front, "true_front", count)
    names = [f"objective {k + 1}" for k in range(count)] if labels is None else labels
    if isinstance(names, str) or len(names) != count:
        raise InputError(f"labels must be {count} names, one an objective, not {labels!r}")
    draw = _pairs if count <= MOST_PAIRED else _parallel_axes
    figure, marks = draw(points, truth, list(map(literal, names)))
    if len(truth):
        figure.legend(
            marks, ["true front", "found"], loc="outside upper right", ncols=2, frameon=False
        )
    if path is not None:
        save_figure(figure, path)
    return figure


def _pairs(points: Floats, truth: Floats, names: list[str]) -> tuple["Figure", list[Any]]:
    side = len(names) - 1
    size = (4.0 + 1.5 * side, 2.5 + 1.5 * side)
    figure, axes = new_figure(side, side, size, squeeze=False, sharex="col", sharey="row")
    for (row, column), panel in np.ndenumerate(axes):
        pair = [column, row + 1]
        panel.plot(*truth[:, pair].T, ".", color=TRUTH, markersize=3)
        panel.plot(*points[:, pair].T, "o", color=PALETTE[0], markersize=4, fillstyle="none")
        panel.set(xlabel=names[column], ylabel=names[row + 1], visible=column <= row)
        panel.label_outer()
    return figure, axes[0, 0].lines[:]


def _parallel_axes(points: Floats, truth: Floats, names: list[str]) -> tuple["Figure", list[Any]]:
    figure, panel = new_figure(size=(max(7.0, 1.1 * len(names)), 4.0))
    both = np.vstack([truth, points])
    low, high = both.min(axis=0), both.max(axis=0)
    lines = panel.plot(((both - low) / np.where(high > low, high - low, 1.0)).T, linewidth=0.7)
    for row, line in enumerate(lines):
        line.set(color=TRUTH if row < len(truth) else PALETTE[0], alpha=0.5)
    for k in range(len(names)):
        panel.vlines(k, 0, 1, color="black", linewidth=0.8)
        panel.text(k, 1.02, f"{high[k]:.3g}", ha="center", va="bottom")
        panel.text(k, -0.02, f"{low[k]:.3g}", ha="center", va="top")
    panel.set(ylim=(-0.08, 1.08), yticks=[])
    panel.set_xticks(range(len(names)), names)
    panel.spines[:].set_visible(False)
    panel.tick_params(length=0)
    return figure, [lines[0], lines[-1]]
