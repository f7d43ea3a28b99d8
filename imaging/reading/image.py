"""Opening and reading images."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...core.arrays import Mask
from ...core.errors import InputError
from ...core.files import StrPath
from ..model.pixel_size import PixelSize
from ..model.stack import Page, Pixels, Stack
from .calibration import Calibration
from .channels import TRANSPOSED, Grey, choose_grey, grey_page
from .decoding import as_input_error, decode
from .folders import decode_slices, image_path, list_folder
from .raster import Guess, LevelsName, Raster, ReadOptions, check_size
from .record import ImageRecord

ImageSource = StrPath | Sequence[StrPath]

_DEPTH_AXES = "ZQI"
"""The pages along such an axis are taken as slices, if it comes just before the rows."""


@dataclass(frozen=True, eq=False)
class GreyImage:
    """An image in memory, as `read_image` gives it. `segment` takes it in place of an array."""

    grey: Pixels
    """The levels. The axes of a stack come first, if there are any, and then rows and columns."""
    mask: Mask | None = None
    """False where the image is wholly transparent, or has no data."""
    source: str = "grey"
    """What the levels are: the file's grey, its luma, or one channel."""
    notes: tuple[str, ...] = ()
    """What the reader assumed or noticed, for the user to see."""
    calibration: Calibration = field(default_factory=Calibration, repr=False)
    """The size of a pixel and the file's geometry, which `write_labels` passes on."""
    reading: ImageRecord | None = field(default=None, repr=False)
    """How the file was read."""

    def pages(self) -> list[tuple[Pixels, Mask | None]]:
        """Return the levels and the mask of each page."""
        stack = self.stack
        return [stack.page(index) for index in range(len(stack))]

    @property
    def stack(self) -> Stack:
        """The pages, for the stages of the work. Its form may change."""
        return _calibrated(Stack.of(self.grey, self.mask), self.calibration)


@dataclass(frozen=True, eq=False)
class OpenImage:
    """An image whose pages are read when they are needed, as `open_image` gives it."""

    stack: Stack = field(repr=False)
    """The pages, for the stages of the work. Its form may change."""
    reading: ImageRecord
    """How the file is read."""
    notes: tuple[str, ...]
    """What the reader assumed or noticed, for the user to see."""
    calibration: Calibration = field(repr=False)
    """The size of a pixel and the file's geometry, which `write_labels` passes on."""


def read_image(
    source: ImageSource,
    channel: int | str | None = None,
    *,
    ignore_alpha: bool = False,
    series: int | None = None,
    levels: LevelsName = "auto",
    pixel_size: PixelSize | None = None,
) -> GreyImage:
    """Read PNG, JPEG, BMP, TIFF, DICOM or NIfTI into memory.

    Args:
        source: A file or "sample:NAME"; or a folder or list of the slices of one volume, which
            are put in natural order, or by their positions if they are DICOM.
        channel: A name such as "red" or "DAPI", or a position from 1. Colour becomes its luma
            without one. With "all", the channels become the pages of a stack.
        ignore_alpha: Keep the pixels that are transparent, or marked as having no data.
        series: Which of several images in the file or folder, from 1.
        levels: "stored" takes the numbers in the file, and "shown" the greys that its palette
            displays. "auto" takes what the program that wrote the file would measure.
        pixel_size: The sides of a pixel, in place of those that the file states.

    Returns:
        The grey levels, upright and at full precision, with the record of how they were read.

    Raises:
        InputError: The file is damaged, too large, or needs a channel or series to be chosen.
    """
    image = open_image(
        source,
        channel,
        ignore_alpha=ignore_alpha,
        series=series,
        levels=levels,
        pixel_size=pixel_size,
    )
    with as_input_error(image.reading.source):
        check_size(image.stack.shape, held=len(image.stack.shape))
    grey, mask = image.stack.load()
    return GreyImage(
        grey, mask, image.reading.channel, image.notes, image.calibration, image.reading
    )


def open_image(
    source: ImageSource,
    channel: int | str | None = None,
    *,
    ignore_alpha: bool = False,
    series: int | None = None,
    levels: LevelsName = "auto",
    pixel_size: PixelSize | None = None,
) -> OpenImage:
    """Open a stack of any size, so that `segment` and `write_labels` take it a page at a time.

    Args:
        source, channel, ignore_alpha, series, levels, pixel_size: As for `read_image`.

    Returns:
        The open image, with the record of how it is read.

    Raises:
        InputError: As for `read_image`. Damage in a large stack shows only when that page is read.
    """
    options = ReadOptions(
        channel=None if channel is None else str(channel),
        series=series,
        levels=levels,
        ignore_alpha=ignore_alpha,
        pixel_size=pixel_size,
    )
    return open_with(source, options)


