"""L-BFGS, and back-propagation through a network of a given shape. DE uses neither."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
from scipy import optimize

from ...core.arrays import Floats
from ...core.clock import Deadline
from ..network import ACTIVATIONS, Reals, probabilities
from ..problem import Problem, RowBlock


@dataclass
class Descent:
    weights: Floats
    losses: list[float] = field(default_factory=list)
    """The least loss after each evaluation of the loss and its gradient."""


def loss_and_gradient(problem: Problem, weights: Floats) -> tuple[float, Floats]:
    """The smooth loss, in double precision."""
    network = problem.network
    loss, gradient = 0.0, np.zeros_like(weights)
    layers, slopes = network.layers(weights), network.layers(gradient)
    for block in problem.blocks:
        *hidden, scores = network.forward(weights, block.inputs)
        loss += float(problem.smooth_sum(scores, block))
        error = _score_gradient(problem, scores, block)
        for depth in range(len(hidden), 0, -1):
            signal = hidden[depth - 1]
            slopes[depth][:, :-1] += error @ signal.T
            slopes[depth][:, -1] += error.sum(axis=1)
            error = layers[depth][:, :-1].T @ error * ACTIVATIONS[network.activation].slope(signal)
        slopes[0] += error @ block.inputs.T
    decay = problem.penalty * weights
    return loss / problem.total + float(decay @ weights), gradient / problem.total + 2 * decay


def descend(
    function: Callable[[Floats], tuple[float, Floats]],
    start: Floats,
    max_evals: int,
    deadline: Deadline,
    least_slope: float = 1e-6,
    least_gain: float = 0.0,
) -> Descent:
    """Go downhill on a `function` that gives a loss and its gradient, until a limit is met.

    It also ends when no slope exceeds `least_slope`, or when a step lowers the loss by less than
    the share `least_gain`.
    """
    descent = Descent(start)
    if max_evals < 1:
        return descent

    def evaluate(weights: Floats) -> tuple[float, Floats]:
        if len(descent.losses) >= max_evals or deadline.expired:  # SciPy's own limit is loose
            raise _Spent
        loss, gradient = function(weights)
        least = descent.losses[-1] if descent.losses else np.inf
        if loss <= least:
            descent.weights, least = weights.copy(), loss
        descent.losses.append(least)
        return loss, gradient

    options = {"maxiter": max_evals, "maxfun": max_evals, "gtol": least_slope, "ftol": least_gain}
    with suppress(_Spent):
        optimize.minimize(evaluate, start, jac=True, method="L-BFGS-B", options=options)
    return descent


class _Spent(Exception):
    pass


def _score_gradient(problem: Problem, scores: Reals, block: RowBlock) -> Reals:
    chances = probabilities(scores)
    error = chances * block.mass - block.targets
    if problem.objective.name == "squared-error":
        error = 2 * chances * (error - (chances * error).sum(axis=0)) / len(chances)
    return error[-len(scores) :]
