"""Reading an image that selects pixels of another."""

from dataclasses import replace

import numpy as np

from ...core.errors import InputError
from ...core.files import StrPath
from ..model.stack import Page
from .image import OpenImage, open_with
from .raster import ReadOptions

SAME_PLACE = 0.05
"""Two scans have one geometry if their affines agree to so many millimetres."""


def open_mask(source: StrPath, name: str | None = None) -> OpenImage:
    return open_with(source, ReadOptions(is_mask=True), name)


def check_aligned(image: OpenImage, mask: OpenImage) -> None:
    """Refuse a mask whose voxels lie elsewhere in the patient, as after a flip of its rows."""
    ours, theirs = image.calibration.affine, mask.calibration.affine
    if ours is None or theirs is None or len(mask.stack) == 1:
        return
    if not np.allclose(ours, theirs, atol=SAME_PLACE):
        raise InputError(
            f"the mask {mask.reading.source} has another position or direction than the image; "
            "resample it to the image first"
        )


def masked(image: OpenImage, mask: OpenImage, invert: bool) -> OpenImage:
    """Return the image with only the pixels where the mask is above 0, or with only the others."""

    def inside(index: int) -> Page:
        levels, shown = mask.stack.page(index)
        return Page((levels > 0 if shown is None else (levels > 0) & shown) ^ invert)

    check_aligned(image, mask)
    stack = image.stack.within(mask.stack.derived(inside, bool).held())
    reason = f"pixels {'inside' if invert else 'outside'} the mask {mask.reading.source}"
    guesses = [guess for guess in mask.reading.guesses if guess.option == "--invert-mask"]
    record = replace(
        image.reading,
        left_out=(*image.reading.left_out, reason),
        guesses=(*image.reading.guesses, *guesses),
    )
    notes = (*image.notes, *(guess.message for guess in guesses))
    return replace(image, stack=stack, reading=record, notes=notes)
