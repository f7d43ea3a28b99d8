"""Pictures: cutting diagrams to scale, and waste against the number of patterns."""

from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

from ...core.plots import PALETTE, literal, new_figure
from ..book.schedule import Schedule
from .reels import MOST_DRAWN, Reel, axis_title, reels, widest

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WIDTH, _ROW, _MARGIN = 9.0, 0.42, 0.62  # inches


def cutting_diagram(schedule: Schedule, first: int = 0, count: int = MOST_DRAWN) -> "Figure":
    """Draw patterns in running order, each as a reel seen from the front, to scale.

    Args:
        schedule: What `plan_book` or `check_book` gives.
        first: The position of the first pattern that is drawn, from 0.
        count: The most patterns that are drawn.

    Returns:
        A Matplotlib figure.
    """
    drawn = reels(schedule, first, count)
    figure, axes = new_figure(size=(_WIDTH, _ROW * max(len(drawn), 1) + _MARGIN))
    for row, reel in enumerate(drawn):
        _draw_reel(axes, row, reel)
    axes.set_yticks(range(len(drawn)), [_joined(reel.label) for reel in drawn], fontsize=8.5)
    axes.set(xlim=(0, widest(schedule) * 1.003), ylim=(max(len(drawn), 1) - 0.5, -0.5))
    axes.set_xlabel(axis_title(schedule))
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    return figure


def tradeoff_plot(front: Sequence[Schedule], *more: Sequence[Schedule]) -> "Figure":
    """Plot waste against the number of patterns. Points that are proved are filled.

    Args:
        front: One job's schedules, from `tradeoff_book`.
        *more: Those of other jobs. Each gets a line.

    Returns:
        A Matplotlib figure.
    """
    from matplotlib.ticker import MaxNLocator, PercentFormatter

    figure, axes = new_figure()
    for points, colour in zip((front, *more), cycle(PALETTE)):
        plans = [(point.status, *part) for point in points for part in point.plans]
        places = [(len(plan.patterns), plan.waste) for _, _, plan in plans]
        if plans:
            axes.plot(
                *zip(*places, strict=True), color=colour, label=literal(f" {plans[0][1].name}")
            )
        for place, (status, _, plan) in zip(places, plans, strict=True):
            axes.plot(*place, "o", color=colour, mfc=colour if status == "optimal" else "white")
            axes.annotate(plan.reels, place, (5, 5), textcoords="offset points", fontsize=8.5)
    axes.set(xlabel="Patterns", ylabel="Waste", ylim=(0, axes.get_ylim()[1] * 1.05))
    axes.set_title("Numbers are reels; filled points are proved", fontsize=9, loc="right")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(alpha=0.25)
    if more:
        axes.legend(frameon=False)
    return figure


def _draw_reel(axes: Any, row: int, reel: Reel) -> None:
    band, fills = (row - 0.42, 0.84), [piece.fill for piece in reel.pieces]
    axes.broken_barh([(0, reel.width)], band, fc="white", ec="#777777", hatch="/////", lw=0.6)
    spans = [(piece.left, piece.width) for piece in reel.pieces]
    axes.broken_barh(spans, band, fc=fills, ec="#333333", lw=0.6)
    for left, width, _, lines, upright in reel.pieces:
        if lines:
            style = {"fontsize": 6, "rotation": 90} if upright else {"fontsize": 7.5}
            text = axes.text(left + width / 2, row, _joined(lines), ha="center", va="center")
            text.set(in_layout=False, **style)


def _joined(lines: list[str]) -> str:
    return literal("\n".join(lines))
