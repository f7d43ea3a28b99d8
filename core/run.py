"""What an algorithm may know of the run that it serves."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .arrays import Floats
from .clock import Deadline
from .population import Population
from .space import Space

Stop = Literal["target", "max_evals", "time_limit", "callback", "interrupted", "converged"]


@dataclass(slots=True)
class Run:
    """The problem's box, the one random generator, and the budget. Only the loop counts."""

    space: Space
    rng: np.random.Generator
    max_evals: float
    """Infinite if only time limits the run."""
    deadline: Deadline
    """Algorithms read `progress` in its place, since a replay of the run must repeat it."""
    open_ended: bool
    """The user set no budget: `max_evals` is a safety net, and converging should end the run."""
    x0: Floats
    """Points for the first population, one a row; often none."""
    unique: bool
    """Selection refuses a trial that the population already holds."""
    equality_tolerance: float
    batch_size: int = 1
    """How many points the user can evaluate at once."""
    noisy: bool | None = None
    """Whether a point's value varies between evaluations. An algorithm may settle a None."""
    nfev: int = 0
    nit: int = 0
    time_share: float = 0.0
    """The share of the time limit that was spent when the last batch came back."""
    blank: Population | None = None
    """A population of no points with this problem's columns, once an evaluation has shown them."""
    stop: Stop | None = None
    """Why the run ended. An algorithm may set it to "converged"."""

    @property
    def progress(self) -> float:
        """The share of the budget that is spent: of evaluations if they are limited, else time."""
        if math.isfinite(self.max_evals):
            return self.nfev / self.max_evals
        return self.time_share

    def draw_key(self) -> int:
        """Return the key to a fresh random stream for a kernel; see `operators.streams`."""
        return int(self.rng.bit_generator.random_raw()) >> 1
