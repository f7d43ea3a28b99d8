"""Giving each pixel its class, and counting the classes."""

from collections.abc import Iterator

import numpy as np

from ...core.arrays import Floats, Ints
from ..model import counting
from ..model.histogram import Levels
from ..model.stack import LEFT_OUT, Labels, Page, Stack


def classify(stack: Stack, thresholds: Levels) -> Stack:
    """Return the stack of labels."""
    return stack.derived(lambda at: Page(labels_of(stack.page(at), thresholds)), np.uint8)


def labels_of(page: Page, thresholds: Levels) -> Labels:
    """Return each pixel's class from 0, as `numpy.digitize` gives it, or else `LEFT_OUT`."""
    labels = np.zeros(page.levels.shape, dtype=np.uint8)
    # Python's integers leave the levels in their own small type; its floats would be rounded to it.
    is_whole = thresholds.dtype.kind == "i" and page.levels.dtype.kind != "f"
    for rows in _strips(labels):
        levels, found = page.levels[rows], labels[rows]
        for threshold in thresholds.tolist() if is_whole else thresholds:
            found += levels >= threshold
        if levels.dtype.kind == "f":
            found[~np.isfinite(levels)] = LEFT_OUT
        if page.mask is not None:
            found[~page.mask[rows]] = LEFT_OUT
    return labels


def tally(labels: Stack, image: Stack, classes: int) -> tuple[Ints, Floats]:
    """Return the number of pixels in each class, and their mean level in `image`."""

    def of_page(at: int) -> Floats:
        found, levels = labels.page(at).levels, image.page(at).levels
        totals = np.zeros((2, LEFT_OUT + 1))
        for rows in _strips(found):
            numbers = found[rows].astype(np.intp).ravel()
            totals[0] += np.bincount(numbers, minlength=LEFT_OUT + 1)
            totals[1] += np.bincount(numbers, levels[rows].astype(float).ravel(), LEFT_OUT + 1)
        return totals[:, :classes]

    with np.errstate(invalid="ignore"):  # An empty class has no mean.
        pixels, sums = sum(labels.map(of_page), np.zeros((2, classes)))
        return pixels.astype(np.int64), sums / pixels


def background_class(labels: Stack) -> int:
    """Guess the class that is no object: the commonest along the edge, or else anywhere."""
    pages = [labels.page(at).levels for at in labels.spread(9)]
    edges = [side for page in pages for side in (page[0], page[-1], page[:, 0], page[:, -1])]
    counts = np.bincount(np.concatenate(edges), minlength=LEFT_OUT + 1)
    if 2 * counts[LEFT_OUT] > counts.sum():
        counts = sum(np.bincount(page.ravel(), minlength=LEFT_OUT + 1) for page in pages)
    return int(np.argmax(np.asarray(counts)[:LEFT_OUT]))


def _strips(page: Labels) -> Iterator[slice]:
    rows = counting.BLOCK // max(page.shape[1], 1) + 1
    return (slice(top, top + rows) for top in range(0, len(page), rows))
