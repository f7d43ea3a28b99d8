"""The rules that link items to each other: prerequisites, exclusions and groups."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Ints
from ..problem import Problem
from ..rules import Exclusion, Group, Prerequisite


class Infeasible(Exception):
    """The rules contradict each other."""


class OpenLinks(NamedTuple):
    """The rules between the items that may still be taken or left."""

    prerequisites: Ints
    """Each row holds an item and the item that it needs."""
    groups: list[list[int]]
    """Sets of which at most one item is taken. Exclusions are among them."""
    owed: list[list[int]]
    """The groups from which one item must yet be taken."""


class Links:
    """The rules between items. They ask only whether an item is taken, not how often."""

    def __init__(self, problem: Problem) -> None:
        pairs = [(rule.item, rule.needed) for rule in problem.rules_of(Prerequisite)]
        self.prerequisites = np.array(pairs, dtype=np.int64).reshape(-1, 2)
        self.groups = [group.members for group in problem.rules_of(Group)]
        self.groups += _cliques(problem.rules_of(Exclusion))
        self.owed = [group.members for group in problem.rules_of(Group) if group.exactly]
        self.needs, self.needed_by = defaultdict(list), defaultdict(list)
        for item, needed in pairs:
            self.needs[item].append(needed)
            self.needed_by[needed].append(item)
        self.groups_of, self.owed_by = defaultdict(list), defaultdict(list)
        for index, groups in ((self.groups_of, self.groups), (self.owed_by, self.owed)):
            for at, group in enumerate(groups):
                for item in group:
                    index[item].append(at)

    def propagate(self, low: Ints, high: NDArray[Any]) -> None:
        """Take and leave what the taken and left items force, along chains and circles."""
        if (low > high).any() or not all(self.owed):
            raise Infeasible
        linked = {*self.needs, *self.needed_by, *self.groups_of}
        forced = [(item, bool(low[item])) for item in linked if low[item] or not high[item]]
        forced += [(group[0], True) for group in self.owed if len(group) == 1]
        candidates = [set(group) for group in self.owed]
        taken: dict[int, bool] = {}
        while forced:
            item, takes = forced.pop()
            if item in taken:
                if taken[item] != takes:
                    raise Infeasible
                continue
            taken[item] = takes
            if takes:
                forced += [(needed, True) for needed in self.needs.get(item, ())]
                for at in self.groups_of.get(item, ()):
                    forced += [(rival, False) for rival in self.groups[at] if rival != item]
                continue
            forced += [(dependent, False) for dependent in self.needed_by.get(item, ())]
            for at in self.owed_by.get(item, ()):
                candidates[at].remove(item)
                if len(candidates[at]) == 1:
                    forced.append((*candidates[at], True))
        for item, takes in taken.items():
            low[item], high[item] = (max(low[item], 1), high[item]) if takes else (0, 0)

    def still_open(self, low: Ints, high: Ints) -> OpenLinks:
        """Return the rules that `propagate` has not settled."""
        is_open = (low == 0) & (high > 0)
        flags = is_open.tolist()
        groups, owed = (
            [members for group in each if len(members := [at for at in group if flags[at]]) > 1]
            for each in (self.groups, self.owed)
        )
        return OpenLinks(self.prerequisites[is_open[self.prerequisites].all(axis=1)], groups, owed)


def _cliques(exclusions: list[Exclusion]) -> list[tuple[int, ...]]:
    """Cover the exclusions by sets of items that all exclude each other.

    The LP can take half of each of three rivals if it sees only their pairs.
    """
    rivals = defaultdict(set)
    for rule in exclusions:
        rivals[rule.item].add(rule.other)
        rivals[rule.other].add(rule.item)
    uncovered = {item: set(others) for item, others in rivals.items()}
    cliques = []
    for item, others in uncovered.items():
        while others:
            members = [item, others.pop()]
            common = rivals[item] & rivals[members[1]]
            while common:
                members.append(min(common & others or common))
                common &= rivals[members[-1]]
            for member in members:
                uncovered[member].difference_update(members)
            cliques.append(tuple(members))
    return cliques
