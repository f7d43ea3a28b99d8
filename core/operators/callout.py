"""Running a solver that calls the objective itself, such as SciPy's, inside the loop."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from greenlet import getcurrent, greenlet

from ..algorithm import Search
from ..arrays import Floats
from ..blas import ONE_THREAD
from ..population import Population

T = TypeVar("T")
Evaluate = Callable[[Floats], Population]

_AS_ASKED = np.empty((0, 0))
"""Stands for points that a restarted solver will name again, which saves memory."""


def calling_out(solver: Callable[[Evaluate], T]) -> Search[T]:
    """Run ``solver(evaluate)`` so that each ``evaluate(points)`` becomes a ``yield points``.

    The solver is suspended on a stack of its own while the loop evaluates. So its evaluations
    are counted, limited and shared among workers like any others, and ask/tell works too.
    If the run ends first, the last reference to that stack goes, which unwinds the solver.

    A stack belongs to one thread. If the loop goes on in another, the solver starts again there
    and is given the answers so far; so it must depend on nothing but those answers.
    """
    answers: list[Population] = []
    coroutine, message = _started(solver, answers)
    while not coroutine.dead:
        batch = yield message
        repaired = not np.may_share_memory(batch.x, message) and (batch.x != message).any()
        answers.append(batch if repaired else _with_points(batch, _AS_ASKED))
        if coroutine.parent is getcurrent():
            with ONE_THREAD:
                message = coroutine.switch(batch)
        else:
            coroutine, message = _started(solver, answers)
    return message


def _started(solver: Callable[[Evaluate], Any], answers: list[Population]) -> tuple[greenlet, Any]:
    """The solver after these answers, and its next points or its result."""
    coroutine = greenlet(solver)
    with ONE_THREAD:
        message = coroutine.switch(_evaluate)
        for batch in answers:
            answer = _with_points(batch, message) if batch.x is _AS_ASKED else batch
            message = coroutine.switch(answer)
    return coroutine, message


def _with_points(batch: Population, x: Floats) -> Population:
    return Population(x, batch.f, batch.violation, batch.g, batch.h)


def _evaluate(points: Floats) -> Population:
    return getcurrent().parent.switch(points)  # pyright: ignore[reportOptionalMemberAccess]
