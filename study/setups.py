"""What, besides its names and its seed, decides how a run comes out."""

import hashlib
import inspect
from typing import Any

import numpy as np

from ..core.objective import listed
from ..core.space import Space
from .entries import label
from .runs import Task

Setup = dict[str, Any]
"""The keys are worded for an error message, and are part of the journal's format."""


def setup_of(task: Task) -> Setup:
    problem = task.problem
    space = Space.of(problem.bounds, problem.integrality)
    code = [task.algorithm.start, task.algorithm.step, problem.fun]
    code += [getattr(constraint, "fun", None) for constraint in listed(problem.constraints)]
    return {
        "dimension": space.dimension,
        "budget": task.budget,
        "full budget": task.full_budget,
        "target": None if problem.target is None else float(problem.target),
        "equality tolerance": float(problem.equality_tolerance),
        "official data": problem.official,
        "algorithm": label(task.algorithm),
        "digest of the bounds": _digest(np.r_[space.low, space.high].round(9).tolist()),
        "digest of the user's code": _digest("".join(map(_source, code))),
    }


def _source(function: Any) -> str:
    """Return the text of a user's function, where it can be had. What that calls is not read."""
    module = getattr(function, "__module__", None) or ""
    if module.startswith(f"{__name__.partition('.')[0]}."):
        return ""
    try:
        return inspect.getsource(function)
    except (OSError, TypeError):
        return ""


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:12]
