"""The small changes to a selection that keep every link, and which of them cannot be combined.

Without links a move flips one piece. With them it is a flip with all that the links force, such
as an item with its prerequisites, or one member of a group for another.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import csr_array, diags_array, vstack

from ...core.arrays import Floats, Ints, Mask
from ...core.jit import lean_kernel
from ...core.operators.streams import uniform
from ..model.program import Sparse
from .pieces import FAILED, Graph, Lists, Pieces, flip, follow_up, undo

MOST_SEEDS = 20_000
"""At most so many pieces start a move, and so many extend one in each generation."""
FLIPS_PER_SEED = 40
"""The room for listing moves, on average. Past it, the least promising seeds are left out."""
GENERATIONS, EXTENDED = 2, 60
"""So many times, so many of the best new moves are extended by a flip of a linked piece."""


@dataclass(frozen=True)
class Moves:
    pieces: Pieces
    flips: Sparse
    """Row i has 1 for each piece that move i turns on, and -1 for each that it turns off."""

    @classmethod
    def of(cls, pieces: Pieces, margins: Floats, reduced_costs: Floats) -> Self:
        """List the moves. `margins` and `reduced_costs` are without and with the links' prices."""
        signs = np.where(pieces.on, -1, 1)
        if not pieces.instance.is_linked:
            return cls(pieces, csr_array(diags_array(signs, dtype=np.int64)))
        graph, known = pieces.graph(margins), {0}
        nearness = np.abs(reduced_costs[pieces.columns])
        seeds = np.argsort(nearness, kind="stable")[:MOST_SEEDS]
        generations = [_extended(graph, csr_array((1, len(signs))), 0 * seeds, seeds, known)]
        for _ in range(GENERATIONS):
            losses = -generations[-1] @ (signs * graph.margins)
            bases = generations[-1][np.argsort(losses, kind="stable")[:EXTENDED]]
            linked = bases @ pieces.needs + bases @ pieces.needs.T
            rows, seeds = (linked + bases @ pieces.groups.T @ pieces.groups).nonzero()
            order = np.argsort(nearness[seeds], kind="stable")[:MOST_SEEDS]
            generations.append(_extended(graph, bases, rows[order], seeds[order], known))
        return cls(pieces, csr_array(vstack(generations) @ diags_array(signs, dtype=np.int64)))

    @cached_property
    def changes(self) -> Sparse:
        """Row i holds what move i adds to each column."""
        pieces, starts = self.pieces, np.arange(len(self.pieces.on) + 1)
        shape = len(pieces.on), len(pieces.instance.positions)
        return self.flips @ csr_array((pieces.sizes, pieces.columns, starts), shape)

    def take(self, rows: Ints) -> Self:
        return type(self)(self.pieces, self.flips[rows])

    def clashes(self) -> Mask:
        """Return which pairs of moves cannot be made together. Any set without such a pair can.

        They clash if they flip the same piece, turn on two of one group, or if one turns on a
        piece and the other turns off what it needs.
        """
        flips, pieces = self.flips, self.pieces
        if not pieces.instance.is_linked:
            return np.zeros((flips.shape[0],) * 2, dtype=np.bool_)
        on, off = (flips > 0).astype(np.int64), (flips < 0).astype(np.int64)
        filled = on @ pieces.groups.T
        clashes = (
            abs(flips) @ abs(flips).T + filled @ filled.T + on @ pieces.needs @ off.T
        ).toarray()
        np.fill_diagonal(clashes, 0)
        return clashes + clashes.T > 0


def _extended(graph: Graph, bases: Sparse, rows: Ints, seeds: Ints, known: set[int]) -> Sparse:
    """Return the moves that flip a seed after the base in its row, and add them to `known`.

    A move is left out if what it adds to its base is known: then both can be made side by side.
    """
    room = FLIPS_PER_SEED * len(seeds) + 2 * len(graph.on)
    listed = Lists(np.zeros(2 * len(seeds) + 1, dtype=np.int64), np.empty(room, dtype=np.int64))
    marks = np.empty((2 * len(seeds), 2), dtype=np.int64)
    given = Lists(bases.indptr.astype(np.int64), bases.indices.astype(np.int64))
    count = _list_moves(listed, marks, graph, given, rows.astype(np.int64), seeds.astype(np.int64))
    fresh = []
    for at, (whole, added) in enumerate(marks[:count].tolist()):
        if whole not in known and added not in known:
            known.add(whole)
            fresh.append(at)
    starts = listed.starts[: count + 1]
    entries = listed.entries[: starts[-1]]
    return csr_array((np.ones_like(entries), entries, starts), (count, len(graph.on)))[fresh]


@lean_kernel
def _list_moves(
    listed: Lists, marks: Ints, graph: Graph, bases: Lists, rows: Ints, seeds: Ints
) -> int:
    """List each move as it is forced, and again with its follow-up. Returns their number.

    `marks` gets a hash of each move's pieces, and one of those that it adds to its base.
    """
    count = 0
    for at in range(len(seeds)):
        base = bases.entries[bases.starts[rows[at]] : bases.starts[rows[at] + 1]]
        _replay(graph, base)
        forced = flip(graph, seeds[at], len(base))
        if forced == FAILED:
            undo(graph, 0, len(base))
            continue
        followed = follow_up(graph, len(base), forced)
        for length in (forced, followed if followed > forced else 0):
            start = listed.starts[count]
            if length and start + length <= len(listed.entries):
                marks[count, 0] = marks[count, 1] = 0
                for place in range(length):
                    piece = listed.entries[start + place] = graph.journal[place]
                    mark = int(uniform(0, piece + 1) * 2.0**53)
                    marks[count, 0] ^= mark
                    marks[count, 1] ^= mark * (place >= len(base))
                count += 1
                listed.starts[count] = start + length
        undo(graph, 0, followed)
    return count


@lean_kernel
def _replay(graph: Graph, move: Ints) -> None:
    """Make a move that is known to keep the links."""
    starts, entries = graph.groups_of
    for place, piece in enumerate(move):
        graph.on[piece], graph.flipped[piece], graph.journal[place] = (
            not graph.on[piece],
            True,
            piece,
        )
        for at in range(starts[piece], starts[piece + 1] if graph.on[piece] else 0):
            graph.holders[entries[at]] = piece
