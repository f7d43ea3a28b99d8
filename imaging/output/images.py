"""Writing output images, a strip at a time."""

import re
import warnings
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image

from ...core.errors import InputError
from ...core.files import StrPath, replacing
from ..model.pixel_size import PixelSize
from ..model.stack import LEFT_OUT, HasStack, Outcome, Pixels, Stack, as_stack
from ..reading.calibration import Calibration
from ..reading.folders import NIFTI_SUFFIXES, TIFF_SUFFIXES, has_suffix
from ..reading.imagej import escaped
from ..result import Segmentation
from .painting import Painter, class_colours, paint_labels

OUTPUT_SUFFIXES = (".png", *TIFF_SUFFIXES, *NIFTI_SUFFIXES)
STRIP = 1 << 17
"""So many pixels are painted at once."""
CLASSIC_TIFF = 2**32 - 2**25
"""Pixels of more bytes might not fit a classic TIFF file, even compressed."""
COLOUR_MAP = 320
"""The number of TIFF's tag for a palette."""


@dataclass(frozen=True)
class Canvas:
    """All that the output images of one input are painted from."""

    image: Stack
    labels: Stack
    results: Sequence[Segmentation | None]
    """One for each page, or one for them all."""
    calibration: Calibration

    @property
    def rows(self) -> int:
        """The number of rows in a strip."""
        return STRIP // self.image.shape[-1] + 1

    def strips(self, paint: Painter, then: Callable[[Pixels], Outcome]) -> Iterator[Outcome]:
        """Yield `then` of each painted strip."""

        def of_page(index: int) -> list[Outcome]:
            labels, result = self.labels.page(index).levels, self.results[index % len(self.results)]
            grey = labels if paint is paint_labels else self.image.page(index).levels
            cuts = (slice(top, top + self.rows) for top in range(0, len(labels), self.rows))
            return [then(paint(grey[rows], labels[rows], result)) for rows in cuts]

        return chain.from_iterable(self.image.map(of_page))


def write_labels(
    path: StrPath, result: Segmentation, image: ArrayLike | HasStack, mask: ArrayLike | None = None
) -> None:
    """Write an image's labels a page at a time, with the geometry of the file that it came from.

    Args:
        path: A name that ends in .png, .tif, .nii or .nii.gz. A stack cannot be a PNG.
        result: What `segment` gave.
        image: The image, as `segment` takes it.
        mask: Its mask, as `segment` takes it.

    Raises:
        InputError: The file cannot be written, or its format cannot hold the labels.
    """
    stack = as_stack(image, mask)
    calibration = getattr(image, "calibration", Calibration())
    if result.pixel_size not in (PixelSize(), calibration.pixel):
        calibration = Calibration.of_pixel(result.pixel_size, "TZYX"[-len(stack.shape) :])
    check_format(Path(path), stack, paint_labels)
    canvas = Canvas(stack, result._label_stack(stack), [result], calibration)
    write_image(Path(path), canvas, paint_labels)


def check_format(path: Path, image: Stack, paint: Painter) -> None:
    """Refuse a format that could not hold the output."""
    trial = _trial(image, paint)
    if not has_suffix(path, OUTPUT_SUFFIXES):
        raise InputError(f"{path}: the name must end in one of {', '.join(OUTPUT_SUFFIXES)}")
    if has_suffix(path, NIFTI_SUFFIXES) and (trial.ndim > 2 or trial.dtype == np.float16):
        raise InputError(f"{path}: NIfTI cannot hold this image; name a .tif file")
    if has_suffix(path, (".png",)):
        if len(image.shape) > 2:
            raise InputError(f"{path}: a PNG cannot hold a stack; name a .tif file")
        if trial.dtype not in (np.uint8, np.uint16):
            raise InputError(f"{path}: a PNG cannot hold {trial.dtype} levels; name a .tif file")


