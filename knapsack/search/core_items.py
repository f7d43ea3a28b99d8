"""Core reduction: DE combines the moves that nearly break even, and leaves the rest as it is.

The repair sees each move as an item. A move that uses more than it frees is an item that is not
chosen yet. Any other move is the dropping of an item that is chosen: one that is `inside`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import csr_array
from scipy.special import expit

from ...core.arrays import Floats, Ints, Mask
from .centre import Centre
from .moves import Moves
from .pieces import Pieces
from .tables import Tables

BASE_SIZE, PER_RESOURCE = 50, 2
"""A core has this many items, and so many more for each resource, if they are alike in size."""
MOST_UNEVEN = 2
"""Where their sizes differ, it grows by the deviation of their logarithms, up to this."""
SIZE_POWERS = (0.5, 1)
"""A large item's margin says less about it than the same margin says about a small one. So it is
divided by a power of the item's size, which is drawn from this range for each round."""
BULK = 2.0
"""Several copies enter the core as one item only up to this many times the median size."""
RANKINGS = 256
NOISE = 0.6
"""How far an item strays among the rankings, in units of the core's median leaning."""
STEEPNESS, LEAST_CHANCE = 2.0, 0.001
"""How the chance that a random gene chooses its item follows the leaning, and its least value."""
PENALTY, PENALTY_PER_ROOT, PENALTY_RANGE = 1.1, 0.25, (0.8, 1.2)
"""Overfilling costs the walk this multiple of the price, and more by the root of the number of
resources, since a selection that fits is then rarer. Chance varies it from round to round."""


@dataclass(frozen=True)
class Core:
    centre: Centre
    moves: Moves
    tables: Tables

    @classmethod
    def of(
        cls,
        centre: Centre,
        reduced_costs: Floats,
        capacities: Ints,
        rng: np.random.Generator,
        *,
        width: float = 1.0,
        strictness: float = 1.0,
    ) -> Self:
        """Return a core of `width` times the usual size.

        `strictness` multiplies the price of overfilling.
        """
        program, margins = centre.instance.program, centre.margins
        moves = Moves.of(Pieces.of(centre.instance, centre.x, margins), margins, reduced_costs)
        values, weights = moves.changes @ program.values, moves.changes @ program.weights
        slack = capacities - centre.x @ program.weights
        if centre.instance.owed:  # No other move could fill a group that one has emptied.
            kept = np.flatnonzero(weights[:, -1] <= 0)
            moves, values, weights = moves.take(kept), values[kept], weights[kept]
        if not len(values):  # DE needs a gene, so it gets a move that changes nothing.
            moves = Moves(moves.pieces, csr_array((1, len(moves.pieces.on)), dtype=np.int64))
            values, weights = np.zeros(1, dtype=np.int64), np.zeros((1, len(slack)), dtype=np.int64)
        inside = weights @ centre.floored_prices(values, weights) < 0
        gains = values - weights @ centre.prices
        sizes = np.maximum(np.abs(values), np.abs(weights) @ centre.prices - np.abs(gains)).clip(1)
        copies = abs(moves.changes).max(axis=1).toarray().ravel().clip(1)
        leanings = gains / (sizes / copies) ** rng.uniform(*SIZE_POWERS)
        unevenness = 1 + min(np.log(sizes / copies).std(), MOST_UNEVEN)
        count = round(width * unevenness * (BASE_SIZE + PER_RESOURCE * len(slack)))
        is_bulky = (copies > 1) & (sizes > width * BULK * np.median(sizes / copies))
        items = _nearest(np.where(is_bulky, np.inf, -leanings), inside, count)

        moves, inside, signs = moves.take(items), inside[items], np.where(inside[items], -1, 1)
        values, weights = signs * values[items], signs[:, None] * weights[items]
        leanings = signs * leanings[items]
        leanings /= max(width * np.median(np.abs(leanings)), 1e-30)
        noisy = leanings + NOISE * rng.standard_normal((RANKINGS, len(items)))
        penalties = (
            centre.floored_prices(values, weights) * strictness * rng.uniform(*PENALTY_RANGE)
        )
        penalties *= PENALTY + PENALTY_PER_ROOT * np.sqrt(len(slack))
        tables = Tables.of(
            values,
            weights,
            slack + weights[inside].sum(axis=0),
            penalties,
            inside,
            moves.clashes(),
            thresholds=np.clip(expit(-STEEPNESS * leanings), LEAST_CHANCE, 1 - LEAST_CHANCE),
            orders=np.argsort(-noisy, axis=1, kind="stable"),
        )
        return cls(centre, moves, tables)

    def point(self, chosen: Mask) -> Ints:
        """Return the program's point for a choice of the core's items."""
        return self.centre.x + (chosen != self.tables.inside[:-1]) @ self.moves.changes

    def best_of(self, choices: Mask, threshold: int) -> Iterator[tuple[int, Ints]]:
        """Yield the value and point of each different choice that fits and reaches `threshold`."""
        program, tables = self.centre.instance.program, self.tables
        offset = program.values @ self.centre.x - tables.values @ tables.inside
        choices = np.unique(choices[offset + choices @ tables.values[:-1] >= threshold], axis=0)
        choices = choices[(choices @ tables.weights[:-1] <= tables.capacities).all(axis=1)]
        totals = offset + choices @ tables.values[:-1]
        for at in np.argsort(-totals, kind="stable"):
            yield int(totals[at]), self.point(choices[at])

    def neighbours(self) -> Iterator[tuple[int, Ints]]:
        """Yield the value and point of each move, and each pair of moves, that fits; best first."""
        tables, signs = self.tables, np.where(self.tables.inside, -1, 1)
        allowed = np.triu(tables.clashes == 0, 1)
        slack = tables.capacities - tables.inside @ tables.weights
        for amounts, room in zip(signs * tables.weights.T, slack, strict=True):
            allowed &= amounts[:, None] + amounts <= room
        pairs = np.argwhere(allowed)
        totals = (signs * tables.values)[pairs].sum(axis=1)
        total = int(self.centre.instance.program.values @ self.centre.x)
        for at in np.argsort(-totals, kind="stable"):
            chosen = tables.inside.copy()
            chosen[pairs[at]] ^= True
            yield total + int(totals[at]), self.point(chosen[:-1])


def _nearest(losses: Floats, inside: Mask, count: int) -> Ints:
    """Return the items that lose least, in equal numbers from inside and outside."""
    order = np.argsort(losses, kind="stable")
    inside = inside[order]
    places = np.where(inside, inside.cumsum(), (~inside).cumsum())
    return order[np.argsort(places, kind="stable")[:count]]
