"""Which few rules make a problem infeasible."""

import math
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass

import numpy as np

from ...core.clock import Deadline
from ...core.errors import InputError
from ..amounts import written
from ..checker import check_selection
from ..exact.prover import Prover
from ..model.incumbent import Incumbent
from ..model.instance import Instance
from ..model.links import Infeasible
from ..model.relaxation import Relaxation
from ..problem import Problem
from ..rules import Rule

MOST_NAMED = 12
"""The reason names at most this many rules. The result's `conflict` has them all."""
MOST_TRIALS = 400
"""So many sets of rules are tried at most, so that a run without a time limit ends soon too."""


@dataclass(frozen=True)
class _Capacity:
    resource: int

    def describe(self, problem: Problem) -> str:
        capacity = written(problem.capacities[self.resource])
        return f"{problem.resources[self.resource]} is at most {capacity}"


@dataclass(frozen=True)
class _Fixed:
    item: int
    is_taken: bool

    def describe(self, problem: Problem) -> str:
        return f"{problem.items[self.item]} is {'mandatory' if self.is_taken else 'excluded'}"


_Condition = _Capacity | _Fixed | Rule


def explain_infeasibility(problem: Problem, deadline: Deadline) -> tuple[str, list[str]]:
    """Return a sentence that says why no selection exists, and the rules that it rests on.

    Blocks of rules, and in the end single ones, are left out for as long as the rest is proved
    to be infeasible. So the rules that remain always conflict, even if time runs out.
    """
    kept, trials = list(_conditions(problem)), 0
    block = len(kept)
    while block > 1:
        block, start = math.ceil(block / 2), 0
        while start < len(kept) and trials < MOST_TRIALS and not deadline.expired:
            rest, trials = kept[:start] + kept[start + block :], trials + 1
            if _is_infeasible(_with_only(problem, rest), deadline):
                kept = rest
            else:
                start += block
    rules = [condition.describe(problem) for condition in kept]
    named = "; ".join(rules[:MOST_NAMED])
    if len(rules) > MOST_NAMED:
        named += f"; and {len(rules) - MOST_NAMED:,} more"
    lead = "these rules together" if len(rules) > 1 else "this rule"
    return f"no selection can keep {lead}: {named}{_detail(_with_only(problem, kept))}", rules


def _detail(problem: Problem) -> str:
    """Say by how much the limits are missed, where nothing else is involved."""
    if problem.rules or (problem.weights < 0).any():
        return ""
    faults = check_selection(problem, problem.required).faults
    return f" (the required items do not fit: {'; '.join(faults)})" if faults else ""


def _conditions(problem: Problem) -> Iterator[_Condition]:
    missing = {item for item, most in enumerate(problem.quantities) if most == 0}
    yield from (_Fixed(item, True) for item in sorted(problem.required))
    yield from (_Fixed(item, False) for item in sorted(problem.excluded | missing))
    yield from problem.rules
    yield from (_Capacity(r) for r, most in enumerate(problem.capacities) if most is not None)


def _with_only(problem: Problem, conditions: list[_Condition]) -> Problem:
    """Return the problem with only these conditions, and without values: any selection will do."""
    fixed = [each for each in conditions if isinstance(each, _Fixed)]
    limited = [each.resource for each in conditions if isinstance(each, _Capacity)]
    variant = copy(problem)
    variant.values = np.zeros(len(problem.items), dtype=object)
    variant.quantities = tuple(1 if most == 0 else most for most in problem.quantities)
    variant.required = frozenset(each.item for each in fixed if each.is_taken)
    variant.excluded = frozenset(each.item for each in fixed if not each.is_taken)
    variant.rules = tuple(each for each in conditions if isinstance(each, Rule))
    variant.capacities = np.full(len(problem.resources), None)
    variant.capacities[limited] = problem.capacities[limited]
    return variant


def _is_infeasible(problem: Problem, deadline: Deadline) -> bool:
    """Whether a short attempt proves that no selection exists."""
    try:
        instance = Instance.of(problem)
    except Infeasible:
        return True
    except InputError:  # Without some capacity, nothing limits the copies of an item.
        return False
    incumbent = Incumbent(instance, deadline)
    incumbent.offer(np.zeros_like(instance.program.upper), "presolve")
    if not incumbent.proved:
        relaxation = Relaxation.of(instance.program, deadline)
        incumbent.tighten(relaxation.bound, "lp")
        Prover(incumbent, relaxation, 0).try_quickly()
    return incumbent.proved and not incumbent.entries
