import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from desuite.core import InputError
from desuite.imaging import Recipe, segment, tune
from desuite.imaging.tuning import search

VERSION_1 = Path(__file__).with_name("recipe-version-1.toml")
Y, X = np.mgrid[:96, :96]
QUICK = {"seed": 1, "max_evals": 48}


def example(seed, sign=1):
    rng = np.random.default_rng(seed)
    truth = np.hypot((X + rng.integers(24)) % 24 - 12, (Y + rng.integers(24)) % 24 - 12) < 7
    return 100 + X + sign * 50 * truth + rng.normal(0, 18, X.shape), truth


def dice(found, truth):
    return 2 * (found & truth).sum() / (found.sum() + truth.sum())


@pytest.mark.parametrize(("sign", "number"), [(1, 1), (-1, 0)])
def test_a_recipe_carries_over_to_another_image(sign, number):
    tuning = tune(*example(0, sign), **QUICK)
    assert tuning.recipe.object_classes == (number,)
    assert max(tuning.otsu_dice + 0.1, 0.93) < tuning.dice
    image, truth = example(1, sign)
    assert dice(segment(image, recipe=tuning.recipe).labels(image) == number, truth) > 0.93


def test_a_recipe_smooths_a_noisier_image_more():
    image, truth = example(0)
    recipe = tune(image, truth, **QUICK).recipe
    noisier = image + np.random.default_rng(9).normal(0, 35, X.shape)
    assert (
        segment(noisier, recipe=recipe).recipe.smooth > segment(image, recipe=recipe).recipe.smooth
    )


def test_the_scores_are_of_what_was_held_out_and_the_search_never_sees_it():
    images, truths = map(list, zip(*map(example, range(4)), strict=True))
    tuning = tune(images, truths, seed=1, max_evals=20)
    assert tuning.held_out == "1 of the 4 images"
    for score, result in (
        (tuning.dice, segment(images[3], recipe=tuning.recipe)),
        (tuning.otsu_dice, segment(images[3], 2)),
    ):
        assert score == pytest.approx(dice(result.labels(images[3]) == 1, truths[3]))
    shifted = tune(images, [*truths[:3], np.roll(truths[3], 5, 0)], seed=1, max_evals=20, workers=2)
    assert (shifted.recipe, shifted.training_dice) == (tuning.recipe, tuning.training_dice)
    assert shifted.dice < 0.7 and "poorly" in shifted.notes[0]


def test_tiles_that_are_held_out_are_not_trained_on(monkeypatch):
    seen = []
    judge = search._Judge.__init__
    monkeypatch.setattr(search._Judge, "__init__", lambda s, e, r: seen.append(e) or judge(s, e, r))
    tune(*example(0), max_evals=1)
    assert (seen[0].truth == 255).mean() == 0.25


def test_the_search_scores_a_recipe_as_segment_follows_it_and_counts_each(monkeypatch):
    (image, truth), scored, overlaps = example(0), [], search._Judge.overlaps

    def watched(judge, recipe):
        scored.append((recipe, judge._truth, counts := overlaps(judge, recipe)))
        return counts

    monkeypatch.setattr(search._Judge, "overlaps", watched)
    assert tune(image, truth, seed=2, max_evals=30).evaluations == len(scored) + 1 == 30
    assert any(recipe.offsets and recipe.cleans for recipe, _, _ in scored[13:20])
    for recipe, drawn, ((shared, both),) in scored[13:20]:
        found = (segment(image, recipe=recipe).labels(image) == 1) & (drawn != 255)
        assert shared / both == pytest.approx(dice(found, drawn == 1))


def test_offsets_and_clean_up_are_learnt_where_no_criterion_would_do():
    radius = np.hypot(X % 32 - 16, Y % 32 - 16)
    image = np.maximum(200 - 15 * radius, 0) + 200 * ((X % 32 < 2) & (Y % 32 < 2))
    tuning = tune(image, radius < 4.5, seed=1)
    assert tuning.otsu_dice < 0.5 < 0.97 < tuning.dice
    assert segment(image, recipe=tuning.recipe).status == "feasible"


