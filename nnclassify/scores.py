"""How good a set of answers is, counted from the answers alone."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ..core.arrays import Floats, Ints
from ..datasets import Sheet
from .objectives import f1_by_class, f1_score


@dataclass(frozen=True)
class Scores:
    classes: tuple[str, ...]
    confusion: Ints
    """How many rows of a class (row) got an answer (column)."""
    costs: Floats | None = None

    @classmethod
    def of(
        cls, classes: tuple[str, ...], labels: Ints, answers: Ints, costs: Floats | None = None
    ) -> Self:
        confusion = np.zeros((len(classes), len(classes)), dtype=np.int64)
        np.add.at(confusion, (labels, answers), 1)
        return cls(classes, confusion, costs)

    @property
    def sizes(self) -> Ints:
        return self.confusion.sum(axis=1)

    @property
    def errors(self) -> int:
        return int(self.confusion.sum() - self.confusion.trace())

    @property
    def accuracy(self) -> float:
        return float(self.confusion.trace() / self.confusion.sum())

    @property
    def balanced_accuracy(self) -> float:
        """The mean recall of the classes that occur."""
        return float(np.mean([row["recall"] for row in self.by_class() if row["rows"]]))

    @property
    def f1(self) -> float:
        return float(f1_score(self.confusion.astype(float), self.sizes.astype(float)))

    @property
    def cost(self) -> float | None:
        """The mean cost of a row."""
        if self.costs is None:
            return None
        return float((self.confusion * self.costs).sum() / self.confusion.sum())

    def by_class(self) -> list[dict[str, Any]]:
        """A share of no rows counts as 0."""
        right, said = self.confusion.diagonal(), self.confusion.sum(axis=0)
        figures = {
            "class": self.classes,
            "rows": self.sizes.tolist(),
            "precision": (right / np.maximum(said, 1)).tolist(),
            "recall": (right / np.maximum(self.sizes, 1)).tolist(),
            "f1": f1_by_class(self.confusion.astype(float)).tolist(),
        }
        return [dict(zip(figures, row, strict=True)) for row in zip(*figures.values(), strict=True)]

    def sheets(self) -> list[Sheet]:
        """The figures by class, and the confusion matrix with true classes down its side."""
        figures = self.by_class()
        counts = zip(self.classes, self.confusion.tolist(), strict=True)
        return [
            Sheet("Classes", list(figures[0]), [list(row.values()) for row in figures]),
            Sheet("Confusion", ["true", *self.classes], [[name, *row] for name, row in counts]),
        ]

    def to_dict(self) -> dict[str, Any]:
        return {
            "accuracy": self.accuracy,
            "balanced_accuracy": self.balanced_accuracy,
            "f1": self.f1,
            "cost": self.cost,
            "classes": list(self.classes),
            "per_class": self.by_class(),
            "confusion": self.confusion.tolist(),
        }
