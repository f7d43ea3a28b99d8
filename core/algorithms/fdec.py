"""DEC with a filter (Kajee-Bagdadi, 2007, algorithm 6)."""

import math
from dataclasses import dataclass

import numpy as np

from ..algorithm import Search, State
from ..errors import require_between
from ..operators.filter import breed_from_filter, unfiltered, within
from ..operators.initialization import first_points
from ..population import Population
from ..run import Run
from .dec import DEC


@dataclass
class FDECState(State):
    filter: Population


@dataclass(frozen=True, kw_only=True)
class FDEC(DEC):
    """An infeasible member's trial starts from a point that trades objective for violation.

    Args:
        strategy, population_size, crossover_rate, penalty, penalty_coefficient: As for `DEC`.
        max_violation: The filter drops the points whose violation reaches this (G_max in equation
            4.2). The thesis gives no value. By default it is the least violation among the
            infeasible members, so that it needs no unit and shrinks as they improve.

    Raises:
        InputError: A setting is out of its range, or names an unknown choice.
    """

    use = "It is dec with a filter that guides infeasible members. It solves about as much."

    max_violation: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.max_violation is not None:
            require_between("max_violation", self.max_violation, 0, math.inf)

    def start(self, run: Run) -> Search[State]:
        population = yield first_points(run, self.population_size)
        return FDECState(population, unfiltered(population))

    def step(self, run: Run, state: State) -> Search[None]:
        assert isinstance(state, FDECState)
        members, scale = self._judged(state.population), self._draw_scale(run)
        infeasible = np.flatnonzero(members.violation)
        points = self._breed(run, members, scale)
        if len(infeasible):
            limit = self.max_violation
            if limit is None:
                limit = state.population.violation[infeasible].min()
            state.filter = within(state.filter, limit)
            points[infeasible] = breed_from_filter(
                run, members.x, state.filter.x, infeasible, scale, self.crossover_rate
            )
        trials = yield points
        if len(infeasible):  # Once all members are feasible, the filter is never read again.
            state.filter = unfiltered(state.filter + trials)
        self._accept(run, state.population, members, trials)
