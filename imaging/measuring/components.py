"""Connected components of a stack of labels, found a slab of slices at a time.

Each slab is labelled alone, which gives pieces. Pieces that meet where two slabs adjoin are then
joined, so the memory grows with the number of pieces and not with the volume.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.csgraph import connected_components
from skimage.measure import label

from ...core.arrays import Floats, Ints, Mask
from ..model.stack import LEFT_OUT, Labels, Pixels, Stack, in_order, remembering

SLAB = 1 << 22
"""A slab has about so many voxels."""


@dataclass(frozen=True)
class Components:
    """The components, each with an entry in every array."""

    kinds: Ints
    pixels: Ints
    on_edge: Mask
    """Whether it reaches the edge of the image, or pixels that are left out."""
    sums: Floats
    """If an image was measured, the rows are the sums of page, row, column and level."""
    slabs: list[range]
    marked: Callable[[int, Mask], Mask]
    """Given a slab's position and a flag for each component, gives a flag for each voxel."""


class _Pieces(NamedTuple):
    kinds: Ints
    totals: Floats
    """The rows are pixels, pixels on the edge, and then the sums."""
    faces: Ints
    """The pieces' numbers, from 1, in the first and the last slice."""


def find_components(
    labels: Stack,
    kind_of: Labels,
    diagonal: bool,
    image: Stack | None = None,
    split: Callable[[Ints], Ints] | None = None,
) -> Components:
    """Find the connected sets of pixels of one kind.

    Args:
        labels: The classes.
        kind_of: The kind of each of the 256 labels. Those of kind 0 are in no component.
        diagonal: Whether pixels that share only a corner or an edge are connected.
        image: The levels to add up, with the positions.
        split: Divides the numbered components of a whole volume further.
    """
    slabs = _slabs(labels, labels.size if split else SLAB)

    def number(slab: range) -> tuple[Labels, Ints]:
        kinds = kind_of.take(read_slab(labels, slab))
        numbers: Ints = label(kinds, connectivity=3 if diagonal else 1)  # pyright: ignore
        return kinds, split(numbers) if split else numbers

    numbered = remembering(number, 1) if len(slabs) == 1 else number

    def pieces_of(slab: range) -> _Pieces:
        kinds, numbers = numbered(slab)
        places = np.flatnonzero(kinds)
        owners = numbers.ravel()[places] - 1
        weights: list[Pixels | None] = [None, _rim(labels, slab).ravel()[places]]
        if image is not None:
            page, row, column = np.unravel_index(places, kinds.shape)
            levels = read_slab(image, slab).ravel()[places].astype(float)
            weights += [page + slab.start, row, column, levels]
        totals = np.array([np.bincount(owners, each) for each in weights], dtype=float)
        piece_kinds = np.zeros(totals.shape[1], dtype=np.int64)
        piece_kinds[owners] = kinds.ravel()[places]
        return _Pieces(piece_kinds, totals, numbers[[0, -1] if len(slab) < labels.depth else []])

    kinds, totals, links, firsts, last = [], [], [np.zeros((2, 0), dtype=np.int64)], [0], None
    for slab, pieces in zip(slabs, in_order(pieces_of, slabs, min(labels.threads, 2)), strict=True):
        if last is not None and slab.start % labels.depth:
            links.append(_links(last, pieces, diagonal) + np.array(firsts[-2:])[:, None])
        kinds.append(pieces.kinds)
        totals.append(pieces.totals)
        firsts.append(firsts[-1] + len(pieces.kinds))
        last = pieces

    pairs = np.concatenate(links, axis=1)
    graph = sparse.coo_array((np.ones(pairs.shape[1], dtype=bool), pairs), (firsts[-1],) * 2)
    count, owner = connected_components(graph, directed=False)
    pixels, edge, *sums = (np.bincount(owner, row, count) for row in np.concatenate(totals, axis=1))
    joined_kinds = np.zeros(count, dtype=np.int64)
    joined_kinds[owner] = np.concatenate(kinds)

    def marked(position: int, flags: Mask) -> Mask:
        own = flags[owner[firsts[position] : firsts[position + 1]]]
        return np.append(False, own)[numbered(slabs[position])[1]]

    sizes = pixels.astype(np.int64)
    return Components(joined_kinds, sizes, edge > 0, np.array(sums, float), slabs, marked)


def read_slab(stack: Stack, slab: range) -> Pixels:
    return np.array([stack.page(at).levels for at in slab])


def _slabs(stack: Stack, voxels: int) -> list[range]:
    """Divide the pages into runs that each lie within one volume."""
    thickness = max(voxels * len(stack) // stack.size, 1)
    return [
        range(start, min(start + thickness, first + stack.depth))
        for first in range(0, len(stack), stack.depth)
        for start in range(first, first + stack.depth, thickness)
    ]


def _rim(labels: Stack, slab: range) -> Mask:
    """Mark the voxels of a slab that lie on the edge, or next to voxels that are left out."""
    first = slab.start - slab.start % labels.depth
    wider = range(max(slab.start - 1, first), min(slab.stop + 1, first + labels.depth))
    rim = read_slab(labels, wider) == LEFT_OUT
    if rim.any():
        rim = np.asarray(ndimage.binary_dilation(rim), dtype=bool)
    rim[:, [0, -1]] = rim[:, :, [0, -1]] = True
    rim = rim[slab.start - wider.start :][: len(slab)]
    if labels.depth > 1:
        rim[0] |= slab.start == first
        rim[-1] |= slab.stop == first + labels.depth
    return rim


def _links(upper: _Pieces, lower: _Pieces, diagonal: bool) -> Ints:
    """Return the pairs of pieces, counted from 0 in each slab, that meet across their seam."""
    above, under = upper.faces[-1], np.pad(lower.faces[0], 1)
    rows, columns = np.nonzero(above)
    ours, codes, base = above[rows, columns] - 1, [], len(lower.kinds) + 1
    for down, across in product(range(3), repeat=2) if diagonal else [(1, 1)]:
        theirs = under[rows + down, columns + across]
        codes.append(np.unique((ours * base + theirs - 1)[theirs > 0]))
    pairs = np.array(np.divmod(np.unique(np.concatenate(codes)), base))
    return pairs[:, upper.kinds[pairs[0]] == lower.kinds[pairs[1]]]
