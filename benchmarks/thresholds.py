"""Thresholding beside scikit-image, least squares and EM: python benchmarks/thresholds.py [PART...]

The parts are optima, hits, mixture, speed, cases and command. Cameraman, Peppers and the 16-bit
micrograph come from the folder that DESUITE_DATA names; all other images come with scikit-image.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import tifffile
from PIL import Image
from printing import table
from public import REFERENCES, need
from scipy.optimize import least_squares
from scipy.stats import norm
from skimage import filters
from sklearn.mixture import GaussianMixture

from desuite.core.clock import Deadline
from desuite.core.parallel import completed
from desuite.imaging import read_image, segment, threshold_multiotsu
from desuite.imaging.exact import optimal_cuts
from desuite.imaging.model.criteria import CRITERIA
from desuite.imaging.reading.folders import SAMPLES
from desuite.imaging.search.thresholds import Effort, search_cuts

SEEDS = int(os.environ.get("SEEDS", 20))
LEVELS = np.arange(256)

KNOWN_MIXTURES = {
    "apart": [(0.5, 60, 12), (0.2, 120, 8), (0.3, 180, 20)],
    "overlapping": [(0.4, 90, 20), (0.35, 130, 12), (0.25, 165, 18)],
    "five, one rare": [
        (0.3, 30, 5),
        (0.03, 70, 4),
        (0.3, 120, 15),
        (0.25, 170, 10),
        (0.12, 215, 9),
    ],
}


def timed(function: Callable[[], Any], rounds: int = 1) -> tuple[Any, float]:
    """The value, and the best of the rounds' times in seconds."""
    times, value = [], None
    for _ in range(rounds):
        start = time.perf_counter()
        value = function()
        times.append(time.perf_counter() - start)
    return value, min(times)


def classic(name: str) -> np.ndarray:
    return read_image(need(f"images/classic/{name}.png")).grey


def optima() -> None:
    rows = []
    published = [(image, case) for image, cases in REFERENCES["entropy"].items() for case in cases]
    for image, case in published:
        known = case["thresholds"]
        run = partial(segment, classic(image), len(known) + 1, criterion="entropy")
        exact = run()
        by_de = sum(run(method="de", seed=seed).thresholds.tolist() == known for seed in range(5))
        rows.append((image, known, f"{exact.score:.6f}", exact.thresholds.tolist() == known, by_de))
    columns = "Image", "Optimum", "Entropy", "Exact finds it", "DE, of 5"
    table("The eight entropy optima", columns, rows)


def hit_count(case: tuple[str, str, int]) -> int:
    """In how many seeds the default search finds the optimum.

    DE never loses its best point, so a run is cut short when it gets there.
    """
    criterion_name, image, classes = case
    histogram = segment(read_image(f"sample:{image}").grey).histogram
    judge, watched = (CRITERIA[criterion_name](histogram) for _ in range(2))
    best = judge.total(optimal_cuts(judge, classes, Deadline())[None])[0]
    goal = best - 1e-13 * abs(best)

    def watch(deadline: Deadline, cuts: np.ndarray) -> np.ndarray:
        if (totals := judge.total(cuts)).max() >= goal:
            deadline.cancel()
        return totals

    count = 0
    for seed in range(SEEDS):
        watched.total = partial(watch, deadline := Deadline())
        cuts, _ = search_cuts(watched, classes, Effort(None, None, seed, deadline))
        count += judge.total(cuts[None])[0] >= goal
    return count


def hits() -> None:
    counts = range(2, 11)
    cases = [(name, image, k) for name in CRITERIA for k in counts for image in SAMPLES]
    found = dict(completed(hit_count, cases, workers=-1))
    shares = np.reshape([found[at] for at in range(len(cases))], (2, len(counts), -1)) / SEEDS
    rows = [
        (f"{name}, {label}", *(f"{share:.1%}" for share in summary(each, axis=1)))
        for name, each in zip(CRITERIA, shares, strict=True)
        for label, summary in (("all images", np.mean), ("worst image", np.min))
    ]
    table(f"DE hits the optimum ({len(SAMPLES)} images, {SEEDS} seeds)", ["Classes", *counts], rows)


def density(curves: Any) -> np.ndarray:
    weights, means, sigmas = np.reshape(curves, (-1, 3)).T
    return norm.pdf(LEVELS[:, None], means, sigmas) @ weights


def by_least_squares(grey: np.ndarray, classes: int) -> np.ndarray:
    """The best of ten starts."""
    rng, shares = np.random.default_rng(0), np.bincount(grey.ravel(), minlength=256) / grey.size
    limits = np.tile([0, 0, 0.4], classes), np.tile([2, 255, 128], classes)
    starts = [
        [(1 / classes, mean, 15) for mean in rng.choice(grey.ravel(), classes)] for _ in range(10)
    ]
    fits = [
        least_squares(lambda x: density(x) - shares, np.ravel(x0), bounds=limits) for x0 in starts
    ]
    return min(fits, key=lambda fit: fit.cost).x.reshape(-1, 3)


