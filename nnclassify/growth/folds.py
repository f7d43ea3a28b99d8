"""Which examples a member of the committee learns from, and which it is judged on."""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import Ints
from ..network import Reals
from ..problem import Examples

FOLDS = 5
"""A short table holds out one row in this many."""
SHORT_TABLE, LONG_FOLDS = 10_000, 10
"""A table with more distinct rows than the first holds out one in the second."""
FEWEST_ROWS = 20
"""A table with fewer rows has none to spare, and is judged on those that it learns from."""
ENOUGH_HELD_OUT = 1_500
"""More members are added, each with another fold, until together they hold out this many rows."""


class Fold(NamedTuple):
    seen: Examples
    held: Examples

    @property
    def held_out_rows(self) -> int:
        return 0 if self.held is self.seen else self.held.rows


def split(examples: Examples, most: float, rng: np.random.Generator) -> list[Fold]:
    """Return at most `most` folds, each with the classes in proportion."""
    repeats = _repeats_are_natural(examples)
    if (examples.counts.sum() if repeats else examples.rows) < FEWEST_ROWS:
        return [Fold(examples, examples)]
    parts = FOLDS if examples.rows <= SHORT_TABLE else LONG_FOLDS
    turns = _turns(examples.counts.argmax(axis=0), rng)
    members = int(min(most, parts, math.ceil(ENOUGH_HELD_OUT * parts / examples.rows)))
    folds = []
    for part in range(members):
        if repeats:
            held = np.floor((examples.counts + (turns + part) % parts) / parts).astype(np.float32)
        else:
            held = examples.counts * (turns % parts == part)
        folds.append(Fold(examples.with_counts(examples.counts - held), examples.with_counts(held)))
    return folds


def _turns(labels: Ints, rng: np.random.Generator) -> Ints:
    """Each example's place in a random order in which the classes follow one another."""
    return np.lexsort([rng.random(len(labels)), labels]).argsort()


def _repeats_are_natural(examples: Examples) -> bool:
    counts: Reals = examples.counts
    if (counts % 1).any():
        return False
    possible, total = 1, float(counts.sum(dtype=float))
    for values in examples.inputs:
        possible *= len(np.unique(values))
        if possible > total:
            return False
    return True
