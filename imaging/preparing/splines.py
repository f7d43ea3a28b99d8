"""Smooth fields over two or three axes, as products of cubic B-splines."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from functools import cache, reduce
from typing import Any

import numpy as np
from scipy import sparse
from threadpoolctl import ThreadpoolController

from ...core.arrays import Floats

_thread_pools = cache(ThreadpoolController)


def one_blas_thread() -> AbstractContextManager[Any]:
    """The matrices here are so small that BLAS's threads would only wait for each other."""
    return _thread_pools().limit(limits=1, user_api="blas")


def basis(positions: Floats, count: int) -> sparse.csr_array:
    """Return the weight of each of `count` coefficients at each position.

    Coefficient k stands at position k. Past the first and the last, those two are repeated.
    """
    near = np.floor(positions)[:, None] + np.arange(-1, 3)
    distance = np.abs(positions[:, None] - near)
    weights = ((2 - distance) ** 3 - 4 * np.maximum(1 - distance, 0) ** 3) / 6
    places = np.arange(len(positions)).repeat(4), near.clip(0, count - 1).astype(int).ravel()
    return sparse.csr_array((weights.ravel(), places), shape=(len(positions), count))


def transform(values: Floats, matrices: Sequence[Any]) -> Floats:
    """Multiply each axis of `values` by its own matrix."""
    for matrix in matrices:  # Each turn takes the first axis, and puts its result last.
        rest = values.shape[1:]
        values = (matrix @ values.reshape(len(values), -1)).T.reshape(*rest, -1)
    return values


def normal_equations(
    bases: Sequence[Floats], values: Floats, weights: Floats
) -> tuple[Floats, Floats]:
    """Return both sides of the weighted least-squares fit of a field to a grid of values.

    The field is a product of one basis for each axis, so the sums over the grid can be taken an
    axis at a time, and the design matrix is never built (Currie, Durbán and Eilers, 2006).
    """
    counts = [each.shape[1] for each in bases]
    pairs = [(each[:, :, None] * each[:, None, :]).reshape(len(each), -1).T for each in bases]
    gram = transform(weights, pairs).reshape(np.repeat(counts, 2))
    gram = gram.transpose(*range(0, gram.ndim, 2), *range(1, gram.ndim, 2))
    right = transform(weights * values, [each.T for each in bases]).ravel()
    return gram.reshape(right.size, right.size), right


def roughness(counts: Sequence[int]) -> Floats:
    """Return the quadratic form that sums the coefficients' squared second differences."""
    total = np.zeros((np.prod(counts),) * 2)
    for axis, count in enumerate(counts):
        bends = np.diff(np.eye(count), 2, axis=0)
        factors = [bends.T @ bends if k == axis else np.eye(n) for k, n in enumerate(counts)]
        total += reduce(np.kron, factors)
    return total
