"""An answer, with how good it is."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from .amounts import Number, for_json
from .problem import Problem
from .rules import Minimum

if TYPE_CHECKING:
    import pandas as pd

    from ..datasets import Sheet


class Progress(NamedTuple):
    """The state of a run when its selection or its bound improved."""

    seconds: float
    evaluations: int
    value: Decimal
    bound: Decimal


class Use(NamedTuple):
    """How much of a resource a selection uses. Without a capacity there is no slack either."""

    name: str
    capacity: Number | None
    used: Number
    slack: Number | None


@dataclass(frozen=True)
class Alternative:
    """A further selection that the checker has passed. Its fields are those of `Result`."""

    selected: list[int]
    counts: list[int]
    items: list[str]
    value: Number
    method: str
    proved: bool
    """Whether its place in the order is proved: no selection that is not listed is worth more."""

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"value": for_json(self.value)}


@dataclass(frozen=True)
class Result:
    """What `solve` returns: a selection that the checker has passed, or why there is none.

    Attributes:
        problem: The problem that was solved.
        status: "optimal" and "infeasible" are proved. A selection without a proof is
            "feasible", and "unknown" says that none was found in time.
        method: What found the selection: "de", "exact", or "presolve" if nothing was left to
            search.
        selected: The positions of the chosen items, from 0.
        value: What the selection is worth.
        bound: No selection is worth more than this.
        bound_source: What proved the bound: "lp", "exact" or "presolve".
        resources: The name, capacity, use and slack of each resource.
        evaluations: How many trials DE evaluated.
        seconds: How long solving took.
        history: The value and the bound at each improvement.
        reason: Why there is no selection.
        counts: How many copies are taken of each item of `selected`.
        alternatives: The next best selections, the best first.
        alternatives_proved: Whether they are proved to be the next best. If there are fewer
            than were asked for, it also says that no other selection keeps the rules.
        conflict: Rules, in words, that no selection can keep together.
        prices: What the LP relaxation would gain from one more unit of each resource.
    """

    problem: Problem
    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    method: str
    selected: list[int] = field(default_factory=list)
    value: Number | None = None
    bound: Number | None = None
    bound_source: str | None = None
    resources: list[Use] = field(default_factory=list)
    evaluations: int = 0
    seconds: float = 0.0
    history: list[Progress] = field(default_factory=list, repr=False)
    reason: str | None = None
    counts: list[int] = field(default_factory=list)
    alternatives: list[Alternative] = field(default_factory=list)
    alternatives_proved: bool | None = None
    conflict: list[str] = field(default_factory=list)
    prices: list[float] = field(default_factory=list, repr=False)

    def __post_init__(self) -> None:
        if not self.counts:
            object.__setattr__(self, "counts", [1] * len(self.selected))

    @property
    def gap(self) -> float | None:
        """How far the value may be from the optimum, as a fraction."""
        if self.value is None or self.bound is None:
            return None
        return gap_between(self.value, self.bound)

    @property
    def items(self) -> list[str]:
        """The names of the selected items."""
        return [self.problem.items[item] for item in self.selected]

    @property
    def minimums(self) -> list[Number | None]:
        """The least amount of each of `resources`, or `None` where it has none."""
        amounts = {rule.resource: rule.amount for rule in self.problem.rules_of(Minimum)}
        return [amounts.get(r) for r in range(len(self.resources))]

    def to_dict(self) -> dict[str, Any]:
        """Return what `--json` prints. It has no times, so that a repeated run gives the same."""
        reading = self.problem.reading
        return {
            "name": self.problem.name,
            "status": self.status,
            "method": self.method,
            "value": for_json(self.value),
            "bound": for_json(self.bound),
            "gap": self.gap,
            "bound_source": self.bound_source,
            "selected": self.selected,
            "counts": self.counts,
            "items": self.items,
            "resources": [
                {"name": name}
                | dict(zip(Use._fields[1:], map(for_json, amounts), strict=True))
                | ({} if least is None else {"at_least": for_json(least)})
                for (name, *amounts), least in zip(self.resources, self.minimums, strict=True)
            ],
            "prices": [float(f"{price:.6g}") for price in self.prices],
            "alternatives": [each.to_dict() for each in self.alternatives],
            "alternatives_proved": self.alternatives_proved,
            "evaluations": self.evaluations,
            "known_optimum": for_json(self.problem.known_optimum),
            "reason": self.reason,
            "conflict": self.conflict,
            "reading": None if reading is None else reading.to_dict(),
        }

    def to_frame(self) -> "pd.DataFrame":
        """Return the chosen items as a DataFrame."""
        return self.sheets()[0].to_frame()

    def to_frames(self) -> "dict[str, pd.DataFrame]":
        """Return the tables "Items", "Resources" and any "Alternatives" as DataFrames."""
        return {sheet.name: sheet.to_frame() for sheet in self.sheets()}

    def sheets(self) -> "list[Sheet]":
        """Return the tables of `to_frames` in exact numbers, as they are written to files.

        Where copies can be taken, the items have a count, and their amounts are for one copy.
        """
        from ..datasets import Sheet

        problem, copies = self.problem, int(self.problem.has_copies)
        items = [
            (problem.items[at], *[count] * copies, problem.values[at], *problem.weights[:, at])
            for at, count in zip(self.selected, self.counts, strict=True)
        ]
        columns = ("resource", "capacity", "used", "slack", "at least")
        columns = columns if problem.rules_of(Minimum) else columns[:-1]
        uses = zip(self.resources, self.minimums, strict=True)
        others = [
            (rank, each.value, each.proved, name, count)
            for rank, each in enumerate(self.alternatives, 1)
            for name, count in list(zip(each.items, each.counts, strict=True)) or [("", 0)]
        ]
        sheets = [
            Sheet("Items", ("item", *["count"] * copies, "value", *problem.resources), items),
            Sheet("Resources", columns, [(*use, least)[: len(columns)] for use, least in uses]),
            Sheet("Alternatives", ("alternative", "value", "proved", "item", "count"), others),
        ]
        return sheets if others else sheets[:-1]


def gap_between(value: Number, bound: Number) -> float:
    return float((bound - value) / max(abs(bound), abs(value))) if bound != value else 0.0
