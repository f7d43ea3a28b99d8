"""What an objective may give besides a plain number. Workers import this file, so it is light."""

from typing import Any, NamedTuple


class Scores(NamedTuple):
    """The objective and the constraints of a point, for a simulation that gives them together.

    Args:
        value: The objective's value, or the values of several objectives.
        inequalities: Numbers that must be at most 0.
        equalities: Numbers that must be within `equality_tolerance` of 0.

    If the objective is vectorised, each has an entry or a row for each point.
    """

    value: Any
    inequalities: Any = None
    equalities: Any = None


class Failure(Exception):
    """An objective raises this to say that a point has no value, and why.

    The evaluation is counted and logged as failed, it loses to every other, and the run goes on.
    Any other exception ends the run.
    """
