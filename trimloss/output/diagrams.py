"""Pictures: cutting diagrams to scale, and waste against the number of patterns."""

from collections.abc import Sequence
from itertools import accumulate, cycle, groupby
from typing import TYPE_CHECKING, Any

from ...core.plots import PALETTE, literal, new_figure
from ..book.deliveries import FILLER
from ..book.schedule import Schedule
from ..book.steps import Step
from ..reading.units import written

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_DRAWN = 120
"""The most patterns in one picture."""
_WIDTH, _ROW, _MARGIN = 9.0, 0.42, 0.62  # inches
_LETTERS_ACROSS, _LETTERS_OF_A_JOB = 118, 26
"""The letters that fit across the widest reel, and that a job's name is given."""
_MOST_PIECES_DRAWN = 200
TINTS = ("#a9d0e8", "#f6d9a0", "#a5dcc9", "#ebc7db", "#f3ee9f", "#efbe9c", "#c9c4ea", "#d2e6a8")


def cutting_diagram(schedule: Schedule, first: int = 0, count: int = MOST_DRAWN) -> "Figure":
    """Draw patterns in running order, each as a reel seen from the front, to scale.

    Args:
        schedule: What `plan_book` or `check_book` gives.
        first: The position of the first pattern that is drawn, from 0.
        count: The most patterns that are drawn.

    Returns:
        A Matplotlib figure.
    """
    unit, drawn = schedule.book.machine.unit, schedule.steps[first : first + count]
    widest = float(max((step.pattern.stock_width for step in schedule.steps), default=1))
    figure, axes = new_figure(size=(_WIDTH, _ROW * max(len(drawn), 1) + _MARGIN))
    labels = []
    for row, step in enumerate(drawn):
        _draw_reel(axes, row, step, unit, widest)
        name = f"{_clipped(step.job.name, _LETTERS_OF_A_JOB)}\n" if len(schedule.plans) > 1 else ""
        labels.append(literal(f"{name}{step.number}:  {step.pattern.runs} \u00d7"))
    axes.set_yticks(range(len(drawn)), labels, fontsize=8.5)
    axes.set(xlim=(0, widest * 1.003), ylim=(max(len(drawn), 1) - 0.5, -0.5))
    axes.set_xlabel(f"Position ({unit}); trim is hatched" if unit else "Position; trim is hatched")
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


def _draw_reel(axes: Any, row: int, step: Step, unit: str, widest: float) -> None:
    pattern, rules = step.pattern, step.plan.problem.rules
    tints = dict(zip(sorted(step.plan.pieces), cycle(TINTS)))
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
        for width, _, shares in step.pieces
    ]
    if len(pieces) > _MOST_PIECES_DRAWN:  # too thin to see, so draw equal neighbours as one
        pieces = [(width, len(list(run)), "") for width, run in groupby(pattern.cuts)]
    if step.remnant:
        pieces.append((step.remnant, 1, "to stock"))
    colours = [tints.get(width) for width, _, _ in pieces]
    colours[-1] = "white" if step.remnant else colours[-1]
    pitches = [(width + rules.kerf) * count for width, count, _ in pieces]
    starts = accumulate(pitches, initial=rules.min_trim / 2)
    spans = [
        (float(x), float(pitch - rules.kerf)) for x, pitch in zip(starts, pitches, strict=False)
    ]
    axes.broken_barh(spans, band, fc=colours, ec="#333333", lw=0.6)
    for (start, span), (width, count, name) in zip(spans, pieces, strict=True):
        room = int(span / widest * _LETTERS_ACROSS)
        text = written(width, unit) if count == 1 else f"{count} \u00d7 {written(width, unit)}"
        style = {"ha": "center", "va": "center", "in_layout": False}
        if len(text) <= room:
            text += f"\n{_tail(name, room)}" if room > 3 and name else ""
            axes.text(start + span / 2, row, literal(text), fontsize=7.5, **style)
        elif room >= 2:
            axes.text(start + span / 2, row, text, fontsize=6, rotation=90, **style)


def _clipped(text: str, room: int) -> str:
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    return text if len(text) <= room else text[: room - 1] + "\u2026"


def _tail(text: str, room: int) -> str:
    """Order numbers differ at their ends, so a long one loses its start."""
    return _clipped(text[::-1], room)[::-1]
