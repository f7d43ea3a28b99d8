"""A quadratic model of the objective around a point, and the best step inside a trust region.

Positions are in units of the region, which is the unit ball around the origin.
"""

from typing import NamedTuple, Self

import numpy as np

from ..arrays import Floats
from ..jit import kernel

CUBIC = 0.01
"""What a quadratic is taken to miss at distance d: this times d cubed, in units of curvature."""
ROUGHNESS = 0.03
"""What it is taken to miss anywhere, so that it smooths ripples and does not trace them."""
ROUNDING = 0.3
"""The standard deviation of a rounding error, in units of the last digit."""
VAGUE = 1e-10
"""The inverse variance of the slopes, which makes the fit solvable with too few points."""


class Quadratic(NamedTuple):
    slope: Floats
    hessian: Floats

    @classmethod
    def fitted(cls, positions: Floats, rises: Floats, errors: Floats, hessian: Floats) -> Self:
        """The model that fits the values with the least change to the last `hessian`.

        This is Powell's least Frobenius norm update, as a regression in which far points count
        for little. So it works with any number of points, from a few more than the variables.
        `rises` are the values less that at the origin, and `errors` say how exact they are.
        """
        count, n = positions.shape
        squares = np.einsum("ij,ij->i", positions, positions)
        apart = squares > 0
        curvature = np.median((rises + errors)[apart] / squares[apart])
        variances = CUBIC**2 * squares**3 + ROUGHNESS**2 + (ROUNDING * errors / curvature) ** 2
        linear = np.column_stack([np.ones(count), positions])
        system = np.diag(np.concatenate([variances, np.full(n + 1, -VAGUE)]))
        system[:count, :count] += (positions @ positions.T) ** 2 / 4
        system[:count, count:], system[count:, :count] = linear, linear.T
        unexplained = rises - np.einsum("ij,ij->i", positions @ hessian, positions) / 2
        solution = np.linalg.solve(system, np.concatenate([unexplained, np.zeros(n + 1)]))
        change = (positions.T * solution[:count]) @ positions / 2
        return cls(solution[count + 1 :].astype(float), hessian + change)

    def gain(self, step: Floats) -> float:
        """How far the model falls over a step."""
        return -float(self.slope @ step + step @ self.hessian @ step / 2)


@kernel
def damping(curvatures: Floats, slopes: Floats) -> float:
    """What to add to the Hessian's eigenvalues so that Newton's step stays in the unit ball.

    `slopes` are along the eigenvectors. This is Moré and Sorensen's iteration.
    """
    scale = np.abs(curvatures).max() + np.abs(slopes).max()
    added = max(0.0, -curvatures.min()) + 1e-12 * scale
    for _ in range(30):
        squares = (slopes / (curvatures + added)) ** 2
        length = np.sqrt(squares.sum())
        if length < 1.01:
            break
        added += (length - 1) * length**2 / (squares / (curvatures + added)).sum()
    return added


def boxed_minimum(slope: Floats, hessian: Floats, low: Floats, high: Floats) -> Floats:
    """Newton's step on a convex quadratic. Variables that leave the box are held at its faces."""
    step = np.linalg.solve(hessian, -slope).astype(float)
    free = np.ones(len(step), dtype=np.bool_)
    while (outside := (step < low) | (step > high)).any():
        free &= ~outside
        step = np.clip(step, low, high)
        pull = slope[free] + hessian[np.ix_(free, ~free)] @ step[~free]
        step[free] = np.linalg.solve(hessian[np.ix_(free, free)], -pull)
    return step
