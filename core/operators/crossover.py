"""Crossover turns mutants into trials in place. A trial keeps at least one mutant value."""

from ..arrays import Floats, Ints
from ..jit import kernel
from .streams import random_index, uniform


@kernel
def binomial(mutants: Floats, parents: Floats, targets: Ints, rate: Floats, key: int) -> None:
    """Keep each mutant value with chance `rate`; take the others from the target."""
    width = mutants.shape[1]
    for t in range(len(mutants)):
        start, target, chance = t * (width + 1), targets[t], rate[t]
        forced = random_index(key, start + width, width)
        kept = mutants[t, forced]
        for j in range(width):
            mutant, parent = mutants[t, j], parents[target, j]
            mutants[t, j] = mutant if uniform(key, start + j) < chance else parent
        mutants[t, forced] = kept


@kernel
def exponential(mutants: Floats, parents: Floats, targets: Ints, rate: Floats, key: int) -> None:
    """Keep one cyclic run of mutant values, which grows by one with chance `rate`."""
    width = mutants.shape[1]
    for t in range(len(mutants)):
        start = t * width
        first, length = random_index(key, start, width), 1
        while length < width and uniform(key, start + length) < rate[t]:
            length += 1
        for offset in range(length, width):
            j = (first + offset) % width
            mutants[t, j] = parents[targets[t], j]
