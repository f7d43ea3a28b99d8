"""The rule behind ``background="auto"``: a smooth surface through the commonest level.

Shading spreads a histogram out, so a surface is used only if taking it away lowers the histogram's
entropy. Stiff surfaces are tried first, and each more supple one must do clearly better.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...core.arrays import Floats, Ints
from ..model.noise import typical_size
from ..model.stack import Stack
from .background import Background, evened
from .filters import blurred
from .surface import Surface

FLAT_SAMPLE, DEEP_SAMPLE = (1, 128, 128), (16, 40, 40)
"""The surface is fitted to at most so many slices, rows and columns."""
LEAST_POINTS = 64
"""Fewer points show no background."""
BLURS = (1.5, 2.5, 4)
NOISE_LEFT = 0.06
"""The sample is smoothed by the first of these widths that leaves no more noise than that share of
its range, so that faint objects stand out."""
FLAT_SPANS, DEEP_SPANS = (1, 2, 4, 7), (1, 2)
"""The surfaces that are tried have so many cubic pieces along each axis."""
ENTROPY_SAVED = 0.04
"""A surface must lower the entropy by so many nats more than a stiffer one, or than none."""
SHARPNESS_KEPT = 0.8
"""It must also leave the outlines this share of their sharpness, or it has eaten into objects."""
NEARBY = 3
"""Points of the sample that are so far apart share a large object, but hardly their noise."""
PLAIN = 0.12
"""A surface that varies by less than this share of the objects' contrast is left alone."""
DIMMEST = (0.85, 0.7, 0.55, 0.4, 0.3, 0.2)
"""The contrasts that are tried for the darkest part, as shares of that at the mean level."""
SCATTER_LEFT = 0.93
"""The contrast is evened out too if that leaves no more than this of the scatter within classes."""
BINS = 512
"""The range of the sample's levels is resolved into so many steps."""


def fit_shading(volume: Stack) -> Background | None:
    """Fit the background of one volume or flat image of floats. An even one gives `None`."""
    shape = (volume.depth, *volume.shape[-2:])
    if (sampled := _sampled(volume, _places(shape))) is None:
        return None
    sample, spread, blur = sampled
    return _fitted(sample.tobytes(), shape, spread, blur)


def _places(shape: tuple[int, ...]) -> list[Ints]:
    """Return the slices, rows and columns of the sample."""
    sides = DEEP_SAMPLE if shape[0] > 1 else FLAT_SAMPLE
    return [
        np.linspace(0, length - 1, min(length, most)).round().astype(int)
        for length, most in zip(shape, sides, strict=True)
    ]


@lru_cache(maxsize=8)
def _fitted(levels: bytes, shape: tuple[int, ...], spread: float, blur: float) -> Background | None:
    """Fit a sample. The last few fits are kept, since tuning prepares each image several times."""
    places = _places(shape)
    sample = np.frombuffer(levels).reshape([len(each) for each in places])
    known = ~np.isnan(sample)

    # Each coefficient fits a little noise, by Akaike's rule a nat for all the independent points.
    points = min(sample.size, len(sample) * math.prod(shape[1:]) / (4 * math.pi * blur**2))
    best, (cost, sharpness) = None, _judged(sample, spread)
    for spans in DEEP_SPANS if shape[0] > 1 else FLAT_SPANS:
        positions = tuple(_positions(length, spans) for length in shape)
        surface = Surface.over(sample, positions, places, spread / BINS)
        needed = cost - ENTROPY_SAVED
        for fit in map(surface.refined, (surface.by_slopes(), surface.by_levels())):
            field = surface.field(fit)
            own_cost, own_sharpness = _judged(sample - field, spread)
            own_cost += fit.size / points
            if own_cost < min(needed, cost) and own_sharpness > SHARPNESS_KEPT * sharpness:
                best, cost, sharpness = (fit, positions, field[known]), own_cost, own_sharpness
    if best is None:
        return None
    fit, positions, field = best
    low, high = np.quantile(field, [0.01, 0.99])
    if high - low < PLAIN * _split(sample[known] - field).contrast:
        return None
    level = float(field.mean())
    return Background(fit, positions, level, _gain(sample[known], field, level))


