"""`imaging` on the way from files to measured objects: preparing, volumes, recipes and batches."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_array_equal
from PIL import Image

from desuite.apps.imaging import job
from desuite.imaging import Recipe

Y, X = np.mgrid[:96, :96]
DISCS = np.hypot(X % 32 - 16, Y % 32 - 16) < 9


def scene(seed, noise=18):
    levels = np.random.default_rng(seed).normal(40 + X + 50 * DISCS, noise)
    return levels.clip(0, 255).astype(np.uint8)


@pytest.fixture
def run(cli, tmp_path, monkeypatch):
    """`imaging`, in a folder that holds two scenes in `in` and their mask."""
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()
    for seed in (1, 2):
        Image.fromarray(scene(seed)).save(f"in/{seed}.png")
    Image.fromarray(DISCS).save("truth.png")
    return lambda words: cli("imaging", *words.split(), "--workers", 1)


def rows(path):
    return list(csv.DictReader(Path(path).read_text("utf-8-sig").splitlines()))


def lines(finished):
    return [json.loads(line) for line in finished.out.splitlines()]


def test_counts_and_sizes_reach_every_output(run):
    steps = "--classes 2 --smooth auto --background auto --min-size 20 --pixel-size 0.5um"
    finished = run(f"segment in {steps} --objects o.csv --summary s.csv --report r.html")
    assert "Thresholds of the prepared image" in finished.out
    objects, summary = rows("o.csv"), rows("s.csv")
    assert [row["image"] for row in objects] == [
        str(Path(f"in/{n}.png")) for n in (1, 2) for _ in range(9)
    ]
    assert [float(row["size"]) for row in objects] == pytest.approx(
        [DISCS.sum() / 36] * 18, rel=0.15
    )
    assert [(row["objects_1"], row["size_unit"]) for row in summary] == [("9", "µm²")] * 2
    assert int(summary[0]["pixels_1"]) == sum(int(row["pixels"]) for row in objects[:9])
    assert "<dt>Objects</dt><dd>9</dd>" in Path("r.html").read_text("utf-8")
    record = run(f"segment in/1.png {steps} --json").json
    assert (record["classes"][1]["size"], record["size_unit"]) == (
        float(summary[0]["size_1"]),
        "µm²",
    )


def test_how_the_file_was_read_is_on_the_terminal_in_the_report_and_in_the_json(run):
    Image.fromarray(np.dstack([scene(0)] * 3 + [np.uint8(255) * DISCS])).save("rgba.png")
    shown = run("segment rgba.png --range :200 --report r.html").out
    reading = run("segment rgba.png --range :200 --json").json["reading"]
    assert [guess["option"] for guess in reading["guesses"]] == ["--ignore-alpha", "--channel"]
    assert (reading["format"], reading["shape"], len(reading["left_out"])) == ("PNG", [96, 96], 2)
    for text in (*reading["left_out"], *(guess["message"] for guess in reading["guesses"])):
        assert text in shown and text in Path("r.html").read_text("utf-8")
    Path("h.csv").write_text("note,level,count\na,1,5\nb,2,7\nc,9,4\n")
    assert run("segment h.csv --json").json["reading"]["unused_columns"][0]["name"] == "note"


def test_a_volume_has_one_threshold_and_its_empty_slices_stay_empty(run):
    Path("slices").mkdir()
    truth = np.array([DISCS * (number == 2) for number in (1, 2, 10)])
    for number, page in zip((1, 2, 10), truth, strict=True):
        levels = np.random.default_rng(number).normal(100 + 500 * page, 9)
        tifffile.imwrite(f"slices/z{number}.tif", levels.astype(np.uint16))
    for source in ("slices", "slices/z1.tif slices/z10.tif slices/z2.tif"):
        record = run(
            f"segment {source} --volume --classes 2 --pixel-size 1,1,2mm -o l.tif --json"
        ).json
        assert_array_equal(tifffile.imread("l.tif"), truth)
        assert (record["classes"][1]["size"], record["size_unit"]) == (2 * DISCS.sum(), "mm³")
    assert "is an input" in run("segment slices --volume -o slices/z2.tif").err
    assert lines(run("segment slices --thresholds 300 --json"))[0]["classes"][1]["pixels"] == 0


def test_each_series_of_a_file_gets_its_own_thresholds_and_output(run):
    with tifffile.TiffWriter("a.ome.tif") as file:
        for level in (100, 900):
            file.write(DISCS.astype(np.uint16) * level)
    records = lines(run("segment a.ome.tif --classes 2 -o out --json"))
    assert [(each["series"], each["thresholds"]) for each in records] == [(1, [100]), (2, [900])]
    assert len(list(Path("out").iterdir())) == 2
    assert "--series" in run("segment a.ome.tif -o l.tif").err
    assert run("segment a.ome.tif --classes 2 --series 2 --json").json == records[1]


@pytest.mark.parametrize("suffix", ["png", "bmp"])
def test_a_mask_with_imagejs_inverting_palette_selects_what_imagej_does(run, suffix):
    mask = Image.fromarray(np.uint8(255) * DISCS)
    mask.putpalette(np.arange(255, -1, -1).repeat(3).tolist())
    mask.save(f"m.{suffix}")
    record = run(f"segment in/1.png --mask m.{suffix} --json").json
    assert record["left_out"] == (~DISCS).sum() and "--invert-mask" in record["notes"][0]
    assert (
        run(f"segment in/1.png --mask m.{suffix} --invert-mask --json").json["left_out"]
        == DISCS.sum()
    )


def test_a_batch_names_what_it_passes_over_and_has_a_row_for_a_black_image(run):
    Image.fromarray(0 * scene(0)).save("in/black.png")
    tifffile.imwrite("in/stack.stk", scene(0))
    Path("in/scan.czi").write_text("?")
    finished = run("segment in -o out --overlay out --plot out --objects o.csv --summary s.csv")
    assert finished.status == 0 and "scan.czi" in finished.err
    assert "one level" in finished.out and "stack.stk" in finished.out
    black = rows("s.csv")[2]
    assert (black["classes"], black["objects"], black["error"]) == ("1", "0", "")
    assert run("segment in/black.png").status == 2


def test_no_fault_in_one_file_ends_a_batch(run, monkeypatch):
    write = job.write_image
    monkeypatch.setattr(
        job, "write_image", lambda p, *rest: 1 / ("1" not in p.name) and write(p, *rest)
    )
    finished = run("segment in -o out")
    assert finished.status == 2 and "1.png: failed unexpectedly" in finished.err
    assert [path.name for path in Path("out").iterdir()] == ["2-labels.png"]


def test_tune_writes_a_recipe_that_segment_follows(run):
    arguments = "tune in --truth truth.png truth.png -o r.toml --seed 1 --max-evals 16"
    assert "Dice of plain Otsu" in run(f"{arguments} --report r.html").out
    record = run(f"{arguments} --json").json
    assert record["otsu_dice"] < 0.7 < 0.93 < record["dice"]
    assert Recipe.load("r.toml").to_dict() == record["recipe"]
    assert run("segment in --recipe r.toml -o out").status == 0
    with Image.open("out/2-labels.png") as labels:
        assert (np.array(labels) == DISCS).mean() > 0.97


def test_a_recipe_keeps_the_channel_that_it_was_tuned_on(run):
    Image.fromarray(np.dstack([0 * scene(0), scene(0), ~scene(1)])).save("rgb.png")
    assert run("tune rgb.png --truth truth.png -o r.json --channel green --max-evals 2").status == 0
    assert run("segment rgb.png --recipe r.json --json").json["grey"] == "channel green"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("segment in --smooth much", "--smooth must be a number or auto"),
        ("segment in --range 5", "--range must be like"),
        ("segment in --thresholds 5,x", "--thresholds must be numbers"),
        ("segment in --thresholds 9,5", "rise"),
        ("segment in --pixel-size um", "--pixel-size must be like"),
        ("segment in --pixel-size 0mm", "positive"),
        ("segment in --objects o.doc", "must end in"),
        ("segment in --objects o.csv --summary o.csv", "two outputs"),
        ("segment in --recipe truth.png", "truth.png: is not a recipe"),
        ("segment in --volume -o l.png", "cannot hold a stack"),
        ("tune in --truth truth.png -o r.toml", "2 images, but 1 masks"),
        ("tune in/1.png --truth truth.png -o truth.png", "is an input"),
    ],
)
def test_refusals_write_nothing(run, words, message):
    before = set(Path().iterdir())
    finished = run(words)
    assert (finished.status, finished.out, finished.err.count("\n")) == (2, "", 1)
    assert message in finished.err and set(Path().iterdir()) == before
