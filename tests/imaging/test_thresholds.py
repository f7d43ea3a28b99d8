import numpy as np
import pandas as pd
import pytest
from skimage.exposure import histogram
from skimage.metrics import peak_signal_noise_ratio

from desuite import imaging
from desuite.core import InputError
from desuite.imaging import LEFT_OUT, read_image, segment, settings
from desuite.imaging.model import counting


def test_the_threshold_is_the_first_level_of_the_upper_class():
    assert segment([0, 1, 2, 3, 3, 3], 2).labels([0, 1, 2, 3]).tolist() == [0, 0, 1, 1]


@pytest.mark.parametrize("name", ["multiotsu", "entropy", "gaussian"])
def test_two_levels(name):
    threshold = getattr(imaging, f"threshold_{name}")
    assert threshold(np.uint8([17, 18, 18]), 2, max_evals=300).tolist() == [18]
    with pytest.raises(InputError, match=r"3 classes need 3 distinct grey levels.* only 2"):
        threshold([17, 18, 18], 3)


@pytest.mark.parametrize("bins", [None, 256])
@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.float64])
def test_close_floats_are_not_merged(dtype, bins):
    pixels = np.array([0, 0.0007, 0.1257], dtype)
    result = segment(pixels, 3, bins=bins)
    assert np.digitize(pixels, result.to_dict()["thresholds"]).tolist() == [0, 1, 2]
    assert result.status == "optimal"


def test_nan_masked_and_infinite_pixels_are_left_out_and_marked():
    pixels = np.ma.array([1, 2, np.nan, 8, 9, np.inf, 500, 700], mask=[0] * 6 + [1, 0])
    mask = np.arange(8) < 7
    result = segment(pixels, 2, mask=mask)
    assert result.labels(pixels, mask).tolist() == [0, 0, LEFT_OUT, 1, 1, *[LEFT_OUT] * 3]
    assert result.left_out == 4
    np.testing.assert_equal(result.class_means(pixels)[:4], [1.5, 1.5, np.nan, 8.5])


@pytest.mark.parametrize("dtype", ["u1", "i1", "u2", ">u2", "i2", "i4", "u8", "f2", "f4", ">f8"])
def test_every_type_gives_the_same_classes_across_blocks_and_threads(dtype, monkeypatch):
    pixels = np.random.default_rng(0).integers(0, 100, (6, 20, 9))
    mask = np.arange(180).reshape(20, 9) > 110
    expected = segment(pixels[:, mask], 4).thresholds
    monkeypatch.setattr(counting, "BLOCK", 50)
    shift = 0 if "u" in dtype else -120
    result = segment((pixels + shift).astype(dtype), 4, mask=mask, workers=2)
    assert (result.thresholds - shift).tolist() == expected.tolist()


def check_figures(result, grey, peak):
    labels = np.digitize(grey, result.thresholds)
    assert (result.labels(grey) == labels).all()
    for number, each in enumerate(result.classes):
        part = grey[labels == number].astype(float)
        assert each == pytest.approx((part.min(), part.max(), part.size / grey.size, part.mean()))
    means = result.class_means(grey)
    spread = 2 * labels.max() * ((grey - means) ** 2).mean() / float(np.ptp(grey)) ** 2
    assert result.uniformity == pytest.approx(1 - spread)
    assert result.psnr == pytest.approx(peak_signal_noise_ratio(grey * 1.0, means, data_range=peak))
    assert result.score == pytest.approx(means.var())


def test_figures_match_their_definitions():
    grey = read_image("sample:coins").grey
    check_figures(segment(grey, 4), grey, 255)


@pytest.mark.parametrize("forced", [True, False])
def test_binning_is_declared_and_the_figures_stay_true(forced, monkeypatch):
    grey = np.random.default_rng(1).gamma(2, size=(90, 70))
    best = segment(grey, 3)
    if forced:
        monkeypatch.setitem(settings.MAX_LEVELS, "otsu", 500)
        monkeypatch.setattr(counting, "BINS", 300)
        monkeypatch.setattr(counting, "BLOCK", 1000)
    result = segment(grey, 3, bins=None if forced else 300)
    assert (best.status, result.status, result.binned) == ("optimal", "feasible", True)
    assert "merged" in result.notes[0]
    assert 0.999 * best.score < result.score <= best.score
    check_figures(result, grey, np.ptp(grey))


