"""What a decoder is asked for, what it hands over, and how large that may be."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from ...core.arrays import Mask
from ...core.errors import InputError, require_count, unknown
from ..model.pixel_size import PixelSize
from ..model.stack import Pixels
from .calibration import Calibration

LevelsName = Literal["auto", "stored", "shown"]

MAX_PIXELS = 500_000_000
"""The most pixels that are held in memory: those of one page, or of a stack that is read whole."""
MAX_SAMPLES = 4 * MAX_PIXELS
MAX_STACK_PIXELS = 100_000_000_000


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The arguments of `open_image`, which override what a reader would guess."""

    channel: str | None = None
    series: int | None = None
    levels: LevelsName = "auto"
    ignore_alpha: bool = False
    pixel_size: PixelSize | None = None
    is_volume: bool = False
    """Whether the pages are slices, whatever the file calls them."""
    is_mask: bool = False

    def __post_init__(self) -> None:
        if self.levels not in get_args(LevelsName):
            raise unknown("kind of levels", self.levels, get_args(LevelsName))
        if self.series is not None:
            require_count("the series", self.series)


class Guess(NamedTuple):
    message: str
    option: str
    """The option that overrides it, which the message names too."""

    @staticmethod
    def of(what: str, option: str, effect: str) -> "Guess":
        return Guess(f"{what}; {option} {effect}.", option)


@dataclass(kw_only=True)
class Raster:
    format: str
    shape: tuple[int, ...]
    """The axes of a stack, if any; then rows and columns."""
    read: Callable[[int, int], Pixels]
    """Gives the samples of a page and a channel, both counted from 0."""
    channels: int = 1
    is_colour: bool = False
    """Whether the first three channels are the red, green and blue of one picture."""
    names: Sequence[str] = ()
    """The channels' names, if they have any."""
    meaning: str = "as stored"
    """How the levels follow from the numbers in the file."""
    opaque: Callable[[int], Mask | None] | None = None
    """Gives the pixels of a page that are not wholly transparent."""
    no_data: tuple[float, float] | None = None
    """The least and greatest level that mark a pixel without data."""
    orientation: int = 1
    """How the stored picture is turned or mirrored, in EXIF's code."""
    series: int | None = None
    calibration: Calibration = field(default_factory=Calibration)
    guesses: list[Guess] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    """What else the user should know."""

    def guess(self, what: str, option: str, effect: str) -> None:
        self.guesses.append(Guess.of(what, option, effect))

    def map_levels(self, function: Callable[[Pixels], Pixels], meaning: str) -> None:
        """Let all samples pass through `function` as they are read."""
        read = self.read
        self.read, self.meaning = lambda page, channel: function(read(page, channel)), meaning


def check_size(shape: Sequence[int], channels: int = 1, held: int = 2) -> None:
    """Refuse an image by its header. Its last `held` axes have to be in memory together."""
    pixels, at_once = math.prod(shape), math.prod(shape[-held:])
    if at_once > MAX_PIXELS:
        raise InputError(f"has {at_once:,} pixels; the limit is {MAX_PIXELS:,}")
    if at_once * channels > MAX_SAMPLES:
        raise InputError(f"has {at_once * channels:,} samples; the limit is {MAX_SAMPLES:,}")
    if pixels > MAX_STACK_PIXELS:
        raise InputError(f"has {pixels:,} pixels; the limit for a stack is {MAX_STACK_PIXELS:,}")
    if pixels * channels <= 0:
        raise InputError("has no pixels")


def scaled_type(low: float, high: float, scales: Sequence[tuple[float, float]]) -> np.dtype[Any]:
    """Return the smallest type for the numbers `low` to `high` under each (slope, intercept)."""
    if all(float(each).is_integer() for scale in scales for each in (*scale, low, high)):
        ends = [end * slope + intercept for slope, intercept in scales for end in (low, high)]
        for kind in (np.int16, np.uint16, np.int32):
            if np.iinfo(kind).min <= min(ends) and max(ends) <= np.iinfo(kind).max:
                return np.dtype(kind)
    return np.dtype(float)


def scaling(stored: np.dtype[Any], slope: float, intercept: float) -> Callable[[Pixels], Pixels]:
    """Return the function that rescales samples, and keeps them whole where it can."""
    kind = np.dtype(float)
    if stored.kind != "f":
        kind = scaled_type(np.iinfo(stored).min, np.iinfo(stored).max, [(slope, intercept)])
    return lambda samples: (samples.astype(float) * slope + intercept).astype(kind, copy=False)
