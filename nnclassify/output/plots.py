"""Convergence and confusion."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ...core.plots import PALETTE, literal, new_figure
from ..scores import Scores

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ..solver import Training

_METHODS = {"de": "differential evolution", "gradient": "gradient polish", "exact": "L-BFGS"}
_MOST_LABELLED = 25
"""More classes than this leave no room for names and counts."""


def overview(trainings: Sequence["Training"], scores: Scores, rows: str) -> "Figure":
    """How each training went, beside the confusion matrix on `rows`, such as "held-out rows"."""
    side = min(3.8 + 0.2 * max(len(scores.classes) - 6, 0), 7.5)
    figure, (left, right) = new_figure(1, 2, (5.2 + side, side), width_ratios=(5.2, side))
    _draw_convergence(left, trainings)
    _draw_confusion(right, scores)
    right.set_title(f"Confusion on {rows}")
    return figure


def _draw_convergence(axes: "Axes", trainings: Sequence["Training"]) -> None:
    lines = {}
    for training in trainings:
        before = 0
        for phase in training.phases:
            evaluations, losses = np.reshape(phase.curve, (-1, 2)).T
            colour = PALETTE[list(_METHODS).index(phase.method)]
            opacity = 1.0 if len(trainings) == 1 else 0.6
            (line,) = axes.plot(before + evaluations, losses, color=colour, alpha=opacity, lw=1.2)
            lines[_METHODS[phase.method]] = line
            before += phase.evaluations
    axes.set_ylim(bottom=0)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.locator_params(axis="x", nbins=6)
    axes.set(
        title="Convergence" if len(trainings) == 1 else "Convergence of each fold",
        xlabel="evaluations",
        ylabel=f"training loss ({trainings[0].settings.objective})",
    )
    axes.legend(lines.values(), lines.keys(), frameon=False)


def _draw_confusion(axes: "Axes", scores: Scores) -> None:
    shares = scores.confusion / np.maximum(scores.sizes, 1)[:, None]
    axes.imshow(shares, cmap="Blues", vmin=0, vmax=1)
    axes.set(xlabel="predicted", ylabel="true")
    axes.spines[:].set_visible(False)
    if len(scores.classes) > _MOST_LABELLED:
        return
    names = [literal(name if len(name) <= 18 else f"{name[:17]}\u2026") for name in scores.classes]
    slant = {"rotation": 30, "ha": "right"} if sum(map(len, names)) > 24 else {}
    axes.set_xticks(range(len(names)), names, **slant)
    axes.set_yticks(range(len(names)), names)
    size = 10 if len(names) <= 8 else 7
    for (true, said), count in np.ndenumerate(scores.confusion):
        colour = "white" if shares[true, said] > 0.5 else "black"
        axes.text(said, true, f"{count:,}", ha="center", va="center", color=colour, size=size)
