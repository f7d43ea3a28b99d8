"""Random numbers inside kernels.

Handing a NumPy generator to compiled code costs more than breeding a generation does. So a
kernel gets a key from the run's generator (`Run.draw_key`) and reads that key's SplitMix64
stream by position. A stream has no state, so loops over it vectorise.
"""

import numpy as np

from ..jit import kernel


@kernel
def uniform(key: int, position: int) -> float:
    """A number in [0, 1)."""
    z = np.uint64(key) + np.uint64(position) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@kernel
def random_index(key: int, position: int, count: int) -> int:
    """A whole number in [0, count)."""
    return int(uniform(key, position) * count)
