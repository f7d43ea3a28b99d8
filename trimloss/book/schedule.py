"""A planned book as its users get it, with its plan file and its tables."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ...datasets import to_frames
from .document import plan_document
from .planned_book import PlannedBook
from .tables import cutting_list, plan_sheets

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Schedule(PlannedBook):
    """A result for each job of a book. The totals are `None` unless every job has a plan.

    `plan_book` and `check_book` make schedules. A status and a bound speak of the plans that have
    the kept patterns, and for a partial plan of those that deliver as much.

    Args:
        book: The orders and the machine.
        results: One for each job.
        turns: The position of the job of each pattern, in running order. By default the jobs run
            one after another.
        kept: How many of the first patterns were held as they were.
        previous: The plan that they were kept from.
        joint_bound: A cost that the jobs together cannot be below, because they share stock.
        shortfall: What the stock lacks for all the orders.
    """

    def to_dict(self) -> dict[str, Any]:
        """Return the plan file, as JSON types. Patterns and orders name their job."""
        return plan_document(self)

    def to_frame(self) -> "DataFrame":
        """Return the cutting list, with a row for each position across each pattern."""
        return cutting_list(self).to_frame()

    def to_frames(self) -> "dict[str, DataFrame]":
        """Return every table of the workbook, by the name of its sheet."""
        return to_frames(plan_sheets(self))
