"""Decoding TIFF, with its stacks, channels and calibration."""

import logging
import math
import re
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import numpy as np
from tifffile import TiffFile, TiffPageSeries

from ...core.errors import InputError
from ..model import stack
from ..model.pixel_size import PixelSize
from ..model.stack import Pixels, remembering
from . import imagej
from .calibration import Calibration
from .photometric import interpret
from .raster import Raster, ReadOptions, check_size
from .series import Series, list_series, main_series, ome_calibration


def series_numbers(path: Path) -> list[int]:
    """Return the numbers of the images in a file that are each to be segmented."""
    with _refusing_damage(), TiffFile(path) as tiff:
        if not (tiff.is_ome or tiff.is_mmstack):
            return [1]
        return [each.number for each in main_series(list_series(tiff, path))]


def decode_tiff(path: Path, options: ReadOptions) -> Raster:
    with ExitStack() as closing:
        with _refusing_damage():
            tiff = closing.enter_context(TiffFile(path))
            found = list_series(tiff, path)
            series = _chosen(found, options.series)
            raster, streams = _raster(tiff, series)
            stored = raster.read
            given = tiff.imagej_metadata
            is_measured = given is not None or series.ome is not None
            interpret(raster, series.parts[0].keyframe, given, is_measured, options.levels)
            raster.calibration = _calibration(tiff, series, raster.calibration.axes)
        if streams:
            weakref.finalize(stored, closing.pop_all().close)
    raster.remarks += series.remarks
    if len(found) > 1:
        raster.series = series.number
    main = main_series(found) if series.ome is not None else [series]
    if (others := len(found) - len(main)) and (options.series is None or main[1:]):
        what = f"Only the largest was read, and the file holds {others} more, such as previews"
        raster.guess(what, "--series", "chooses one by its number")
    return raster


def _chosen(found: list[Series], number: int | None) -> Series:
    if number is not None and number > len(found):
        raise InputError(f"has no series {number}; it holds {len(found)}")
    if number is not None:
        return found[number - 1]
    if found[0].ome is None:
        return max(found, key=lambda each: each.size)
    if len(main := main_series(found)) > 1:
        numbers = ", ".join(str(each.number) for each in main[:20])
        raise InputError(f"holds {len(main)} separate images; choose with --series ({numbers})")
    return main[0]


def _raster(tiff: TiffFile, series: Series) -> tuple[Raster, bool]:
    """Return the samples as they are stored, and whether they are still to come from the file."""
    first = series.parts[0]
    axes, shape, page = first.axes, first.shape, first.keyframe
    if len(shape) < 2:
        axes, shape = "YX", (1, *shape)
    if len(series.parts) > 1:
        axes, shape = "Q" + axes, (len(series.parts), *shape)
    if page.dtype is None or page.dtype.kind not in "buif":
        raise InputError("its samples are not real numbers")
    across = axes.find("S") if "S" in axes else axes.find("C")
    others = [axis for axis in range(len(shape)) if axis != across]
    extent, channels = tuple(shape[axis] for axis in others), shape[across] if across >= 0 else 1

    # The file is read in chunks that span its axes from `split` on: its pages, or all of it.
    split = 0
    if math.prod(shape) * page.dtype.itemsize > stack.MEMORY and len(others) > 2:
        split = next((k for k in range(others[-2] + 1) if math.prod(shape[k:]) == page.size), 0)
    check_size(extent, channels, held=sum(axis >= split for axis in others))
    _check_complete(series, tiff.filehandle.size)
    if split:
        chunk = remembering(_page_reader(tiff, series), 2 * channels)
    else:
        parts = [part.asarray() for part in series.parts]
        chunk = [np.stack(parts) if len(parts) > 1 else parts[0]].__getitem__

    def read(index: int, channel: int) -> Pixels:
        at: list[int | slice] = [slice(None)] * len(shape)
        for axis in reversed(others[:-2]):
            index, at[axis] = divmod(index, shape[axis])
        if across >= 0:
            at[across] = channel
        number = int(np.ravel_multi_index(at[:split], shape[:split])) if split else 0  # pyright: ignore
        samples = np.atleast_2d(chunk(number).reshape(shape[split:])[*at[split:]])
        return samples.astype(np.uint8) if samples.dtype == bool else samples

    raster = Raster(
        format=_format(tiff, series),
        shape=extent if len(extent) > 1 else (1, *extent),
        read=read,
        channels=channels,
        is_colour="S" in axes,  # This holds until the colour model has been looked at.
        names=series.names if len(series.names) == channels else (),
        orientation=page.tags.valueof("Orientation", 1),
        calibration=Calibration(axes="".join(axes[axis] for axis in others[:-2]) + "YX"),
    )
    return raster, bool(split)


