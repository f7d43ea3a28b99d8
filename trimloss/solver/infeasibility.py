"""Why a problem has no plan: which width, and which rule."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ...core.clock import Deadline
from ..model.bounds import fewest_patterns
from ..model.instance import Instance
from ..model.layouts import Reel, best_layout
from ..problem import Problem
from ..rules import RULES

NODES = 100_000
"""The most nodes of the search for any layout with one item. If they run out, one may exist."""


def evident_reason(instance: Instance, deadline: Deadline) -> str | None:
    """A proof that there is no plan which takes no search."""
    rules = instance.problem.rules
    if not instance.reels:
        return f"no stock has reels enough for a pattern of {rules.min_runs} or more runs"
    for item in np.flatnonzero(instance.least).tolist():
        if fault := _item_fault(instance, item, deadline):
            width = instance.widths[item]
            order = next(o for o in instance.problem.orders if o.width == width and o.quantity)
            return f"{instance.problem.describe(order)}: {fault}"
    if fewest_patterns(instance) > instance.max_patterns:
        longest = "" if rules.max_runs is None else f" with max runs of {rules.max_runs}"
        return f"the orders do not fit in the max patterns of {instance.max_patterns}{longest}"
    return None


def blamed_rules(problem: Problem, has_plan: Callable[[Problem], bool]) -> str:
    """Name the rules without any one of which a plan is found."""
    blamed = [name for name, relaxed in _relaxations(problem) if has_plan(relaxed)]
    if blamed:
        return f"no plan meets all the rules; there is one without {', or without '.join(blamed)}"
    return f"no plan meets these rules together: {', '.join(n for n, _ in _relaxations(problem))}"


def _item_fault(instance: Instance, item: int, deadline: Deadline) -> str | None:
    rules, width, size = instance.problem.rules, instance.widths[item], int(instance.size[item])
    reels = [reel for reel in instance.reels.values() if reel.room >= size]
    if not reels and instance.room.max() >= size:
        return f"the stock that is wide enough for a piece of {width} has too few reels"
    if not reels:
        return f"a piece of {width} does not leave the min trim of {rules.min_trim}"
    if instance.most[item] < rules.min_runs:
        return (
            f"at most {instance.most[item]} pieces of {width} are accepted, fewer than the "
            f"min runs of {rules.min_runs}"
        )
    others = instance.across - (np.arange(len(instance.size)) == item)
    for reel in reels:
        rest = Reel(reel.room - size, reel.floor - size, reel.pieces - 1)
        if rest.floor <= 0 or deadline.expired:
            return None
        if best_layout(instance.size, np.zeros(len(others)), others, rest, NODES).bound > -np.inf:
            return None
    limits = "" if rules.max_pieces is None else f" and at most {rules.max_pieces} pieces"
    if instance.limited.any():
        limits += ", within the quantities that are accepted"
    return f"no pattern with a piece of {width} has a max trim of {rules.max_trim}{limits}"


def _relaxations(problem: Problem) -> Iterator[tuple[str, Problem]]:
    """Each rule that is set, and the problem without it."""
    rules = problem.rules
    for name, rule in RULES.items():
        if rule.is_limit and (value := getattr(rules, name)) != rule.default:
            yield rule.phrase(value), replace(problem, rules=replace(rules, **{name: rule.default}))
    if rules.overrun is not None or any(order.most is not None for order in problem.orders):
        orders = tuple(replace(order, most=None) for order in problem.orders)
        yield "the limit on overrun", Problem(orders, problem.stocks, replace(rules, overrun=None))
    if limited := [f"{s.count} of {s.width}" for s in problem.stocks if s.count is not None]:
        stocks = tuple(replace(stock, count=None) for stock in problem.stocks)
        yield f"the limit on stock ({', '.join(limited)})", replace(problem, stocks=stocks)