SPARSE = (X + 2 * Y) % 9 < 2
MASKS = {
    "NaN": lambda truth: (np.where(SPARSE, truth, np.nan), {}),
    "masked": lambda truth: (np.ma.array(truth ^ ~SPARSE, mask=~SPARSE), {}),
    "255 among labels": lambda truth: (np.where(SPARSE, truth, 255), {}),
    "scribbles": lambda truth: (SPARSE * (1 + truth), {"undrawn": 0}),
    "numbered objects": lambda truth: (truth * (1 + X // 8), {}),
    "black objects": lambda truth: (255 * ~truth, {"invert": True}),
    "soft edges": lambda truth: (abs(255 * truth - (X % 9) * (Y % 2)), {}),
}


@pytest.mark.parametrize("kind", MASKS)
def test_ways_to_draw_a_mask(kind):
    image, truth = example(0)
    mask, options = MASKS[kind](truth)
    tuning = tune(image, mask, seed=1, max_evals=8, **options)
    assert (tuning.recipe.classes, tuning.recipe.object_classes) == (2, (1,))
    assert tuning.dice > 0.92


def test_three_classes_in_any_order():
    phases = (X // 8 + Y // 12) % 3
    image = np.array([100, 160, 40])[phases] + np.random.default_rng(0).normal(0, 14, X.shape)
    tuning = tune(image, phases, seed=1, max_evals=16)
    assert (tuning.recipe.classes, tuning.recipe.object_classes) == (3, (0, 2))
    assert tuning.dice > 0.96


@pytest.mark.parametrize(
    ("truths", "message"),
    [
        (np.zeros(X.shape), "at least two classes"),
        (np.eye(5), "a mask has shape"),
        ([X > 5, X > 5], "each image needs one mask"),
        ((X == 3) & (Y == 3), "too little is drawn"),
    ],
    ids=["empty", "shape", "count", "one pixel"],
)
def test_refusals(truths, message):
    with pytest.raises(InputError, match=message):
        tune(example(0)[0], truths)


FULL = Recipe(
    channel="DAPI",
    level_range=(1, np.inf),
    median=1,
    log=True,
    background="auto",
    smooth="auto",
    smooth_scale=0.9,
    classes=2,
    criterion="otsu",
    offsets=(-0.04,),
    object_classes=(1,),
    fill_holes=True,
    min_size=12,
    split=True,
)


def test_a_recipe_of_version_1_opens_whole_and_still_segments():
    assert Recipe.load(VERSION_1) == FULL
    image, truth = example(1)
    assert dice(segment(image, recipe=VERSION_1).labels(image) == 1, truth) > 0.9


@pytest.mark.parametrize("name", ["r.toml", "r.json", "r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_recipe_is_read_back_as_it_was_saved(tmp_path, name, encoding):
    for recipe in (FULL, Recipe(thresholds=np.array([3, 9]), channel='µ "Infinity"')):
        recipe.save(path := tmp_path / name, {"dice": 0.9})
        path.write_text(path.read_text("utf-8"), encoding)
        assert Recipe.load(path) == recipe
    assert name != "r.json" or json.loads(path.read_text(encoding))["version"] == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("version = 2", "recipe of version 2"),
        ("smooth = 1", "states no version"),
        ("version = 1\nsmoth = 1", "did you mean 'smooth'"),
        ("version = 1\nsmooth = 1,5", "line 2"),
        ("version = 1\nlog = 'no'", "true or false"),
        ("version = 1\noffsets = [0.1]", "offsets are for 2 classes"),
        ("version = 1\nthresholds = 'a'", "one or more numbers"),
        ("version = 1\nclasses = [2]", "whole number"),
        ("version = 1\nchannel = [2]", "channel"),
    ],
)
def test_a_bad_recipe(tmp_path, text, message):
    (path := tmp_path / "r.toml").write_text(text)
    with pytest.raises(InputError, match=f"r.toml: .*{message}"):
        Recipe.load(path)


def test_arguments_override_a_recipe_and_a_result_names_its_own():
    image, _ = example(0)
    result = segment(image, recipe=FULL, log=False)
    assert not result.recipe.log and result.recipe.smooth != "auto"
    assert_array_equal(segment(image, recipe=result.recipe).labels(image), result.labels(image))
