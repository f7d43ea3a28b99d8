"""The functions on arrays."""

import warnings
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ...core.clock import Deadline
from ...core.controls import Controls, Method
from ...core.errors import InputError
from ..model.counting import as_pixels
from ..model.histogram import Histogram, Levels
from ..result import Segmentation
from ..settings import Classes, CriterionName, Settings
from .phases import solve, solve_pixels

if TYPE_CHECKING:
    from ...core.registry import AlgorithmLike


def segment(
    image: ArrayLike | None = None,
    classes: Classes = 3,
    *,
    criterion: CriterionName = "otsu",
    mask: ArrayLike | None = None,
    hist: ArrayLike | tuple[ArrayLike, ArrayLike] | None = None,
    bins: int | None = None,
    method: Method = "auto",
    validate: bool = False,
    algorithm: "AlgorithmLike | None" = None,
    seed: int | None = None,
    time_limit: float | Deadline | None = None,
    max_evals: int | None = None,
    workers: int = 1,
) -> Segmentation:
    """Divide the grey levels of an image into classes.

    Args:
        image: Grey levels in any number of dimensions. NaN and infinite pixels are left out.
        classes: 2 to 64, or "auto".
        criterion: "otsu", "entropy" (Kapur's) or "gaussian" (a fitted mixture).
        mask: True for the pixels that count. One page's mask serves a whole stack.
        hist: In place of `image`: the counts of levels 0, 1, 2 and so on, or (counts, levels).
        bins: Merge the levels into at most so many bins of equal width.
        method: "exact", "de", or "auto", which is exact wherever there is an exact solver.
        validate: After DE, solve exactly too, to give `bound` and `gap`.
        algorithm: The DE variant, by name or as an object. "sde" has the thesis's settings.
        seed: The same seed gives the same result, unless the time limit ends the search.
        time_limit: The most seconds, not counting compilation.
        max_evals: DE's budget of evaluations. By default it grows with the classes.
        workers: The threads that count a large image's pixels; -1 for all cores.
    """
    settings = Settings(
        classes=classes,
        criterion=criterion,
        method=method,
        algorithm=algorithm,
        seed=seed,
        max_evals=max_evals,
        bins=bins,
        validate=validate,
    )
    deadline = Controls(time_limit=time_limit, workers=workers).start()
    if image is not None and hist is None:
        pixels, mask = as_pixels(image, mask)
        if pixels.ndim == 3 and pixels.shape[-1] in (3, 4):
            message = f"shape {pixels.shape} looks like colour, but is taken as a grey stack"
            warnings.warn(message, stacklevel=2)
        return solve_pixels(pixels, mask, settings, deadline, workers)
    if hist is None or image is not None or mask is not None:
        raise InputError("give either an image, with or without a mask, or hist")
    is_pair = isinstance(hist, tuple) and len(hist) == 2 and np.ndim(hist[0]) > 0
    return solve(Histogram.of_counts(*(hist if is_pair else [hist])), settings, deadline)  # pyright: ignore


def threshold_multiotsu(
    image: ArrayLike | None = None, classes: Classes = 3, **options: Any
) -> Levels:
    """The thresholds with the most variance between classes. The options are `segment`'s."""
    return segment(image, classes, criterion="otsu", **options).thresholds


def threshold_entropy(
    image: ArrayLike | None = None, classes: Classes = 3, **options: Any
) -> Levels:
    """The thresholds with the most entropy within classes. The options are `segment`'s."""
    return segment(image, classes, criterion="entropy", **options).thresholds


def threshold_gaussian(
    image: ArrayLike | None = None, classes: Classes = 3, **options: Any
) -> Levels:
    """The minimum-error thresholds of a fitted Gaussian mixture. The options are `segment`'s."""
    return segment(image, classes, criterion="gaussian", **options).thresholds
