"""Saying what is plainly wrong with an image, and naming the remedy.

Every run does this, so it needs only NumPy and looks at a small part of one page.
"""

import numpy as np

from ..measuring.classes import labels_of
from ..model.histogram import Histogram, Levels
from ..model.noise import noise_of
from ..model.peaks import count_peaks
from ..model.stack import LEFT_OUT, Page, Pixels, Stack
from ..recipe import Recipe
from ..result import Segmentation

WINDOW = 384
"""So many rows and columns are looked at."""
LEAST_SIDE = 32
"""A smaller image shows nothing plainly."""
MOST_CLASSES = 5
"""Whoever asks for more classes is dividing a range of levels, and not looking for objects."""
FEW = 0.001
"""A class of less than this share, far from all other levels, is a class of outliers."""
WILD = 1000
"""So is a class of any size that lies this many times the range of the other levels from them."""
CLEAR = 6.5
"""Classes whose means lie this many times the noise apart are hardly ever confused."""
SPECKLE = 0.03
"""An image is speckled if its lone pixels number this share of its smallest class."""
TILES = (12, 7)
"""Shading is judged on so many tiles each way: small for waves, and large for large objects."""
BEND = 0.75
"""Under uneven light, the step from tile to tile typically changes by less than this share."""
BELL_SKEW, BELL_KURTOSIS = 0.3, 0.5
"""A single peak that departs less than this from a normal curve shows no second class."""

NO_SECOND_CLASS = (
    "The image shows no real second class, so the thresholds only divide its noise. If it is an "
    "empty slice of a stack, use --volume; or apply known thresholds with --thresholds."
)
NOISY = "The image is noisy, so many pixels fall into the wrong class. Try --smooth auto."
SHADED = "The image is unevenly lit: its background crosses a threshold. Try --background auto."


