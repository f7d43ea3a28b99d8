"""Files of ImageJ, OME, Micro-Manager and others, which mean more than their pixels say."""

import json
import struct
import zlib

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

from desuite.core import InputError
from desuite.imaging import PixelSize, open_image, read_image, segment, write_labels
from desuite.imaging.model import stack

RNG = np.random.default_rng(0)
PAGES = RNG.integers(1, 4000, (8, 12, 10), dtype=np.uint16)
BYTES = (PAGES[0] // 16).astype(np.uint8)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def imagej(pixels, lines="", **options):
    description = "\n".join(["ImageJ=1.53t", *lines.split()]).encode()
    tifffile.imwrite("a.tif", pixels, description=description, metadata=None, **options)
    return "a.tif"


def test_a_straight_calibration_gives_whole_values():
    path = imagej(PAGES[0] + 32768, "cf=0 c0=-33792.0 c1=1.0 vunit=HU")
    image = read_image(path)
    assert_array_equal(image.grey, PAGES[0].astype(int) - 1024)
    assert image.grey.dtype.kind == "i" and "HU" in image.reading.levels
    assert_array_equal(read_image(path, levels="stored").grey, PAGES[0] + 32768)


@pytest.mark.parametrize(
    ("function", "count", "level", "value"),
    [  # The values are those that ImageJ 1.53t computes.
        (0, 2, 3, 1.56),
        (3, 5, 3, 379.641),
        (4, 2, 100, 11.083584148),
        (5, 2, 3, 1.533323120),
        (6, 2, 3, -4.220116075),
        (7, 4, 3, 2.721222772),
        (8, 4, 3, 2635.768944151),
        (9, 3, 100, 1.584969905),
        (10, 4, 3, 1.9128645006e10),
        (11, 3, 100, 30.203002925),
        (13, 3, 100, 31.296997075),
        (21, 0, 51, 0.698970004),
    ],
)
def test_the_other_calibration_functions(function, count, level, value):
    factors = " ".join(f"c{k}={c}" for k, c in enumerate([1.5, 0.02, 30, 4, 0.001][:count]))
    path = imagej(np.uint8([[level]]), f"cf={function} {factors} vunit=OD")
    assert read_image(path).grey.item() == pytest.approx(value, rel=1e-8)


def test_an_inverted_display_changes_no_level():
    path = imagej(PAGES[0], photometric="miniswhite")
    assert_array_equal(read_image(path).grey, PAGES[0])
    assert_array_equal(read_image(path, levels="shown").grey, 65535 - PAGES[0])


def test_eight_bit_colour_is_its_luma():
    palette = RNG.integers(0, 256, (3, 256), dtype=np.uint16)
    path = imagej(BYTES, "8bitcolor=true", colormap=palette * 257)
    assert_allclose(read_image(path).grey, ([0.299, 0.587, 0.114] @ palette)[BYTES], atol=0.51)
    assert_array_equal(read_image(path, levels="stored").grey, BYTES)


def test_a_composite_that_is_stored_as_rgb_asks_for_a_channel():
    path = imagej(np.dstack(PAGES[:3]), "channels=3 mode=composite", photometric="rgb")
    with pytest.raises(InputError, match=r"3 channels.*--channel"):
        read_image(path)
    assert_array_equal(read_image(path, "green").grey, PAGES[1])
    assert read_image(path, "luma").source.startswith("luma")


def test_two_samples_that_are_called_rgb_are_channels():
    tifffile.imwrite("a.tif", PAGES[:2], photometric="minisblack", planarconfig="separate")
    with tifffile.TiffFile("a.tif", mode="r+") as file:
        file.pages[0].tags["PhotometricInterpretation"].overwrite(2)
    assert_array_equal(read_image("a.tif", 2).grey, PAGES[1])


@pytest.mark.parametrize("unit", ["µm", r"\u00B5m", "micron", "um"])
def test_units_are_converted_for_sizes_and_kept_in_the_labels(unit):
    given = f"images=8 slices=4 frames=2 unit={unit} zunit=nm spacing=250 tunit=min xorigin=10.0"
    image = read_image(imagej(PAGES, given, resolution=(2, 4), resolutionunit=1))
    result = segment(image, 2)
    assert (sum(result.sizes), result.size_unit) == (PAGES.size * 0.5 * 0.25 * 0.25, "µm³")
    write_labels("l.tif", result, image)
    labels = read_image("l.tif")
    assert labels.calibration == image.calibration
    assert {"zunit", "tunit", "xorigin"} < set(labels.calibration.metadata)
    assert_array_equal(labels.grey, result.labels(image))


def test_labels_have_a_display_table_and_stay_grey_for_other_programs():
    result = segment(BYTES)
    write_labels("l.tif", result, BYTES)
    with tifffile.TiffFile("l.tif") as file, Image.open("l.tif") as picture:
        colours = file.pages[0].colormap[:, :3].T
        assert len({tuple(colour) for colour in colours}) == 3 and colours.max(axis=1).min() > 30000
        assert_array_equal(picture.convert("L"), result.labels(BYTES))


@pytest.mark.parametrize(("dpi", "unit"), [(72, "pixels"), (96, "pixels"), (600, "in²")])
def test_a_screens_resolution_is_no_pixel_size(dpi, unit):
    Image.fromarray(BYTES).save("a.png", dpi=(dpi, dpi))
    assert segment(read_image("a.png")).size_unit == unit


def ome(body, uuid):
    schema = "http://www.openmicroscopy.org/Schemas/OME/2016-06"
    return f'<?xml version="1.0"?><OME xmlns="{schema}" UUID="{uuid}">{body}</OME>'


def ome_set(companion=False):
    """Two files, each with a time point of two slices in two channels. Slices vary fastest."""
    body = '<Image><Pixels DimensionOrder="XYZCT" Type="uint16" SizeX="10" SizeY="12" SizeZ="2" '
    body += 'SizeC="2" SizeT="2" PhysicalSizeX="650" PhysicalSizeXUnit="nm" PhysicalSizeY="0.65" '
    body += 'PhysicalSizeZ="2"><Channel Name="DAPI"/><Channel Name="GFP"/>'
    for t in (0, 1):
        body += f'<TiffData FirstT="{t}" IFD="0" PlaneCount="4">'
        body += f'<UUID FileName="t{t}.ome.tif">id{t}</UUID></TiffData>'
    body += "</Pixels></Image>"
    if companion:
        with open("set.companion.ome", "w") as file:  # noqa: PTH123
            file.write(ome(body, "other"))
        body = '<BinaryOnly MetadataFile="set.companion.ome" UUID="other"/>'
    for t in (0, 1):
        options = {"description": ome(body, f"id{t}"), "metadata": None, "photometric": 1}
        tifffile.imwrite(f"t{t}.ome.tif", PAGES[4 * t : 4 * t + 4], **options)


@pytest.mark.parametrize("companion", [False, True])
def test_a_file_of_an_ome_set_keeps_its_channels_and_needs_no_sibling(companion, tmp_path):
    ome_set(companion)
    assert_array_equal(read_image("t0.ome.tif", 1).grey, PAGES[:2])
    (tmp_path / "t0.ome.tif").unlink()
    (tmp_path / "t1.ome.tif").rename("renamed.tif")
    image = read_image("renamed.tif", "gfp")
    assert_array_equal(image.grey, PAGES[6:])
    assert image.reading.pixel_size == PixelSize(650, 650, 2000, "nm")
    with pytest.raises(InputError, match=r"2 channels \(DAPI, GFP\)"):
        read_image("renamed.tif")


def test_a_missing_companion_is_named(tmp_path):
    ome_set(companion=True)
    (tmp_path / "set.companion.ome").unlink()
    with pytest.raises(InputError, match=r"set\.companion\.ome, which is missing"):
        read_image("t0.ome.tif")


def test_the_series_of_an_ome_file_are_read_alone():
    with tifffile.TiffWriter("a.ome.tif") as file:
        for pixels, side in ((PAGES[0, :3, :3], 9), (PAGES[:2], 0.65), (PAGES[2:4], 0.16)):
            sizes = {"PhysicalSizeX": side, "PhysicalSizeY": side, "PhysicalSizeXUnit": "µm"}
            file.write(pixels, metadata={"axes": "TYX"[-pixels.ndim :]} | sizes)
    with pytest.raises(InputError, match=r"2 separate images; choose with --series \(2, 3\)"):
        read_image("a.ome.tif")
    image = read_image("a.ome.tif", series=3)
    assert_array_equal(image.grey, PAGES[2:4])
    write_labels("l.tif", segment(image), image)
    assert read_image("l.tif").reading.pixel_size == PixelSize(0.16, 0.16, None, "µm")


def micromanager(position, pages):
    """A position's file, as Micro-Manager lays it out: a summary, the pages, and their index."""
    summary = {"MicroManagerVersion": "2.0", "Frames": 2, "Channels": 2, "Positions": 2}
    summary |= {"Slices": 1, "Prefix": "run", "PixelSize_um": 0.325, "ChNames": ["DAPI", "GFP"]}
    text = json.dumps(summary).encode().ljust(400)
    content, index = b"", []
    for number, page in enumerate(pages):
        at = 440 + len(content)
        end = at + 162 + page.nbytes
        tags = {256: 10, 257: 12, 258: 16, 259: 1, 262: 1, 273: at + 162, 277: 1, 278: 12}
        entries = [(tag, 4, 1, value) for tag, value in (tags | {279: page.nbytes}).items()]
        entries.append((51123, 2, 400, 40))
        head = struct.pack("<H", 10) + b"".join(struct.pack("<HHII", *each) for each in entries)
        head += struct.pack("<I", end if number < len(pages) - 1 else 0)
        content += head.ljust(162, b"\0") + page.astype("<u2").tobytes()
        index += [number % 2, 0, number // 2, position, at]
    marks = 440, 54773648, 440 + len(content), 483765892, 0, 99384722, 0, 2355492, 400
    table = struct.pack(f"<{2 + len(index)}I", 3453623, len(pages), *index)
    with open(name := f"run_MMStack_Pos{position}.ome.tif", "wb") as file:  # noqa: PTH123
        file.write(b"II*\0" + struct.pack("<9I", *marks) + text + content + table)
    return name


def test_each_position_of_micromanager_is_read_alone():
    names = micromanager(0, PAGES[:4]), micromanager(1, PAGES[4:7])
    with tifffile.TiffFile(names[0]) as file:
        assert "R" in file.series[0].axes  # It gathers the positions.
    first, second = (read_image(name, "GFP") for name in names)
    assert_array_equal(first.grey, PAGES[[1, 3]])
    assert first.reading.pixel_size == PixelSize(0.325, 0.325, None, "µm")
    assert_array_equal(second.grey, PAGES[5])
    assert "1 of the pages lack their other channels" in second.notes[0]


@pytest.mark.parametrize(
    ("dtype", "mark"),
    [("f4", "-9999"), ("f4", "-3.40282346638529e+38"), ("f4", "0.1"), ("u2", "0")],
)
def test_the_level_for_no_data_is_left_out(dtype, mark):
    pixels = np.where(BYTES < 50, float(mark), PAGES[0]).astype(dtype)
    tifffile.imwrite("a.tif", pixels, extratags=[(42113, "s", 0, mark, False)])
    assert_array_equal(read_image("a.tif").mask, BYTES >= 50)
    assert "no-data" in read_image("a.tif").reading.left_out[0]
    assert read_image("a.tif", ignore_alpha=True).mask is None


def test_the_transparent_grey_of_a_four_bit_png(tmp_path):
    def chunk(content):
        return (
            struct.pack(">I", len(content) - 4) + content + struct.pack(">I", zlib.crc32(content))
        )

    header = b"IHDR" + struct.pack(">IIBBBBB", 4, 1, 4, 0, 0, 0, 0)
    chunks = header, b"tRNS\0\x0f", b"IDAT" + zlib.compress(b"\0\x1f\xf2"), b"IEND"
    (tmp_path / "a.png").write_bytes(b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, chunks)))
    image = read_image("a.png")
    assert (image.grey.tolist(), image.mask.tolist()) == ([[17, 255, 255, 34]], [[1, 0, 0, 1]])


