"""Pictures: cutting diagrams to scale, and waste against the number of patterns."""

from collections.abc import Sequence
from itertools import accumulate, cycle, groupby
from typing import TYPE_CHECKING, Any

from ...core.plots import PALETTE, literal, new_figure
from ..book.deliveries import FILLER
from ..book.schedule import Schedule
from ..reading.units import written
from ..result import Plan

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_DRAWN = 120
"""Patterns in one picture."""
_WIDTH, _ROW, _MARGIN = 9.0, 0.42, 0.62  # inches
_LETTERS_ACROSS = 118
_MOST_PIECES_DRAWN = 200
_TINTS = ("#a9d0e8", "#f6d9a0", "#a5dcc9", "#ebc7db", "#f3ee9f", "#efbe9c", "#c9c4ea", "#d2e6a8")


def cutting_diagram(schedule: Schedule, first: int = 0, count: int = MOST_DRAWN) -> "Figure":
    """`count` patterns from the one at `first`, each as a reel seen from the front, to scale."""
    unit = schedule.book.machine.unit
    rows = [(job, plan, at) for job, plan in schedule.plans for at in range(len(plan.patterns))]
    widest = float(max((plan.patterns[at].stock_width for _, plan, at in rows), default=1))
    drawn = rows[first : first + count]
    figure, axes = new_figure(size=(_WIDTH, _ROW * max(len(drawn), 1) + _MARGIN))
    labels = []
    for row, (job, plan, at) in enumerate(drawn):
        _draw_reel(axes, row, plan, at, unit, widest)
        name = f"{_clipped(job.name, 26)}\n" if len(schedule.plans) > 1 else ""
        labels.append(literal(f"{name}{at + 1}:  {plan.patterns[at].runs} \u00d7"))
    axes.set_yticks(range(len(drawn)), labels, fontsize=8.5)
    axes.set(xlim=(0, widest * 1.003), ylim=(max(len(drawn), 1) - 0.5, -0.5))
    axes.set_xlabel(f"Position ({unit}); trim is hatched" if unit else "Position; trim is hatched")
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    return figure


def tradeoff_plot(front: Sequence[Schedule], *more: Sequence[Schedule]) -> "Figure":
    """A line for each front. Points that are proved are filled."""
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


def _draw_reel(axes: Any, row: int, plan: Plan, at: int, unit: str, widest: float) -> None:
    pattern, rules = plan.patterns[at], plan.problem.rules
    tints = dict(zip(sorted(plan.pieces), cycle(_TINTS)))
    band = (row - 0.42, 0.84)
    axes.broken_barh(
        [(0, float(pattern.stock_width))], band, fc="white", ec="#777777", hatch="/////", lw=0.6
    )
    pieces = [
        (
            width,
            1,
            ", ".join(filter(None, (order.name if order else FILLER for order, _ in shares))),
        )
        for width, shares in zip(pattern.cuts, plan.allocation[at], strict=True)
    ]
    if len(pieces) > _MOST_PIECES_DRAWN:  # too thin to see, so draw equal neighbours as one
        pieces = [(width, len(list(run)), "") for width, run in groupby(pattern.cuts)]
    pitches = [(width + rules.kerf) * count for width, count, _ in pieces]
    starts = accumulate(pitches, initial=rules.min_trim / 2)
    spans = [
        (float(x), float(pitch - rules.kerf)) for x, pitch in zip(starts, pitches, strict=False)
    ]
    axes.broken_barh(spans, band, fc=[tints[width] for width, _, _ in pieces], ec="#333333", lw=0.6)
    for (start, span), (width, count, name) in zip(spans, pieces, strict=True):
        room = int(span / widest * _LETTERS_ACROSS)
        text = written(width, unit) if count == 1 else f"{count} \u00d7 {written(width, unit)}"
        style = {"ha": "center", "va": "center", "in_layout": False}
        if len(text) <= room:
            text += f"\n{_clipped(name, room)}" if room > 3 and name else ""
            axes.text(start + span / 2, row, literal(text), fontsize=7.5, **style)
        elif room >= 2:
            axes.text(start + span / 2, row, text, fontsize=6, rotation=90, **style)


def _clipped(text: str, room: int) -> str:
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    return text if len(text) <= room else text[: room - 1] + "\u2026"
