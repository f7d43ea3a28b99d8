"""The sides of a pixel or voxel, and the areas and volumes that follow from them."""

import math
from dataclasses import dataclass
from numbers import Real

from ...core.errors import InputError

METRES = {
    "pm": 1e-12,
    "Å": 1e-10,
    "nm": 1e-9,
    "µm": 1e-6,
    "mm": 1e-3,
    "cm": 1e-2,
    "in": 0.0254,
    "m": 1.0,
    "km": 1e3,
}
"""The length of each unit that can be converted into the others."""
PIXELS = "pixels"
"""The unit of size of an image that states none."""

_SPELLINGS = {
    "µm": ("um", "\u03bcm", "micron", "micrometer", "micrometre"),
    "nm": ("nanometer", "nanometre"),
    "mm": ("millimeter", "millimetre"),
    "cm": ("centimeter", "centimetre"),
    "m": ("meter", "metre"),
    "in": ("inch", "inche"),
    "Å": ("\u212b", "angstrom"),
    "": ("pixel", "px"),
}


def unit_named(name: str) -> str:
    """Return a unit's usual symbol, which is empty for pixels. An unknown unit stays as it is."""
    forms = {name.strip(), name.strip().lower().removesuffix("s")}
    return next((unit for unit, names in _SPELLINGS.items() if forms & set(names)), name.strip())


def converted(length: float, unit: str, to: str) -> float | None:
    """Return a length in another unit, or `None` if that cannot be known."""
    unit, to = unit_named(unit), unit_named(to)
    if unit == to:
        return length
    if unit in METRES and to in METRES:
        return float(f"{length * METRES[unit] / METRES[to]:.15g}")
    return None


def size_of(pixels: float, measure: float) -> float:
    """Return the size of some pixels without the noise of binary fractions: 82 x 0.04 is 3.28."""
    size = pixels * measure
    return size if isinstance(size, int) else float(f"{size:.14g}")


@dataclass(frozen=True)
class PixelSize:
    """The sides of a pixel or voxel.

    >>> PixelSize(0.5, 0.5, 2, "um").measure(is_volume=True)
    (0.5, 'µm³')

    Args:
        x: The width.
        y: The height.
        z: The distance from one slice to the next, if it is known.
        unit: The unit of all three. Without one, only their proportions are used.

    Raises:
        InputError: A side is not a positive number.
    """

    x: float = 1.0
    y: float = 1.0
    z: float | None = None
    unit: str = ""

    def __post_init__(self) -> None:
        for side in (self.x, self.y, 1 if self.z is None else self.z):
            if not (isinstance(side, Real) and 0 < float(side) < math.inf):
                raise InputError(f"the side of a pixel must be a positive number, not {side!r}")
        object.__setattr__(self, "unit", unit_named(self.unit))

    def __str__(self) -> str:
        sides = (self.x, self.y) if self.z is None else (self.x, self.y, self.z)
        return f"{' x '.join(f'{side:.6g}' for side in sides)} {self.unit}".strip()

    def proportions(self, is_volume: bool) -> tuple[float, ...]:
        """Return the sides, depth first and width last, as multiples of the shortest.

        Args:
            is_volume: Whether the depth is included. If it is unknown, it is the shorter side.
        """
        sides = (self.z or min(self.x, self.y), self.y, self.x) if is_volume else (self.y, self.x)
        return tuple(side / min(sides) for side in sides)

    def measure(self, is_volume: bool) -> tuple[float, str]:
        """Return the area of a pixel or the volume of a voxel, and its unit.

        Args:
            is_volume: Whether the volume is wanted. An unknown area or volume is 1 pixel.
        """
        if self.unit and not is_volume:
            return self.x * self.y, f"{self.unit}²"
        if self.unit and self.z is not None:
            return self.x * self.y * self.z, f"{self.unit}³"
        return 1, PIXELS
