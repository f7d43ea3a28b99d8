"""The columns of an order table by their roles, with the units that they are written in."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

from ...core.errors import InputError, unknown
from ...datasets import Table, TableError
from ...datasets.tables.cells import quoted, split_heading
from ...datasets.tables.table import Measure
from .headings import ROLES
from .units import GRAMS, MILLIMETRES, PIECES, grams_a_square_metre, known_unit

Choice = str | int
"""A column as a user gives it: by its heading, or by its position from 1."""

SEVERAL = ("text", "group", "unit", "ignore")
"""The roles that more than one column may have."""
_OTHER_UNITS = ("%", "fraction", "um", "mil", "kg/m3", "g/cm3", "lb/in3", "dmy", "mdy")


@dataclass
class Columns:
    """Positions count from 0."""

    table: Table
    roles: dict[int, str] = field(default_factory=dict)
    units: dict[int, str] = field(default_factory=dict)
    """The units that the user gave."""

    def choose(self, roles: Mapping[Choice, str], units: Mapping[Choice, str]) -> None:
        """Take the user's word for some columns."""
        for choice, typed in roles.items():
            role, column = typed.replace("_", " ").replace("-", " "), self.table.column(choice)
            if role not in ROLES:
                raise unknown("role", typed, ROLES)
            if self.roles.get(column, role) != role:
                cause = f"cannot be both the {self.roles[column]} and the {role}"
                raise self.table.error(cause, column=column)
            if role not in SEVERAL and self.at(role) not in (None, column):
                raise self.table.error(f"only one column can be the {role}")
            self.roles[column] = role
        for choice, typed in units.items():
            unit = (
                typed if typed in _OTHER_UNITS or grams_a_square_metre(typed) else known_unit(typed)
            )
            if not unit:
                offered = [*MILLIMETRES, *GRAMS, PIECES, "gsm", "lb/1000ft2", *_OTHER_UNITS]
                raise unknown("unit", typed, offered)
            self.units[self.table.column(choice)] = unit

    @property
    def free(self) -> list[int]:
        """The columns that have no role yet."""
        return [column for column in range(len(self.table.names)) if column not in self.roles]

    def at(self, role: str) -> int | None:
        return next(iter(self.having(role)), None)

    def having(self, *roles: str) -> list[int]:
        return sorted(column for column, role in self.roles.items() if role in roles)

    def unit(self, column: int) -> str:
        """A column's unit: the user's, or one that its heading names or is, as "Tonnes" is."""
        heading = self.table.names[column]
        if column in self.units:
            return self.units[column]
        bare, written = split_heading(heading)
        if grams_a_square_metre(written):
            return written
        return known_unit(heading) or known_unit(written) or known_unit(bare)

    def measures(self, role: str) -> list[Measure | None]:
        """A role's cells, each in its own unit or its column's. With no column, all are blank."""
        column = self.at(role)
        return [None] * len(self.table) if column is None else self.measures_at(column)

    def measures_at(self, column: int) -> list[Measure | None]:
        heading, usual = self.table.unit(column), self.unit(column)
        return [
            each and Measure(each.value, usual if each.unit in (heading, "") else each.unit)
            for each in self.table.measures(column)
        ]

    def option(self, column: int, value: str, name: str = "--column-unit") -> str:
        """The option that settles a column, as it would be typed."""
        heading = self.table.names[column]
        plain = self.table.names.count(heading) == 1 and not re.search(r'["$`\\]', heading)
        typed = f"{heading if plain else column + 1}={value}"
        return f"{name} {typed}" if re.fullmatch(r"[\w=%/-]+", typed) else f'{name} "{typed}"'

    def both(self, first: int, second: int) -> str:
        return f"{quoted(self.table.names[first])} and {quoted(self.table.names[second])}"

    @contextmanager
    def blaming(self, row: int, column: int | None = None) -> Iterator[None]:
        """Give any `InputError` the place of a row or a cell, unless it has one."""
        try:
            yield
        except TableError:
            raise
        except InputError as error:
            raise self.table.error(str(error), row, column) from None