def by_em(grey: np.ndarray, classes: int) -> np.ndarray:
    """On 20,000 pixels."""
    pixels = np.random.default_rng(0).choice(grey.ravel(), (20_000, 1)).astype(float)
    fit = GaussianMixture(classes, n_init=3, tol=1e-4, max_iter=500, random_state=0).fit(pixels)
    return np.column_stack([fit.weights_, fit.means_.ravel(), fit.covariances_.ravel() ** 0.5])


def by_de(grey: np.ndarray, classes: int, seed: int = 0) -> np.ndarray:
    return np.array(segment(grey, classes, criterion="gaussian", seed=seed).curves)


def mixture() -> None:
    segment([1, 2], 2, criterion="gaussian", max_evals=300)  # loads the kernels
    rows = []
    for name, classes in product(("cameraman256", "peppers512_floor"), (3, 4)):
        grey = classic(name)
        shares = np.bincount(grey.ravel(), minlength=256) / grey.size
        cells = []
        for runs in (
            [partial(by_de, grey, classes, seed) for seed in range(5)],
            [partial(by_least_squares, grey, classes)],
            [partial(by_em, grey, classes)],
        ):
            fits, times = zip(*map(timed, runs), strict=True)
            error = max(np.abs(density(fit) - shares).sum() for fit in fits)
            cells.append(f"{error:.4f} in {max(times):.2f} s")
        rows.append((name, classes, *cells))
    columns = "Image", "Classes", "desuite, worst of 5", "Least squares", "EM"
    table("Error of the Gaussian fit", columns, rows)

    rows, rng = [], np.random.default_rng(0)
    for name, truth in KNOWN_MIXTURES.items():
        pixels = np.concatenate(
            [rng.normal(mean, sigma, int(w * 512**2)) for w, mean, sigma in truth]
        )
        grey = np.rint(pixels).clip(0, 255).astype(np.uint8)
        fits = [method(grey, len(truth)) for method in (by_de, by_least_squares, by_em)]
        misses = [np.abs(fit[fit[:, 1].argsort()] - truth)[:, 1:].max() for fit in fits]
        rows.append((name, *(f"{miss:.2f}" for miss in misses)))
    columns = "Mixture", "desuite", "Least squares", "EM"
    table("Known mixtures: the largest miss in a mean or deviation, in levels", columns, rows)


def speed() -> None:
    grey, rows = read_image("sample:camera").grey, []
    for classes, rounds in ((3, 200), (4, 10), (5, 1)):
        _, ours = timed(partial(threshold_multiotsu, grey, classes), 200)
        _, theirs = timed(partial(filters.threshold_multiotsu, grey, classes), rounds)
        rows.append((classes, f"{1e3 * ours:.2f}", f"{1e3 * theirs:.2f}", f"{theirs / ours:,.1f}"))
    table("Multi-Otsu on camera", ("Classes", "desuite, ms", "scikit-image, ms", "Ratio"), rows)

    rng, x = np.random.default_rng(0), np.arange(65536)
    peaks = 1 + rng.poisson(
        3000 * np.exp(-(((x - 9e3) / 2e3) ** 2)) + 500 * np.exp(-(((x - 4e4) / 7e3) ** 2))
    )
    histograms = {
        "noise": 1 + rng.poisson(16, len(x)),
        "two peaks": peaks,
        "two peaks, saturated": peaks + 10**7 * (x % 65535 == 0),
        "a spike every 257 levels": 1 + 10**5 * (x % 257 == 0),
        "spikes everywhere (log-normal counts)": np.ceil(rng.lognormal(0, 3, len(x))),
    }
    rows = [
        (
            name,
            *(
                f"{timed(partial(segment, hist=counts, classes=8, criterion=each))[1]:.2f}"
                for each in CRITERIA
            ),
        )
        for name, counts in histograms.items()
    ]
    table("All 65,536 levels, 8 classes, exact", ("Histogram", "Otsu, s", "Entropy, s"), rows)