def _format(tiff: TiffFile, series: Series) -> str:
    kinds = {"Micro-Manager TIFF": tiff.is_micromanager, "OME-TIFF": series.ome is not None}
    kinds |= {"ImageJ TIFF": tiff.is_imagej, "Zeiss LSM": tiff.is_lsm, "MetaMorph STK": tiff.is_stk}
    return next((name for name, is_so in kinds.items() if is_so), "TIFF")


def _check_complete(series: Series, file_size: int) -> None:
    for part in series.parts:
        # A run of pages without gaps is read in one piece, and may have only one page's tags.
        if part.is_truncated and part.dataoffset is not None:
            ends = [part.dataoffset + part.nbytes]
        else:
            ends = [
                math.inf if page is None else max(np.add(page.dataoffsets, page.databytecounts))
                for page in part
            ]
        if max(ends) > file_size:
            raise ValueError("pixels lie past the end of the file")


def _page_reader(tiff: TiffFile, series: Series) -> Callable[[int], Pixels]:
    file, key = tiff.filehandle, series.parts[0].keyframe
    file.set_lock(True)
    count = series.parts[0].size // key.size

    def reader(part: TiffPageSeries) -> Callable[[int], Pixels]:
        if (start := part.dataoffset) is None:
            pages = [page for page in part if page is not None]
            return lambda index: pages[index].asarray(maxworkers=1)

        def read(index: int) -> Pixels:
            with file.lock:
                kind = tiff.byteorder + part.dtype.char
                return file.read_array(kind, key.size, start + index * key.nbytes)

        return read

    readers = [reader(part) for part in series.parts]
    return lambda index: readers[index // count](index % count)


def _calibration(tiff: TiffFile, series: Series, axes: str) -> Calibration:
    page = series.parts[0].keyframe
    across, down = page.tags.valueof("XResolution"), page.tags.valueof("YResolution")
    is_sound = all(np.shape(each) == (2,) and min(each) > 0 for each in (across, down))
    unit = int(page.resolutionunit) if page.resolutionunit in range(1, 6) else 1
    axes = re.sub("[IQ](?=YX)", "Z", axes) if len(axes) == 3 else axes  # The pages have no name.
    plain = Calibration.of_resolution((across, down) if is_sound else None, unit, axes)
    if series.ome is not None:
        described = ome_calibration(series.ome, plain)
        if "PhysicalSizeX" in series.ome or not tiff.is_imagej:
            return described
    if tiff.is_imagej:
        return imagej.calibration_of(tiff.imagej_metadata or {}, plain)
    with suppress(ValueError, LookupError):  # A size that is senseless or incomplete is not used.
        if lsm := tiff.lsm_metadata:
            x, y, z = (1e6 * lsm.get(f"VoxelSize{axis}", 0) for axis in "XYZ")
            return Calibration.of_pixel(PixelSize(x, y, z or None, "µm"), axes)
        if (stk := tiff.stk_metadata) and stk.get("SpatialCalibration"):
            sides = stk.get("XCalibration", 0), stk.get("YCalibration", 0)
            step = abs(float(stk.get("ZDistance", [0])[0])) or None
            return Calibration.of_pixel(PixelSize(*sides, step, stk["CalibrationUnits"]), axes)
    return plain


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
