"""What training can aim at.

Two objectives are smooth. The others count right and wrong answers, so they have no gradient.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..core.arrays import Floats

SMOOTH = ("cross-entropy", "squared-error")
COUNTED = ("accuracy", "balanced-accuracy", "f1", "cost")
SIZE_POWERS = {"balanced-accuracy": -1.0, "f1": -0.5}
"""A right answer is worth its class's size to this power. F1 lies halfway to a full balance."""


@dataclass(frozen=True)
class Objective:
    """An objective, fitted to the sizes of the classes."""

    name: str
    sizes: Floats
    """The weight of each class's examples."""
    gains: Floats
    """What it is worth to give an example of a class (row) an answer (column), over the worst."""

    @classmethod
    def of(cls, name: str, sizes: Floats, costs: Floats | None = None) -> Self:
        if costs is not None:
            gains = costs.max(axis=1, keepdims=True) - costs
        else:
            power = SIZE_POWERS.get(name, 0.0)
            gains = np.diag(np.where(sizes > 0, sizes, 1.0) ** power)
        return cls(name, sizes, gains * sizes.sum() / (sizes @ gains.sum(axis=1) or 1.0))

    @property
    def is_counted(self) -> bool:
        return self.name in COUNTED

    def error(self, confusion: Floats) -> Floats:
        """From 0 to 1, for each of a stack of confusion matrices whose rows are true classes."""
        if self.name == "f1":
            return 1 - f1_score(confusion, self.sizes)
        most = confusion.sum(axis=-1) @ self.gains.max(axis=1)
        return 1 - (confusion * self.gains).sum(axis=(-2, -1)) / np.where(most > 0, most, 1.0)


def f1_by_class(confusion: Floats) -> Floats:
    true_or_said = confusion.sum(axis=-1) + confusion.sum(axis=-2)
    return 2 * confusion.diagonal(0, -2, -1) / np.where(true_or_said > 0, true_or_said, 1)


def f1_score(confusion: Floats, sizes: Floats) -> Floats:
    """Return the F1 score.

    With two classes it is that of the rarer one, or of the second in a tie. With more, it is the
    mean over those that occur or are given as an answer.
    """
    scores = f1_by_class(confusion)
    if len(sizes) == 2:
        return scores[..., int(sizes[1] <= sizes[0])]
    present = confusion.sum(axis=-1) + confusion.sum(axis=-2) > 0
    return scores.sum(axis=-1) / np.maximum(present.sum(axis=-1), 1)
