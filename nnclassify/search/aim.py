"""Aiming a grown network at an objective other than the cross-entropy that it grew by."""

from typing import Any, NamedTuple

import numpy as np

from ...core.algorithm import Algorithm
from ...core.arrays import Floats
from ...core.clock import Deadline
from ..network import Network, Reals
from ..objectives import Objective
from ..problem import MOST_GUIDANCE, Problem
from .engine import evolve

EVALS_A_GENE, MOST_EVALS = 150, 1_500
LARGEST_SHIFT = 3.0
"""A class's odds change by a factor of 20 at most. The examples' weights did the rest."""
LARGEST_LOG_SCALE = 1.0
CAUTION = 1.0
"""A change of 1 must save this many errors of a class, or a few lucky rows would decide it."""
FIRST_POINTS, FIRST_SPREAD = 20, 0.1
"""The search starts round no change, at this share of the bounds."""


class Aim(NamedTuple):
    scale: float
    shifts: Floats
    evaluations: int


def usual_aim_evals(outputs: int) -> int:
    return min(EVALS_A_GENE * (outputs + 1), MOST_EVALS)


def find_aim(
    scores: Reals,
    counts: Reals,
    objective: Objective,
    algorithm: Algorithm[Any],
    budget: int,
    deadline: Deadline,
    rng: np.random.Generator,
) -> Aim:
    """A scale for all scores and a shift for each that serve the objective best on these rows."""
    problem = _on_scores(scores, counts, objective, MOST_GUIDANCE)
    limits = np.array([LARGEST_LOG_SCALE] + [LARGEST_SHIFT] * len(scores))
    first = rng.uniform(-FIRST_SPREAD, FIRST_SPREAD, (FIRST_POINTS, len(limits))) * limits
    first[0] = 0
    sizes = np.count_nonzero(counts, axis=1)
    caution = CAUTION * np.mean(1 / sizes[sizes > 0])

    def loss(genes: Floats) -> Floats:
        return problem.losses(_layers(genes)) + caution * (genes**2).sum(axis=1)

    bounds = [(-limit, limit) for limit in limits.tolist()]
    result = evolve(loss, bounds, algorithm, first, budget, deadline, rng)
    return Aim(float(np.exp(result.x[0])), result.x[1:], result.nfev)


def loss_of_scores(scores: Reals, counts: Reals, objective: Objective) -> float:
    """The objective's loss for given scores, with no decay."""
    unchanged = _layers(np.zeros((1, 1 + len(scores))))
    return float(_on_scores(scores, counts, objective, 0).losses(unchanged)[0])


def _on_scores(scores: Reals, counts: Reals, objective: Objective, decay: float) -> Problem:
    """The problem of a network with no hidden layer whose inputs are the scores."""
    inputs = np.vstack([scores, np.ones(scores.shape[1])], dtype=np.float32)
    return Problem(inputs, counts, objective, Network(len(scores), (), len(counts)), decay)


def _layers(genes: Floats) -> Reals:
    """The weights of that network for each row of genes."""
    scaled = np.exp(genes[:, :1, None]) * np.eye(genes.shape[1] - 1)
    layers = np.concatenate([scaled, genes[:, 1:, None]], axis=-1, dtype=np.float32)
    return layers.reshape(len(genes), -1)
