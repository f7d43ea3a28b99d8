"""Decoding TIFF, with its stacks, channels and calibration."""

import logging
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from tifffile import EXTRASAMPLE, PHOTOMETRIC, TiffFile, TiffPage, TiffPageSeries

from ...core.errors import InputError
from ..model.counting import Pixels
from .raster import Calibration, Raster, check_size

_COLOURS: dict[int, int] = {
    PHOTOMETRIC.MINISBLACK: 1,
    PHOTOMETRIC.MINISWHITE: 1,
    PHOTOMETRIC.PALETTE: 1,
    PHOTOMETRIC.RGB: 3,
    PHOTOMETRIC.YCBCR: 3,
    PHOTOMETRIC.SEPARATED: 4,
}
_JPEG = (6, 7, 33007, 34892)
"""The compressions whose decoder turns YCbCr into RGB."""


def decode_tiff(path: Path) -> Raster:
    with _refusing_damage():
        with TiffFile(path) as tiff:
            if not (tiff.is_ome and _is_part_of_set(tiff)):
                return _decode(tiff)
        with TiffFile(path, is_ome=False) as tiff:
            raster = _decode(tiff)
    raster.notes.append("The file is one of an OME set; its own pages were read, as a stack.")
    return raster


def _is_part_of_set(tiff: TiffFile) -> bool:
    return any(page is None or page.parent is not tiff for each in tiff.series for page in each)


def _decode(tiff: TiffFile) -> Raster:
    if not tiff.series:
        raise ValueError("no image in it")
    main = max(tiff.series, key=lambda each: each.size)
    alike = [each for each in tiff.series if _kind(each) == _kind(main)]
    samples, axes = _read(alike, tiff.filehandle.size)
    raster = _interpret(samples, main.keyframe, tiff.is_imagej)
    raster.orientation = main.keyframe.tags.valueof("Orientation", 1)
    raster.calibration = _calibration(tiff, main.keyframe, axes)
    if others := len(tiff.series) - len(alike):
        raster.notes.append(f"Only the largest image was read; the file holds {others} more.")
    return raster


def _kind(series: TiffPageSeries) -> tuple[Any, ...]:
    return series.shape, series.axes, series.dtype, series.keyframe.photometric


def _read(alike: list[TiffPageSeries], file_size: int) -> tuple[Pixels, str]:
    """The samples with their channels last, and the names of the other axes."""
    axes, shape, page = alike[0].axes, alike[0].shape, alike[0].keyframe
    if len(alike) > 1:
        axes, shape = "Q" + axes, (len(alike), *shape)
    channel = axes.find("S") if "S" in axes else axes.find("C")
    extent = [length for axis, length in enumerate(shape) if axis != channel]
    check_size(extent, shape[channel] if channel >= 0 else 1)
    if page.dtype is None or page.dtype.kind not in "buif":
        raise InputError("its samples are not real numbers")
    for part in (part for series in alike for part in series):
        if part is None or max(np.add(part.dataoffsets, part.databytecounts)) > file_size:
            raise ValueError("pixels lie past the end of the file")

    samples = np.stack([each.asarray() for each in alike]) if len(alike) > 1 else alike[0].asarray()
    samples = samples.reshape(shape).astype(
        np.uint8 if samples.dtype == bool else samples.dtype, copy=False
    )
    if channel < 0:
        samples = samples[..., None]
    else:
        samples, axes = np.moveaxis(samples, channel, -1), axes[:channel] + axes[channel + 1 :]
    return samples, axes


