"""What the server and the solver's process say to each other."""

from typing import Any, Literal, NamedTuple

from ....trimloss import OrderBook
from .drafts import Draft, PatternDraft

GOALS = ("plan", "partial", "tradeoff")
"""A partial plan is one that may leave orders unfilled, if not all can be met."""
STOP = "stop"
"""The message that ends the search under way, with its best so far."""


class Task(NamedTuple):
    goal: str
    book: OrderBook
    basis: str
    patterns: list[PatternDraft]
    """Those of the present plan. The locked ones are kept."""
    seconds: float


class Ending(NamedTuple):
    kind: Literal["done", "stopped", "infeasible", "unknown", "refused", "failed"]
    message: str = ""


class Report(NamedTuple):
    elapsed: float = 0.0
    plan: Draft | None = None
    """It is there only when it is news."""
    fronts: dict[str, Any] | None = None
    ending: Ending | None = None
    """The last report has one."""
