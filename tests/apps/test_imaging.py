import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_array_equal
from PIL import Image

from desuite.imaging import read_image, segment
from desuite.imaging.output import images as writing

GREY = read_image("sample:coins").grey[::4, ::4]
STACK = np.stack([GREY.astype(np.uint16) * gain for gain in (1, 3, 9, 27, 81)])


@pytest.fixture
def run(cli, tmp_path, monkeypatch):
    """`imaging segment`, in a folder that holds a.png."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(writing, "STRIP", 1000)
    Image.fromarray(GREY).save("a.png", dpi=(300, 150))
    return lambda *arguments: cli("imaging", "segment", "--workers", 1, *arguments)


def lines(finished):
    return [json.loads(line) for line in finished.out.splitlines()]


def png(path):
    with Image.open(path) as picture:
        return np.array(picture)


def test_the_result_in_words_and_in_json(run):
    expected = segment(read_image("a.png"), 4, criterion="entropy").to_dict()
    arguments = "a.png", "--classes", 4, "--criterion", "entropy"
    assert expected.items() <= run(*arguments, "--json").json.items()
    shown = run(*arguments).out
    assert " ".join(map(str, expected["thresholds"])) in shown
    assert all(word in shown for word in ("optimal (exact)", "Uniformity", "PSNR", "Share"))


def test_validate_prints_the_gap(run):
    assert (
        "Gap to the exact optimum  0% of"
        in run("a.png", "--method", "de", "--validate", "--seed", 1).out
    )


def test_the_default_path_loads_no_slow_library():
    script = (
        "import sys; from desuite.apps.imaging import program;"
        "from desuite.apps.common.program import exit_status;"
        "assert exit_status(program, ['segment', 'sample:camera']) == 0;"
        "assert not {'numba', 'scipy', 'matplotlib', 'pandas'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)


def test_all_the_output_images(run):
    inside = np.zeros_like(GREY)
    inside[5:, :80] = 1
    Image.fromarray(inside).save("mask.png")
    outputs = "-o", "l.png", "--means", "m.png", "--overlay", "o.png", "--masks", "each"
    result = run("a.png", "--mask", "mask.png", "--json", *outputs).json
    assert result["thresholds"] == segment(GREY[5:, :80]).thresholds.tolist()
    labels = np.where(inside, np.digitize(GREY, result["thresholds"]), 255)
    assert_array_equal(png("l.png"), labels)
    for number, each in enumerate(result["classes"]):
        assert_array_equal(png(f"each/a-class{number}.png"), 255 * (labels == number))
        assert set(png("m.png")[labels == number]) == {round(each["mean"])}
    assert_array_equal(png("o.png").any(axis=2), inside)
    assert (png("o.png")[labels == 0].argmax(axis=1) == 2).all()  # blue
    with Image.open("l.png") as picture:
        assert picture.info["dpi"] == pytest.approx((300, 150), abs=0.1)


@pytest.mark.parametrize(
    ("options", "kept"),
    [
        ({"resolutionunit": "centimeter"}, ""),
        (
            {"imagej": True, "metadata": {"axes": "ZYX", "unit": "um", "spacing": 2.5}},
            "spacing=2.5",
        ),
        ({"ome": True, "metadata": {"axes": "TYX", "PhysicalSizeX": 0.65}}, 'PhysicalSizeX="0.65"'),
    ],
    ids=["plain", "imagej", "ome"],
)
def test_a_stack_keeps_its_shape_and_calibration(run, options, kept):
    tifffile.imwrite("s.tif", STACK, resolution=((20, 13), (7, 2)), **options)
    result = run("s.tif", "-o", "out", "--means", "out", "--overlay", "out", "--json").json
    assert_array_equal(
        tifffile.imread("out/s-labels.tif"), np.digitize(STACK, result["thresholds"])
    )
    for kind in ("labels", "means", "overlay"):
        with tifffile.TiffFile(f"out/s-{kind}.tif") as ours, tifffile.TiffFile("s.tif") as theirs:
            assert ours.asarray().shape[:3] == STACK.shape
            assert kept in ours.pages[0].description
            for tag in ("XResolution", "YResolution", "ResolutionUnit"):
                assert ours.pages[0].tags[tag].value == theirs.pages[0].tags[tag].value


def test_per_page_goes_on_past_a_page_without_pixels(run):
    tifffile.imwrite("s.tif", np.insert(STACK.astype("f4"), 1, np.nan, axis=0))
    finished = run("s.tif", "--per-page", "-o", "l.tif", "--json")
    assert finished.status == 2
    assert "s.tif, page 2: no pixel is left" in finished.err
    assert [each["page"] for each in lines(finished)] == [1, 3, 4, 5, 6]
    labels = tifffile.imread("l.tif")
    assert (labels[1] == 255).all()
    assert (np.delete(labels, 1, axis=0) == segment(GREY).labels(GREY)).all()


def test_each_channel_can_have_its_own_thresholds(run):
    channels = [GREY, GREY // 2, ~GREY]
    Image.fromarray(np.dstack(channels)).save("rgb.png")
    assert run("rgb.png", "--channel", "all", "--per-page", "-o", "out").status == 0
    expected = [segment(each).labels(each) for each in channels]
    assert_array_equal(tifffile.imread("out/rgb-labels.tif"), expected)


def test_nan_pixels_are_marked(run):
    tifffile.imwrite("f.tif", np.where(GREY > 200, np.nan, GREY / 9).astype("f4"))
    finished = run("f.tif", "-o", "l.png", "--means", "m.tif", "--overlay", "o.png")
    assert f"{(GREY > 200).sum()} pixels" in finished.out
    assert_array_equal(png("l.png") == 255, GREY > 200)
    assert_array_equal(np.isnan(tifffile.imread("m.tif")), GREY > 200)
    assert "cannot hold float32" in run("f.tif", "--means", "m.png").err


@pytest.fixture
def folder(run):
    Path("in").mkdir()
    for name in ("=cmd.png", "b.bmp", "b.png"):
        Image.fromarray(GREY).save(f"in/{name}")
    Path("in/broken.png").write_bytes(Path("a.png").read_bytes()[:900])
    Path("in/notes.md").write_text("not an image")
    return "in"


def test_a_bad_file_is_reported_and_the_rest_go_on(run, folder, monkeypatch):
    monkeypatch.chdir(folder)
    finished = run(".", "-o", "../out", "--summary", "../s.csv")
    assert finished.status == 2
    assert "broken.png: is damaged or cut short" in finished.err
    assert finished.out.count("optimal") == len(list(Path("../out").iterdir())) == 3
    rows = list(csv.DictReader(Path("../s.csv").read_text().splitlines()))
    assert [row["image"] for row in rows] == ["'=cmd.png", "b.bmp", "b.png", "broken.png"]
    assert [bool(row["error"]) for row in rows] == [False, False, False, True]
    assert int(rows[0]["threshold_2"]) == segment(GREY).thresholds[1]


def test_processes_give_the_same_as_one(run, folder):
    assert run(folder, "--json", "--workers", 2) == run(folder, "--json")


def test_a_cluster_gives_the_same_as_one_process(run, folder):
    distributed = pytest.importorskip("distributed")
    arguments = folder, "--json", "--method", "de", "--seed", 3, "--max-evals", 200
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
    ) as cluster:
        remote = run(*arguments, "-o", "out", "--scheduler", cluster.scheduler_address)
        assert sum(worker.state.executed_count for worker in cluster.workers.values()) == 4
    assert lines(remote) == lines(run(*arguments))
    assert len(list(Path("out").iterdir())) == 3


@pytest.mark.parametrize(
    "layout",
    [
        "level,count\n{}",
        "{}",
        "My scan\n\nValue,Count\n{}",
        "index,bin start,count\n{}",
        "count\n{}",
    ],
)
def test_a_ready_histogram(run, layout):
    columns = layout.splitlines()[-2].count(",") if layout != "{}" else 1
    rows = [
        f"{level}," * columns + str(count) for level, count in enumerate(np.bincount(GREY.ravel()))
    ]
    Path("h.csv").write_text(layout.format("\n".join(rows)))
    assert run("h.csv", "--json").json["thresholds"] == segment(GREY).thresholds.tolist()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,5\n1,-2", "h.csv, row 3, column 'count': a count cannot be negative"),
        ("0,5\n1,2\n0,3", "row 4, column 'level': the level 0 is listed twice"),
        ("0,5\n1,many", "'many' is not a number"),
        ("0,0\n1,0", "h.csv: the histogram is empty"),
    ],
)
def test_a_bad_histogram(run, text, message):
    Path("h.csv").write_text("level,count\n" + text)
    assert message in run("h.csv").err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("a.png -o a.png", "is an input"),
        ("a.png -o link.png", "is an input"),
        ("a.png a-labels.png -o .", "is an input"),
        ("a.png --mask a-labels.png --plot a-labels.png", "is an input"),
        ("a.png -o x.png --means x.png", "two outputs"),
        ("a.png -o x.jpg", "must end in"),
        ("a.png -o nowhere/x.png", "does not exist"),
        ("a.png -o x.png --summary s.doc", "must end in"),
        ("a.png --masks text.png", "not a folder"),
        ("a.png a-labels.png -o x.png", "need a folder"),
        ("a.png --mask sample.png", "No such file"),
        ("a.png --classes many", "whole number or auto"),
        ("text.png", "text.png: is not a PNG, JPEG, BMP, TIFF, DICOM or NIfTI image"),
        ("missing.png", "imaging: missing.png: No such file"),
        ("sample:camra", "did you mean 'camera'"),
        ("sample:camera --mask a.png", "the mask has shape"),
    ],
)
def test_refusals_leave_all_files_as_they_were(run, arguments, message):
    Path("link.png").hardlink_to("a.png")
    shutil.copy("a.png", "a-labels.png")
    Path("text.png").write_text("hello")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    finished = run(*arguments.split())
    assert (finished.status, finished.out, finished.err.count("\n")) == (2, "", 1)
    assert message in finished.err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_plot_and_report_keep_a_name_as_text(run):
    shutil.copy("a.png", name := "<b>$x^$.png")
    fit = "--criterion", "gaussian", "--max-evals", 500, "--seed", 1
    assert run(name, *fit, "--plot", "p.svg", "--report", "r.html").status == 0
    assert "sum of the curves" in Path("p.svg").read_text()
    page = Path("r.html").read_text()
    assert "&lt;b&gt;" in page and "<b>" not in page
    assert "data:image/png" in page and "Sigma" in page
