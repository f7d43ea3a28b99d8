"""ImageJ's conventions: the size of a pixel, and calibrated values."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import takewhile
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval

from ...core.arrays import Floats
from ...core.errors import InputError
from ..model.pixel_size import PixelSize, converted
from .calibration import Calibration
from .raster import Raster, scaling

GEOMETRY = (
    *("unit", "yunit", "zunit", "spacing", "xorigin", "yorigin", "zorigin", "inverty"),
    *("tunit", "finterval", "fps"),
)
"""The keys of the description that the outputs get. No other text of the file is passed on."""

STRAIGHT_LINE, OPTICAL_DENSITY = 0, 21
_CURVES: dict[int, Callable[..., Floats]] = {
    **dict.fromkeys(range(4), lambda x, *factors: polyval(x, factors)),
    4: lambda x, a, b: a * np.exp(b * x),
    5: lambda x, a, b: np.where(x == 0, 0, a * x**b),
    6: lambda x, a, b: np.where(x == 0, -1000 * a, a * np.log(b * x)),
    7: lambda x, a, b, c, d: d + (a - d) / (1 + (x / c) ** b),
    8: lambda x, a, b, c, d: np.where(x <= a, 0, b * (x - a) ** c * np.exp(-(x - a) / d)),
    9: lambda x, a, b, c: a + b * np.log(x - c),
    10: lambda x, a, b, c, d: np.where((x < a) | (x >= d), 0, c * ((x - a) / (d - x)) ** (1 / b)),
    11: lambda x, a, b, c: a * np.exp(-b * x) + c,
    12: lambda x, a, b, c, d: a + (b - a) * np.exp(-((x - c) ** 2) / (2 * d * d)),
    13: lambda x, a, b, c: a * (1 - np.exp(-b * x)) + c,
}
"""The functions of Analyze > Calibrate, by their numbers in the description."""


def calibration_of(given: dict[str, Any], plain: Calibration) -> Calibration:
    """Add what the description says to the calibration that the TIFF tags give."""
    steps = {key: _unescaped(given[key]) for key in GEOMETRY if key in given}
    calibration = replace(plain, dialect="imagej", metadata=steps)
    if "unit" not in steps and plain.pixel.unit:
        return calibration
    unit = str(steps.get("unit", ""))
    x, y = (1 / each for each in plain.pixels_a_unit)
    if plain.unit == 3 and unit == "um":  # Micro-Manager's tags count pixels a centimetre.
        x, y = x * 1e4, y * 1e4
    spacing = steps.get("spacing", 1 if "Z" in plain.axes else 0)  # ImageJ leaves out a 1.
    z = abs(spacing) if isinstance(spacing, int | float) else 0
    height = converted(y, str(steps.get("yunit", unit)), unit)
    depth = converted(z, str(steps.get("zunit", unit)), unit)
    try:
        return replace(calibration, pixel=PixelSize(x, height or 0, depth or None, unit))
    except InputError:  # The sides are no lengths of one kind, as in a plot of place against time.
        return replace(calibration, pixel=PixelSize())


def calibrate_values(
    raster: Raster, given: dict[str, Any], stored: np.dtype[Any], is_inverted: bool
) -> None:
    """Let the raster give the calibrated values that ImageJ measures, if the file has any."""
    function = given.get("cf")
    factors = [given[key] for key in takewhile(given.__contains__, ("c0", "c1", "c2", "c3", "c4"))]
    if stored.char not in "BH" or raster.is_colour or function not in (*_CURVES, OPTICAL_DENSITY):
        return
    meaning = f"ImageJ's calibrated values ({_unescaped(given.get('vunit', 'no unit'))})"
    is_clipped = given.get("zeroclip") is True
    if function == STRAIGHT_LINE and len(factors) == 2 and not is_clipped:
        raster.map_levels(scaling(stored, factors[1], factors[0]), meaning)
    else:
        levels = np.arange(np.iinfo(stored).max + 1, dtype=float)
        with np.errstate(all="ignore"):  # A level outside the function's domain is left out.
            if function == OPTICAL_DENSITY:
                values = np.log10(255 / np.maximum(255 - levels if is_inverted else levels, 0.5))
            else:
                values = _CURVES[function](levels, *factors)
        raster.map_levels((np.maximum(values, 0) if is_clipped else values).take, meaning)
    raster.guess("ImageJ's value calibration was applied", "--levels stored", "ignores it")


def escaped(value: Any) -> Any:
    """Return a value as the description holds it, which is in ASCII on one line."""
    if not isinstance(value, str):
        return value
    return re.sub(r"[^ -~]", lambda found: f"\\u{min(ord(found[0]), 0xFFFD):04X}", value)


def _unescaped(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    return re.sub(r"\\u([0-9a-fA-F]{4})", lambda found: chr(int(found[1], 16)), value)
