import math
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage

from desuite.core import InputError
from desuite.imaging import LEFT_OUT, PixelSize, segment
from desuite.imaging.model.stack import Stack
from desuite.imaging.preparing import filters

Y, X = np.mgrid[:160, :160]
DISCS = np.hypot((X + 7) % 40 - 20, (Y + 3) % 53 - 26) < 9
LARGE = np.hypot(X - 80, Y - 80) < 58
RAMP, VIGNETTE = 0.7 * X, 100 * np.exp(-((X - 80) ** 2 + (Y - 70) ** 2) / 6000)
AUTO = {"smooth": "auto", "background": "auto"}


def noise(sigma, shape=X.shape):
    return np.random.default_rng(0).normal(0, sigma, shape)


def dice(image, truth, number=1, mask=None, **options):
    found = segment(image, 2, mask=mask, **options).labels(image, mask) == number
    truth = truth if mask is None else truth & mask
    return 2 * (found & truth).sum() / (found.sum() + truth.sum())


@pytest.mark.parametrize("shape", [(20, 17), (3, 20, 17), (14, 9, 11)])
def test_the_filters_are_those_of_scipy_and_follow_the_sides_of_a_voxel(shape):
    levels = noise(1, shape)
    stack = replace(Stack.of(levels), pixel=PixelSize(1, 1, 2), workers=2)
    scales = np.array([0.5, 1, 1])[-len(shape) :]
    smooth = filters.gaussian(stack, 2).load().levels
    assert_allclose(smooth, ndimage.gaussian_filter(levels, 2 * scales), atol=1e-12)
    box = (4 * scales + 1).astype(int)
    assert_array_equal(filters.median(stack, 2).load().levels, ndimage.median_filter(levels, box))


def test_frames_of_a_film_are_not_smoothed_into_each_other():
    film = noise(1, (2, 5, 8, 8))
    smooth = filters.gaussian(Stack.of(film), 1).load().levels
    assert_allclose(smooth, ndimage.gaussian_filter(film, (0, 1, 1, 1)), atol=1e-12)


@pytest.mark.parametrize("shape", [(40, 40), (6, 40, 40)])
@pytest.mark.parametrize("step", [{"smooth": 2}, {"median": 2}, {"background": 12}, AUTO], ids=str)
def test_pixels_that_are_left_out_lend_nothing_to_the_others(shape, step):
    image = 50 * np.broadcast_to(DISCS[:40, :40], shape) + noise(15, shape)
    inside = np.random.default_rng(1).random(shape) < 0.8
    inside[..., :6] = False
    first, second = (np.where(inside, image, wild) for wild in (1e6, np.nan))
    result = segment(first, 2, mask=inside, **step)
    assert result.to_dict() == segment(second, 2, **step).to_dict()
    assert_array_equal(result.labels(first, inside) == LEFT_OUT, ~inside)
    assert result.classes[0].low > -80 and result.classes[1].high < 130


@pytest.mark.parametrize("step", [{"smooth": 2}, {"median": 1}], ids=str)
def test_an_even_level_stays_even_beside_a_mask(step):
    volume = np.full((9, 12, 12), 100.0)
    volume[:, :, 6:], volume[3:5, 2:5, :3] = np.nan, np.nan
    smooth = (filters.gaussian if "smooth" in step else filters.median)(Stack.of(volume), 2)
    assert_allclose(smooth.load().levels, volume)


SCENES = {
    "noisy": (60 + 50 * DISCS + noise(24), DISCS, 1),
    "blurred noise": (60 + 50 * LARGE + ndimage.gaussian_filter(noise(90), 1), LARGE, 1),
    "salt and pepper": (np.where(abs(noise(1)) > 1.9, 255 * (X % 2), 90 + 50 * DISCS), DISCS, 1),
    "shaded": (20 + RAMP + 50 * DISCS + noise(3), DISCS, 1),
    "dark objects": (70 + VIGNETTE - 50 * DISCS + noise(18), DISCS, 0),
    "dimmed contrast": ((40 + 120 * DISCS) * (0.2 + RAMP / 140) + noise(2), DISCS, 1),
    "a large object": (20 + 50 * LARGE + RAMP + noise(18), LARGE, 1),
}


@pytest.mark.parametrize("name", SCENES)
def test_auto_mends_noise_and_shading(name):
    assert dice(*SCENES[name]) < 0.93
    assert dice(*SCENES[name], **AUTO) > 0.96


