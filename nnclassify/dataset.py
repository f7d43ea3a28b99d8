"""Labelled rows."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Self

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.errors import InputError
from .encoding import Column, Notation

if TYPE_CHECKING:
    from ..datasets import ReadingRecord


@dataclass(frozen=True)
class Dataset:
    """Labelled rows as `read_dataset` reads them. Nothing is scaled, filled in or encoded yet."""

    name: str
    """What messages call the table."""
    columns: Mapping[str, Column] = field(repr=False)
    """The inputs by name, as arrays of floats, text or dates. NaN, `None` and NaT are missing."""
    labels: Ints = field(repr=False)
    """Each row's place in `classes`."""
    weights: Floats = field(repr=False)
    """How many times each row counts. Every weight is above 0."""
    classes: tuple[str, ...]
    """The names of the classes, sorted."""
    target: str
    """The name of the label's column."""
    layout: tuple[str, ...]
    """All the table's columns in order, by which a file without a header is matched later."""
    notes: tuple[str, ...] = ()
    """What was assumed or looks wrong, for the user to see."""
    notations: Mapping[str, Notation] = field(default_factory=dict, repr=False)
    """The unit or the order of dates in which each column was written, where that is known."""
    reading: "ReadingRecord | None" = field(default=None, repr=False)
    """How the table was read."""

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def sizes(self) -> Ints:
        """The number of rows of each class."""
        return np.bincount(self.labels, minlength=len(self.classes))

    def take(self, rows: Ints) -> Self:
        """Return a data set of some of the rows.

        Args:
            rows: Their positions, from 0.
        """
        columns = {name: column[rows] for name, column in self.columns.items()}
        return replace(self, columns=columns, labels=self.labels[rows], weights=self.weights[rows])

    def require_two_classes(self) -> None:
        """Refuse rows that no classifier can be trained on.

        Raises:
            InputError: Fewer than two classes have rows.
        """
        if np.count_nonzero(self.sizes) < 2:
            raise InputError(
                f"{self.name}: the label {self.target!r} has one class only, "
                f"{self.classes[self.sizes.argmax()]!r}; a classifier needs two or more"
            )
