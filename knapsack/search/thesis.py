"""Paldrak's method (chapter 4): EDE-VNS on real genes, with no repair and no help from the LP."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.optimize import OptimizeResult

from ...core import Scores, minimize
from ...core.algorithm import Search, through
from ...core.algorithms.ede_vns import EDEVNS, EDEVNSState
from ...core.arrays import Floats, Ints
from ...core.clock import Deadline
from ...core.jit import kernel
from ...core.population import Population, precedes
from ...core.run import Run
from ..model.incumbent import Incumbent
from ..model.program import Program
from .transfer import chance_table, draw_selections

MOST_SWAPS = 500
"""bSWAP takes a step for each item, up to this many."""


@dataclass
class BinaryState(EDEVNSState):
    best: Population
    """The best selection so far, as zeros and ones."""


@dataclass(frozen=True, kw_only=True)
class BinaryEDEVNS(EDEVNS):
    """Members hold genes; what is evaluated is a selection drawn from them (fig. 4.13)."""

    program: Program
    transfer: str = "mixed"
    population_size: int = 100

    def evaluate(self, run: Run, points: Floats, strategies: Ints) -> Search[Population]:
        bits = np.empty_like(points)
        draw_selections(bits, points, strategies, chance_table(self.transfer), run.draw_key())
        drawn = yield bits
        return Population(points, drawn.f, drawn.violation, drawn.g, drawn.h)

    def start(self, run: Run) -> Search[EDEVNSState]:
        best = yield np.zeros((1, run.space.dimension))
        state = yield from through(super().start(run), partial(_keep_best, best))
        return BinaryState(**vars(state), best=best)

    def step(self, run: Run, state: EDEVNSState) -> Search[None]:
        assert isinstance(state, BinaryState)
        yield from through(super().step(run, state), partial(_keep_best, state.best))
        _keep_best(state.best, (yield self._swaps(run, state.best.x[0])))

    def _swaps(self, run: Run, best: Floats) -> Floats:
        """Return the points that bSWAP tries (fig. 4.12), so that they go out as one batch."""
        program, count = self.program, len(best)
        pairs = run.rng.integers(count, size=(min(count, MOST_SWAPS) + 1, 2))
        pairs[0] = run.rng.choice(count, 2, replace=count < 2)
        path = np.empty((len(pairs), count))
        binary_swaps(path, best.copy(), pairs, program.values, program.weights, program.capacities)
        return path


def _keep_best(best: Population, batch: Population) -> Population:
    if batch.key(row := batch.best()) < best.key(0):
        best[[0]] = batch[[row]]
    return batch


def search_as_thesis(
    incumbent: Incumbent,
    transfer: str,
    rng: np.random.Generator,
    max_evals: int | None,
    deadline: Deadline,
) -> None:
    instance = incumbent.instance
    program = replace(instance.program, capacities=instance.tight_capacities)
    costs, weights = -program.values.astype(float), program.weights.astype(float)

    def follow(result: OptimizeResult) -> None:
        incumbent.evaluations = result.nfev
        incumbent.offer((result.x > 0.5).astype(np.int64), "de")

    result = minimize(
        lambda points: Scores(points @ costs, points @ weights - program.capacities),
        [(0, 1)] * len(costs),
        BinaryEDEVNS(program=program, transfer=transfer),
        vectorized=True,
        seed=rng,
        max_evals=max_evals,
        time_limit=deadline,
        callback=follow,
    )
    follow(result)


@kernel
def binary_swaps(
    path: Floats, bits: Floats, pairs: Ints, values: Ints, weights: Ints, capacities: Ints
) -> None:
    """Fill `path` with the points that bSWAP tries. The first pair is the perturbation."""
    over = np.empty(len(capacities))
    for r in range(len(over)):
        over[r] = -capacities[r]
        for item in range(len(bits)):
            over[r] += bits[item] * weights[item, r]
    violation = np.inf
    for step in range(len(pairs)):
        u, v = pairs[step, 0], pairs[step, 1]
        du, dv = 1 - 2 * bits[u], 0.0 if bits[u] == bits[v] else 1 - 2 * bits[v]
        for item in range(len(bits)):
            path[step, item] = bits[item]
        path[step, u] += du
        path[step, v] += dv
        tried = 0.0
        for r in range(len(over)):
            tried += max(over[r] + du * weights[u, r] + dv * weights[v, r], 0.0)
        if precedes(-float(du * values[u] + dv * values[v]), tried, 0.0, violation):
            violation = tried
            bits[u] += du
            bits[v] += dv
            for r in range(len(over)):
                over[r] += du * weights[u, r] + dv * weights[v, r]
