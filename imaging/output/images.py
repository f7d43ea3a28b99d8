"""Writing output images, a strip at a time."""

import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from ...core.errors import InputError
from ...core.files import replacing
from ..model.counting import Pixels
from ..reading.image import GreyImage
from ..reading.raster import Calibration
from ..result import LEFT_OUT, Segmentation
from .painting import Painter

TIFF_SUFFIXES = (".tif", ".tiff")
OUTPUT_SUFFIXES = (".png", *TIFF_SUFFIXES)
STRIP = 1 << 17
"""Pixels painted at once."""


def check_format(path: Path, image: GreyImage, paint: Painter) -> None:
    """Refuse a PNG that could not hold the output."""
    if path.suffix.lower() in TIFF_SUFFIXES:
        return
    if image.grey.ndim > 2:
        raise InputError(f"{path}: a PNG cannot hold a stack; name a .tif file")
    if (kind := _trial(image, paint).dtype) not in (np.uint8, np.uint16):
        raise InputError(f"{path}: a PNG cannot hold {kind} levels; name a .tif file")


def write_image(
    path: Path, image: GreyImage, results: Sequence[Segmentation | None], paint: Painter
) -> None:
    """Write PNG or TIFF, by the suffix. `results` has one for each page, or one for them all."""
    trial = _trial(image, paint)
    rows = STRIP // image.grey.shape[-1] + 1
    strips = _strips(image, results, paint, rows)
    shape = image.grey.shape + trial.shape[2:]
    with replacing(path) as scratch:
        if path.suffix.lower() in TIFF_SUFFIXES:
            _write_tiff(scratch, strips, rows, shape, trial, image.calibration)
        else:
            whole = np.empty(shape, dtype=trial.dtype)
            for number, strip in enumerate(strips):
                whole[number * rows : (number + 1) * rows] = strip
            Image.fromarray(whole).save(scratch, compress_level=3, dpi=_dpi(image.calibration))


def _trial(image: GreyImage, paint: Painter) -> Pixels:
    """One painted pixel, which shows the output's type and channels."""
    return paint(np.zeros((1, 1), image.grey.dtype), np.full((1, 1), LEFT_OUT, np.uint8), None)


def _strips(
    image: GreyImage, results: Sequence[Segmentation | None], paint: Painter, rows: int
) -> Iterator[Pixels]:
    for number, (page, mask) in enumerate(image.pages()):
        result = results[number % len(results)]
        for top in range(0, len(page), rows):
            grey = page[top : top + rows]
            if result is None:
                labels = np.full(grey.shape, LEFT_OUT, dtype=np.uint8)
            else:
                labels = result.labels(grey, None if mask is None else mask[top : top + rows])
            yield paint(grey, labels, result)


def _write_tiff(
    path: Path,
    strips: Iterator[Pixels],
    rows: int,
    shape: tuple[int, ...],
    trial: Pixels,
    calibration: Calibration,
) -> None:
    import tifffile

    is_colour = trial.ndim == 3
    options: dict[str, Any] = {"ome": False}
    if calibration.dialect == "ome" or (calibration.dialect and trial.dtype.char in "BHhf"):
        axes = calibration.metadata["axes"] + "S" * is_colour
        options = {calibration.dialect: True, "metadata": calibration.metadata | {"axes": axes}}
    tifffile.imwrite(
        path,
        (zlib.compress(strip.tobytes(), 1) for strip in strips),
        shape=shape,
        dtype=trial.dtype,
        photometric="rgb" if is_colour else "minisblack",
        compression="zlib",
        rowsperstrip=rows,
        resolution=calibration.resolution,
        resolutionunit=calibration.unit if calibration.resolution else None,
        **options,
    )


def _dpi(calibration: Calibration) -> tuple[float, ...] | None:
    units_an_inch = {2: 1, 3: 2.54, 4: 25.4, 5: 25_400}.get(calibration.unit)
    if calibration.resolution is None or units_an_inch is None:
        return None
    ratios = (
        each[0] / each[1] if isinstance(each, tuple) else each for each in calibration.resolution
    )
    dpi = tuple(units_an_inch * ratio for ratio in ratios)
    return dpi if max(dpi) < 1e8 else None  # PNG counts pixels a metre in 32 bits
