"""What the user has said about a table, beyond how it is written."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...core.errors import unknown

Column = str | int
"""A column is given by its heading, or by its position from 1."""


@dataclass(frozen=True, kw_only=True)
class Choices:
    """The fields are the arguments of `read_problems` that have the same names."""

    capacities: Mapping[str, Any] = field(default_factory=dict)
    at_least: Mapping[str, Any] = field(default_factory=dict)
    value_column: Column | None = None
    name_column: Column | None = None
    quantity_column: Column | None = None
    one_of: Sequence[Column] = ()
    exactly_one_of: Sequence[Column] = ()
    ignore: Sequence[Column] = ()
    limits_row: int | None = None
    items_in: str | None = None
    blank_amounts: str | None = None
    has_count: bool = False
    """Whether the number of items is limited, so that no capacity is needed."""

    def __post_init__(self) -> None:
        for what, choice, known in (
            ("direction of the items", self.items_in, ("rows", "columns")),
            ("reading of blank amounts", self.blank_amounts, ("zero", "refuse")),
        ):
            if choice not in (None, *known):
                raise unknown(what, choice, known)

    @property
    def rule_columns(self) -> list[Column]:
        quantity = [] if self.quantity_column is None else [self.quantity_column]
        return [*quantity, *self.one_of, *self.exactly_one_of]
