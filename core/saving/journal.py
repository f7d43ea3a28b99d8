"""A run as plain data: its state at the start of a step, and the evaluations made since.

A suspended algorithm cannot be copied. But it is deterministic, so a new one that starts from
that state and is told those evaluations again arrives at the same place, in mid-step too.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..algorithm import State
from ..arrays import Floats, Ints
from ..population import Population
from ..record import Record
from .snapshot import Snapshot

MOST_JOURNALLED = 5_000_000
"""The coordinates kept of one step. Evaluations beyond them are made again after a resumption."""
PAGE_PARTS = 200
PAGE_COORDINATES = 500_000
"""A page this long is worth a new snapshot, which costs about as much as ten cheap batches."""

Conditions = tuple[float, Any]
"""What else an algorithm met as a batch came back: the share of the time limit that was spent,
and the state of the random generator if the user may draw from it too."""


@dataclass
class Moment:
    """All that a run is between two steps. The fields with defaults came with version 2."""

    state: State | None
    record: Record
    rng: Any
    nfev: int
    nit: int
    converged: bool
    noisy: bool | None = None
    time_share: float = 0.0
    blank: Population | None = None
    swept: int = 0


@dataclass
class Since:
    """What has happened since a moment, and what is too large to copy at each."""

    told: Population | None = None
    rows: Ints | None = None
    """Each told point's row in its batch. None means that they came back in order."""
    conditions: list[Conditions] = field(default_factory=list)
    failures: int = 0
    last_failure: str = ""
    memory: tuple[np.ndarray, Floats] | None = None
    x0: Floats | None = None
    asked: tuple[Ints, Floats] | None = None
    """The rows and the points that `ask` gave last, until they are told."""
    tickets: dict[int, tuple[Ints, Floats]] = field(default_factory=dict)
    issued: int = 0


class Told(NamedTuple):
    """Evaluations that came back together."""

    rows: Ints | None
    """Their rows in the batch, or None for the whole batch."""
    points: Population
    failures: int
    """How many evaluations of the run have failed, these included."""
    last_failure: str


@dataclass
class Page:
    """The journal from one moment on."""

    moment: Snapshot
    remembered: int
    """How many points the run's memory held at that moment."""
    failures: int
    last_failure: str
    told: list[Told] = field(default_factory=list)
    conditions: list[Conditions] = field(default_factory=list)
    coordinates: int = 0


class Journal:
    """Keeps the latest page. It turns to a new one seldom, so that cheap runs stay cheap."""

    def __init__(self) -> None:
        self.page: Page | None = None
        self.obstacle: Exception | None = None
        """Why there is no page, if the algorithm's state cannot be copied."""

    def wants_new_page(self) -> bool:
        page = self.page
        return page is not None and (
            len(page.told) >= PAGE_PARTS or page.coordinates >= PAGE_COORDINATES
        )

    def turn_page(self, moment: Moment, remembered: int, failures: int, last_failure: str) -> None:
        try:
            self.page = Page(Snapshot.of(moment), remembered, failures, last_failure)
        except (TypeError, RecursionError) as error:
            self.page, self.obstacle = None, error

    def add(self, told: Told, seconds: Floats | None, failure: str) -> None:
        """Keep evaluations. Their `seconds` and the reason of their `failure` are for a log."""
        page = self.page
        if page is not None and page.coordinates < MOST_JOURNALLED:
            page.told.append(told)
            page.coordinates += told.points.x.size