def _interpret(samples: Pixels, page: TiffPage, from_imagej: bool) -> Raster:
    """What the samples mean."""
    photometric = page.photometric if "PhotometricInterpretation" in page.tags else None
    colours = 1 if photometric is None else _COLOURS.get(photometric, 0)
    if not 0 < colours <= samples.shape[-1]:
        raise InputError(
            f"its colour model {getattr(photometric, 'name', photometric)} is not read"
        )
    raster = Raster(samples, "channels")
    if page.extrasamples[-1:] in ((EXTRASAMPLE.ASSOCALPHA,), (EXTRASAMPLE.UNASSALPHA,)):
        samples, raster.alpha = samples[..., :-1], samples[..., -1]

    if photometric == PHOTOMETRIC.MINISWHITE:
        samples = _inverted(samples, page)
        raster.notes.append("The file stores white as 0; its levels were inverted.")
    elif photometric == PHOTOMETRIC.PALETTE:
        if page.colormap is None:
            raise InputError("its palette is missing; the file is damaged or cut short")
        palette = (page.colormap >> (8 if page.colormap.max() > 255 else 0)).T.astype(np.uint8)
        if from_imagej or _is_ramp(palette[: int(samples.max()) + 1]):
            raster.notes.append("The palette is only for display; the stored levels were used.")
        else:
            samples, colours = palette[samples[..., 0]], 3
    elif photometric == PHOTOMETRIC.SEPARATED:
        samples, colours = _without_inks(samples, page), 3
    elif photometric == PHOTOMETRIC.YCBCR and page.compression not in _JPEG:
        samples, colours = samples[..., :1], 1  # Y is the luma

    raster.samples = samples
    if colours == 3:
        raster.model = "rgb"
    elif samples.shape[-1] == 1:
        raster.model = "grey"
    return raster


def _is_ramp(palette: Pixels) -> bool:
    """Whether a palette is greys that never darken."""
    return bool((palette == palette[:, :1]).all() and (palette[1:] >= palette[:-1]).all())


def _full_scale(page: TiffPage) -> int:
    """The sample for full ink, or for black where white is 0."""
    kind = np.dtype(page.dtype).kind
    return {"f": 1, "i": -1}.get(kind, (1 << page.bitspersample) - 1)


def _inverted(samples: Pixels, page: TiffPage) -> Pixels:
    """In place. Floats are negated, since a subtraction from 1 would round levels together."""
    if samples.dtype.kind == "f":
        return np.subtract(0, samples, out=samples)
    return np.subtract(_full_scale(page), samples, out=samples)


def _without_inks(samples: Pixels, page: TiffPage) -> Pixels:
    """CMYK as RGB, with no colour profile."""
    full = np.float32(_full_scale(page))
    rgb = (full - samples[..., :3]) * (1 - samples[..., 3:4] / full)
    return (rgb if samples.dtype.kind == "f" else np.rint(rgb)).astype(samples.dtype)


def _calibration(tiff: TiffFile, page: TiffPage, axes: str) -> Calibration:
    across, down = page.tags.valueof("XResolution"), page.tags.valueof("YResolution")
    is_sound = all(np.shape(each) == (2,) and min(each) > 0 for each in (across, down))
    resolution = (across, down) if is_sound else None
    unit = int(page.resolutionunit) if page.resolutionunit in range(1, 6) else 1
    axes = re.sub("^[IQ]YX$", "ZYX", axes)  # a stack of unnamed pages
    if tiff.is_imagej and re.fullmatch("T?Z?C?YX", axes):
        given = tiff.imagej_metadata or {}
        steps = {key: given[key] for key in ("unit", "spacing", "finterval") if key in given}
        return Calibration(resolution, unit, "imagej", steps | {"axes": axes})
    if tiff.is_ome and re.fullmatch("[TZC]*YX", axes):
        pixels = ElementTree.fromstring(tiff.ome_metadata or "").find(".//{*}Pixels")
        given = {} if pixels is None else pixels.attrib
        steps = {key: given[key] for key in given if re.match("PhysicalSize|TimeIncrement", key)}
        return Calibration(resolution, unit, "ome", steps | {"axes": axes})
    return Calibration(resolution, unit)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    """Raise what tifffile only logs: it reads on past a broken page, with fewer pages or zeros."""
    errors: list[str] = []
    thread = threading.get_ident()

    def intercept(record: logging.LogRecord) -> bool:
        if record.thread != thread:
            return True
        private_tag = re.search(r"TiffTag (\d{5}) ", record.getMessage())
        if record.levelno >= logging.ERROR and not private_tag:
            errors.append(re.sub(r"^<.*?> ", "", record.getMessage()))
        return False

    logger = logging.getLogger("tifffile")
    logger.addFilter(intercept)
    try:
        yield
    finally:
        logger.removeFilter(intercept)
    if errors:
        raise ValueError(errors[0])
