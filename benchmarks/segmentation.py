"""Segmentations beside scikit-image: python benchmarks/segmentation.py [PART...]

The parts are family, porosity, tuning and volume. All images are generated (see scenes.py). The
rules behind "auto" were developed on other seeds than those used here. SIDE sets
the side of the streamed volume, which is 1000 by default and needs 2.2 GB of temporary files.
"""

import os
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np
import tifffile
from printing import table
from scenes import RADII, Scene, dice, ellipses, rock, scene
from scipy import ndimage
from skimage import filters, morphology
from thresholds import metered

from desuite.imaging import segment, tune

FIRST_SEED = 100
KINDS = {
    "clean": (False, False),
    "noisy": (True, False),
    "shaded": (False, True),
    "noisy and shaded": (True, True),
}


def score(case: Scene, **options: object) -> float:
    labels = segment(case.image, 2, **options).labels(case.image)
    return dice(labels == case.objects, case.truth == case.objects)


def pipelines(case: Scene) -> Iterator[tuple[str, np.ndarray]]:
    """Pipelines of scikit-image. Unlike desuite, they are told whether the objects are dark."""
    image = case.image / 255 if case.objects else 1 - case.image / 255
    for sigma in (0.7, 1.1, 1.6, 2.3):
        smooth = filters.gaussian(image, sigma)
        evened = {"": smooth}
        for side in (31, 81, 181):
            box = morphology.footprint_rectangle((side, side), decomposition="separable")
            evened[f"top-hat {side}, "] = morphology.white_tophat(smooth, box)
        evened["less a mean of 121, "] = smooth - ndimage.uniform_filter(smooth, 121)
        for (how, levels), rule in product(evened.items(), ("otsu", "triangle")):
            found = levels > getattr(filters, f"threshold_{rule}")(levels)
            yield (name := f"Gaussian {sigma}, {how}{rule}"), found
            if rule == "otsu":
                found = morphology.remove_small_holes(found, max_size=80)
                yield f"{name}, clean-up", morphology.remove_small_objects(found, max_size=25)


def best_possible(case: Scene) -> float:
    """The Dice of the best Gaussian and the best threshold, both chosen by knowing the truth."""
    truth, best = (case.truth == case.objects).ravel(), 0.0
    for sigma in (0.7, 0.85, 1, 1.2, 1.5, 2):
        levels = ndimage.gaussian_filter(case.image * (1.0 if case.objects else -1.0), sigma)
        shared = truth[np.argsort(-levels, axis=None)].cumsum()
        best = max(best, (2 * shared / (np.arange(1, truth.size + 1) + truth.sum())).max())
    return best


def family() -> None:
    def rows() -> Iterator[tuple[object, ...]]:
        for (kind, faults), radius in product(KINDS.items(), RADII):
            draws = product(range(FIRST_SEED, FIRST_SEED + 3), (False, True))
            cases = [scene(seed, radius, is_dark, *faults) for seed, is_dark in draws]
            plain = np.array([score(case) for case in cases])
            auto = np.array([score(case, smooth="auto", background="auto") for case in cases])
            figures = [plain.mean(), auto.mean(), auto.min(), max((plain - auto).max(), 0)]
            limit = f"{np.mean([*map(best_possible, cases)]):.3f}" if kind == "noisy" else ""
            yield kind, radius, *(f"{each:.3f}" for each in figures), limit

    columns = "Images", "Radius", "Plain Otsu", "auto", "auto, worst", "Most lost", "Best Gaussian"
    table("Dice on three bright and three dark images a row", columns, rows())


def porosity() -> None:
    def rows() -> Iterator[tuple[object, ...]]:
        for grain, noise in product((2.5, 4), (0.25, 0.35, 0.45)):
            misses = []
            for seed in range(FIRST_SEED, FIRST_SEED + 4):
                image, truth, _ = rock(seed, grain, noise)
                smooth = filters.gaussian(image, 1)
                shares = [
                    segment(image, 3).classes[0].share,
                    (smooth <= filters.threshold_multiotsu(smooth, 3)[0]).mean(),
                    segment(image, 3, smooth="auto").classes[0].share,
                ]
                misses.append(100 * np.abs(np.subtract(shares, (truth == 0).mean())))
            yield grain, noise, *np.max(misses, axis=0).tolist()

    columns = "Grain", "Noise", "Plain Otsu", "scikit-image, Gaussian 1", "--smooth auto"
    table("The worst error in porosity of four volumes, in points", columns, rows())


