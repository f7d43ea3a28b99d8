"""Transfer functions: the chance that a real gene becomes a 1 (Paldrak, table 4 and eq. 48)."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import erf, expit

from ...core.arrays import Floats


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
