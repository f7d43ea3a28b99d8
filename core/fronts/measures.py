"""How good a front is. A front has a row of objective values for each point, all minimised."""

import moocore
import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from ..arrays import Floats
from ..errors import InputError


def convergence(front: ArrayLike, true_front: ArrayLike) -> float:
    """Return the mean distance from a point of `front` to `true_front`. Less is better.

    This is the measure of Ali's section 4.4.3.

    >>> convergence([[0, 1], [3, 4]], [[0, 0]])
    3.0

    Args:
        front: A row of objective values for each point that was found.
        true_front: Such rows for points along the true front.

    Raises:
        InputError: The fronts are not rows of finite numbers, with the same objectives.
    """
    points, truth = _fronts(front, true_front)
    return float(moocore.igd(truth, points))  # It is IGD with the roles swapped.


def igd(front: ArrayLike, true_front: ArrayLike) -> float:
    """Return the mean distance from a point of `true_front` to `front`. Less is better.

    Args:
        front: A row of objective values for each point that was found.
        true_front: Such rows for points along the true front.

    Raises:
        InputError: The fronts are not rows of finite numbers, with the same objectives.
    """
    return float(moocore.igd(*_fronts(front, true_front)))


def spread(front: ArrayLike, true_front: ArrayLike) -> float:
    """Return Deb's delta, which is 0 if `front` is evenly spaced and has the ends of `true_front`.

    With two objectives, the gaps are those between successive points (Ali, section 4.4.3). With
    more they run from each point to its nearest, and the ends are where each objective is largest.

    Args:
        front: A row of objective values for each point that was found.
        true_front: Such rows for points along the true front.

    Raises:
        InputError: The fronts are not rows of finite numbers, with the same objectives.
    """
    points, truth = _fronts(front, true_front)
    if len(points) == 1:
        return 1.0
    if points.shape[1] == 2:
        points, truth = (rows[np.lexsort(rows.T[::-1])] for rows in (points, truth))
        gaps = np.linalg.norm(np.diff(points, axis=0), axis=1)
        to_ends = np.linalg.norm(points[[0, -1]] - truth[[0, -1]], axis=1).sum()
    else:
        tree = KDTree(points)
        gaps = np.asarray(tree.query(points, k=2)[0])[:, 1]
        to_ends = np.sum(tree.query(truth[truth.argmax(axis=0)])[0])
    whole = to_ends + gaps.sum()
    return float((to_ends + np.abs(gaps - gaps.mean()).sum()) / whole) if whole else 1.0


def hypervolume(front: ArrayLike, reference_point: ArrayLike) -> float:
    """Return the volume that `front` dominates, up to `reference_point`. More is better.

    >>> hypervolume([[1, 2], [2, 1]], [3, 3])
    3.0

    Args:
        front: A row of objective values for each point.
        reference_point: A value for each objective. Points that do not beat it add nothing.

    Raises:
        InputError: The front is not rows of finite numbers, or the point is not one such row.
    """
    points = as_front(front, "front")
    corner = as_front(np.atleast_2d(reference_point), "reference_point", points.shape[1])
    if len(corner) > 1:
        raise InputError(f"reference_point must be one point, not {len(corner)}")
    return float(moocore.hypervolume(points, ref=corner[0]))


def as_front(values: ArrayLike, name: str, objectives: int | None = None) -> Floats:
    """Return a user's points as rows, checked to be finite and to have so many objectives."""
    try:
        rows = np.array(values, dtype=float, order="C")
    except (TypeError, ValueError):
        raise InputError(f"{name} must be rows of numbers, such as the `fun` of pareto()") from None
    if rows.ndim != 2 or not len(rows) or rows.shape[1] < 2:
        raise InputError(f"{name} must be points of two or more objectives, not shape {rows.shape}")
    if objectives not in (None, rows.shape[1]):
        raise InputError(f"{name} has {rows.shape[1]} objectives, but the front has {objectives}")
    for row, column in np.argwhere(~np.isfinite(rows)):
        raise InputError(f"{name}: objective {column} of point {row} is {rows[row, column]}")
    return rows


def _fronts(front: ArrayLike, true_front: ArrayLike) -> tuple[Floats, Floats]:
    points = as_front(front, "front")
    return points, as_front(true_front, "true_front", points.shape[1])
