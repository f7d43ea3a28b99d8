"""Fitting a smooth surface to the background of a sample of an image.

Nothing is assumed of the objects' size or of whether they are bright or dark. Within any object the
slope is that of the light, and outlines are outliers among the slopes. So a robust fit to the
slopes gives a first surface, which the levels of the background then refine.
"""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats, Ints
from ..model.noise import typical_size
from . import splines

ROUNDS = 6
"""How often the weights of a robust fit are renewed."""
OUTLIER = 3.5
"""A point that is so many standard deviations off the surface gets no weight."""
STIFFNESS = 1e-4
"""The price of bending, against the weight of the data. It bridges the places that have none."""
QUARTER_WIDTH = 0.64
"""The middle quarter of a normal distribution is so many standard deviations wide."""


@dataclass(frozen=True)
class Surface:
    """A family of smooth surfaces over a sample. Its fits are arrays of spline coefficients."""

    sample: Floats
    bases: list[Floats]
    roughness: Floats
    finest: float
    """Differences smaller than this count as noise, even in an image that has none."""

    @staticmethod
    def over(
        sample: Floats, positions: tuple[Floats, ...], places: list[Ints], finest: float
    ) -> "Surface":
        counts = [round(each[-1]) + 2 if each[-1] else 1 for each in positions]
        bases = [
            splines.basis(each[chosen], count).toarray()
            for each, chosen, count in zip(positions, places, counts, strict=True)
        ]
        return Surface(sample, bases, splines.roughness(counts), finest)

    def field(self, fit: Floats) -> Floats:
        return splines.transform(fit, self.bases)

    def by_levels(self) -> Floats:
        """Fit all the levels. This suits fine structure that is spread evenly."""
        return self._solved([self._term(self.bases, self.sample, 1.0)])

    def by_slopes(self) -> Floats:
        """Fit the slopes between neighbouring points. This suits large objects."""
        fit = np.zeros([each.shape[1] for each in self.bases])
        for _ in range(ROUNDS):
            fit = self._solved(self._slope_terms(self.sample - self.field(fit)))
        return fit

    def refined(self, fit: Floats) -> Floats:
        """Fit the points that lie near the commonest level, and the slopes everywhere."""
        for _ in range(ROUNDS):
            residuals = self.sample - self.field(fit)
            mode, deviation = _peak(residuals[~np.isnan(residuals)])
            weights = self._weights(residuals - mode, deviation)
            terms = [self._term(self.bases, self.sample, weights), *self._slope_terms(residuals)]
            fit = self._solved(terms)
        return fit

    def _slope_terms(self, residuals: Floats) -> list[tuple[Floats, Floats]]:
        terms = []
        for axis in np.flatnonzero(np.array(residuals.shape) > 1).tolist():
            bases = [np.diff(each, int(k == axis), 0) for k, each in enumerate(self.bases)]
            misses = np.diff(residuals, axis=axis)
            weights = self._weights(misses, typical_size(misses.ravel()[::5]))
            terms.append(self._term(bases, np.diff(self.sample, axis=axis), weights))
        return terms

    def _weights(self, misses: Floats, deviation: float) -> Floats:
        """Tukey's biweight."""
        return np.fmax(1 - (misses / (OUTLIER * max(deviation, self.finest))) ** 2, 0) ** 2

    @staticmethod
    def _term(
        bases: list[Floats], values: Floats, weights: Floats | float
    ) -> tuple[Floats, Floats]:
        known = ~np.isnan(values)
        return splines.normal_equations(bases, np.where(known, values, 0), known * weights)

    def _solved(self, terms: list[tuple[Floats, Floats]]) -> Floats:
        gram, right = (np.sum(side, axis=0) for side in zip(*terms, strict=True))
        scale = gram.diagonal().mean() or 1.0
        ridge = 1e-10 * np.eye(len(gram))  # Slopes alone leave the mean level open.
        fit = np.linalg.solve(gram + scale * (STIFFNESS * self.roughness + ridge), right)
        return fit.reshape([each.shape[1] for each in self.bases])


def _peak(values: Floats) -> tuple[float, float]:
    """Return the middle and the standard deviation of the densest quarter of the values."""
    ordered = np.sort(values)
    quarter = len(ordered) // 4
    widths = ordered[quarter:] - ordered[:-quarter]
    first = int(widths.argmin())
    return ordered[first + quarter // 2], widths[first] / QUARTER_WIDTH
