"""Which resources hold a selection back, and what a little more of each would gain."""

from contextlib import suppress
from decimal import MAX_PREC, Decimal, localcontext
from typing import NamedTuple

from ...core.clock import Deadline
from ...core.errors import InputError
from ..amounts import Number
from ..result import Result
from .run import solve

STEPS = (Decimal("0.01"), Decimal("0.05"), Decimal("0.1"), Decimal("0.25"), Decimal("0.5"))
"""A capacity is raised by these shares in turn, until that gains something."""
GAINS_SECONDS = 1.5
"""The trials are an aside, so by default they get no more time than this."""
TRIAL_SECONDS = 0.5
"""No trial takes longer than this, so that one hard trial leaves time for the others."""


class Gain(NamedTuple):
    """What more of one resource would bring, if all else stayed as it is."""

    resource: str
    binds: bool
    """Whether more of it gains something. Until the trials settle that, it is taken to bind if it
    is used up or has a price."""
    price: float
    """The LP's estimate of the gain from each further unit. It is good where items are many."""
    extra: Number | None = None
    """How much more was tried, or is needed for the `gain`; `None` if nothing was tried."""
    gain: Number | None = None
    """A selection that the checker has passed is worth this much more with the `extra`."""
    proved: bool = False
    """Whether no selection gains more with the `extra`."""


def resource_gains(
    result: Result, *, time_limit: float | Deadline | None = GAINS_SECONDS
) -> list[Gain]:
    """Say for each capacity whether it binds, and what a little more of it would gain.

    If the result is optimal, the problem is solved again with 1, 5, 10, 25 and 50% more of each
    resource, until that gains something. Otherwise, or once time is up, there is only the LP's
    estimate.

    Args:
        result: What `solve` returned.
        time_limit: The seconds for all the trials together.

    Returns:
        For each resource with a capacity: its name as `resource`, whether it `binds`, the LP's
        `price` of a unit, the `extra` amount with its `gain`, and whether that gain is `proved`
        to be the most. The list is empty if the result has no selection.
    """
    deadline = Deadline.of(time_limit).share()
    gains = {
        r: Gain(use.name, use.slack == 0 or price > 0, float(f"{price:.4g}"))
        for r, (use, price) in enumerate(zip(result.resources, result.prices, strict=True))
        if use.capacity is not None
    }
    with deadline.cancelled_by_interrupt():
        for step in STEPS if result.status == "optimal" else ():
            for r, known in gains.items():
                if not known.gain and not deadline.expired:
                    with suppress(InputError):  # With more, a problem may be past a limit.
                        gains[r] = _tried(result, r, known, step, deadline)
    return list(gains.values())


def _tried(result: Result, r: int, known: Gain, step: Decimal, deadline: Deadline) -> Gain:
    problem = result.problem
    capacity = problem.capacities[r]
    with localcontext(prec=MAX_PREC):  # A capacity of 0 grows up to the largest item's amount.
        extra = step * (abs(capacity) or 2 * max(map(abs, problem.weights[r])))
        raised = capacity + extra
    trial = solve(
        problem.varied(capacities={known.resource: raised}),
        seed=0,
        time_limit=Deadline(min(TRIAL_SECONDS, deadline.remaining), within=deadline),
    )
    proved = trial.status == "optimal"
    if trial.value is not None and result.value is not None and trial.value > result.value:
        with localcontext(prec=MAX_PREC):
            needed, gain = trial.resources[r].used - capacity, trial.value - result.value
        return known._replace(binds=True, extra=needed, gain=gain, proved=proved)
    binds = known.binds and step < STEPS[-1]
    return known._replace(binds=binds, extra=extra, gain=0, proved=True) if proved else known