def test_a_wild_level_does_not_take_all_the_bins():
    grey = np.append(np.random.default_rng(2).random(5000), -3e38)
    assert segment(grey, 3, bins=64).thresholds[1] == pytest.approx(0.5, abs=0.03)


def test_entropy_warns_of_a_histogram_without_shape():
    grey = np.random.default_rng(3).random(400)
    assert "--bins" in segment(grey, criterion="entropy").notes[0]


def test_histograms_as_scikit_image_gives_them():
    grey = read_image("sample:text").grey
    expected = segment(grey).thresholds.tolist()
    counts, levels = histogram(grey)
    for hist in ((counts, levels), (counts[::-1] / 7, levels[::-1]), np.bincount(grey.ravel())):
        assert segment(hist=hist).thresholds.tolist() == expected


@pytest.mark.parametrize(
    "weights", [[95, 5], [1, 1, 1], [80, 15, 5], [4, 1, 3, 2], [4, 1, 3, 1, 1, 2]], ids=str
)
def test_auto_finds_the_number_of_separate_peaks(weights):
    rng = np.random.default_rng(4)
    peaks = rng.choice(len(weights), 20_000, p=np.divide(weights, sum(weights)))
    assert len(segment(np.rint(rng.normal(50 * peaks, 8)), "auto").classes) == len(weights)


def test_a_histogram_may_be_a_data_frame():
    table = pd.DataFrame({"Count": [40, 55, 20, 31, 9], "Level": [10, 12, 80, 85, 200]})
    result = segment(hist=table)
    assert (result.thresholds.tolist(), result.pixels) == ([80, 200], (95, 51, 9))


def test_auto_takes_a_long_tail_of_bright_objects_for_one_class():
    rng = np.random.default_rng(5)
    levels = np.append(rng.exponential(2, 80_000), rng.gamma(4, 25, 20_000)).clip(0, 255)
    assert len(segment(levels.astype(np.uint8), "auto").classes) == 2


def test_auto_finds_two_or_three_classes_in_real_nuclei(data):
    paths = list((data / "images/nuclei").glob("xy_*"))
    assert {len(segment(read_image(path), "auto").classes) for path in paths} in ({2}, {2, 3})


def test_an_array_that_looks_like_colour_is_warned_of():
    with pytest.warns(UserWarning, match="looks like colour"):
        segment(np.arange(12).reshape(2, 2, 3))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"classes": 1}, "at least 2"),
        ({"classes": 2.5}, "whole number"),
        ({"classes": 65}, "limit of 64"),
        ({"criterion": "otso"}, "did you mean 'otsu'"),
        ({"method": "best"}, "unknown method"),
        ({"algorithm": "jdee"}, "did you mean 'jde'"),
        ({"criterion": "gaussian", "method": "exact"}, "no exact solver"),
        ({"bins": 2}, "occupied bins"),
        ({"mask": [1, 0]}, "mask has shape"),
        ({"mask": [0] * 9}, "no pixel"),
        ({"image": np.ones(9, np.uint8), "mask": [0] * 9}, "no pixel"),
        ({"image": []}, "no pixel"),
        ({"image": [np.nan]}, "no pixel"),
        ({"image": [1j, 2j]}, "real numbers"),
        ({"image": [0, 1, -1e308]}, "too large"),
        ({"hist": [1, 2, 3]}, "either"),
        ({"image": None, "hist": [1, -2, 3]}, "negative"),
        ({"image": None, "hist": [0, 0]}, "empty"),
        ({"image": None, "hist": ([1, 2], [1, 2, 3])}, "one count a level"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        segment(**{"image": np.arange(9)} | arguments)
