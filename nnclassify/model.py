"""A trained classifier: its encoding, its network and its weights."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ..core.arrays import Floats
from .encoding import Column, Feature, encode
from .network import Network, probabilities
from .problem import BLOCK_SIGNALS
from .units import GrownNetwork


@dataclass(frozen=True, eq=False)
class Model:
    """A trained classifier. `train` and `load_model` make one, and `predict` uses it."""

    target: str
    """The name of the label's column."""
    classes: tuple[str, ...]
    """The names of the classes, in the order of the probabilities."""
    layout: tuple[str, ...]
    """The columns of the table that it was trained on."""
    features: tuple[Feature, ...] = field(repr=False)
    """How each column that is used becomes inputs of the network."""
    network: Network | GrownNetwork
    """The shape of the network, and the kinds of its units."""
    weights: Floats = field(repr=False)
    """All the weights of the network, in one flat array."""

    def probabilities(self, columns: Mapping[str, Column], rows: int) -> Floats:
        """Return the probabilities, with a row for each example and a column for each class.

        Args:
            columns: The values of each feature by its name, as `Dataset.columns` holds them.
            rows: The number of examples.
        """
        step = max(BLOCK_SIGNALS // max(map(max, self.network.shapes)), 1)
        chances = np.empty((rows, len(self.classes)))
        for start in range(0, rows, step):
            block = {name: column[start : start + step] for name, column in columns.items()}
            inputs = encode(self.features, block, min(step, rows - start))
            scores = self.network.forward(self.weights, inputs.T)[-1]
            chances[start : start + step] = probabilities(scores).T
        return chances