def advice(result: Segmentation, asked: Recipe, stack: Stack | None = None) -> list[str]:
    """Return a note for each plain fault of the levels that were thresholded."""
    if result.method == "none" or asked.thresholds or len(result.classes) > MOST_CLASSES:
        return []
    if outliers := _outliers(result):
        return [outliers]
    is_bell = _is_bell(result.histogram)
    if stack is None or min(stack.shape[-2:]) < LEAST_SIDE:
        return [NO_SECOND_CLASS] if is_bell else []

    page = stack.page(len(stack) // 2)
    window = _part(
        page, *(slice(max(n - WINDOW, 0) // 2, (n + WINDOW) // 2) for n in stack.shape[-2:])
    )
    sparse = _part(page, *(slice(None, None, n // WINDOW + 1) for n in stack.shape[-2:]))
    noise, notes = noise_of(window), []
    if (is_bell or len(stack) == 1) and _is_featureless(sparse):
        return [NO_SECOND_CLASS]
    if asked.background != "auto" and _is_shaded(sparse, result.thresholds):
        notes.append(SHADED)
    if _is_speckled(window, noise, result):
        peaks = count_peaks(result.histogram)
        if 1 < peaks < len(result.classes) and not notes:
            return [f"A threshold divides the noise of one peak. Try --classes {peaks}."]
        notes += [] if asked.smooth == "auto" else [NOISY]
    return notes or ([NO_SECOND_CLASS] if is_bell else [])


def _part(page: Page, rows: slice, columns: slice) -> Pixels:
    mask = None if page.mask is None else page.mask[rows, columns]
    return Page(page.levels[rows, columns], mask).floats().astype(float)


def _outliers(result: Segmentation) -> str | None:
    """Describe a first or last class that is tiny, and further off than the rest is wide."""
    classes = [each for each in result.classes if each.share]
    for end, rest in ((classes[-1], classes[:-1]), (classes[0], classes[1:])):
        if not rest:
            continue
        low, high = rest[0].low, rest[-1].high
        distance = max(end.low - high, low - end.high) / (high - low) if high > low else 0
        pixels = round(end.share * sum(result.pixels))
        if distance > WILD or (end.share < FEW and distance > (0 if pixels == 1 else 1)):
            limits = f":{high}" if end.low > high else f"{low}:"
            remedy = "--range leaves" if result.prepared else f"--range {limits} leaves"
            return (
                f"Class {result.classes.index(end)} holds only {pixels:,} outlying "
                f"pixel{'s' * (pixels != 1)}. If these are hot, dead or unmeasured, "
                f"{remedy} them out, and --median 1 smooths them away."
            )
    return None


def _is_bell(histogram: Histogram) -> bool:
    if len(histogram) < 8 or histogram.counts.sum() < LEAST_SIDE**2:
        return False
    shares = histogram.counts / histogram.counts.sum()
    distances = (histogram.means - shares @ histogram.means) / histogram.span
    squares = distances * distances
    variance = shares @ squares
    skew = shares @ (squares * distances) / variance**1.5
    kurtosis = shares @ (squares * squares) / variance**2 - 3
    return abs(skew) < BELL_SKEW and abs(kurtosis) < BELL_KURTOSIS and count_peaks(histogram) < 2


def _is_featureless(levels: Pixels, side: int = 8) -> bool:
    """Whether means over blocks vary no more than they would if the pixels were shuffled."""
    rows, columns = (length // side for length in levels.shape)
    means = levels[: rows * side, : columns * side].reshape(rows, side, columns, side).mean((1, 3))
    means = means[~np.isnan(means)]
    if len(means) < 16 or not (expected := np.nanstd(levels) / side):
        return False
    allowance = 1 + 4 / np.sqrt(2 * len(means))  # Four standard errors of a standard deviation.
    is_even = np.abs(means - means.mean()).max() < 5.5 * expected
    is_noise = noise_of(levels) > side * expected / 2  # Lone bright points have no such noise.
    return bool(is_even and is_noise and means.std() < allowance * expected)


def _is_shaded(levels: Pixels, thresholds: Levels) -> bool:
    """Whether the dark, the middle or the bright level of the tiles drifts across a threshold."""
    for count in TILES:
        rows, columns = (length // count for length in levels.shape)
        tiles = levels[: rows * count, : columns * count].reshape(count, rows, count, columns)
        ordered = np.sort(tiles.swapaxes(1, 2).reshape(count, count, rows * columns))
        if not ordered.size:
            continue
        ordered[np.isnan(ordered[..., -1])] = np.nan  # A tile with a gap in it is not used.
        ranks = (int(share * rows * columns) for share in (0.1, 0.5, 0.9))
        if any(_drifts(ordered[..., rank], thresholds) for rank in ranks):
            return True
    return False


def _drifts(tiles: Pixels, thresholds: Levels) -> bool:
    """Whether levels on a grid change smoothly, and so far that they cross a threshold."""
    if np.isnan(tiles).mean() > 0.6:
        return False
    low, high = np.quantile(tiles[~np.isnan(tiles)], [0.1, 0.9])
    if not ((low < thresholds) & (thresholds <= high)).any():
        return False
    # Objects make steps, between which nothing changes. Light changes everywhere, and gradually.
    down, across = np.diff(tiles, axis=0)[:, 1:], np.diff(tiles, axis=1)[1:]
    slopes = np.hypot(down, across)
    bends = np.hypot(np.diff(down, axis=0)[:, 1:], np.diff(across, axis=1)[1:])
    if np.isnan(bends).all():
        return False
    slope, bend = np.nanmedian(slopes), np.nanmedian(bends)
    return bool(bend < BEND * slope and slope * len(tiles) > (high - low) / 2)


def _is_speckled(window: Pixels, noise: float, result: Segmentation) -> bool:
    """Whether noise of this size reaches from class to class, and leaves many lone pixels."""
    means = [each.mean for each in result.classes if each.share]
    if len(means) < 2 or np.diff(means).min() > CLEAR * noise:
        return False
    labels = labels_of(Page(window), result.thresholds)
    inner = labels[1:-1, 1:-1]
    around = labels[:-2, 1:-1], labels[2:, 1:-1], labels[1:-1, :-2], labels[1:-1, 2:]
    unlike = np.sum([(each != inner) & (each != LEFT_OUT) for each in around], axis=0)
    known = inner != LEFT_OUT
    smallest = min(each.share for each in result.classes if each.share) * known.sum()
    return bool(np.count_nonzero((unlike >= 3) & known) > SPECKLE * smallest)
