"""From a raster's channels to pages of grey levels, upright and at full precision."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core.errors import InputError
from ..model.counting import BLOCK
from ..model.stack import Page, Pixels
from .raster import Raster

TRANSPOSED = (5, 6, 7, 8)
"""The orientations whose rows are stored as columns."""

_RGB = ("red", "green", "blue")
_LUMA = np.array([19595, 38470, 7471]) / 65536
"""Rec. 601's 0.299, 0.587 and 0.114, as JPEG and Pillow round them: they add up to exactly 1."""


class Grey(NamedTuple):
    source: str
    """What the levels are: the file's grey, its luma, one channel, or all of them."""
    read: Callable[[int], Pixels]
    copies: int = 1
    """The number of pages that come from each page of the raster."""


def choose_grey(raster: Raster, channel: str | None) -> Grey:
    count, names = raster.channels, _RGB if raster.is_colour else raster.names
    positions = {name.lower(): position for position, name in enumerate(names) if name}
    positions |= {str(position + 1): position for position in range(count)}
    channel = None if channel is None else channel.lower()
    if count == 1 and channel in (None, "all", "luma", *_RGB, *positions):
        return Grey("grey", lambda index: raster.read(index, 0))
    if (raster.is_colour and channel is None) or (count >= 3 and channel == "luma"):
        source = "luma (0.299 R + 0.587 G + 0.114 B)"
        return Grey(source, lambda index: _luma([raster.read(index, k) for k in range(3)]))
    if channel is None:
        named = f" ({', '.join(names)})" if names and all(names) else ""
        luma = ", luma" if tuple(names) == _RGB else ""
        raise InputError(
            f"has {count} channels{named}; choose with --channel 1 to {count}{luma}, or all"
        )
    if channel == "all":
        return Grey("all channels", lambda index: raster.read(*divmod(index, count)), count)
    if channel not in positions:
        raise InputError(f"has no channel {channel!r}; choose from {', '.join(sorted(positions))}")
    return Grey(f"channel {channel}", lambda index: raster.read(index, positions[channel]))


def grey_page(raster: Raster, grey: Grey, index: int, ignore_alpha: bool) -> Page:
    page = Page(grey.read(index))
    if raster.opaque and not ignore_alpha:
        page = page.within(raster.opaque(index // grey.copies))
    if raster.no_data and not ignore_alpha:
        low, high = raster.no_data  # Python's floats are rounded to the levels' type, as they were.
        with np.errstate(over="ignore"):
            page = page.within(~((low <= page.levels) & (page.levels <= high)))
    is_whole = page.mask is None or page.mask.all()
    mask = None if is_whole or page.mask is None else _upright(page.mask, raster.orientation)
    return Page(_upright(page.levels, raster.orientation), mask)


def _luma(rgb: list[Pixels]) -> Pixels:
    """Return the luma in the type of the channels. Integers are rounded to the nearest."""
    luma = np.empty(rgb[0].shape, dtype=rgb[0].dtype)
    step = BLOCK // len(luma[0]) + 1
    for top in range(0, len(luma), step):
        with np.errstate(invalid="ignore"):  # Opposite infinities make a NaN, which is left out.
            exact = sum(rgb[k][top : top + step] * _LUMA[k] for k in range(3))
        luma[top : top + step] = exact if luma.dtype.kind == "f" else np.floor(exact + 0.5)
    return luma


def _upright(pixels: Pixels, orientation: int) -> Pixels:
    if orientation in TRANSPOSED:
        pixels = pixels.T
    if orientation in (2, 3, 6, 7):
        pixels = pixels[:, ::-1]
    if orientation in (3, 4, 7, 8):
        pixels = pixels[::-1]
    return np.ascontiguousarray(pixels)
