"""How a hidden unit of each kind is written as a vector for DE, and where its search starts.

A search starts from pairs of examples: one that the network gets wrong, and a neighbour of
another class. Each pair gives a unit that tells the two apart.
"""

from typing import ClassVar, Protocol

import numpy as np

from ...core.arrays import Floats, Ints
from ..network import Reals
from ..units import CONDITIONS, Kind

FARTHEST_CENTRE = 5.0
"""Inputs have variance 1, so few examples lie farther out than this."""


class Genes(Protocol):
    """The units of one kind over some inputs, each row of which is an input's values."""

    amplitude: ClassVar[float]
    """The decay treats the unit's output as if it were this much larger."""
    bounds: list[tuple[float, float]]

    def __init__(self, inputs: Reals) -> None: ...

    def decode(self, genes: Floats) -> Floats:
        """The weights of a unit for each row of genes, as `units.outputs_of` takes them."""
        ...

    def between(self, wrong: Reals, other: Reals, rng: np.random.Generator) -> Floats:
        """The genes of a unit for each pair of examples, which are the rows of two matrices."""
        ...

    def widen(self, weights: Floats, positions: Ints, inputs: int) -> Floats:
        """A unit's weights among all `inputs`, of which the search saw those at `positions`."""
        ...


class RidgeGenes:
    """A weight for each input, and a bias."""

    amplitude: ClassVar[float] = 1.0
    STEEPEST = 2.0
    """The largest length of the weights. The search would make every unit a step, and overfit."""
    FIRST_STEEPNESS = 1.5
    LARGEST_GENE = 4.0

    def __init__(self, inputs: Reals) -> None:
        self.bounds = [(-self.LARGEST_GENE, self.LARGEST_GENE)] * (len(inputs) + 1)

    def decode(self, genes: Floats) -> Floats:
        lengths = np.sqrt((genes[:, :-1] ** 2).sum(axis=1, keepdims=True))
        return genes * (self.STEEPEST / np.maximum(lengths, self.STEEPEST))

    def between(self, wrong: Reals, other: Reals, rng: np.random.Generator) -> Floats:
        across = (wrong - other).astype(float)
        across /= np.maximum(np.linalg.norm(across, axis=1, keepdims=True), 1e-12)
        bias = -(across * (wrong + other)).sum(axis=1) / 2
        return self.FIRST_STEEPNESS * np.column_stack([across, bias])

    def widen(self, weights: Floats, positions: Ints, inputs: int) -> Floats:
        wide = np.zeros(inputs + 1)
        wide[[*positions, inputs]] = weights
        return wide


class BumpGenes:
    """A centre, and for each input the logarithm of a sharpness.

    With all logarithms at 0, a bump falls to 1/e at the typical distance of the examples from
    their mean.
    """

    amplitude: ClassVar[float] = 4.0
    SHARPNESS = (-1.5, 3.5)
    FIRST_SHARPNESS, FIRST_SCATTER = (-0.5, 2.0), 0.5
    """A first unit draws one logarithm from this range, and each input's scatters round that."""

    def __init__(self, inputs: Reals) -> None:
        self._variance = max(float(inputs.var(axis=1).sum()), 1.0)
        centres = [(-FARTHEST_CENTRE, FARTHEST_CENTRE)] * len(inputs)
        self.bounds = centres + [self.SHARPNESS] * len(inputs)

    def decode(self, genes: Floats) -> Floats:
        width = genes.shape[1] // 2
        centres, sharpness = genes[:, :width], np.exp(genes[:, width:]) / self._variance
        constant = -(sharpness * centres**2).sum(axis=1, keepdims=True)
        return np.hstack([2 * sharpness * centres, constant, -sharpness])

    def between(self, wrong: Reals, other: Reals, rng: np.random.Generator) -> Floats:
        overall = rng.uniform(*self.FIRST_SHARPNESS, (len(wrong), 1))
        return np.hstack([wrong, rng.normal(overall, self.FIRST_SCATTER, wrong.shape)], dtype=float)

    def widen(self, weights: Floats, positions: Ints, inputs: int) -> Floats:
        wide = np.zeros(2 * inputs + 1)
        wide[[*positions, inputs, *(inputs + 1 + positions)]] = weights
        return wide


class RuleGenes:
    """For each condition, its input and side, and then for each the share of examples it bars.

    The first gene counts through the inputs twice, for "above" and then for "below". A share
    under 0 switches the condition off. Thresholds lie halfway between neighbouring values.
    """

    amplitude: ClassVar[float] = 2.0
    LEVELS = 256
    """The thresholds to choose from on each input, as many as boosted trees commonly have."""
    OFF = -0.2
    FIRST_OFF = 0.3
    """The chance that each later condition of a first unit is switched off."""

    def __init__(self, inputs: Reals) -> None:
        self._width = len(inputs)
        above = np.array([self._thresholds(values) for values in inputs], dtype=float)
        self._levels = np.vstack([above, -above[:, ::-1]])
        self.bounds = [(0.0, 2.0 * self._width)] * CONDITIONS + [(self.OFF, 1.0)] * CONDITIONS

    def decode(self, genes: Floats) -> Floats:
        tests = np.minimum(genes[:, :CONDITIONS].astype(np.intp), 2 * self._width - 1)
        shares = genes[:, CONDITIONS:]
        levels = np.minimum((np.abs(shares) * self.LEVELS).astype(np.intp), self.LEVELS - 1)
        signs = np.where(tests < self._width, 1, -1) * (shares >= 0)
        thresholds = np.where(signs, self._levels[tests, levels], -1)
        return np.hstack([tests % self._width, signs, thresholds])

    def between(self, wrong: Reals, other: Reals, rng: np.random.Generator) -> Floats:
        high, low = np.hstack([wrong, -wrong]), np.hstack([other, -other])
        ranked = np.argsort(-((high > low) + rng.random(high.shape)), axis=1)
        tests = ranked[:, np.arange(CONDITIONS) % high.shape[1]]
        high, low = (np.take_along_axis(each, tests, axis=1) for each in (high, low))
        thresholds = low + rng.random(tests.shape) * (high - low)
        shares = (self._levels[tests] < thresholds[..., None]).mean(axis=-1)
        shares[:, 1:][rng.random((len(tests), CONDITIONS - 1)) < self.FIRST_OFF] = self.OFF / 2
        return np.hstack([tests + 0.5, shares], dtype=float)

    def widen(self, weights: Floats, positions: Ints, inputs: int) -> Floats:
        return np.array([*positions[weights[:CONDITIONS].astype(int)], *weights[CONDITIONS:]])

    @classmethod
    def _thresholds(cls, values: Reals) -> Reals:
        distinct, counts = np.unique(values, return_counts=True)
        halfway = (distinct[1:] + distinct[:-1]) / 2 if len(distinct) > 1 else distinct
        middles = np.cumsum(counts)[:-1] + (counts[1:] / 2)
        wanted = (np.arange(cls.LEVELS) + 0.5) * len(values) / cls.LEVELS
        return halfway[np.searchsorted(middles[:-1], wanted)]


GENES: dict[Kind, type[Genes]] = {"ridge": RidgeGenes, "bump": BumpGenes, "rule": RuleGenes}
