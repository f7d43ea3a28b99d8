"""Attempts side by side, so that each batch has a point for every worker.

The attempt that would run alone takes all the workers that it can use. The next in the queue
fill the rest, and so they are well under way when their own turn comes.
"""

import copy
import math
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from ..algorithm import Search
from ..arrays import Floats
from ..population import Population
from ..run import Run
from .attempt import Attempt
from .schedule import Schedule


@dataclass
class Stride:
    """One `advance` of an attempt, which may last for many batches.

    A suspended generator cannot be saved. So the fields are what it started from and what it has
    been told, and after a resumption it is run again up to where it stood.
    """

    attempt: Attempt
    best: Population
    key: int
    """The seed of its own random numbers."""
    batch_size: int
    told: Population | None = None

    def flight(self, run: Run) -> "Flight":
        if not self._flights:
            self._flights.append(Flight(run, self))
        return self._flights[0]

    def tell(self, run: Run, part: Population) -> None:
        self.flight(run).take(part)
        self.told = part.copy() if self.told is None else self.told + part

    @cached_property
    def _flights(self) -> list["Flight"]:
        return []


class Flight:
    """The running part of a stride. It works on a copy of the attempt, and counts by itself."""

    def __init__(self, run: Run, stride: Stride) -> None:
        rng = np.random.default_rng(stride.key)
        self._run = replace(run, rng=rng, nfev=0, batch_size=stride.batch_size)
        self.attempt = copy.deepcopy(stride.attempt)
        self.wanted: Floats = stride.best.x[:0]
        """The points that it waits for. There are none once the stride is over."""
        self.finished = False
        """The stride was the attempt's last."""
        self._search = self.attempt.advance(self._run, stride.best)
        self._parts: list[Population] = []
        self._go_on(None)
        told = stride.told
        while told and (count := len(self.wanted)):
            self.take(told[:count])
            told = told[count:]

    def take(self, part: Population) -> None:
        self._run.nfev += len(part)
        self.wanted = self.wanted[len(part) :]
        self._parts.append(part)
        if not len(self.wanted):
            batch, self._parts = reduce(Population.__add__, self._parts).copy(), []
            self._go_on(batch)

    def _go_on(self, batch: Population | None) -> None:
        try:
            self.wanted = next(self._search) if batch is None else self._search.send(batch)
        except StopIteration as end:
            self.finished = end.value


@dataclass
class Lane:
    """A method's turn."""

    method: str
    place: float
    """Where the method stood in the queue when the turn began."""
    stride: Stride
    before: Population
    """The run's best point at that time."""
    found: Population
    """The best of that point and this turn's own."""
    spent: int = 0

    @staticmethod
    def of(run: Run, best: Population, method: str, place: float, attempt: Attempt) -> "Lane":
        return Lane(
            method, place, Stride(attempt, best, run.draw_key(), run.batch_size), best, best
        )

    def wanted(self, run: Run, best: Population) -> Floats:
        """The points that it waits for. There are none once the turn is over."""
        while not len((flight := self.stride.flight(run)).wanted) and not flight.finished:
            self.stride = Stride(flight.attempt, best, run.draw_key(), run.batch_size)
        return flight.wanted

    def tell(self, run: Run, part: Population) -> None:
        self.stride.tell(run, part)
        self.spent += len(part)
        self.found = (self.found + part).fittest(1)


def side_by_side(run: Run, schedule: Schedule, lanes: list[Lane], best: Population) -> Search[None]:
    """Fill one batch from the lanes, in the order of the queue, and open more where it is due."""
    served: list[tuple[Lane, Floats]] = []
    waiting, room = sorted(lanes, key=lambda lane: lane.place), run.batch_size
    while room:
        method, place = _next_method(run, schedule, lanes, best)
        if waiting and waiting[0].place <= place:
            lane = waiting.pop(0)
        else:
            lanes.append(
                lane := Lane.of(run, best, method, place, schedule.plan(run, best, method))
            )
        if len(points := lane.wanted(run, best)[:room]):
            served.append((lane, points))
            room -= len(points)
        else:
            lanes[:] = [other for other in lanes if other is not lane]
            schedule.credit(run, lane.method, lane.spent, lane.before, lane.found)
    batch = yield np.concatenate([points for _, points in served])
    for lane, points in served:
        lane.tell(run, batch[: len(points)])
        batch = batch[len(points) :]


def _next_method(
    run: Run, schedule: Schedule, lanes: list[Lane], best: Population
) -> tuple[str, float]:
    """The first in the queue that has no lane yet. Failing that, DE gets a further one."""
    busy = {lane.method for lane in lanes}
    idle = [(place, name) for name, place in schedule.places(run, best).items() if name not in busy]
    place, method = min(idle, key=lambda entry: entry[0], default=(math.inf, ""))
    return method if place < math.inf else "evolution", place
