"""Transfer functions: the chance that a real gene becomes a 1 (Paldrak, table 4 and eq. 48)."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
from scipy.special import erf, expit

from ...core.arrays import Floats, Ints
from ...core.jit import kernel
from ...core.operators.streams import uniform


def _sigmoid(slope: float, centre: float, x: Floats) -> Floats:
    return expit(slope * (x - centre))


TRANSFERS: dict[str, Callable[[Floats], Floats]] = {
    "s1": partial(_sigmoid, 2, 0),
    "s2": partial(_sigmoid, 1, 0),
    "s3": partial(_sigmoid, 1 / 2, 0),
    "s4": partial(_sigmoid, 1 / 3, 0),
    "v1": lambda x: np.abs(erf(np.sqrt(np.pi) / 2 * x)),
    "v2": lambda x: np.abs(np.tanh(x)),
    "v3": lambda x: np.abs(x / np.sqrt(1 + x * x)),
    "v4": lambda x: np.abs(2 / np.pi * np.arctan(np.pi / 2 * x)),
    "sigmoid30": partial(_sigmoid, 30, 0.5),
    "sigmoid50": partial(_sigmoid, 50, 0.5),
}

MIXED = ("sigmoid30", "sigmoid50", "v2", "v3", "v4")
"""Section 4.2: a function for each of the five strategies."""

NAMES = (*TRANSFERS, "mixed")

CELLS = 1024
"""With this many cells on [0, 1], interpolation misses the steepest function by under 0.00003."""


@cache
def chance_table(transfer: str) -> Floats:
    """Tabulate each strategy's function on [0, 1]. Computing it for each gene takes far longer."""
    names = MIXED if transfer == "mixed" else [transfer] * len(MIXED)
    genes = np.arange(CELLS + 2) / CELLS  # A gene of 1 reads one entry past its own.
    return np.array([TRANSFERS[name](genes) for name in names])


@kernel
def draw_selections(bits: Floats, genes: Floats, strategies: Ints, table: Floats, key: int) -> None:
    """Fill `bits` with zeros and ones, by the chances that each row's strategy gives its genes."""
    width = genes.shape[1]
    for row in range(len(genes)):
        strategy = strategies[row]
        for item in range(width):
            place = genes[row, item] * CELLS
            cell = int(place)
            below, above = table[strategy, cell], table[strategy, cell + 1]
            chance = below + (place - cell) * (above - below)
            bits[row, item] = uniform(key, row * width + item) < chance
