"""Images with their drawn masks: what the masks mean, and which part is held out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Floats, Mask
from ...core.errors import InputError
from ..model.stack import LEFT_OUT, Labels, Stack
from ..preparing.steps import evened_out
from ..recipe import Recipe

UNDRAWN = LEFT_OUT
MOST_CLASSES = 4
"""A mask with more values numbers its objects, or has soft edges, and so has two classes."""
HELD_OUT = 4
"""One image or tile in so many is not trained on."""
GRIDS = (4, 8, 16, 32)
"""The tiles along each side. A finer grid is tried until both parts have every class."""


@dataclass(frozen=True)
class Example:
    image: Stack
    truth: Labels
    """Each pixel's class, or `UNDRAWN`."""


@dataclass(frozen=True)
class Lesson:
    """Examples whose classes are numbered as thresholds number them, darkest first."""

    examples: list[Example]
    classes: int
    object_classes: tuple[int, ...]
    notes: tuple[str, ...]


def read_masks(
    images: Sequence[Stack],
    masks: Sequence[Stack],
    classes: int | None,
    undrawn: float | None,
    invert: bool,
) -> Lesson:
    """Settle what the masks' values mean. The arguments are those of `tune`."""
    drawn = [_drawn(image, mask, undrawn) for image, mask in zip(images, masks, strict=True)]
    values = np.unique(np.concatenate([np.unique(each[~np.isnan(each)]) for each in drawn]))
    notes = []
    if undrawn is None and _are_labels(values):
        drawn, values = [np.where(each == LEFT_OUT, np.nan, each) for each in drawn], values[:-1]
        notes.append("255 in the masks was taken as undrawn; --undrawn names another value.")
    if len(values) < 2:
        raise InputError("the masks need at least two classes, such as objects and background")
    count = classes or (len(values) if len(values) <= MOST_CLASSES else 2)
    if count == len(values):
        starts = values[1:]
        listed = ", ".join(f"{value:g}" for value in values)
        guess = f"The masks' values {listed} were taken as {count} classes"
        notes += [f"{guess}; see --classes and --undrawn."] * (count > 2 and not classes)
    elif count == 2:
        starts = _object_start(drawn, values)
        notes.append(
            f"In the masks, {starts[0]:g} and above was taken as an object; see --classes."
        )
    else:
        raise InputError(f"the masks have {len(values)} values, and not {count} classes")

    truths = [np.where(np.isnan(each), UNDRAWN, np.digitize(each, starts)) for each in drawn]
    rank = np.full(UNDRAWN + 1, UNDRAWN, dtype=np.uint8)
    rank[:count] = _mean_levels(images, truths, count).argsort().argsort()
    examples = [Example(image, rank[truth]) for image, truth in zip(images, truths, strict=True)]
    objects = rank[: count - 1] if invert else rank[1:count]
    return Lesson(examples, count, tuple(sorted(objects.tolist())), tuple(notes))


def _drawn(image: Stack, mask: Stack, undrawn: float | None) -> Floats:
    """Return a mask's values, with NaN where it is undrawn or the image is left out."""
    if mask.shape != image.shape:
        raise InputError(f"a mask has shape {mask.shape}, but its image has {image.shape}")
    values = mask.load().within(~np.isnan(image.load().floats()))
    return values.within(None if undrawn is None else values.levels != undrawn).floats()


def _are_labels(values: Floats) -> bool:
    """Whether these are the classes from 0 and the mark for none, as `segment` writes them."""
    count = len(values) - 1
    return 2 <= count <= MOST_CLASSES and values.tolist() == [*range(count), LEFT_OUT]


def _object_start(drawn: list[Floats], values: Floats) -> Floats:
    """Return the least value of an object. A soft brush leaves few pixels between the extremes."""
    top = sum(np.count_nonzero(each == values[-1]) for each in drawn)
    upper = sum(np.count_nonzero(each >= values[[0, -1]].mean()) for each in drawn)
    is_soft = values[-1] in (1, 255, 65535) and top > upper / 4
    return np.array([values[[0, -1]].mean() if is_soft else values[1]])


def _mean_levels(images: Sequence[Stack], truths: Sequence[Labels], count: int) -> Floats:
    """Return how far each class lies above its image's mean, once any shading is removed."""
    sums, pixels = np.zeros((2, count))
    for image, truth in zip(images, truths, strict=True):
        levels = evened_out(image, Recipe(background="auto")).stack.load().floats()
        known = truth != UNDRAWN
        if known.any():
            sums += np.bincount(truth[known], levels[known] - levels[known].mean(), count)
            pixels += np.bincount(truth[known], minlength=count)
    return sums / pixels


def hold_out(lesson: Lesson) -> tuple[list[Example], list[Example], str]:
    """Return the examples to train on, those to test on, and a description of the latter."""
    examples = lesson.examples
    tested = examples[HELD_OUT - 1 :: HELD_OUT]
    trained = [each for number, each in enumerate(examples, 1) if number % HELD_OUT]
    if _has_all(trained, lesson.classes) and _has_all(tested, lesson.classes):
        return trained, tested, f"{len(tested)} of the {len(examples)} images"
    for grid in GRIDS:
        trained, tested = [], []
        for each in examples:
            held = _held_tiles(each.truth, lesson.object_classes, grid)
            trained.append(replace(each, truth=np.where(held, np.uint8(UNDRAWN), each.truth)))
            tested.append(replace(each, truth=np.where(held, each.truth, np.uint8(UNDRAWN))))
        if _has_all(trained, lesson.classes) and _has_all(tested, lesson.classes):
            return trained, tested, f"a quarter of {grid} x {grid} tiles"
    raise InputError("too little is drawn to hold a part out; draw each class in several places")


def _held_tiles(truth: Labels, object_classes: tuple[int, ...], grid: int) -> Mask:
    """Choose every fourth tile in the order of their objects, so that both parts are alike."""
    rows, columns = (np.arange(length) * grid // length for length in truth.shape[-2:])
    tiles = np.broadcast_to(rows[:, None] * grid + columns, truth.shape)
    drawn = np.bincount(tiles[truth != UNDRAWN], minlength=grid**2)
    objects = np.bincount(tiles[np.isin(truth, object_classes)], minlength=grid**2)
    return np.isin(tiles, np.lexsort((-drawn, -objects))[1::HELD_OUT])


def _has_all(examples: list[Example], classes: int) -> bool:
    return all(any((each.truth == k).any() for each in examples) for k in range(classes))


def overlaps(labels: Labels, truth: Labels, object_classes: tuple[int, ...]) -> Floats:
    """For each object class, return twice the shared pixels, and the sum of both sides' pixels."""
    drawn, counts = truth != UNDRAWN, []
    for number in object_classes:
        found, true = (labels == number) & drawn, truth == number
        both = np.count_nonzero(found) + np.count_nonzero(true)
        counts.append((2 * np.count_nonzero(found & true), both))
    return np.array(counts, dtype=float)


def dice(counts: Sequence[Floats]) -> float:
    """Return the mean Dice coefficient of the object classes, from each image's `overlaps`."""
    shared, both = np.sum(counts, axis=0).T
    return float(np.mean(shared / both))
