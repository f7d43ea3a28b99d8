"""The independent checker. It reads the problem as given, and shares nothing with the solvers."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import MAX_PREC, localcontext

from .problem import Item, Number, Problem


@dataclass(frozen=True)
class Verdict:
    value: Number
    used: tuple[Number, ...]
    slack: tuple[Number, ...]
    faults: tuple[str, ...]
    """The rules that the selection breaks; none if it is feasible."""


def check_selection(problem: Problem, selected: Iterable[Item]) -> Verdict:
    """Add up a selection in exact arithmetic, and hold it against every rule."""
    counts = Counter(map(problem.position, selected))
    chosen, names = sorted(counts), problem.items
    with localcontext(prec=MAX_PREC):
        value = sum(problem.values[chosen].tolist())
        used = tuple(sum(row[chosen].tolist()) for row in problem.weights)
        slack = tuple(most - use for most, use in zip(problem.capacities, used, strict=True))
    amounts = zip(problem.resources, used, problem.capacities, strict=True)
    faults = (
        *(
            f"{name} is {use}, above its capacity {most}"
            for name, use, most in amounts
            if use > most
        ),
        *(f"{names[item]} is chosen {count} times" for item, count in counts.items() if count > 1),
        *(f"{names[item]} is required" for item in sorted(problem.required.difference(chosen))),
        *(f"{names[item]} is excluded" for item in sorted(problem.excluded.intersection(chosen))),
    )
    return Verdict(value, used, slack, faults)
