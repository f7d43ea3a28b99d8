"""Checking a plan file against an order book."""

from typing import NamedTuple

from ..reading.order_book import OrderBook
from ..reading.plan_file import PlanFile
from ..result import Plan, Result
from .partial import partial_plan
from .placing import faults_of, patterns_of, place
from .schedule import Schedule

GIVEN = "given"
"""The method of a plan that was read, not found."""


class Verdict(NamedTuple):
    faults: list[str]
    """A line for each rule that is broken; none if the plan can be run as it stands."""
    schedule: Schedule | None
    """The plan, if it has no faults. A check proves nothing of a bound, so it has none."""


def check_book(book: OrderBook, file: PlanFile, *, partial: bool = False) -> Verdict:
    """Check a plan against the orders, the stock and the rules of a book.

    Args:
        book: The orders and the machine.
        file: What `read_plan` gives.
        partial: Whether orders may be left unfilled. They may if the plan was saved as partial.

    Returns:
        The `faults`, and if there are none the `schedule`, with its figures worked out anew.

    Raises:
        InputError: A pattern names a job that the book lacks, or fits several and names none.
    """
    placed, partial = place(book, file), partial or file.partial
    make = partial_plan if partial else Plan
    plans = [make(job.problem, patterns_of(placed, at)) for at, job in enumerate(book.jobs)]
    if faults := faults_of(book, placed, plans):
        return Verdict(faults, None)
    results = tuple(Result("feasible", GIVEN, plan) for plan in plans)
    return Verdict([], Schedule(book, results, turns=tuple(each.job for each in placed)))
