"""A study's plots: convergence, critical difference, and the dendrogram of algorithms."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.cluster import hierarchy

from ..core.arrays import Floats
from ..core.plots import PALETTE, literal, new_figure
from .measures import Scale
from .ranks import Ranking, clusters
from .results import Study
from .runs import Outcome

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLUMNS, PANELS = 3, 12
BLUE, ORANGE, GREY = PALETTE[0], PALETTE[5], PALETTE[-1]
LINES = (*PALETTE[:6], GREY)
"""Yellow is left out, since in it a thin line hardly shows."""


def plotted_algorithms(study: Study) -> list[str]:
    """Return the baseline and the best ranked, as many as there are colours."""
    ranked = [s.algorithm for ranking in study.rankings[-1:] for s in ranking.standings]
    chosen = list(dict.fromkeys([study.algorithms[0], *ranked, *study.algorithms]))[: len(LINES)]
    return [label for label in study.algorithms if label in chosen]


def convergence_plots(study: Study) -> Iterator["Figure"]:
    """Draw a panel for each problem on which a run was feasible, twelve to a figure."""
    from matplotlib.lines import Line2D

    colours = dict(zip(plotted_algorithms(study), LINES, strict=False))
    names = [
        name
        for name, cell in study.cells.items()
        if any(len(run.curve) for runs in cell.values() for run in runs)
    ]
    for start in range(0, len(names), PANELS):
        page = names[start : start + PANELS]
        columns, rows = min(COLUMNS, len(page)), math.ceil(len(page) / COLUMNS)
        size = (max(3.2 * columns, 6.4), 2.3 * rows + 1)
        figure, _ = new_figure(rows, columns, size)
        for panel in figure.axes[len(page) :]:
            panel.remove()
        for panel, name in zip(figure.axes, page, strict=True):
            _draw_convergence(panel, study, name, colours)
        lines = [Line2D([], [], color=colour) for colour in colours.values()]
        across = max(1, int(size[0] * 10) // (max(map(len, colours)) + 8))
        labels = [literal(label) for label in colours]
        figure.legend(lines, labels, loc="outside upper center", ncols=across, frameon=False)
        figure.supxlabel("Evaluations", fontsize=10)
        figure.supylabel("Median error", fontsize=10)
        yield figure


def critical_difference_plot(ranking: Ranking) -> "Figure":
    """Draw the mean ranks, and the line beyond which one is worse than the best."""
    standings = ranking.standings[::-1]
    figure, panel = new_figure(size=(7, 1.2 + 0.24 * len(standings)))
    colours = [GREY if standing.worse else BLUE for standing in standings]
    labels = [f"{literal(s.algorithm)} ({s.mean_rank:.2f})" for s in standings]
    panel.barh(range(len(standings)), [s.mean_rank for s in standings], color=colours)
    panel.set_yticks(range(len(standings)), labels)
    limit = standings[-1].mean_rank + ranking.critical_difference
    panel.axvline(limit, color=ORANGE, linestyle="--", label="Best rank + critical difference")
    panel.set(xlabel=f"Mean rank by {ranking.measure}", ylim=(-0.6, len(standings) - 0.4))
    figure.legend(loc="outside upper right", frameon=False)
    return figure


def dendrogram_plot(study: Study) -> "Figure":
    """Algorithms that do well and badly on the same problems join early."""
    figure, panel = new_figure(size=(7, 1 + 0.22 * len(study.algorithms)))
    hierarchy.dendrogram(
        clusters(np.vstack(list(study.scores.values()))),
        labels=[literal(label) for label in study.algorithms],
        orientation="right",
        link_color_func=lambda _: BLUE,
        leaf_font_size=9,
        ax=panel,
    )
    panel.set_xlabel("Root mean square difference in rank")
    return figure


def median_curve(runs: Sequence[Outcome], scale: Scale) -> tuple[Floats, Floats]:
    """Return evaluations and the median error by then, which is infinite until feasible."""
    moments = np.linspace(1, max(run.evaluations for run in runs), 120)
    errors = np.full((len(runs), len(moments)), np.inf)
    for row, run in zip(errors, runs, strict=True):
        if len(run.curve):
            evaluations, values = run.curve.T
            steps = np.r_[np.inf, values - values[-1] + scale.error(run)]
            row[:] = steps[np.searchsorted(evaluations, moments, side="right")]
    return moments, np.median(errors, axis=0)


def _draw_convergence(panel: Any, study: Study, problem: str, colours: Mapping[str, str]) -> None:
    from matplotlib.ticker import EngFormatter, MaxNLocator, NullLocator

    cell, scale = study.cells[problem], study.scales[problem]
    curves = {label: median_curve(cell[label], scale) for label in colours if label in cell}
    errors = np.concatenate([[], *(errors for _, errors in curves.values())])
    positive = errors[(errors > 0) & np.isfinite(errors)]
    floor = positive.min() / 10 if len(positive) else 1.0  # where an error of 0 is drawn
    for label, (moments, medians) in curves.items():
        panel.plot(moments, np.clip(medians, floor, None), color=colours[label], linewidth=1.2)
    panel.set_ylim(floor / 2, 2 * min(positive.max(initial=floor), 1e150))
    panel.set_yscale("log")
    panel.set_title(literal(problem), fontsize=10)
    panel.xaxis.set(major_locator=MaxNLocator(4), major_formatter=EngFormatter(sep=""))
    panel.yaxis.set_minor_locator(NullLocator())
    panel.tick_params(labelsize=8)
