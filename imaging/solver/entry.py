"""The functions that users call."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ...core.clock import Deadline
from ...core.controls import Controls, Method
from ...core.errors import InputError
from ...core.files import StrPath
from ..model.histogram import Histogram, Levels
from ..model.pixel_size import PixelSize
from ..model.stack import HasStack, as_stack
from ..recipe import Classes, CriterionName, Recipe, Width
from ..result import Segmentation
from ..settings import Settings
from .pipeline import segment_histogram, segment_stack

if TYPE_CHECKING:
    from pandas import DataFrame

    from ...core.registry import AlgorithmLike

Image = ArrayLike | HasStack


def segment(
    image: Image | None = None,
    classes: Classes | None = None,
    *,
    criterion: CriterionName | None = None,
    mask: ArrayLike | None = None,
    hist: "ArrayLike | tuple[ArrayLike, ArrayLike] | DataFrame | None" = None,
    smooth: Width | None = None,
    median: int | None = None,
    background: Width | None = None,
    log: bool | None = None,
    level_range: tuple[float, float] | None = None,
    thresholds: Sequence[float] | Levels | None = None,
    fill_holes: bool | None = None,
    min_size: int | None = None,
    objects: bool = False,
    object_classes: int | Sequence[int] | None = None,
    split: bool | None = None,
    pixel_size: PixelSize | None = None,
    recipe: Recipe | StrPath | None = None,
    advise: bool = True,
    bins: int | None = None,
    method: Method = "auto",
    validate: bool = False,
    algorithm: "AlgorithmLike | None" = None,
    seed: int | None = None,
    time_limit: float | Deadline | None = None,
    max_evals: int | None = None,
    workers: int = 1,
) -> Segmentation:
    """Divide an image into classes by its grey levels, and measure them.

    Lengths are in pixels, along the shortest side of a voxel.

    Args:
        image: An array of grey levels, or what `read_image` or `open_image` gave. The last three
            axes of an array are a volume. NaN and infinite pixels are left out.
        classes: 2 to 64, or "auto". The default is 3.
        criterion: "otsu" (the default), "entropy" (Kapur's) or "gaussian" (a fitted mixture).
        mask: True for the pixels that count. One page's mask serves a whole stack.
        hist: In place of `image`: the counts of levels 0, 1, 2 and so on, (counts, levels), or a
            DataFrame with the columns "level" and "count".
        smooth: The standard deviation of a Gaussian filter, or "auto".
        median: The radius of a median filter.
        background: Even out the background. Give a radius beyond that of the objects, or "auto".
        log: Threshold the logarithm of the levels.
        level_range: The least and the greatest level to keep. Other pixels are left out.
        thresholds: Apply these, and search for none.
        fill_holes: Fill the holes in objects.
        min_size: Remove the objects of fewer pixels.
        objects: Measure each connected object. The other arguments on objects imply this.
        object_classes: The classes that are objects; by default all but that along the edge.
        split: Count objects that touch apart, by cutting them at their necks.
        pixel_size: The sides of a pixel; by default those that the image's file states.
        recipe: A `Recipe` or its file. It stands in for the arguments above that are not given.
        advise: Say in the notes if the image is plainly noisy or shaded, or has no second class.
        bins: Merge the levels into at most so many bins of equal width.
        method: "exact", "de", or "auto", which is exact wherever there is an exact solver.
        validate: After DE, solve exactly too, to give `bound` and `gap`.
        algorithm: The DE variant, by name or as an object. "sde" has the thesis's settings.
        seed: The same seed gives the same result, unless the time limit ends the search.
        time_limit: The search for thresholds ends after so many seconds, not counting compilation.
        max_evals: DE's budget of evaluations. By default it grows with the classes.
        workers: The threads that work on a large image; -1 for all cores.

    Returns:
        The thresholds, the classes with their sizes, and any objects.

    Raises:
        InputError: An argument is out of range, or the image has fewer levels than classes.
    """
    if not isinstance(recipe, Recipe):
        recipe = Recipe() if recipe is None else Recipe.load(recipe)
    settings = Settings(
        recipe=recipe.overridden(
            classes=classes,
            criterion=criterion,
            smooth=smooth,
            median=median,
            background=background,
            log=log,
            level_range=level_range,
            thresholds=thresholds,
            fill_holes=fill_holes,
            min_size=min_size,
            object_classes=object_classes,
            split=split,
        ),
        method=method,
        algorithm=algorithm,
        seed=seed,
        max_evals=max_evals,
        bins=bins,
        validate=validate,
        objects=objects,
        advise=advise,
    )
    deadline = Controls(time_limit=time_limit, workers=workers).start()
    if image is not None and hist is None:
        stack = as_stack(image, mask)
        if len(stack.shape) == 3 and stack.shape[-1] in (3, 4) and not isinstance(image, HasStack):
            message = f"shape {stack.shape} looks like colour, but is taken as a grey stack"
            warnings.warn(message, stacklevel=2)
        stack = replace(stack, pixel=pixel_size or stack.pixel, workers=workers)
        return segment_stack(stack, settings, deadline).result
    if hist is None or image is not None or mask is not None:
        raise InputError("give either an image, with or without a mask, or hist")
    return segment_histogram(_histogram(hist), settings, deadline)


def _histogram(hist: Any) -> Histogram:
    if hasattr(hist, "columns"):
        from ..reading.histogram_file import read_histogram

        return read_histogram(hist)[0]
    is_pair = isinstance(hist, tuple) and len(hist) == 2 and np.ndim(hist[0]) > 0
    return Histogram.of_counts(*hist) if is_pair else Histogram.of_counts(hist)


def threshold_multiotsu(image: Image | None = None, classes: Classes = 3, **options: Any) -> Levels:
    """Return the thresholds with the most variance between classes (Otsu's criterion).

    Args:
        image, classes, **options: As for `segment`.

    Raises:
        InputError: An argument is out of range, or the image has fewer levels than classes.
    """
    return segment(image, classes, criterion="otsu", advise=False, **options).thresholds


def threshold_entropy(image: Image | None = None, classes: Classes = 3, **options: Any) -> Levels:
    """Return the thresholds with the most entropy within classes (Kapur's criterion).

    Args:
        image, classes, **options: As for `segment`.

    Raises:
        InputError: An argument is out of range, or the image has fewer levels than classes.
    """
    return segment(image, classes, criterion="entropy", advise=False, **options).thresholds


def threshold_gaussian(image: Image | None = None, classes: Classes = 3, **options: Any) -> Levels:
    """Return the minimum-error thresholds of a fitted Gaussian mixture.

    Args:
        image, classes, **options: As for `segment`.

    Raises:
        InputError: An argument is out of range, or the image has fewer levels than classes.
    """
    return segment(image, classes, criterion="gaussian", advise=False, **options).thresholds
