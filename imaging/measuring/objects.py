"""The table of objects."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ...core.arrays import Floats, Ints
from ..model.pixel_size import size_of
from ..model.stack import LEFT_OUT, Labels, Stack
from ..recipe import Recipe
from .components import find_components

NECK = 0.12
LEAST_NECK = 0.5
"""An object is split at a neck that is thinner than the parts on both sides: by that share of its
greatest radius, and by at least so many pixels. A ragged outline makes no such neck."""
DISTANCE_BLUR = 0.7
"""The distance from the outline is smoothed by so many pixels, to remove the steps of the grid."""


def object_kinds(classes: Sequence[int]) -> Labels:
    """Return, for each label, 1 more than its class if that is one of `classes`, and else 0."""
    kind_of = np.zeros(LEFT_OUT + 1, dtype=np.uint8)
    kind_of[list(classes)] = np.add(classes, 1)
    return kind_of


def measure_objects(labels: Stack, image: Stack, recipe: Recipe) -> dict[str, NDArray[Any]]:
    """Return the columns of a table with a row for each object."""
    is_volume, pixel = labels.depth > 1, labels.pixel
    split = partial(_split, sides=pixel.proportions(is_volume)) if recipe.split else None
    found = find_components(labels, object_kinds(recipe.object_classes or ()), True, image, split)
    kept = found.pixels >= recipe.min_size
    pixels = found.pixels[kept]
    page, y, x, mean = found.sums[:, kept] / pixels
    volume, z = np.divmod(page, labels.depth)
    measure, unit = pixel.measure(is_volume)
    sizes = np.array([size_of(count, measure) for count in pixels.tolist()])

    columns: dict[str, NDArray[Any]] = {}
    if len(labels) > labels.depth:
        columns["frame" if is_volume else "page"] = volume.astype(np.int64) + 1
    columns |= {"object": np.arange(1, len(pixels) + 1), "class": found.kinds[kept] - 1}
    columns |= {"pixels": pixels, "size": sizes, "size_unit": np.full(len(pixels), unit)}
    centre = {"x": x, "y": y, "z": z} if is_volume else {"x": x, "y": y}
    columns |= centre
    for axis, places in centre.items():
        if pixel.unit and (side := getattr(pixel, axis)):
            columns[f"{axis}_scaled"] = places * side
    return columns | {"mean": mean, "touches_edge": found.on_edge[kept]}


def _split(numbers: Ints, sides: tuple[float, ...]) -> Ints:
    """Divide each object at its necks, by a watershed of the distance from its outline."""
    from skimage.segmentation import watershed

    shape, count = numbers.shape, int(numbers.max())
    numbers = numbers.reshape(shape[-len(sides) :])
    for number, box in enumerate(ndimage.find_objects(numbers), 1):
        box = tuple(slice(max(each.start - 1, 0), each.stop + 1) for each in box)
        inside = numbers[box] == number
        if inside.all():
            continue
        distance = np.asarray(ndimage.distance_transform_edt(inside, sides))
        if distance.max() < 2:
            continue
        distance = ndimage.gaussian_filter(distance, np.divide(DISTANCE_BLUR, sides)) * inside
        markers, parts = _centres(distance, max(NECK * distance.max(), LEAST_NECK))
        if parts > 1:
            pieces = watershed(-distance, markers, mask=inside, connectivity=inside.ndim)
            numbers[box][pieces > 1] = pieces[pieces > 1] + count - 1
            count += parts - 1
    return numbers.reshape(shape)


def _centres(distance: Floats, neck: float) -> tuple[Ints, int]:
    """Number the summits that a dip of more than `neck` parts from each other."""
    from skimage.measure import label
    from skimage.morphology import local_maxima, reconstruction

    levelled = reconstruction(distance - neck, distance)
    return label(local_maxima(levelled) & (distance > 0), return_num=True)  # pyright: ignore
