"""The rule behind ``background="auto"``: a smooth surface through the commonest level.

Nothing is assumed of the objects' size or of whether they are bright or dark. Within any object the
slope is that of the light, and outlines are outliers among the slopes. So a robust fit to the
slopes gives a first surface, which the levels of the background then refine. Shading spreads a
histogram out, so a surface is used only if taking it away lowers the histogram's entropy.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...core.arrays import Floats, Ints
from ..model.noise import typical_size
from ..model.stack import Stack
from . import splines
from .background import Background, evened
from .filters import blurred

FLAT_SAMPLE, DEEP_SAMPLE = (1, 128, 128), (16, 40, 40)
"""The surface is fitted to at most so many slices, rows and columns."""
BLUR = 1.5
"""The sample is smoothed by so many pixels, so that faint objects stand out of the noise."""
FLAT_SPANS, DEEP_SPANS = (1, 2, 4, 7), (1, 2)
"""The surfaces that are tried have so many cubic pieces along each axis."""
ROUNDS = 6
"""How often the weights of a robust fit are renewed."""
OUTLIER = 3.5
"""A point that is so many standard deviations off the surface gets no weight."""
STIFFNESS = 1e-4
"""The price of bending, against the weight of the data. It bridges the places that have none."""
ENTROPY_SAVED = 0.04
"""A surface must lower the entropy by so many nats more than a stiffer one, or than none."""
PLAIN = 0.12
"""A surface that varies by less than this share of the objects' contrast is left alone."""
DIMMEST = (0.85, 0.7, 0.55, 0.4, 0.3, 0.2)
"""The contrasts that are tried for the darkest part, as shares of that at the mean level."""
SCATTER_LEFT = 0.93
"""The contrast is evened out too if that leaves no more than this of the scatter within classes."""
BINS = 512
"""The range of the sample's levels is resolved into so many steps."""
QUARTER_WIDTH = 0.64
"""The middle quarter of a normal distribution is so many standard deviations wide."""


def fit_shading(volume: Stack) -> Background | None:
    """Fit the background of one volume or flat image of floats. An even one gives `None`."""
    shape = (volume.depth, *volume.shape[-2:])
    sides = DEEP_SAMPLE if volume.depth > 1 else FLAT_SAMPLE
    places = [
        np.linspace(0, length - 1, min(length, most)).round().astype(int)
        for length, most in zip(shape, sides, strict=True)
    ]
    grid = np.ix_(*places[1:])
    sample = np.array([blurred(volume.page(at).levels, BLUR)[grid] for at in places[0]], float)
    known = ~np.isnan(sample)
    if known.sum() < 64 or not (spread := np.ptp(np.quantile(sample[known], [0.01, 0.99]))):
        return None

    best, least = None, _entropy(sample[known], spread) - ENTROPY_SAVED
    for spans in DEEP_SPANS if volume.depth > 1 else FLAT_SPANS:
        positions = tuple(_positions(length, spans) for length in shape)
        surface = _Surface.over(sample, positions, places, spread)
        fits = [surface.refined(start) for start in (surface.by_slopes(), surface.by_levels())]
        entropies = [_entropy((sample - surface.field(each))[known], spread) for each in fits]
        if min(entropies) < least:
            fit, least = fits[np.argmin(entropies)], min(entropies) - ENTROPY_SAVED
            best = fit, positions, surface.field(fit)[known]
    if best is None:
        return None
    fit, positions, field = best
    low, high = np.quantile(field, [0.01, 0.99])
    if high - low < PLAIN * _split(sample[known] - field)[1]:
        return None
    level = float(field.mean())
    return Background(fit, positions, level, _gain(sample[known], field, level))


def _positions(length: int, spans: int) -> Floats:
    """Spread an axis over the pieces of a spline. A very short one has a single coefficient."""
    if length < 4:
        return np.zeros(length)
    return np.linspace(1, 1 + min(spans, max(length // 16, 1)), length)


@dataclass(frozen=True)
class _Surface:
    """A family of smooth surfaces over a sample. Its fits are arrays of spline coefficients."""

    sample: Floats
    bases: list[Floats]
    roughness: Floats
    finest: float
    """Differences smaller than this count as noise, even in an image that has none."""

    @staticmethod
    def over(
        sample: Floats, positions: tuple[Floats, ...], places: list[Ints], spread: float
    ) -> "_Surface":
        counts = [round(each[-1]) + 2 if each[-1] else 1 for each in positions]
        bases = [
            splines.basis(each[chosen], count).toarray()
            for each, chosen, count in zip(positions, places, counts, strict=True)
        ]
        return _Surface(sample, bases, splines.roughness(counts), spread / BINS)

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


def _entropy(values: Floats, spread: float) -> float:
    """Return the entropy of a histogram, blurred so that whole levels do not count as peaks."""
    bins = np.rint((values - np.median(values)) * (BINS / spread)).clip(-2 * BINS, 2 * BINS)
    counts = np.bincount((bins + 2 * BINS).astype(int)).astype(float)
    shares = ndimage.gaussian_filter1d(np.pad(counts, 16), 4) / len(values)
    return float(-shares[shares > 0] @ np.log(shares[shares > 0]))


def _split(values: Floats) -> tuple[float, float]:
    """Return the share of the scatter that Otsu's two classes leave, and their contrast."""
    ordered = np.sort(values - values.mean())
    lower = np.arange(1, len(ordered))
    upper = len(ordered) - lower
    contrasts = -ordered.cumsum()[:-1] * (1 / lower + 1 / upper)
    between = contrasts**2 * lower * upper / len(ordered)
    best = between.argmax()
    return 1 - between[best] / (ordered @ ordered or 1), contrasts[best]


def _gain(levels: Floats, field: Floats, level: float) -> float:
    """Find how far the light multiplies the levels, and does not only add to them."""
    gains = [(1 - dimmest) / (level - field.min()) for dimmest in DIMMEST]
    scatter = {gain: _split(evened(levels, field, level, gain))[0] for gain in (0.0, *gains)}
    best = min(scatter, key=scatter.__getitem__)
    return float(best) if scatter[best] < SCATTER_LEFT * scatter[0.0] else 0.0
