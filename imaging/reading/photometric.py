"""What the samples of a TIFF file mean: its colour model, palette and value calibration."""

import math
from contextlib import suppress
from typing import Any

import numpy as np
from tifffile import EXTRASAMPLE, PHOTOMETRIC, TiffPage

from ...core.errors import InputError
from ..model.stack import Pixels
from .imagej import calibrate_values
from .raster import LevelsName, Raster

_LEAST_SAMPLES: dict[int, int] = {
    PHOTOMETRIC.MINISBLACK: 1,
    PHOTOMETRIC.MINISWHITE: 1,
    PHOTOMETRIC.PALETTE: 1,
    PHOTOMETRIC.RGB: 1,  # Microscopes call any number of channels RGB.
    PHOTOMETRIC.YCBCR: 3,
    PHOTOMETRIC.SEPARATED: 4,
}
_JPEG = (6, 7, 33007, 34892)
"""The compressions whose decoder turns YCbCr into RGB."""
_ALPHA = ((EXTRASAMPLE.ASSOCALPHA,), (EXTRASAMPLE.UNASSALPHA,))


def interpret(
    raster: Raster,
    page: TiffPage,
    imagej: dict[str, Any] | None,
    is_measured: bool,
    levels: LevelsName,
) -> None:
    """Turn a raster of stored samples into one of levels.

    Args:
        raster: It is changed in place.
        page: The page that holds the tags.
        imagej: ImageJ's description, if there is one.
        is_measured: Whether the file is from ImageJ or OME, whose tables only colour the display.
        levels: What the user asked for.
    """
    model = page.photometric if "PhotometricInterpretation" in page.tags else PHOTOMETRIC.MINISBLACK
    if raster.channels < _LEAST_SAMPLES.get(model, math.inf):
        raise InputError(f"its colour model {getattr(model, 'name', model)} is not read")
    stored, given = raster.read, imagej or {}
    if page.extrasamples[-1:] in _ALPHA and raster.channels > 1:
        raster.channels = alpha = raster.channels - 1
        raster.opaque = lambda index: stored(index, alpha) != 0
    is_rgb = model == PHOTOMETRIC.RGB or (model == PHOTOMETRIC.YCBCR and page.compression in _JPEG)
    # ImageJ saves some composites of three 16-bit channels as one RGB page.
    is_composite = given.get("channels") == raster.channels and page.bitspersample > 8
    is_composite |= given.get("mode") == "composite" and given.get("channels") == raster.channels
    raster.is_colour &= is_rgb and raster.channels >= 3 and not is_composite
    if is_rgb and raster.channels >= 3 and not any(raster.names):
        raster.names = ("red", "green", "blue")

    if model == PHOTOMETRIC.SEPARATED:
        _without_inks(raster, page)
    elif model == PHOTOMETRIC.YCBCR and not is_rgb:
        raster.channels, raster.meaning = 1, "the luma of YCbCr"
    elif levels != "stored":
        is_display = is_measured and levels == "auto"
        if model == PHOTOMETRIC.MINISWHITE:
            _white_as_zero(raster, page, is_display=imagej is not None and levels == "auto")
        elif model == PHOTOMETRIC.PALETTE:
            _by_palette(raster, page, levels, is_display and not given.get("8bitcolor"))
        if levels == "auto":
            table = page.colormap
            is_inverted = model == 0 or (table is not None and table[0, 0] > table[0, -1])
            calibrate_values(raster, given, np.dtype(page.dtype), is_inverted)
    with suppress(ValueError):  # GDAL's tag is text, and most files lack it.
        if raster.meaning == "as stored":
            mark = float(str(page.tags.valueof("GDAL_NODATA")).replace(",", "."))
            raster.no_data = mark, mark


def _white_as_zero(raster: Raster, page: TiffPage, is_display: bool) -> None:
    if is_display:
        what = "ImageJ only displays this image inverted, so the stored levels were used"
        return raster.guess(what, "--levels shown", "inverts them")
    # Floats are negated, since a subtraction from 1 would round levels together.
    white = 0 if np.dtype(page.dtype).kind == "f" else _full_scale(page)
    raster.map_levels(lambda samples: white - samples, "inverted, so that higher is brighter")
    what = "The file stores white as 0, so its levels were inverted"
    return raster.guess(what, "--levels stored", "leaves them as they are")


def _by_palette(raster: Raster, page: TiffPage, levels: LevelsName, is_display: bool) -> None:
    if page.colormap is None:
        raise InputError("its palette is missing; the file is damaged or cut short")
    stored = raster.read
    palette = (page.colormap >> (8 if page.colormap.max() > 255 else 0)).astype(np.uint8)
    if levels == "auto" and not is_display:
        highest = max(int(stored(index, 0).max()) for index in range(math.prod(raster.shape[:-2])))
        is_display = _is_ramp(palette[:, : highest + 1])
    if is_display:
        what = "The palette is only for display, so the stored levels were used"
        return raster.guess(what, "--levels shown", "takes its colours")
    raster.read = lambda index, channel: palette[channel].take(stored(index, 0))
    raster.channels, raster.is_colour, raster.names = 3, True, ()
    raster.meaning = "the colours of the palette (--levels stored takes the positions in it)"
    return None


def _is_ramp(palette: Pixels) -> bool:
    """Whether a palette is greys that never darken."""
    return bool((palette == palette[0]).all() and (palette[0, 1:] >= palette[0, :-1]).all())


def _full_scale(page: TiffPage) -> int:
    """Return the sample for full ink, or for black where white is 0."""
    kind = np.dtype(page.dtype).kind
    return {"f": 1, "i": -1}.get(kind, (1 << page.bitspersample) - 1)


def _without_inks(raster: Raster, page: TiffPage) -> None:
    """Let the raster give CMYK as RGB, with no colour profile."""
    stored, full = raster.read, np.float32(_full_scale(page))

    def read(index: int, channel: int) -> Pixels:
        ink = stored(index, channel)
        light = (full - ink) * (1 - stored(index, 3) / full)
        return (light if ink.dtype.kind == "f" else np.rint(light)).astype(ink.dtype)

    raster.read, raster.channels, raster.is_colour = read, 3, True
    raster.meaning = "CMYK as RGB, without a colour profile"