def _sampled(volume: Stack, places: list[Ints]) -> tuple[Floats, float, float] | None:
    """Return the smoothed levels at a grid of places, their range, and the width of the filter."""
    sampled, grid = None, np.ix_(*places[1:])
    for blur in BLURS:
        sample = np.array([blurred(volume.page(at).levels, blur)[grid] for at in places[0]], float)
        values = sample[~np.isnan(sample)]
        if len(values) < LEAST_POINTS or not (spread := np.ptp(np.quantile(values, [0.01, 0.99]))):
            return None
        sampled = sample, spread, blur
        lag = math.ceil(2 * blur * len(places[-1]) / volume.shape[-1])
        if _noise_left(sample, lag) < NOISE_LEFT * spread:
            break
    return sampled


def _positions(length: int, spans: int) -> Floats:
    """Spread an axis over the pieces of a spline. A very short one has a single coefficient."""
    if length < 4:
        return np.zeros(length)
    return np.linspace(1, 1 + min(spans, max(length // 16, 1)), length)


def _noise_left(sample: Floats, lag: int) -> float:
    """Estimate blurred noise from second differences of points too far apart to share it."""
    bends = sample[..., 2 * lag :] - 2 * sample[..., lag:-lag] + sample[..., : -2 * lag]
    return typical_size(bends) / math.sqrt(6)


def _judged(sample: Floats, spread: float) -> tuple[float, float]:
    """Return the cost of describing a sample, and the sharpness of the outlines of its classes.

    The cost is the nats that a point takes, given the class of one nearby. Plain entropy would
    reward a surface for swallowing a large object, which saves a class. The sharpness is the mean
    step in level across the threshold. It is low where the threshold runs through noise or shading.
    """
    values = sample[~np.isnan(sample)]
    upper = sample > _split(values).threshold
    both = ~np.isnan(sample[..., NEARBY:] + sample[..., :-NEARBY])
    pairs = np.bincount((2 * upper[..., NEARBY:] + upper[..., :-NEARBY])[both], minlength=4) + 0.5
    joint = pairs.reshape(2, 2) / pairs.sum()
    shared = (joint * np.log(joint / np.outer(joint.sum(axis=1), joint.sum(axis=0)))).sum()
    steps = np.concatenate([np.diff(sample, axis=k)[np.diff(upper, axis=k)] for k in (1, 2)])
    steps = np.abs(steps[~np.isnan(steps)])
    return _entropy(values, spread) - shared, float(steps.mean()) if steps.size else 0.0


def _entropy(values: Floats, spread: float) -> float:
    """Return the entropy of a histogram, blurred so that whole levels do not count as peaks."""
    bins = np.rint((values - np.median(values)) * (BINS / spread)).clip(-2 * BINS, 2 * BINS)
    counts = np.bincount((bins + 2 * BINS).astype(int)).astype(float)
    shares = ndimage.gaussian_filter1d(np.pad(counts, 16), 4) / len(values)
    return float(-shares[shares > 0] @ np.log(shares[shares > 0]))


class _Split(NamedTuple):
    threshold: float
    contrast: float
    scatter: float
    """The share of the scatter that is left within the classes."""


def _split(values: Floats) -> _Split:
    """Divide values into Otsu's two classes."""
    ordered = np.sort(values - values.mean())
    lower = np.arange(1, len(ordered))
    upper = len(ordered) - lower
    contrasts = -ordered.cumsum()[:-1] * (1 / lower + 1 / upper)
    between = contrasts**2 * lower * upper / len(ordered)
    best = between.argmax()
    scatter = 1 - between[best] / (ordered @ ordered or 1)
    return _Split(ordered[best] + values.mean(), contrasts[best], scatter)


def _gain(levels: Floats, field: Floats, level: float) -> float:
    """Find how far the light multiplies the levels, and does not only add to them."""
    gains = [(1 - dimmest) / (level - field.min()) for dimmest in DIMMEST]
    scatter = {gain: _split(evened(levels, field, level, gain)).scatter for gain in (0.0, *gains)}
    best = min(scatter, key=scatter.__getitem__)
    return float(best) if scatter[best] < SCATTER_LEFT * scatter[0.0] else 0.0
