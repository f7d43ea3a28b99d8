"""The run sheet: the pages that an operator works from."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import partial
from itertools import groupby
from typing import NamedTuple

from ..book.deliveries import order_names
from ..book.schedule import Schedule
from ..book.steps import Step
from ..reading.units import written
from .reels import TINTS
from .templates import resource, template

_ACROSS = 1000
"""The width of the widest reel in a diagram's own units."""
_LETTER = 7.5
"""The room that a letter of a diagram takes, in those units."""


class _Block(NamedTuple):
    """A piece or a remnant in a diagram."""

    left: float
    width: float
    fill: str
    lines: list[str]
    """Its position and its size, as far as they fit."""


def run_sheet(schedule: Schedule) -> str:
    """Lay out the pages that an operator works from.

    Each job starts a page, and every page names its product, the machine and the date. A pattern
    is kept together with its runs, its diagram, its knives and the orders at each position.

    Args:
        schedule: What `plan_book` or `check_book` gives.

    Returns:
        A self-contained HTML page that is ready to print. It has no script.
    """
    return _render(schedule, page=True)


def run_sheet_parts(schedule: Schedule) -> tuple[str, str]:
    """The run sheet as HTML to put in another page, and its CSS. No element has its own style."""
    return _render(schedule, page=False), resource("run_sheet.css")


def _render(schedule: Schedule, page: bool) -> str:
    machine, steps = schedule.book.machine, schedule.steps
    widest = max((step.pattern.stock_width for step in steps), default=Decimal(1))
    groups = [list(group) for _, group in groupby(steps, lambda step: id(step.job))]
    return template("run_sheet.html").render(
        page=page,
        css=resource("run_sheet.css"),
        machine=machine,
        today=date.today(),
        total=len(steps),
        groups=groups,
        names={id(plan): order_names(plan) for _, plan in schedule.plans},
        id=id,
        size=partial(written, unit=machine.unit),
        scaled=lambda width: round(float(width / widest) * _ACROSS, 2),
        blocks=partial(_blocks, scale=_ACROSS / float(widest), unit=machine.unit),
        headings=_headings,
    )


def _headings(steps: list[Step]) -> list[str]:
    """The headings of the text that the orders of a job carry."""
    orders = steps[0].plan.problem.orders
    return list(dict.fromkeys(name for order in orders for name, _ in order.details))


def _blocks(step: Step, scale: float, unit: str) -> Iterator[_Block]:
    def block(end: Decimal, width: Decimal, fill: str, title: str) -> _Block:
        room = float(width) * scale
        lines = [
            text if len(text) * _LETTER <= room else "" for text in (title, written(width, unit))
        ]
        return _Block(round(float(end - width) * scale, 2), round(room, 2), fill, lines)

    ranks = {width: rank for rank, width in enumerate(sorted(step.plan.pieces))}
    for number, (width, knife, _) in enumerate(step.pieces, 1):
        yield block(knife.position, width, TINTS[ranks[width] % len(TINTS)], str(number))
    if step.remnant:
        end = step.pieces[-1].knife.position + step.plan.problem.rules.kerf + step.remnant
        yield block(end, step.remnant, "white", "to stock")
