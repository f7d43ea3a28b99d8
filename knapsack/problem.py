"""A knapsack problem with several resources and its rules, in exact numbers."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..core.errors import InputError, unknown
from .amounts import Number, as_array, exact, exact_array, whole
from .rules import Exclusion, Group, ItemCount, Minimum, Prerequisite, Rule

if TYPE_CHECKING:
    from ..datasets import ReadingRecord

Item = int | str
"""An item is given by its position from 0, or by its name."""
Items = Item | Iterable[Item]
Links = Mapping[Any, Items] | Iterable[tuple[Item, Items]]
Groups = Mapping[Any, Iterable[Item]] | Iterable[Iterable[Item]]
Kind = TypeVar("Kind", bound=Rule)

MAX_ITEMS = 500_000
MAX_RESOURCES = 1_000
MAX_WEIGHTS = 6_000_000
MAX_RULES = 1_000_000
MOST_SUGGESTED = 50
"""With more names than this, an error does not look for the nearest one."""
NO_LIMIT = frozenset(["any", "unlimited", "no limit", "unbounded", "infinite", "inf", "∞"])
"""The words for a quantity without a limit."""


class Problem:
    """Choose items of the greatest total value that stay within every capacity and rule.

    A float counts as the decimal that it prints as, so 0.1 and 0.2 fit into 0.3. Wherever an
    item is asked for, give its name or its position from 0.

    Args:
        values: The value of each item. It may be negative.
        weights: A row for each resource, with what each item uses of it. A negative amount
            adds to the resource. One resource may be given as a flat list.
        capacities: The most that may be used of each resource. `None` sets no capacity for a
            resource that has only a least amount.
        items: The items' names; by default their positions from 0.
        resources: The resources' names; by default r0, r1 and so on.
        require: Items that must be chosen.
        exclude: Items that must not be chosen.
        name: What the problem is called in results.
        quantities: The most copies of each item, or a mapping for some items. `None`, infinity
            and "any" set no limit. By default there is one copy of each.
        prerequisites: For some items, the items that must be taken with them, as a mapping or
            as pairs. They may form chains and circles.
        exclusions: For some items, the items that may not be taken with them, likewise.
        one_of: Groups of items, as a list or by the groups' names. At most one item of each is
            taken, in any number of copies.
        exactly_one_of: Groups from each of which exactly one item is taken.
        at_least: The least that must be used of some resources, by their names.
        min_items: The least number of items. Every copy counts.
        max_items: The greatest number of items. Every copy counts.

    Raises:
        InputError: A number, name or shape is wrong, or the problem is past a limit of size.
    """

    # A problem that the first release pickled has none of these.
    rules: tuple[Rule, ...] = ()
    reading: "ReadingRecord | None" = None
    """How its table was read."""

    def __init__(
        self,
        values: ArrayLike | Sequence[Any],
        weights: ArrayLike | Sequence[Any],
        capacities: ArrayLike | Sequence[Any],
        *,
        items: Iterable[object] | None = None,
        resources: Iterable[object] | None = None,
        require: Items = (),
        exclude: Items = (),
        name: str = "",
        quantities: Mapping[Any, Any] | Iterable[Any] | None = None,
        prerequisites: Links = (),
        exclusions: Links = (),
        one_of: Groups = (),
        exactly_one_of: Groups = (),
        at_least: Mapping[str, Any] | None = None,
        min_items: int | None = None,
        max_items: int | None = None,
    ) -> None:
        values, weights, limits = as_array(values, 1), as_array(weights, 2), as_array(capacities, 1)
        shape = (limits.size, values.size)
        if not limits.size and not weights.size:
            weights = weights.reshape(shape)
        if values.ndim > 1 or limits.ndim > 1 or weights.shape != shape:
            raise InputError(
                f"weights must have a row for each of {shape[0]} capacities and a column for "
                f"each of {shape[1]} values, not the shape {weights.shape}"
            )
        check_size(name or "the problem", values.size, limits.size)
        self.name = name
        self.items = _names("items", items, map(str, range(values.size)))
        self.resources = _names("resources", resources, (f"r{r}" for r in range(shape[0])))
        self.values = exact_array("values", values)
        self.weights = exact_array("weights", weights)
        self.capacities = np.full(len(limits), None)
        for r, amount in enumerate(limits):
            if amount is not None or self.resources[r] not in (at_least or {}):
                self.capacities[r] = self._capacity(r, amount, f"capacities[{r}]")
        self.required: frozenset[int] = frozenset()
        self.excluded: frozenset[int] = frozenset()
        self.known_optimum: Number | None = None
        """What a benchmark file states. No solver reads it."""
        self.notes: list[str] = []
        """What its reader skipped or assumed."""
        if quantities is not None:
            self.quantities = self._quantities(quantities)
        self.rules = (
            *(Prerequisite(*pair) for pair in self._pairs(prerequisites) if pair[0] != pair[1]),
            *self._exclusions(exclusions),
            *self._groups(one_of, exactly=False),
            *self._groups(exactly_one_of, exactly=True),
        )
        if len(self.rules) > MAX_RULES:
            raise InputError(f"the problem has more than {MAX_RULES:,} rules, which is the limit")
        self._restrict(require, exclude, at_least, min_items, max_items)

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {len(self.items)} items, {len(self.resources)} resources>"

    @cached_property
    def quantities(self) -> tuple[int | None, ...]:
        """The most copies of each item, or `None` for no limit."""
        return (1,) * len(self.items)

    @property
    def has_copies(self) -> bool:
        """Whether some item may be taken more than once."""
        return not set(self.quantities) <= {0, 1}

    def rules_of(self, kind: type[Kind]) -> list[Kind]:
        """Return the rules of one kind.

        Args:
            kind: One of the classes in `desuite.knapsack.rules`, such as `Prerequisite`.
        """
        return [rule for rule in self.rules if isinstance(rule, kind)]

    def varied(
        self,
        *,
        capacities: Mapping[str, Any] | None = None,
        require: Items = (),
        exclude: Items = (),
        at_least: Mapping[str, Any] | None = None,
        min_items: int | None = None,
        max_items: int | None = None,
    ) -> Self:
        """Return a copy with other limits, or with more items required or excluded.

        A limit that is given replaces the one that the problem had.

        Args:
            capacities: New capacities, by the resources' names.
            require, exclude, at_least, min_items, max_items: As for `Problem`.

        Raises:
            InputError: A name or a number is wrong, or an item is both required and excluded.
        """
        problem = copy(self)
        problem.capacities = self.capacities.copy()
        for resource, amount in (capacities or {}).items():
            r = self._resource(resource)
            problem.capacities[r] = self._capacity(r, amount, f"the capacity of {resource}")
        problem._restrict(require, exclude, at_least, min_items, max_items)
        before, after = ((each.required, each.excluded, each.rules) for each in (self, problem))
        if capacities or before != after:
            problem.known_optimum = None
        return problem

    def position(self, item: Item) -> int:
        """Return the position of an item, from 0.

        Args:
            item: Its position or its name. A name matches in any case, unless one matches exactly.

        Raises:
            InputError: No item has that name or position, or several have the name.
        """
        if isinstance(item, Integral) and not isinstance(item, bool):
            if not 0 <= int(item) < len(self.items):
                raise InputError(f"there is no item {item}; they are 0 to {len(self.items) - 1}")
            return int(item)
        text = str(item).strip()
        alike = self._by_name.get(text.casefold(), [])
        found = [at for at in alike if self.items[at] == text] or alike
        if len(found) > 1:
            raise InputError(f"{len(found)} items are named {text!r}; give each its own name")
        if not found:
            if len(self.items) > MOST_SUGGESTED:
                raise InputError(f"no item is named {text!r}")
            raise unknown("item", text, self.items)
        return found[0]

    @cached_property
    def _by_name(self) -> Mapping[str, list[int]]:
        positions = defaultdict(list)
        for at, name in enumerate(self.items):
            positions[name.casefold()].append(at)
        return positions

    def _positions(self, items: Items) -> list[int]:
        many = isinstance(items, Iterable) and not isinstance(items, str)
        return list(dict.fromkeys(map(self.position, items if many else [items])))  # pyright: ignore

    def _resource(self, name: str) -> int:
        if name not in self.resources:
            raise unknown("resource", name, self.resources[:MOST_SUGGESTED])
        if self.resources.count(name) > 1:
            raise InputError(f"several resources are named {name!r}; give each its own name")
        return self.resources.index(name)

    def _capacity(self, resource: int, amount: object, place: str) -> Number:
        """A negative capacity is a slip, unless some item adds to the resource."""
        capacity = exact(amount, place, signed=True)
        if capacity < 0 and not (self.weights[resource] < 0).any():
            raise InputError(f"{place}: {capacity} is negative")
        return capacity

    def _quantities(self, given: Mapping[Any, Any] | Iterable[Any]) -> tuple[int | None, ...]:
        amounts: list[Any] = [1] * len(self.items) if isinstance(given, Mapping) else list(given)
        for item, amount in given.items() if isinstance(given, Mapping) else ():
            amounts[self.position(item)] = amount
        if len(amounts) != len(self.items):
            raise InputError(f"quantities must have {len(self.items)} numbers, not {len(amounts)}")
        return tuple(
            None
            if amount is None or amount == math.inf or str(amount).casefold() in NO_LIMIT
            else whole(amount, f"the quantity of {name}")
            for name, amount in zip(self.items, amounts, strict=True)
        )

    def _pairs(self, links: Links) -> list[tuple[int, int]]:
        entries: Any = links.items() if isinstance(links, Mapping) else links
        pairs = ((self.position(a), b) for a, others in entries for b in self._positions(others))
        return list(dict.fromkeys(pairs))

    def _exclusions(self, links: Links) -> Iterator[Exclusion]:
        seen = set()
        for item, other in self._pairs(links):
            if item == other:
                raise InputError(f"the item {self.items[item]!r} excludes itself")
            if (other, item) not in seen:
                seen.add((item, other))
                yield Exclusion(item, other)

    def _groups(self, groups: Groups, *, exactly: bool) -> Iterator[Group]:
        named: Any = groups.items() if isinstance(groups, Mapping) else enumerate(groups, 1)
        for name, members in named:
            if isinstance(members, str) or not isinstance(members, Iterable):
                raise InputError(f"a group must be a list of items, not {members!r}")
            yield Group(str(name), tuple(self._positions(members)), exactly)

    def _restrict(
        self,
        require: Items,
        exclude: Items,
        at_least: Mapping[str, Any] | None,
        min_items: int | None,
        max_items: int | None,
    ) -> None:
        self.required |= set(self._positions(require))
        self.excluded |= set(self._positions(exclude))
        for item in self.required & self.excluded:
            raise InputError(f"the item {self.items[item]!r} is both required and excluded")
        minimums = {rule.resource: rule for rule in self.rules_of(Minimum)}
        for name, amount in (at_least or {}).items():
            r = self._resource(name)
            minimums[r] = Minimum(r, exact(amount, f"the least amount of {name}", signed=True))
        counts = {rule.at_most: rule for rule in self.rules_of(ItemCount)}
        for number, at_most, word in ((min_items, False, "least"), (max_items, True, "greatest")):
            if number is not None:
                counts[at_most] = ItemCount(whole(number, f"the {word} number of items"), at_most)
        links = (rule for rule in self.rules if not isinstance(rule, Minimum | ItemCount))
        self.rules = (*links, *minimums.values(), *counts.values())


def check_size(place: str, items: int, resources: int) -> None:
    for count, limit, what in (
        (items, MAX_ITEMS, "items"),
        (resources, MAX_RESOURCES, "resources"),
        (items * resources, MAX_WEIGHTS, "weights (items times resources)"),
    ):
        if count > limit:
            raise InputError(f"{place}: has more than {limit:,} {what}, which is the limit")


def _names(what: str, given: Iterable[object] | None, default: Iterable[str]) -> tuple[str, ...]:
    default = tuple(default)
    names = default if given is None else tuple(map(str, given))
    if len(names) != len(default):
        raise InputError(f"{what} must have {len(default)} names, not {len(names)}")
    return names
