"""What a decoder hands over, and how large that may be."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from ...core.errors import InputError
from ..model.counting import Pixels

MAX_PIXELS = 500_000_000
MAX_SAMPLES = 4 * MAX_PIXELS


@dataclass(frozen=True)
class Calibration:
    """The size of a pixel, to be written to the outputs as it was read."""

    resolution: tuple[Any, Any] | None = None
    """Pixels a unit, across and down: numbers, or TIFF's pairs of numerator and denominator."""
    unit: int = 2
    """As in TIFF: 1 none, 2 inch, 3 centimetre."""
    dialect: Literal["imagej", "ome"] | None = None
    metadata: dict[str, Any] = field(default_factory=dict)
    """What ImageJ or OME say of axes and their steps."""

    def with_channel_axis(self) -> "Calibration":
        """For the same image with one more axis, of channels, before its rows."""
        if "C" in (axes := self.metadata.get("axes", "C")):
            return Calibration(self.resolution, self.unit)
        return replace(self, metadata=self.metadata | {"axes": axes.replace("Y", "CY")})


@dataclass
class Raster:
    samples: Pixels
    """The axes of a stack, if any; then rows, columns and channels."""
    model: Literal["grey", "rgb", "channels"]
    alpha: Pixels | None = None
    orientation: int = 1
    """As in EXIF."""
    calibration: Calibration = field(default_factory=Calibration)
    notes: list[str] = field(default_factory=list)


def check_size(shape: Sequence[int], channels: int) -> None:
    """Refuse an image by its header, before any memory is taken."""
    pixels = math.prod(shape)
    if pixels > MAX_PIXELS:
        raise InputError(f"has {pixels:,} pixels; the limit is {MAX_PIXELS:,}")
    if pixels * channels > MAX_SAMPLES:
        raise InputError(f"has {pixels * channels:,} samples; the limit is {MAX_SAMPLES:,}")
    if not pixels * channels:
        raise InputError("has no pixels")
