"""Taking a loop down to plain data, and bringing a new one to where that stood."""

from collections import deque

import numpy as np

from ..batch import STRAY, joined
from ..clock import Deadline
from ..loop import Loop
from ..population import Population
from .journal import Moment, Page, Since, Told


def since(loop: Loop, page: Page, told: list[Told]) -> Since:
    """Describe what followed a page's moment. Another thread may do so while the loop goes on."""
    latest = told[-1] if told else page
    rows = [np.arange(len(part.points)) if part.rows is None else part.rows for part in told]
    return Since(
        told=joined([part.points for part in told], loop._run.blank) if told else None,
        rows=np.concatenate(rows) if told else None,
        conditions=page.conditions[:],
        failures=latest.failures,
        last_failure=latest.last_failure,
        memory=None if loop._memory is None else loop._memory.first(page.remembered),
        x0=loop._run.x0,
    )


def replay(loop: Loop, moment: Moment, since: Since) -> None:
    """Put a loop that has not begun at `moment`, and tell it again all that followed."""
    run = loop._run
    loop._state, loop._record = moment.state, moment.record
    loop._failures, loop._last_failure = since.failures, since.last_failure
    run.rng.bit_generator.state, run.nfev, run.nit = moment.rng, moment.nfev, moment.nit
    run.noisy = moment.noisy if run.noisy is None else run.noisy
    run.time_share, run.blank = moment.time_share, moment.blank
    if run.blank is None and moment.state is not None:  # Version 1 did not save it.
        run.blank = moment.state.population[:0]
    if since.x0 is not None:
        run.x0 = since.x0
    if loop._memory is not None and since.memory is not None:
        loop._memory.restore(*since.memory)
        loop._memory.swept = moment.swept

    # The past is not subject to today's time limit, and the callback has seen it already.
    deadline, callback = run.deadline, loop._callback
    run.deadline, loop._callback, loop._replayed = Deadline(), None, deque(since.conditions)
    run.stop = "converged" if moment.converged and run.open_ended else loop._limit_reached()
    try:
        loop._begin()
        if since.told is not None:
            _tell_again(loop, since.told, since.rows)
    finally:
        run.deadline, loop._callback, loop._replayed = deadline, callback, deque()
    run.stop = run.stop or loop._limit_reached()


def _tell_again(loop: Loop, told: Population, rows: np.ndarray | None) -> None:
    start = 0
    while start < len(told) and not loop.done:
        batch = loop._parts()
        if rows is None:
            here = batch.open_rows()[: len(told) - start]
        elif rows[start] == STRAY:
            here = _leading(rows[start:], stray=True)
        else:
            here = _leading(rows[start : start + batch.missing], stray=False)
        part = told[start : start + len(here)].copy()
        if here[0] != STRAY and not batch.awaits(here, part.x):
            break
        loop._accept(here, part)
        start += len(here)
    if start < len(told):  # Another budget led elsewhere. These still count, and may be the best.
        loop._accept(np.full(len(told) - start, STRAY), told[start:].copy())


def _leading(rows: np.ndarray, *, stray: bool) -> np.ndarray:
    """Return the rows up to the first that is of the other kind."""
    others = np.flatnonzero((rows == STRAY) != stray)
    return rows[: others[0]] if len(others) else rows
