"""Plans that leave orders unfilled."""

from dataclasses import replace

from ..problem import Problem
from ..result import Pattern, Plan


def partial_plan(problem: Problem, patterns: tuple[Pattern, ...]) -> Plan:
    """The patterns as a plan of a problem whose orders accept what they get, by priority."""
    produced = Plan(problem, patterns).produced
    orders = tuple(
        replace(order, least=made) if made < problem.least(order) else order
        for order, made in zip(problem.orders, produced, strict=True)
    )
    return Plan(problem if orders == problem.orders else replace(problem, orders=orders), patterns)