@pytest.mark.parametrize(
    "truth", [DISCS, LARGE, X > 80, (X + Y // 3) % 32 < 1, np.hypot(X - 9, Y - 30) < 4]
)
def test_auto_leaves_a_clean_image_alone(truth):
    image = np.rint(60 + 50 * truth + noise(2)).astype(np.uint8)
    result = segment(image, 2, **AUTO)
    assert (result.prepared, result.notes) == ((), ())
    assert_array_equal(result.labels(image), truth)


@pytest.mark.parametrize(("sign", "number"), [(1, 1), (-1, 0)])
def test_a_radius_removes_the_background_of_bright_and_of_dark_objects(sign, number):
    assert dice(100 + RAMP + sign * 50 * DISCS + noise(4), DISCS, number, background=20) > 0.99


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("sign", "number"), [(1, 1), (-1, 0)])
def test_a_radius_removes_a_lone_object_and_not_the_space_around_it(seed, sign, number):
    truth = np.hypot(X - 80, Y - 80) < 14
    image = np.random.default_rng(seed).normal(100 + sign * 50 * truth, 3)
    assert dice(image, truth, number, background=20) == 1


def rock():
    pores, grains = ndimage.gaussian_filter(noise(1, (2, 48, 48, 48)), (0, 3.5, 3.5, 3.5))
    truth = np.where(pores < np.quantile(pores, 0.15), 0, 1 + (grains > np.quantile(grains, 0.7)))
    return truth, 1000 + 1000 * truth + np.random.default_rng(1).normal(0, 400, truth.shape)


@pytest.mark.parametrize("cupping", [0, 1.5])
def test_porosity_of_a_noisy_volume(cupping):
    image = rock()[1] + cupping * ((X - 24) ** 2 + (Y - 24) ** 2)[:48, :48]
    assert segment(image, 3).classes[0].share > 0.2
    assert segment(image, 3, **AUTO).classes[0].share == pytest.approx(0.15, abs=0.01)


def test_auto_classes_are_counted_after_auto_smoothing():
    assert len(segment(rock()[1], "auto", smooth="auto").classes) == 3


def test_thresholds_are_of_the_prepared_image_and_means_of_the_original():
    image = np.rint(np.exp(3 + 2 * DISCS + noise(0.2))).astype(np.uint16)
    result = segment(image, 2, log=True, smooth=1)
    assert result.prepared == ("ln(level + 1)", "a Gaussian of sigma 1")
    labels = result.labels(image)
    expected = np.digitize(ndimage.gaussian_filter(np.log(image + 1.0), 1), result.thresholds)
    assert (labels != expected).sum() < 5
    assert [each.mean for each in result.classes] == pytest.approx(
        ndimage.mean(image, labels, [0, 1])
    )
    assert list(result.pixels) == np.bincount(labels.ravel()).tolist()


@pytest.mark.parametrize("image", [np.int16(-900 + 800 * DISCS), -1.0 + DISCS, 1e-9 + 1e-7 * DISCS])
def test_every_level_has_a_logarithm(image):
    assert dice(image, DISCS, log=True) == 1


def test_a_range_leaves_other_levels_out_and_changes_none():
    result = segment(np.uint8([0, 5, 6, 20, 21, 255]), 2, level_range=(5, 21))
    assert (result.thresholds.tolist(), result.left_out, result.prepared) == ([20], 2, ())
    assert result.labels(np.uint8([4, 5, 21, 22])).tolist() == [LEFT_OUT, 0, 1, LEFT_OUT]
    counts = [9, 1, 1, 0, 1, 9]
    assert segment(hist=counts, classes=2, level_range=(1, 4)).pixels == (2, 1)


def test_known_thresholds_are_applied_and_never_called_optimal():
    result = segment([1, 2, 8, 9], thresholds=[0, 8, 8.5, 20])
    assert (result.status, result.method, result.bound) == ("feasible", "given", None)
    assert result.pixels == (0, 2, 1, 1, 0)
    assert math.isnan(result.classes[0].mean)
    assert result.labels([1, 2, 8, 9]).tolist() == [1, 1, 2, 3]
    assert segment([7, 7], thresholds=[5]).pixels == (0, 2)


def test_a_known_threshold_inside_a_bin_still_counts_each_pixel():
    assert segment(np.arange(100), thresholds=[33], bins=4).pixels == (33, 67)


ADVICE = {
    "--smooth auto": SCENES["noisy"][0],
    "--background auto": SCENES["shaded"][0],
    "no real second class": np.random.default_rng(0).poisson(2, X.shape),
    "--range 1": np.where(X < 9, -3e38, 1.5 + DISCS),
    "--range :": np.where((X == 9) & (Y < 2), 65535, np.rint(100 + 50 * DISCS + noise(3))),
}


@pytest.mark.parametrize("remedy", ADVICE)
def test_a_plain_fault_gets_a_note_with_its_remedy(remedy):
    (note,) = segment(ADVICE[remedy], 2).notes
    assert remedy in note


def test_smoothed_noise_is_no_second_class_and_a_divided_peak_is_named():
    assert "no real second class" in segment(noise(5), 2, smooth=1.5).notes[0]
    assert "--classes 2" in segment(50 * DISCS + noise(6), 3).notes[0]


@pytest.mark.parametrize("shape", [(1,), (9,), (1, 40), (2, 2), (2, 1, 5), (5, 2, 70)])
@pytest.mark.parametrize("step", [AUTO, {"background": 3, "median": 1, "split": True}], ids=str)
def test_tiny_and_thin_images(shape, step):
    image = np.arange(math.prod(shape)).reshape(shape) % 7
    assert sum(segment(image, thresholds=[3], **step).pixels) == image.size


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"smooth": -1}, "smooth"),
        ({"smooth": math.nan}, "smooth"),
        ({"median": 1.5}, "whole number"),
        ({"background": "yes"}, "background"),
        ({"level_range": (5, 1)}, "low level and then a high one"),
        ({"level_range": (50, 60)}, "no pixel is left"),
        ({"level_range": (50, 60)} | AUTO | {"log": True}, "no pixel is left"),
        ({"image": np.float32([-3e38, 1, 2]), "smooth": 1}, "--range leaves it out"),
        ({"thresholds": [5, 5]}, "must be finite and rise"),
        ({"thresholds": [5], "classes": 3}, "make 2 classes"),
        ({"object_classes": 3}, "no object class 3"),
        ({"image": None, "hist": [1, 2, 3], "smooth": 1}, "a histogram cannot"),
    ],
    ids=str,
)
def test_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        segment(**{"image": np.arange(9)} | arguments)
