"""The machine's limits and the mill's costs.

Each field of `Rules` is the one definition of its rule. The option, the key of the machine file,
the checking of the value, the help and the wording of messages all follow from it.
"""

# ruff: noqa: RUF009 (`_rule` returns a dataclass field, which is no shared default)

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal

from ..core.errors import InputError
from .values import as_list, checked_amount, checked_count, checked_width, set_fields

Kind = Literal["width", "count", "cost", "share"]


@dataclass(frozen=True)
class Rule:
    """How one rule is given, checked and spoken of."""

    kind: Kind
    default: Any
    help: str
    positive: bool = False
    """Whether 0 is refused."""
    is_limit: bool = False
    """Whether it can rule plans out, and so may be to blame when there is none."""
    several: Callable[[list[Any]], Any] | None = None
    """For a rule that takes a list, what is kept of the checked values."""
    each: str = ""
    """The name of one value, for a rule whose option is repeated to give several."""
    name: str = ""

    @property
    def words(self) -> str:
        return self.name.replace("_", " ")

    def checked(self, value: Any) -> Any:
        """The value as `Rules` holds it. One that is out of range raises `InputError`."""
        if value is None and self.default is None:
            return None
        if self.several is None:
            return self._checked_one(value)
        values = [self._checked_one(each) for each in as_list(value)]
        return self.several(values) if values else self.default

    def shown(self, value: Any) -> str:
        """The value as a planner would write it."""
        if isinstance(value, tuple):
            return f"[{', '.join(map(self.shown, value))}]"
        return f"{value:%}" if self.kind == "share" else str(value)

    def phrase(self, value: Any) -> str:
        """The rule as a message names it, such as "the max trim of 100"."""
        return f"the {self.words} of {self.shown(value)}"

    def _checked_one(self, value: Any) -> Any:
        name = f"a {self.each}" if self.each else f"the {self.words}"
        if self.kind == "width":
            return checked_width(name, value, zero=not self.positive)
        if self.kind == "count":
            return checked_count(name, value, int(self.positive))
        return checked_amount(name, value)


def _rule(kind: Kind, default: Any, help: str, **more: Any) -> Any:
    return field(default=default, metadata={"rule": Rule(kind, default, help, **more)})


def _in_turn(values: list[Any]) -> Any:
    return values[0] if len(set(values)) == 1 else tuple(values)


def _longest_first(values: list[int]) -> Any:
    return _in_turn(sorted(values, reverse=True))


def _distinct(values: list[Decimal]) -> tuple[Decimal, ...]:
    return tuple(sorted(set(values)))


@dataclass(frozen=True, kw_only=True)
class Rules:
    """The machine's limits and the mill's costs. `None` is no limit.

    A pattern is one setup of the knives and the runs made with it. As in Ali's model, a layout
    may be set up again after `max_runs`, and then counts and costs as another pattern.

    Every argument is a keyword. A share is a fraction, so 0.05 is 5%. A tuple of `max_runs` limits
    the longest run, the next and so on, and a tuple of `setup_cost` prices the first pattern, the
    second and so on. The last value of each repeats.

    Raises:
        InputError: A value is out of range, or two rules contradict each other.
    """

    kerf: Decimal = _rule(
        "width",
        Decimal(0),
        "This width is lost between each two pieces. None is lost at the edges.",
    )
    min_trim: Decimal = _rule(
        "width",
        Decimal(0),
        "Every pattern leaves at least this much trim, at both edges together.",
        is_limit=True,
    )
    max_trim: Decimal | None = _rule(
        "width", None, "No pattern leaves more trim than this.", is_limit=True
    )
    min_remnant: Decimal | None = _rule(
        "width",
        None,
        "A leftover this wide goes back to stock. It is no waste, and may exceed the max trim.",
        positive=True,
    )
    max_pieces: int | None = _rule(
        "count",
        None,
        "No pattern has more pieces than this. Fillers count as pieces.",
        positive=True,
        is_limit=True,
    )
    max_patterns: int | None = _rule(
        "count", None, "No job has more patterns than this.", positive=True, is_limit=True
    )
    min_runs: int = _rule(
        "count", 1, "Each pattern is run on at least this many reels.", positive=True, is_limit=True
    )
    max_runs: int | tuple[int, ...] | None = _rule(
        "count",
        None,
        "No pattern is run on more reels than this.",
        positive=True,
        is_limit=True,
        several=_longest_first,
    )
    min_reels: int = _rule("count", 0, "Each job cuts at least this many reels.", is_limit=True)
    underrun: Decimal = _rule(
        "share", Decimal(0), "An order may fall short of its quantity by this share."
    )
    overrun: Decimal | None = _rule(
        "share", None, "An order may get more than its quantity by this share."
    )
    fillers: tuple[Decimal, ...] = _rule(
        "width",
        (),
        "This width may be cut in any number, at no cost, to use up trim.",
        positive=True,
        several=_distinct,
        each="filler",
    )
    reel_cost: Decimal = _rule(
        "cost",
        Decimal(1),
        "A reel of the widest stock costs this much, and narrower ones less in proportion.",
    )
    setup_cost: Decimal | tuple[Decimal, ...] = _rule(
        "cost", Decimal(0), "Setting the knives for a pattern costs this much.", several=_in_turn
    )
    setup_step: Decimal = _rule(
        "cost",
        Decimal(0),
        "Each further pattern of a job costs this much more than the one before.",
    )
    surplus_cost: Decimal = _rule(
        "cost", Decimal(0), "Each piece beyond the ordered quantity costs this much."
    )

    def __post_init__(self) -> None:
        set_fields(self, **{name: RULES[name].checked(getattr(self, name)) for name in RULES})
        if self.underrun > 1:
            raise InputError(f"the underrun must be at most 100%, not {self.underrun:%}")
        if self.max_trim is not None and self.max_trim < self.min_trim:
            raise InputError(f"the max trim {self.max_trim} is below the min trim {self.min_trim}")
        if (longest := self.run_limit(0)) is not None and longest < self.min_runs:
            raise InputError(f"the max runs {longest} is below the min runs {self.min_runs}")

    @property
    def in_force(self) -> dict[Rule, Any]:
        """The rules that differ from their defaults, with their values."""
        values = {rule: getattr(self, name) for name, rule in RULES.items()}
        return {rule: value for rule, value in values.items() if value != rule.default}

    def run_limit(self, rank: int) -> int | None:
        """Return the most runs that a pattern may have, or `None` if there is no limit.

        Args:
            rank: Its place among the plan's patterns, counted from 0 for the longest run.
        """
        limits = self.max_runs
        return limits[min(rank, len(limits) - 1)] if isinstance(limits, tuple) else limits

    def cost_of_setups(self, patterns: int) -> Fraction:
        """Return what the setups of a job cost together.

        Args:
            patterns: The number of its patterns.
        """
        *first, rest = map(Fraction, as_list(self.setup_cost))
        steps = Fraction(self.setup_step) * math.comb(patterns, 2)
        return sum(first[:patterns]) + rest * max(patterns - len(first), 0) + steps


RULES: dict[str, Rule] = {
    each.name: replace(each.metadata["rule"], name=each.name) for each in fields(Rules)
}
"""The definition of each field of `Rules` by its name, with its `kind`, `default` and `help`."""

_ARGUMENTS = "".join(f"\n    {name}: {rule.help}" for name, rule in RULES.items())
Rules.__doc__ = f"{inspect.getdoc(Rules)}\n\nArgs:{_ARGUMENTS}"
