"""What an algorithm is."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import ClassVar, Generic, TypeVar

import numpy as np

from .arrays import Floats
from .population import Population
from .run import Run

T = TypeVar("T")
FINALISTS = 4
"""How many of the best members are evaluated again, if the objective is noisy."""

Search = Generator[Floats, Population, T]
"""Code that needs evaluations: ``evaluated = yield points``.

The points are rows inside the box, and the loop takes the array over. They come back whole and
in order, or never if the run ends first; so an algorithm has no budget to mind.
"""


@dataclass
class State:
    """What an algorithm carries from step to step. Subclasses add fields.

    A field holds an array, a number, a string, None, a list or tuple of these, or a dataclass
    of these. That lets one piece of code checkpoint any algorithm.

    Attributes:
        population: The evaluated points that the algorithm works on.
    """

    population: Population


S = TypeVar("S", bound=State)


@dataclass(frozen=True, kw_only=True)
class Algorithm(ABC, Generic[S]):
    """The base of all algorithms. A subclass has its parameters as fields, and two generators.

    It holds no state, so one object serves any number of runs. Where `start` or `step` needs
    evaluations it writes ``evaluated = yield points``.
    """

    use: ClassVar[str] = ""
    """A sentence that says when to use it, which `desuite algorithms` prints."""
    several_objectives: ClassVar[bool] = False
    """It serves `pareto`, and not `minimize`."""
    fills_batches: ClassVar[bool] = False
    """It sizes its batches to the run's `batch_size`."""

    @abstractmethod
    def start(self, run: Run) -> Search[S]:
        """Evaluate a first population.

        Args:
            run: The box, the random generator and the budget.

        Returns:
            A generator that yields points to evaluate, and then returns the first state.
        """

    @abstractmethod
    def step(self, run: Run, state: S) -> Search[None]:
        """Advance the state by one generation. Callbacks and snapshots come between steps.

        Args:
            run: The box, the random generator and the budget.
            state: What `start` returned. It is changed in place.

        Returns:
            A generator that yields points to evaluate.
        """

    def finalists(self, run: Run, state: S) -> Floats:
        """Return the points from which a noisy run takes its answer, with the likeliest first.

        Args:
            run, state: As for `step`.
        """
        return finalists_among(run, state.population)


def through(search: Search[T], see: Callable[[Population], Population]) -> Search[T]:
    """Run `search`, and pass each evaluated batch through `see` on its way back."""
    try:
        points = next(search)
        while True:
            batch = yield points
            points = search.send(see(batch))
    except StopIteration as end:
        return end.value
    finally:
        search.close()


def finalists_among(run: Run, points: Population) -> Floats:
    """Return the middle of the better half, in which noise cancels, and then the best points."""
    better = points.fittest((len(points) + 1) // 2).x
    middle = np.where(run.space.unordered, better[0], np.median(better, axis=0))
    return np.vstack([middle, better[:FINALISTS]])
