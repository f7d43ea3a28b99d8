"""How training went, the confusion matrix, and the columns that matter."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ...core.plots import PALETTE, literal, new_figure
from ..scores import Scores

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ..assessment.evaluation import Evaluation
    from ..solver import Training

_METHODS = {"de": "differential evolution", "gradient": "gradient polish", "exact": "L-BFGS"}
_MOST_LABELLED = 25
"""More classes than this leave no room for names and counts."""
_MOST_BARS = 15
_LONGEST_CLASS, _LONGEST_COLUMN = 18, 28
_MARKS = {"ridge": "o", "bump": "^", "rule": "s"}


def overview(
    trainings: Sequence["Training"],
    scores: Scores,
    rows: str,
    evaluation: "Evaluation | None" = None,
) -> "Figure":
    """How each training went, beside the confusion matrix on `rows`, such as "held-out rows".

    If `evaluation` has ranked the columns, they get a third panel.
    """
    side = min(3.8 + 0.2 * max(len(scores.classes) - 6, 0), 7.5)
    widths = [4.6, side] + [4.6] * bool(evaluation and evaluation.importance)
    figure, panels = new_figure(1, len(widths), (sum(widths), side), width_ratios=widths)
    (_draw_convergence if trainings[0].growth is None else _draw_growth)(panels[0], trainings)
    _draw_confusion(panels[1], scores)
    panels[1].set_title(f"Confusion on {rows}")
    if evaluation and evaluation.importance:
        _draw_importance(panels[2], evaluation)
    return figure


def _draw_growth(axes: "Axes", trainings: Sequence["Training"]) -> None:
    growths = [each.growth for each in trainings if each.growth]
    kept = [[each for each in growth.rounds if each.kept] for growth in growths]
    for rounds in kept:
        units, errors = [each.units for each in rounds], [each.error for each in rounds]
        axes.plot(units, errors, color=PALETTE[-1], alpha=0.5, lw=1, marker=".", zorder=1)
    for (kind, mark), colour in zip(_MARKS.items(), PALETTE, strict=False):
        points = [
            (each.units, each.error) for rounds in kept for each in rounds if each.kind == kind
        ]
        if points:
            units, errors = zip(*points, strict=True)
            axes.scatter(units, errors, s=22, color=colour, marker=mark, label=f"{kind}s added")
    axes.set_ylim(bottom=0)
    axes.locator_params(axis="x", integer=True, min_n_ticks=1)
    members = growths[0].members
    axes.set(
        title="Growth" if len(trainings) == 1 else "Growth in each fold",
        xlabel="hidden units" + f" in each of {members} networks" * (members > 1),
        ylabel=f"squared error on {'held-out' if growths[0].held_out_rows else 'training'} rows",
    )
    if axes.collections:
        axes.legend(frameon=False)


def _draw_importance(axes: "Axes", evaluation: "Evaluation") -> None:
    names, losses, spreads = zip(*evaluation.importance[:_MOST_BARS], strict=True)
    measure = evaluation.importance_measure.replace("_", " ").replace("f1", "F1")
    factor = 1 if measure == "cost" else 100
    places = range(len(names))
    axes.barh(
        places, factor * np.array(losses), xerr=factor * np.array(spreads), ecolor=PALETTE[-1]
    )
    axes.set_yticks(places, [_shown(name, _LONGEST_COLUMN) for name in names])
    axes.invert_yaxis()
    lost = "cost added to a row" if measure == "cost" else f"points of {measure} lost"
    axes.set(title="When a column is shuffled", xlabel=f"{lost} (mean and SD of the folds)")


def _shown(name: str, longest: int) -> str:
    """A user's name, cut to length, and without the control characters that SVG forbids."""
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    return literal(name if len(name) <= longest else f"{name[: longest - 1]}\u2026")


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
    names = [_shown(name, _LONGEST_CLASS) for name in scores.classes]
    slant = {"rotation": 30, "ha": "right"} if sum(map(len, names)) > 24 else {}
    axes.set_xticks(range(len(names)), names, **slant)
    axes.set_yticks(range(len(names)), names)
    size = 10 if len(names) <= 8 else 7
    for (true, said), count in np.ndenumerate(scores.confusion):
        colour = "white" if shares[true, said] > 0.5 else "black"
        axes.text(said, true, f"{count:,}", ha="center", va="center", color=colour, size=size)
