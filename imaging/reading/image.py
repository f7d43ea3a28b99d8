"""From a file to grey levels, upright and at full precision."""

import warnings
from dataclasses import dataclass, field, replace
from importlib.resources import files
from pathlib import Path

import numpy as np

from ...core.arrays import Mask
from ...core.errors import InputError, unknown
from ...core.files import StrPath
from ...datasets.samples import sample_name
from ..model.counting import BLOCK, Pixels
from .pictures import DECODERS, decode_picture
from .raster import Calibration, Raster

SUFFIXES = (".png", ".jpg", ".jpeg", ".bmp", ".tif", ".tiff")
SAMPLES = ("astronaut", "brick", "camera", "cell", "coffee", "coins", "ihc", "moon", "page", "text")
"""Pictures that scikit-image installs with itself."""

_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_TRANSPOSED = (5, 6, 7, 8)
"""The orientations whose rows are stored as columns."""
_RGB = ("red", "green", "blue")
_LUMA = np.array([19595, 38470, 7471]) / 65536
"""Rec. 601's 0.299, 0.587 and 0.114, as JPEG and Pillow round them: they add up to exactly 1."""


@dataclass(frozen=True, eq=False)
class GreyImage:
    grey: Pixels
    """The axes of a stack, if any; then rows and columns."""
    mask: Mask | None = None
    """False where the image is wholly transparent."""
    source: str = "grey"
    """What the levels are: the file's grey, its luma, or one channel."""
    notes: tuple[str, ...] = ()
    calibration: Calibration = field(default_factory=Calibration, repr=False)

    def pages(self) -> list[tuple[Pixels, Mask | None]]:
        """The levels and the mask of each page."""
        mask, places = self.mask, np.ndindex(self.grey.shape[:-2])
        return [(self.grey[at], None if mask is None else mask[at]) for at in places]


def image_path(source: StrPath) -> Path:
    """The file of "sample:NAME", or else the path itself."""
    if (name := sample_name(source)) is None:
        return Path(source)
    if name not in SAMPLES:
        raise unknown("sample", name, SAMPLES)
    return Path(str(files("skimage") / "data" / f"{name}.png"))


def read_image(
    source: StrPath, channel: int | str | None = None, *, ignore_alpha: bool = False
) -> GreyImage:
    """Read PNG, JPEG, BMP or TIFF, or "sample:NAME".

    Colour becomes its luma, unless `channel` is "red", "green", "blue" or a position from 1.
    With "all", the channels become the pages of a stack.
    """
    path = image_path(source)
    try:
        raster = _decode(path)
        grey, meaning = _grey(raster, None if channel is None else str(channel).lower())
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    calibration, alpha, mask = raster.calibration, raster.alpha, None
    if grey.ndim == raster.samples.ndim:  # the channels became an axis of the stack
        calibration = calibration.with_channel_axis()
        alpha = None if alpha is None else np.broadcast_to(alpha[..., None, :, :], grey.shape)
    if alpha is not None and not ignore_alpha and not alpha.all():
        mask = _upright(alpha != 0, raster.orientation)
        raster.notes.append("Wholly transparent pixels are left out; --ignore-alpha keeps them.")
    if raster.orientation in _TRANSPOSED and calibration.resolution:
        calibration = replace(calibration, resolution=calibration.resolution[::-1])
    grey = _upright(grey, raster.orientation)
    return GreyImage(grey, mask, meaning, tuple(raster.notes), calibration)


def _decode(path: Path) -> Raster:
    """By what the file holds, whatever its name."""
    try:
        if path.exists() and not path.is_file():
            raise InputError("is not a regular file")
        with path.open("rb") as file:
            magic = file.read(4)
    except OSError as error:
        raise InputError(error.strerror) from None
    decoder = next((each for start, each in DECODERS.items() if magic.startswith(start)), None)
    if decoder is None and magic not in _TIFF:
        raise InputError("is not a PNG, JPEG, BMP or TIFF image" if magic else "is empty")
    try:
        with warnings.catch_warnings(action="ignore"):  # of metadata that is not used
            if decoder:
                return decode_picture(path, decoder)
            from .tiff import decode_tiff

            return decode_tiff(path)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # on damaged bytes, decoders raise errors of every kind
        raise InputError(f"is damaged or cut short ({str(error)[:120]})") from None


def _grey(raster: Raster, channel: str | None) -> tuple[Pixels, str]:
    samples, count = raster.samples, raster.samples.shape[-1]
    if raster.model == "grey" and channel in (None, "1", "all", *_RGB):
        return samples[..., 0], "grey"
    if raster.model == "rgb" and channel is None:
        return _luma(samples[..., :3]), "luma (0.299 R + 0.587 G + 0.114 B)"
    if channel is None:
        raise InputError(f"has {count} channels; choose with --channel 1 to {count}, or all")
    if channel == "all":
        return np.moveaxis(samples, -1, -3), "all channels"
    positions = {str(position + 1): position for position in range(count)}
    if raster.model == "rgb":
        positions |= {name: position for position, name in enumerate(_RGB)}
    if channel not in positions:
        raise InputError(f"has no channel {channel!r}; choose from {', '.join(positions)}")
    return samples[..., positions[channel]], f"channel {channel}"


def _luma(rgb: Pixels) -> Pixels:
    """In the type of the channels, and for integers rounded to the nearest."""
    colours = rgb.reshape(-1, 3)
    luma = np.empty(len(colours), dtype=rgb.dtype)
    for start in range(0, len(colours), BLOCK):
        block = colours[start : start + BLOCK]
        with np.errstate(invalid="ignore"):  # opposite infinities make a NaN, which is left out
            exact = sum(block[:, k] * _LUMA[k] for k in range(3))
        luma[start : start + BLOCK] = exact if rgb.dtype.kind == "f" else np.floor(exact + 0.5)
    return luma.reshape(rgb.shape[:-1])


def _upright(pixels: Pixels, orientation: int) -> Pixels:
    pixels = np.atleast_2d(pixels)
    if orientation in _TRANSPOSED:
        pixels = pixels.swapaxes(-1, -2)
    if orientation in (2, 3, 6, 7):
        pixels = pixels[..., ::-1]
    if orientation in (3, 4, 7, 8):
        pixels = pixels[..., ::-1, :]
    return np.ascontiguousarray(pixels)
