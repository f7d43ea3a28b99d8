"""The default algorithm: a portfolio of methods that share the budget."""

import math
from dataclasses import dataclass

import numpy as np

from ..algorithm import Algorithm, Search, State, finalists_among, through
from ..arrays import Floats
from ..operators.differences import outputs
from ..operators.initialization import central_point, first_points, uniform_points
from ..operators.precision import Precision
from ..population import Population
from ..portfolio.attempt import Attempt, free_variables, ordered_variables
from ..portfolio.averaging import Averaging
from ..portfolio.descent import descend
from ..portfolio.dues import is_small
from ..portfolio.lanes import Lane, side_by_side
from ..portfolio.modelling import Modelling, can_model
from ..portfolio.schedule import Schedule, fair_effort
from ..portfolio.survey import is_rugged, looking_for_noise, with_noise
from ..run import Run

LAST_POLISH, LAST_POLISH_SHARE = 50, 0.05
"""The last polish gets these many evaluations a variable, and at most this share of a budget."""
NEAR_MIDDLE = 0.1
"""A model starts in this middle share of the box. Not at the very middle, where test functions
have their optima: finding those at once would say nothing about the search."""
EXPLORING = 0.4
"""The share of a noisy run in which the methods look for the best valley. Averaging follows."""
FAINT = 1e-7
"""Noise below this share of the objective's spread is not worth averaging out."""
ELITE = 8
"""How many of the best points a variable show where averaging is to start."""


@dataclass
class AutoState(State):
    """Its population is the one best point; an attempt keeps what else it needs."""

    schedule: Schedule
    attempt: Attempt | None = None
    closing: bool = False
    """The end of the budget is near."""
    lanes: list[Lane] | None = None
    """They take the place of `attempt` if batches are to be filled."""
    elite: Population | None = None
    """The best points, which are kept only if noise is to be averaged out."""
    averaging: Averaging | None = None

    def note(self, batch: Population) -> Population:
        row = batch.best()
        if batch.key(row) < self.population.key(0):
            self.population = batch[row : row + 1].copy()
        if self.elite is not None:
            self.elite = (self.elite + batch).fittest(ELITE * min(batch.x.shape[1], 50))
        return batch


@dataclass(frozen=True, kw_only=True)
class Auto(Algorithm[AutoState]):
    """DE, CMA-ES, models, gradient steps and line scans take turns, at sizes that grow.

    It has no parameters. The turns are sized to the problem, the budget and `batch_size`.
    """

    use = "It is the default, and shares the budget among DE, CMA-ES, models and gradient steps."
    fills_batches = True

    def start(self, run: Run) -> Search[AutoState]:
        free = free_variables(run.space)
        if not len(free):
            only = (yield first_points(run, len(run.x0) + 1)).fittest(1)
            run.stop = run.stop or "converged"
            return AutoState(only, Schedule(only))
        size = max(int(min(2 * len(free) + 10, 100, 2 + run.max_evals / 10)), run.batch_size - 1)
        modelled = is_small(run) and can_model(run.space)
        if modelled:  # A small budget cannot spare a sample, so the model's first points serve.
            spare = uniform_points(run, max(run.batch_size - 2 - len(run.x0), 0))
            points = np.vstack([run.x0, spare, central_point(run, NEAR_MIDDLE)])
        else:
            points = first_points(run, len(run.x0) + size)
        sample = yield from looking_for_noise(run, points)
        if modelled and (sample.g.size or sample.h.size or not np.isfinite(sample.f).any()):
            modelled, sample = False, sample + (yield uniform_points(run, size))

        state = AutoState(sample.fittest(1), Schedule(sample.fittest(1), rugged=True))
        if modelled:
            state.attempt = Modelling(free, sample[sample.ranking()])
            state.schedule.method = "model"
            yield from through(state.attempt.advance(run, state.population), state.note)
            sample = state.attempt.known
        elif not run.noisy:
            state.schedule.rugged = yield from through(is_rugged(run, sample), state.note)
        measuring = with_noise(run, Precision.of(outputs(sample)), state.population)
        precision = yield from through(measuring, state.note)
        state.schedule.precision = precision if precision.coarse else None
        if isinstance(state.attempt, Modelling):
            state.attempt.precision = precision
        if precision.noise[0] > FAINT * precision.spread[0] and len(ordered_variables(run.space)):
            state.elite = sample
        return state

    def step(self, run: Run, state: AutoState) -> Search[None]:
        began = run.nfev
        while run.nfev == began and run.stop is None:  # an attempt may find nothing to evaluate
            yield from through(self._advance(run, state), state.note)

    def finalists(self, run: Run, state: AutoState) -> Floats:
        if state.averaging is None:
            return finalists_among(run, state.elite or state.population)
        return np.vstack([state.averaging.finalists(run), state.population.x])

    def _advance(self, run: Run, state: AutoState) -> Search[None]:
        if state.averaging is not None or _begins_averaging(run, state):
            return _average(run, state)
        last = min(LAST_POLISH_SHARE * run.max_evals, LAST_POLISH * run.space.dimension)
        if not state.closing and run.max_evals - run.nfev < last:
            state.closing = True
            return _last_polish(run, state)
        if run.batch_size > 1 or state.lanes is not None:
            return _fill_batch(run, state)
        return _take_turns(run, state)


def _take_turns(run: Run, state: AutoState) -> Search[None]:
    state.attempt = state.attempt or state.schedule.open_turn(run, state.population)
    if (yield from state.attempt.advance(run, state.population)):
        state.attempt = None
        state.schedule.close_turn(run, state.population)
        yield from _end_if_converged(run, state)


def _fill_batch(run: Run, state: AutoState) -> Search[None]:
    schedule, state.lanes = state.schedule, state.lanes or []
    if state.attempt is not None:
        state.lanes.append(Lane.of(run, state.population, schedule.method, 0.0, state.attempt))
        state.attempt, schedule.method = None, ""
    yield from side_by_side(run, schedule, state.lanes, state.population)
    yield from _end_if_converged(run, state)


def _end_if_converged(run: Run, state: AutoState) -> Search[None]:
    if run.open_ended and state.elite is None and state.schedule.converged(run):
        yield from _last_polish(run, state)
        run.stop = run.stop or "converged"


def _last_polish(run: Run, state: AutoState) -> Search[None]:
    """The answer must not miss its digits because the run ends before polishing's next turn."""
    if not state.schedule.polished(state.population):
        allowance = min(run.max_evals - run.nfev, LAST_POLISH * run.space.dimension)
        yield from descend(run, state.population, allowance, state.schedule.precision, central=True)


def _begins_averaging(run: Run, state: AutoState) -> bool:
    if state.elite is None:
        return False
    progress = run.nfev / fair_effort(run.space) if run.open_ended else run.progress
    if progress < EXPLORING:
        return False
    left = run.nfev * max(1 / progress - 1, 0)
    elite = state.elite.fittest(math.ceil(run.nfev / 4))
    state.averaging, state.attempt, state.lanes = Averaging.among(run, elite, left), None, None
    state.elite = None
    return True


def _average(run: Run, state: AutoState) -> Search[None]:
    assert state.averaging is not None
    yield from state.averaging.advance(run, state.population)
    if run.open_ended and run.nfev >= fair_effort(run.space):
        run.stop = run.stop or "converged"
