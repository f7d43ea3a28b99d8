import struct
import zlib

import imagecodecs
import numpy as np
import pytest
import tifffile
from numpy.testing import assert_array_equal
from PIL import Image, ImageOps

from desuite.core import InputError
from desuite.imaging import read_image, segment
from desuite.imaging.reading.folders import SAMPLES

RNG = np.random.default_rng(0)
RGB = RNG.integers(0, 256, (12, 10, 3), dtype=np.uint8)
RGB16 = RNG.integers(0, 65536, (12, 10, 3), dtype=np.uint16)
STACK = RNG.integers(0, 4000, (5, 12, 10), dtype=np.uint16)
GREY = np.array(Image.fromarray(RGB).convert("L"))


def luma(rgb):
    return rgb[..., :3] @ [0.299, 0.587, 0.114]


@pytest.fixture
def tiff(tmp_path):
    def write(pixels, **options):
        tifffile.imwrite(tmp_path / "a.tif", pixels, **options)
        return tmp_path / "a.tif"

    return write


@pytest.mark.parametrize("suffix", ["png", "bmp", "tif"])
@pytest.mark.parametrize("mode", ["RGB", "L", "P", "1"])
def test_eight_bits_are_read_as_pillow_shows_them(tmp_path, suffix, mode):
    picture = Image.fromarray(RGB).convert(mode)
    picture.save(path := tmp_path / f"a.{suffix}")
    scale = 255 if (mode, suffix) == ("1", "tif") else 1
    assert_array_equal(read_image(path).grey * scale, picture.convert("L"))


@pytest.mark.parametrize("suffix", ["jpg", "tif"])
def test_cmyk(tmp_path, suffix):
    Image.fromarray(np.dstack([RGB, GREY]), "CMYK").save(path := tmp_path / f"a.{suffix}")
    with Image.open(path) as picture:
        assert read_image(path).grey == pytest.approx(
            luma(np.array(picture.convert("RGB"))), abs=1.5
        )


def test_sixteen_bit_colour_keeps_its_precision(tmp_path, tiff):
    (png := tmp_path / "a.png").write_bytes(imagecodecs.png_encode(RGB16))
    planar = tiff(np.moveaxis(RGB16, 2, 0), photometric="rgb", planarconfig="separate")
    for path in (png, planar):
        assert read_image(path).grey == pytest.approx(luma(RGB16), abs=1)
        assert_array_equal(read_image(path, "Green").grey, RGB16[..., 1])
        assert_array_equal(read_image(path, 3).grey, RGB16[..., 2])


@pytest.mark.parametrize("dtype", ["i1", "i2", "u2", "i4", "f2", "f4", "f8"])
def test_tiff_samples_are_kept_as_they_are(tiff, dtype):
    pixels = (STACK % 100 - 30.25).astype(int if "f" not in dtype else float).astype(dtype)
    grey = read_image(tiff(pixels, compression="lzw", byteorder=">")).grey
    assert_array_equal(grey, pixels, strict=True)


def test_jpeg_inside_tiff(tiff):
    smooth = np.dstack(np.broadcast_arrays(*np.ogrid[:200:5, :200:5], 90)).astype(np.uint8)
    assert read_image(tiff(smooth, compression="jpeg")).grey == pytest.approx(luma(smooth), abs=3)


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("suffix", ["png", "jpg", "tif"])
def test_orientation(tmp_path, suffix, orientation):
    exif = Image.Exif()
    exif[274] = orientation
    Image.fromarray(GREY).save(path := tmp_path / f"a.{suffix}", exif=exif)
    with path.open("rb") as file, Image.open(file) as picture:
        assert_array_equal(read_image(path).grey, ImageOps.exif_transpose(picture))


@pytest.mark.parametrize(("pixels", "white"), [(GREY, 255), (STACK, 65535), (GREY / 7, 0)])
def test_min_is_white(tiff, pixels, white):
    assert_array_equal(read_image(tiff(pixels, photometric="miniswhite")).grey, white - pixels)


def test_a_display_palette_leaves_measured_levels_alone(tiff):
    fire = RNG.integers(0, 65536, (3, 256), dtype=np.uint16)
    assert_array_equal(read_image(tiff(GREY, imagej=True, colormap=fire)).grey, GREY)


@pytest.mark.parametrize("suffix", ["png", "tif"])
@pytest.mark.parametrize("colours", [RGB, GREY], ids=["rgba", "la"])
def test_wholly_transparent_pixels_are_left_out(tmp_path, suffix, colours):
    alpha = RGB[..., 0] // 64
    Image.fromarray(np.dstack([colours, alpha])).save(path := tmp_path / f"a.{suffix}")
    assert_array_equal(read_image(path).grey, GREY)
    assert_array_equal(read_image(path).mask, alpha > 0)
    assert read_image(path, ignore_alpha=True).mask is None


def test_a_transparent_colour_key(tmp_path):
    Image.fromarray(GREY).save(path := tmp_path / "a.png", transparency=int(GREY[0, 0]))
    assert_array_equal(read_image(path).mask, np.not_equal(GREY, GREY[0, 0]))


