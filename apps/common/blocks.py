"""The parts of a result. A command builds them once; the terminal and the report show them.

All strings are plain text, except those of `Markup`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Note:
    text: str


@dataclass(frozen=True)
class Facts:
    """Headline figures, by name."""

    items: dict[str, str]


@dataclass(frozen=True)
class Grid:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    align: str = "<"
    """A character a column, < for left and > for right. Further columns go right."""

    def is_left(self, column: int) -> bool:
        return self.align[column : column + 1] == "<"


@dataclass(frozen=True)
class Picture:
    """A plot. Only reports show it."""

    title: str
    figure: "Figure"
    vector: bool = True
    """False for photographs and for very many marks."""


@dataclass(frozen=True)
class Details:
    """Small print: lines of text, each with its name."""

    title: str
    lines: Sequence[tuple[str, str]]
    notes: Sequence[str] = ()
    """Only reports show these, since the terminal has had them on standard error."""


@dataclass(frozen=True)
class Markup:
    """A part of a report that a command lays out itself. Users' text in it must be escaped."""

    html: str
    css: str = ""
    title: str = ""


Block = Heading | Note | Facts | Grid | Picture | Details | Markup
