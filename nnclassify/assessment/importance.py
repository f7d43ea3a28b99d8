"""How much a model leans on each column: what it loses when that column is shuffled."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ..dataset import Dataset
from ..model import Model
from ..scores import Scores

SHUFFLED_ROWS, MOST_SHUFFLES = 2_000, 10
"""A short fold is shuffled several times, until that many rows are judged. A long one is cut."""
MEASURES = {"balanced-accuracy": "balanced_accuracy", "f1": "f1", "cost": "cost"}
"""The figure of `Scores` that is watched under each objective. Otherwise it is the accuracy."""


class Importance(NamedTuple):
    """What shuffling one column costs on held-out rows."""

    column: str
    loss: float
    """The mean over the folds of the fall in the score, or of the rise in the cost."""
    sd: float


def measure_for(objective: str) -> str:
    return MEASURES.get(objective, "accuracy")


def shuffle_losses(
    model: Model, unseen: Dataset, measure: str, costs: Floats | None, rng: np.random.Generator
) -> Floats:
    """For each column of `unseen`, how much worse the measure is with its values shuffled.

    A column moves whole, with all the inputs that it gives. One that the model does not read
    loses exactly nothing.
    """
    if len(unseen) > SHUFFLED_ROWS:
        unseen = unseen.take(rng.choice(len(unseen), SHUFFLED_ROWS, replace=False))
    shuffles = min(SHUFFLED_ROWS // len(unseen), MOST_SHUFFLES)
    order = np.concatenate([rng.permutation(len(unseen)) for _ in range(shuffles)])
    rows = unseen.take(np.tile(np.arange(len(unseen)), shuffles))

    def merit(shuffled: str | None) -> float:
        columns = dict(rows.columns)
        if shuffled is not None:
            columns[shuffled] = unseen.columns[shuffled][order]
        answers = model.probabilities(columns, len(rows)).argmax(axis=1)
        figure = getattr(Scores.of(rows.classes, rows.labels, answers, costs), measure)
        return -figure if measure == "cost" else figure

    whole, used = merit(None), {feature.name for feature in model.features}
    return np.array([whole - merit(name) if name in used else 0.0 for name in unseen.columns])


def ranked(columns: Sequence[str], losses: Sequence[Floats]) -> list[Importance]:
    """The columns by their mean loss over the folds, the largest first."""
    means, spreads = np.mean(losses, axis=0).tolist(), np.std(losses, axis=0, ddof=1).tolist()
    return sorted(map(Importance, columns, means, spreads), key=lambda each: -each.loss)