def open_with(source: ImageSource, options: ReadOptions, name: str | None = None) -> OpenImage:
    """Open an image, and call it `name` in the record and in errors."""
    sources = [source] if isinstance(source, str | os.PathLike) else list(source)
    if not sources:
        raise InputError("the list of slices is empty")
    name = name or str(sources[0]) + (f" and {len(sources) - 1} more" if sources[1:] else "")
    paths = [path for each in map(image_path, sources) for path in _files(each)]
    with as_input_error(name):
        raster = decode_slices(paths, options) if paths[1:] else decode(paths[0], options)
        grey = choose_grey(raster, options.channel)
        first = grey_page(raster, grey, 0, options.ignore_alpha)

    def page(index: int) -> Page:
        with as_input_error(name):
            return grey_page(raster, grey, index, options.ignore_alpha) if index else first

    shape = (*raster.shape[:-2], *(grey.copies,) * (grey.copies > 1), *first.levels.shape)
    calibration = _calibration(raster, grey, options)
    stack = _calibrated(Stack(shape, first.levels.dtype, page), calibration).held()
    left_out = _left_out(raster, stack, options)
    record = ImageRecord(
        source=name,
        format=raster.format,
        series=raster.series,
        shape=shape,
        axes=calibration.axes,
        type=stack.dtype.name,
        channel=grey.source,
        levels=raster.meaning,
        pixel_size=None if calibration.pixel == PixelSize() else calibration.pixel,
        left_out=left_out,
        guesses=(*raster.guesses, *_usual_guesses(raster, stack, calibration, options)),
    )
    notes = (*(guess.message for guess in raster.guesses), *raster.remarks)
    return OpenImage(stack, record, notes, calibration)


def _files(path: Path) -> list[Path]:
    return list_folder(path)[0] if path.is_dir() else [path]


def _calibrated(stack: Stack, calibration: Calibration) -> Stack:
    depth = math.prod(stack.shape[-3:-2]) if calibration.axes[-3:-2] in _DEPTH_AXES else 1
    return replace(stack, depth=depth, pixel=calibration.pixel)


def _calibration(raster: Raster, grey: Grey, options: ReadOptions) -> Calibration:
    calibration, axes = raster.calibration, raster.calibration.axes
    if raster.orientation in TRANSPOSED:
        calibration = calibration.transposed()
    if options.is_volume and len(axes) == 3:
        axes = "ZYX"
    if grey.copies > 1:
        axes = axes[:-2] + "CYX"
    if options.pixel_size is None:
        return replace(calibration, axes=axes)
    return Calibration.of_pixel(options.pixel_size, axes)


def _left_out(raster: Raster, stack: Stack, options: ReadOptions) -> tuple[str, ...]:
    """Name the pixels that the file itself leaves out, and note the guess in the raster."""
    kinds = []
    if not options.ignore_alpha and (stack.whole is None or stack.whole.mask is not None):
        kinds += ["wholly transparent pixels"] * bool(raster.opaque)
        if raster.no_data:
            levels = " to ".join(dict.fromkeys(f"{level:g}" for level in raster.no_data))
            kinds.append(f"pixels at the file's no-data level of {levels}")
    for kind in kinds:
        raster.guess(f"{kind.capitalize()} are left out", "--ignore-alpha", "keeps them")
    return tuple(kinds)


def _usual_guesses(
    raster: Raster, stack: Stack, calibration: Calibration, options: ReadOptions
) -> list[Guess]:
    """List the guesses that most files of a kind get, and that are therefore not notes."""
    guesses, pixel = [], calibration.pixel
    if raster.is_colour and options.channel is None:
        guesses.append(Guess.of("The colours were mixed into their luma", "--channel", "picks one"))
    if pixel.unit and calibration.dialect is None:
        what = f"The file's resolution was taken as a pixel size of {pixel}"
        guesses.append(Guess.of(what, "--pixel-size", "gives another"))
    if stack.depth > 1 and pixel.unit and pixel.z is None:
        what = "The distance between slices is not stated, so sizes are in pixels"
        guesses.append(Guess.of(what, "--pixel-size", "gives it"))
    if stack.depth > 1 and not options.is_volume:
        what = "The pages were taken as the slices of a volume"
        guesses.append(Guess.of(what, "--per-page", "takes each alone"))
    if len(stack) > stack.depth:
        what = "The frames share their thresholds, and their sizes are added up"
        guesses.append(Guess.of(what, "--per-page", "takes each page alone"))
    return guesses