def test_fluorescence_channels_are_never_mixed(tiff):
    pixels = np.stack([STACK, STACK // 2], axis=1)
    path = tiff(pixels, imagej=True, metadata={"axes": "ZCYX"})
    with pytest.raises(InputError, match="has 2 channels; choose with --channel"):
        read_image(path)
    with pytest.raises(InputError, match="no channel 'red'; choose from 1, 2"):
        read_image(path, "red")
    assert_array_equal(read_image(path, 2).grey, STACK // 2)
    assert_array_equal(read_image(path, "all").grey, pixels)


def test_pages_written_one_by_one_are_a_stack_and_a_thumbnail_is_noted(tiff):
    for page in (GREY[:3, :3], *STACK):
        path = tiff(page, append=True)
    assert_array_equal(read_image(path).grey, STACK)
    assert "1 more" in read_image(path).notes[0]


@pytest.mark.parametrize("shape", [(1, 9), (9, 1), (1, 1, 9), (9,)])
def test_thin_images(tiff, shape):
    pixels = np.arange(9, dtype=np.uint8).reshape(shape)
    grey = read_image(tiff(pixels)).grey
    assert grey.ndim >= 2
    assert_array_equal(grey.ravel(), pixels.ravel())


def test_samples_come_with_scikit_image():
    assert all(read_image(f"sample:{name}").grey.ndim == 2 for name in SAMPLES)


@pytest.fixture
def files(tmp_path):
    """A small file of each kind."""
    for name in ("a.png", "a.jpg", "a.bmp"):
        Image.fromarray(RGB).save(tmp_path / name)
    Image.fromarray(RGB).convert("P").save(tmp_path / "palette.tif", compression="tiff_lzw")
    (tmp_path / "deep.png").write_bytes(imagecodecs.png_encode(RGB16))
    tifffile.imwrite(tmp_path / "plain.tif", STACK, metadata=None)
    tifffile.imwrite(tmp_path / "packed.tif", STACK, metadata=None, compression="zlib")
    tifffile.imwrite(tmp_path / "imagej.tif", STACK, imagej=True, metadata={"axes": "ZYX"})
    tifffile.imwrite(tmp_path / "ome.tif", STACK, ome=True, metadata={"axes": "ZYX"})
    return sorted(tmp_path.iterdir())


def test_a_file_cut_short_is_refused_unless_no_pixel_is_lost(files):
    for path in files:
        content, whole, refused = path.read_bytes(), read_image(path).grey, 0
        for length in np.linspace(0, len(content) - 1, 40).astype(int):
            path.write_bytes(content[:length])
            try:
                grey = read_image(path).grey
            except InputError as error:
                assert str(error).startswith(str(path))
                refused += 1
            else:
                assert_array_equal(grey, whole, err_msg=f"{path.name} cut to {length}")
        assert refused > 20


def test_damaged_files_are_read_or_refused(files, monkeypatch):
    monkeypatch.setattr("desuite.imaging.reading.raster.MAX_PIXELS", 100_000)
    rng, refused = np.random.default_rng(1), 0
    for path in files:
        content = np.frombuffer(path.read_bytes(), np.uint8)
        for _ in range(60):
            damaged = content.copy()
            damaged[rng.integers(min(len(content), 260), size=2)] = rng.integers(256, size=2)
            path.write_bytes(damaged.tobytes())
            try:
                assert segment(read_image(path).grey.ravel(), 2).thresholds.size == 1
            except InputError:
                refused += 1
    assert 100 < refused < 500


def test_too_many_pixels_are_refused_from_the_header(tmp_path):
    Image.fromarray(GREY).save(png := tmp_path / "a.png")
    header = b"IHDR" + struct.pack(">IIBBBBB", 30_000, 30_000, 8, 0, 0, 0, 0)
    content = png.read_bytes()
    png.write_bytes(content[:12] + header + struct.pack(">I", zlib.crc32(header)) + content[33:])
    tifffile.imwrite(tif := tmp_path / "a.tif", GREY, metadata=None)
    with tifffile.TiffFile(tif, mode="r+") as file:
        for tag in ("ImageWidth", "ImageLength", "RowsPerStrip"):
            file.pages[0].tags[tag].overwrite(30_000)
    for path in (png, tif):
        with pytest.raises(InputError, match="900,000,000 pixels; the limit is 500,000,000"):
            read_image(path)


@pytest.mark.parametrize(
    ("name", "shape", "dtype", "low", "high"),
    [
        ("micro16_narrow.tif", (520, 696), "u2", 81, 1703),
        ("micro16_fullrange.tif", (463, 461), "u2", 1976, 65279),
        ("stack_mri.tif", (27, 128, 128), "u1", 0, 88),
        ("stack_ome_int8.ome.tif", (7, 5, 167, 439), "i1", -1, 96),
        ("float32_grey.tiff", (128, 128), "f4", -3.14094, 3.14068),
        ("float32_rgb_lzw.tif", (3, 72, 128), "f4", 0, 1),
        ("rgb16.tiff", (3, 40, 100), "u2", 0, 39661),
        ("lzw_rgb.tif", (3, 128, 128), "u1", 0, 255),
        ("miniswhite_4bit.tif", (128, 128), "u1", 0, 15),
        ("palette.png", (3, 32, 32), "u1", 0, 255),
        ("rgba.png", (3, 32, 32), "u1", 0, 255),
        ("grey_alpha.png", (32, 32), "u1", 0, 255),
        ("grey_alpha16.png", (32, 32), "u2", 0, 63420),
        ("grey16.png", (32, 32), "u2", 0, 65535),
        ("rgb16.png", (3, 32, 32), "u2", 0, 65535),
        ("exif_rot6.jpg", (3, 1200, 1800), "u1", 0, 255),
    ],
)
def test_files_from_other_programs(data, name, shape, dtype, low, high):
    grey = read_image(data / "images/formats" / name, "all").grey
    assert (grey.shape, grey.dtype) == (shape, dtype)
    assert (grey.min(), grey.max()) == pytest.approx((low, high), abs=1e-5)


@pytest.mark.parametrize(("name", "scale"), [("miniswhite_4bit.tif", 17), ("cmyk.jpg", 1)])
def test_inverted_files_look_as_pillow_shows_them(data, name, scale):
    with Image.open(path := data / "images/formats" / name) as picture:
        assert_array_equal(read_image(path).grey * scale, picture.convert("L"))
