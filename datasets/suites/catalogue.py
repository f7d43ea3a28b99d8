"""Suites and their problems, by name."""

from importlib import import_module

from ...core.errors import InputError, require_between, require_count, unknown
from .problem import Problem

SUITES = {
    "ali": "Ali's 25 classic functions",
    "ali-shifted": "The same, with each optimum moved to a seeded point",
    "abbas": "Abbas's 30 functions",
    "abbas-shifted": "The same, with each optimum moved to a seeded point",
    "cec2006": "CEC 2006 g01 to g24, constrained",
    "cec2008": "CEC 2008 F1 to F6, large-scale",
    "cec2015": "CEC 2015 expensive F1 to F15",
    "kajee": "Kajee-Bagdadi's 45 constrained problems",
    "biobjective": "Nine problems with two objectives",
}
"""Each suite is the file of its name, with `NAMES` and ``build(name, dimension)``."""

MAX_DIMENSION = 10_000


def load_suite(name: str, dimension: int | None = None) -> list[Problem]:
    """Return a suite's problems in their published order.

    Args:
        name: One of the names in `SUITES`, such as "cec2006".
        dimension: The number of variables of those problems that scale. By default it is the
            suite's own.

    Raises:
        InputError: The suite is unknown or lacks that dimension, or its official data is damaged.
    """
    return [load_problem(f"{name}/{member}", dimension) for member in _members(name)]


def load_problem(name: str, dimension: int | None = None) -> Problem:
    """Return one problem of a suite.

    Args:
        name: The suite with the problem's name, such as "cec2006/g06", or with its place counted
            from 1, such as "ali/9".
        dimension: The number of variables, if the problem scales. By default it is the suite's own.

    Raises:
        InputError: The problem is unknown or lacks that dimension, or its official data is damaged.
    """
    suite, _, member = name.lower().partition("/")
    members = _members(suite)
    if not member:
        raise InputError(f"{name} is a suite; name a problem of it, such as {suite}/{members[0]}")
    member = {str(place): known for place, known in enumerate(members, 1)}.get(member, member)
    if member not in members:
        raise unknown(f"problem of {suite}", member, members)
    if dimension is not None:
        require_count("dimension", dimension, 2)
        require_between("dimension", dimension, 2, MAX_DIMENSION)
    module = import_module(f".{suite.removesuffix('-shifted')}", __package__)
    build = module.build_shifted if suite.endswith("-shifted") else module.build
    return build(member, dimension)


def _members(suite: str) -> tuple[str, ...]:
    if suite.lower() not in SUITES:
        raise unknown("suite", suite, SUITES)
    return import_module(f".{suite.lower().removesuffix('-shifted')}", __package__).NAMES