def write_image(path: Path, canvas: Canvas, paint: Painter) -> None:
    """Write PNG, TIFF or NIfTI, by the suffix."""
    trial, calibration = _trial(canvas.image, paint), canvas.calibration
    with replacing(path) as scratch:
        if has_suffix(path, TIFF_SUFFIXES):
            _write_tiff(scratch, canvas, paint)
        elif has_suffix(path, NIFTI_SUFFIXES):
            from .nifti import write_nifti

            strips = canvas.strips(paint, np.ndarray.tobytes)
            write_nifti(
                scratch, strips, canvas.image, trial.dtype, calibration, paint is paint_labels
            )
        else:
            whole = np.concatenate(list(canvas.strips(paint, np.asarray)))
            Image.fromarray(whole).save(scratch, compress_level=3, dpi=_dpi(calibration))


def _trial(image: Stack, paint: Painter) -> Pixels:
    """Paint one pixel, which shows the output's type and channels."""
    return paint(np.zeros((1, 1), image.dtype), np.full((1, 1), LEFT_OUT, np.uint8), None)


def _write_tiff(path: Path, canvas: Canvas, paint: Painter) -> None:
    import tifffile

    trial, calibration = _trial(canvas.image, paint), canvas.calibration
    is_big = canvas.image.size * trial.nbytes > CLASSIC_TIFF
    with warnings.catch_warnings(action="ignore") if is_big else nullcontext():
        tifffile.imwrite(
            path,
            canvas.strips(paint, lambda strip: zlib.compress(strip.tobytes(), 1)),
            shape=canvas.image.shape + trial.shape[2:],
            dtype=trial.dtype,
            photometric="rgb" if trial.ndim == 3 else "minisblack",
            compression="zlib",
            rowsperstrip=canvas.rows,
            resolution=calibration.resolution,
            resolutionunit=calibration.unit if calibration.resolution else None,
            extratags=[_display_table(canvas.results)] if paint is paint_labels else [],
            bigtiff=is_big,
            **_description(calibration, trial),
        )


def _description(calibration: Calibration, trial: Pixels) -> dict[str, Any]:
    """Return the arguments with which tifffile writes the calibration in its own dialect."""
    axes = re.sub("^Q(?=ZC?YX)", "T", re.sub("[QI](?=C?YX)", "Z", calibration.axes))
    given, samples = calibration.metadata, "S" * (trial.ndim == 3)
    fits_imagej = trial.dtype.char in "BHhf" and re.fullmatch("T?Z?C?YX", axes)
    if calibration.dialect == "imagej" and fits_imagej:
        metadata = {key: escaped(value) for key, value in given.items()}
        return {"imagej": True, "metadata": metadata | {"axes": axes + samples}}
    fits_ome = trial.dtype.char in "bBhHiIfd" and re.fullmatch("[TZC]*YX", axes)
    if calibration.dialect == "ome" and fits_ome and len(set(axes)) == len(axes):
        return {"ome": True, "metadata": given | {"axes": axes + samples}}
    return {"ome": False}


def _display_table(results: Sequence[Segmentation | None]) -> tuple[Any, ...]:
    """Return the tag from which ImageJ colours the classes.

    The file stays a grey one, so that other programs go on reading the labels and not colours.
    """
    count = max(len(result.classes) for result in results if result)
    table = np.zeros((3, LEFT_OUT + 1), dtype=np.uint16)
    table[:, :count] = class_colours(count).T
    return COLOUR_MAP, "H", table.size, (257 * table).ravel().tolist(), False


def _dpi(calibration: Calibration) -> tuple[float, ...] | None:
    units_an_inch = {2: 1, 3: 2.54, 4: 25.4, 5: 25_400}.get(calibration.unit)
    if calibration.resolution is None or units_an_inch is None:
        return None
    dpi = tuple(units_an_inch * each for each in calibration.pixels_a_unit)
    return dpi if max(dpi) < 1e8 else None  # PNG counts pixels a metre in 32 bits.
