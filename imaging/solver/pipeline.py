"""From an image to its result: prepare, threshold, clean up and measure."""

from dataclasses import replace
from typing import NamedTuple

from ...core.clock import Deadline
from ...core.errors import InputError
from ..measuring.classes import background_class, classify, tally
from ..model.counting import count_levels
from ..model.histogram import Histogram
from ..model.pixel_size import size_of
from ..model.stack import Stack
from ..preparing.steps import prepare
from ..result import Segmentation
from ..settings import Settings
from .advice import advice
from .phases import solve

MAX_SPLIT = 100_000_000
"""Splitting needs a whole volume in memory, at some 30 bytes a voxel."""


class Segmented(NamedTuple):
    result: Segmentation
    labels: Stack


def segment_histogram(histogram: Histogram, settings: Settings, deadline: Deadline) -> Segmentation:
    """Follow a recipe that needs no pixels."""
    if settings.recipe.prepares or settings.finds_objects:
        raise InputError("a histogram cannot be smoothed, evened out or searched for objects")
    if settings.recipe.level_range is not None:
        histogram = histogram.within(*settings.recipe.level_range)
    result = solve(histogram, settings, deadline)
    remedies = advice(result, settings.recipe) if settings.advise else []
    return replace(result, notes=(*result.notes, *remedies))


def segment_stack(image: Stack, settings: Settings, deadline: Deadline) -> Segmented:
    """Follow the recipe. The deadline applies to the search for thresholds."""
    voxels = image.size // max(len(image), 1) * image.depth
    if settings.recipe.split and voxels > MAX_SPLIT:
        raise InputError(f"has {voxels:,} pixels; the limit for --split is {MAX_SPLIT:,}")
    prepared = prepare(image, settings.recipe)
    histogram = count_levels(prepared.stack, settings.max_levels)
    result = solve(histogram, replace(settings, recipe=prepared.recipe), deadline)
    remedies = advice(result, settings.recipe, prepared.stack) if settings.advise else []
    result = replace(
        result,
        left_out=image.size - int(histogram.counts.sum()),
        prepared=prepared.steps,
        pixel_size=image.pixel,
        notes=(*result.notes, *remedies),
    )

    labels = classify(prepared.stack, result.thresholds)
    if prepared.steps or settings.finds_objects:
        labels = labels.spooled()
    if settings.finds_objects:
        result, labels = _with_objects(result, labels, image)
    # The histogram knows the classes only if they are whole bins of the image as it was given.
    if prepared.steps or result.recipe.cleans or (result.binned and result.method == "given"):
        result = _recounted(result, labels, image)
    measure, unit = image.pixel.measure(image.depth > 1)
    sizes = tuple(size_of(pixels, measure) for pixels in result.pixels)
    return Segmented(replace(result, sizes=sizes, size_unit=unit), labels)


def _with_objects(result: Segmentation, labels: Stack, image: Stack) -> Segmented:
    from ..measuring.cleaning import clean
    from ..measuring.objects import measure_objects

    recipe, count, notes = result.recipe, len(result.classes), result.notes
    if recipe.object_classes is None and count == 1:
        recipe = replace(recipe, object_classes=(1,))
    elif recipe.object_classes is None:
        background = background_class(labels)
        recipe = replace(recipe, object_classes=[k for k in range(count) if k != background])
        notes += (
            f"Class {background} was taken as the background, since most of the edge is in it; "
            "--object-class names the classes that are objects.",
        )
    labels = clean(labels, recipe, count)
    objects = measure_objects(labels, image, recipe)
    return Segmented(replace(result, recipe=recipe, objects=objects, notes=notes), labels)


def _recounted(result: Segmentation, labels: Stack, image: Stack) -> Segmentation:
    pixels, means = (each.tolist() for each in tally(labels, image, len(result.classes)))
    classes = tuple(
        each._replace(share=count / sum(pixels), mean=mean)
        for each, count, mean in zip(result.classes, pixels, means, strict=True)
    )
    return replace(result, classes=classes, pixels=tuple(pixels))
