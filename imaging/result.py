"""An answer, and how good it is."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core.arrays import Floats
from .model.counting import BLOCK, as_pixels
from .model.histogram import Histogram, Levels
from .model.mixture import Curve
from .settings import CriterionName

LEFT_OUT = 255
"""The label of a pixel that is masked, transparent, NaN or infinite."""

Labels = NDArray[np.uint8]


class GreyClass(NamedTuple):
    low: float
    """The least level that occurs in the class."""
    high: float
    share: float
    mean: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Segmentation:
    """Thresholds in the image's own units. Each is the first level of the class above it."""

    status: Literal["optimal", "feasible"]
    method: Literal["exact", "de"]
    criterion: CriterionName
    thresholds: Levels
    score: float
    """Between-class variance or entropy (more is better), or the fit's error (less is better)."""
    bound: float | None
    """The best score there is on this histogram, if the exact solver found it."""
    uniformity: float
    psnr: float
    classes: tuple[GreyClass, ...]
    curves: tuple[Curve, ...]
    """The fitted Gaussians, if any."""
    evaluations: int
    binned: bool
    left_out: int
    """The number of pixels that have no class."""
    notes: tuple[str, ...]
    histogram: Histogram = field(repr=False)
    """For the plots. Its form may change."""

    @property
    def gap(self) -> float | None:
        """How far the score falls short of `bound`, as a fraction of it."""
        if self.bound is None:
            return None
        return max(self.bound - self.score, 0.0) / (self.bound or 1.0)

    def labels(self, image: ArrayLike, mask: ArrayLike | None = None) -> Labels:
        """Each pixel's class from 0, as `numpy.digitize` gives it, or else `LEFT_OUT`."""
        pixels, mask = as_pixels(image, mask)
        levels, labels = pixels.reshape(-1), np.zeros(pixels.size, dtype=np.uint8)
        for start in range(0, len(levels), BLOCK):
            block, found = levels[start : start + BLOCK], labels[start : start + BLOCK]
            for threshold in self.thresholds:
                found += block >= threshold
            if block.dtype.kind == "f":
                found[~np.isfinite(block)] = LEFT_OUT
        labels = labels.reshape(pixels.shape)
        if mask is not None:
            labels[~mask] = LEFT_OUT
        return labels

    def class_means(self, image: ArrayLike, mask: ArrayLike | None = None) -> Floats:
        """The image with each pixel at the mean of its class, or else NaN."""
        means = np.full(LEFT_OUT + 1, np.nan)
        means[: len(self.classes)] = [each.mean for each in self.classes]
        return means[self.labels(image, mask)]

    def to_dict(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "method": self.method,
            "criterion": self.criterion,
            "thresholds": self.thresholds.tolist(),
            "score": self.score,
            "bound": self.bound,
            "gap": self.gap,
            "uniformity": self.uniformity,
            "psnr": self.psnr,
            "classes": [each._asdict() for each in self.classes],
            "curves": [each._asdict() for each in self.curves],
            "evaluations": self.evaluations,
            "binned": self.binned,
            "left_out": self.left_out,
            "notes": list(self.notes),
        }
