"""The default algorithm: a portfolio of searches that share the budget."""

from dataclasses import dataclass

import numpy as np

from ..algorithm import Algorithm, Search, State, through
from ..operators.differences import outputs
from ..operators.initialization import central_point, first_points, uniform_points
from ..operators.local_search import local_search
from ..operators.precision import Precision
from ..population import Population
from ..portfolio.attempt import Attempt, free_variables
from ..portfolio.dues import is_small
from ..portfolio.modelling import Modelling, can_model
from ..portfolio.ruggedness import is_rugged
from ..portfolio.schedule import Schedule
from ..run import Run

LAST_POLISH = 50
"""Evaluations a variable, and at most a twentieth of a budget."""
NEAR_MIDDLE = 0.1
"""A model starts in this middle share of the box. Not at the very middle, where test functions
have their optima: finding those at once would say nothing about the search."""


@dataclass
class AutoState(State):
    """Its population is the one best point; an attempt keeps what else it needs."""

    schedule: Schedule
    attempt: Attempt | None = None
    closing: bool = False
    """The end of the budget is near."""

    def note(self, batch: Population) -> Population:
        row = batch.best()
        if batch.key(row) < self.population.key(0):
            self.population = batch[[row]]
        return batch


@dataclass(frozen=True, kw_only=True)
class Auto(Algorithm[AutoState]):
    """L-SHADE, CMA-ES, gradient steps and line scans take turns, at sizes that grow."""

    use = "The default: DE, covariance learning and gradient steps, sized to the budget."

    def start(self, run: Run) -> Search[AutoState]:
        free = len(free_variables(run.space))
        size = int(min(2 * free + 10, 100, 2 + run.max_evals / 10)) if free else 1
        if is_small(run) and can_model(run.space):
            sample = yield np.vstack([run.x0, central_point(run, NEAR_MIDDLE)])
            if np.isfinite(sample.f).any() and not (sample.g.size or sample.h.size):
                return (yield from _start_modelling(run, sample))
            sample += yield uniform_points(run, size)
        else:
            sample = yield first_points(run, len(run.x0) + size)
        state = AutoState(sample.fittest(1), Schedule(sample.fittest(1)))
        if free:
            state.schedule.judge(Precision.of(outputs(sample)))
            state.schedule.rugged = yield from through(is_rugged(run, sample), state.note)
        else:
            run.stop = run.stop or "converged"
        return state

    def step(self, run: Run, state: AutoState) -> Search[None]:
        began = run.nfev
        while run.nfev == began and run.stop is None:  # an attempt may find nothing to evaluate
            yield from through(self._advance(run, state), state.note)

    def _advance(self, run: Run, state: AutoState) -> Search[None]:
        schedule, left = state.schedule, run.max_evals - run.nfev
        if not state.closing and left < min(run.max_evals / 20, LAST_POLISH * run.space.dimension):
            state.closing = True
            return (yield from _last_polish(run, state))
        state.attempt = state.attempt or schedule.open_turn(run, state.population)
        if (yield from state.attempt.advance(run, state.population)):
            state.attempt = None
            schedule.close_turn(run, state.population)
            if run.open_ended and schedule.converged(run):
                yield from _last_polish(run, state)
                run.stop = run.stop or "converged"


def _start_modelling(run: Run, first: Population) -> Search[AutoState]:
    """A small budget cannot spare a random sample, so the model's first points serve as one."""
    best, attempt = first.fittest(1), Modelling(free_variables(run.space), first[first.ranking()])
    state = AutoState(best, Schedule(best, rugged=True, method="model"), attempt)
    yield from through(attempt.advance(run, best), state.note)
    state.schedule.judge(attempt.precision)
    return state


def _last_polish(run: Run, state: AutoState) -> Search[None]:
    """The answer must not miss its digits because the run ends before polishing's next turn."""
    if not state.schedule.polished(state.population):
        allowance = min(run.max_evals - run.nfev, LAST_POLISH * run.space.dimension)
        yield from local_search(
            run, state.population, allowance, central=True, precision=state.schedule.precision
        )
