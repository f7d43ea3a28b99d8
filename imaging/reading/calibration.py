"""The geometry of an image, which its outputs get too."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from ...core.arrays import Floats
from ..model.pixel_size import PixelSize

RESOLUTION_UNITS = {2: "in", 3: "cm", 4: "mm", 5: "µm"}
"""The units of length by TIFF's numbers for them. 1 stands for none."""
SCREEN_RESOLUTIONS = (1, 72, 96)
"""So many pixels an inch are what programs write by default, and say nothing of the subject."""


@dataclass(frozen=True)
class Calibration:
    """The size of a pixel: as it is measured with, and as it is to be written to the outputs."""

    resolution: tuple[Any, Any] | None = None
    """Pixels a unit, across and down: numbers, or TIFF's pairs of numerator and denominator."""
    unit: int = 2
    """The unit of the resolution, in TIFF's code: 1 is none, 2 an inch, and 3 a centimetre."""
    dialect: Literal["imagej", "ome"] | None = None
    metadata: dict[str, Any] = field(default_factory=dict)
    """What ImageJ or OME say of the steps along the axes."""
    axes: str = ""
    """A letter for each axis, such as "TZYX", if they are known. Q is an axis without a name."""
    pixel: PixelSize = field(default_factory=PixelSize)
    affine: Floats | None = field(default=None, compare=False)
    """NIfTI's matrix, which maps column, row and slice to the patient's right, front and head."""
    nifti: dict[str, Any] = field(default_factory=dict, compare=False)
    """The fields of a NIfTI header that hold geometry."""

    @staticmethod
    def of_resolution(resolution: tuple[Any, Any] | None, unit: int, axes: str) -> "Calibration":
        """Return the calibration of a file that states at most its pixels an inch or centimetre."""
        plain = Calibration(resolution, unit, axes=axes)
        if resolution is None or unit not in RESOLUTION_UNITS:
            return plain
        across, down = plain.pixels_a_unit
        an_inch = across * (2.54 if unit == 3 else 1)
        if unit < 4 and any(math.isclose(an_inch, n, rel_tol=0.01) for n in SCREEN_RESOLUTIONS):
            return plain
        return replace(plain, pixel=PixelSize(1 / across, 1 / down, None, RESOLUTION_UNITS[unit]))

    @staticmethod
    def of_pixel(pixel: PixelSize, axes: str, **geometry: Any) -> "Calibration":
        """Return a calibration that a TIFF can state in ImageJ's way."""
        steps = {"unit": pixel.unit or "pixel"} | ({"spacing": pixel.z} if pixel.z else {})
        return Calibration((1 / pixel.x, 1 / pixel.y), 1, "imagej", steps, axes, pixel, **geometry)

    @property
    def pixels_a_unit(self) -> tuple[float, float]:
        across, down = self.resolution or (1, 1)
        across, down = (n[0] / n[1] if isinstance(n, tuple) else n for n in (across, down))
        return across, down

    def transposed(self) -> "Calibration":
        """Return the calibration of the image with its rows as columns."""
        pixel = replace(self.pixel, x=self.pixel.y, y=self.pixel.x)
        return replace(self, resolution=self.resolution and self.resolution[::-1], pixel=pixel)
