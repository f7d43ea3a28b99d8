"""Evening out a background, and finding it by a box that is wider than the objects."""

import math
from dataclasses import dataclass
from itertools import islice

import numpy as np
from scipy import ndimage

from ...core.arrays import Floats
from ..model.noise import block_means
from ..model.stack import Page, Pixels, Stack
from . import splines
from .filters import along_axes

CELLS_A_RADIUS = 6
"""The box works on means over cells of a sixth of its radius, in which noise has averaged out."""
MOST_CELLS = 1 << 23
"""In a large volume the cells grow until there are no more than these."""
LEAST_CONTRAST = 0.1
"""No part of an image is taken to have less than this share of the usual contrast."""


@dataclass(frozen=True)
class Background:
    """The level of the background throughout one volume or flat image, as a spline."""

    coefficients: Floats
    """Along the slices, rows and columns."""
    positions: tuple[Floats, ...]
    """Where each slice, row and column lies among the coefficients."""
    level: float
    """The even level that the background is brought to."""
    gain: float = 0.0
    """By what share the contrast grows for each level that the background is brighter."""

    def removed_from(self, levels: Pixels, place: int) -> Pixels:
        """Even out the slice at this place in the volume."""
        deep, *flat = self.positions
        positions, counts = (deep[place : place + 1], *flat), self.coefficients.shape
        bases = [splines.basis(*each) for each in zip(positions, counts, strict=True)]
        field = splines.transform(self.coefficients, bases)[0]
        return evened(levels, field.astype(levels.dtype, order="C"), self.level, self.gain)


def evened(levels: Pixels, field: Pixels, level: float, gain: float) -> Pixels:
    """Replace the background `field` by one `level`, and undo its effect on the contrast."""
    if not gain:
        return levels - field + level
    return (levels - field) / np.maximum(1 + gain * (field - level), LEAST_CONTRAST) + level


def without(stack: Stack, backgrounds: list[Background | None]) -> Stack:
    """Remove each volume's background from a stack of floats."""

    def page(at: int) -> Page:
        volume, place = divmod(at, stack.depth)
        levels, background = stack.page(at).levels, backgrounds[volume]
        return Page(levels if background is None else background.removed_from(levels, place))

    return stack.derived(page)


def by_box(volume: Stack, radius: float) -> Background | None:
    """Find what is left when all that is narrower than a box of this radius is taken away.

    An opening takes away bright objects and a closing dark ones. The one that leaves objects
    standing has their outlines in it, so the smoother of the two is the background.
    """
    shape, radii = (volume.depth, *volume.shape[-2:]), along_axes(volume, radius)
    sides = [max(round(each / CELLS_A_RADIUS), 1) for each in radii]
    while volume.depth > 1 and volume.size / math.prod(sides) > MOST_CELLS:
        sides = [side + 1 for side in sides]
    cells = _cell_means(volume, sides)
    known = ~np.isnan(cells)
    if not known.any():
        return None
    if not known.all():  # The nearest cell stands in for one that is wholly left out.
        nearest = ndimage.distance_transform_edt(~known, None, False, True)
        cells = cells[tuple(nearest)]  # pyright: ignore[reportArgumentType, reportCallIssue]
    reach = [
        min(math.ceil(each / side), count)
        for each, side, count in zip(radii, sides, cells.shape, strict=True)
    ]
    # Carrying the edge outwards lets a slope run up to it, where mirroring would make a ridge.
    padded = np.pad(cells, [(each, each) for each in reach], mode="edge")
    inner = tuple(slice(each, each + count) for each, count in zip(reach, cells.shape, strict=True))
    box = [2 * each + 1 for each in reach]
    candidates = [
        remove(padded, box, mode="nearest")[inner]
        for remove in (ndimage.grey_opening, ndimage.grey_closing)
    ]
    field = min(candidates, key=_variation)
    positions = [(np.arange(n) + 0.5) / side - 0.5 for n, side in zip(shape, sides, strict=True)]
    return Background(field, tuple(positions), float(field[known].mean(dtype=float)))


def _variation(field: Pixels) -> float:
    return sum(
        np.square(np.diff(field, axis=axis), dtype=float).sum() for axis in range(field.ndim)
    )


def _cell_means(volume: Stack, sides: list[int]) -> Pixels:
    deep, *flat = sides
    pages = volume.map(lambda at: block_means(volume.page(at).levels, tuple(flat)))
    layers = (np.array(list(islice(pages, deep))) for _ in range(0, volume.depth, deep))
    return np.concatenate([block_means(layer, (deep,)) for layer in layers])
