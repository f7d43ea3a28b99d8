"""`tune`: from examples to a recipe, and how well it does on a part that it has not seen."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from ...core.clock import Deadline
from ...core.controls import Controls
from ...core.errors import InputError, require_count
from ..model.stack import HasStack, Stack, as_stack
from ..preparing.splines import one_blas_thread
from ..preparing.steps import prepare
from ..recipe import Recipe
from ..settings import Settings
from ..solver.pipeline import segment_stack
from .examples import Example, dice, hold_out, overlaps, read_masks
from .search import search_recipe

if TYPE_CHECKING:
    from ...core.registry import AlgorithmLike

Images = ArrayLike | HasStack | Sequence[ArrayLike | HasStack]

EVALUATIONS = 320
ADAPTING = 0.003
"""Smoothing that follows each image's noise is worth so much of the training Dice."""
LEAST_SCALE, MOST_SCALE = 0.8, 4
"""With less of the automatic width, Otsu's threshold may fall into the noise of the background."""
SECONDS = 120.0
"""The time limit if neither a time nor a budget is given. Only large examples reach it."""
SCORING_FACTOR, MOST_FOR_SCORING = 6, 0.7
"""Reading the masks prepares each image once. Scoring the recipe takes about so many times as
long, and that much of the time limit is kept for it, up to this share. If that is too
little, the smoothing is not made to follow the noise, which saves half of the work."""
MAX_PIXELS = 32_000_000
"""All the examples together have at most so many pixels, since each recipe is tried on them all."""
POOR = 0.8
"""A lower Dice gets a note that thresholds may not suit the task."""


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """A recipe that `tune` learnt, and its scores. Each is a mean over the object classes."""

    recipe: Recipe
    """The best recipe that was found."""
    dice: float
    """The recipe's Dice coefficient on the part that was held out of the search."""
    otsu_dice: float
    """The Dice coefficient of plain Otsu on the same part."""
    training_dice: float
    """The recipe's Dice coefficient on the part that it was fitted to, which flatters it."""
    held_out: str
    """Which part was held out, in words."""
    evaluations: int
    """The number of recipes that were tried."""
    notes: tuple[str, ...]
    """What was assumed about the masks, and advice for the user."""

    def to_dict(self) -> dict[str, Any]:
        """Return the result as the command's JSON has it."""
        return vars(self) | {"recipe": self.recipe.to_dict(), "notes": list(self.notes)}


def tune(
    images: Images,
    truths: Images,
    *,
    classes: int | None = None,
    undrawn: float | None = None,
    invert: bool = False,
    algorithm: "AlgorithmLike | None" = None,
    seed: int | None = None,
    time_limit: float | Deadline | None = None,
    max_evals: int | None = None,
    workers: int = 1,
) -> Tuning:
    """Search for the preparation, criterion, offsets and clean-up that best reproduce drawn masks.

    Args:
        images: An image as `segment` takes it, or a list of them.
        truths: A mask of the same shape for each. Its lowest value is the background. Up to four
            values are a class each; of more, all but the lowest are objects of one class. Pixels
            that are NaN, masked or transparent are undrawn, and are not scored.
        classes: The number of classes in the masks, where that guess would be wrong.
        undrawn: A value that marks undrawn pixels too.
        invert: The masks' highest value is the background, as where objects are drawn in black.
        algorithm: The DE variant, by name or as an object.
        seed: The same seed gives the same recipe, unless the time limit ends the search.
        time_limit: The most seconds. It is 120 if `max_evals` is not given either.
        max_evals: The most recipes to try. The default is 320.
        workers: The threads that try recipes; -1 for all cores.

    Returns:
        The recipe, with its score beside plain Otsu's on a quarter that was held out.

    Raises:
        InputError: The masks do not match the images, or too little is drawn in them.
    """
    controls = Controls("de", algorithm, seed, time_limit, max_evals, workers)
    if classes is not None:
        require_count("classes", classes, 2)
    stacks, masks = _stacks(images), _stacks(truths)
    if len(stacks) != len(masks) or not stacks:
        raise InputError(f"each image needs one mask, but there are {len(masks)} for {len(stacks)}")
    if (pixels := sum(each.size for each in stacks)) > MAX_PIXELS:
        raise InputError(f"the images have {pixels:,} pixels; crop them to {MAX_PIXELS:,} in all")
    deadline = controls.start(SECONDS)
    lesson = read_masks([each.held() for each in stacks], masks, classes, undrawn, invert)
    trained, tested, held_out = hold_out(lesson)
    scoring = SCORING_FACTOR * deadline.elapsed / max(deadline.remaining, 1e-9)
    searching = deadline.share(1 - min(scoring, MOST_FOR_SCORING))
    budget = controls.max_evals or EVALUATIONS
    with one_blas_thread():
        searched = replace(controls, max_evals=max(budget - 1, 1))
        recipe, evaluations = search_recipe(lesson, trained, searched, searching)
    fitted, score = _scores(recipe, trained, tested)
    if evaluations < budget and scoring <= MOST_FOR_SCORING:
        following, evaluations = _following_noise(recipe, trained), evaluations + 1
        if (own := _scores(following, trained, tested))[0] > fitted - ADAPTING:
            recipe, (fitted, score) = following, own

    plain = Recipe(classes=lesson.classes, object_classes=lesson.object_classes)
    (otsu,), notes = _scores(plain, tested), list(lesson.notes)
    if evaluations < budget and searching.expired:
        notes.append("The search was stopped early; with a longer --time-limit it may do better.")
    if score < POOR:
        notes.append(
            "The recipe reproduces the masks poorly. They may not lie over their images, or the "
            "objects may differ from the rest in more than their level."
        )
    return Tuning(
        recipe=recipe,
        dice=score,
        otsu_dice=otsu,
        training_dice=fitted,
        held_out=held_out,
        evaluations=evaluations,
        notes=tuple(notes),
    )


def _stacks(images: Any) -> list[Stack]:
    several = isinstance(images, list | tuple) and not any(isinstance(x, list) for x in images)
    return [replace(as_stack(each), workers=1) for each in (images if several else [images])]


def _following_noise(recipe: Recipe, examples: list[Example]) -> Recipe:
    """Restate the recipe's Gaussian as a multiple of the one that "auto" chooses.

    The best width for the examples is often barely enough, and would fail on a noisier image.
    """
    automatic = replace(recipe, smooth="auto")
    usual = median(float(prepare(each.image, automatic).recipe.smooth) for each in examples)
    if not (usual and recipe.smooth):
        return automatic
    scale = min(max(float(recipe.smooth) / usual, LEAST_SCALE), MOST_SCALE)
    return replace(automatic, smooth_scale=round(scale, 2))


def _scores(recipe: Recipe, *parts: list[Example]) -> list[float]:
    """Return each part's Dice, for the very labels that `segment` gives by the recipe."""
    settings = Settings(recipe=recipe, advise=False, allow_fewer=True)
    images = {id(each.image): each.image for part in parts for each in part}  # Parts may share one.
    labels = {
        key: segment_stack(image, settings, Deadline()).labels.load().levels
        for key, image in images.items()
    }
    objects = recipe.object_classes or ()
    return [
        dice([overlaps(labels[id(each.image)], each.truth, objects) for each in part])
        for part in parts
    ]
