"""A quadratic model of the objective around a point, and the best step inside a trust region.

Positions are in units of the region, which is the unit ball around the origin.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Mask
from ..jit import kernel

CUBIC = 0.01
"""What a quadratic is taken to miss at distance d: this times d cubed, in units of curvature."""
ROUGHNESS = 0.0015
"""What it is taken to miss anywhere, which keeps it from tracing the finest ripples."""
ROUNDING = 0.3
"""The standard deviation of a rounding error, in units of the last digit."""
OWN_CURVATURE = 8
"""The curvature along one of the user's variables is this many times as likely to change as any
other. Variables often differ widely in their effect, and seldom interact as strongly."""
RESCALING = 10
"""All curvatures are this many times as likely to change together, by one amount or by one factor,
as one is to change alone. They do so wherever the function is sharper or flatter than a bowl."""
VAGUE = 1e-10
"""The inverse variance of the slopes, which makes the fit solvable with too few points."""
BEND_STEP, USUAL_BEND = 0.07, 0.5
"""The bend changes by at most the first figure in one fit. The second is its prior deviation."""
LOOSENINGS = 4
"""How often a step that the box cut short is damped less, so that the free variables go further."""


class Quadratic(NamedTuple):
    """A model of the rises over the value at the origin, after they have been `bent`."""

    slope: Floats
    hessian: Floats
    bend: float = 0.0

    def refitted(
        self, positions: Floats, rises: Floats, errors: Floats, variables: Floats
    ) -> "Quadratic":
        """Return the model that fits the values with the least change to this one's Hessian.

        This is Powell's least Frobenius norm update, as a regression in which far points count
        for little. So it works with any number of points, from a few more than the variables.
        Of this bend and its two neighbours, it takes the one that makes the values likeliest.

        Args:
            positions: A row for each point.
            rises: The values less that at the origin, in units of a typical rise in the region.
            errors: How exact each rise is.
            variables: A row for each of the user's variables, whose product with a position is
                the move of that variable.
        """
        count, n = positions.shape
        squares, moves = (positions**2).sum(axis=1), (positions @ variables.T) ** 2
        apart = squares > 0
        curvature = np.median((rises + errors)[apart] / squares[apart])
        variances = CUBIC**2 * squares**3 + ROUGHNESS**2
        variances += (ROUNDING * errors / curvature) ** 2
        linear = np.column_stack([np.ones(count), positions])
        system = np.diag(np.concatenate([variances, np.full(n + 1, -VAGUE)]))
        system[:count, :count] += (positions @ positions.T) ** 2 / 4
        system[:count, :count] += OWN_CURVATURE**2 * moves @ moves.T / 4
        curved = (positions @ self.hessian * positions).sum(axis=1) / 2
        together = RESCALING * np.column_stack([squares / 2, curved / curvature])
        system[:count, :count] += together @ together.T
        system[:count, count:], system[count:, :count] = linear, linear.T

        bends = self.bend + np.array([0, -BEND_STEP, BEND_STEP])
        values, stretches = np.transpose([bent(rises, bend) for bend in bends], (1, 2, 0))
        unexplained = np.zeros((len(system), len(bends)))
        unexplained[:count] = values - curved[:, None]
        solutions = np.linalg.solve(system, unexplained)
        # The restricted likelihood, with the scale of the misses estimated, and the Jacobian.
        misses = np.maximum((solutions * unexplained).sum(axis=0), np.finfo(float).tiny)
        surprise = max(count - n - 1, 0) * (np.log(misses) / 2 - np.log(stretches).mean(axis=0))
        best = np.argmin(surprise + (bends / USUAL_BEND) ** 2 / 2)

        weights, slope = solutions[:count, best], solutions[count + 1 :, best].astype(float)
        change = (positions.T * weights) @ positions
        change += OWN_CURVATURE**2 * (variables.T * (weights @ moves)) @ variables
        added, scaled = RESCALING * weights @ together
        hessian = (1 + scaled / curvature) * self.hessian + added * np.eye(n) + change / 2
        return Quadratic(slope, hessian, bends.item(best))

    def best_step(
        self, curvatures: Floats, directions: Floats, inverse: Floats, low: Floats, high: Floats
    ) -> Floats:
        """Return the best step inside the region and a box.

        The step and the box are in other units, which `inverse` turns into those of the region.
        `curvatures` and `directions` are the Hessian's eigenvalues and eigenvectors.
        """
        slope, hessian = self.slope @ inverse, inverse.T @ self.hessian @ inverse
        metric, least = inverse.T @ inverse, max(-curvatures[0], 0)
        added = damping(curvatures, self.slope @ directions)
        step = boxed_minimum(slope, hessian + added * metric, low, high)
        for _ in range(LOOSENINGS if added > least + 1e-9 * curvatures[-1] else 0):
            length = math.sqrt(abs(step @ metric @ step))
            if not (0 < length < 0.9 and ((step == low) | (step == high)).any()):
                break
            added = least + (added - least) * length
            step = boxed_minimum(slope, hessian + added * metric, low, high)
        return step

    def gain(self, step: Floats) -> float:
        """How far the model falls over a step."""
        return -float(self.slope @ step + step @ self.hessian @ step / 2)


def bent(rises: Floats, bend: float) -> tuple[Floats, Floats]:
    """Return the rises on a bent scale, and the slope of that scale at each.

    A positive bend adds a multiple of the square, which turns a cone into a bowl. A negative one
    is the inverse of that, for walls that are steeper than a bowl's. Small rises stay as they are.
    """
    share = math.sinh(bend) * rises
    if bend >= 0:
        return rises * (1 + share), 1 + 2 * share
    root = np.sqrt(1 - 4 * share)
    return 2 * rises / (1 + root), 1 / root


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


@kernel
def boxed_minimum(slope: Floats, hessian: Floats, low: Floats, high: Floats) -> Floats:
    """Return the least point of a convex quadratic in a box that holds the origin.

    This is the active-set method. It heads for Newton's point of the free variables, and holds
    the first that meets a face. When none does, it frees the one that most wants to leave its
    face. The result is NaN if the Hessian is not positive definite.
    """
    n = len(slope)
    step, pull, held = np.zeros(n), np.empty(n), np.zeros(n, np.bool_)
    for k in range(n):
        pull[k] = -slope[k]
        held[k] = (low[k] >= 0 and pull[k] < 0) or (high[k] <= 0 and pull[k] > 0)
    for _ in range(4 * n + 4):  # Rounding could make it go round in a circle.
        move, length, blocker = _solved(hessian, pull, held), 1.0, -1
        for k in range(n):
            room = (high[k] if move[k] > 0 else low[k]) - step[k]
            if move[k] != 0 and room / move[k] < length:
                length, blocker = max(room / move[k], 0.0), k
        for k in range(n):
            step[k] += length * move[k]
            for j in range(n):
                pull[j] -= length * move[k] * hessian[k, j]
        if blocker >= 0:
            step[blocker] = high[blocker] if move[blocker] > 0 else low[blocker]
            held[blocker] = True
            continue
        freed, most = -1, 0.0
        for k in range(n):
            inwards = -pull[k] if step[k] >= high[k] else pull[k]
            if held[k] and inwards > most:
                freed, most = k, inwards
        if freed < 0:
            break
        held[freed] = False
    return step


@kernel
def _solved(matrix: Floats, right: Floats, held: Mask) -> Floats:
    """Solve the equations of the variables that are not `held`, by symmetric elimination.

    LAPACK would do, but numba takes seconds to compile a call of it.
    """
    n, free = 0, np.empty(len(right), np.int64)
    for k in range(len(right)):
        free[n] = k
        n += not held[k]
    rows, solution = np.empty((n, n + 1)), np.zeros(len(right))
    for i in range(n):
        for j in range(i, n):
            rows[i, j] = matrix[free[i], free[j]]
        rows[i, n] = right[free[i]]
    for i in range(n):
        if not rows[i, i] > 0:
            rows[i, i] = np.nan
        for later in range(i + 1, n):
            factor, row, pivot = rows[i, later] / rows[i, i], rows[later, later:], rows[i, later:]
            for j in range(len(row)):
                row[j] -= factor * pivot[j]
    for i in range(n - 1, -1, -1):
        rest = rows[i, n]
        for j in range(i + 1, n):
            rest -= rows[i, j] * solution[free[j]]
        solution[free[i]] = rest / rows[i, i]
    return solution
