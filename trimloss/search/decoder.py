"""From vectors of genes to plans. See `shapes` and `greedy` for how."""

import math

import numpy as np

from ...core.arrays import Floats
from ..model.instance import UNLIMITED, Cutting, Instance
from .genes import (
    NOISE,
    REELS,
    SHARED,
    Terms,
)
from .greedy import decode_greedily
from .shapes import decode_shapes


class Decoder:
    """Plans in `slots` patterns whose reels cost at most `budget`; with no slots, greedily."""

    def __init__(
        self, instance: Instance, guide: Floats, slots: int = 0, budget: float = math.inf
    ) -> None:
        self._items = items = np.flatnonzero(instance.across)
        self._all_items = len(instance.size)
        self._terms = Terms.of(instance, items, guide, slots, budget)
        shortest = int(instance.run_limits.min(initial=UNLIMITED))
        repeats = instance.most_reels // shortest
        self._rows = slots or min(instance.max_patterns, 3 * len(items) + 50 + repeats)
        self.genes = SHARED + len(items) + 3 * slots
        self.work = self._rows * (len(items) + 1)
        """In proportion to the time that one vector takes."""

    def evaluate(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        """For each row: the cost, the reels' worth missing, and the emptiest pattern's fill."""
        scores, _ = self._decode(points)
        return scores[:, 0], scores[:, 1], scores[:, 2]

    def cutting(self, genes: Floats) -> Cutting:
        _, last = self._decode(genes[None])
        last = last[last.runs > 0]
        counts = np.zeros((len(last), self._all_items), dtype=np.int64)
        counts[:, self._items] = last.counts
        return Cutting(last.stock, counts, last.runs)

    def seeds(self, rng: np.random.Generator) -> Floats:
        """A few vectors without noise and with evenly falling shares, which suit large orders."""
        points, slots = rng.random((4, self.genes)), self._terms.slots
        points[:, NOISE] = 0
        points[:, REELS] **= 2
        points[:, SHARED + len(self._items) :][:, :slots] = np.linspace(1, 0.05, slots)
        return points

    def sort_slots(self, points: Floats, rng: np.random.Generator) -> Floats:
        """Put the shares in falling order, so that a gene means the same in every vector."""
        shares = points[:, SHARED + len(self._items) :][:, : self._terms.slots]
        shares[:] = np.sort(shares, axis=1)[:, ::-1]
        return points

    def _decode(self, points: Floats) -> tuple[Floats, Cutting]:
        scores, last = np.empty((len(points), 3)), Cutting.blank(self._rows, len(self._items))
        decode = decode_shapes if self._terms.slots else decode_greedily
        decode(
            np.ascontiguousarray(points), self._terms, last.stock, last.counts, last.runs, scores
        )
        return scores, last


def greedy(instance: Instance, guide: Floats) -> Cutting:
    """The plan of neutral genes, which may be incomplete."""
    decoder = Decoder(instance, guide)
    return decoder.cutting(np.full(decoder.genes, 0.5))
