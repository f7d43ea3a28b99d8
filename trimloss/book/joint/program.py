"""A linear program that is put together in blocks of variables and rows."""

from copy import copy
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array

from ....core.arrays import Floats, Ints
from ....core.milp.model import Model


class Program:
    """Every variable runs from 0. A limit may be infinite."""

    def __init__(self) -> None:
        self.high = np.zeros(0)
        self._integer = np.zeros(0, dtype=bool)
        self._row_low, self._row_high = np.zeros(0), np.zeros(0)
        self._entries: tuple[tuple[np.ndarray, ...], ...] = ()

    def copy(self) -> Self:
        """A program that can grow apart from this one. No method changes an array in place."""
        return copy(self)

    def variables(self, high: ArrayLike, *, integer: bool = False) -> Ints:
        """Add a variable for each upper limit, and return their positions."""
        first, self.high = len(self.high), np.append(self.high, high)
        self._integer = np.append(self._integer, np.full(len(self.high) - first, integer))
        return np.arange(first, len(self.high))

    def rows(self, low: ArrayLike = -np.inf, high: ArrayLike = np.inf) -> Ints:
        """Add a row for each pair of limits, and return their positions."""
        first, (low, high) = len(self._row_low), np.broadcast_arrays(low, high)
        self._row_low = np.append(self._row_low, low)
        self._row_high = np.append(self._row_high, high)
        return np.arange(first, len(self._row_low))

    def put(self, rows: ArrayLike, variables: ArrayLike, weights: ArrayLike = 1.0) -> None:
        """Add terms to rows. The three arguments are broadcast against each other."""
        entries = np.broadcast_arrays(rows, variables, weights)
        self._entries += (tuple(each.ravel() for each in entries),)

    def model(self, cost: Floats) -> Model:
        """The program that minimises `cost`, which prices the first variables."""
        rows, variables, weights = map(np.concatenate, zip(*self._entries, strict=True))
        shape = len(self._row_low), len(self.high)
        matrix = coo_array((weights.astype(float), (rows, variables)), shape).tocsr()
        matrix.eliminate_zeros()
        return Model(
            cost=np.pad(cost, (0, len(self.high) - len(cost))),
            low=np.zeros(len(self.high)),
            high=self.high,
            integer=self._integer,
            indptr=matrix.indptr.astype(np.int64),
            indices=matrix.indices.astype(np.int64),
            data=matrix.data.astype(float),
            row_low=self._row_low,
            row_high=self._row_high,
        )
