"""The options of `imaging`, in groups, and how their text is read."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

from typer import Option

from ...core.errors import InputError

if TYPE_CHECKING:
    from ...imaging.model.pixel_size import PixelSize
    from ...imaging.reading.raster import ReadOptions


def _option(name: str, metavar: str | None, help: str) -> Any:
    return Option(name, metavar=metavar, help=help, show_default=False)


@dataclass(frozen=True, kw_only=True)
class Preparing:
    heading: ClassVar[str] = "Preparing the image (lengths are in pixels)"

    smooth: Annotated[
        str | None, _option("--smooth", "SIGMA|auto", "Smooth away noise with a Gaussian filter.")
    ] = None
    background: Annotated[
        str | None,
        _option(
            "--background",
            "RADIUS|auto",
            "Even out uneven lighting. Give a radius that is larger than any object's, or auto.",
        ),
    ] = None
    median: Annotated[
        int | None, _option("--median", "RADIUS", "Smooth away specks with a median filter.")
    ] = None
    level_range: Annotated[
        str | None,
        _option(
            "--range",
            "LOW:HIGH",
            "Use only the pixels whose levels lie in this range. You may leave out either end.",
        ),
    ] = None
    log: Annotated[
        bool | None,
        _option("--log/--no-log", None, "Find the thresholds on the logarithm of the levels."),
    ] = None

    def steps(self) -> dict[str, Any]:
        """Return the fields of a recipe, with `None` for those that were not given."""
        return vars(self) | {
            "smooth": number_or_auto("--smooth", self.smooth, float),
            "background": number_or_auto("--background", self.background, float),
            "level_range": _range(self.level_range),
        }


@dataclass(frozen=True, kw_only=True)
class Objects:
    heading: ClassVar[str] = "Objects"

    table: Annotated[
        Path | None, _option("--objects", "FILE", "Write a row for each object (.csv or .xlsx).")
    ] = None
    min_size: Annotated[
        int | None, _option("--min-size", "N", "Remove the objects of fewer than N pixels.")
    ] = None
    fill_holes: Annotated[
        bool | None, _option("--fill-holes/--no-fill-holes", None, "Fill the holes in objects.")
    ] = None
    split: Annotated[
        bool | None,
        _option(
            "--split/--no-split", None, "Separate objects that touch, so that each is counted."
        ),
    ] = None
    object_classes: Annotated[
        str | None,
        _option(
            "--object-class",
            "A,B",
            "Take these classes for objects. By default these are all but the class that "
            "lies along the image's edge.",
        ),
    ] = None

    def steps(self) -> dict[str, Any]:
        """Return the fields of a recipe, with `None` for those that were not given."""
        classes = numbers("--object-class", self.object_classes)
        flags = {"fill_holes": self.fill_holes, "split": self.split}
        return flags | {"min_size": self.min_size, "object_classes": classes}


@dataclass(frozen=True, kw_only=True)
class Opening:
    heading: ClassVar[str] = "Reading the image"

    channel: Annotated[
        str | None,
        _option(
            "--channel",
            "NAME",
            "Use this channel. Give a name such as red or DAPI, a position from 1, luma for "
            "the brightness, or all.",
        ),
    ] = None
    series: Annotated[
        int | None,
        _option(
            "--series",
            "N",
            "Use this one of the images that a file or folder holds. The first is 1.",
        ),
    ] = None
    pixel_size: Annotated[
        str | None,
        _option(
            "--pixel-size",
            "X[,Y,Z]UNIT",
            "Give the sides of a pixel, such as 0.65um or 0.5,0.5,2mm, so that sizes are "
            "measured in that unit.",
        ),
    ] = None
    levels: Annotated[
        Literal["auto", "stored", "shown"],
        _option(
            "--levels",
            None,
            "Take the numbers stored in the file, or the greys that its palette shows.",
        ),
    ] = "auto"
    ignore_alpha: Annotated[
        bool, _option("--ignore-alpha", None, "Use transparent and no-data pixels too.")
    ] = False

    def options(self, channel: str | None = None, is_volume: bool = False) -> "ReadOptions":
        """Return what the readers take. `channel` applies if the user named none."""
        from ...imaging.reading.raster import ReadOptions

        given = {"channel": self.channel or channel, "pixel_size": _pixel_size(self.pixel_size)}
        return ReadOptions(**(vars(self) | given), is_volume=is_volume)


def number_or_auto(option: str, text: str | None, kind: type) -> Any:
    if text is None or text.lower() == "auto":
        return text and "auto"
    try:
        return kind(text)
    except ValueError:
        what = "a whole number" if kind is int else "a number"
        raise InputError(f"{option} must be {what} or auto, not {text!r}") from None


def numbers(option: str, text: str | None) -> list[float] | None:
    """Read numbers with commas or spaces between them, and keep the whole ones whole."""
    if text is None:
        return None
    try:
        parts = re.split(r"\s*,\s*|\s+", text.strip())
        return [
            int(part) if re.fullmatch(r"[-+]?\d{1,15}", part) else float(part) for part in parts
        ]
    except ValueError:
        raise InputError(
            f"{option} must be numbers with commas between them, not {text!r}"
        ) from None


def _range(text: str | None) -> tuple[float, float] | None:
    if text is None:
        return None
    try:
        low, high = text.split(":")
        return float(low or -math.inf), float(high or math.inf)
    except ValueError:
        raise InputError(f"--range must be like 100:4000, 100: or :4000, not {text!r}") from None


def _pixel_size(text: str | None) -> "PixelSize | None":
    from ...imaging.model.pixel_size import PixelSize

    if text is None:
        return None
    parts = re.fullmatch(r"(.*[\d.])\s*([^\W\d]*)", text.strip())
    sides = numbers("--pixel-size", parts[1].replace("x", ",")) if parts else None
    if not parts or not sides or len(sides) > 3:
        raise InputError(f"--pixel-size must be like 0.65um or 0.5,0.5,2mm, not {text!r}")
    x, y, z, *_ = sides * 3 if len(sides) == 1 else (*sides, None)
    return PixelSize(x, y, z, parts[2])  # pyright: ignore[reportArgumentType]
