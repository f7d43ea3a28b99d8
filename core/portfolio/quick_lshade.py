"""L-SHADE with its book-keeping compiled, which halves the time of a small generation.

It is apart from `LSHADE` only because a seeded run of that one is to stay what it was.
"""

import math

import numpy as np

from ..algorithms.lshade import LSHADE, TERMINAL, LSHADEState
from ..arrays import Floats, Ints
from ..jit import kernel, subroutine
from ..operators.bounds import MIDPOINT
from ..operators.pbest import cast_pbest, gains, success_weights
from ..operators.streams import random_index, uniform
from ..operators.variation import vary, with_options
from ..population import Population
from ..run import Run


class QuickLSHADE(LSHADE):
    def _breed(self, run: Run, state: LSHADEState, elite: int) -> tuple[Floats, Floats, Floats]:
        x, best, space = state.population.x, state.population.ranking()[:elite], run.space
        trials, scale, rate = _bred(
            x, state.archive, best, state.scales, state.rates, space.low, space.high, run.draw_key()
        )
        return with_options(run, trials, x, np.arange(len(x))), scale, rate

    def _learn(
        self, run: Run, state: LSHADEState, trials: Population, scale: Floats, rate: Floats
    ) -> None:
        parents, gained = state.population.x, gains(state.population, trials)
        if remember(state.scales, state.rates, state.slot, scale, rate, gained):
            state.slot = (state.slot + 1) % self.memory_size
            capacity = round(self.archive_ratio * len(parents))
            state.archive = with_beaten(state.archive, parents, gained, capacity, run.draw_key())


@kernel
def _bred(
    x: Floats,
    archive: Floats,
    elite: Ints,
    scales: Floats,
    rates: Floats,
    low: Floats,
    high: Floats,
    key: int,
) -> tuple[Floats, Floats, Floats]:
    """Draw the settings, and do as `breed_to_pbest` does. Each part has a stream of its own."""
    parents = np.empty((len(x) + len(archive), len(low)))
    _copy_rows(parents, x)
    _copy_rows(parents[len(x) :], archive)
    scale, rate = draw_settings(scales, rates, len(x), key)
    trials, donors, targets = np.empty(x.shape), np.empty((len(x), 6), np.int64), np.arange(len(x))
    cast_pbest(donors, elite, len(parents), key ^ 1)
    vary(
        trials, parents, donors, targets, False, scale, rate, low, high, MIDPOINT, key ^ 2, key ^ 3
    )
    return trials, scale, rate


@subroutine
def _copy_rows(to: Floats, rows: Floats) -> None:
    """numba takes seconds to compile the assignment of one array to another."""
    for row in range(len(rows)):
        for j in range(rows.shape[1]):
            to[row, j] = rows[row, j]


@kernel
def draw_settings(scales: Floats, rates: Floats, count: int, key: int) -> tuple[Floats, Floats]:
    """Draw as `draw_scales` and `draw_rates` do, around random entries, but from a key's stream."""
    scale, rate, position = np.zeros(count), np.empty(count), 3 * count
    for t in range(count):
        slot = random_index(key, 3 * t, len(scales))
        while scale[t] <= 0:
            scale[t] = min(scales[slot] + 0.1 * math.tan(math.pi * uniform(key, position)), 1.0)
            position += 1
        radius = math.sqrt(-2 * math.log(1 - uniform(key, 3 * t + 1)))  # Box and Muller's method
        deviate = radius * math.cos(math.pi * uniform(key, 3 * t + 2))
        rate[t] = min(max(rates[slot] + 0.1 * deviate, 0.0), 1.0)
    return scale, rate


@kernel
def remember(
    scales: Floats, rates: Floats, slot: int, scale: Floats, rate: Floats, gained: Floats
) -> bool:
    """Put the Lehmer means of the settings that gained into a slot, and say if there were any."""
    weights = success_weights(gained)
    scale_sum = scale_squares = rate_sum = rate_squares = 0.0
    for t in range(len(gained)):
        weight = weights[t] if gained[t] > 0 else 0.0
        scale_sum += weight * scale[t]
        scale_squares += weight * scale[t] ** 2
        rate_sum += weight * rate[t]
        rate_squares += weight * rate[t] ** 2
    if not scale_sum:
        return False
    scales[slot] = scale_squares / scale_sum
    ended = rates[slot] == TERMINAL or not rate_sum
    rates[slot] = TERMINAL if ended else rate_squares / rate_sum
    return True


@kernel
def with_beaten(archive: Floats, parents: Floats, gained: Floats, most: int, key: int) -> Floats:
    """Return the archive and the parents whose trials gained, less random rows above the `most`."""
    rows, count = np.empty((len(archive) + len(parents), parents.shape[1])), len(archive)
    _copy_rows(rows, archive)
    for t in range(len(parents)):
        for j in range(rows.shape[1]):
            rows[count, j] = parents[t, j]
        count += gained[t] > 0
    while count > most:
        dropped = random_index(key, count, count)
        count -= 1
        for j in range(rows.shape[1]):
            rows[dropped, j] = rows[count, j]
    return rows[:count]
