"""A pattern as a row of labelled pieces, for the plot and for the report to draw alike."""

from collections.abc import Iterable
from itertools import accumulate, cycle, groupby
from typing import NamedTuple

from ..book.deliveries import FILLER
from ..book.schedule import Schedule
from ..book.steps import Step
from ..problem import Order
from ..reading.units import written

MOST_DRAWN = 120
"""The most patterns in one picture."""
TINTS = ("#a9d0e8", "#f6d9a0", "#a5dcc9", "#ebc7db", "#f3ee9f", "#efbe9c", "#c9c4ea", "#d2e6a8")
_LETTERS_ACROSS, _LETTERS_OF_A_JOB = 118, 26
"""The letters that fit across the widest reel, and that a job's name is given."""
_MOST_PIECES_DRAWN = 200


class Piece(NamedTuple):
    left: float
    width: float
    fill: str
    lines: list[str]
    """Its size and its orders, as far as they fit."""
    upright: bool
    """Its size fits only if it is written upwards."""


class Reel(NamedTuple):
    label: list[str]
    width: float
    pieces: list[Piece]


def widest(schedule: Schedule) -> float:
    return float(max((step.pattern.stock_width for step in schedule.steps), default=1))


def axis_title(schedule: Schedule) -> str:
    unit = schedule.book.machine.unit
    return f"Position ({unit}); trim is hatched" if unit else "Position; trim is hatched"


def reels(schedule: Schedule, first: int, count: int) -> list[Reel]:
    """Lay out `count` patterns in running order, from the position `first` on."""
    unit, letter = schedule.book.machine.unit, widest(schedule) / _LETTERS_ACROSS
    laid_out = []
    for step in schedule.steps[first : first + count]:
        job = [_clipped(step.job.name, _LETTERS_OF_A_JOB)] if len(schedule.plans) > 1 else []
        label = [*job, f"{step.number}:  {step.pattern.runs} \u00d7"]
        laid_out.append(Reel(label, float(step.pattern.stock_width), _pieces(step, unit, letter)))
    return laid_out


def _pieces(step: Step, unit: str, letter: float) -> list[Piece]:
    """Return what is cut from a reel. A letter of a label takes the width `letter`."""
    rules, tints = step.plan.problem.rules, dict(zip(sorted(step.plan.pieces), cycle(TINTS)))
    cuts = [(width, 1, _names(shares)) for width, _, shares in step.pieces]
    if len(cuts) > _MOST_PIECES_DRAWN:  # They are too thin to see, so equal neighbours are joined.
        cuts = [(width, len(list(run)), "") for width, run in groupby(step.pattern.cuts)]
    fills = [tints[width] for width, _, _ in cuts]
    if step.remnant:
        cuts.append((step.remnant, 1, "to stock"))
        fills.append("white")
    pitches = [(width + rules.kerf) * count for width, count, _ in cuts]
    starts = accumulate(pitches, initial=rules.min_trim / 2)
    pieces = []
    for (width, count, name), fill, pitch, start in zip(cuts, fills, pitches, starts, strict=False):
        span = float(pitch - rules.kerf)
        size = written(width, unit) if count == 1 else f"{count} \u00d7 {written(width, unit)}"
        pieces.append(Piece(float(start), span, fill, *_label(size, name, int(span / letter))))
    return pieces


def _names(shares: Iterable[tuple[Order | None, int]]) -> str:
    return ", ".join(filter(None, (order.name if order else FILLER for order, _ in shares)))


def _label(size: str, name: str, room: int) -> tuple[list[str], bool]:
    """Return the lines that fit in `room` letters, and whether they must be written upwards."""
    if len(size) > room:
        return [size] * (room >= 2), True
    # Order numbers differ at their ends, so a long one loses its start.
    return [size, _clipped(name[::-1], room)[::-1]] if name and room > 3 else [size], False


def _clipped(text: str, room: int) -> str:
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    return text if len(text) <= room else text[: room - 1] + "\u2026"
