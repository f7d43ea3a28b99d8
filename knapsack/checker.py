"""The independent checker. It reads the problem as given, and shares nothing with the solvers."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import MAX_PREC, localcontext
from operator import mul
from typing import assert_never

from ..core.errors import InputError
from .amounts import Number, whole
from .problem import Item, Problem
from .rules import Exclusion, Group, ItemCount, Minimum, Prerequisite, Rule


@dataclass(frozen=True)
class Verdict:
    """What a selection adds up to. A resource without a capacity has the slack `None`."""

    value: Number
    used: tuple[Number, ...]
    slack: tuple[Number | None, ...]
    faults: tuple[str, ...]
    """The rules that the selection breaks; none if it is feasible."""


def check_selection(
    problem: Problem, selected: Iterable[Item], counts: Iterable[int] | None = None
) -> Verdict:
    """Add up a selection in exact arithmetic, and hold it against every rule.

    Args:
        problem: The problem whose rules apply.
        selected: The chosen items, by name or position. An item that is listed twice is taken
            twice.
        counts: How many copies of each of `selected` are taken; by default one.

    Returns:
        The `value`, what is `used` of each resource and its `slack`, and the `faults` in words.

    Raises:
        InputError: An item is unknown, or the counts do not match the items.
    """
    taken = _copies(problem, list(selected), counts)
    chosen, copies = list(taken), list(taken.values())
    with localcontext(prec=MAX_PREC):
        value, *used = (
            sum(map(mul, row[chosen].tolist(), copies))
            for row in (problem.values, *problem.weights)
        )
        amounts = list(zip(problem.resources, used, problem.capacities, strict=True))
        slack = tuple(None if most is None else most - use for _, use, most in amounts)
    faults = (
        *(
            f"{name} is {use}, above its capacity {most}"
            for name, use, most in amounts
            if most is not None and use > most
        ),
        *_item_faults(problem, taken),
        *(
            f"it breaks the rule that {rule.describe(problem)}"
            for rule in problem.rules
            if not _holds(rule, taken, used)
        ),
    )
    return Verdict(value, tuple(used), slack, faults)


def _copies(problem: Problem, selected: list[Item], counts: Iterable[int] | None) -> Counter[int]:
    numbers = [1] * len(selected) if counts is None else [whole(n, "a count") for n in counts]
    if len(numbers) != len(selected):
        raise InputError(f"counts must have {len(selected)} numbers, not {len(numbers)}")
    taken: Counter[int] = Counter()
    for item, number in zip(selected, numbers, strict=True):
        taken[problem.position(item)] += number
    return +taken


def _item_faults(problem: Problem, taken: Mapping[int, int]) -> Iterator[str]:
    for item, count in taken.items():
        if (most := problem.quantities[item]) is not None and count > most:
            yield f"{problem.items[item]} is chosen {count} times"
    for item in sorted(problem.required.difference(taken)):
        yield f"{problem.items[item]} is required"
    for item in sorted(problem.excluded.intersection(taken)):
        yield f"{problem.items[item]} is excluded"


def _holds(rule: Rule, taken: Mapping[int, int], used: Sequence[Number]) -> bool:
    match rule:
        case Prerequisite(item, needed):
            return item not in taken or needed in taken
        case Exclusion(item, other):
            return item not in taken or other not in taken
        case Group(_, members, exactly):
            present = sum(member in taken for member in members)
            return present == 1 if exactly else present <= 1
        case Minimum(resource, amount):
            return used[resource] >= amount
        case ItemCount(number, at_most):
            return sum(taken.values()) <= number if at_most else sum(taken.values()) >= number
        case _:
            assert_never(rule)