def cases() -> None:
    def answer(function: Callable[..., Any], pixels: np.ndarray, classes: int) -> str:
        try:
            thresholds, seconds = timed(partial(function, pixels, classes))
        except ValueError as error:
            return f"error: {str(error)[:75]}"
        sizes = np.bincount(np.digitize(pixels[np.isfinite(pixels)], thresholds), minlength=classes)
        return f"{np.round(thresholds, 4).tolist()}, sizes {sizes.tolist()}, {seconds:.2f} s"

    inputs = [
        ("0, 1, 2, 3, 3, 3", np.uint8([0, 1, 2, 3, 3, 3]), 2),
        ("17, 18", np.uint8([17, 18]), 2),
        ("17, 18", np.uint8([17, 18]), 3),
        ("0, 0.0007, 0.1257", np.array([0, 0.0007, 0.1257]), 3),
        ("1, 2, NaN, 8, 9", np.array([1, 2, np.nan, 8, 9]), 2),
        ("16-bit, 81 to 1703", read_image(need("images/formats/micro16_narrow.tif")).grey, 3),
    ]
    rows = [
        (
            name,
            classes,
            *(
                answer(each, pixels, classes)
                for each in (threshold_multiotsu, filters.threshold_multiotsu)
            ),
        )
        for name, pixels, classes in inputs
    ]
    wide = read_image(need("images/formats/micro16_fullrange.tif")).grey
    rows.append(("16-bit, full range", 3, answer(threshold_multiotsu, wide, 3), "not run"))
    columns = "Pixels", "Classes", "desuite", "scikit-image"
    table("Small cases, with the classes that numpy.digitize makes", columns, rows)


# A process starts with its parent's peak memory, so a small one stands in between.
METER = """
import json, resource, subprocess, sys, time
resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
start = time.perf_counter()
done = subprocess.run(sys.argv[1:], capture_output=True, text=True)
seconds, used = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
cpu, peak = used.ru_utime + used.ru_stime, used.ru_maxrss * 1024
print(json.dumps([seconds, cpu, peak, done.returncode, done.stderr.strip()]))
"""
PEER = (
    "import numpy, skimage.data, skimage.filters, skimage.io; image = skimage.data.camera();"
    "labels = numpy.digitize(image, skimage.filters.threshold_multiotsu(image, 4));"
    "skimage.io.imsave('labels.png', labels.astype('u1'), check_contrast=False)"
)


class Metered(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak: int
    status: int
    message: str


def metered(arguments: list[str], folder: str) -> Metered:
    """Run a command as a fresh process, under a cap of 2 GB."""
    meter = [sys.executable, "-c", METER, *arguments]
    return Metered(*json.loads(subprocess.check_output(meter, cwd=folder)))


def write_inputs(folder: Path) -> None:
    micrograph = read_image(need("images/formats/micro16_fullrange.tif")).grey
    large = np.tile(micrograph, (22, 22))[:10_000, :10_000]
    tifffile.imwrite(folder / "100MP.tif", large)
    noise = np.random.default_rng(0).random((3200, 3200), dtype=np.float32)
    tifffile.imwrite(folder / "10MP-float.tif", large[:3200, :3200] + noise)
    (folder / "200-files").mkdir()
    Image.fromarray(read_image("sample:camera").grey).save(first := folder / "200-files/0.png")
    for number in range(1, 200):
        first.with_stem(str(number)).write_bytes(first.read_bytes())
    (folder / "cut.png").write_bytes(first.read_bytes()[:50_000])
    (folder / "text.png").write_text("not an image")
    tifffile.imwrite(folder / "900MP.tif", shape=(30_000, 30_000), dtype="u1")  # a sparse file


def command() -> None:
    program = [str(Path(sys.executable).with_name("imaging")), "segment"]
    runs = {"scikit-image script: camera, 4 classes, labels": ([sys.executable, "-c", PEER], 3)}
    for arguments, rounds in (
        ("sample:camera --classes 4 -o labels.png", 5),
        ("sample:camera --classes 4 -o labels.png --criterion entropy", 5),
        ("sample:camera --classes 4 -o labels.png --criterion gaussian", 2),
        ("sample:camera --classes 4 -o labels.png --method de", 2),
        ("sample:camera --classes 2 -o labels.png --smooth auto --background auto", 2),
        ("sample:camera --classes 4 --plot plot.png", 2),
        ("100MP.tif --classes 4 -o labels.tif", 1),
        ("100MP.tif --classes 4 -o out --means out --overlay out", 1),
        ("10MP-float.tif --classes 4 -o labels.tif", 1),
        ("200-files --classes 4 -o out --summary summary.csv", 1),
        ("cut.png", 1),
        ("text.png", 1),
        ("900MP.tif", 1),
    ):
        runs[f"`{arguments}`"] = program + arguments.split(), rounds
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        write_inputs(Path(folder))
        for name, (arguments, rounds) in runs.items():
            seconds, cpu, peak, status, message = min(
                metered(arguments, folder) for _ in range(rounds)
            )
            rows.append((name, seconds, cpu, f"{peak / 1e6:.0f}", status, message))
    columns = "imaging segment", "Seconds", "CPU seconds", "Peak MB", "Exit", "Message"
    table("Whole commands under a 2 GB cap (100MP.tif holds 200 MB)", columns, rows)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (optima, hits, mixture, speed, cases, command)}
    for name in sys.argv[1:] or parts:
        parts[name]()
