"""The arrays of a beam search: its patterns, and the partial plans of one length.

A *tally* is a figure of a plan that must end within a range, such as the pieces of an item. It has
a *cell* for each amount that a pattern can add to it. A pattern has an *entry* for each tally that
it adds to.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints

CHILDREN = 24
"""The most patterns that are tried next on one partial plan."""
FIRST_ROUNDS, ROUNDS = 10, 3
"""The rounds of messages for the empty plan, and for one that starts from those of its parent."""
FIRST_MESSAGE = 0.2
"""Any value settles. This one keeps the first weights small."""


class Style(NamedTuple):
    """How a beam chooses the tally to add to next. No one way suits all orders."""

    odd_first: bool
    """Whether the least runs are left to the end."""
    heaviest: bool
    """Whether it is the tally with the likeliest patterns, and not the one with the fewest."""


class Tallies(NamedTuple):
    """The patterns, by what they add to the tallies."""

    first_entry: Ints
    owners: np.ndarray
    """The tally of each entry."""
    cells: np.ndarray
    """The cell of each entry."""
    first_cell: Ints
    spare: Ints
    """The width of each tally's range."""
    runs: Ints
    trims: Floats
    """The trim of all runs of each pattern, where that of the whole plan is known, and else 0.
    The last tally is then that of all reels."""
    least_run: int
    style: Style

    @classmethod
    def of(
        cls, adds: Ints, spare: Ints, runs: Ints, trims: Floats, least_run: int, style: Style
    ) -> "Tallies":
        """Return the tallies for a row of `adds` for each pattern."""
        first_cell = np.append(0, np.cumsum(adds.max(axis=0) + 1))
        patterns, owners = np.nonzero(adds)
        cells = (first_cell[owners] + adds[patterns, owners]).astype(np.uint32)
        entries = np.searchsorted(patterns, np.arange(len(adds) + 1)), owners.astype(np.uint32)
        return cls(*entries, cells, first_cell, spare, runs, trims, least_run, style)


class Level(NamedTuple):
    """Partial plans with one number of patterns. The first index of most arrays is the plan."""

    parents: Ints
    rooms: Ints
    """The most that may still be added to each tally."""
    trims: Floats
    """The trim that is still to be made."""
    messages: np.ndarray
    """One for each cell, and last the price of trim."""
    first_live: Ints
    alive: Ints
    live: np.ndarray
    """The patterns that still fit: `alive` of them for each plan, from its `first_live` on."""
    children: Ints
    scores: Floats
    rounds: int

    @classmethod
    def before_all(cls, tallies: Tallies) -> "Level":
        """Return a level whose one plan is the parent of the empty plans."""
        one, patterns = np.zeros(1, np.int64), len(tallies.runs)
        messages = np.full((1, tallies.first_cell[-1] + 1), FIRST_MESSAGE, np.float32)
        messages[0, -1] = 0
        live, none = np.arange(patterns, dtype=np.uint16), np.zeros((1, 0), np.int64)
        trims, scores = np.zeros(1), np.zeros((1, 0))
        return cls(one, none, trims, messages, one, one + patterns, live, none, scores, rounds=0)

    def below(self, parents: Ints, rooms: Ints, trims: Floats) -> "Level":
        """Return a level of children of these plans, which are still to be judged."""
        plans, ends = len(parents), np.cumsum(self.alive[parents])
        return Level(
            parents=parents,
            rooms=rooms,
            trims=trims,
            messages=np.empty((plans, self.messages.shape[1]), np.float32),
            first_live=ends - self.alive[parents],
            alive=np.zeros(plans, np.int64),
            live=np.empty(ends[-1], np.uint16),
            children=np.zeros((plans, CHILDREN), np.int64),
            scores=np.full((plans, CHILDREN), -np.inf),
            rounds=ROUNDS if self.rounds else FIRST_ROUNDS,
        )


class Workspace(NamedTuple):
    """The room to judge one partial plan in."""

    weights: Floats
    """For each live pattern, how often it is expected to be taken."""
    excess: Floats
    """For each live pattern, its trim less that of as many reels with the mean trim."""
    sizes: Ints
    members: np.ndarray
    """For each tally, the `sizes` live patterns that add to it."""
    cells: np.ndarray
    """For each of those, its cell."""
    rates: Floats
    """For each cell, the weight of its patterns."""
    amounts: Ints
    draws: Floats
    """For each of the `amounts` that one tally can get, the part of it that is expected."""
    ways: Floats

    @classmethod
    def blank(cls, tallies: Tallies, most: int) -> "Workspace":
        """Return the room for tallies that take no more than `most`."""
        count, patterns = len(tallies.spare), len(tallies.runs)
        weights, excess = np.zeros((2, patterns))
        members, cells = np.empty((2, count, patterns), np.uint32)
        draws, ways = np.zeros((2, most + 1))
        sizes, amounts = np.zeros(count, np.int64), np.zeros(most + 1, np.int64)
        rates = np.zeros(tallies.first_cell[-1])
        return cls(weights, excess, sizes, members, cells, rates, amounts, draws, ways)
