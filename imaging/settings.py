"""What is asked for, checked before any pixel is read."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from ..core.controls import Controls, Method
from ..core.errors import InputError, require_count, unknown

if TYPE_CHECKING:
    from ..core.registry import AlgorithmLike

CriterionName = Literal["otsu", "entropy", "gaussian"]
Classes = int | Literal["auto"]

MAX_CLASSES = 64
MAX_AUTO_CLASSES = 10
MAX_LEVELS = {"otsu": 1 << 20, "entropy": 1 << 16, "gaussian": 1 << 16}
"""An image with more distinct levels is binned."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The arguments of `segment` that say how to threshold."""

    classes: Classes = 3
    criterion: CriterionName = "otsu"
    method: Method = "auto"
    algorithm: "AlgorithmLike | None" = None
    seed: int | None = None
    max_evals: int | None = None
    bins: int | None = None
    validate: bool = False

    def __post_init__(self) -> None:
        if self.criterion not in MAX_LEVELS:
            raise unknown("criterion", self.criterion, MAX_LEVELS)
        controls = Controls(self.method, self.algorithm, self.seed, max_evals=self.max_evals)
        object.__setattr__(self, "max_evals", controls.max_evals)
        if self.classes != "auto":
            require_count("classes (or 'auto')", self.classes, 2)
            if self.classes > MAX_CLASSES:
                raise InputError(f"{self.classes} classes are past the limit of {MAX_CLASSES}")
        if self.bins is not None:
            require_count("bins", self.bins, 2)
        if self.criterion == "gaussian" and (self.method == "exact" or self.validate):
            raise InputError("the gaussian criterion has no exact solver; only DE can fit it")

    @property
    def max_levels(self) -> int:
        return MAX_LEVELS[self.criterion]

    @property
    def most_classes(self) -> int:
        return MAX_AUTO_CLASSES if self.classes == "auto" else self.classes
