"""Layouts of one reel by depth-first search: the most valuable, or all above a value."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints, Mask
from ...core.jit import kernel

LISTING_STEPS = 200_000_000
"""The most work that goes into one list of layouts, which takes a few tenths of a second."""
STEPS_A_NODE = 40
"""What a node of the search costs, beside one step for each item."""


class Reel(NamedTuple):
    """What a layout must fit."""

    room: int
    floor: int
    pieces: int


@kernel
def ceiling(
    size: Ints, value: Floats, limit: Ints, order: Ints, start: int, room: int, pieces: int
) -> float:
    """Dantzig's bound on the value that the items from ``order[start]`` on can add."""
    total, left = 0.0, room
    for position in range(start, len(order)):
        item = int(order[position])
        if value[item] <= 0:
            break
        if size[item] <= room:
            copies = min(limit[item], pieces)
            if copies * size[item] >= left:
                return total + left * value[item] / size[item]
            total += copies * value[item]
            left -= copies * size[item]
    return total


@kernel
def walk(
    size: Ints,
    value: Floats,
    limit: Ints,
    order: Ints,
    reel: Reel,
    threshold: float,
    nodes: int,
    harmless: Mask,
    found: Ints,
) -> tuple[int, bool]:
    """Write layouts worth more than `threshold` to the rows of `found`.

    `order` lists the items by falling value per size. With one row, the best layout stays in it.
    With more, all are listed but those that have room for another `harmless` item.
    Returns the number of rows and whether the search ended within them and its `nodes`.

    This is Horowitz and Sahni's branch and bound, for several copies of an item. Each turn of the
    loop makes one move. A forward move takes as many pieces as fit of the next item that does,
    and pushes its position on `path`. It is made only if the items from there on could still
    reach the floor and pass the threshold. Otherwise a backward move gives up one piece of the
    item on top of `path`. After either, the search goes on with the items behind that one, so
    each layout is met once.
    """
    items, listing = len(order), len(found) > 1
    counts, path = np.zeros(len(size), np.int64), np.zeros(items, np.int64)
    narrowest, widest, dearest = _extremes(size, value, limit, order)
    room, pieces, worth = reel.room, reel.pieces, 0.0
    depth = position = rows = 0
    while nodes > 0:
        if room < narrowest[position] or pieces == 0:
            position = items
        while position < items and (size[order[position]] > room or limit[order[position]] == 0):
            position += 1
        if (
            position < items
            and reel.room - room + pieces * widest[position] >= reel.floor
            and worth + pieces * dearest[position] > threshold
            and worth + ceiling(size, value, limit, order, position, room, pieces) > threshold
        ):
            item = int(order[position])
            change = min(limit[item], room // size[item], pieces)
            path[depth] = position
            depth += 1
        elif depth == 0:
            return rows, True
        else:
            position = int(path[depth - 1])
            item, change = int(order[position]), -1
        counts[item] += change
        room, pieces = room - change * size[item], pieces - change
        worth += change * value[item]
        position, nodes = position + 1, nodes - 1
        if counts[item] == 0:
            depth -= 1
        elif worth > threshold and reel.room - room >= reel.floor:
            if not listing:
                rows, threshold = 0, worth + 1e-12 * abs(worth)
            elif pieces and _can_grow(size, limit, harmless, counts, room):
                continue
            if rows == len(found):
                break
            for each in range(len(size)):
                found[rows, each] = counts[each]
            rows += 1
    return rows, False


@kernel
def _extremes(size: Ints, value: Floats, limit: Ints, order: Ints) -> tuple[Ints, Ints, Floats]:
    """The least size, the greatest size and the greatest value from each position on."""
    ends = len(order) + 1
    narrowest, widest = np.zeros(ends, np.int64), np.zeros(ends, np.int64)
    dearest = np.zeros(ends, np.float64)
    narrowest[-1] = 2**62
    for position in range(ends - 2, -1, -1):
        item = order[position]
        usable = limit[item] > 0
        narrowest[position] = min(narrowest[position + 1], size[item] if usable else 2**62)
        widest[position] = max(widest[position + 1], size[item] * usable)
        dearest[position] = max(dearest[position + 1], value[item] * usable)
    return narrowest, widest, dearest


@kernel
def _can_grow(size: Ints, limit: Ints, harmless: Mask, counts: Ints, room: int) -> bool:
    for item in range(len(size) - 1, -1, -1):
        if size[item] > room:
            break
        if harmless[item] and counts[item] < limit[item]:
            return True
    return False


class Best(NamedTuple):
    """What a search for the most valuable layout has found and proved."""

    counts: Ints | None
    """None if no layout above the threshold was found."""
    bound: float
    """No layout is worth more. Minus infinity proves that there is none."""


def best_layout(
    size: Ints, value: Floats, limit: Ints, reel: Reel, nodes: int, threshold: float = -np.inf
) -> Best:
    """The most valuable layout with at most `limit` pieces of each item."""
    order, found = _by_density(size, value, limit), np.zeros((1, len(size)), dtype=np.int64)
    rows, ended = walk(size, value, limit, order, reel, threshold, nodes, limit < 0, found)
    if ended:
        bound = float(found[0] @ value) if rows else threshold
    else:
        bound = ceiling(size, value, limit, order, 0, reel.room, reel.pieces)
        bound = min(bound, reel.pieces * max(value[order].max(), 0.0))
    return Best(found[0] if rows else None, bound)


def all_layouts(
    size: Ints, value: Floats, limit: Ints, reel: Reel, threshold: float, harmless: Mask, most: int
) -> Ints | None:
    """Those worth more than `threshold` with no room for a `harmless` item; None if too many."""
    order = _by_density(size, value, limit)
    found = np.zeros((max(most, 2), len(size)), dtype=np.int64)
    nodes = LISTING_STEPS // (len(size) + STEPS_A_NODE)
    rows, ended = walk(size, value, limit, order, reel, threshold, nodes, harmless, found)
    return found[:rows].copy() if ended else None


def _by_density(size: Ints, value: Floats, limit: Ints) -> Ints:
    order = np.argsort(-value / size, kind="stable")
    return order[limit[order] > 0]
