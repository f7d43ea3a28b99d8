"""What is asked for, checked before any pixel is read."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..core.controls import Controls, Method
from ..core.errors import InputError, require_count
from .recipe import Recipe

if TYPE_CHECKING:
    from ..core.registry import AlgorithmLike

MAX_AUTO_CLASSES = 10
MAX_LEVELS = {"otsu": 1 << 20, "entropy": 1 << 16, "gaussian": 1 << 16}
"""An image with more distinct levels is binned."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    """A recipe, and the arguments of `segment` that say how its thresholds are searched for."""

    recipe: Recipe
    method: Method = "auto"
    algorithm: "AlgorithmLike | None" = None
    seed: int | None = None
    max_evals: int | None = None
    bins: int | None = None
    validate: bool = False
    objects: bool = False
    advise: bool = True
    """Whether the notes say what is plainly wrong with the image."""
    allow_fewer: bool = False
    """Whether an image with too few levels gets a class for each level, and not an error."""

    def __post_init__(self) -> None:
        controls = Controls(self.method, self.algorithm, self.seed, max_evals=self.max_evals)
        object.__setattr__(self, "max_evals", controls.max_evals)
        if self.bins is not None:
            require_count("bins", self.bins, 2)
        if self.recipe.criterion == "gaussian" and (self.method == "exact" or self.validate):
            raise InputError("the gaussian criterion has no exact solver; only DE can fit it")

    @property
    def max_levels(self) -> int:
        return MAX_LEVELS[self.recipe.criterion]

    @property
    def most_classes(self) -> int:
        return MAX_AUTO_CLASSES if self.recipe.classes == "auto" else self.recipe.classes

    @property
    def finds_objects(self) -> bool:
        recipe = self.recipe
        return self.objects or recipe.cleans or recipe.split or recipe.object_classes is not None
