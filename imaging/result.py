"""An answer, and how good it is."""

from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core.arrays import Floats
from .measuring.classes import classify
from .model.histogram import Histogram, Levels
from .model.mixture import Curve
from .model.pixel_size import PIXELS, PixelSize
from .model.stack import LEFT_OUT, HasStack, Labels, Stack, as_stack
from .preparing.steps import prepare
from .recipe import CriterionName, Recipe

if TYPE_CHECKING:
    from pandas import DataFrame


class GreyClass(NamedTuple):
    """One class. If no pixel has its levels, `low`, `high` and `mean` are NaN."""

    low: float
    """The least of the thresholded levels that fell into the class."""
    high: float
    share: float
    mean: float
    """The mean level of its pixels in the image as it was given, before any preparation."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Segmentation:
    """The thresholds of an image, and the classes and objects that they make.

    A threshold is the first level of the class above it. It is in the image's own units, unless
    `prepared` says that the levels were changed first. `segment` makes a `Segmentation`.
    """

    status: Literal["optimal", "feasible"]
    """It is "optimal" only if no thresholds score better on the levels that were thresholded."""
    method: Literal["exact", "de", "given", "none"]
    """What found the thresholds: "given" if they were given or moved, "none" if there are none."""
    criterion: CriterionName
    """What the thresholds were chosen for: "otsu", "entropy" or "gaussian"."""
    thresholds: Levels
    """The thresholds in rising order. There is one fewer than there are classes."""
    score: float
    """Between-class variance or entropy (more is better), or the fit's error (less is better)."""
    bound: float | None
    """The best score there is on this histogram, if the exact solver found it."""
    uniformity: float
    """How alike the levels within each class are. It is 1 if each class has only one level."""
    psnr: float
    """The peak signal-to-noise ratio, in dB, of the image with each pixel at its class's mean."""
    classes: tuple[GreyClass, ...]
    """The `low` and `high` level, the `share` and the `mean` of each class, darkest first."""
    curves: tuple[Curve, ...]
    """The fitted Gaussians, if any."""
    evaluations: int
    """The number of candidates that the search evaluated."""
    binned: bool
    """Whether levels were merged into bins."""
    left_out: int
    """The number of pixels that have no class."""
    notes: tuple[str, ...]
    """Advice for the user, and anything that was assumed."""
    histogram: Histogram = field(repr=False)
    """The histogram that was thresholded, for the plots. Its form may change."""
    pixels: tuple[float, ...] = ()
    """The number of pixels in each class, after any clean-up."""
    sizes: tuple[float, ...] = ()
    """The area or volume of each class, in `size_unit`."""
    size_unit: str = PIXELS
    """The unit of `sizes`, such as "µm²", or "pixels" if the size of a pixel is not known."""
    prepared: tuple[str, ...] = ()
    """What was done to the levels before they were thresholded, in words."""
    recipe: Recipe = field(default_factory=Recipe, repr=False)
    """The steps that were followed, with the smoothing and the object classes that were chosen."""
    pixel_size: PixelSize = field(default_factory=PixelSize, repr=False)
    """The sides of a pixel, from which the sizes follow."""
    objects: dict[str, NDArray[Any]] | None = field(default=None, repr=False)
    """The columns of the table of objects, if they were looked for."""

    @property
    def gap(self) -> float | None:
        """How far the score falls short of `bound`, as a fraction of it."""
        if self.bound is None:
            return None
        return max(self.bound - self.score, 0.0) / (self.bound or 1.0)

    @property
    def object_counts(self) -> tuple[int | None, ...]:
        """The number of objects in each class, or `None` where they were not looked for."""
        wanted, found = self.recipe.object_classes or (), self.objects
        return tuple(
            int((found["class"] == number).sum()) if found and number in wanted else None
            for number in range(len(self.classes))
        )

    def labels(self, image: ArrayLike | HasStack, mask: ArrayLike | None = None) -> Labels:
        """Return each pixel's class from 0, or else `LEFT_OUT`.

        The image gets the same preparation and clean-up as in `segment`. Without any, the classes
        are those that `numpy.digitize` gives.

        Args:
            image, mask: The image and its mask, as `segment` takes them.
        """
        labels = self._label_stack(as_stack(image, mask)).load().levels
        return labels if isinstance(image, HasStack) else labels.reshape(np.shape(image))

    def _label_stack(self, image: Stack) -> Stack:
        prepared = prepare(replace(image, pixel=self.pixel_size), self.recipe)
        labels = classify(prepared.stack, self.thresholds)
        if not self.recipe.cleans:
            return labels
        from .measuring.cleaning import clean

        return clean(labels.spooled(), self.recipe, len(self.classes))

    def class_means(self, image: ArrayLike | HasStack, mask: ArrayLike | None = None) -> Floats:
        """Return the image with each pixel at the mean of its class, or NaN if it has no class.

        Args:
            image, mask: The image and its mask, as `segment` takes them.
        """
        means = np.full(LEFT_OUT + 1, np.nan)
        means[: len(self.classes)] = [each.mean for each in self.classes]
        return means[self.labels(image, mask)]

    def to_dict(self) -> dict[str, Any]:
        """Return the result as the command's JSON has it. The table of objects is not in it."""
        return {
            "status": self.status,
            "method": self.method,
            "criterion": self.criterion,
            "thresholds": self.thresholds.tolist(),
            "prepared": list(self.prepared),
            "recipe": self.recipe.to_dict(),
            "score": self.score,
            "bound": self.bound,
            "gap": self.gap,
            "uniformity": self.uniformity,
            "psnr": self.psnr,
            "classes": self._class_rows(),
            "size_unit": self.size_unit,
            "objects": None if self.objects is None else len(self.objects["class"]),
            "curves": [each._asdict() for each in self.curves],
            "evaluations": self.evaluations,
            "binned": self.binned,
            "left_out": self.left_out,
            "notes": list(self.notes),
        }

    def to_frame(self) -> "DataFrame":
        """Return a pandas table with a row for each class."""
        from pandas import DataFrame

        rows = enumerate(self._class_rows())
        return DataFrame([{"class": k} | row | {"size_unit": self.size_unit} for k, row in rows])

    def to_frames(self) -> "dict[str, DataFrame]":
        """Return the pandas tables "Classes" and, if they were looked for, "Objects"."""
        from pandas import DataFrame

        frames = {"Classes": self.to_frame()}
        return frames if self.objects is None else frames | {"Objects": DataFrame(self.objects)}

    def _class_rows(self) -> list[dict[str, Any]]:
        rows = zip_longest(self.classes, self.pixels, self.sizes, self.object_counts)
        return [
            each._asdict() | {"pixels": pixels, "size": size, "objects": count}
            for each, pixels, size, count in rows
        ]
