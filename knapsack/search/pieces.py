"""A selection as pieces that are each on or off, and the flips that keep the links between them.

A column with one copy is one piece. A column with more is cut into pieces on either side of its
present count, so that a flip or two changes that count a little.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse import csr_array

from ...core.arrays import Floats, Ints, Mask
from ...core.jit import lean_kernel
from ..model.instance import Instance
from ..model.program import Sparse

FINELY_CUT = 1_000
"""Only so many columns, those that come nearest to breaking even, get pieces of every size."""
MOST_TRIES = 12
"""When a group is emptied, so many of its best members are tried in the place."""
FAILED = -1


class Lists(NamedTuple):
    """List i is ``entries[starts[i]:starts[i + 1]]``."""

    starts: Ints
    entries: Ints


class Graph(NamedTuple):
    """The links between the pieces, and the state that a kernel changes as it flips them."""

    needs: Lists
    needed_by: Lists
    groups_of: Lists
    members: Lists
    """The pieces of each group, by falling margin."""
    margins: Floats
    """Each piece's value less the price of its weights."""
    on: Mask
    holders: Ints
    """The piece of each group that was last turned on. No other piece of it can be on."""
    journal: Ints
    """The pieces that the present move has flipped, in order."""
    flipped: Mask
    """Whether each piece is in the journal. A move flips no piece twice."""


@dataclass(frozen=True)
class Pieces:
    """Piece j is part of column j. The further pieces of columns with copies follow those."""

    instance: Instance
    columns: Ints
    sizes: Ints
    on: Mask

    @classmethod
    def of(cls, instance: Instance, x: Ints, margins: Floats) -> Self:
        """Cut the taken and the remaining copies of each column into 1, 1, 2, 4 and so on."""
        upper = instance.program.upper
        many = np.flatnonzero(upper > 1)
        is_fine = np.argsort(np.argsort(np.abs(margins[many]), kind="stable")) < FINELY_CUT
        parts = [(np.flatnonzero(upper == 1), upper[upper == 1], x[upper == 1] > 0)]
        for on, left in ((True, x[many]), (False, upper[many] - x[many])):
            cut = 0
            while left.any():
                sizes = np.where(is_fine, np.minimum(left, max(cut, 1)), left)
                parts.append((many[left > 0], sizes[left > 0], np.full((left > 0).sum(), on)))
                left, cut = left - sizes, max(2 * cut, 1)
        columns, sizes, on = map(np.concatenate, zip(*parts, strict=True))
        firsts = np.unique(columns, return_index=True)[1]
        order = np.concatenate([firsts, np.delete(np.arange(len(columns)), firsts)])
        return cls(instance, columns[order], sizes[order], on[order])

    def counts(self, on: Mask) -> Ints:
        """Return the point that has these pieces on."""
        x = np.zeros_like(self.instance.program.upper)
        np.add.at(x, self.columns[on], self.sizes[on])
        return x

    @cached_property
    def needs(self) -> Sparse:
        """Row i marks the pieces that piece i needs."""
        pairs, shape = self.instance.prerequisites, (len(self.instance.positions), len(self.on))
        return csr_array((np.ones(len(pairs)), pairs.T), shape)[self.columns]

    @cached_property
    def groups(self) -> Sparse:
        """Row i marks the pieces of group i."""
        groups = self.instance.groups
        return csr_array(
            (groups.data, groups.indices, groups.indptr), (groups.shape[0], len(self.on))
        )

    def graph(self, margins: Floats) -> Graph:
        """Return a fresh state for the kernels. `margins` are those of one copy of each column."""
        margins, members = margins[self.columns] * self.sizes, _lists(self.groups)
        group = np.repeat(np.arange(self.groups.shape[0]), np.diff(members.starts))
        entries = members.entries[np.lexsort((-margins[members.entries], group))]
        holders = entries[members.starts[:-1]]
        holders[group[self.on[entries]]] = entries[self.on[entries]]
        return Graph(
            _lists(self.needs),
            _lists(self.needs.T),
            _lists(self.groups.T),
            Lists(members.starts, entries),
            margins,
            self.on.copy(),
            holders,
            np.empty(len(margins), dtype=np.int64),
            np.zeros(len(margins), dtype=np.bool_),
        )