def test_a_bmp_with_its_colours_in_rare_places(tmp_path):
    header = struct.pack("<IiiHHIIiiII", 40, 2, 1, 1, 32, 3, 8, 2835, 2835, 0, 0)
    masks, pixels = (0xFF000000, 0x00000FF0, 0x00FF0000), (0xC8000000, 0x00090640)
    content = header + struct.pack("<5I", *masks, *pixels)
    (tmp_path / "a.bmp").write_bytes(b"BM" + struct.pack("<III", 74, 0, 66) + content)
    assert read_image("a.bmp", "all").grey.tolist() == [[[200, 0]], [[0, 100]], [[0, 9]]]


LAYOUTS = {
    "in one run": {"photometric": 1},
    "compressed": {"photometric": 1, "compression": "zlib", "byteorder": ">"},
    "truncated": {"imagej": True, "truncate": True, "byteorder": ">", "metadata": {"axes": "ZCYX"}},
    "channels first": {"ome": True, "metadata": {"axes": "CZYX"}, "tile": (16, 16)},
    "samples": {"photometric": 1, "planarconfig": "separate"},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_large_stack_is_read_page_by_page_and_gives_the_same(layout, monkeypatch, tmp_path):
    tifffile.imwrite("a.tif", PAGES.reshape(4, 2, 12, 10), **LAYOUTS[layout])
    channel = 2 if layout in ("truncated", "channels first", "samples") else None
    options = {"smooth": 1, "background": 4, "min_size": 3}
    whole = read_image("a.tif", channel)
    expected = segment(whole, **options)
    monkeypatch.setattr(stack, "MEMORY", 0)
    monkeypatch.setattr(tifffile.TiffPageSeries, "asarray", None)
    image = open_image("a.tif", channel)
    assert image.stack.whole is None
    result = segment(image, workers=2, **options)
    assert result.to_dict() == expected.to_dict()
    write_labels("l.tif", result, image)
    monkeypatch.undo()
    assert_array_equal(tifffile.imread(tmp_path / "l.tif"), expected.labels(whole))


def test_slices_are_stacked_in_natural_order_and_must_be_alike(tmp_path):
    for number, page in zip((1, 2, 10), PAGES, strict=False):
        tifffile.imwrite(f"z{number}.tif", page)
    assert_array_equal(read_image(tmp_path).grey, PAGES[:3])
    assert_array_equal(read_image(["z10.tif", "z2.tif"]).grey, PAGES[1:3])
    tifffile.imwrite("z3.tif", BYTES)
    with pytest.raises(InputError, match=r"z3\.tif has 10 x 12 pixels of uint8, but z1\.tif has"):
        read_image(tmp_path)
