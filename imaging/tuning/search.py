"""Searching recipes by differential evolution. Each gene picks a value from a ladder."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...core import JDE, minimize
from ...core.arrays import Floats
from ...core.clock import Deadline
from ...core.controls import Controls
from ..measuring.classes import classify
from ..measuring.cleaning import clean
from ..model.counting import count_levels
from ..model.stack import in_order, remembering
from ..preparing.steps import Prepared, evened_out, smoothed
from ..recipe import Recipe
from ..result import Segmentation
from ..settings import MAX_LEVELS, Settings
from ..solver.phases import offset, solve
from .examples import UNDRAWN, Example, Lesson, dice, overlaps

LADDERS: dict[str, Sequence[Any]] = {
    "median": (0, 1, 2),
    "log": (False, True),
    "background": (0, "auto", 160, 80, 40, 20, 10),
    "smooth": (0, 0.5, 0.7, 0.9, 1.1, 1.35, 1.65, 2, 2.5, 3.2, 4, 5.5),
    "criterion": ("otsu", "entropy"),
    "fill_holes": (False, True),
    "min_size": (0, 3, 6, 12, 25, 50, 100, 200, 400, 800, 1600),
}
OFFSETS = tuple(step / 50 for step in range(-45, 46))
"""Each threshold has a gene of its own on this ladder."""

STARTS: list[dict[str, Any]] = [
    {},
    *({"smooth": sigma, "background": "auto"} for sigma in (0, 0.7, 1.1, 1.65, 2.5)),
    *({"smooth": 1.1, "background": radius} for radius in (0, 80, 20)),
    {"smooth": 1.1, "background": "auto", "fill_holes": True, "min_size": 25},
    {"smooth": 1.1, "background": "auto", "log": True},
    {"smooth": 1.1, "background": "auto", "criterion": "entropy"},
    {"median": 1, "background": "auto", "min_size": 12},
]
"""The first population has plain Otsu and the pipelines that a person would try."""
SURE_TRIALS = 4
"""So many recipes are tried even when time is up, so that there is a fair answer."""
ALGORITHM = JDE(strategy="best/1/bin", population_size=16)
"""An evaluation takes milliseconds, so a few hundred have to do, and the search is greedy."""

STEP_PRICE = 0.0004
"""Each step must add this to the training Dice, so that none is fitted to chance."""
CACHED_PIXELS = 1 << 25
"""Prepared images are kept for later recipes, up to about so many pixels of each stage."""


def search_recipe(
    lesson: Lesson, examples: list[Example], controls: Controls, deadline: Deadline
) -> tuple[Recipe, int]:
    """Return the best recipe for the examples, and the number of evaluations."""
    plain = Recipe(classes=lesson.classes, object_classes=lesson.object_classes)
    ladders = [*LADDERS.values(), *[OFFSETS] * (lesson.classes - 1)]
    examples = [each for each in examples if (each.truth != UNDRAWN).any()]
    room = max(CACHED_PIXELS // sum(each.image.size for each in examples), 2)
    judges, threads = [_Judge(each, room) for each in examples], controls.threads

    def decoded(point: Floats) -> Recipe:
        values = [ladder[round(gene)] for ladder, gene in zip(ladders, point, strict=True)]
        offsets = tuple(values[len(LADDERS) :])
        steps = dict(zip(LADDERS, values, strict=False))
        return replace(plain, **steps, offsets=offsets if any(offsets) else None)

    def encoded(steps: dict[str, Any]) -> list[int]:
        genes = [ladder.index(steps.get(name, ladder[0])) for name, ladder in LADDERS.items()]
        return genes + [OFFSETS.index(0)] * (lesson.classes - 1)

    def cost(trial: tuple[int, Floats]) -> float:
        position, point = trial
        if (tried or position >= SURE_TRIALS) and deadline.expired:
            return math.inf
        recipe = decoded(point)
        return price(recipe) - dice([judge.overlaps(recipe) for judge in judges])

    def costs(points: Floats) -> list[float]:
        """A generation may take seconds, so its rest is left untried when time is up."""
        nonlocal tried
        found = list(in_order(cost, list(enumerate(points)), threads))
        tried += len(found) - found.count(math.inf)
        return found

    tried = 0
    result = minimize(
        costs,
        [(0, len(ladder) - 1) for ladder in ladders],
        controls.algorithm or ALGORITHM,
        integrality=True,
        vectorized=True,
        x0=[encoded(steps) for steps in STARTS],
        max_evals=controls.max_evals,
        time_limit=deadline,
        seed=controls.seed,
    )
    return decoded(result.x), tried


def price(recipe: Recipe) -> float:
    """Return what a recipe's steps must earn, by how badly each may suit another image.

    The fitted background is free and its absence is not, since it leaves an even image alone.
    """
    steps = recipe.median + recipe.log + (recipe.smooth != 0) + recipe.fill_holes / 2
    steps += {"auto": 0, 0: 0.5}.get(recipe.background, 3) + 3 * (recipe.criterion != "otsu")
    steps += LADDERS["min_size"].index(recipe.min_size) / 8
    return STEP_PRICE * (steps + 10 * np.abs(recipe.offsets or 0).sum())


class _Judge:
    """Follows recipes on one example, and shares the first steps among those that agree on them."""

    def __init__(self, example: Example, room: int) -> None:
        self._truth = example.truth
        self._evened = remembering(partial(evened_out, example.image), room)
        self._prepared = remembering(self._prepare, room)
        self._solved = remembering(self._solve, 4 * room)

    def overlaps(self, recipe: Recipe) -> Floats:
        first_steps = replace(recipe, offsets=None, fill_holes=False, min_size=0)
        result = self._solved(first_steps)
        thresholds = result.thresholds
        if recipe.offsets and len(recipe.offsets) == len(thresholds):
            thresholds = offset(thresholds, [each.mean for each in result.classes], recipe.offsets)
        prepared = self._prepared(replace(first_steps, criterion="otsu"))
        labels = clean(classify(prepared.stack, thresholds).held(), recipe, len(result.classes))
        found = labels.load().levels.reshape(self._truth.shape)
        return overlaps(found, self._truth, recipe.object_classes or ())

    def _prepare(self, recipe: Recipe) -> Prepared:
        return smoothed(self._evened(replace(recipe, smooth=0)), float(recipe.smooth))

    def _solve(self, recipe: Recipe) -> Segmentation:
        stack = self._prepared(replace(recipe, criterion="otsu")).stack
        histogram = count_levels(stack, MAX_LEVELS[recipe.criterion])
        return solve(histogram, Settings(recipe=recipe, allow_fewer=True), Deadline())