def littered(seed: int) -> Scene:
    """Objects with holes, among debris of their own level that is not to be counted."""
    case = scene(seed, 20, False, False, True)
    rng = np.random.default_rng(seed)
    specks, depth = ellipses(rng, 2.2, 512, 0.02), ndimage.distance_transform_edt(case.truth)
    image = case.image + 45.0 * specks * np.where(case.truth, -1.0 * (depth > 5), 1)
    return case._replace(image=rng.normal(image, 8).clip(0, 255).astype(np.uint8))


def tuning() -> None:
    tasks = {
        "noisy, radius 10": lambda seed: scene(seed, 10, False, True, False),
        "noisy and shaded, radius 5": lambda seed: scene(seed, 5, False, True, True),
        "noisy and shaded, dark, radius 20": lambda seed: scene(seed, 20, True, True, True),
        "shaded, with holes and debris": littered,
    }

    def rows() -> Iterator[tuple[object, ...]]:
        for name, make in tasks.items():
            drawn, *unseen = (make(seed) for seed in range(2 * FIRST_SEED, 2 * FIRST_SEED + 5))
            start = np.array([time.perf_counter(), time.process_time()])
            recipe = tune(drawn.image, drawn.truth == drawn.objects, seed=1, workers=-1).recipe
            seconds, cpu = np.array([time.perf_counter(), time.process_time()]) - start
            peers: dict[str, float] = {}
            for case in unseen:
                for pipeline, found in pipelines(case):
                    gained = dice(found, case.truth == case.objects) / len(unseen)
                    peers[pipeline] = peers.get(pipeline, 0) + gained
            best = max(peers, key=peers.__getitem__)
            plain, ours = (np.mean([score(c, recipe=r) for c in unseen]) for r in (None, recipe))
            yield (
                name,
                f"{seconds:.1f}",
                f"{cpu:.1f}",
                *(f"{x:.4f}" for x in (plain, ours, peers[best])),
                best,
            )

    columns = "Task", "tune, s", "CPU s", "Plain Otsu", "Recipe", "Best of 60 pipelines", "Which"
    table("Tuned on one 512 x 512 image; mean Dice on four others", columns, rows())


def volume() -> None:
    side = int(os.environ.get("SIDE", 1000))
    image, truth, _ = rock(FIRST_SEED, 4, 0.35, side=100)
    mirrored = np.pad(np.arange(100), (0, side), mode="symmetric")[:side]
    with tempfile.TemporaryDirectory() as folder:
        pages = (image[at][np.ix_(mirrored, mirrored)] for at in mirrored)
        tifffile.imwrite(Path(folder, "scan.tif"), pages, shape=(side,) * 3, dtype=image.dtype)
        arguments = ["scan.tif", "--smooth", "0.7", "-o", "labels.tif"]
        run = metered(
            [str(Path(sys.executable).with_name("imaging")), "segment", *arguments], folder
        )
        assert run.status == 0, run.message
        with tifffile.TiffFile(Path(folder, "labels.tif")) as written:
            last = written.pages[side - 1].asarray()
    right = (last == truth[mirrored[-1]][np.ix_(mirrored, mirrored)]).mean()
    row = side, run.seconds, run.cpu_seconds, f"{run.peak / 1e6:.0f}", f"{right:.1%}"
    columns = "Side", "Seconds", "CPU seconds", "Peak MB", "Right in the last slice"
    table(f"imaging segment {' '.join(arguments)}", columns, [row])


if __name__ == "__main__":
    parts = {part.__name__: part for part in (family, porosity, tuning, volume)}
    for name in sys.argv[1:] or parts:
        parts[name]()
