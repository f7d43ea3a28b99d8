"""Thresholds by differential evolution."""

from typing import NamedTuple

import numpy as np

from ...core import JDE, SDE, Restarts, minimize
from ...core.arrays import Floats, Ints
from ...core.clock import Deadline
from ...core.registry import AlgorithmLike
from ..model.criteria import Criterion, spread_apart

ALGORITHM = Restarts(algorithm=JDE(strategy="best/1/bin"), patience=10)
"""Many short, greedy runs: the criteria have a basin for each way to share cuts among peaks."""

JUMP = 0.3
"""The share of trials in which one cut goes anywhere, so that it can pass its neighbours."""
NUDGE = 0.3
"""The share in which one cut moves a few bins: a settled population has no differences left."""
EVALUATIONS_A_PAIR = 4000
MOST_EVALUATIONS = 500_000
"""The default budget grows with the pairs of cuts, as the number of basins does, up to this."""


class Effort(NamedTuple):
    """How a search is to be run. What is `None` is left to the search."""

    algorithm: AlgorithmLike | None
    max_evals: int | None
    seed: int | None
    deadline: Deadline

    def plan(self, genes: int, default: AlgorithmLike, budget: int) -> tuple[AlgorithmLike, int]:
        """The algorithm and its budget. The name "sde" means Ali's settings (section 6.3)."""
        algorithm = self.algorithm or default
        if isinstance(algorithm, str) and algorithm.lower() == "sde":
            size = 10 * genes
            algorithm = SDE(population_size=size, scale=0.25, crossover_rate=0.25)
            budget = size * (2 + 200)  # the start evaluates opposites too
        return algorithm, budget if self.max_evals is None else self.max_evals


def search_cuts(criterion: Criterion, classes: int, effort: Effort) -> tuple[Ints, int]:
    """The best cuts found, and the number of evaluations. A gene is a cut."""
    genes, bins = classes - 1, criterion.bins

    def repair(points: Floats, rng: np.random.Generator) -> Floats:
        cuts = points.astype(np.int64)
        chance, gene, place = rng.random((3, len(cuts)))
        moved = np.arange(len(cuts)), (gene * genes).astype(np.int64)
        stride = np.rint(2 * np.tan(np.pi * (place - 0.5))).clip(-bins, bins)  # Cauchy
        nudged = cuts[moved] + stride * (chance > 1 - NUDGE)
        cuts[moved] = np.where(chance < JUMP, 1 + place * (bins - 1), nudged)
        cuts.sort(axis=1)
        return spread_apart(cuts, bins).astype(float)

    usual = min(EVALUATIONS_A_PAIR * genes**2, MOST_EVALUATIONS)
    algorithm, max_evals = effort.plan(genes, ALGORITHM, usual)
    result = minimize(
        lambda points: -criterion.total(points.astype(np.int64)),
        [(1, bins - 1)] * genes,
        algorithm,
        integrality=True,
        revisit=True,  # An evaluation costs less than looking up whether it was made.
        vectorized=True,
        repair=repair,
        max_evals=max_evals,
        time_limit=effort.deadline,
        seed=effort.seed,
    )
    return result.x.astype(np.int64), result.nfev