def _lists(matrix: Sparse) -> Lists:
    rows = csr_array(matrix)
    return Lists(rows.indptr.astype(np.int64), rows.indices.astype(np.int64))


@lean_kernel
def flip(graph: Graph, piece: int, length: int) -> int:
    """Add to a move of `length` flips that of `piece`, and all that the links then force.

    A piece that goes on brings what it needs and turns its rivals off, and one that goes off
    takes its dependents with it. Returns the move's new length. If that would flip a piece back,
    nothing is changed and the result is `FAILED`.
    """
    on, flipped, journal, holders = graph.on, graph.flipped, graph.journal, graph.holders
    if flipped[piece]:
        return FAILED
    on[piece], flipped[piece], journal[length] = not on[piece], True, piece
    done, end, is_stuck = length, length + 1, False
    while done < end and not is_stuck:
        piece = journal[done]
        done += 1
        starts, entries = graph.needs if on[piece] else graph.needed_by
        for at in range(starts[piece], starts[piece + 1]):
            other = entries[at]
            if on[other] != on[piece]:
                is_stuck |= flipped[other]
                if not is_stuck:
                    on[other], flipped[other], journal[end] = on[piece], True, other
                    end += 1
        starts, entries = graph.groups_of
        for at in range(starts[piece], starts[piece + 1] if on[piece] else 0):
            other = holders[entries[at]]
            if other != piece and on[other]:
                is_stuck |= flipped[other]
                if not is_stuck:
                    on[other], flipped[other], journal[end] = False, True, other
                    end += 1
            if not is_stuck:
                holders[entries[at]] = piece
    if is_stuck:
        undo(graph, length, end)
        return FAILED
    return end


@lean_kernel
def follow_up(graph: Graph, start: int, length: int) -> int:
    """Add the flips that those from `start` on have made worthwhile. Returns the new length.

    These are the dependents of a piece that went on, and the prerequisites and rivals of one that
    went off.
    """
    on, margins = graph.on, graph.margins
    while start < length:
        piece = graph.journal[start]
        start += 1
        starts, entries = graph.needed_by if on[piece] else graph.needs
        for at in range(starts[piece], starts[piece + 1]):
            other = entries[at]
            if on[other] != on[piece] and (margins[other] > 0) == on[piece]:
                length = _flip_if_gaining(graph, other, length)
        starts, entries = graph.members
        for at in range(graph.groups_of.starts[piece], graph.groups_of.starts[piece + 1]):
            group = graph.groups_of.entries[at]
            for place in range(starts[group], min(starts[group + 1], starts[group] + MOST_TRIES)):
                if on[graph.holders[group]] or margins[entries[place]] <= 0:
                    break
                length = _flip_if_gaining(graph, entries[place], length)
    return length


@lean_kernel
def undo(graph: Graph, start: int, end: int) -> None:
    """Take back the flips from `start` to `end` of the journal."""
    starts, entries = graph.groups_of
    for place in range(start, end):
        piece = graph.journal[place]
        graph.on[piece], graph.flipped[piece] = not graph.on[piece], False
        for at in range(starts[piece], starts[piece + 1] if graph.on[piece] else 0):
            graph.holders[entries[at]] = piece


@lean_kernel
def keep(graph: Graph, length: int) -> None:
    """Let a move stand, so that the next one may flip its pieces again."""
    for place in range(length):
        graph.flipped[graph.journal[place]] = False


@lean_kernel
def _flip_if_gaining(graph: Graph, piece: int, length: int) -> int:
    end, gain = flip(graph, piece, length), 0.0
    for place in range(length, end):
        other = graph.journal[place]
        gain += graph.margins[other] if graph.on[other] else -graph.margins[other]
    if gain > 0:
        return end
    undo(graph, length, end)
    return length
