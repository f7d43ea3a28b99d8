"""The record of how an image was read, so that no guess stays hidden from its user."""

from dataclasses import asdict, dataclass
from typing import Any

from ..model.pixel_size import PixelSize
from .raster import Guess


@dataclass(frozen=True, kw_only=True)
class ImageRecord:
    source: str
    format: str
    series: int | None
    """Which of the file's images this is, from 1, if it holds several."""
    shape: tuple[int, ...]
    axes: str
    """A letter for each axis: T time, Z depth, C channel, Y row, X column, and Q for no name."""
    type: str
    channel: str
    """The file's grey, its luma, one channel, or all of them."""
    levels: str
    """How the levels follow from the numbers in the file: its palette or its calibration."""
    pixel_size: PixelSize | None
    left_out: tuple[str, ...]
    """The kinds of pixel that get no class."""
    guesses: tuple[Guess, ...]
    """What was assumed, each with the option that overrides it."""

    def to_dict(self) -> dict[str, Any]:
        """Return the record as the command prints it under the JSON key "reading"."""
        return asdict(self) | {"guesses": [guess._asdict() for guess in self.guesses]}
