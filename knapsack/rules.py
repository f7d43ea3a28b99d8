"""The rules that a selection may have to keep, besides the capacities.

Items and resources are given by their positions from 0. Each rule can say itself in words, for
the message that names the rules in conflict.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from .amounts import Number, written

MOST_NAMED = 6
"""A group is described by at most this many of its members."""


class Names(Protocol):
    @property
    def items(self) -> Sequence[str]: ...

    @property
    def resources(self) -> Sequence[str]: ...


@dataclass(frozen=True, slots=True)
class Prerequisite:
    """If `item` is taken, so is `needed`."""

    item: int
    needed: int

    def describe(self, names: Names) -> str:
        return f"{names.items[self.item]} requires {names.items[self.needed]}"


@dataclass(frozen=True, slots=True)
class Exclusion:
    """The two items are not both taken."""

    item: int
    other: int

    def describe(self, names: Names) -> str:
        return f"{names.items[self.item]} excludes {names.items[self.other]}"


@dataclass(frozen=True, slots=True)
class Group:
    """At most one of the members is taken, in any number of copies; or exactly one."""

    name: str
    members: tuple[int, ...]
    exactly: bool

    def describe(self, names: Names) -> str:
        listed = [names.items[item] for item in self.members[:MOST_NAMED]]
        if len(self.members) > MOST_NAMED:
            listed.append(f"and {len(self.members) - MOST_NAMED:,} more")
        how_many = "exactly" if self.exactly else "at most"
        return f"{how_many} one of the group {self.name} is taken ({', '.join(listed)})"


@dataclass(frozen=True, slots=True)
class Minimum:
    """The selection uses at least this amount of a resource."""

    resource: int
    amount: Number

    def describe(self, names: Names) -> str:
        return f"{names.resources[self.resource]} is at least {written(self.amount)}"


@dataclass(frozen=True, slots=True)
class ItemCount:
    """At most this many items are taken, or at least this many. Every copy counts."""

    number: int
    at_most: bool

    def describe(self, names: Names) -> str:
        return f"the number of items is at {'most' if self.at_most else 'least'} {self.number:,}"


Rule = Prerequisite | Exclusion | Group | Minimum | ItemCount
