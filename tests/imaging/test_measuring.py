import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage
from skimage.measure import label, regionprops

from desuite.core import InputError
from desuite.imaging import LEFT_OUT, PixelSize, segment
from desuite.imaging.measuring import components
from desuite.imaging.model import stack
from desuite.imaging.solver import pipeline


def drawing(text):
    return np.array([[int(digit) for digit in row] for row in text.split()], dtype=np.uint8)


def blobs(shape):
    field = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=shape), 0.8)
    return field / field.std()


@pytest.fixture(params=["at once", "in slabs"])
def slabs(request, monkeypatch):
    if request.param == "in slabs":
        monkeypatch.setattr(components, "SLAB", 1300)
        monkeypatch.setattr(stack, "MEMORY", 0)


@pytest.mark.parametrize("shape", [(60, 50), (13, 24, 26)])
def test_objects_are_those_of_scikit_image(shape, slabs):
    image, pixel = blobs(shape), PixelSize(0.5, 0.25, 3, "um")
    result = segment(
        image, thresholds=[1.2, 1.8], object_classes=[1, 2], pixel_size=pixel, workers=2
    )
    table, classes = result.to_frames()["Objects"], np.digitize(image, [1.2, 1.8])
    theirs = regionprops(label(classes), image)
    axes = ["z", "y", "x"][-len(shape) :]
    assert len(table) == len(theirs) == sum(result.object_counts[1:]) > 20
    assert table["pixels"].tolist() == [each.area for each in theirs]
    assert table["class"].tolist() == [classes[*each.coords[0]] for each in theirs]
    assert_allclose(table[axes], [each.centroid for each in theirs])
    assert_allclose(table["mean"], [each.intensity_mean for each in theirs])
    on_edge = [((each.coords == 0) | (each.coords + 1 == shape)).any() for each in theirs]
    assert table["touches_edge"].tolist() == on_edge
    measure, unit = (0.125, "µm²") if len(shape) == 2 else (0.375, "µm³")
    assert_allclose(table["size"], measure * table["pixels"])
    assert_allclose(table["y_scaled"], table["y"] / 4)
    frame = result.to_frame()
    assert set(table["size_unit"]) == set(frame["size_unit"]) == {unit}
    assert_allclose(frame["size"], measure * np.bincount(classes.ravel()))


@pytest.mark.parametrize("shape", [(60, 50), (13, 24, 26)])
def test_cleaning_is_that_of_scipy(shape, slabs):
    image = blobs(shape)
    for level in (-0.9, 1.2):
        result = segment(image, thresholds=[level], object_classes=1, fill_holes=True, min_size=4)
        parts = label(ndimage.binary_fill_holes(image >= level))
        expected = (parts > 0) & (np.bincount(parts.ravel())[parts] >= 4)
        assert (expected != (image >= level)).any()
        assert_array_equal(result.labels(image), expected)
        assert result.pixels[1] == expected.sum() == result.objects["pixels"].sum()
        assert result.classes[1].share == expected.mean()


def test_a_small_object_or_a_hole_joins_the_class_around_it():
    image = drawing("000000000 011102220 012102020 011102220 000000000 020000000 000000000")
    expected = drawing("000000000 011102220 011102220 011102220 000000000 000000000 000000000")
    result = segment(image, 3, min_size=2, fill_holes=True)
    assert_array_equal(result.labels(image), expected)
    assert result.object_counts == (None, 1, 1)


def test_a_small_object_never_joins_the_pixels_that_are_left_out():
    image = np.array([[2, np.nan, np.nan, 0, 0, 1, 1, 1]])
    result = segment(image, 3, min_size=2, object_classes=[1, 2])
    assert result.labels(image).tolist() == [[0, LEFT_OUT, LEFT_OUT, 0, 0, 1, 1, 1]]


def test_dark_objects_are_found_and_the_guess_can_be_overridden():
    image = drawing("11111 10101 11111 10001 11111")
    result = segment(image, 2, objects=True)
    assert result.object_counts == (3, None)
    assert "--object-class" in result.notes[0]
    assert segment(image, 2, object_classes=1).object_counts == (None, 1)


def test_the_edge_of_a_mask_is_an_edge(slabs):
    image = np.zeros((6, 25, 26))
    image[1, 5, 5] = image[4, 5, 5] = image[2, 9, 9] = 1
    image[2, 5, 5] = np.nan
    assert segment(image, 2, objects=True).objects["touches_edge"].tolist() == [True, False, False]
    flipped = segment(image[::-1], 2, objects=True).objects
    assert flipped["touches_edge"].tolist() == [False, False, True]
    ring = np.pad([[1, 1, 1, 1], [1, 0, np.nan, 1], [1, 1, 1, 1]], 1)
    assert segment(ring, 2, fill_holes=True).labels(ring)[2].tolist() == [0, 1, 0, LEFT_OUT, 1, 0]


def test_objects_of_two_frames_are_not_joined():
    film = np.zeros((2, 3, 5, 5))
    film[:, :, 2, 2] = 1
    objects = segment(film, 2, objects=True).objects
    assert (objects["frame"].tolist(), objects["z"].tolist()) == ([1, 2], [1, 1])


@pytest.mark.parametrize("depth", [None, 2])
def test_split_parts_touching_balls_and_leaves_a_long_one_whole(depth):
    z, y, x = np.mgrid[-12:13:2, :60, :70] if depth else (0, *np.mgrid[:60, :70])
    balls = [z**2 + (y - 14) ** 2 + (x - at) ** 2 < r**2 for at, r in ((14, 10), (30, 9), (46, 10))]
    oval = (z / 8) ** 2 + ((y - 42 - (x - 35) / 4) / 8) ** 2 + ((x - 35) / 26) ** 2 < 1
    image, pixel = np.any([*balls, oval], axis=0), PixelSize(1, 1, depth)
    assert segment(image, 2, objects=True).object_counts == (None, 2)
    objects = segment(image, 2, split=True, pixel_size=pixel).objects
    assert np.sort(objects["x"]) == pytest.approx([14, 30, 35, 46], abs=1)
    assert objects["pixels"].sum() == image.sum()


def test_a_volume_too_large_to_split_is_refused(monkeypatch):
    monkeypatch.setattr(pipeline, "MAX_SPLIT", 100)
    with pytest.raises(InputError, match="the limit for --split"):
        segment(blobs((5, 5, 5)), split=True)


def test_an_image_without_objects_has_an_empty_table():
    result = segment(np.zeros((4, 4)), thresholds=[1], min_size=2, fill_holes=True, split=True)
    assert (result.object_counts, len(result.to_frames()["Objects"])) == ((None, 0), 0)


def test_a_volume_without_a_depth_is_measured_in_pixels():
    result = segment(blobs((5, 5, 5)), pixel_size=PixelSize(2, 2, unit="mm"))
    assert (result.sizes, result.size_unit) == (result.pixels, "pixels")


def test_sizes_are_written_as_a_person_would_work_them_out():
    image = np.repeat([0, 9, 0], [50, 82, 68]).reshape(1, -1)
    result = segment(
        image, 2, objects=True, object_classes=1, pixel_size=PixelSize(0.2, 0.2, unit="um")
    )
    assert (result.sizes, result.objects["size"].tolist()) == ((4.72, 3.28), [3.28])
